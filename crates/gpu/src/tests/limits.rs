//! Frames on devices that have WebGPU's default limits, or less.

use super::variants::layered;
use super::{backend, draw, draw_with, middle, scene_of, share_apart};
use crate::pipelines::{FRAME_SAMPLERS, FRAME_TEXTURES};
use crate::{Detail, GpuError};
use glam::{Affine2, Vec2};
use rimlight_scene::{
    Background, BackgroundPicture, Camera, ColorSpace, Filter, Light, Map, Material, Mesh, Node, Shading, Slot,
    Texture, WhiteBalance, Wrap,
};
use wgpu::Limits;

#[test]
fn default_limits_hold_every_pass_and_a_texture_in_every_slot() {
    let Some(mut backend) = backend(Limits::default()) else { return };
    let lit = |material| {
        let mut scene = scene_of(Mesh::sphere(), material);
        scene.add(Light::sun([-1.0, -1.0, -1.0]));
        scene.environment = Some(rimlight_environment::Environment::color([0.5; 3]));
        (scene.ground, scene.settings.passes.id, scene.settings.passes.linear) = (true, true, true);
        scene
    };
    let pixels = draw(&mut backend, &lit(layered(Slot::COUNT)));
    assert!(pixels.id.contains(&1) && middle(&pixels)[2] > 50);
}

#[test]
fn pooled_maps_are_filtered_as_bound_ones_are() {
    let tight = Limits {
        max_sampled_textures_per_shader_stage: FRAME_TEXTURES + 1,
        max_samplers_per_shader_stage: FRAME_SAMPLERS,
        // The pool then has several layers, and its textures start in the middle of rows.
        max_texture_dimension_2d: 64,
        ..Limits::default()
    };
    let (Some(mut pooled), Some(mut bound)) = (backend(tight), backend(Limits::default())) else { return };
    let noise = |width: u32, height: u32, space| {
        let bytes: Vec<u8> = (0..width * height * 4)
            .map(|at| (at.wrapping_mul(at).wrapping_mul(0x9e37_79b9) >> 25) as u8 + 64)
            .collect();
        Texture::from_rgba(width, height, &bytes, space).unwrap()
    };
    for (wrap, filter, mip_filter, repeats) in [
        ([Wrap::Repeat, Wrap::Mirror], Filter::Linear, Some(Filter::Linear), 3.3),
        ([Wrap::Mirror, Wrap::Clamp], Filter::Linear, None, 1.7),
        ([Wrap::Clamp, Wrap::Repeat], Filter::Nearest, Some(Filter::Nearest), 2.1),
    ] {
        let map = |texture| {
            let mut map = Map::from(texture);
            (map.wrap, map.filter, map.min_filter, map.mip_filter) = (wrap, filter, filter, mip_filter);
            map.transform = Affine2::from_scale_angle_translation(Vec2::splat(repeats), 0.3, Vec2::splat(-0.4));
            map
        };
        let mut material = Material::default().with_map(Slot::Color, map(noise(61, 53, ColorSpace::Srgb)));
        material = material.with_map(Slot::Emissive, map(noise(7, 3, ColorSpace::Linear)));
        material.emissive = glam::Vec3::splat(0.2);
        let mut scene = scene_of(Mesh::plane(), material);
        scene.add(Light::sun([0.0, -1.0, 0.0]).with_shadows(false));
        (scene.camera, scene.settings.size) = (Camera::look_at([0.2, 0.6, 1.3], [0.0; 3]).into(), [64, 64]);
        let (found, expected) = (draw(&mut pooled, &scene), draw(&mut bound, &scene));
        assert!(share_apart(&found, &expected, 2) < 0.005, "{wrap:?}: {}", share_apart(&found, &expected, 2));
        scene.settings.show = rimlight_scene::Show::Roughness;
        assert!(share_apart(&draw(&mut bound, &scene), &expected, 2) > 0.3);
    }
}

#[test]
fn a_mesh_and_a_picture_over_the_buffer_limit_are_split() {
    let small = Limits { max_buffer_size: 8192, ..Limits::default() };
    let (Some(mut tight), Some(mut roomy)) = (backend(small), backend(Limits::default())) else { return };
    let mut scene = scene_of(Mesh::sphere(), Material::default());
    (scene.settings.size, scene.settings.show) = ([100, 90], rimlight_scene::Show::Normals);
    assert!(size_of_val(&Mesh::sphere().data().positions[..]) > 8192);
    assert!(draw(&mut tight, &scene).color == draw(&mut roomy, &scene).color);
}

