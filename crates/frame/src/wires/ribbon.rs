//! Turns an edge into triangles that lie just over the faces beside it.

use crate::View;
use crate::strokes::in_front;
use glam::{Vec2, Vec3};
use rimlight_scene::MeshData;
use std::f32::consts::FRAC_1_SQRT_2;

/// A ribbon that reaches more pixels than this to one side gets round ends, which close its bends.
const THIN: f32 = 1.0;
/// The corners of one end, from its left to its right: how far each lies beyond the end, and how far to the left.
const SQUARE_END: &[[f32; 2]] = &[[0.5, 1.0], [0.5, -1.0]];
const ROUND_END: &[[f32; 2]] =
    &[[0.0, 1.0], [FRAC_1_SQRT_2, FRAC_1_SQRT_2], [1.0, 0.0], [FRAC_1_SQRT_2, -FRAC_1_SQRT_2], [0.0, -1.0]];
/// A ribbon follows a face toward the eye up to this slope, which is about 80 degrees. Any more, and hidden ones show.
const STEEPEST: f32 = 6.0;

/// In view space. Each pair is for the left and the right, as one looks along the edge in the picture.
pub(super) struct Ribbon {
    pub ends: [Vec3; 2],
    /// In pixels.
    pub widths: [f32; 2],
    /// The normal of the face on that side.
    pub faces: [Option<Vec3>; 2],
}

#[derive(Default)]
pub(super) struct Ribbons {
    positions: Vec<Vec3>,
    indices: Vec<u32>,
}

impl Ribbons {
    pub fn add(&mut self, ribbon: &Ribbon, view: &View) {
        let Some(ends) = in_front(ribbon.ends, view) else { return };
        let [start, end] = ends.map(|end| end.truncate() / view.pixel_size(-end.z));
        let widest = ribbon.widths[0].max(ribbon.widths[1]);
        let bounds = view.center.abs().max((view.extent() - view.center).abs()) * view.focal.y / view.focal + widest;
        if start.min(end).cmpgt(bounds).any() || start.max(end).cmplt(-bounds).any() {
            return;
        }
        let along = (end - start).normalize_or(Vec2::X);
        let (first, corners) = (self.positions.len() as u32, if widest > THIN { ROUND_END } else { SQUARE_END });
        for (point, outward) in [(ends[1], 1.0), (ends[0], -1.0)] {
            for &[beyond, left] in corners {
                let side = usize::from(left * outward < 0.0);
                // An outline lies on one side of its edge, and so do its ends.
                let length = if left == 0.0 { widest } else { ribbon.widths[side] };
                let offset = (along * beyond + along.perp() * left) * (outward * length);
                self.positions.push(lifted(point, offset, ribbon.faces[side].filter(|_| left != 0.0), widest, view));
            }
        }
        let count = 2 * corners.len() as u32;
        self.indices.extend((1..count - 1).flat_map(|corner| [first, first + corner, first + corner + 1]));
    }

    pub fn joined(parts: Vec<Self>) -> MeshData {
        let mut data = MeshData::new(Vec::new(), Vec::new());
        for part in parts {
            let first = data.positions.len() as u32;
            data.indices.extend(part.indices.iter().map(|index| first + index));
            data.positions.extend(part.positions);
        }
        data.normals = vec![Vec3::Z; data.positions.len()];
        data
    }
}

/// The corner that lies some pixels from a point, in front of both that point and a face through it.
fn lifted(point: Vec3, offset: Vec2, face: Option<Vec3>, width: f32, view: &View) -> Vec3 {
    let (depth, pixel) = (-point.z, view.pixel_size(-point.z));
    let aside = (offset * pixel).extend(0.0);
    // One metre of depth toward the eye, within the corner's pixel.
    let toward_eye = if view.perspective { -(point + aside) / depth } else { Vec3::Z };
    let to_face = face.map_or(0.0, |normal| -normal.dot(aside) / normal.dot(toward_eye));
    let lift = to_face.max(0.0).min(STEEPEST * width * pixel) + (1.0 + width) * pixel;
    point + aside + toward_eye * lift.min((depth - view.near) * 0.5)
}
