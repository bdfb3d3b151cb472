//! The objects as a grid of bits.

use super::triangles::{self, Cell, may_cross_line};
use crate::{Draw, PlannedMaterial};
use glam::{Affine3A, IVec3, Vec3};
use rayon::prelude::*;
use rimlight_scene::Bounds;
use rimlight_simd::LANES;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The voxels along X at one height and depth, a bit each: one vector.
pub type Row = [u32; LANES];

/// The voxels along the longest side: for each pixel of the picture's shorter one, at least, and at most. That leaves
/// room for rounding in a [`Row`].
const VOXELS_IN_PIXEL: f32 = 0.45;
const SIDES: [f32; 2] = [160.0, 500.0];
/// The cost follows the number of rows, which is at most this share of the longest side's square.
const MOST_ROWS: f32 = 0.4;
const TRIANGLES_IN_TASK: usize = 2048;

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The middle of the first voxel. The lowest layer stands on the floor.
    pub origin: Vec3,
    /// A voxel's side, in metres.
    pub voxel: f32,
    pub size: IVec3,
}

impl Grid {
    /// The voxels are about as large as two pixels of a picture that the objects fill.
    pub fn around(objects: &Bounds, floor: f32, picture: [u32; 2]) -> Self {
        let extent = objects.size().with_y(objects.max.y - floor);
        let side = (picture[0].min(picture[1]) as f32 * VOXELS_IN_PIXEL).clamp(SIDES[0], SIDES[1]);
        let voxel = extent.max_element().max((extent.y / MOST_ROWS).sqrt() * extent.z.sqrt()) / side;
        // An odd number, so that a voxel lies at the middle of the floor.
        let half = (extent * (0.5 / voxel)).as_ivec3() + 1;
        let size = (2 * half + 1).with_y((extent.y / voxel) as i32 + 1);
        let origin = (objects.center() - half.as_vec3() * voxel).with_y(floor + 0.5 * voxel);
        Self { origin, voxel, size }
    }

    /// To units in which the voxels' middles have whole numbers.
    fn voxel_from_object(&self, draw: &Draw) -> Affine3A {
        let world = Affine3A::from_mat4(draw.world);
        let translation = (world.translation - glam::Vec3A::from(self.origin)) / self.voxel;
        Affine3A { matrix3: world.matrix3 / self.voxel, translation }
    }
}

#[derive(Debug)]
pub struct Voxels {
    pub grid: Grid,
    /// Layer by layer from the floor, and within a layer along Z.
    pub rows: Vec<Row>,
}

impl Voxels {
    pub fn new(grid: Grid, casters: &[&Draw], materials: &[PlannedMaterial]) -> Self {
        let count = (grid.size.y * grid.size.z) as usize * LANES;
        let words: Vec<AtomicU32> = (0..count).into_par_iter().with_min_len(1 << 14).map(|_| 0.into()).collect();
        let set = |voxel: IVec3| {
            let word = &words[(voxel.y * grid.size.z + voxel.z) as usize * LANES + (voxel.x >> 5) as usize];
            let bit = 1 << (voxel.x & 31);
            // Looking is much quicker than a locked write.
            if word.load(Relaxed) & bit == 0 {
                word.fetch_or(bit, Relaxed);
            }
        };
        casters.par_iter().for_each(|draw| {
            let (mesh, transform) = (draw.mesh.data(), grid.voxel_from_object(draw));
            let planned = &materials[draw.material as usize];
            let cell = |position: &Vec3| Cell::of(transform.transform_point3a((*position).into()));
            let cells: Vec<Cell> = mesh.positions.par_iter().with_min_len(TRIANGLES_IN_TASK).map(cell).collect();
            mesh.indices.as_chunks::<3>().0.par_chunks(TRIANGLES_IN_TASK).for_each(|chunk| {
                let crossing = chunk.iter().filter(|triangle| may_cross_line(triangle.map(|at| cells[at as usize])));
                triangles::mark(crossing, mesh, planned, &transform, grid.size, &set);
            });
        });
        let words: Vec<u32> = words.into_iter().map(AtomicU32::into_inner).collect();
        Self { grid, rows: bytemuck::cast_vec(words) }
    }

    /// Whether the lowest voxel over a point of the floor is filled.
    pub fn covers(&self, x: i32, z: i32) -> bool {
        let is_inside = (0..self.grid.size.x).contains(&x) && (0..self.grid.size.z).contains(&z);
        is_inside && self.rows[z as usize][x as usize / 32] >> (x % 32) & 1 == 1
    }
}
