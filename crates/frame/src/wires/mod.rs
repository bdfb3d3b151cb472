//! The wireframe and the outlines: the meshes' edges as ribbons of a width in pixels.
//!
//! They are one blended draw among the markers. So they are the same in every quality, objects hide them, and they
//! take no part in the light or the passes.

mod edges;
mod ribbon;

use crate::draws::DrawList;
use crate::kept::Kept;
use crate::{Draw, Role, View, markers};
use edges::Edge;
use glam::Vec3;
use rayon::prelude::*;
use ribbon::{Ribbon, Ribbons};
use rimlight_scene::{SceneError, Settings};
use std::sync::Arc;

/// Of the objects in view. Their wires take about 200 bytes each.
const MOST_TRIANGLES: usize = 20_000_000;
/// How far an outline reaches into its object, in pixels, so that no gap shows between them.
const OVERLAP: f32 = 0.25;

/// By the id of a mesh at rest.
pub(crate) type EdgeLists = Kept<u64, Arc<[Edge]>>;

/// Adds the draw, if there is anything to draw, and returns its index. `exposure` is a factor.
pub(crate) fn add(
    list: &mut DrawList,
    visible: &[u32],
    settings: &Settings,
    view: &View,
    exposure: f32,
    kept: &mut EdgeLists,
) -> Result<Option<u32>, SceneError> {
    if settings.wireframe == 0.0 && settings.outline == 0.0 {
        return Ok(None);
    }
    let objects = visible.iter().map(|&draw| &list.draws[draw as usize]).filter(|draw| draw.role == Role::Object);
    let triangles: usize = objects.clone().map(|draw| draw.mesh.triangles()).sum();
    if triangles > MOST_TRIANGLES {
        let cause = format!("wireframe and outline take at most {MOST_TRIANGLES} triangles in view, not {triangles}");
        return Err(SceneError::Value { place: "settings".into(), cause });
    }
    let edges_of = |draw: &Draw| kept.get(draw.mesh.at_rest().id(), || edges::of(draw.mesh.at_rest().data()).into());
    let edges: Vec<Arc<[Edge]>> = objects.clone().map(edges_of).collect();
    let crease_cosine =
        if settings.outline_angle < 180.0 { libm::cosf(settings.outline_angle.to_radians()) } else { -2.0 };
    let objects: Vec<&Draw> = objects.collect();
    let parts = objects.par_iter().zip(&edges).flat_map(|(&draw, edges)| {
        let view_from_object = view.view_from_object(&draw.world);
        let points: Vec<Vec3> =
            draw.mesh.data().positions.iter().map(|&point| view_from_object.transform_point3(point)).collect();
        let pen = Pen { settings, view, crease_cosine, draw, shows_backs: list.material_of(draw).is_double_sided };
        edges.par_chunks(4096).map(move |edges| {
            let mut ribbons = Ribbons::default();
            edges.iter().filter_map(|edge| pen.ribbon(edge, &points)).for_each(|ribbon| ribbons.add(&ribbon, view));
            ribbons
        })
    });
    let data = Ribbons::joined(parts.collect());
    Ok(markers::add_overlay(list, data, settings.wire_color / exposure, view))
}

/// Decides which edges of a draw get a line, and how wide.
struct Pen<'a> {
    settings: &'a Settings,
    view: &'a View,
    /// Faces whose normals have less than this meet in a crease.
    crease_cosine: f32,
    draw: &'a Draw,
    shows_backs: bool,
}

impl Pen<'_> {
    /// `points` are the mesh's vertices in view space.
    fn ribbon(&self, edge: &Edge, points: &[Vec3]) -> Option<Ribbon> {
        let ends @ [start, end] = edge.ends.map(|vertex| points[vertex as usize]);
        let sight = if self.view.perspective { start } else { Vec3::NEG_Z };
        // As if each face ran from the start to the end. Such a normal faces the eye if its face is on the left.
        let normals = edge.faces.map(|face| face.map(|face| (end - start).cross(points[face.apex as usize] - start)));
        let is_left = normals.map(|normal| normal.map(|normal| normal.dot(sight) < 0.0));
        let is_front = |face: usize| {
            edge.faces[face]
                .zip(is_left[face])
                .is_some_and(|(face, is_left)| (is_left == face.runs_forward) != self.draw.mirrored)
        };
        let is_seen = [0, 1].map(|face| edge.faces[face].is_some() && (self.shows_backs || is_front(face)));
        if is_seen == [false; 2] {
            return None;
        }
        let (is_border, is_silhouette) = (is_left[1].is_none(), is_left[0] == is_left[1]);
        let is_crease = || {
            let [first, second] = normals.map(|normal| normal.and_then(Vec3::try_normalize));
            first.zip(second).is_some_and(|(first, second)| -first.dot(second) < self.crease_cosine)
        };
        let (wire, outline) = (0.5 * self.settings.wireframe, 0.5 * self.settings.outline);
        let mut widths = [wire; 2];
        if outline > wire && (is_border || is_crease()) {
            widths = [outline; 2];
        } else if outline > wire && is_silhouette {
            // A round object would hide the inner half of the line, so all of it lies outside.
            let inner = usize::from(is_left[0] != Some(true));
            widths[inner] = wire.max(OVERLAP.min(outline));
            widths[1 - inner] = 2.0 * outline - widths[inner];
        }
        let beside = |left: bool| {
            (0..2).find(|&face| is_seen[face] && is_left[face] == Some(left)).and_then(|face| normals[face])
        };
        (widths != [0.0; 2]).then(|| Ribbon { ends, widths, faces: [beside(true), beside(false)] })
    }
}
