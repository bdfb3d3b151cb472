//! The ring of texels around each face, taken from its neighbours.

use crate::CubeLevel;
use crate::cube::{Cube, FACE_AXES, face_toward, pack_one, unpack_one};
use glam::Vec3;

#[derive(Clone, Copy, PartialEq)]
pub enum Border {
    /// The neighbours' own texels, so that both sides of an edge agree exactly, whatever the picture.
    Copied,
    /// What the face would hold if it went on, so that a smooth picture gets no crease, however coarse its level.
    Continued,
}

impl Border {
    pub fn fill(self, layout: CubeLevel, texels: &mut [[u32; 2]]) {
        let (size, stride) = (layout.size as usize, layout.stride as usize);
        let half_texel = 1.0 / size as f32;
        let squeeze = if self == Self::Continued { 1.0 / (1.0 + half_texel) } else { 1.0 };
        for (face, [out, right, down]) in FACE_AXES.into_iter().enumerate() {
            let place = |x: usize, y: usize| face * layout.area as usize + y * stride + x;
            let edges = [
                (-right, down, place(0, 1), stride),
                (right, down, place(size + 1, 1), stride),
                (-down, right, place(1, 0), 1),
                (down, right, place(1, size + 1), 1),
            ];
            for (across, along, first, step) in edges {
                for index in 0..size {
                    let position = ((2 * index + 1) as f32 * half_texel - 1.0) * squeeze;
                    let point = out * (1.0 - half_texel) + along * position;
                    let color = inside_face(Cube { layout, texels }, face_toward(across), point);
                    texels[first + index * step] = pack_one(color);
                }
            }
            for (x, inner_x) in [(0, 1), (size + 1, size)] {
                for (y, inner_y) in [(0, 1), (size + 1, size)] {
                    let texel = |x, y| unpack_one(texels[place(x, y)]);
                    let (sides, inner) = (texel(x, inner_y) + texel(inner_x, y), texel(inner_x, inner_y));
                    texels[place(x, y)] = pack_one(match self {
                        Self::Copied => (sides + inner) / 3.0,
                        Self::Continued => (sides - inner).max(Vec3::ZERO),
                    });
                }
            }
        }
    }
}

/// A bilinear fetch that reads no border.
fn inside_face(cube: Cube, face: usize, point: Vec3) -> Vec3 {
    let last = cube.layout.size - 1;
    let [(left, right, across), (top, bottom, down)] = [1, 2].map(|axis| {
        let place = ((point.dot(FACE_AXES[face][axis]) + 1.0) * 0.5 * cube.layout.size as f32 - 0.5).max(0.0);
        let first = (place as u32).min(last);
        (first, (first + 1).min(last), place - first as f32)
    });
    let row = |y| cube.texel(face, left, y).lerp(cube.texel(face, right, y), across);
    row(top).lerp(row(bottom), down)
}
