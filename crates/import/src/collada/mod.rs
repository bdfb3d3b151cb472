//! Collada 1.4 and 1.5, with the common profile of materials.

mod animation;
mod controller;
mod document;
mod geometry;
mod material;
mod nodes;
mod optics;
mod transform;

use crate::assembly::Assembly;
use crate::words::{self, Text};
use crate::{Context, ImportError, UpAxis, text};
use document::{Document, Element};
use rimlight_scene::Scene;
use std::path::Path;

pub fn read(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let mut assembly = Assembly::new(path, context);
    translate(Text { path, all: &text::decode(&bytes) }, &mut assembly)?;
    drop(bytes);
    assembly.finish()
}

fn translate(text: Text, assembly: &mut Assembly) -> Result<(), ImportError> {
    let root = Element::parse(text)?;
    let document = Document::new(text, &root);
    let asset = |name| root.child("asset")?.child(name);
    let metres = match asset("unit").and_then(|unit| unit.tag.get("meter")) {
        Some(word) => words::number(word).ok_or_else(|| text.error(word, format!("{word:?} is not a number")))?,
        None => 1.0,
    };
    let up = match asset("up_axis").map(|up| up.text.trim().to_ascii_uppercase()).as_deref() {
        Some("X_UP") => UpAxis::X,
        Some("Z_UP") => UpAxis::Z,
        _ => UpAxis::Y,
    };
    let top = assembly.add_root(metres, up)?;
    let chosen = root.child("scene").and_then(|scene| scene.child("instance_visual_scene")?.tag.get("url"));
    let Some(scene) = chosen.and_then(|url| document.get("visual_scene", url)).or(root.find("visual_scene")) else {
        return Ok(());
    };
    let placed = nodes::read(&document, scene, top, assembly)?;
    animation::read(&document, &placed, assembly)
}
