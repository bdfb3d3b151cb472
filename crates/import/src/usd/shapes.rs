//! The simple shapes, as polygons.

use super::stage::Prim;
use crate::assembly::{Attribute, Polygons};
use glam::{Vec2, Vec3};
use std::f32::consts::{FRAC_PI_2, TAU};

pub const KINDS: [&str; 8] = ["Cube", "Plane", "Sphere", "Cylinder", "Cylinder_1", "Cone", "Capsule", "Capsule_1"];
/// Around the axis. A quarter circle has a quarter of them.
const SEGMENTS: u32 = 48;

pub fn polygons(prim: Prim) -> Polygons {
    let number = |name, usual| prim.number(name).unwrap_or(usual);
    let is_capsule = prim.kind().starts_with("Capsule");
    let radius = number("radius", if is_capsule { 0.5 } else { 1.0 });
    let (bottom, top) = (number("radiusBottom", radius), number("radiusTop", radius));
    let half = number("height", if is_capsule { 1.0 } else { 2.0 }) / 2.0;
    let mut polygons = match prim.kind() {
        "Cube" => cube(number("size", 2.0) / 2.0),
        "Plane" => {
            squares(&[[Vec3::ZERO, Vec3::X * number("width", 2.0) / 2.0, Vec3::Y * number("length", 2.0) / 2.0]])
        }
        "Sphere" => turned(quarter(radius, 0.0, -1.0).chain(quarter(radius, 0.0, 0.0).skip(1))),
        "Cone" => turned([[0.0, -half], [radius, -half], [0.0, half]].map(Vec2::from)),
        _ if is_capsule => turned(quarter(bottom, -half, -1.0).chain(quarter(top, half, 0.0))),
        _ => turned([[0.0, -half], [bottom, -half], [top, half], [0.0, half]].map(Vec2::from)),
    };
    // They are made along Z. A plane's width lies along X unless that is its axis, and its length along Y likewise.
    let lay: fn(Vec3) -> Vec3 = match prim.word("axis") {
        Some("X") => |point| Vec3::new(point.z, point.y, -point.x),
        Some("Y") => |point| Vec3::new(point.x, point.z, -point.y),
        _ => |point| point,
    };
    polygons.positions.iter_mut().for_each(|point| *point = lay(*point));
    polygons
}

fn cube(half: f32) -> Polygons {
    let side =
        |at: usize, sign: f32| [Vec3::AXES[at] * sign, Vec3::AXES[(at + 1) % 3] * sign, Vec3::AXES[(at + 2) % 3]];
    squares(&[0, 1, 2].map(|at| [1.0, -1.0].map(|sign| side(at, sign).map(|axis| axis * half))).concat())
}

/// Each has a middle, and the ways from there to its right and its top.
fn squares(squares: &[[Vec3; 3]]) -> Polygons {
    const CORNERS: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
    let corners = |&[middle, right, up]: &[Vec3; 3]| {
        CORNERS.map(|uv| middle + right * (2.0 * uv.x - 1.0) + up * (2.0 * uv.y - 1.0))
    };
    let indices = (0..4 * squares.len() as u32).collect::<Vec<_>>();
    Polygons {
        positions: squares.iter().flat_map(corners).collect(),
        sizes: vec![4; squares.len()],
        uv_sets: vec![(String::new(), Attribute { values: CORNERS.repeat(squares.len()), indices: indices.clone() })],
        corners: indices,
        ..Polygons::default()
    }
}

/// A quarter circle around a point on the axis, upward from this many right angles above the equator.
fn quarter(radius: f32, height: f32, from: f32) -> impl Iterator<Item = Vec2> {
    (0..=SEGMENTS / 4).map(move |step| {
        let turn = from + step as f32 / (SEGMENTS / 4) as f32;
        let (sin, cos) = libm::sincosf(turn * FRAC_PI_2);
        Vec2::new(if turn.abs() == 1.0 { 0.0 } else { radius * cos }, height + radius * sin)
    })
}

/// The surface that an outline of radii and heights sweeps around Z.
fn turned(outline: impl IntoIterator<Item = Vec2>) -> Polygons {
    let outline: Vec<Vec2> = outline.into_iter().collect();
    let (mut polygons, mut uvs) = (Polygons::default(), Attribute::default());
    for (ring, point) in outline.iter().enumerate() {
        for segment in 0..=SEGMENTS {
            let (sin, cos) = libm::sincosf((segment % SEGMENTS) as f32 / SEGMENTS as f32 * TAU);
            polygons.positions.push(Vec3::new(point.x * cos, point.x * sin, point.y));
            uvs.values.push(Vec2::new(segment as f32 / SEGMENTS as f32, ring as f32 / (outline.len() - 1) as f32));
        }
    }
    for (ring, pair) in (0..).zip(outline.windows(2)) {
        for low in (0..SEGMENTS).map(|segment| ring * (SEGMENTS + 1) + segment) {
            let high = low + SEGMENTS + 1;
            let face: &[u32] = match (pair[0].x, pair[1].x) {
                (0.0, _) => &[low, high + 1, high],
                (_, 0.0) => &[low, low + 1, high],
                _ => &[low, low + 1, high + 1, high],
            };
            polygons.sizes.push(face.len() as u32);
            polygons.corners.extend(face);
        }
    }
    uvs.indices = polygons.corners.clone();
    polygons.uv_sets.push((String::new(), uvs));
    polygons
}
