//! The GPU follows the CPU's paths with the CPU's random numbers. So even their noise is alike, and what the other
//! tests show of the one holds for the other.

use crate::harness::*;
use crate::pictures::busy_room;
use crate::rooms::*;
use rimlight::glam::{Mat4, Vec3, Vec4};
use rimlight::*;

/// `share` of the pixels may have a path that went another way.
#[track_caller]
fn assert_alike(scene: &Scene, share: f32) {
    let Some(found) = on_gpu(scene) else { return };
    let expected = draw(scene);
    let is_apart = |(a, b): &(Vec4, Vec4)| !a.abs_diff_eq(*b, 0.004 + 0.02 * b.max_element().min(a.max_element()));
    let apart = found.pixels().zip(expected.pixels()).filter(is_apart).count() as f32 / found.pixels().count() as f32;
    assert!(apart <= share, "{apart} of the pixels differ");
    assert!(mean(&found).abs_diff_eq(mean(&expected), 0.01 * mean(&expected).max_element()) && mean(&found).y > 0.02);
    assert_eq!(found.0.ids().map(<[_]>::len), expected.0.ids().map(<[_]>::len));
}

fn ball(material: Material, x: f32, z: f32) -> Node {
    Node::mesh(Mesh::sphere(), material).with_position([x, 0.0, z]).with_scale([0.45; 3])
}

/// Balls on the unseen floor.
fn showcase(materials: impl IntoIterator<Item = Material>) -> Scene {
    let mut scene = exact(2);
    for (material, nth) in materials.into_iter().zip(0..) {
        scene.add(ball(material, (nth % 4) as f32 - 1.5, (nth / 4) as f32 - 0.5));
    }
    scene.camera = Camera::look_at([0.5, 3.0, 4.0], Vec3::ZERO).into();
    (scene.ground, scene.environment, scene.settings.size) = (true, Some(studio().unwrap()), [72, 48]);
    scene
}

fn stripes() -> Texture {
    texture(32, 32, ColorSpace::Srgb, |x, y| [(x * 8) as u8, 200, (y * 8) as u8, if x % 8 < 4 { 255 } else { 0 }])
}

#[test]
fn every_layer_and_model_under_a_studio() {
    let rough = || Material::pbr([0.7, 0.4, 0.2], 0.2, 0.35);
    let bumps = texture(8, 8, ColorSpace::Linear, |x, y| [100 + x as u8 * 8, 100 + y as u8 * 8, 240, 255]);
    let scene = showcase([
        changed(rough(), |it| (it.clearcoat, it.sheen_color) = (0.8, Vec3::splat(0.3))).with_map(Slot::Normal, bumps),
        changed(rough(), |it| (it.anisotropy, it.iridescence) = (0.7, 0.8)),
        changed(rough(), |it| (it.transmission, it.diffuse_transmission) = (0.5, 0.5)),
        changed(glass(1.0), |it| (it.roughness, it.attenuation_color, it.attenuation_distance) = (0.3, Vec3::Y, 2.0)),
        changed(rough().with_map(Slot::Color, stripes()), |it| {
            (it.alpha_mode, it.double_sided) = (AlphaMode::Mask, true)
        }),
        blended(unlit([0.2, 0.6, 0.9]), 0.5),
        Material::new(Shading::Phong, [0.3, 0.6, 0.2]),
        Material::new(Shading::Mirror, [0.9; 3]),
    ]);
    assert_alike(&scene, 0.06);
}

#[test]
fn many_lamps_of_all_shapes_and_many_instances() {
    let mut scene = showcase([Material::pbr([0.8; 3], 1.0, 0.2), Material::new(Shading::Phong, [0.7; 3])]);
    scene.environment = None;
    let mut cubes = Node::mesh(Mesh::cube(), matte(0.6));
    let place = |at: i32| Vec3::new((at % 8) as f32 * 0.5 - 1.8, -0.3, (at / 8) as f32 * 0.3 + 0.2);
    cubes.instances =
        (0..40).map(|at| Mat4::from_translation(place(at)) * Mat4::from_scale(Vec3::splat(-0.1))).collect();
    scene.add(cubes);
    let beam = Profile::new(&[0.0, 40.0, 90.0], &[0.0], &[9.0, 6.0, 0.0]).unwrap();
    for x in [-2.0, -0.7, 0.7, 2.0] {
        scene.add(Light::rect([x, 2.0, 0.0], [0.0, -1.0, 0.0], [0.8, 0.5]));
        scene.add(Light::spot([x, 2.0, 2.0], [0.0, -1.0, -1.0], 40.0).with_radius(0.3));
        scene.add(Light::point([x, 1.0, -1.5]).with_range(4.0).with_profile(beam));
    }
    scene.add(Light::ambient(0.05));
    assert_alike(&scene, 0.02);
}

