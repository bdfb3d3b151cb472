//! Sums of patches under round kernels.

use super::patches::{Grid, Patch, Patches};
use crate::CubeMap;
use crate::border::Border;
use crate::cube::FACE_AXES;
use crate::paint::{Painter, Tile};
use glam::Vec3;
use rimlight_simd::prelude::*;
use std::f32::consts::PI;
use std::ops::Range;

/// Fine enough to hold the terminator under a hard sun.
const IRRADIANCE_SIZE: u32 = 64;

/// The cosine convolution. A patch stands exactly for its light unless the horizon cuts it, so only bright patches
/// need to be small.
pub fn irradiance(patches: &Patches) -> CubeMap {
    const COARSEST: u32 = 8;
    let (mut chosen, limit) = (Vec::new(), patches.total().weight / 400.0);
    let place = |index| (COARSEST, Grid::place(COARSEST, index));
    let mut open: Vec<_> = (0..6 * COARSEST * COARSEST).map(place).collect();
    while let Some((size, (face, x, y))) = open.pop() {
        let patch = patches.grid(size).row(face, y)[x as usize];
        if size < patches.finest().size && patch.weight * (16.0 / size as f32) > limit {
            open.extend([0, 1, 2, 3].map(|quarter| (2 * size, (face, 2 * x + quarter % 2, 2 * y + quarter / 2))));
        } else {
            chosen.push(patch);
        }
    }
    CubeMap::painted(IRRADIANCE_SIZE, &Cosine(chosen))
}

struct Cosine(Vec<Patch>);

impl Painter for Cosine {
    const BORDER: Border = Border::Continued;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        /// Makes up for the light of the patches that the horizon cuts.
        const CUT: f32 = 1.001;
        let (normal, mut sum) = (tile.direction().normalize(), V3::zero(tile.simd));
        for patch in &self.0 {
            sum = V3::splat(tile.simd, patch.energy).scale_add(normal.along(patch.centre).max(0.0), sum);
        }
        sum * (CUT / PI)
    }
}

/// The convolution with `(1 - (chord / radius)^2)^3`, where the chord is the distance between unit directions.
pub struct Blur<'a> {
    pub grid: &'a Grid,
    pub radius: f32,
}

impl Blur<'_> {
    /// The columns or rows that a cone can touch. `along` and `out` are its axis on the face's axes.
    #[inline(always)]
    fn span(&self, along: f32, out: f32, sine: f32) -> Range<u32> {
        let (size, clear) = (self.grid.size, along * along + out * out - sine * sine);
        if clear <= 0.0 {
            return 0..size;
        }
        let (along_cosine, out_cosine) = (along * clear.sqrt(), out * clear.sqrt());
        let (low_out, high_out) = (out_cosine + along * sine, out_cosine - along * sine);
        let index = |along: f32, out: f32| (along / out + 1.0) * 0.5 * size as f32;
        let low = if low_out > 0.0 { index(along_cosine - out * sine, low_out) as u32 } else { 0 };
        let high = if high_out > 0.0 { (index(along_cosine + out * sine, high_out) + 1.0) as u32 } else { size };
        if low_out <= 0.0 && high_out <= 0.0 { 0..0 } else { low.min(high).min(size)..high.min(size) }
    }
}

impl Painter for Blur<'_> {
    const BORDER: Border = Border::Continued;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let normal = tile.direction().normalize();
        let axis: Vec3 = (normal.lane(5) + normal.lane(10)).normalize();
        // The kernel's rim holds a ten-thousandth of its weight, and is not worth a wider search.
        let reach = 0.95 * self.radius + (normal - axis).length().reduce_max();
        let slope = 2.0 / (self.radius * self.radius);
        let (scaled, offset) = (normal * slope, splat(tile.simd, 1.0 - slope));
        let (mut energy, mut solid_angle) = (V3::zero(tile.simd), splat(tile.simd, 0.0));
        for (face, [out, right, down]) in FACE_AXES.into_iter().enumerate() {
            const CORNER_COSINE: f32 = 0.577;
            if axis.dot(out) + reach < CORNER_COSINE {
                continue;
            }
            let columns = self.span(axis.dot(right), axis.dot(out), reach);
            for y in self.span(axis.dot(down), axis.dot(out), reach) {
                for patch in &self.grid.row(face, y)[columns.start as usize..columns.end as usize] {
                    let Vec3 { x, y, z } = patch.centre;
                    let base = scaled.x.mul_add(x, scaled.y.mul_add(y, scaled.z.mul_add(z, offset))).max(0.0);
                    let weight = base * base * base;
                    energy = V3::splat(tile.simd, patch.energy).scale_add(weight, energy);
                    solid_angle = weight.mul_add(patch.solid_angle, solid_angle);
                }
            }
        }
        // Dividing by the kernel's own sum over the same patches keeps uniform light uniform.
        energy * (1.0 / solid_angle)
    }
}
