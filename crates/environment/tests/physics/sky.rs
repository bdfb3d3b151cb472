use crate::*;
use rimlight_environment::{Sky, Source};

fn sky(change: impl FnOnce(&mut Sky)) -> Environment {
    let mut sky = Sky::default();
    change(&mut sky);
    Environment::sky(sky)
}

fn seen(sky: &Environment, azimuth: f32, elevation: f32) -> Vec3 {
    fetch(sky.baked().radiance(), 0, toward(azimuth, elevation))
}

fn blueness(color: Vec3) -> f32 {
    color.z / color.x
}

fn sun(sky: &Environment) -> Source {
    *sky.baked().split().unwrap().sources.iter().min_by(|a, b| a.radius.total_cmp(&b.radius)).unwrap()
}

#[test]
fn the_zenith_is_bluer_than_the_horizon() {
    let day = sky(|_| {});
    assert!(blueness(seen(&day, 0.0, 90.0)) > 1.8);
    for azimuth in [0.0, 90.0, 180.0] {
        assert!(blueness(seen(&day, 0.0, 90.0)) > 1.3 * blueness(seen(&day, azimuth, 2.0)));
    }
}

#[test]
fn the_sun_reddens_and_dims_as_it_sinks() {
    let discs =
        [60.0, 30.0, 10.0, 4.0, 1.0].map(|elevation| seen(&sky(|sky| sky.sun_elevation = elevation), 0.0, elevation));
    for pair in discs.windows(2) {
        assert!(blueness(pair[1]) < blueness(pair[0]) && pair[1].y < pair[0].y, "{pair:?}");
    }
    assert!(blueness(discs[0]) > 0.7 && blueness(discs[4]) < 0.1);
}

#[test]
fn the_sun_has_its_place_size_and_share_of_the_light() {
    let day = sky(|sky| (sky.sun_azimuth, sky.sun_elevation) = (90.0, 60.0));
    assert!(sun(&day).direction.distance(Vec3::new(0.0, 0.866, -0.5)) < 0.01);
    // The disc is 0.53 degrees across.
    let middle = seen(&day, 90.0, 60.0).y;
    assert!(seen(&day, 90.0, 60.2).y > 0.5 * middle && seen(&day, 90.0, 60.6).y < 0.01 * middle);
    // On a clear day, level ground gets about four fifths of its light straight from the sun.
    let direct = middle * 0.00465f32.powi(2) * 0.866;
    assert_near(direct / fetch(&day.baked().whole().irradiance, 0, Vec3::Y).y, 0.78, 0.1);
}

#[test]
fn haze_whitens_it() {
    let zenith = |sky: Environment| blueness(seen(&sky, 180.0, 60.0));
    let [pure, clear, hazy] = [1.0, 3.0, 10.0].map(|turbidity| zenith(sky(|sky| sky.turbidity = turbidity)));
    assert!(pure > 1.2 * clear && clear > 1.2 * hazy, "{pure} {clear} {hazy}");
    assert!(zenith(sky(|sky| sky.upper_scattering = 1.0)) < 0.97 * clear);
}

#[test]
fn bright_ground_brightens_it() {
    let [dark, snow] = [0.0, 0.9].map(|albedo| sky(|sky| sky.ground_albedo = albedo));
    assert!(seen(&snow, 180.0, 50.0).y > 1.2 * seen(&dark, 180.0, 50.0).y);
    let on_ground = fetch(&snow.baked().whole().irradiance, 0, Vec3::Y).y;
    assert_near(seen(&snow, 0.0, -90.0).y / on_ground, 0.9, 0.03);
}

#[test]
fn twilight_glows_where_the_sun_went_down() {
    let [sunset, dusk, night] = [1.0, -4.0, -30.0].map(|elevation| sky(|sky| sky.sun_elevation = elevation));
    assert!(seen(&dusk, 0.0, 5.0).x > 2.0 * seen(&dusk, 180.0, 5.0).x);
    assert!(blueness(seen(&dusk, 0.0, 4.0)) < 1.0 && blueness(seen(&dusk, 0.0, 90.0)) > 1.5);
    assert!(dusk.baked().radiance().colors(0).all(|color| color.max_element() < 5.0));
    let [sunset, dusk, night] = [sunset, dusk, night].map(|sky| fetch(&sky.baked().whole().irradiance, 0, Vec3::Y).y);
    assert!(sunset > dusk && dusk > 5.0 * night && night > 0.0, "{sunset} {dusk} {night}");
}

#[test]
fn any_settings_give_finite_light() {
    for value in [f32::NAN, f32::INFINITY, -1e9, 0.0] {
        let made = sky(|sky| {
            (sky.turbidity, sky.sun_elevation, sky.sun_azimuth) = (value, value, value);
            (sky.ground_albedo, sky.upper_scattering) = (value, value);
        });
        assert!(made.baked().radiance().colors(0).all(|color| color.is_finite() && color.min_element() > 0.0));
    }
}

#[test]
fn a_draft_has_the_same_sun() {
    for step in 0..8 {
        let mut values = Sky::default();
        (values.sun_elevation, values.sun_azimuth) = (5.0 + 9.3 * step as f32, 41.1 * step as f32);
        let [draft, full] = [Environment::sky_draft(values), Environment::sky(values)].map(|sky| sun(&sky));
        assert!(draft.direction.distance(full.direction) < 0.01, "{draft:?} {full:?}");
        assert!((draft.color / full.color).abs_diff_eq(Vec3::ONE, 0.1), "{draft:?} {full:?}");
    }
}
