//! The tracer's shaders, and what a device's limits and failures do to a traced picture.

use super::faults::lose_device;
use super::variants::layered;
use super::{backend, draw, draw_with, middle, plan, scene_of, translation};
use crate::shader::trace::{for_film, for_paths};
use crate::{Detail, Gpu, GpuBackend, GpuError};
use glam::Vec3;
use rimlight_environment::Environment;
use rimlight_frame::Pixels;
use rimlight_scene::{
    AlphaMode, ColorSpace, Light, Material, Mesh, Node, Profile, Quality, Scene, Shading, Slot, Texture,
};
use rimlight_simd::SimdLevel;
use rimlight_trace::{Course, WorldMaker};
use wgpu::Limits;

pub fn noise(side: u32, space: ColorSpace) -> Texture {
    let byte = |at: u32| (at.wrapping_mul(at).wrapping_mul(0x9e37_79b9) >> 25) as u8 + 100;
    Texture::from_rgba(side, side, &(0..4 * side * side).map(byte).collect::<Vec<_>>(), space).unwrap()
}

/// Balls in a row with every kind of material, under every kind of light.
pub fn everything() -> Scene {
    let changed = |mut material: Material, change: fn(&mut Material)| {
        change(&mut material);
        material
    };
    let rough = || Material::pbr([0.8, 0.5, 0.2], 0.3, 0.4);
    let mapped = rough().with_map(Slot::Color, noise(16, ColorSpace::Srgb));
    let materials = [
        changed(layered(3), |it| it.roughness = 0.7),
        mapped.clone().with_map(Slot::Normal, noise(8, ColorSpace::Linear)),
        changed(mapped.clone(), |it| it.alpha_mode = AlphaMode::Mask),
        changed(mapped.with_map(Slot::Emissive, noise(4, ColorSpace::Srgb)), |it| it.emissive = Vec3::ONE),
        changed(rough(), |it| (it.transmission, it.diffuse_transmission) = (0.6, 0.5)),
        changed(Material::pbr([0.9; 3], 0.0, 0.0), |it| (it.transmission, it.thickness, it.ior) = (1.0, 1.0, 1.7)),
        changed(rough(), |it| it.specular = 0.0),
        Material::new(Shading::Phong, [0.2, 0.4, 0.6]),
        Material::new(Shading::Mirror, [0.9, 0.8, 0.7]),
    ];
    let mut scene = Scene::new();
    for (material, nth) in materials.into_iter().zip(0..) {
        let scale = [if nth % 2 == 0 { 0.9 } else { -0.9 }, 0.7, 0.8];
        scene.add(
            Node::mesh(Mesh::sphere(), material).with_position([2.0 * nth as f32 - 8.0, 0.0, 0.0]).with_scale(scale),
        );
    }
    let beam = Profile::new(&[0.0, 40.0, 90.0, 180.0], &[0.0], &[9.0, 7.0, 2.0, 1.0]).unwrap();
    scene.add(Light::sun([-1.0, -2.0, -1.0]).with_diameter(20.0));
    for x in [-6.0, -1.0, 3.0, 7.0] {
        scene.add(Light::rect([x, 3.0, 0.0], [0.2, -1.0, 0.0], [2.0, 1.0]));
        scene.add(Light::point([x, 2.0, 2.0]).with_radius(0.8).with_profile(beam));
        scene.add(Light::spot([x, 2.0, -2.0], [0.0, -1.0, 1.0], 50.0).with_range(9.0));
    }
    scene.environment = Some(Environment::studio());
    scene.ground = true;
    let settings = &mut scene.settings;
    (settings.size, settings.quality, settings.samples, settings.f_stop) = ([96, 40], Quality::Exact, 2, Some(2.0));
    scene
}

pub fn paths_wgsl(scene: &Scene) -> String {
    let plan = plan(scene);
    let world = WorldMaker::default().make(SimdLevel::best(), &plan);
    for_paths(&plan, &world, &Course::new(&plan, plan.tracing.unwrap(), 0.0, 1).method())
}

fn lit_ball(quality: Quality) -> Scene {
    let mut scene = scene_of(Mesh::sphere(), Material::default());
    scene.add(Light::point([2.0; 3]).with_radius(0.5).with_intensity(8.0));
    (scene.ground, scene.settings.size, scene.settings.passes.linear) = (true, [200, 170], true);
    (scene.settings.quality, scene.settings.samples) = (quality, 3);
    scene
}

