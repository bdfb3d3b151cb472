//! Makes draws of the pieces of triangles that were cut.

use super::sorting::{Item, Sorted};
use crate::draws::{Draw, DrawList, Role};
use glam::Vec3;
use rimlight_scene::{Mesh, MeshData};
use std::collections::BTreeMap;
use std::ops::{Add, Mul};

/// A triangle, and for each corner of a piece of it the weights of its own corners.
type Piece = (u32, [Vec3; 3]);

/// The draw of each item, and its triangle unless it is all of them. The pieces of a draw's triangles become a new draw.
pub fn into_draws(list: &mut DrawList, sorted: Sorted) -> Vec<(u32, Option<u32>)> {
    // For each draw that was cut, the new draw and its pieces.
    let mut cut: BTreeMap<u32, (u32, Vec<Piece>)> = BTreeMap::new();
    let place = |&Item { source, triangle, piece }: &Item| {
        let draw = sorted.draws[source as usize];
        let Some(piece) = piece else { return (draw, (triangle != Item::WHOLE).then_some(triangle)) };
        let (new_draw, pieces) = cut.entry(draw).or_insert_with(|| {
            list.draws.push(Draw { role: Role::Piece, cast_shadows: false, ..list.draws[draw as usize].clone() });
            (list.draws.len() as u32 - 1, Vec::new())
        });
        pieces.push((triangle, sorted.pieces[piece as usize]));
        (*new_draw, Some(pieces.len() as u32 - 1))
    };
    let triangles = sorted.items.iter().map(place).collect();
    for (new_draw, pieces) in cut.into_values() {
        let mesh = &mut list.draws[new_draw as usize].mesh;
        *mesh = mesh_of(mesh.data(), &pieces);
    }
    triangles
}

fn mesh_of(whole: &MeshData, pieces: &[Piece]) -> Mesh {
    fn blend<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(
        values: &[T],
        indices: &[u32],
        pieces: &[Piece],
    ) -> Vec<T> {
        let corners = |&(triangle, weights): &Piece| {
            let [a, b, c] = indices.as_chunks::<3>().0[triangle as usize].map(|vertex| values[vertex as usize]);
            weights.map(|weights| a * weights.x + b * weights.y + c * weights.z)
        };
        if values.is_empty() { Vec::new() } else { pieces.iter().flat_map(corners).collect() }
    }
    let indices = &whole.indices;
    let mut data = MeshData::new(blend(&whole.positions, indices, pieces), (0..3 * pieces.len() as u32).collect());
    data.normals = blend(&whole.normals, indices, pieces);
    data.tangents = blend(&whole.tangents, indices, pieces);
    data.uvs = whole.uvs.each_ref().map(|uvs| blend(uvs, indices, pieces));
    data.colors = blend(&whole.colors, indices, pieces);
    Mesh::from_checked(data)
}
