//! The sides of faces in the formats other than glTF, which promise nothing about winding and are drawn from both.
//!
//! Exporters that want a different look on each side write a face twice, wound both ways. Each such twin is drawn from
//! its front only.

use glam::Vec3;
use rayon::prelude::*;
use rimlight_scene::{MeshData, Topology, Welded};
use std::collections::{HashMap, HashSet};

/// Stands for a face's outline. That of the same outline in reverse is its negative, and that of a face with no area is 0.
pub type Outline = i64;

/// The sum of a number for each edge that changes sign with the edge's direction.
///
/// It does not depend on the corner that the face starts at, nor on how the face is cut into triangles.
pub fn outline(corners: impl Iterator<Item = Vec3>) -> Outline {
    let mut hashes = corners.map(hash);
    let Some(first) = hashes.next() else { return 0 };
    let edge =
        |from: i64, to: i64| from.wrapping_mul(to.rotate_left(32)).wrapping_sub(to.wrapping_mul(from.rotate_left(32)));
    let (sum, last) = hashes.fold((0_i64, first), |(sum, from), to| (sum.wrapping_add(edge(from, to)), to));
    sum.wrapping_add(edge(last, first))
}

fn hash(position: Vec3) -> i64 {
    let mix = |hash: u64, word: u32| {
        let product = u128::from(hash ^ u64::from(word)) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    Welded::key(position).into_iter().fold(0x243f_6a88_85a3_08d3, mix) as i64
}

/// The outline of each triangle of a mesh that has no larger faces.
pub fn triangle_outlines(data: &MeshData) -> Vec<Outline> {
    let triangles = data.indices.as_chunks::<3>().0.par_iter().with_min_len(1 << 14);
    triangles.map(|corners| outline(corners.iter().map(|&vertex| data.positions[vertex as usize]))).collect()
}

/// The outlines that occur in both directions.
pub struct Twins(HashSet<Outline>);

impl Twins {
    pub fn among<'a>(outlines: impl Iterator<Item = &'a Outline> + Clone) -> Self {
        // A table of bits lets few outlines but those of twins through to the exact test.
        let bits = (outlines.clone().count() * 32).next_power_of_two().max(64);
        let mut seen = vec![0_u64; bits / 64];
        let place = |outline: Outline| {
            let bit = (outline.unsigned_abs() >> 24) as usize & (bits - 1) & !1 | usize::from(outline < 0);
            (bit / 64, 1 << (bit % 64))
        };
        outlines.clone().map(|&outline| place(outline)).for_each(|(word, bit)| seen[word] |= bit);
        let may_be_twin = |outline: &Outline| {
            let (word, bit) = place(outline.wrapping_neg());
            *outline != 0 && seen[word] & bit != 0
        };
        let suspects: HashSet<Outline> = outlines.copied().filter(may_be_twin).collect();
        Self(suspects.iter().copied().filter(|outline| suspects.contains(&outline.wrapping_neg())).collect())
    }

    /// Parts a mesh into its other triangles and its twins, given each triangle's outline.
    pub fn split(&self, data: MeshData, outlines: &[Outline]) -> [Option<MeshData>; 2] {
        let is_twin = |outline: &Outline| self.0.contains(outline);
        if self.0.is_empty() || !outlines.iter().any(is_twin) {
            return [Some(data), None];
        }
        [false, true].map(|wanted| {
            let triangles = data.indices.as_chunks::<3>().0.iter().zip(outlines);
            let corners: Vec<u32> =
                triangles.filter(|(_, outline)| is_twin(outline) == wanted).flat_map(|(corners, _)| *corners).collect();
            let used = Welded::new(corners.len(), |corner| [corners[corner]]);
            (!corners.is_empty()).then(|| data.remapped(&used.gather(|corner| corners[corner]), used.ids.clone()))
        })
    }
}

/// Turns the file's normals to the front of their faces, since the back of a face is lit with them reversed.
pub fn face_normals_forward(mut data: MeshData) -> MeshData {
    if data.normals.is_empty() || data.topology != Topology::Triangles {
        return data;
    }
    let triangles = data.indices.as_chunks::<3>().0.par_iter().with_min_len(1 << 14).enumerate();
    let mended: Vec<(usize, [Vec3; 3])> = triangles
        .filter_map(|(triangle, corners)| {
            let pick = |values: &[Vec3]| corners.map(|vertex| values[vertex as usize]);
            Some((triangle, mended_normals(pick(&data.positions), pick(&data.normals))?))
        })
        .collect();
    if mended.is_empty() {
        return data;
    }
    let mut sources: Vec<u32> = (0..data.positions.len() as u32).collect();
    let (mut indices, mut normals, mut copies) =
        (std::mem::take(&mut data.indices), data.normals.clone(), HashMap::new());
    for (triangle, new) in mended {
        for (index, normal) in indices[3 * triangle..].iter_mut().zip(new) {
            let vertex = *index;
            *index = *copies.entry((vertex, Welded::key(normal))).or_insert_with(|| {
                sources.push(vertex);
                normals.push(normal);
                sources.len() as u32 - 1
            });
        }
    }
    let mut mended = data.remapped(&sources, indices);
    mended.normals = normals;
    mended
}

/// `None` if they are fit as they are.
fn mended_normals([a, b, c]: [Vec3; 3], given: [Vec3; 3]) -> Option<[Vec3; 3]> {
    /// A smooth surface's normal leans a little behind a face at times, but not by this cosine.
    const REVERSED: f32 = -0.5;
    /// Normals that all lie in their face say nothing of it.
    const IN_THE_FACE: f32 = 0.05;
    let area = (b - a).cross(c - a);
    if given.iter().all(|normal| normal.dot(area) > IN_THE_FACE * area.abs().element_sum()) {
        return None;
    }
    let front = area.try_normalize()?;
    if given.iter().all(|normal| normal.dot(front).abs() < IN_THE_FACE) {
        return Some([front; 3]);
    }
    let side = given.iter().sum::<Vec3>().dot(front).signum();
    let turned =
        given.map(|normal| normal * side).map(|normal| if normal.dot(front) < REVERSED { -normal } else { normal });
    (turned != given).then_some(turned)
}
