//! Universal Scene Description: `layer` parses files, `stage` composes them, and the rest reads the schemas.

mod binding;
mod files;
mod gprim;
mod instancer;
mod layer;
mod material;
mod mesh;
mod optics;
mod primvar;
mod shapes;
mod skeleton;
mod stage;
mod transform;
mod walk;

use crate::assembly::Assembly;
use crate::{Context, ImportError, UpAxis};
use files::Files;
use layer::Value;
use rimlight_scene::Scene;
use stage::Stage;
use std::path::Path;

pub fn read(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let mut assembly = Assembly::new(path, context);
    translate(bytes, &mut assembly)?;
    assembly.finish()
}

fn translate(bytes: Vec<u8>, assembly: &mut Assembly) -> Result<(), ImportError> {
    let mut files = Files::new(assembly.context);
    let stack = files.root(assembly.path, bytes)?;
    let stage = Stage::open(&stack, &mut files, assembly.context)?;
    let metres = stage.root.field("metersPerUnit").and_then(Value::number).unwrap_or(0.01);
    let up = if stage.root.field("upAxis").and_then(Value::word) == Some("Z") { UpAxis::Z } else { UpAxis::Y };
    let root = assembly.add_root(metres, up)?;
    walk::read(&stage, root, &mut files, assembly)
}
