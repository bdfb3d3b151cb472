//! Photometric profiles, and the presets.

use crate::harness::*;
use crate::sized_lights::{lit_wall, point};
use rimlight::glam::Vec3;
use rimlight::*;

/// Dims evenly from the axis to nothing at 90 degrees, and has these peaks in its half planes.
fn tapered(horizontal: &[f32], peaks: &[f32]) -> Profile {
    let candela: Vec<f32> = peaks.iter().flat_map(|&peak| [peak, peak / 2.0, 0.0]).collect();
    Profile::new(&[0.0, 45.0, 90.0], horizontal, &candela).unwrap()
}

/// Of a light at 1 m that points at the wall, toward the top, the left, the bottom and the right of the picture.
fn shares(picture: &Picture) -> [f32; 4] {
    [[48, 24], [24, 48], [48, 72], [72, 48]].map(|[x, y]| {
        let cosine = 1.0 / point(x, y).distance(point(48, 48) + Vec3::Z);
        picture.at(x, y).x / cosine.powi(3) / (1.0 - cosine.acos().to_degrees() / 90.0)
    })
}

fn aimed_at_wall(profile: Profile) -> Light {
    let mut light = Light::point(point(48, 48) + Vec3::Z).with_profile(profile).with_shadows(false);
    light.direction = Vec3::NEG_Z;
    light
}

#[test]
fn every_symmetry_turns_counterclockwise_from_up_and_the_brightest_direction_has_the_intensity() {
    let cases: [(&[f32], &[f32], [f32; 4]); 7] = [
        (&[0.0], &[700.0], [1.0; 4]),
        (&[0.0, 90.0], &[8.0, 2.0], [1.0, 0.25, 1.0, 0.25]),
        (&[0.0, 90.0, 180.0], &[8.0, 2.0, 4.0], [1.0, 0.25, 0.5, 0.25]),
        (&[90.0, 180.0, 270.0], &[8.0, 2.0, 4.0], [0.25, 1.0, 0.25, 0.5]),
        (&[0.0, 90.0, 180.0, 270.0, 360.0], &[2.0, 4.0, 6.0, 8.0, 2.0], [0.25, 0.5, 0.75, 1.0]),
        (&[0.0, 120.0, 240.0], &[8.0, 4.0, 0.0], [1.0, 0.625, 0.25, 0.25]),
        (&[0.0, 33.3, 180.0], &[8.0, 8.0, 8.0], [1.0; 4]),
    ];
    on_both(|draw| {
        for (horizontal, peaks, expected) in cases {
            let found = shares(&draw(&lit_wall(matte(1.0), aimed_at_wall(tapered(horizontal, peaks)))));
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.01), "{found:?} for {horizontal:?}");
        }
    });
}

#[test]
fn a_profile_shapes_spots_and_balls_in_every_quality_and_turns_with_up() {
    let mut light = aimed_at_wall(tapered(&[0.0, 90.0, 180.0, 270.0], &[2.0, 4.0, 6.0, 8.0]));
    light.up = Vec3::X;
    let mut spot = light.with_radius(0.1);
    (spot.kind, spot.angle) = (LightKind::Spot, 80.0);
    let check = |picture: Picture| {
        let found = shares(&picture);
        assert!(found.iter().zip([0.5, 0.75, 1.0, 0.25]).all(|(a, b)| (a - b).abs() < 0.03), "{found:?}");
    };
    for light in [light, spot] {
        // With another profile before it, its own is not the first in the frame.
        let mut scene = lit_wall(matte(1.0), aimed_at_wall(tapered(&[0.0], &[1.0])).with_intensity(0.0));
        scene.add(light);
        on_both(|draw| check(draw(&scene)));
        for quality in [Quality::High, Quality::Exact] {
            (scene.settings.quality, scene.settings.samples) = (quality, 8);
            check(Picture(cpu().render(&scene).unwrap()));
        }
    }
}

#[test]
fn numbers_that_are_no_profile_are_refused() {
    let refusal = |vertical: &[f32], horizontal: &[f32], candela: &[f32]| {
        Profile::new(vertical, horizontal, candela).unwrap_err().to_string()
    };
    assert!(refusal(&[0.0, 90.0], &[0.0], &[1.0]).contains("2 candela values"));
    assert!(refusal(&[0.0, f32::NAN], &[0.0], &[1.0, 1.0]).contains("vertical angle"));
    assert!(refusal(&[0.0, 90.0], &[], &[]).contains("horizontal angle"));
    assert!(refusal(&[0.0, 90.0], &[0.0], &[1.0, -1.0]).starts_with("profile: a candela value"));
}

#[test]
fn a_tent_is_even_a_stage_lights_rims_and_a_window_one_side() {
    on_both(|draw| {
        // The left rim, the lower middle and the right rim of a matte ball, and the backdrop.
        let mut lit = |preset| {
            let mut scene = stage();
            scene.add(Node::mesh(Mesh::sphere(), matte(1.0)).with_scale([2.0; 3]));
            apply_default_look(&mut scene, Some(Environment::preset(preset)));
            (scene.camera, scene.ground) = (parallel([5.5, 2.0, 8.35], 4.0), false);
            let picture = draw(&scene);
            ([[2, 46], [48, 60], [93, 46]].map(|[x, y]| picture.at(x, y).y), picture.0.color()[1])
        };
        let ([left, middle, right], backdrop) = lit(Preset::Tent);
        assert!([left, middle, right].iter().all(|light| (0.65..1.15).contains(light)) && backdrop > 240);
        let ([left, middle, right], backdrop) = lit(Preset::Stage);
        assert!(left.min(right) > 2.0 * middle && middle > 0.1 && backdrop < 50, "{left} {middle} {right}");
        let ([left, _, right], _) = lit(Preset::Window);
        assert!(left > 2.0 * right && right > 0.1, "{left} {right}");
    });
}
