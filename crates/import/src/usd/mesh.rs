//! The faces of a `Mesh`, and its creases.

use super::primvar::Primvar;
use super::stage::Prim;
use crate::assembly::{Creases, NONE, Polygons};
use std::collections::HashMap;

/// Material slot 0 is the mesh's own, and those after it are the subsets'.
pub fn polygons(prim: Prim, subsets: &[Prim]) -> Result<Polygons, String> {
    let unsigned = |name| prim.ints(name).iter().map(|&number| number as u32).collect::<Vec<_>>();
    let (sizes, corners) = (unsigned("faceVertexCounts"), unsigned("faceVertexIndices"));
    let mut polygons = Polygons { positions: prim.vectors("points"), sizes, corners, ..Polygons::default() };
    // Animated points in value clips leave faces with nothing to stand on.
    if polygons.positions.is_empty() {
        return Ok(Polygons::default());
    }
    polygons.check()?;
    let lists =
        (1..).zip(subsets.iter().map(|subset| subset.ints("indices"))).chain([(NONE, prim.ints("holeIndices"))]);
    for (slot, faces) in lists.filter(|(_, faces)| !faces.is_empty()) {
        polygons.slots.resize(polygons.sizes.len(), 0);
        for &face in faces {
            if let Some(own) = polygons.slots.get_mut(face as usize) {
                *own = slot;
            }
        }
    }
    let normals = Primvar::of(prim, "normals").or(Primvar::attribute(prim, "normals", "vertex"));
    match prim.word("subdivisionScheme") {
        Some("none" | "bilinear") => {}
        // Subdivision is the default, but an exporter that writes normals and no scheme means polygons.
        None if normals.is_some() => {}
        _ => polygons.creases = Some(Creases::default()),
    }
    if let Some(normals) = normals.filter(|_| polygons.creases.is_none()) {
        polygons.normals = normals.on(&polygons, glam::Vec3::from);
    }
    Ok(polygons)
}

/// The last step, once all attributes are in the file's order of corners.
pub fn finish(prim: Prim, polygons: &mut Polygons) {
    if prim.word("orientation") == Some("leftHanded") {
        polygons.turn_over();
    }
    if polygons.creases.is_some() {
        polygons.creases = Some(creases(prim, polygons));
    }
}

fn creases(prim: Prim, polygons: &Polygons) -> Creases {
    let floats = |name| prim.attribute(name).map(|attribute| attribute.floats()).unwrap_or_default();
    let (lengths, sharpnesses) = (prim.ints("creaseLengths"), floats("creaseSharpnesses"));
    let (mut vertices, mut edges, mut count) = (prim.ints("creaseIndices"), HashMap::new(), 0);
    for (crease, &length) in lengths.iter().enumerate() {
        for pair in vertices.split_off(..length as usize).unwrap_or_default().windows(2) {
            // There is a sharpness for each crease, or else for each edge.
            let sharpness = sharpnesses.get(if sharpnesses.len() == lengths.len() { crease } else { count });
            edges.insert([pair[0].min(pair[1]) as u32, pair[0].max(pair[1]) as u32], sharpness.copied().unwrap_or(0.0));
            count += 1;
        }
    }
    let tips: HashMap<u32, f32> = prim
        .ints("cornerIndices")
        .iter()
        .map(|&vertex| vertex as u32)
        .zip(floats("cornerSharpnesses").iter().copied())
        .collect();

    let pins_corners = !matches!(prim.word("interpolateBoundary"), Some("edgeOnly" | "none"));
    let mut creases = Creases { pins_corners, ..Creases::default() };
    for face in polygons.faces().filter(|_| !edges.is_empty() || !tips.is_empty()) {
        let corners = &polygons.corners[face];
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            creases.edges.push(edges.get(&[from.min(to), from.max(to)]).map_or(0.0, |sharpness| sharpness.max(0.0)));
            creases.tips.push(tips.get(&from).map_or(0.0, |sharpness| sharpness.max(0.0)));
        }
    }
    creases
}
