//! Cuts polygons into triangles.

use crate::limits;
use earcut::Earcut;
use glam::{DVec2, DVec3, Vec3};

/// Keeps its memory from one polygon to the next.
#[derive(Default)]
pub struct Cutter {
    earcut: Earcut<f64>,
    outline: Vec<DVec2>,
    triangles: Vec<u32>,
}

impl Cutter {
    /// Three corners for each triangle of a polygon, which may be concave or not quite flat. They wind as it does.
    pub fn cut(&mut self, corners: usize, position: impl Fn(usize) -> Vec3) -> Result<&[u32], String> {
        match corners {
            0..3 => return Ok(&[]),
            3 => return Ok(&[0, 1, 2]),
            _ => limits::POLYGON_CORNERS.check(corners)?,
        }
        self.flatten(corners, position);
        let outline = &self.outline;
        let turn = |[a, b, c]: [usize; 3]| (outline[b] - outline[a]).perp_dot(outline[c] - outline[b]);
        if corners == 4 {
            let first_diagonal_is_inside = turn([0, 1, 2]) > 0.0 && turn([0, 2, 3]) > 0.0;
            return Ok(if first_diagonal_is_inside { &[0, 1, 2, 0, 2, 3] } else { &[0, 1, 3, 1, 2, 3] });
        }
        self.triangles.clear();
        if (0..corners).all(|at| turn([at, (at + 1) % corners, (at + 2) % corners]) > 0.0) {
            self.triangles.extend((2..corners as u32).flat_map(|corner| [0, corner - 1, corner]));
        } else {
            self.earcut.earcut(outline.iter().map(DVec2::to_array), &[], &mut self.triangles);
            let triangles = self.triangles.as_chunks_mut::<3>().0.iter_mut();
            triangles
                .filter(|triangle| turn(triangle.map(|corner| corner as usize)) < 0.0)
                .for_each(|triangle| triangle.swap(1, 2));
        }
        Ok(&self.triangles)
    }

    /// Drops the axis that the polygon faces, so that its outline runs counter-clockwise.
    fn flatten(&mut self, corners: usize, position: impl Fn(usize) -> Vec3) {
        let origin = position(0).as_dvec3();
        let point = |corner| position(corner).as_dvec3() - origin;
        let normal: DVec3 = (2..corners).map(|corner| point(corner - 1).cross(point(corner))).sum();
        let axis = normal.abs().max_position();
        let (across, up, side) = ((axis + 1) % 3, (axis + 2) % 3, 1f64.copysign(normal[axis]));
        self.outline.clear();
        self.outline.extend((0..corners).map(point).map(|point| DVec2::new(point[across], point[up] * side)));
    }
}
