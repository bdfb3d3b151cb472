//! Frames on devices that have WebGPU's default limits, or less.

use super::variants::layered;
use super::{plan, scene_of};
use crate::{GpuBackend, GpuError};
use rimlight_frame::Pixels;
use rimlight_scene::{Background, ColorSpace, Light, Material, Mesh, Node, Scene, Shading, Slot, Texture};
use wgpu::Limits;

fn backend(required_limits: Limits) -> Option<GpuBackend> {
    super::gpu()?;
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    Some(GpuBackend::with_device(device, queue))
}

fn draw(backend: &mut GpuBackend, scene: &Scene) -> crate::Result<Pixels> {
    let mut pixels = Pixels::default();
    backend.draw(&plan(scene), &mut pixels).map(|()| pixels)
}

fn middle(pixels: &Pixels) -> &[u8] {
    let [width, height] = pixels.size.map(|side| side as usize);
    &pixels.color[(height / 2 * width + width / 2) * 4..][..4]
}

#[test]
fn default_limits_hold_every_pass_and_eleven_textures() {
    let Some(mut backend) = backend(Limits::default()) else { return };
    let lit = |material| {
        let mut scene = scene_of(Mesh::sphere(), material);
        scene.add(Light::sun([-1.0, -1.0, -1.0]));
        scene.environment = Some(rimlight_environment::Environment::color([0.5; 3]));
        (scene.ground, scene.settings.passes.id, scene.settings.passes.linear) = (true, true, true);
        scene
    };
    let refusal = draw(&mut backend, &lit(layered(12))).unwrap_err().to_string();
    assert!(refusal.contains("12 different textures") && refusal.contains("limit of 11"), "{refusal}");
    let pixels = draw(&mut backend, &lit(layered(11))).unwrap();
    assert!(pixels.id.contains(&1) && middle(&pixels)[2] > 50);
}

#[test]
fn a_mesh_and_a_picture_over_the_buffer_limit_are_split() {
    let small = Limits { max_buffer_size: 8192, ..Limits::default() };
    let (Some(mut tight), Some(mut roomy)) = (backend(small), backend(Limits::default())) else { return };
    let mut scene = scene_of(Mesh::sphere(), Material::default());
    (scene.settings.size, scene.settings.show) = ([100, 90], rimlight_scene::Show::Normals);
    assert!(size_of_val(&Mesh::sphere().data().positions[..]) > 8192);
    assert!(draw(&mut tight, &scene).unwrap().color == draw(&mut roomy, &scene).unwrap().color);
}

#[test]
fn a_large_texture_loses_its_first_mips_and_a_large_picture_is_refused() {
    let Some(mut backend) = backend(Limits { max_texture_dimension_2d: 64, ..Limits::default() }) else { return };
    let texture = Texture::from_rgba(300, 2, &[0, 200, 0, 255].repeat(600), ColorSpace::Srgb).unwrap();
    let mut scene = scene_of(Mesh::cube(), Material::new(Shading::Unlit, [1.0; 3]).with_map(Slot::Color, texture));
    scene.settings.tone_map = rimlight_scene::ToneMap::None;
    assert_eq!(middle(&draw(&mut backend, &scene).unwrap()), [0, 200, 0, 255]);
    scene.settings.size = [65, 8];
    assert!(matches!(draw(&mut backend, &scene), Err(GpuError::Limit { limit: 64, .. })));
}

#[test]
fn a_lost_device_is_an_error() {
    let Some(mut backend) = backend(Limits::default()) else { return };
    let scene = scene_of(Mesh::cube(), Material::new(Shading::Unlit, [1.0; 3]));
    draw(&mut backend, &scene).unwrap();
    backend.gpu.device.destroy();
    for _ in 0..2 {
        assert!(matches!(draw(&mut backend, &scene), Err(GpuError::Device(_))));
    }
}

#[test]
fn kept_shadow_maps_give_the_picture_of_fresh_ones() {
    let (Some(mut kept), Some(mut fresh)) = (backend(Limits::default()), backend(Limits::default())) else { return };
    let mut scene = scene_of(Mesh::sphere(), Material::default());
    scene.add(Node::mesh(Mesh::plane(), Material::default()).with_scale([4.0; 3]).with_position([0.0, -1.0, 0.0]));
    scene.add(Light::sun([1.0, -1.0, 0.0]));
    let moving = scene.add(Light::sun([0.0, -1.0, 1.0]));
    scene.background = Background::Transparent;
    let before = draw(&mut kept, &scene).unwrap().color;
    scene[moving].light = Some(Light::sun([-1.0, -1.0, -0.5]));
    // More frames than the ring has buffers.
    let after: Vec<_> = (0..5).map(|_| draw(&mut kept, &scene).unwrap().color).collect();
    let expected = draw(&mut fresh, &scene).unwrap().color;
    assert!(before != expected && after.iter().all(|picture| *picture == expected));
}
