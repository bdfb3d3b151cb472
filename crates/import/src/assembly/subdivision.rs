//! Catmull-Clark subdivision, with creases that stay sharp for some levels and are smoothed after that.
//!
//! Each level puts a new point in every face and on every edge, moves the old ones, and makes a quad of each corner.

use super::meshes::{keep_strongest, spread};
use super::{Attribute, Creases, Polygons};
use glam::Vec3;
use rimlight_scene::Welded;
use std::ops::{AddAssign, Mul};

/// A sharpness that never wears off.
const FOR_EVER: f32 = 10.0;

/// The levels for a model with this many corners in its control meshes. Each has four times the last one's triangles.
pub fn levels(corners: usize) -> u32 {
    const MOST_TRIANGLES: [usize; 4] = [1_000_000, 1_000_000, 500_000, 100_000];
    let fits = |&(level, most): &(usize, usize)| corners.saturating_mul(2 << (2 * level)) <= most;
    MOST_TRIANGLES.into_iter().enumerate().take_while(fits).count() as u32
}

/// A control mesh after some levels, to be shaded smooth. Any other mesh is left as it is.
pub fn smoothed(mut polygons: Polygons, levels: u32) -> Polygons {
    /// Refined faces meet at less than this, except across a crease.
    const CREASE_ANGLE: f32 = 40.0;
    let Some(mut creases) = polygons.creases.take() else { return polygons };
    polygons.normals = Attribute::default();
    creases.edges.resize(polygons.corners.len(), 0.0);
    creases.tips.resize(polygons.corners.len(), 0.0);
    let is_creased = creases.edges.iter().any(|&sharpness| sharpness > levels as f32);
    polygons.crease_angle = Some(if is_creased { CREASE_ANGLE } else { 180.0 });
    for _ in 0..levels {
        (polygons, creases) = (refined(&polygons, &creases), worn(&polygons, &creases));
    }
    polygons
}

/// Each corner with its face and the corners before and after it.
fn walk(polygons: &Polygons) -> impl Iterator<Item = (usize, [usize; 3])> {
    polygons.faces().enumerate().filter(|(_, face)| face.len() >= 3).flat_map(|(index, face)| {
        let (first, size) = (face.start, face.len());
        (0..size).map(move |at| (index, [at + size - 1, at, at + 1].map(|at| first + at % size)))
    })
}

fn worn(polygons: &Polygons, creases: &Creases) -> Creases {
    let less = |sharpness: f32| if sharpness >= FOR_EVER { sharpness } else { (sharpness - 1.0).max(0.0) };
    let mut worn = Creases { pins_corners: creases.pins_corners, ..Creases::default() };
    for (_, [before, corner, _]) in walk(polygons) {
        worn.edges.extend([less(creases.edges[corner]), 0.0, 0.0, less(creases.edges[before])]);
        worn.tips.extend([less(creases.tips[corner]), 0.0, 0.0, 0.0]);
    }
    worn
}

fn refined(polygons: &Polygons, creases: &Creases) -> Polygons {
    let level = Level::new(polygons, &polygons.corners, polygons.positions.len(), creases, creases.pins_corners);
    let morph = |morph: &Vec<(u32, Vec3)>| {
        let offsets = level.mix(&spread(morph, polygons.positions.len()));
        (0..).zip(offsets).filter(|(_, offset)| *offset != Vec3::ZERO).collect()
    };
    let uv_sets = polygons.uv_sets.iter().map(|(name, uvs)| {
        let bits = |uv: glam::Vec2| [uv.x.to_bits(), uv.y.to_bits(), 0, 0];
        (name.clone(), refined_attribute(polygons, creases, uvs, bits))
    });
    Polygons {
        positions: level.mix(&polygons.positions),
        sizes: vec![4; level.corners.len() / 4],
        slots: walk(polygons).filter_map(|(face, _)| polygons.slots.get(face).copied()).collect(),
        colors: refined_attribute(polygons, creases, &polygons.colors, |color| color.to_array().map(f32::to_bits)),
        uv_sets: uv_sets.collect(),
        weights: if polygons.weights.is_empty() { Vec::new() } else { level.mix_joints(&polygons.weights) },
        morphs: polygons.morphs.iter().map(morph).collect(),
        crease_angle: polygons.crease_angle,
        corners: level.corners,
        ..Polygons::default()
    }
}

