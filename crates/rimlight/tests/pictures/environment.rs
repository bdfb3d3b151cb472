use crate::harness::*;
use rimlight::glam::Vec3;
use rimlight::*;
use std::f32::consts::PI;

#[test]
fn a_white_ball_is_invisible_in_a_white_environment() {
    on_both(|draw| {
        let mut scene = stage();
        scene.camera = Camera::look_at([0.0, 0.0, 4.0], Vec3::ZERO).into();
        (scene.environment, scene.background) = (Some(Environment::color([1.0; 3])), Background::Environment);
        scene.settings.ambient_occlusion = true;
        let ball = scene.add(Node::mesh(Mesh::sphere(), Material::default()));
        for metallic in [0.0, 0.5, 1.0] {
            for roughness in [0.0, 0.1, 0.3, 0.5, 0.8, 1.0] {
                *scene[ball].parts[0].material_mut() = Material::pbr([1.0; 3], metallic, roughness);
                draw(&scene).pixels().for_each(|pixel| assert_near(pixel.y, 1.0, 0.005));
            }
        }
    });
}

#[test]
fn a_sun_too_bright_for_half_floats_keeps_its_energy_and_leaves_no_ring() {
    const RADIANCE: f32 = 2e6;
    let elevation = PI * (0.5 - 32.5 / 128.0);
    let strength = RADIANCE * (PI / 128.0).powi(2) * elevation.cos() / PI;
    let toward = Vec3::new(elevation.cos(), elevation.sin(), elevation.cos() * PI / 256.0);
    on_both(|draw| {
        for shadows in [false, true] {
            let (mut scene, mut environment) = (stage(), one_sun(RADIANCE));
            (environment.shadows, environment.intensity) = (shadows, 1.0 / strength);
            scene.environment = Some(environment);
            scene.settings.passes.normal = true;
            let ball = scene.add(Node::mesh(Mesh::sphere(), matte(1.0)).with_scale([1.9; 3]));
            let picture = draw(&scene);
            for (pixel, normal) in picture.pixels().zip(picture.0.normal().unwrap().chunks(3)) {
                if normal[2] > 0.3 {
                    assert_near(pixel.x, Vec3::from_slice(normal).dot(toward).max(0.0), 0.04);
                }
            }
            for material in [Material::pbr([1.0; 3], 1.0, 0.05), Material::new(Shading::Mirror, [1.0; 3])] {
                *scene[ball].parts[0].material_mut() = material;
                scene.environment.as_mut().unwrap().intensity = 1.0;
                let shiny = draw(&scene);
                assert!(shiny.pixels().all(|pixel| pixel.is_finite() && (pixel.w < 1.0 || pixel.x > 0.05)));
                assert!(shiny.pixels().any(|pixel| pixel.x > 100.0));
            }
        }
    });
}

#[test]
fn a_metal_model_is_plainly_readable_in_the_default_look() {
    on_both(|draw| {
        let mut scene = Scene::new();
        scene.add(Node::mesh(Mesh::sphere(), Material::pbr([0.9; 3], 1.0, 0.2)));
        apply_default_look(&mut scene, Some(studio().unwrap()));
        scene.settings.size = [SIDE; 2];
        scene.settings.passes.id = true;
        let frame = draw(&scene).0;
        let on_model = frame.color().chunks(4).zip(frame.ids().unwrap()).filter(|(_, id)| **id != 0);
        let mut levels: Vec<u8> = on_model.map(|(pixel, _)| pixel[1]).collect();
        levels.sort_unstable();
        let (dark, middle, bright) =
            (levels[levels.len() / 20], levels[levels.len() / 2], levels[levels.len() * 19 / 20]);
        assert!(dark > 30 && middle > 100 && bright - dark > 50, "{dark} {middle} {bright}");
    });
}

#[test]
fn the_skybox_and_a_mirror_show_the_right_directions() {
    // Each face has the colour of its own direction.
    let axes = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z];
    let color = |axis: Vec3| axis * 0.5 + 0.5;
    let environment = Environment::cube(axes.map(|axis| color(axis).to_array().repeat(64))).unwrap();
    on_both(|draw| {
        let mut scene = stage();
        (scene.environment, scene.background) = (Some(environment.clone()), Background::Environment);
        scene.add(Node::mesh(Mesh::sphere(), Material::new(Shading::Mirror, [1.0; 3])));
        let picture = draw(&scene);
        for (x, y, axis) in [(5, 5, Vec3::NEG_Z), (48, 48, Vec3::Z), (64, 48, Vec3::X), (48, 31, Vec3::Y)] {
            assert!(picture.at(x, y).truncate().abs_diff_eq(color(axis), 0.02), "{} at {x}, {y}", picture.at(x, y));
        }
        // A quarter turn about +Y takes +X to -Z.
        scene.environment.as_mut().unwrap().rotation = 90.0;
        assert!(draw(&scene).at(5, 5).truncate().abs_diff_eq(color(Vec3::X), 0.02));
    });
}
