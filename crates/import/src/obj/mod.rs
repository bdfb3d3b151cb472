//! Wavefront OBJ with its MTL files.

mod elements;
mod library;
mod maps;
mod material;
mod parts;
mod statement;
mod vertices;

use crate::plain_model::Sided;
use crate::sides::Twins;
use crate::words::{Text, each_in_parallel};
use crate::{Context, ImportError, limits, plain_model, text};
use elements::{Elements, Event};
use parts::Batch;
use rayon::prelude::*;
use rimlight_scene::{Node, Scene};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;
use vertices::Vertices;

pub fn read(path: &Path, bytes: &[u8], context: &Context) -> Result<Scene, ImportError> {
    let text = Text { path, all: &text::decode(bytes) };
    // Whether a line is continued shows only on the whole of it, so a piece ends after the next whole line.
    let pieces = text.pieces(|rest| rest.find('\n').map(|end| end + 1 + statement::line_length(&rest[end + 1..])));
    let (mut vertices, before) = Vertices::read(&pieces, text)?;
    let read = each_in_parallel(pieces.par_iter().zip(before), |(piece, before)| {
        Elements::read(piece, before, &vertices, text)
    })?;

    let mut noted = BTreeSet::new();
    for &(flaw, place) in read.iter().flat_map(|elements| &elements.flaws).filter(|(flaw, _)| noted.insert(*flaw)) {
        context.warn_of(text.error(place, flaw));
    }
    let events: Vec<Event> = read.into_iter().flat_map(|elements| elements.events).collect();
    let libraries: Vec<&str> =
        events.iter().filter_map(|event| if let Event::Library(name) = event { Some(*name) } else { None }).collect();
    let mut batches = parts::batches(events);
    if batches.is_empty() {
        batches.push(Batch::cloud(&vertices));
    }
    let fail = |cause| ImportError::new(path, cause);
    limits::TRIANGLES.check(batches.iter().map(Batch::triangles).sum::<usize>()).map_err(fail)?;
    limits::NODES.check(batches.len()).map_err(fail)?;

    let used: BTreeSet<&str> = batches.iter().map(|batch| batch.material).filter(|name| !name.is_empty()).collect();
    let has_faces = batches.iter().any(|batch| batch.triangles() > 0);
    let (materials, meshes) = rayon::join(
        || {
            if used.is_empty() && has_faces {
                library::only_material(path, &libraries, context)
            } else {
                library::materials(path, &libraries, &used, context)
            }
        },
        || meshes(&mut batches, &mut vertices, path),
    );
    let (materials, mut nodes, mut known) = (materials?, Vec::new(), HashMap::new());
    for (batch, mesh) in batches.iter().zip(meshes?) {
        let index = *known.entry(batch.node).or_insert_with(|| {
            nodes.push((batch.node, Vec::new()));
            nodes.len() - 1
        });
        let material = materials.get(batch.material).cloned().unwrap_or_else(|| {
            let mut plain = plain_model::material(mesh.colors());
            plain.name = batch.material.into();
            Arc::new(plain)
        });
        nodes[index].1.push((mesh, material));
    }
    let nodes = nodes.into_iter().map(|(name, faces)| {
        let mut node = Node::default().with_name(name);
        node.parts = plain_model::parts(faces);
        node
    });
    Ok(plain_model::scene(nodes, vertices.origin, path))
}

fn meshes(batches: &mut [Batch], vertices: &mut Vertices, path: &Path) -> Result<Vec<Sided>, ImportError> {
    parts::add_normals(batches, vertices);
    let twins = Twins::among(batches.iter().flat_map(|batch| &batch.outlines));
    each_in_parallel(&*batches, |batch| Sided::new(batch.mesh_data(vertices), &batch.outlines, &twins, path))
}
