//! Pictures whose rows hold one channel after another, with room to load sixteen pixels from a little outside.

use rimlight_simd::prelude::*;

/// How far a load may start to the left of a row, or end to the right of its last batch.
const MARGIN: usize = 8;

#[derive(Default)]
pub struct Rows<const CHANNELS: usize> {
    size: [u32; 2],
    pub values: Vec<f32>,
}

/// The way to a pixel within a row.
#[derive(Clone, Copy)]
pub struct RowLayout {
    stride: usize,
}

impl RowLayout {
    pub fn start(self, channel: usize, x: usize) -> usize {
        channel * self.stride + MARGIN + x
    }

    /// Sixteen pixels from `x + shift` on; the margins hold 0.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, row: &[f32], channel: usize, x: usize, shift: isize) -> F<S> {
        F::from_slice(simd, &row[self.start(channel, x).wrapping_add_signed(shift)..][..LANES])
    }

    #[inline(always)]
    pub fn load3<S: Simd>(self, simd: S, row: &[f32], channel: usize, x: usize, shift: isize) -> V3<S> {
        let first = self.load(simd, row, channel, x, shift);
        V3::new(first, self.load(simd, row, channel + 1, x, shift), self.load(simd, row, channel + 2, x, shift))
    }

    #[inline(always)]
    pub fn store<S: Simd>(self, row: &mut [f32], channel: usize, x: usize, values: F<S>) {
        values.store_slice(&mut row[self.start(channel, x)..][..LANES]);
    }
}

impl<const CHANNELS: usize> Rows<CHANNELS> {
    pub fn fit(&mut self, size: [u32; 2]) {
        if std::mem::replace(&mut self.size, size) != size {
            self.values = vec![0.0; self.row_len() * size[1] as usize];
        }
    }

    pub fn layout(&self) -> RowLayout {
        RowLayout { stride: (self.size[0] as usize).next_multiple_of(LANES) + 2 * MARGIN }
    }

    pub fn row_len(&self) -> usize {
        self.layout().stride * CHANNELS
    }

    pub fn row(&self, y: usize) -> &[f32] {
        &self.values[y * self.row_len()..][..self.row_len()]
    }
}
