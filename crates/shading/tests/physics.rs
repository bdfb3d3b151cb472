use glam::Vec3;
use rimlight_shading::{brdf, contact, layers, light, table, tone};
use rimlight_simd::fearless_simd::{Level, dispatch};
use rimlight_simd::prelude::*;
use std::f32::consts::PI;

#[track_caller]
fn assert_near(actual: f32, expected: f32, tolerance: f32) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

/// The mean over the hemisphere of `2 * brdf * cos`, which is the albedo, since BRDFs here are times pi.
fn albedo<S: Simd>(simd: S, brdf: impl Fn(V3<S>) -> F<S>) -> f32 {
    const RINGS: usize = 200;
    let mut sum = splat(simd, 0.0);
    for (ring, sector) in (0..RINGS).flat_map(|ring| (0..8).map(move |sector| (ring, sector))) {
        let height = (ring as f32 + 0.5) / RINGS as f32;
        let turns = (lane_numbers(simd).to_float::<F<S>>() + (16 * sector) as f32 + 0.5) / 128.0;
        let radius = (1.0 - height * height).sqrt();
        sum += brdf(V3::new(turns.cos_turns() * radius, (turns - 0.25).cos_turns() * radius, splat(simd, height)))
            * height;
    }
    2.0 * sum.reduce_sum() / (RINGS * 128) as f32
}

#[test]
fn the_table_holds_the_integral_of_the_brdf_and_no_lobe_makes_light() {
    fn check<S: Simd>(simd: S) {
        for (n_dot_v, roughness) in [(0.9_f32, 0.5), (0.5, 0.7), (0.3, 0.95)] {
            let view = V3::splat(simd, Vec3::new((1.0 - n_dot_v * n_dot_v).sqrt(), 0.0, n_dot_v));
            let (roughness, angles) =
                (splat(simd, roughness), |light: V3<S>| brdf::angles(light.z, view.z, light.dot(view)));
            let (scale, bias) = table::ggx_albedo(&table::GGX_TABLE, view.z, roughness);
            let ggx = albedo(simd, |light| brdf::ggx(angles(light), brdf::alpha_squared(roughness)));
            assert_near(ggx, scale[0] + bias[0], 0.01);
            let alpha = roughness.square();
            assert_near(albedo(simd, |light| brdf::ggx_anisotropic(light, view, alpha, alpha)), ggx, 1e-3);
            let sheen = albedo(simd, |light| brdf::charlie(angles(light), roughness));
            assert_near(sheen, table::sheen_albedo(view.z, roughness)[0], 0.01);
            assert!(ggx < 1.0 && sheen < 1.0);
        }
    }
    dispatch!(Level::new(), simd => check(simd));
}

#[test]
fn the_srgb_curves_are_within_a_sixth_of_a_level() {
    fn check<S: Simd>(simd: S) {
        for level in 0..=255 {
            let encoded = level as f32 / 255.0;
            let linear = if encoded < 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) };
            assert_near(tone::encode_srgb(splat(simd, linear))[0] * 255.0, level as f32, 0.16);
            let decoded = tone::decode_srgb(splat(simd, level as f32));
            assert_near(tone::encode_srgb(decoded)[0] * 255.0, level as f32, 0.3);
            assert_eq!(tone::decode_scaled_srgb(splat(simd, level as f32 * 65_536.0), 65_536.0)[0], decoded[0]);
        }
    }
    dispatch!(Level::new(), simd => check(simd));
}

#[test]
fn tone_maps_rise_toward_white_and_neutral_keeps_middle_tones() {
    fn check<S: Simd>(simd: S) {
        let greys = V3::grey((lane_numbers(simd).to_float::<F<S>>() - 9.0).exp2());
        for mapped in [tone::neutral(greys), tone::agx(greys), tone::aces(greys)] {
            assert!(mapped.y.as_slice().windows(2).all(|pair| pair[0] <= pair[1]));
            assert_near(mapped.y[15], 1.0, 0.02);
        }
        let color = Vec3::new(0.7, 0.4, 0.1);
        assert!(tone::neutral(V3::splat(simd, color + 0.04)).lane(0).abs_diff_eq(color, 1e-6));
    }
    dispatch!(Level::new(), simd => check(simd));
}

#[test]
fn refraction_follows_snell() {
    fn check<S: Simd>(simd: S) {
        let inside =
            layers::refracted(V3::splat(simd, Vec3::Z), V3::splat(simd, Vec3::new(0.6, 0.0, 0.8)), 1.5).lane(0);
        assert!(inside.abs_diff_eq(Vec3::new(-0.4, 0.0, -(0.84_f32.sqrt())), 1e-6));
    }
    dispatch!(Level::new(), simd => check(simd));
}

#[test]
fn a_disc_half_under_the_horizon_gives_about_the_light_of_its_upper_half() {
    fn check<S: Simd>(simd: S) {
        assert_near(light::disc_cosine(splat(simd, 0.0), 0.2)[0], 0.2 * 2.0 / (3.0 * PI), 0.01);
        assert_eq!(light::disc_cosine(splat(simd, -0.2), 0.2)[0], 0.0);
        assert_eq!(light::disc_cosine(splat(simd, 0.5), 0.2)[0], 0.5);
    }
    dispatch!(Level::new(), simd => check(simd));
}

#[test]
fn a_slice_shares_out_light_by_the_cosine() {
    fn check<S: Simd>(simd: S) {
        let slice = contact::slice(splat(simd, 0.0), splat(simd, 1.0));
        assert_near(slice.weight[0], 0.5, 1e-4);
        for angle in [0.2_f32, 0.8, 1.5] {
            let share = contact::slice_share(&slice, splat(simd, angle.sin()), splat(simd, angle.cos()));
            assert_near(share[0], angle.sin().powi(2), 1e-4);
        }
    }
    dispatch!(Level::new(), simd => check(simd));
}
