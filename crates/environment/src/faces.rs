//! From six pictures to a cube map.

use crate::border::Border;
use crate::cube::{FACE_AXES, face_toward};
use crate::filter::SOFT_SIZE;
use crate::paint::{Painter, Tile};
use crate::resample::{Resized, with_mips};
use crate::{CubeMap, EnvironmentError};
use glam::Vec3;
use rimlight_simd::prelude::*;

pub const FACE_NAMES: [&str; 6] = ["+X", "-X", "+Y", "-Y", "+Z", "-Z"];
/// Larger faces are scaled down to this.
pub const MAX_FACE_SIZE: u32 = 2048;

/// The colour at a face's column and row.
pub type FacePixel<'a> = dyn Fn(usize, u32, u32) -> Vec3 + Sync + 'a;

/// How six pictures lie on the cube.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FaceLayout {
    /// Each is a view from inside, to be shown unmirrored and joined to the others as their edges suggest.
    Views,
    /// Each is a face of a texture, as graphics APIs index it by direction.
    Texture,
}

pub fn common_size(faces: &[Vec<f32>; 6]) -> Result<usize, EnvironmentError> {
    let size = (faces[0].len() / 3).isqrt();
    for (face, name) in faces.iter().zip(FACE_NAMES) {
        let own = (face.len() / 3).isqrt();
        if own == 0 || 3 * own * own != face.len() {
            let found = face.len();
            return Err(EnvironmentError::Cube(format!("face {name} has {found} values, which is no square of RGB")));
        }
        if own != size {
            return Err(EnvironmentError::Cube(format!("face {name} is {own}x{own}, but face +X is {size}x{size}")));
        }
    }
    Ok(size)
}

pub fn radiance(size: u32, layout: FaceLayout, pixel: &FacePixel) -> CubeMap {
    let placements = std::array::from_fn(|picture| Placement { picture, right: [1, 0], down: [0, 1] });
    let mut faces = Faces { size, pixel, placements };
    if layout == FaceLayout::Views {
        faces.join_views();
    }
    let fitted = (size - size / 8).min(MAX_FACE_SIZE).next_power_of_two().max(SOFT_SIZE);
    if fitted == size {
        with_mips(size, &faces)
    } else {
        with_mips(fitted, &Resized::new(CubeMap::painted(size, &faces).level(0), fitted))
    }
}

/// Which picture a face shows, and the picture's axes in the face's columns and rows.
#[derive(Clone, Copy)]
struct Placement {
    picture: usize,
    right: [i32; 2],
    down: [i32; 2],
}

#[derive(Clone, Copy)]
struct Faces<'a> {
    size: u32,
    pixel: &'a FacePixel<'a>,
    placements: [Placement; 6],
}

impl Faces<'_> {
    fn texel(&self, face: usize, x: i32, y: i32) -> Vec3 {
        let (Placement { picture, right, down }, last) = (self.placements[face], self.size as i32 - 1);
        let along = |[a, b]: [i32; 2]| (a * x + b * y + if a + b < 0 { last } else { 0 }) as u32;
        (self.pixel)(picture, along(right), along(down))
    }

    /// Programs differ in handedness and in which way up they put the top and bottom. The files do not say, but their
    /// edges do; where they leave it open, each picture stays at the axis that it is named for.
    fn join_views(&mut self) {
        const SIDES: [usize; 4] = [0, 1, 4, 5];
        // A texture's faces are as seen from outside.
        for (face, placement) in self.placements.iter_mut().enumerate() {
            if SIDES.contains(&face) { placement.right = [-1, 0] } else { placement.down = [0, -1] }
        }
        let mut left_handed = *self;
        left_handed.placements.swap(4, 5);
        let between_sides = |faces: &Self| [4, 5].map(|face| faces.mismatch(face, &[0, 1])).iter().sum();
        self.prefer(left_handed, between_sides);
        for face in [2, 3] {
            let mut turned = *self;
            for _ in 0..3 {
                let Placement { right, down, .. } = &mut turned.placements[face];
                (*right, *down) = (*down, right.map(|step| -step));
                self.prefer(turned, |faces| faces.mismatch(face, &SIDES));
            }
        }
    }

    fn prefer(&mut self, other: Self, mismatch: impl Fn(&Self) -> f32) {
        const CLEARLY_LESS: f32 = 0.7;
        if mismatch(&other) < CLEARLY_LESS * mismatch(self) {
            *self = other;
        }
    }

    /// The summed relative difference across the edges between a face and some of its neighbours.
    fn mismatch(&self, face: usize, neighbours: &[usize]) -> f32 {
        const SAMPLES: usize = 256;
        let at = |face: usize, point: Vec3| {
            let place = |axis: usize| (point.dot(FACE_AXES[face][axis]) + 1.0) * 0.5 * self.size as f32;
            let [x, y] = [1, 2].map(|axis| (place(axis) as i32).min(self.size as i32 - 1));
            self.texel(face, x, y)
        };
        let out = FACE_AXES[face][0];
        let edge = |across: Vec3| {
            (0..SAMPLES).map(move |index| {
                let point = out + across + out.cross(across) * ((2 * index + 1) as f32 / SAMPLES as f32 - 1.0);
                let (here, there) = (at(face, point), at(face_toward(across), point));
                (here - there).abs().element_sum() / ((here + there).element_sum() + 1e-3)
            })
        };
        neighbours.iter().flat_map(|&neighbour| edge(FACE_AXES[neighbour][0])).sum()
    }
}

impl Painter for Faces<'_> {
    const BORDER: Border = Border::Copied;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let mut color = V3::zero(tile.simd);
        for lane in 0..LANES {
            [color.x[lane], color.y[lane], color.z[lane]] = self.texel(tile.face, tile.x[lane], tile.y[lane]).into();
        }
        color
    }
}
