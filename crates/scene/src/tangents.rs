//! MikkTSpace tangents, which is what normal maps are baked against.

use crate::MeshData;
use bevy_mikktspace::{Geometry, Ops, TangentSpace};
use glam::Vec4;
use std::collections::HashMap;

struct Corners<'a> {
    data: &'a MeshData,
    uv_set: usize,
    tangents: Vec<Vec4>,
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.data.indices[face * 3 + corner] as usize
    }
}

/// The same bits on every platform.
struct PortableOps;

impl Ops for PortableOps {
    fn sqrt(x: f32) -> f32 {
        x.sqrt()
    }

    fn acos(x: f32) -> f32 {
        libm::acosf(x)
    }
}

impl Geometry<PortableOps> for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.data.indices.len() / 3
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.data.positions[self.vertex(face, corner)].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.data.normals[self.vertex(face, corner)].normalize_or_zero().into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // MikkTSpace's v runs up the picture, and ours down.
        let uv = self.data.uvs[self.uv_set][self.vertex(face, corner)];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let tangent = space.map(|space| Vec4::from(space.tangent_encoded())).filter(|tangent| tangent.is_finite());
        self.tangents[face * 3 + corner] = tangent.unwrap_or(Vec4::new(1.0, 0.0, 0.0, 1.0));
    }
}

/// Splits a vertex only where its corners get different tangents.
pub(crate) fn with_tangents(data: &MeshData, uv_set: usize) -> MeshData {
    let mut corners = Corners { data, uv_set, tangents: vec![Vec4::new(1.0, 0.0, 0.0, 1.0); data.indices.len()] };
    // Its error type has no cases.
    let _ = bevy_mikktspace::generate_tangents(&mut corners);
    let (mut sources, mut tangents) = (Vec::new(), Vec::new());
    // Nearly all corners have the tangent that their vertex got first, so only the rest are hashed.
    let (mut first, mut others) = (vec![None; data.positions.len()], HashMap::new());
    let indices = data.indices.iter().zip(corners.tangents).map(|(&vertex, tangent)| {
        let mut copy = || {
            sources.push(vertex);
            tangents.push(tangent);
            sources.len() as u32 - 1
        };
        let bits = tangent.to_array().map(f32::to_bits);
        match *first[vertex as usize].get_or_insert_with(|| (bits, copy())) {
            (known, index) if known == bits => index,
            _ => *others.entry((vertex, bits)).or_insert_with(copy),
        }
    });
    let indices = indices.collect();
    MeshData { tangents, ..data.remapped(&sources, indices) }
}
