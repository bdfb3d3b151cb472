//! Pictures whose rows hold one plane after another, with room to load sixteen pixels from a little outside.

use rimlight_simd::prelude::*;

/// The way to a pixel within a row.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Layout {
    pub width: usize,
    planes: usize,
    stride: usize,
}

impl Layout {
    pub fn new(width: usize, planes: usize) -> Self {
        Self { width, planes, stride: width.next_multiple_of(2 * LANES) + LANES }
    }

    pub fn row_len(self) -> usize {
        self.stride * self.planes + LANES
    }

    /// Where each batch of a row starts.
    #[inline(always)]
    pub fn batches(self) -> impl Iterator<Item = usize> {
        (0..self.width).step_by(LANES)
    }

    #[inline(always)]
    pub fn start(self, plane: usize, x: usize) -> usize {
        (plane * self.stride + LANES).wrapping_add(x)
    }

    /// Sixteen pixels from `x` on, which may have wrapped to a little under 0. Outside the picture they are 0.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, row: &[f32], plane: usize, x: usize) -> F<S> {
        F::from_slice(simd, &row[self.start(plane, x)..][..LANES])
    }

    #[inline(always)]
    pub fn load3<S: Simd>(self, simd: S, row: &[f32], plane: usize, x: usize) -> V3<S> {
        V3::new(self.load(simd, row, plane, x), self.load(simd, row, plane + 1, x), self.load(simd, row, plane + 2, x))
    }

    #[inline(always)]
    pub fn store<S: Simd>(self, row: &mut [f32], plane: usize, x: usize, values: F<S>) {
        values.store_slice(&mut row[self.start(plane, x)..][..LANES]);
    }

    #[inline(always)]
    pub fn store3<S: Simd>(self, row: &mut [f32], plane: usize, x: usize, values: V3<S>) {
        self.store(row, plane, x, values.x);
        self.store(row, plane + 1, x, values.y);
        self.store(row, plane + 2, x, values.z);
    }
}

#[derive(Default)]
pub struct Rows {
    pub layout: Layout,
    pub height: usize,
    pub values: Vec<f32>,
    /// For the rows above and below the picture.
    blank: Vec<f32>,
}

impl Rows {
    /// Keeps its memory, and what is in it, if the size is the same.
    pub fn fit(&mut self, layout: Layout, height: usize) {
        if (self.layout, self.height) != (layout, height) {
            self.values = Vec::new();
            *self = Self {
                layout,
                height,
                values: vec![0.0; layout.row_len() * height],
                blank: vec![0.0; layout.row_len()],
            };
            rimlight_scene::prefer_huge_pages(bytemuck::cast_slice_mut(&mut self.values));
        }
    }

    /// Blank outside the picture.
    #[inline(always)]
    pub fn row(&self, y: usize) -> &[f32] {
        if y < self.height { &self.values[y * self.blank.len()..][..self.blank.len()] } else { &self.blank }
    }

    pub fn row_mut(&mut self, y: usize) -> &mut [f32] {
        &mut self.values[y * self.blank.len()..][..self.blank.len()]
    }
}
