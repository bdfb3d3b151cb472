//! The finish: 16 samples, the lens, bloom, white balance and the background picture.

use crate::harness::*;
use rimlight::glam::{Vec2, Vec3, Vec4};
use rimlight::*;

/// On both back ends, and then in both traced qualities.
pub fn in_every_quality(test: impl Fn(&mut dyn FnMut(&Scene) -> Picture)) {
    on_both(&test);
    let mut renderer = cpu();
    for quality in [Quality::High, Quality::Exact] {
        println!("in the quality {quality:?}");
        test(&mut |scene| {
            let mut scene = scene.clone();
            (scene.settings.quality, scene.settings.samples) = (quality, 128);
            Picture(renderer.render(&scene).unwrap())
        });
    }
}

pub fn levels(picture: &Picture, x: u32, y: u32) -> [u8; 4] {
    picture.0.color().as_chunks().0[(y * picture.0.size()[0] + x) as usize]
}

/// An unlit rectangle that faces +Z.
fn card(color: impl Into<Vec3>, position: [f32; 3], [half_width, half_height]: [f32; 2]) -> Node {
    wall(unlit(color)).with_position(position).with_scale([half_width, 1.0, half_height])
}

/// A camera at the origin, whose lens of 48 mm is 192 pixels long. At `focus`, its aperture spans `blur` pixels of radius.
fn behind_lens(focus: f32, blur: f32) -> Scene {
    let mut scene = stage();
    let fov = 2.0 * 0.25_f32.atan().to_degrees();
    scene.camera = Camera::look_at(Vec3::ZERO, Vec3::NEG_Z).with_projection(Projection::Perspective { fov }).into();
    (scene.settings.f_stop, scene.settings.focus) =
        (Some(0.024 * 192.0 / (blur * focus)), Some(Focus::Distance(focus)));
    scene
}

/// The share of a disc of radius 1 that lies left of `x`.
fn disc_left_of(x: f32) -> f32 {
    let x = x.clamp(-1.0, 1.0);
    0.5 + (x * (1.0 - x * x).sqrt() + x.asin()) / std::f32::consts::PI
}

/// The mean of the middle rows of a column.
fn column(picture: &Picture, x: u32) -> Vec4 {
    (32..64).map(|y| picture.at(x, y)).sum::<Vec4>() / 32.0
}

#[test]
fn sixteen_samples_keep_a_thin_wire_even() {
    // A third of a pixel wide.
    let mut scene = stage();
    scene.add(card([1.0; 3], [0.0; 3], [4.0 / 96.0 / 6.0, 3.0]).with_rotation([90.0, 0.0, 10.0]));
    scene.settings.aa = 16;
    let width = 1.0 / (3.0 * 10_f32.to_radians().cos());
    let rows =
        |picture: Picture| -> Vec<f32> { (0..SIDE).map(|y| (0..SIDE).map(|x| picture.at(x, y).x).sum()).collect() };
    on_both(|draw| rows(draw(&scene)).into_iter().for_each(|row| assert_near(row, width, 0.115)));
    in_every_quality(|draw| {
        let rows = rows(draw(&scene));
        assert_near(rows.iter().sum::<f32>() / SIDE as f32, width, 0.015);
        assert!(rows.iter().all(|&row| row > 0.1), "it has a gap: {rows:?}");
    });
}

