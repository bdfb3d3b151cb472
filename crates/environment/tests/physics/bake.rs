use crate::*;
use rimlight_environment::{Baked, SPECULAR_LEVELS, Sky, level_roughness, specular_level};

#[test]
fn uniform_light_stays_uniform() {
    let color = Vec3::new(0.25, 1.0, 3.0);
    for environment in [panorama(|_| color), Environment::color(color)] {
        let baked = environment.baked();
        for map in [baked.radiance(), &baked.whole().irradiance, &baked.whole().specular] {
            for found in (0..map.levels().len()).flat_map(|level| map.colors(level)) {
                assert!((found / color).abs_diff_eq(Vec3::ONE, 2e-3), "{found}");
            }
        }
        assert!(baked.split().is_none());
    }
}

#[test]
fn black_stays_black() {
    let environment = panorama(|_| Vec3::ZERO);
    let lighting = environment.baked().whole();
    assert!((0..SPECULAR_LEVELS).flat_map(|level| lighting.specular.colors(level)).all(|color| color == Vec3::ZERO));
    assert!(lighting.gradient.length() < 0.01);
    assert!(environment.baked().split().is_none());
}

#[test]
fn a_bright_hemisphere_gives_the_known_irradiance() {
    let environment = panorama(|direction| Vec3::splat(f32::from(direction.y > 0.0)));
    let lighting = environment.baked().whole();
    for normal in all_around(500) {
        assert_near(fetch(&lighting.irradiance, 0, normal).x, 0.5 + 0.5 * normal.y, 0.004);
    }
    assert!(lighting.gradient.abs_diff_eq(1.5 * Vec3::Y, 0.01));
}

#[test]
fn a_sun_beyond_half_floats_neither_rings_nor_loses_energy() {
    for row in [2, 50, 77, 128] {
        let (environment, sun) = hard_sun(0.1, row, 20.0);
        assert!(environment.baked().radiance().colors(0).any(|color| color.x > 65_504.0));
        for normal in all_around(2000) {
            let (found, cosine) = (fetch(&environment.baked().whole().irradiance, 0, normal).x, normal.dot(sun));
            let tolerance = if cosine < -0.05 { 0.001 } else { 0.2 };
            assert_near(found, 0.1 + 20.0 * cosine.max(0.0), tolerance);
        }
    }
}

/// The share of a GGX lobe within an angle of its axis, with the normal and the view along that axis.
fn lobe_within(roughness: f32, angle: f32) -> f32 {
    let alpha2 = roughness.powi(4);
    let ring = |at: f32| at.sin() * at.cos() / ((0.5 * at).cos().powi(2) * (alpha2 - 1.0) + 1.0).powi(2);
    let up_to = |end: f32| (0..4000).map(|step| ring((step as f32 + 0.5) / 4000.0 * end)).sum::<f32>() * end;
    up_to(angle) / up_to(0.5 * PI)
}

#[test]
fn the_middle_of_a_disc_is_as_bright_as_the_ggx_lobe_makes_it() {
    for (axis, angle) in [(toward(20.0, 10.0), 0.1), (toward(45.0, 35.0), 0.3), (toward(200.0, -70.0), 0.8)] {
        let environment = panorama(|direction| Vec3::splat(f32::from(direction.angle_between(axis) < angle)));
        for level in 1..SPECULAR_LEVELS {
            let found = fetch(&environment.baked().whole().specular, level, axis).x;
            assert_near(found, lobe_within(level_roughness(level), angle), 0.04);
        }
    }
}

#[test]
fn every_specular_level_keeps_a_suns_energy() {
    const SAMPLES: u32 = 400_000;
    let (environment, _) = hard_sun(0.0, 77, 4.0);
    for level in 2..SPECULAR_LEVELS {
        let map = &environment.baked().whole().specular;
        let sum: f64 = all_around(SAMPLES).map(|direction| f64::from(fetch(map, level, direction).x)).sum();
        assert_near(sum as f32 / SAMPLES as f32, 1.0, 0.04);
    }
}

#[test]
fn levels_and_roughnesses_are_inverse() {
    for level in 0..SPECULAR_LEVELS {
        let back = dispatch!(SimdLevel::best(), simd => specular_level(splat(simd, level_roughness(level)))[0]);
        assert_near(back, level as f32, 1e-4);
    }
}

#[test]
fn the_thread_count_does_not_show() {
    let texels = |baked: &Baked| {
        let (whole, rest) = (baked.whole(), &baked.split().unwrap().rest);
        let maps = [baked.radiance(), &whole.irradiance, &whole.specular, &rest.irradiance, &rest.specular];
        maps.iter().flat_map(|map| (0..map.levels().len()).flat_map(|level| map.colors(level))).collect::<Vec<_>>()
    };
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| [Environment::sky(Sky::default()), hard_sun(0.2, 60, 3.0).0].map(|made| texels(made.baked())))
    };
    assert!(on(1) == on(5));
}
