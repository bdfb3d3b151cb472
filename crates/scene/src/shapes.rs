//! The built-in shapes. Each is made once and shared.

use crate::{Mesh, MeshData};
use glam::{Vec2, Vec3};
use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

impl Mesh {
    /// A sphere of radius 1. u runs once around it, with 0.5 facing +Z, and v from top to bottom.
    pub fn sphere() -> Self {
        static SPHERE: LazyLock<Mesh> = LazyLock::new(|| sphere(128, 64));
        SPHERE.clone()
    }

    /// A cube from -1 to 1, with the whole of a picture on each face.
    pub fn cube() -> Self {
        static CUBE: LazyLock<Mesh> = LazyLock::new(|| {
            let sides = [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z].map(|normal| (normal, Vec3::Y));
            squares(&[&sides[..], &[(Vec3::Y, Vec3::NEG_Z), (Vec3::NEG_Y, Vec3::Z)]].concat(), 1.0)
        });
        CUBE.clone()
    }

    /// A square from -1 to 1 in X and Z that faces +Y, with a picture's top toward -Z.
    pub fn plane() -> Self {
        static PLANE: LazyLock<Mesh> = LazyLock::new(|| squares(&[(Vec3::Y, Vec3::NEG_Z)], 0.0));
        PLANE.clone()
    }
}

fn squares(normals_and_ups: &[(Vec3, Vec3)], distance: f32) -> Mesh {
    let mut data = MeshData::new(Vec::new(), Vec::new());
    for &(normal, up) in normals_and_ups {
        let (right, first) = (up.cross(normal), data.positions.len() as u32);
        for uv in [Vec2::ZERO, Vec2::Y, Vec2::ONE, Vec2::X] {
            data.positions.push(normal * distance + right * (2.0 * uv.x - 1.0) + up * (1.0 - 2.0 * uv.y));
            data.normals.push(normal);
            data.tangents.push(right.extend(1.0));
            data.uvs[0].push(uv);
        }
        data.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
    }
    Mesh::from_checked(data)
}

fn sphere(segments: u32, rings: u32) -> Mesh {
    let mut data = MeshData::new(Vec::new(), Vec::new());
    for ring in 0..=rings {
        for segment in 0..=segments {
            let uv = Vec2::new(segment as f32 / segments as f32, ring as f32 / rings as f32);
            // The seam's and the poles' vertices must match to the bit, or they would leave cracks.
            let (sin, cos) = libm::sincosf((segment % segments) as f32 / segments as f32 * TAU);
            let radius = if ring == rings { 0.0 } else { libm::sinf(uv.y * PI) };
            data.positions.push(Vec3::new(-sin * radius, libm::cosf(uv.y * PI), -cos * radius));
            data.tangents.push(Vec3::new(-cos, 0.0, sin).extend(1.0));
            data.uvs[0].push(uv);
        }
    }
    data.normals = data.positions.clone();
    // In blocks of 8 by 8 quads, so that each run of triangles is compact and can be culled as one.
    for quad in 0..segments * rings {
        let (block, blocks) = (quad / 64, segments / 8);
        let (segment, ring) = (block % blocks * 8 + quad % 8, block / blocks * 8 + quad % 64 / 8);
        let (top, bottom) = (ring * (segments + 1) + segment, (ring + 1) * (segments + 1) + segment);
        data.indices.extend([top, bottom, bottom + 1, top, bottom + 1, top + 1]);
    }
    Mesh::from_checked(data)
}