#[test]
fn the_shaders_translate_for_direct3d_and_metal() {
    let mut crowded = lit_ball(Quality::High);
    (0..40)
        .for_each(|nth| _ = crowded.add(Node::mesh(Mesh::cube(), Material::default()).with_position([nth as f32; 3])));
    for scene in [everything(), crowded] {
        translation::check(&paths_wgsl(&scene), ("advance", None));
    }
    let wgsl = for_film();
    for entry_point in wgsl.split("@compute").skip(1).filter_map(|text| text.split("fn ").nth(1)?.split('(').next()) {
        translation::check(&wgsl, (entry_point, None));
    }
}

#[test]
fn default_limits_hold_the_tracer_and_the_length_of_submissions_leaves_no_trace() {
    let Some(mut backend) = backend(Limits::default()) else { return };
    let submissions = |backend: &GpuBackend| super::submissions(backend.gpu.as_ref().unwrap());
    let scene = lit_ball(Quality::Exact);
    let whole = draw(&mut backend, &scene);
    assert!(middle(&whole)[0] > 50);
    let (before, _, few) = (submissions(&backend), draw(&mut backend, &scene), submissions(&backend));
    backend.state.as_mut().unwrap().longest_submission /= 40.0;
    assert!(draw(&mut backend, &scene).linear == whole.linear);
    assert!(submissions(&backend) - few > 5 * (few - before));
}

#[test]
fn a_device_that_is_lost_half_way_costs_only_time() {
    let (Some(_), scene) = (super::gpu(), lit_ball(Quality::Exact)) else { return };
    let mut backend = GpuBackend::opened_by(Box::new(|| Gpu::open(true))).unwrap();
    let (expected, plan, mut pixels) = (draw(&mut backend, &scene), plan(&scene), Pixels::default());
    backend.stop_tracing();
    assert!(backend.trace_on(&plan, Detail::Full).unwrap().0.done < 1.0);
    lose_device(&backend);
    let (_, warnings) = backend.trace_on(&plan, Detail::Full).unwrap();
    assert!(warnings[0].contains("opened again"), "{warnings:?}");
    while backend.trace_on(&plan, Detail::Full).unwrap().0.done < 1.0 {}
    // Now the finished film is lost too.
    lose_device(&backend);
    backend.draw(&plan, 1.0, &mut pixels, Detail::Full).unwrap();
    assert!(pixels.linear == expected.linear);
}

#[test]
fn meshes_that_no_binding_holds_are_refused_and_can_still_be_rasterised() {
    let Some(mut backend) = backend(Limits { max_storage_buffer_binding_size: 1 << 16, ..Limits::default() }) else {
        return;
    };
    let error = draw_with(&mut backend, &lit_ball(Quality::High), Detail::AsFits).unwrap_err();
    assert!(matches!(&error, GpuError::Limit { what, .. } if what.contains("bytes of meshes")), "{error}");
    assert!(middle(&draw(&mut backend, &scene_of(Mesh::sphere(), Material::new(Shading::Unlit, [1.0; 3]))))[0] > 200);
}

#[test]
fn meshes_that_come_and_go_leave_the_pictures_of_a_fresh_device() {
    let (Some(mut kept), Some(mut fresh)) = (backend(Limits::default()), backend(Limits::default())) else { return };
    let blob = |nth: usize| {
        let mut data = Mesh::sphere().data().clone();
        data.positions.iter_mut().for_each(|position| position.x *= 0.2 + 0.1 * nth as f32);
        data.indices.truncate(data.indices.len() / (1 + nth % 3) / 3 * 3);
        Node::mesh(Mesh::new(data).unwrap(), Material::default()).with_position([0.0, 0.0, 1.0])
    };
    let (still, mut scene) = (lit_ball(Quality::Exact), Scene::new());
    for nth in 0..9 {
        scene = still.clone();
        (scene.settings.size, scene.settings.quality) = ([40, 30], [Quality::Exact, Quality::Fast][nth % 2]);
        scene.add(blob(nth));
        draw(&mut kept, &scene);
    }
    assert!(draw(&mut kept, &scene).linear == draw(&mut fresh, &scene).linear);
}
