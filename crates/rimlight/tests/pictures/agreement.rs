//! One busy scene comes out the same however it is drawn.

use crate::harness::*;
use rimlight::glam::Vec3;
use rimlight::*;

fn busy_scene() -> Scene {
    let mut next = random(11);
    // Wide enough for the CPU back end to keep copies of its own.
    let noise: Vec<u8> = (0..520 * 24 * 4).map(|_| 96 + (next() * 159.0) as u8).collect();
    let texture = |space| Texture::from_rgba(520, 24, &noise, space).unwrap();
    let changed = |change: &dyn Fn(&mut Material)| {
        let mut material = Material::pbr([0.8, 0.4, 0.2], 0.0, 0.4);
        change(&mut material);
        material
    };
    let with_noise = |material: Material, slot: Slot| {
        let mut map = Map::from(texture(if slot.is_color() { ColorSpace::Srgb } else { ColorSpace::Linear }));
        map.channel = slot as u8 % 4;
        material.with_map(slot, map)
    };
    let all_maps =
        [Slot::Color, Slot::Normal, Slot::Occlusion, Slot::Emissive, Slot::Metallic, Slot::Roughness, Slot::Specular];
    let materials = [
        all_maps.into_iter().fold(changed(&|it| (it.metallic, it.emissive) = (1.0, Vec3::splat(0.1))), with_noise),
        Material::phong([0.2, 0.5, 0.8], 40.0),
        Material::new(Shading::Mirror, [0.9, 0.6, 0.4]),
        [Slot::Color, Slot::Normal].into_iter().fold(blended(matte(0.8), 0.8), with_noise),
        changed(&|it| it.clearcoat = 1.0),
        changed(&|it| (it.sheen_color, it.sheen_roughness) = (Vec3::splat(0.8), 0.5)),
        changed(&|it| (it.transmission, it.thickness, it.dispersion) = (1.0, 1.0, 2.0)),
        changed(&|it| (it.anisotropy, it.metallic) = (0.8, 1.0)),
        changed(&|it| it.iridescence = 1.0),
    ];
    let mut scene = Scene::new();
    for (index, material) in materials.into_iter().enumerate() {
        let position = [(index % 3) as f32 - 1.0, 0.4, (index / 3) as f32 - 1.0];
        scene.add(Node::mesh(Mesh::sphere(), material).with_scale([0.4; 3]).with_position(position));
    }
    let floor = Material::pbr([0.7; 3], 0.0, 0.7).with_map(Slot::Color, texture(ColorSpace::Srgb));
    scene.add(Node::mesh(Mesh::plane(), floor).with_scale([2.5; 3]));
    scene.add(Light::point([0.5, 1.2, 0.5]).with_range(3.0).with_intensity(0.3));
    scene.environment = Some(studio().unwrap());
    scene.camera = Camera::look_at([1.5, 2.5, 3.5], [0.0, 0.2, 0.0]).into();
    scene.settings.size = [240, 160];
    scene.settings.passes.id = true;
    scene
}

#[test]
fn the_bytes_are_the_same_on_any_number_of_threads_and_in_every_frame() {
    let scene = busy_scene();
    let expected = cpu().render(&scene).unwrap();
    for threads in [1, 2, 5] {
        let options = RendererOptions::default().with_backend(Backend::Cpu).with_threads(threads);
        let mut renderer = Renderer::with_options(options).unwrap();
        for frame in 0..3 {
            assert!(renderer.render(&scene).unwrap().color() == expected.color(), "{threads} threads, frame {frame}");
        }
    }
}

#[test]
fn the_bytes_are_the_same_at_every_simd_level_with_fma() {
    let scene = busy_scene();
    let expected = Picture(cpu().render(&scene).unwrap());
    for level in Renderer::simd_levels() {
        let mut options = RendererOptions::default().with_backend(Backend::Cpu);
        options.simd = Some(level.into());
        let picture = Picture(Renderer::with_options(options).unwrap().render(&scene).unwrap());
        picture.assert_like(&expected, if level == "sse2" { 0.02 } else { 0.0 });
    }
}

#[test]
fn the_back_ends_draw_the_same_picture() {
    let mut scene = busy_scene();
    for show in [Show::Lit, Show::Normals, Show::BaseColor, Show::Roughness, Show::Metallic, Show::NDotL] {
        scene.settings.show = show;
        let Some(picture) = on_gpu(&scene) else { return };
        picture.assert_like(&Picture(cpu().render(&scene).unwrap()), 1.0);
    }
}

#[test]
fn a_finished_picture_is_the_same_on_any_threads_and_alike_on_both_back_ends() {
    let mut scene = busy_scene();
    let settings = &mut scene.settings;
    (settings.aa, settings.f_stop, settings.bloom, settings.outline) = (16, Some(0.05), 0.1, 1.5);
    settings.white_balance = Some(WhiteBalance::Kelvin(4500.0));
    scene.background_picture =
        Some(texture(7, 5, ColorSpace::Srgb, |x, y| [36 * x as u8, 60 * y as u8, 90, 255]).into());
    let expected = Picture(cpu().render(&scene).unwrap());
    let mut renderer =
        Renderer::with_options(RendererOptions::default().with_backend(Backend::Cpu).with_threads(3)).unwrap();
    for frame in 0..2 {
        assert!(renderer.render(&scene).unwrap().color() == expected.0.color(), "frame {frame}");
    }
    on_gpu(&scene).inspect(|picture| picture.assert_like(&expected, 2.0));
}