#[test]
fn glass_and_glow_in_a_room_with_the_denoiser() {
    let mut scene = busy_room();
    let Some(found) = on_gpu(&scene) else { return };
    // The CPU aims more often in a batch that holds a line of sight, so here the two have other noise.
    scene.settings.samples = 256;
    let truth = draw(&scene);
    scene.settings.samples = 6;
    assert!(found.difference(&truth) < 1.15 * draw(&scene).difference(&truth));
    assert_near(mean(&found).y / mean(&truth).y, 1.0, 0.03);
}

#[test]
fn high_with_its_finish_and_a_picture_behind() {
    let mut scene = showcase([Material::pbr([0.7, 0.3, 0.2], 0.0, 0.3), glowing(8.0), matte(0.8)]);
    scene.background_picture =
        Some(texture(8, 8, ColorSpace::Srgb, |x, y| [x as u8 * 30, y as u8 * 30, 99, 255]).into());
    let settings = &mut scene.settings;
    (settings.quality, settings.bloom, settings.f_stop, settings.outline) = (Quality::High, 0.05, Some(0.3), 1.0);
    let Some(found) = on_gpu(&scene) else { return };
    found.assert_like(&draw(&scene), 1.0);
}

#[test]
fn a_lens_a_parallel_view_and_terms_that_are_off() {
    let mut scene = showcase([Material::pbr([0.7, 0.3, 0.2], 0.0, 0.3), Material::pbr([0.9; 3], 1.0, 0.3)]);
    scene.camera = parallel([0.0, 1.5, 4.0], 3.0);
    (scene.background, scene.settings.f_stop) = (Background::Environment, Some(0.1));
    (scene.settings.terms.occlusion, scene.settings.terms.bounce) = (false, false);
    assert_alike(&scene, 0.02);
}

#[test]
fn a_custom_shader_colours_what_the_camera_sees_and_a_mirror_shows_the_material() {
    let shade = "fn shade(surface: Surface) -> vec4f {
        if surface.position.y > 0.5 { discard; }
        return vec4(0.0, 0.0, 0.5 + 0.0 * dpdx(surface.uv.x), 1.0);
    }";
    let mut material = changed(matte(0.0), |it| (it.shading, it.emissive) = (Shading::Custom, Vec3::X));
    (material.shader, material.double_sided) = (Some(CustomShader::new("blue", shade)), true);
    let mut scene = exact(4);
    scene.add(wall(material).with_position([-1.0, 0.0, 0.0]));
    scene.add(wall(blended(unlit([0.0, 1.0, 0.0]), 0.5)).with_position([-1.5, -0.5, 1.0]).with_scale([0.3; 3]));
    // It turns the camera's rays toward the back of the wall.
    let mirror = Node::mesh(Mesh::cube(), Material::new(Shading::Mirror, [1.0; 3])).with_scale([0.9, 0.9, 0.001]);
    scene.add(mirror.with_position([1.0, 0.0, -2.0]).with_rotation([0.0, -22.5, 0.0]));
    for quality in [Quality::Exact, Quality::High] {
        scene.settings.quality = quality;
        let Some(picture) = on_gpu(&scene) else { return };
        assert_color(picture.at(10, 16), [0.0, 0.0, 0.5], 0.01);
        assert_color(picture.at(4, 20), [0.0, 0.5, 0.25], 0.01);
        assert_eq!(picture.at(10, 9), Vec4::ZERO);
        assert_color(picture.at(24, 16), [1.0, 0.0, 0.0], 0.01);
    }
}
