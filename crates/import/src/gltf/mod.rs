//! glTF 2.0, as .gltf or .glb. Only what the chosen scene uses is read.

mod accessor;
mod animation;
mod components;
mod container;
mod document;
mod draco;
mod extensions;
mod json;
mod material;
mod mesh;
mod nodes;
mod parts;
mod pointer;
mod pointer_table;
mod textures;
mod tree;
mod write;

pub use pointer::driver_named;
pub use write::glb_of;

use crate::{Context, ImportError};
use document::Document;
use json::Checked;
use rimlight_scene::Scene;
use std::path::Path;

pub(crate) fn read(path: &Path, bytes: &[u8], context: &Context) -> Result<Scene, ImportError> {
    let (root, binary) = container::open(path, bytes)?;
    let scene = Document::new(path, &root, binary, context).and_then(|document| scene(&document));
    scene.map_err(|fault| fault.into_error(path, &root))
}

fn scene(document: &Document) -> Checked<Scene> {
    extensions::check(document)?;
    let tree = tree::Tree::of(document)?;
    let parts = parts::read(document, &tree)?;
    let (mut scene, ids) = nodes::read(document, &tree, &parts)?;
    scene.clips = animation::read(document, &ids, &parts, &mut scene)?;
    if scene.nodes().all(|(_, node)| node.parts.is_empty() && node.light.is_none()) {
        document.warn("its scene holds nothing to draw");
    }
    Ok(scene)
}
