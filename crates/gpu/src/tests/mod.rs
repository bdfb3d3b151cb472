//! Tests of the shaders, and of what a device's limits and failures do to a frame.

mod custom;
mod embedding;
mod faults;
mod layouts;
mod limits;
mod pieces;
mod traced;
mod traced_twins;
mod translation;
mod twins;
mod variants;

pub(crate) use layouts::{Layout, layout};

use crate::resources::room_for_maps;
use crate::shader::{Lighting, Look, MeshProgram, Stage, Wiring};
use crate::{Detail, Gpu, GpuBackend};
use rimlight_frame::{Pixels, Plan, PlannedMaterial, Planner};
use rimlight_scene::{Material, Mesh, Node, Scene};
use std::sync::Arc;

/// A device, or `None` where there is no adapter and none is required.
fn gpu() -> Option<Gpu> {
    let is_required = std::env::var("RIMLIGHT_REQUIRE_GPU").is_ok_and(|value| value == "1");
    let skip = |cause: &_| if is_required { panic!("{cause}") } else { eprintln!("skipped: {cause}") };
    Gpu::open(true).inspect_err(skip).ok()
}

/// On a device of the caller's with these limits.
fn backend(required_limits: wgpu::Limits) -> Option<GpuBackend> {
    gpu()?;
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    Some(GpuBackend::with_device(device, queue))
}

/// A frame and the back end's warnings.
fn draw_with(backend: &mut GpuBackend, scene: &Scene, detail: Detail) -> crate::Result<(Pixels, Vec<String>)> {
    let mut pixels = Pixels::default();
    backend.stop_tracing();
    backend.draw(&plan(scene), 1.0, &mut pixels, detail).map(|warnings| (pixels, warnings))
}

/// A frame that has all its detail.
#[track_caller]
fn draw(backend: &mut GpuBackend, scene: &Scene) -> Pixels {
    let (pixels, warnings) = draw_with(backend, scene, Detail::Full).unwrap();
    assert_eq!(warnings, [""; 0]);
    pixels
}

/// How many a device has had, with the one that this adds.
fn submissions(gpu: &Gpu) -> u64 {
    format!("{:?}", gpu.submit(None)).replace(|letter: char| !letter.is_ascii_digit(), "").parse().unwrap()
}

fn middle(pixels: &Pixels) -> &[u8] {
    let [width, height] = pixels.size.map(|side| side as usize);
    &pixels.color[(height / 2 * width + width / 2) * 4..][..4]
}

/// The share of the pixels in which two pictures differ by more than some levels.
fn share_apart(one: &Pixels, other: &Pixels, levels: u8) -> f32 {
    assert_eq!(one.size, other.size);
    let pairs = one.color.chunks(4).zip(other.color.chunks(4));
    let apart = pairs.filter(|(a, b)| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > levels));
    apart.count() as f32 / (one.color.len() / 4) as f32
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

/// The program of a material on a mesh that has every vertex stream, within WebGPU's default limits.
fn program_of(material: Material, stage: Stage, lighting: Lighting) -> crate::Result<MeshProgram> {
    program_of_planned(&plan(&scene_of(Mesh::cube(), material)).materials[0], stage, lighting)
}

fn program_of_planned(planned: &PlannedMaterial, stage: Stage, lighting: Lighting) -> crate::Result<MeshProgram> {
    let wiring = Wiring::new(planned, room_for_maps(&wgpu::Limits::default()), u32::MAX);
    Ok(MeshProgram::new(stage, &Arc::new(Look::new(planned, &wiring)?), lighting, 0b11_1111, false))
}

fn wgsl_of(material: Material, stage: Stage, lighting: Lighting) -> crate::Result<String> {
    program_of(material, stage, lighting)?.wgsl()
}
