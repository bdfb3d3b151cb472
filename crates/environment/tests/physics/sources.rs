use crate::*;
use rimlight_environment::{MAX_SOURCES, Sky, Source};

/// What an even disc sheds on a white surface, summed point by point.
fn shed(source: &Source, normal: Vec3) -> Vec3 {
    let (right, up) = source.direction.any_orthonormal_pair();
    let points = (0..200).map(|index| {
        let (angle, turn) = (source.radius * ((index as f32 + 0.5) / 200.0).sqrt(), index as f32 * 2.4);
        source.direction * angle.cos() + (right * turn.cos() + up * turn.sin()) * angle.sin()
    });
    let (lit, facing) = points.fold((0.0, 0.0), |(lit, facing), point| {
        (lit + point.dot(normal).max(0.0), facing + point.dot(source.direction))
    });
    source.color * lit / facing
}

fn lamps(count: u32) -> Environment {
    let axes: Vec<_> = all_around(count).collect();
    panorama(|direction| Vec3::splat(if axes.iter().any(|axis| axis.dot(direction) > 0.998) { 80.0 } else { 0.2 }))
}

#[test]
fn a_sun_is_found_whole_and_sharp() {
    let (environment, sun) = hard_sun(0.3, 77, 5.0);
    let split = environment.baked().split().unwrap();
    let [source] = split.sources[..] else { panic!("{:?}", split.sources) };
    assert!(source.direction.distance(sun) < 0.002 && source.radius < 0.015, "{source:?}");
    assert_near(source.color.x, 5.0, 0.05);
    assert!(split.rest.specular.colors(0).all(|color| color.x < 0.5));
    for normal in all_around(1000) {
        assert_near(fetch(&split.rest.irradiance, 0, normal).x, 0.3, 0.02);
    }
}

#[test]
fn a_soft_box_has_its_own_size() {
    let axis = toward(130.0, 40.0);
    let environment = panorama(|direction| Vec3::splat(if direction.angle_between(axis) < 0.25 { 30.0 } else { 0.1 }));
    let [source] = environment.baked().split().unwrap().sources[..] else { panic!("not one source") };
    assert!(source.direction.distance(axis) < 0.01);
    assert_near(source.radius, 0.25, 0.02);
}

#[test]
fn the_parts_add_up_to_the_whole() {
    for environment in [Environment::studio(), Environment::sky(Sky::default()), lamps(3), lamps(14)] {
        let (whole, split) = (&environment.baked().whole().irradiance, environment.baked().split().unwrap());
        assert!((1..=MAX_SOURCES).contains(&split.sources.len()));
        let strongest = whole.colors(0).map(Vec3::max_element).fold(0.0, f32::max);
        for normal in all_around(500) {
            let discs: Vec3 = split.sources.iter().map(|source| shed(source, normal)).sum();
            let (parts, whole) = (fetch(&split.rest.irradiance, 0, normal) + discs, fetch(whole, 0, normal));
            assert!(parts.abs_diff_eq(whole, 0.015 * strongest), "{parts} for {whole}");
        }
    }
}

#[test]
fn an_overcast_sky_has_no_source() {
    let environment = panorama(|direction| Vec3::splat(1.0 + 0.4 * direction.y));
    assert!(environment.baked().split().is_none());
}

#[test]
fn the_studio_is_neutral_and_nowhere_dark() {
    let studio = Environment::studio();
    assert!(studio.baked().radiance().colors(0).all(|color| color.x > 0.1 && (color.z / color.x - 1.0).abs() < 1e-3));
    assert!(studio.baked().whole().irradiance.colors(0).all(|color| (0.35..1.4).contains(&color.x)));
    assert_eq!(studio.baked().split().unwrap().sources.len(), 1);
}
