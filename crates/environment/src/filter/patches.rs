//! The picture as a pyramid of point lights.

use crate::cube::Cube;
use crate::paint::{TILE, Tile};
use glam::Vec3;
use rayon::prelude::*;
use rimlight_simd::{SimdLevel, dispatch, prelude::*};

/// The light of a part of the sphere.
#[derive(Clone, Copy, Debug, Default, bytemuck::Zeroable)]
pub struct Patch {
    /// The mean direction of the light, which is shorter the wider the light is spread. Unlike a coarse texel, it
    /// keeps a sun in its place.
    pub centre: Vec3,
    pub solid_angle: f32,
    /// Radiance times solid angle.
    pub energy: Vec3,
    /// The luminance of `energy`, but never zero, so that a black patch has a centre too.
    pub weight: f32,
}

impl Patch {
    #[inline]
    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut sum = Self::default();
        for part in parts {
            sum.centre += part.centre * part.weight;
            sum.solid_angle += part.solid_angle;
            sum.energy += part.energy;
            sum.weight += part.weight;
        }
        Self { centre: sum.centre * sum.weight.recip(), ..sum }
    }
}

/// Fills [`TILE`] rows of a grid of half the picture's size.
#[inline(always)]
fn sum_texels<S: Simd>(simd: S, cube: Cube, face: usize, top: usize, rows: &mut [Patch]) {
    let size = cube.layout.size / 2;
    for left in (0..size as usize).step_by(TILE) {
        let (tile, zero) = (Tile::new(simd, size, face, left, top), splat(simd, 0.0));
        let (mut centre, mut solid_angle, mut energy, mut weight) = (V3::zero(simd), zero, V3::zero(simd), zero);
        let colors = cube.quarters(tile);
        for (quarter, (right, down)) in
            [(-0.25, -0.25), (0.25, -0.25), (-0.25, 0.25), (0.25, 0.25)].into_iter().enumerate()
        {
            let direction = tile.beside(right, down);
            let nearness = direction.dot(direction).inverse_sqrt();
            let own_angle = nearness.square() * nearness * (0.25 * tile.step * tile.step);
            let own_weight = (colors[quarter].luminance() + 1e-20) * own_angle;
            centre = direction.scale_add(nearness * own_weight, centre);
            energy = colors[quarter].scale_add(own_angle, energy);
            (solid_angle, weight) = (solid_angle + own_angle, weight + own_weight);
        }
        centre *= 1.0 / weight;
        for lane in 0..LANES {
            rows[lane / TILE * size as usize + left + lane % TILE] = Patch {
                centre: centre.lane(lane),
                solid_angle: solid_angle[lane],
                energy: energy.lane(lane),
                weight: weight[lane],
            };
        }
    }
}

/// Six faces of `size` rows of patches.
pub struct Grid {
    pub size: u32,
    pub patches: Vec<Patch>,
}

impl Grid {
    /// One patch for every four texels.
    fn of_picture(cube: Cube) -> Self {
        let (level, size) = (SimdLevel::best(), cube.layout.size as usize / 2);
        let mut patches = bytemuck::zeroed_vec(6 * size * size);
        patches.par_chunks_mut(TILE * size).enumerate().for_each(|(band, rows)| {
            dispatch!(level, simd => sum_texels(simd, cube, band * TILE / size, band * TILE % size, rows));
        });
        Self { size: size as u32, patches }
    }

    fn halved(&self) -> Self {
        let size = self.size as usize / 2;
        let mut patches = bytemuck::zeroed_vec(6 * size * size);
        patches.par_chunks_mut(size).zip(self.patches.par_chunks(4 * size)).with_min_len(16).for_each(|(row, rows)| {
            for (x, patch) in row.iter_mut().enumerate() {
                *patch = Patch::sum([rows[2 * x], rows[2 * x + 1], rows[2 * (size + x)], rows[2 * (size + x) + 1]]);
            }
        });
        Self { size: size as u32, patches }
    }

    /// The face, column and row of an index into a grid whose size is a power of two.
    pub fn place(size: u32, index: u32) -> (usize, u32, u32) {
        let row = index >> size.ilog2();
        ((row >> size.ilog2()) as usize, index & (size - 1), row & (size - 1))
    }

    #[inline]
    pub fn row(&self, face: usize, y: u32) -> &[Patch] {
        let size = self.size as usize;
        &self.patches[(face * size + y as usize) * size..][..size]
    }
}

/// Grids from half the picture's size down to one patch a face.
pub struct Patches(Vec<Grid>);

impl Patches {
    pub fn new(cube: Cube) -> Self {
        let halved = |finer: &Grid| (finer.size > 1).then(|| finer.halved());
        Self(std::iter::successors(Some(Grid::of_picture(cube)), halved).collect())
    }

    pub fn finest(&self) -> &Grid {
        &self.0[0]
    }

    pub fn grid(&self, size: u32) -> &Grid {
        &self.0[self.0.len() - 1 - size.ilog2() as usize]
    }

    pub fn total(&self) -> Patch {
        Patch::sum(self.grid(1).patches.iter().copied())
    }
}