#[test]
fn sixteen_samples_bring_a_highlight_nearer_to_that_of_a_large_picture() {
    let mut scene = stage();
    scene.add(Node::mesh(Mesh::sphere(), Material::pbr([1.0; 3], 1.0, 0.15)).with_scale([0.5; 3]));
    scene.add(Light::sun([-1.0, -0.7, -1.0]).with_shadows(false));
    on_both(|draw| {
        let mut at = |aa, side| {
            let mut scene = scene.clone();
            (scene.settings.aa, scene.settings.size) = (aa, [side; 2]);
            draw(&scene)
        };
        let large = at(4, 8 * 48);
        let mean =
            |x: u32, y: u32| (0..64).map(|part| large.at(8 * x + part % 8, 8 * y + part / 8).x).sum::<f32>() / 64.0;
        let error = |picture: &Picture| -> f32 {
            (0..48 * 48).map(|at| (picture.at(at % 48, at / 48).x - mean(at % 48, at / 48)).abs()).sum()
        };
        let (four, sixteen) = (at(4, 48), at(16, 48));
        assert!(error(&sixteen) < 0.6 * error(&four), "{} against {}", error(&sixteen), error(&four));
        assert_eq!(sixteen.0.ids(), four.0.ids());
    });
}

#[test]
fn an_edge_out_of_focus_is_blurred_by_the_disc_of_a_thin_lens() {
    // The radius is 12 pixels times 1 - focus / depth.
    for (depth, radius) in [(0.6, 8.0), (0.8, 3.0), (1.5, 4.0), (4.0, 9.0)] {
        let mut scene = behind_lens(1.0, 12.0);
        scene.add(card([1.0; 3], [depth, 0.0, -depth], [depth, depth]));
        in_every_quality(|draw| {
            let picture = draw(&scene);
            for x in 0..SIDE {
                let expected = disc_left_of((x as f32 + 0.5 - MIDDLE as f32) / radius);
                let found = column(&picture, x);
                assert!(
                    found.abs_diff_eq(Vec4::splat(expected), 0.03),
                    "{found} for {expected} in column {x} at {depth} m"
                );
            }
        });
    }
}

#[test]
fn a_point_of_light_out_of_focus_is_an_even_disc_with_its_energy() {
    // Two pixels wide, and blurred by 8.
    let mut scene = behind_lens(1.0, 16.0);
    scene.add(card([20.0; 3], [0.0, 0.0, -2.0], [1.0 / 96.0; 2]));
    scene.background = Background::Color(Vec3::ZERO);
    in_every_quality(|draw| {
        let picture = draw(&scene);
        assert_near(picture.pixels().map(|pixel| pixel.x).sum::<f32>(), 80.0, 4.0);
        let ring = |range: std::ops::Range<f32>| {
            let is_within = |&(x, y): &(u32, u32)| range.contains(&(Vec2::new(x as f32, y as f32) - 47.5).length());
            let places: Vec<_> = (0..SIDE * SIDE).map(|at| (at % SIDE, at / SIDE)).filter(is_within).collect();
            let mean = |value: &dyn Fn(u32, u32) -> f32| {
                places.iter().map(|&(x, y)| value(x, y)).sum::<f32>() / places.len() as f32
            };
            (mean(&|x, y| picture.at(x, y).x), mean(&|x, y| levels(&picture, x, y)[0].into()))
        };
        let even = 80.0 / (std::f32::consts::PI * 64.0);
        assert_near(ring(0.0..5.0).0, even, 0.06);
        // It shows as bright as it is, though it covers little of each pixel.
        assert_near(ring(0.0..5.0).1, 168.0, 14.0);
        assert_near(ring(12.0..99.0).0, 0.0, 1e-3);
    });
}

#[test]
fn what_is_in_focus_keeps_its_edge_and_has_no_halo() {
    let mut scene = behind_lens(1.0, 12.0);
    // Red in focus from column 48.5 on; green a little behind from column 44; blue far behind.
    scene.add(card([1.0, 0.0, 0.0], [1.0 + 0.5 / 192.0, 0.0, -1.0], [1.0; 2]));
    scene.add(card([0.0, 1.0, 0.0], [1.2 - 4.0 * 1.2 / 192.0, 0.0, -1.2], [1.2; 2]));
    scene.add(card([0.0, 0.0, 1.0], [0.0, 0.0, -4.0], [4.0; 2]));
    scene.settings.focus = Some(Focus::Point(Vec3::new(7.0, -3.0, -1.0)));
    in_every_quality(|draw| {
        let picture = draw(&scene);
        (0..41).for_each(|x| assert_color(column(&picture, x), Vec3::Z, 0.01));
        assert_color(column(&picture, 47), Vec3::Y, 0.01);
        assert_color(column(&picture, 48), [0.5, 0.5, 0.0], 0.11);
        (49..SIDE).for_each(|x| assert_color(column(&picture, x), Vec3::X, 0.01));
    });
}