/// An attribute is a surface of its own, which is torn wherever the corners of a vertex disagree.
fn refined_attribute<T: Copy + Default + Sync + AddAssign + Mul<f32, Output = T>>(
    polygons: &Polygons,
    creases: &Creases,
    attribute: &Attribute<T>,
    bits: impl Fn(T) -> [u32; 4] + Sync,
) -> Attribute<T> {
    if attribute.indices.is_empty() {
        return Attribute::default();
    }
    let value = |corner| attribute.at(corner).unwrap_or_default();
    let welded = Welded::new(polygons.corners.len(), |corner| {
        let [a, b, c, d] = bits(value(corner));
        [polygons.corners[corner], a, b, c, d]
    });
    let level = Level::new(polygons, &welded.ids, welded.firsts.len(), creases, true);
    Attribute { values: level.mix(&welded.gather(value)), indices: level.corners }
}

#[derive(Clone, Default)]
struct Edge {
    ends: [usize; 2],
    faces: [usize; 2],
    face_count: usize,
    sharpness: f32,
}

/// What meets at a vertex.
#[derive(Clone, Default)]
struct Hub {
    edges: u32,
    faces: u32,
    sharp_edges: u32,
    sharpness_sum: f32,
    tip: f32,
}

impl Hub {
    /// How far it follows the rules of a smooth surface, of a crease's curve, and of a fixed point.
    fn rules(&self, pins_corners: bool) -> [f32; 3] {
        if self.faces == 0 || pins_corners && self.faces == 1 {
            return [0.0, 0.0, 1.0];
        }
        let (sharp, free) = ((self.sharpness_sum / self.sharp_edges as f32).min(1.0), 1.0 - self.tip.min(1.0));
        let (smooth, crease) = match self.sharp_edges {
            0 | 1 => (free, 0.0),
            2 => (free * (1.0 - sharp), free * sharp),
            _ => (free * (1.0 - sharp), 0.0),
        };
        [smooth, crease, 1.0 - smooth - crease]
    }
}

/// One level, as weighted sums. Its points are numbered: the vertices, then the faces', then the edges'.
struct Level {
    points: usize,
    /// A new point, an old vertex, and its weight.
    from_vertices: Vec<(u32, u32, f32)>,
    /// A new point, a face's new point, and its weight.
    from_faces: Vec<(u32, u32, f32)>,
    corners: Vec<u32>,
}

impl Level {
    fn new(polygons: &Polygons, ids: &[u32], vertices: usize, creases: &Creases, pins_corners: bool) -> Self {
        let (edges, edge_of) = edges(polygons, ids, creases);
        let (first_face, first_edge) = (vertices, vertices + polygons.sizes.len());
        let hubs = hubs(polygons, ids, vertices, creases, &edges);
        let rules: Vec<[f32; 3]> = hubs.iter().map(|hub| hub.rules(pins_corners)).collect();
        // A smooth vertex with n edges takes 1/n² of each neighbour and of each face's point, and keeps the rest.
        let share = |vertex: usize| rules[vertex][0] / (hubs[vertex].edges.max(1) as f32).powi(2);
        let (mut from_vertices, mut from_faces, mut corners) = (Vec::new(), Vec::new(), Vec::new());
        let term = |point: usize, source: usize, weight: f32| (point as u32, source as u32, weight);

        for (face, [before, corner, _]) in walk(polygons) {
            let (vertex, middle) = (ids[corner] as usize, first_face + face);
            from_vertices.push(term(middle, vertex, 1.0 / polygons.sizes[face] as f32));
            from_faces.push(term(vertex, middle, share(vertex)));
            let quad = [vertex, first_edge + edge_of[corner], middle, first_edge + edge_of[before]];
            corners.extend(quad.map(|point| point as u32));
        }
        for (index, edge) in edges.iter().enumerate() {
            let of_each_face = 0.25 * (1.0 - edge.sharpness.min(1.0));
            for side in 0..2 {
                let (end, other) = (edge.ends[side], edge.ends[1 - side]);
                from_vertices.push(term(first_edge + index, end, 0.5 - of_each_face));
                from_faces.push(term(first_edge + index, first_face + edge.faces[side], of_each_face));
                let along_crease = if edge.sharpness > 0.0 { rules[end][1] / 8.0 } else { 0.0 };
                from_vertices.push(term(end, other, share(end) + along_crease));
            }
        }
        for (vertex, hub) in hubs.iter().enumerate() {
            let given = share(vertex) * (hub.edges + hub.faces) as f32 + rules[vertex][1] / 4.0;
            from_vertices.push(term(vertex, vertex, 1.0 - given));
        }
        from_vertices.retain(|term| term.2 != 0.0);
        from_faces.retain(|term| term.2 != 0.0);
        Self { points: first_edge + edges.len(), from_vertices, from_faces, corners }
    }

