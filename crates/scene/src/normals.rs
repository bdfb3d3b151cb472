//! Normals for triangles that have none.

use crate::MeshData;
use glam::Vec3;

pub(crate) fn with_normals(data: MeshData) -> MeshData {
    let mut flat = data.remapped(&data.indices, (0..data.indices.len() as u32).collect());
    let triangles = flat.positions.as_chunks().0.iter();
    flat.normals = triangles.flat_map(|&[a, b, c]| [(b - a).cross(c - a).normalize_or(Vec3::Y); 3]).collect();
    flat
}