#[test]
fn a_blurred_foreground_fades_over_what_is_sharp_behind_it() {
    let mut scene = behind_lens(1.0, 8.0);
    scene.add(card([1.0, 0.0, 0.0], [0.5, 0.0, -0.5], [0.5; 2]));
    scene.add(card([0.0, 1.0, 0.0], [0.0, 0.0, -1.0], [1.0; 2]));
    in_every_quality(|draw| {
        let picture = draw(&scene);
        for x in 0..SIDE {
            let red = disc_left_of((x as f32 + 0.5 - MIDDLE as f32) / 8.0);
            assert_color(column(&picture, x), [red, 1.0 - red, 0.0], 0.03);
        }
    });
}

#[test]
fn bloom_moves_its_share_of_the_light_and_keeps_the_whole() {
    let mut scene = stage();
    scene.add(card([100.0; 3], [0.0; 3], [1.0 / 12.0; 2]));
    (scene.background, scene.settings.bloom) = (Background::Color(Vec3::ZERO), 0.25);
    in_every_quality(|draw| {
        let picture = draw(&scene);
        assert_near(picture.pixels().map(|pixel| pixel.x).sum::<f32>(), 1600.0, 2.0);
        assert!((75.0..85.0).contains(&picture.at(MIDDLE, MIDDLE).x));
        let outward: Vec<f32> = (MIDDLE + 2..MIDDLE + 24).map(|x| picture.at(x, MIDDLE).x).collect();
        assert!(outward.is_sorted_by(|near, far| near > far), "{outward:?}");
        // The glow shows over a plain background, where nothing is drawn.
        let glow = picture.at(MIDDLE + 10, MIDDLE).x;
        assert!(glow > 0.05);
        assert_near(
            levels(&picture, MIDDLE + 10, MIDDLE)[0].into(),
            255.0 * (1.055 * glow.powf(1.0 / 2.4) - 0.055),
            1.5,
        );
    });
}

#[test]
fn bloom_and_a_lens_leave_an_even_picture_as_it_is_at_any_size() {
    let mut scene = behind_lens(1.0, 6.0);
    scene.add(card([0.5, 0.25, 0.125], [0.0, 0.0, -3.0], [99.0; 2]));
    (scene.settings.bloom, scene.settings.aa) = (1.0, 16);
    on_both(|draw| {
        for size in [[1, 1], [3, 37], [131, 67]] {
            let mut scene = scene.clone();
            scene.settings.size = size;
            draw(&scene).pixels().for_each(|pixel| assert_color(pixel, [0.5, 0.25, 0.125], 1e-3));
        }
    });
}

#[test]
fn white_balance_makes_its_light_grey_and_keeps_its_luminance() {
    // CIE illuminants A and D65 in linear sRGB, and a green.
    for (light, white) in [
        ([1.845, 0.826, 0.233], WhiteBalance::Kelvin(2856.0)),
        ([1.0; 3], WhiteBalance::Kelvin(6504.0)),
        ([0.6, 1.1484, 0.708], WhiteBalance::Color(Vec3::new(0.3, 0.5742, 0.354))),
    ] {
        let mut scene = stage();
        scene.add(card(light, [0.0; 3], [1.0; 2]));
        (scene.background, scene.settings.white_balance) = (Background::Color(Vec3::splat(0.5)), Some(white));
        in_every_quality(|draw| {
            let picture = draw(&scene);
            assert_color(picture.at(MIDDLE, MIDDLE), [1.0; 3], 0.01);
            assert_color(picture.at(0, 0), [0.5; 3], 1e-4);
        });
    }
}

