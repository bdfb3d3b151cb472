//! Each way of aiming at light follows the density that it claims.

use super::tree::{Cluster, LightTree};
use super::{Sky, SkyTable, light_along, sample_lamp};
use crate::bsdf::tests::plainly;
use crate::chi_square::{assert_follows, numbers};
use crate::directions::on_sphere;
use glam::{Mat4, Vec3};
use rimlight_environment::Environment;
use rimlight_frame::{Lamp, Planner};
use rimlight_scene::{Camera, Light, Quality, Scene, Terms};
use rimlight_simd::fearless_simd::Level;
use rimlight_simd::prelude::*;
use std::sync::Arc;

#[test]
fn lamps_with_a_size_follow_their_densities() {
    let lights = [
        Light::rect([0.2, 1.0, 0.1], [0.3, -1.0, 0.0], [3.0, 2.0]),
        Light::point([1.0, 0.5, 0.0]).with_radius(0.9),
        Light::sun([1.0, -1.0, 0.5]).with_diameter(100.0),
    ];
    plainly!(simd => for light in lights {
        let (lamp, point) = (Lamp::new(&light, &Mat4::IDENTITY, &Terms::default()).unwrap(), V3::zero(simd));
        let sample = |[a, b, _]: [F<_>; 3]| (sample_lamp(simd, &lamp, &point, &[a, b]).direction, Mask::splat(simd, true));
        let density = |way| light_along(simd, &lamp, &point, &way).map_or(point.x, |(meets, found)| found.density.only(meets));
        assert_follows(simd, sample, density);
    });
}

/// Its table's density is in each sample's colour, so it is right if the samples add up to the light in each octant.
#[test]
fn the_environment_is_sampled_without_bias() {
    let mut scene = Scene::new();
    (scene.camera, scene.settings.quality) = (Camera::look_at(Vec3::Z, Vec3::ZERO).into(), Quality::Exact);
    scene.environment = Some(Environment::studio());
    scene.environment.as_mut().unwrap().rotation = 25.0;
    let environment = Planner::new().plan(&scene).unwrap().environment.unwrap();
    let sky = Sky::new(&environment, Arc::new(SkyTable::new(&environment.baked)));
    let octant = |way: Vec3| way.cmplt(Vec3::ZERO).bitmask() as usize;
    let (mut aimed, mut even) = ([0.0; 8], [0.0; 8]);
    plainly!(simd => for batch in 0..20_000 {
        let [a, b, _] = numbers(simd, batch);
        let (sample, way) = (sky.sample([a, b]), on_sphere(splat(simd, (batch as f32 + 0.5) / 10_000.0), b));
        let (radiance, density) = sky.along(way);
        for lane in 0..LANES {
            aimed[octant(sample.direction.lane(lane))] += f64::from(sample.color.y[lane]);
            even[octant(way.lane(lane))] += f64::from(radiance.y.only(density.simd_gt(0.0))[lane]) * 4.0;
        }
    });
    let total: f64 = even.iter().sum();
    assert!(
        total > 0.0 && aimed.iter().zip(even).all(|(aimed, even)| (aimed - even).abs() < 0.015 * total),
        "{aimed:?} {even:?}"
    );
}

#[test]
fn the_tree_picks_each_light_as_often_as_it_says_and_none_that_is_out_of_range() {
    let light = |number: usize| {
        let min = Vec3::new(number as f32, (number * number % 7) as f32, 0.0);
        let (range, facing) = (if number == 9 { 1.0 } else { 100.0 }, Vec3::AXES[number % 3]);
        Cluster { min, max: min + 0.5, power: 1.0 + number as f32, range, facing, ..Cluster::default() }
    };
    let tree = LightTree::new(&(0..13).map(light).collect::<Vec<_>>()).unwrap();
    plainly!(simd => {
        let (point, mut picked) = (V3::splat(simd, Vec3::new(4.0, 2.0, 3.0)), [0.0; LANES]);
        for batch in 0..1000 {
            let (lights, chances) = tree.pick(point, (lane_numbers(simd).to_float::<F<_>>() + (batch as f32 + 0.5) / 1000.0) / 16.0);
            assert_eq!(chances.to_array(), tree.chance(point, lights).to_array());
            lights.as_slice().iter().for_each(|&light| picked[light as usize] += 1.0 / 16_000.0);
        }
        let chances = tree.chance(point, lane_numbers(simd).min(12));
        assert!((0..13).all(|light| (picked[light] - chances[light]).abs() < 1e-3 && (chances[light] > 0.0) == (light != 9)));
    });
}
