//! Devices that are lost, or short of memory. `.ci/faults` has a driver do the same to the whole program.

use super::{backend, draw, draw_with, middle, scene_of, share_apart};
use crate::{Detail, Gpu, GpuBackend, GpuError};
use rimlight_scene::{ColorSpace, Material, Mesh, Scene, Shading, Slot, Texture, ToneMap};
use std::time::Instant;

const GREEN: [u8; 4] = [0, 200, 0, 255];

fn green_cube(side: u32) -> Scene {
    let texture = Texture::from_rgba(side, side, &GREEN.repeat((side * side) as usize), ColorSpace::Srgb).unwrap();
    let mut scene = scene_of(Mesh::cube(), Material::new(Shading::Unlit, [1.0; 3]).with_map(Slot::Color, texture));
    scene.settings.tone_map = ToneMap::None;
    scene
}

pub fn lose_device(backend: &GpuBackend) {
    backend.gpu.as_ref().unwrap().device.destroy();
}

#[test]
fn the_loss_of_a_callers_device_is_an_error() {
    let (Some(mut backend), scene) = (backend(Default::default()), green_cube(1)) else { return };
    draw(&mut backend, &scene);
    lose_device(&backend);
    for _ in 0..2 {
        assert!(matches!(draw_with(&mut backend, &scene, Detail::Full), Err(GpuError::Lost)));
    }
}

#[test]
fn a_lost_device_is_opened_again_and_only_a_second_loss_costs_the_frame() {
    let (Some(_), scene) = (super::gpu(), green_cube(1)) else { return };
    let mut are_sound = [true, true, false, true].into_iter();
    let open = move || Gpu::open(true).inspect(|gpu| _ = (!are_sound.next().unwrap()).then(|| gpu.device.destroy()));
    let mut backend = GpuBackend::opened_by(Box::new(open)).unwrap();
    draw(&mut backend, &scene);

    lose_device(&backend);
    let (pixels, warnings) = draw_with(&mut backend, &scene, Detail::Full).unwrap();
    assert!(middle(&pixels) == GREEN && warnings.len() == 1 && warnings[0].contains("opened again"), "{warnings:?}");

    lose_device(&backend);
    assert!(matches!(draw_with(&mut backend, &scene, Detail::Full), Err(GpuError::Lost)));
    assert_eq!(middle(&draw(&mut backend, &scene)), GREEN);
}

#[test]
fn a_shortage_of_memory_costs_tiles_first_and_then_detail() {
    let Some(mut backend) = backend(Default::default()) else { return };
    let mut scene = green_cube(1024);
    scene.settings.size = [600, 520];
    let expected = draw(&mut backend, &scene);

    // The texture takes 5.6 MB, and the whole picture's targets 17.
    backend.shortage = Some((10_000_000, Instant::now()));
    assert!(share_apart(&draw(&mut backend, &scene), &expected, 0) < 0.001);

    backend.shortage = Some((5_000_000, Instant::now()));
    assert!(matches!(draw_with(&mut backend, &scene, Detail::Full), Err(GpuError::Coarse(_))));
    let (pixels, warnings) = draw_with(&mut backend, &scene, Detail::AsFits).unwrap();
    assert!(share_apart(&pixels, &expected, 0) < 0.001 && warnings[0].contains("the textures"));

    backend.shortage = Some((100_000, Instant::now()));
    assert!(matches!(draw_with(&mut backend, &scene, Detail::AsFits), Err(GpuError::OutOfMemory)));
}
