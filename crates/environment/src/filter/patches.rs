//! The picture as a pyramid of point lights.

use crate::cube::{Cube, FACE_AXES};
use crate::luminance;
use glam::Vec3;
use rayon::prelude::*;

/// The light of a part of the sphere.
#[derive(Clone, Copy, Debug, Default)]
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

    #[inline]
    fn of_texel(cube: Cube, face: usize, x: u32, y: u32) -> Self {
        let ([out, right, down], step) = (FACE_AXES[face], 2.0 / cube.layout.size as f32);
        let [s, t] = [x, y].map(|index| (index as f32 + 0.5) * step - 1.0);
        let nearness = (1.0 + s * s + t * t).sqrt().recip();
        let solid_angle = step * step * nearness * nearness * nearness;
        let energy = cube.texel(face, x, y) * solid_angle;
        let weight = luminance(energy) + 1e-20 * solid_angle;
        Self { centre: (out + right * s + down * t) * nearness, solid_angle, energy, weight }
    }
}

/// Six faces of `size` rows of patches.
pub struct Grid {
    pub size: u32,
    pub patches: Vec<Patch>,
}

impl Grid {
    /// Each patch is the sum of four parts, which are given by face, column and row.
    fn from_quarters(size: u32, part: impl Fn(usize, u32, u32) -> Patch + Sync) -> Self {
        let patch = |index: u32| {
            let (face, x, y) = Self::place(size, index);
            Patch::sum(quarters(x, y).map(|(x, y)| part(face, x, y)))
        };
        Self { size, patches: (0..6 * size * size).into_par_iter().with_min_len(1024).map(patch).collect() }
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

pub fn quarters(x: u32, y: u32) -> [(u32, u32); 4] {
    [(2 * x, 2 * y), (2 * x + 1, 2 * y), (2 * x, 2 * y + 1), (2 * x + 1, 2 * y + 1)]
}

/// Grids from half the picture's size down to one patch a face.
pub struct Patches(Vec<Grid>);

impl Patches {
    pub fn new(cube: Cube) -> Self {
        let mut grids = vec![Grid::from_quarters(cube.layout.size / 2, |face, x, y| Patch::of_texel(cube, face, x, y))];
        while let Some(finer) = grids.last().filter(|grid| grid.size > 1) {
            grids.push(Grid::from_quarters(finer.size / 2, |face, x, y| finer.row(face, y)[x as usize]));
        }
        Self(grids)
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