#[test]
fn a_background_picture_keeps_its_levels_whatever_the_camera_does() {
    let texel = |x: u32, y: u32| [(x * 2) as u8, (255 - y) as u8, (x * y % 256) as u8, 255];
    let mut scene = behind_lens(1.0, 6.0);
    scene.add(card([0.125; 3], [0.0, 0.0, -1.0], [0.05; 2]));
    scene.background_picture = Some(texture(SIDE, SIDE, ColorSpace::Srgb, texel).into());
    (scene.settings.tone_map, scene.settings.exposure) = (ToneMap::Aces, 2.0);
    in_every_quality(|draw| {
        let picture = draw(&scene);
        (0..SIDE * 30).for_each(|at| assert_eq!(levels(&picture, at % SIDE, at / SIDE), texel(at % SIDE, at / SIDE)));
        assert_color(picture.at(MIDDLE, MIDDLE), [0.5; 3], 2e-3);
    });
}

#[test]
fn a_background_picture_is_cropped_to_fill_the_frame_and_shows_through_glass() {
    // The middle half is red and then green, in lines of which every other one is black.
    let texel = |x: u32, y: u32| match (x / 96, y % 2) {
        (_, 1) => [0, 0, 0, 255],
        (1, _) => [255, 0, 0, 255],
        (2, _) => [0, 255, 0, 255],
        _ => [0, 0, 255, 255],
    };
    let mut glass = Material::pbr([1.0; 3], 0.0, 0.0);
    (glass.transmission, glass.specular) = (1.0, 0.0);
    let mut scene = stage();
    scene.add(wall(glass));
    scene.background_picture = Some(texture(384, 192, ColorSpace::Srgb, texel).into());
    in_every_quality(|draw| {
        let picture = draw(&scene);
        for (x, color) in [(2, Vec3::X), (36, Vec3::X), (60, Vec3::Y), (93, Vec3::Y)] {
            assert_color(column(&picture, x), color * 0.5, 0.02);
        }
    });
}

#[test]
fn values_out_of_range_name_their_key() {
    type Change = fn(&mut Scene);
    let changes: [(&str, Change); 15] = [
        ("aa", |scene| scene.settings.aa = 8),
        ("aa", |scene| (scene.settings.aa, scene.settings.size) = (16, [9000, 1])),
        ("f_stop", |scene| scene.settings.f_stop = Some(0.0)),
        ("focus", |scene| scene.settings.focus = Some(Focus::Distance(-1.0))),
        ("focus", |scene| scene.settings.focus = Some(Focus::Point(Vec3::NAN))),
        ("bloom", |scene| scene.settings.bloom = 1.5),
        ("white_balance", |scene| scene.settings.white_balance = Some(WhiteBalance::Kelvin(100.0))),
        ("white_balance", |scene| scene.settings.white_balance = Some(WhiteBalance::Color(Vec3::ZERO))),
        ("wireframe", |scene| scene.settings.wireframe = -1.0),
        ("outline", |scene| scene.settings.outline = f32::NAN),
        ("outline_angle", |scene| scene.settings.outline_angle = 181.0),
        ("wire_color", |scene| scene.settings.wire_color = Vec3::NEG_ONE),
        ("point_size", |scene| scene.settings.point_size = Some(1e9)),
        ("ground_height", |scene| scene.environment.as_mut().unwrap().ground_height = Some(0.0)),
        ("ground_radius", |scene| scene.environment.as_mut().unwrap().ground_radius = Some(0.5)),
    ];
    let (mut renderer, mut environment) = (cpu(), Environment::color([1.0; 3]));
    environment.ground_height = Some(1.0);
    for (key, change) in changes {
        let mut scene = stage();
        scene.environment = Some(environment.clone());
        change(&mut scene);
        let error = renderer.render(&scene).map(drop).unwrap_err().to_string();
        assert!(error.contains(key), "{error}");
    }
}
