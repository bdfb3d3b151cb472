//! Tests of the shaders, and of what a device's limits and failures do to a frame.

mod custom;
mod embedding;
mod layouts;
mod limits;
mod twins;
mod variants;

pub(crate) use layouts::{Layout, layout};

use crate::Gpu;
use crate::shader::{Lighting, Look, MeshProgram, Stage, Wiring};
use rimlight_frame::{Plan, Planner};
use rimlight_scene::{Material, Mesh, Node, Scene};
use std::sync::Arc;

/// A device, or `None` where there is no adapter and none is required.
fn gpu() -> Option<Gpu> {
    let is_required = std::env::var("RIMLIGHT_REQUIRE_GPU").is_ok_and(|value| value == "1");
    let skip = |cause: &_| if is_required { panic!("{cause}") } else { eprintln!("skipped: {cause}") };
    Gpu::open(true).inspect_err(skip).ok()
}

fn scene_of(mesh: Mesh, material: Material) -> Scene {
    let mut scene = Scene::new();
    scene.add(Node::mesh(mesh, material));
    scene.settings.size = [48, 32];
    scene
}

fn plan(scene: &Scene) -> Plan {
    Planner::new().plan(scene).unwrap()
}

/// The shader of a material on a mesh that has every vertex stream.
fn wgsl_of(material: Material, stage: Stage, lighting: Lighting) -> crate::Result<String> {
    let planned = plan(&scene_of(Mesh::cube(), material)).materials.remove(0);
    let look = Arc::new(Look::new(&planned, &Wiring::new(&planned))?);
    MeshProgram::new(stage, &look, lighting, 0b11_1111, false).wgsl()
}