    fn mix<T: Copy + Default + AddAssign + Mul<f32, Output = T>>(&self, old: &[T]) -> Vec<T> {
        self.mix_with(old, |sum, value, weight| *sum += *value * weight)
    }

    fn mix_joints(&self, old: &[Vec<(u16, f32)>]) -> Vec<Vec<(u16, f32)>> {
        let mut mixed = self.mix_with(old, |sum, joints, share| {
            for &(joint, weight) in joints {
                match sum.iter_mut().find(|(known, _)| *known == joint) {
                    Some((_, total)) => *total += weight * share,
                    None => sum.push((joint, weight * share)),
                }
            }
        });
        mixed.iter_mut().for_each(keep_strongest);
        mixed
    }

    fn mix_with<T: Clone + Default>(&self, old: &[T], add: impl Fn(&mut T, &T, f32)) -> Vec<T> {
        let mut new = vec![T::default(); self.points];
        for &(point, vertex, weight) in &self.from_vertices {
            if let Some(value) = old.get(vertex as usize) {
                add(&mut new[point as usize], value, weight);
            }
        }
        for &(point, middle, weight) in &self.from_faces {
            let middle = new[middle as usize].clone();
            add(&mut new[point as usize], &middle, weight);
        }
        new
    }
}

/// The edges, and the one that leaves each corner.
fn edges(polygons: &Polygons, ids: &[u32], creases: &Creases) -> (Vec<Edge>, Vec<usize>) {
    let steps: Vec<_> = walk(polygons).collect();
    let ends = |step: usize| {
        let (_, [_, corner, after]) = steps[step];
        [ids[corner].min(ids[after]), ids[corner].max(ids[after])]
    };
    let welded = Welded::new(steps.len(), ends);
    let mut edges = welded.gather(|step| Edge { ends: ends(step).map(|end| end as usize), ..Edge::default() });
    let mut edge_of = vec![0; ids.len()];
    for (&(face, [_, corner, _]), &id) in steps.iter().zip(&welded.ids) {
        let edge = &mut edges[id as usize];
        edge.faces[edge.face_count.min(1)] = face;
        edge.face_count += 1;
        edge.sharpness = edge.sharpness.max(creases.edges[corner]);
        edge_of[corner] = id as usize;
    }
    // A border is a crease, and so is an edge where more than two faces meet.
    edges.iter_mut().filter(|edge| edge.face_count != 2).for_each(|edge| edge.sharpness = FOR_EVER);
    (edges, edge_of)
}

fn hubs(polygons: &Polygons, ids: &[u32], vertices: usize, creases: &Creases, edges: &[Edge]) -> Vec<Hub> {
    let mut hubs = vec![Hub::default(); vertices];
    for (_, [_, corner, _]) in walk(polygons) {
        let hub = &mut hubs[ids[corner] as usize];
        hub.faces += 1;
        hub.tip = hub.tip.max(creases.tips[corner]);
    }
    for edge in edges {
        for end in edge.ends {
            hubs[end].edges += 1;
            hubs[end].sharp_edges += u32::from(edge.sharpness > 0.0);
            hubs[end].sharpness_sum += edge.sharpness;
        }
    }
    hubs
}
