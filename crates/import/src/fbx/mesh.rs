//! A mesh with its skin and its blend shapes.

use super::vector;
use crate::assembly::{Attribute, Polygons};
use crate::{limits, plain_model};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::Welded;

pub fn polygons(mesh: &ufbx::Mesh) -> Result<Polygons, String> {
    let uv_set = |set: &ufbx::UvSet| {
        let uvs = &set.vertex_uv;
        (set.name.to_string(), attribute(&uvs.values, &uvs.indices, |uv| Vec2::new(uv.x as f32, uv.y as f32)))
    };
    let normals = &mesh.vertex_normal;
    let targets = blend_channels(mesh).flat_map(|channel| &channel.keyframes);
    let mut polygons = Polygons {
        positions: mesh.vertices.iter().map(|&position| vector(position).as_vec3()).collect(),
        sizes: mesh.faces.iter().map(|face| face.num_indices).collect(),
        corners: mesh.vertex_indices.to_vec(),
        slots: mesh.face_material.to_vec(),
        normals: attribute(&normals.values, &normals.indices, |normal| vector(normal).as_vec3()),
        colors: colors(&mesh.vertex_color),
        uv_sets: mesh.uv_sets.iter().map(uv_set).collect(),
        weights: mesh.skin_deformers.first().map_or(Ok(Vec::new()), |skin| weights(skin))?,
        morphs: targets.map(|target| offsets(&target.shape)).collect(),
        ..Polygons::default()
    };
    if !polygons.weights.is_empty() && polygons.normals.indices.len() == polygons.corners.len() {
        polygons.check()?;
        mend_posed_normals(&mut polygons);
    }
    Ok(polygons)
}

/// Maya writes a skinned mesh's vertices at rest, but its normals as they were posed. If many point behind their faces,
/// all are made again, and corners that shared a normal still do.
fn mend_posed_normals(polygons: &mut Polygons) {
    const MOST_BEHIND: f32 = 0.01;
    let position = |corner: usize| polygons.positions[polygons.corners[corner] as usize];
    let given = |corner| polygons.normals.at(corner).unwrap_or_default();
    let shared = Welded::new(polygons.corners.len(), |corner| {
        let [x, y, z] = Welded::key((given(corner) * 1024.0).round());
        [polygons.corners[corner], x, y, z]
    });
    let (mut sums, mut behind) = (vec![Vec3::ZERO; shared.firsts.len()], 0);
    for face in polygons.faces() {
        let spoke = |corner| position(corner) - position(face.start);
        let area: Vec3 = face.clone().skip(2).map(|corner| spoke(corner - 1).cross(spoke(corner))).sum();
        for corner in face {
            sums[shared.ids[corner] as usize] += area.normalize_or_zero();
            behind += usize::from(given(corner).dot(area) < 0.0);
        }
    }
    if behind as f32 > MOST_BEHIND * polygons.corners.len() as f32 {
        polygons.normals = Attribute { values: sums, indices: shared.ids };
    }
}

/// Each is one slider. It has several targets if there are in-betweens, and each of those becomes a morph target.
pub fn blend_channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &ufbx::BlendChannel> {
    (&mesh.blend_deformers).into_iter().flat_map(|deformer| &deformer.channels)
}

fn attribute<T: Copy, U>(values: &[T], indices: &[u32], convert: impl Fn(T) -> U) -> Attribute<U> {
    Attribute { values: values.iter().copied().map(convert).collect(), indices: indices.to_vec() }
}

/// Their alpha is a mask for some shader more often than it is opacity. A set that is all black was never painted.
fn colors(source: &ufbx::VertexVec4) -> Attribute<Vec4> {
    let mut colors = attribute(&source.values, &source.indices, |c| Vec4::new(c.x as f32, c.y as f32, c.z as f32, 1.0));
    plain_model::decode_colors(&mut colors.values, 1.0);
    let is_all = |color| colors.values.iter().all(|value| *value == color);
    if is_all(Vec4::W) || is_all(Vec4::ONE) { Attribute::default() } else { colors }
}

/// Joints are counted from 1.
fn weights(skin: &ufbx::SkinDeformer) -> Result<Vec<Vec<(u16, f32)>>, String> {
    limits::JOINTS.check(skin.clusters.len())?;
    let joints = |vertex: &ufbx::SkinVertex| {
        let weights = skin.weights.iter().skip(vertex.weight_begin as usize).take(vertex.num_weights as usize);
        weights.map(|weight| (weight.cluster_index as u16 + 1, weight.weight as f32)).collect()
    };
    Ok(skin.vertices.iter().map(joints).collect())
}

fn offsets(shape: &ufbx::BlendShape) -> Vec<(u32, Vec3)> {
    let share = |index| shape.offset_weights.get(index).copied().unwrap_or(1.0);
    let offsets = shape.position_offsets.iter().enumerate().map(|(at, &offset)| (vector(offset) * share(at)).as_vec3());
    shape.offset_vertices.iter().copied().zip(offsets).collect()
}