#[test]
fn a_large_texture_loses_its_first_mips_and_a_large_picture_is_drawn_whole() {
    let Some(mut backend) = backend(Limits { max_texture_dimension_2d: 64, ..Limits::default() }) else { return };
    let texture = Texture::from_rgba(300, 2, &[0, 200, 0, 255].repeat(600), ColorSpace::Srgb).unwrap();
    let mut scene = scene_of(Mesh::cube(), Material::new(Shading::Unlit, [1.0; 3]).with_map(Slot::Color, texture));
    (scene.settings.tone_map, scene.settings.size) = (rimlight_scene::ToneMap::None, [201, 131]);
    assert!(matches!(draw_with(&mut backend, &scene, Detail::Full), Err(GpuError::Coarse(_))));
    let (pixels, warnings) = draw_with(&mut backend, &scene, Detail::AsFits).unwrap();
    assert_eq!(middle(&pixels), [0, 200, 0, 255]);
    assert!(warnings.len() == 1 && warnings[0].contains("no room for the textures"), "{warnings:?}");
}

#[test]
fn a_finish_is_drawn_in_tiles_unless_it_spreads_light() {
    let small = Limits { max_texture_dimension_2d: 64, ..Limits::default() };
    let (Some(mut tight), Some(mut roomy)) = (backend(small), backend(Limits::default())) else { return };
    let mut scene = scene_of(Mesh::sphere(), Material::default());
    scene.add(Light::point([0.9, 0.9, 0.9]).with_shadows(false));
    let ramp: Vec<u8> = (0..=255).flat_map(|texel| [texel, texel << 4, 0, 255]).collect();
    scene.background_picture =
        Some(Texture::from_rgba(16, 16, &ramp, ColorSpace::Srgb).map(BackgroundPicture::from).unwrap());
    (scene.settings.size, scene.settings.aa, scene.settings.show_lights) = ([61, 47], 16, true);
    (scene.settings.white_balance, scene.settings.passes.id) = (Some(WhiteBalance::Kelvin(4000.0)), true);
    let (tiled, whole) = (draw(&mut tight, &scene), draw(&mut roomy, &scene));
    assert!(share_apart(&tiled, &whole, 2) < 0.002 && tiled.id == whole.id);

    scene.settings.bloom = 0.1;
    assert!(matches!(draw_with(&mut tight, &scene, Detail::AsFits), Err(GpuError::Limit { limit: 64, .. })));
}

#[test]
fn shadow_maps_spread_over_layers_and_then_shrink() {
    let with_side = |max_texture_dimension_2d| backend(Limits { max_texture_dimension_2d, ..Limits::default() });
    let [Some(mut roomy), Some(mut layers), Some(mut small)] = [8192, 1024, 256].map(with_side) else { return };
    let mut scene = scene_of(Mesh::sphere(), Material::default());
    scene.add(Node::mesh(Mesh::plane(), Material::default()).with_scale([4.0; 3]).with_position([0.0, -1.0, 0.0]));
    let lamps = [[2.0, 2.0, 0.0], [-2.0, 2.0, 0.5]].map(|position| Light::point(position).with_intensity(5.0));
    let nodes = lamps.map(|lamp| scene.add(lamp.with_shadows(true)));
    scene.camera = Camera::look_at([0.0, 3.0, 4.0], [0.0, -1.0, 0.0]).into();
    let expected = draw(&mut roomy, &scene);
    // Each map is also drawn in several submissions.
    layers.longest_submission = 1e7;
    assert_eq!(share_apart(&draw(&mut layers, &scene), &expected, 1), 0.0);

    let (coarse, warnings) = draw_with(&mut small, &scene, Detail::AsFits).unwrap();
    assert!(warnings[0].contains("the shadow maps") && share_apart(&coarse, &expected, 30) < 0.02);
    scene[nodes[1]].light = Some(lamps[1].with_shadows(false));
    assert!(share_apart(&draw(&mut roomy, &scene), &expected, 30) > 0.03);
}

#[test]
fn kept_shadow_maps_give_the_picture_of_fresh_ones() {
    let (Some(mut kept), Some(mut fresh)) = (backend(Limits::default()), backend(Limits::default())) else { return };
    let mut scene = scene_of(Mesh::sphere(), Material::default());
    scene.add(Node::mesh(Mesh::plane(), Material::default()).with_scale([4.0; 3]).with_position([0.0, -1.0, 0.0]));
    scene.add(Light::sun([1.0, -1.0, 0.0]));
    let moving = scene.add(Light::sun([0.0, -1.0, 1.0]));
    scene.background = Background::Transparent;
    let before = draw(&mut kept, &scene).color;
    scene[moving].light = Some(Light::sun([-1.0, -1.0, -0.5]));
    // More frames than the ring has buffers.
    let after: Vec<_> = (0..5).map(|_| draw(&mut kept, &scene).color).collect();
    let expected = draw(&mut fresh, &scene).color;
    assert!(before != expected && after.iter().all(|picture| *picture == expected));
}
