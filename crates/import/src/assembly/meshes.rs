//! Cuts polygons into a mesh of triangles for each material.

use super::{Draft, NONE, Polygons};
use crate::ImportError;
use crate::plain_model::Sided;
use crate::polygon::Cutter;
use crate::sides::{Outline, Twins, outline};
use glam::{Vec2, Vec3, Vec4};
use rimlight_scene::{Influence, MeshData, MorphTarget, Normals, Topology};
use std::collections::BTreeMap;
use std::path::Path;

/// The most joints that move one vertex.
pub const MOST_JOINTS: usize = 8;

/// What a material reads of a mesh.
pub struct Needs {
    uv_sets: [Option<usize>; 2],
    colors: bool,
}

impl Needs {
    pub fn of(draft: Option<&Draft>, polygons: &Polygons) -> Self {
        let first = (!polygons.uv_sets.is_empty()).then_some(0);
        let named = |set: usize| {
            let wanted = draft?.uv_names.get(set)?;
            polygons.uv_sets.iter().position(|(name, _)| name == wanted).or(first)
        };
        let colors = draft.is_none_or(|draft| draft.takes_vertex_colors) && !polygons.colors.indices.is_empty();
        Self { uv_sets: [named(0).or(first), named(1)], colors }
    }
}

/// The primitives of one slot and one topology.
#[derive(Default)]
struct Batch {
    /// Corners of the polygons.
    corners: Vec<u32>,
    outlines: Vec<Outline>,
    /// For each of `corners`, one of the normals that we made; or empty.
    made_normals: Vec<u32>,
}

/// By slot, and by the corners of one primitive.
type Batches = BTreeMap<(u32, usize), Batch>;

/// Each mesh with its slot.
pub fn of(polygons: &Polygons, needs: impl Fn(u32) -> Needs, path: &Path) -> Result<Vec<(u32, Sided)>, ImportError> {
    let mut batches = cut(polygons).map_err(|cause| ImportError::new(path, cause))?;
    let made_normals = make_normals(polygons, &mut batches);
    let twins = Twins::among(batches.values().flat_map(|batch| &batch.outlines));
    let mut welder = Welder { polygons, made_normals, latest: vec![NONE; polygons.positions.len()] };
    let mut meshes = Vec::new();
    for ((slot, corners), mut batch) in batches.into_iter().filter(|(_, batch)| !batch.corners.is_empty()) {
        let topology = [Topology::Points, Topology::Lines, Topology::Triangles][corners - 1];
        let outlines = std::mem::take(&mut batch.outlines);
        let (mut data, sources) = welder.weld(batch, topology, &needs(slot));
        data.influences = influences(polygons, &sources);
        data.morph_targets = morph_targets(polygons, &sources, &data);
        meshes.push((slot, Sided::new(data, &outlines, &twins, path)?));
    }
    Ok(meshes)
}

fn cut(polygons: &Polygons) -> Result<Batches, String> {
    let (mut batches, mut cutter) = (Batches::new(), Cutter::default());
    let position = |corner: usize| polygons.positions[polygons.corners[corner] as usize];
    for (index, face) in polygons.faces().enumerate() {
        let slot = polygons.slots.get(index).copied().unwrap_or(0);
        if slot == NONE || face.len() < if polygons.has_strokes { 1 } else { 3 } {
            continue;
        }
        let batch = batches.entry((slot, face.len().min(3))).or_default();
        if face.len() < 3 {
            batch.corners.extend(face.map(|corner| corner as u32));
            continue;
        }
        let triangles = cutter.cut(face.len(), |corner| position(face.start + corner))?;
        batch.corners.extend(triangles.iter().map(|corner| face.start as u32 + corner));
        batch.outlines.resize(batch.corners.len() / 3, outline(face.map(position)));
    }
    Ok(batches)
}

fn given_normal(polygons: &Polygons, corner: u32) -> Option<Vec3> {
    polygons.normals.at(corner as usize)?.try_normalize()
}

/// If any are missing. They are made for all slots at once, so that no edge shows between materials.
fn make_normals(polygons: &Polygons, batches: &mut Batches) -> Vec<Vec3> {
    let surfaces: Vec<&mut Batch> = batches.iter_mut().filter(|(key, _)| key.1 == 3).map(|(_, batch)| batch).collect();
    let corners = || surfaces.iter().flat_map(|batch| &batch.corners);
    if corners().all(|&corner| given_normal(polygons, corner).is_some()) {
        return Vec::new();
    }
    let mut indices: Vec<u32> = corners().map(|&corner| polygons.corners[corner as usize]).collect();
    let angle = polygons.crease_angle.unwrap_or(MeshData::new(Vec::new(), Vec::new()).crease_angle);
    let made = Normals::new(&polygons.positions, &mut indices, angle, &[]);
    for batch in surfaces.into_iter().rev() {
        batch.made_normals = indices.split_off(indices.len() - batch.corners.len());
    }
    made.normals
}

struct Welder<'a> {
    polygons: &'a Polygons,
    made_normals: Vec<Vec3>,
    /// For each of the polygons' vertices, the last of the mesh's that was made from it.
    latest: Vec<u32>,
}

