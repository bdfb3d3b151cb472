//! Tables of colours over the unit square.

use rayon::prelude::*;
use rimlight_simd::{SimdLevel, dispatch, gather4_f32, prelude::*};

/// A colour for each place in the unit square.
pub trait Tabulated: Sync {
    fn at<S: Simd>(&self, u: F<S>, v: F<S>) -> V3<S>;
}

/// The outermost entries lie on the square's edges.
pub struct Table {
    width: usize,
    height: usize,
    entries: Vec<[f32; 4]>,
}

impl Table {
    /// `width` is a multiple of the lanes.
    pub fn new(width: usize, height: usize, function: &impl Tabulated) -> Self {
        let (level, mut entries) = (SimdLevel::best(), vec![[0.0; 4]; width * height]);
        entries.par_chunks_mut(LANES).enumerate().for_each(|(batch, entries)| {
            let (x, y) = (batch * LANES % width, batch * LANES / width);
            let (spacing, v) = (1.0 / (width - 1) as f32, y as f32 / (height - 1) as f32);
            dispatch!(level, simd => fill(simd, x, spacing, v, entries, function));
        });
        Self { width, height, entries }
    }

    #[inline(always)]
    pub fn sample<S: Simd>(&self, u: F<S>, v: F<S>) -> V3<S> {
        let (x, y) = (u.saturate() * (self.width - 1) as f32, v.saturate() * (self.height - 1) as f32);
        let (left, top) = (x.floor().min((self.width - 2) as f32), y.floor().min((self.height - 2) as f32));
        let upper = top.mul_add(self.width as f32, left).to_i32();
        let lower = upper + self.width as i32;
        let row = self.entry(upper).mix(self.entry(upper + 1), x - left);
        row.mix(self.entry(lower).mix(self.entry(lower + 1), x - left), y - top)
    }

    #[inline(always)]
    fn entry<S: Simd>(&self, index: I<S>) -> V3<S> {
        let [red, green, blue, _] = gather4_f32(self.entries.as_flattened(), index << 2);
        V3::new(red, green, blue)
    }
}

#[inline(always)]
fn fill<S: Simd>(simd: S, x: usize, spacing: f32, v: f32, entries: &mut [[f32; 4]], function: &impl Tabulated) {
    let colors = function.at((lane_numbers(simd) + x as i32).to_float::<F<S>>() * spacing, splat(simd, v));
    for (lane, entry) in entries.iter_mut().enumerate() {
        *entry = colors.lane(lane).extend(0.0).into();
    }
}
