use crate::harness::*;
use rimlight::glam::{Affine2, Vec2, Vec3, Vec4};
use rimlight::*;

#[test]
fn srgb_is_decoded_before_it_is_filtered() {
    let checks = texture(256, 256, ColorSpace::Srgb, |x, y| grey(if (x + y) % 2 == 0 { 255 } else { 0 }));
    let pair = texture(2, 1, ColorSpace::Srgb, |x, _| grey(255 * x as u8));
    on_both(|draw| {
        for texture in [&checks, &pair] {
            let mut scene = stage();
            scene.add(wall(painted(texture.clone())));
            let picture = draw(&scene);
            assert_near((picture.at(MIDDLE - 1, MIDDLE).x + picture.at(MIDDLE, MIDDLE).x) / 2.0, 0.5, 0.015);
        }
    });
}

#[test]
fn maps_repeat_clamp_and_mirror() {
    let ramp = texture(64, 1, ColorSpace::Linear, |x, _| grey((x * 4 + 2) as u8));
    on_both(|draw| {
        for (wrap, expected) in [(Wrap::Repeat, 0.26), (Wrap::Clamp, 1.0), (Wrap::Mirror, 0.74)] {
            let (mut scene, mut map) = (stage(), Map::from(ramp.clone()));
            (map.wrap, map.transform) = ([wrap; 2], Affine2::from_scale(Vec2::splat(2.0)));
            scene.add(wall(painted(map)).with_scale([2.0; 3]));
            assert_near(draw(&scene).at(60, MIDDLE).x, expected, 0.012);
        }
    });
}

#[test]
fn a_floor_stays_sharp_at_a_grazing_angle() {
    let stripes = texture(64, 64, ColorSpace::Linear, |x, _| grey(if x / 4 % 2 == 0 { 255 } else { 0 }));
    on_both(|draw| {
        let mut scene = stage();
        scene.add(wall(painted(stripes.clone())).with_scale([2.0, 1.0, 0.17]));
        let picture = draw(&scene);
        assert!(picture.at(50, MIDDLE).x > 0.95 && picture.at(56, MIDDLE).x < 0.05);
    });
}

#[test]
fn a_normal_map_tilts_toward_the_top_of_its_picture() {
    let tilted = texture(1, 1, ColorSpace::Linear, |_, _| [128, 218, 218, 255]);
    on_both(|draw| {
        let mut scene = stage();
        scene.settings.passes.normal = true;
        scene.add(wall(matte(1.0).with_map(Slot::Normal, tilted.clone())));
        let normal = Vec3::from_slice(&draw(&scene).0.normal().unwrap()[(MIDDLE * SIDE + MIDDLE) as usize * 3..]);
        assert!(normal.distance(Vec3::new(0.0, 1.0, 1.0).normalize()) < 0.01, "{normal}");
    });
}

#[test]
fn a_mask_cuts_and_opaque_ignores_alpha() {
    let half = texture(8, 1, ColorSpace::Srgb, |x, _| [255, 255, 255, if x < 4 { 100 } else { 200 }]);
    on_both(|draw| {
        for (mode, left, right) in
            [(AlphaMode::Opaque, 1.0, 1.0), (AlphaMode::Mask, 0.0, 1.0), (AlphaMode::Blend, 0.392, 0.784)]
        {
            let (mut scene, mut material) = (stage(), painted(half.clone()));
            material.alpha_mode = mode;
            scene.add(wall(material));
            let picture = draw(&scene);
            assert_near(picture.at(36, MIDDLE).w, left, 0.005);
            assert_near(picture.at(60, MIDDLE).w, right, 0.005);
        }
    });
}

#[test]
fn blended_layers_go_back_to_front_whatever_their_order_in_the_scene() {
    on_both(|draw| {
        let mut scene = stage();
        for (color, z, opacity) in [(Vec3::X, 1.0, 0.5), (Vec3::Z, -1.0, 1.0), (Vec3::Y, 0.0, 0.5)] {
            let material = Material::new(Shading::Unlit, color);
            let material = if opacity < 1.0 { blended(material, opacity) } else { material };
            scene.add(wall(material).with_position([0.0, 0.0, z]));
        }
        let picture = draw(&scene);
        for (x, y) in [(MIDDLE, MIDDLE), (30, 60), (40, 55), (60, 60)] {
            assert!(picture.at(x, y).abs_diff_eq(Vec4::new(0.5, 0.25, 0.25, 1.0), 0.005), "{}", picture.at(x, y));
        }
    });
}

#[test]
fn an_occlusion_map_darkens_ambient_light_only() {
    let black = texture(1, 1, ColorSpace::Linear, |_, _| grey(0));
    on_both(|draw| {
        let mut scene = stage();
        scene.add(wall(matte(1.0).with_map(Slot::Occlusion, black.clone())));
        scene.environment = Some(Environment::color([0.2; 3]));
        scene.add(Light::ambient(0.2));
        scene.add(Light::sun(Vec3::NEG_Z).with_intensity(0.5));
        assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, 0.5, 0.005);
    });
}

#[test]
fn glass_absorbs_what_is_behind_it_by_its_thickness() {
    on_both(|draw| {
        let (mut scene, mut glass) = (stage(), Material::pbr([1.0; 3], 0.0, 0.0));
        (glass.transmission, glass.thickness, glass.attenuation_distance) = (1.0, 1.0, 0.5);
        glass.attenuation_color = Vec3::new(1.0, 0.5, 0.25);
        scene.add(wall(glass));
        scene.add(wall(Material::new(Shading::Unlit, [1.0; 3])).with_position([0.0, 0.0, -2.0]));
        let seen = draw(&scene).at(MIDDLE, MIDDLE);
        assert!(seen.truncate().abs_diff_eq(Vec3::new(1.0, 0.25, 0.0625) * 0.96, 0.01), "{seen}");
    });
}

#[test]
fn a_colour_background_is_neither_exposed_nor_tone_mapped() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(wall(Material::new(Shading::Unlit, [0.25; 3])));
        scene.background = Background::Color(srgb(250, 128, 10));
        (scene.settings.exposure, scene.settings.tone_map) = (1.0, ToneMap::Neutral);
        let picture = draw(&scene);
        assert_eq!(picture.0.color()[..4], [250, 128, 10, 255]);
        assert_near(picture.at(MIDDLE, MIDDLE).x, 0.5, 0.002);
        // The tone map takes 0.04 from middle tones: 0.46 is level 180.7.
        assert!(picture.0.color()[(MIDDLE * SIDE + MIDDLE) as usize * 4].abs_diff(181) <= 1);
    });
}
