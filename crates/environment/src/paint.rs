//! Fills the levels of cube maps, 4x4 texels at a time, on all threads.

use crate::border::Border;
use crate::{CubeLevel, CubeMap, face_direction};
use rayon::prelude::*;
use rimlight_simd::{SimdLevel, dispatch, prelude::*};

/// Texels along a tile's edge.
pub const TILE: usize = 4;

/// Sixteen texels of one face. Lanes past the face's edge repeat the last texel.
#[derive(Clone, Copy)]
pub struct Tile<S: Simd> {
    pub simd: S,
    pub face: usize,
    pub x: I<S>,
    pub y: I<S>,
    /// The texels' centres on the face, -1..1.
    pub s: F<S>,
    pub t: F<S>,
    /// A texel's width in the same measure.
    pub step: f32,
}

impl<S: Simd> Tile<S> {
    #[inline(always)]
    pub fn new(simd: S, size: u32, face: usize, left: usize, top: usize) -> Self {
        let (lanes, last, step) = (lane_numbers(simd), size as i32 - 1, 2.0 / size as f32);
        let (x, y) = (((lanes & 3) + left as i32).min(last), ((lanes >> 2) + top as i32).min(last));
        let first = 0.5 * step - 1.0;
        let (s, t) = (x.to_float::<F<S>>().mul_add(step, first), y.to_float::<F<S>>().mul_add(step, first));
        Self { simd, face, x, y, s, t, step }
    }

    /// Toward the texels' centres, not of unit length.
    #[inline(always)]
    pub fn direction(self) -> V3<S> {
        face_direction(self.face, self.s, self.t)
    }

    /// Toward a place so many texels from each centre, not of unit length.
    #[inline(always)]
    pub fn beside(self, right: f32, down: f32) -> V3<S> {
        face_direction(self.face, self.s + right * self.step, self.t + down * self.step)
    }

    /// The mean of `taps` by `taps` evenly spread values over each texel.
    #[inline(always)]
    pub fn mean(self, taps: u32, field: &impl Field) -> V3<S> {
        let (mut sum, spacing) = (V3::zero(self.simd), 1.0 / taps as f32);
        for row in 0..taps {
            for column in 0..taps {
                sum += field.at(self.beside((column as f32 + 0.5) * spacing - 0.5, (row as f32 + 0.5) * spacing - 0.5));
            }
        }
        sum * (spacing * spacing)
    }
}

/// A colour for every direction, which need not have unit length.
pub trait Field {
    fn at<S: Simd>(&self, direction: V3<S>) -> V3<S>;
}

/// What a level is filled with.
pub trait Painter: Sync {
    const BORDER: Border;
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S>;
}

impl CubeMap {
    /// A map of one level.
    pub(crate) fn painted(size: u32, painter: &impl Painter) -> Self {
        let mut map = Self::new([size]);
        map.paint(0, painter);
        map
    }

    pub(crate) fn paint(&mut self, level: usize, painter: &impl Painter) {
        let layout = self.levels()[level];
        fill(layout, &mut self.texels[layout.range()], painter);
    }
}

pub fn fill<P: Painter>(layout: CubeLevel, texels: &mut [[u32; 2]], painter: &P) {
    let (level, stride) = (SimdLevel::best(), layout.stride as usize);
    texels.par_chunks_mut(layout.area as usize).enumerate().for_each(|(face, texels)| {
        let bands = texels[stride..][..layout.size as usize * stride].par_chunks_mut(TILE * stride);
        bands.enumerate().for_each(|(band, rows)| {
            dispatch!(level, simd => fill_band(simd, layout.size, face, band * TILE, rows, painter));
        });
    });
    P::BORDER.fill(layout, texels);
}

#[inline(always)]
fn fill_band<S: Simd>(simd: S, size: u32, face: usize, top: usize, rows: &mut [[u32; 2]], painter: &impl Painter) {
    let width = size as usize;
    for left in (0..width).step_by(TILE) {
        let [first, second] = CubeMap::pack(painter.paint(Tile::new(simd, size, face, left, top)));
        let (upper, lower) = first.interleave(second);
        let tile: [[[u32; 2]; TILE]; TILE] = bytemuck::cast([upper.to_array(), lower.to_array()]);
        for (row, texels) in rows.chunks_exact_mut(width + 2).zip(&tile) {
            match &mut row[1 + left..=width] {
                rest if rest.len() >= TILE => rest[..TILE].copy_from_slice(texels),
                rest => rest.copy_from_slice(&texels[..width - left]),
            }
        }
    }
}
