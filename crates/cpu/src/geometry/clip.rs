//! Cuts the few triangles that cross the near plane or leave the guard band.

use super::bin::{Bin, SUBPIXELS};
use super::placement::Placement;
use glam::{DVec4, Vec4};

/// The guard band, in pixels, holds the largest picture and keeps edge functions within 32 bits over a tile.
pub const GUARD_MIDDLE: f32 = 8192.0;
pub const GUARD_HALF_WIDTH: f32 = 16_000.0;

const LOW: f64 = (GUARD_MIDDLE - GUARD_HALF_WIDTH) as f64;
const HIGH: f64 = (GUARD_MIDDLE + GUARD_HALF_WIDTH) as f64;
const PLANES: [DVec4; 5] = [
    DVec4::new(0.0, 0.0, -1.0, 1.0),
    DVec4::new(1.0, 0.0, 0.0, -LOW),
    DVec4::new(0.0, 1.0, 0.0, -LOW),
    DVec4::new(-1.0, 0.0, 0.0, HIGH),
    DVec4::new(0.0, -1.0, 0.0, HIGH),
];

#[cold]
pub fn add_clipped(corners: [Vec4; 3], placement: &Placement, index: u32, bin: &mut Bin) {
    if !corners.iter().all(|corner| corner.is_finite()) {
        return;
    }
    let polygon =
        PLANES.iter().fold(corners.map(|corner| corner.as_dvec4()).to_vec(), |polygon, plane| cut(&polygon, *plane));
    // The same arithmetic as for whole triangles, so that a shared corner lands on the same spot.
    let project = |corner: &DVec4| {
        let (corner, inverse_w) = (corner.as_vec4(), 1.0 / corner.w as f32);
        let snap = |along: f32| {
            ((along * inverse_w).clamp(LOW as f32 - 1.0, HIGH as f32 + 1.0) * SUBPIXELS).round_ties_even() as i32
        };
        (snap(corner.x), snap(corner.y), corner.z * inverse_w)
    };
    let mut points: Vec<_> = polygon.iter().map(project).collect();
    // Depth is measured from a triangle's first corner, and far away it needs the most precision.
    let farthest = (0..points.len()).min_by(|&a, &b| points[a].2.total_cmp(&points[b].2)).unwrap_or(0);
    points.rotate_left(farthest);
    for pair in points.get(1..).unwrap_or_default().windows(2) {
        let fan = [points[0], pair[0], pair[1]];
        bin.add(placement, index, fan.map(|it| it.0), fan.map(|it| it.1), fan.map(|it| it.2));
    }
}

fn cut(polygon: &[DVec4], plane: DVec4) -> Vec<DVec4> {
    // Always from the inside out, so that both triangles of an edge find the same point.
    let crossing = |inside: DVec4, outside: DVec4| {
        inside + (outside - inside) * (plane.dot(inside) / (plane.dot(inside) - plane.dot(outside)))
    };
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        match (plane.dot(from) >= 0.0, plane.dot(to) >= 0.0) {
            (true, true) => kept.push(from),
            (true, false) => kept.extend([from, crossing(from, to)]),
            (false, true) => kept.push(crossing(to, from)),
            (false, false) => {}
        }
    }
    kept
}
