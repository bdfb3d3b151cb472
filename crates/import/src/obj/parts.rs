//! Sorts the elements into nodes and parts, and makes their meshes.

use super::elements::{Corner, Event, NONE};
use super::vertices::Vertices;
use crate::sides::Outline;
use glam::Vec3;
use rimlight_scene::{MeshData, Normals, Topology, Welded};
use std::collections::{HashMap, HashSet};

/// The elements of one kind that have the same node and material.
pub struct Batch<'a> {
    pub node: &'a str,
    pub material: &'a str,
    pub topology: Topology,
    corners: Vec<Corner>,
    /// The smoothing group of each triangle.
    groups: Vec<u32>,
    /// That of each triangle's face.
    pub outlines: Vec<Outline>,
}

pub fn batches(events: Vec<Event>) -> Vec<Batch> {
    let by_group = splits_by_group(&events);
    let (mut node, mut material, mut smoothing) = ("", "", Normals::CREASED);
    let (mut batches, mut known) = (Vec::new(), HashMap::new());
    for event in events {
        match event {
            Event::Object(name) if !by_group => node = name,
            Event::Group(name) if by_group => node = name,
            Event::Material(name) => material = name,
            Event::Smoothing(group) => smoothing = group,
            Event::Corners(topology, corners, outlines) if !corners.is_empty() => {
                let index = *known.entry((node, material, topology.corners())).or_insert_with(|| {
                    let (corners, groups, outlines) = Default::default();
                    batches.push(Batch { node, material, topology, corners, groups, outlines });
                    batches.len() - 1
                });
                let batch = &mut batches[index];
                batch.corners.extend(corners);
                batch.outlines.extend(outlines);
                if topology == Topology::Triangles {
                    batch.groups.resize(batch.corners.len() / 3, smoothing);
                }
            }
            _ => {}
        }
    }
    batches
}

/// Some exporters name their objects with `o`, and others with `g`.
fn splits_by_group(events: &[Event]) -> bool {
    let (mut objects, mut groups) = (HashSet::new(), HashSet::new());
    for event in events {
        match event {
            Event::Object(name) => objects.insert(name),
            Event::Group(name) => groups.insert(name),
            _ => false,
        };
    }
    objects.len() < 2 && groups.len() > objects.len()
}

/// Makes normals for the triangles that lack any. It takes all batches at once, so that no edge shows between them.
pub fn add_normals(batches: &mut [Batch], vertices: &mut Vertices) {
    let triangles =
        batches.iter_mut().flat_map(|batch| batch.corners.as_chunks_mut::<3>().0.iter_mut().zip(&batch.groups));
    let (lacking, groups): (Vec<_>, Vec<u32>) =
        triangles.filter(|(corners, _)| corners.iter().any(|corner| corner[2] == NONE)).unzip();
    if lacking.is_empty() {
        return;
    }
    let mut indices: Vec<u32> = lacking.iter().flat_map(|corners| corners.map(|corner| corner[0])).collect();
    let made =
        Normals::new(&vertices.positions, &mut indices, MeshData::new(Vec::new(), Vec::new()).crease_angle, &groups);
    for (corner, index) in lacking.into_iter().flatten().zip(indices) {
        corner[2] = vertices.normals.len() as u32 + index;
    }
    vertices.normals.extend(made.normals);
}

impl Batch<'_> {
    /// A file with nothing but vertices is a cloud of points.
    pub fn cloud(vertices: &Vertices) -> Self {
        let has_normals = vertices.normals.len() == vertices.positions.len() && !vertices.normals.contains(&Vec3::ZERO);
        let corners =
            (0..vertices.positions.len() as u32).map(|at| [at, NONE, if has_normals { at } else { NONE }]).collect();
        Self { node: "", material: "", topology: Topology::Points, corners, groups: Vec::new(), outlines: Vec::new() }
    }

    pub fn triangles(&self) -> usize {
        self.groups.len()
    }

    pub fn mesh_data(&self, vertices: &Vertices) -> MeshData {
        let corners = &self.corners;
        let welded = Welded::new(corners.len(), |corner| corners[corner]);
        let index = |corner: usize, kind: usize| corners[corner][kind] as usize;
        let mut data = MeshData::new(welded.gather(|corner| vertices.positions[index(corner, 0)]), Vec::new());
        if !vertices.colors.is_empty() {
            data.colors = welded.gather(|corner| vertices.colors[index(corner, 0)]);
        }
        if data.colors.iter().all(|color| color.min_element() == 1.0) {
            data.colors = Vec::new();
        }
        if corners.iter().any(|corner| corner[1] != NONE) {
            data.uvs[0] = welded.gather(|corner| vertices.uvs.get(index(corner, 1)).copied().unwrap_or_default());
        }
        if corners.iter().all(|corner| corner[2] != NONE) {
            data.normals = welded.gather(|corner| vertices.normals[index(corner, 2)]);
        }
        (data.topology, data.indices) = (self.topology, welded.ids);
        data
    }
}