impl Welder<'_> {
    /// Makes one vertex of the corners that agree in everything. Also gives the polygons' vertex for each.
    fn weld(&mut self, batch: Batch, topology: Topology, needs: &Needs) -> (MeshData, Vec<u32>) {
        /// Keeps the time linear at the hub of a fan.
        const MOST_COMPARED: usize = 32;
        let polygons = self.polygons;
        let mut data = MeshData::new(Vec::new(), batch.corners);
        data.topology = topology;
        let has_normals = topology == Topology::Triangles
            || data.indices.iter().all(|&corner| given_normal(polygons, corner).is_some());
        let (mut sources, mut earlier) = (Vec::new(), Vec::<u32>::new());
        for place in 0..data.indices.len() {
            let corner = data.indices[place] as usize;
            let source = polygons.corners[corner];
            let made = || self.made_normals[batch.made_normals[place] as usize];
            let normal = has_normals.then(|| given_normal(polygons, corner as u32).unwrap_or_else(made));
            let uvs = needs.uv_sets.map(|set| {
                let uv = polygons.uv_sets[set?].1.at(corner).filter(|uv| uv.is_finite()).unwrap_or_default();
                Some(Vec2::new(uv.x, 1.0 - uv.y))
            });
            let color =
                needs.colors.then(|| polygons.colors.at(corner).filter(|color| color.is_finite()).unwrap_or(Vec4::ONE));

            let latest = &mut self.latest[source as usize];
            let present = |vertex: u32| (vertex != NONE).then_some(vertex as usize);
            let copies = std::iter::successors(present(*latest), |&vertex| present(earlier[vertex]));
            let same = copies.take(MOST_COMPARED).find(|&vertex| {
                data.normals.get(vertex).copied() == normal
                    && [0, 1].map(|set| data.uvs[set].get(vertex).copied()) == uvs
                    && data.colors.get(vertex).copied() == color
            });
            data.indices[place] = same.unwrap_or(sources.len()) as u32;
            if same.is_none() {
                earlier.push(std::mem::replace(latest, sources.len() as u32));
                sources.push(source);
                data.positions.push(polygons.positions[source as usize]);
                data.normals.extend(normal);
                data.uvs[0].extend(uvs[0]);
                data.uvs[1].extend(uvs[1]);
                data.colors.extend(color);
            }
        }
        sources.iter().for_each(|&source| self.latest[source as usize] = NONE);
        (data, sources)
    }
}

/// Sorts a vertex's joints by weight, and drops those that count least.
pub fn keep_strongest(joints: &mut Vec<(u16, f32)>) {
    joints.retain(|(_, weight)| *weight > 0.0 && weight.is_finite());
    joints.sort_by(|a, b| b.1.total_cmp(&a.1));
    joints.truncate(MOST_JOINTS);
}

fn influences(polygons: &Polygons, sources: &[u32]) -> Vec<Vec<Influence>> {
    const UNMOVED: Influence = Influence { joints: [0; 4], weights: [0.0; 4] };
    if polygons.weights.is_empty() {
        return Vec::new();
    }
    let (mut sets, mut joints) = (vec![vec![UNMOVED; sources.len()]], Vec::new());
    for (vertex, &source) in sources.iter().enumerate() {
        joints.clear();
        joints.extend(polygons.weights.get(source as usize).into_iter().flatten());
        keep_strongest(&mut joints);
        for (rank, &(joint, weight)) in joints.iter().enumerate() {
            if rank / 4 == sets.len() {
                sets.push(vec![UNMOVED; sources.len()]);
            }
            let influence = &mut sets[rank / 4][vertex];
            (influence.joints[rank % 4], influence.weights[rank % 4]) = (joint, weight);
        }
    }
    sets
}

/// The offset of each of `count` vertices.
pub fn spread(morph: &[(u32, Vec3)], count: usize) -> Vec<Vec3> {
    let mut offsets = vec![Vec3::ZERO; count];
    for &(vertex, offset) in morph.iter().filter(|(vertex, offset)| (*vertex as usize) < count && offset.is_finite()) {
        offsets[vertex as usize] = offset;
    }
    offsets
}

/// Files seldom say how a target turns the normals, so each is turned as the faces around it are.
fn morph_targets(polygons: &Polygons, sources: &[u32], data: &MeshData) -> Vec<MorphTarget> {
    let facing = |offsets: &[Vec3]| {
        let mut sums = vec![Vec3::ZERO; data.positions.len()];
        for triangle in data.indices.as_chunks::<3>().0 {
            let vertices = triangle.map(|vertex| vertex as usize);
            let [a, b, c] = vertices.map(|at| data.positions[at] + offsets.get(at).copied().unwrap_or_default());
            vertices.iter().for_each(|&vertex| sums[vertex] += (b - a).cross(c - a));
        }
        sums.into_iter().map(Vec3::normalize_or_zero).collect::<Vec<_>>()
    };
    let has_faces = data.topology == Topology::Triangles && !polygons.morphs.is_empty();
    let at_rest = if has_faces { facing(&[]) } else { Vec::new() };
    let target = |morph: &Vec<(u32, Vec3)>| {
        let offsets = spread(morph, polygons.positions.len());
        let positions: Vec<Vec3> = sources.iter().map(|&source| offsets[source as usize]).collect();
        if positions.iter().all(|offset| *offset == Vec3::ZERO) {
            return MorphTarget::default();
        }
        let normals = facing(&positions).into_iter().zip(&at_rest).map(|(moved, rest)| moved - rest).collect();
        MorphTarget { positions, normals, tangents: Vec::new() }
    };
    polygons.morphs.iter().map(target).collect()
}
