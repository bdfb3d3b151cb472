//! The bake, the split, the sky and the studio against known answers.

mod bake;
mod pictures;
mod sky;
mod sources;

use glam::Vec3;
use rimlight_environment::{CubeMap, Environment};
use rimlight_simd::{SimdLevel, dispatch, prelude::*};
use std::f32::consts::{PI, TAU};

const WIDTH: u32 = 512;
const HEIGHT: u32 = 256;

fn fetch(map: &CubeMap, level: usize, direction: Vec3) -> Vec3 {
    dispatch!(SimdLevel::best(), simd => map.sample_level(V3::splat(simd, direction), level).lane(0))
}

/// In degrees, with the azimuth as the sky has it.
fn toward(azimuth: f32, elevation: f32) -> Vec3 {
    let (azimuth, elevation) = (azimuth.to_radians(), elevation.to_radians());
    Vec3::new(azimuth.cos() * elevation.cos(), elevation.sin(), -azimuth.sin() * elevation.cos())
}

/// Directions spread evenly over the sphere.
fn all_around(count: u32) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |i| toward(i as f32 * 137.508, ((2 * i + 1) as f32 / count as f32 - 1.0).asin().to_degrees()))
}

/// The direction and the solid angle of a panorama's texel.
fn texel(index: u32) -> (Vec3, f32) {
    let (u, v) = (((index % WIDTH) as f32 + 0.5) / WIDTH as f32, ((index / WIDTH) as f32 + 0.5) / HEIGHT as f32);
    (toward(180.0 - 360.0 * u, 90.0 - 180.0 * v), (v * PI).sin() * TAU * PI / (WIDTH * HEIGHT) as f32)
}

fn panorama(radiance: impl Fn(Vec3) -> Vec3) -> Environment {
    let rgb: Vec<f32> = (0..WIDTH * HEIGHT).flat_map(|index| radiance(texel(index).0).to_array()).collect();
    Environment::panorama(WIDTH, HEIGHT, rgb).unwrap()
}

/// An even sky, and one texel that lights a white surface that faces it to `strength`. Also that texel's direction.
fn hard_sun(sky: f32, row: u32, strength: f32) -> (Environment, Vec3) {
    let (sun, solid_angle) = texel(row * WIDTH + 70);
    (panorama(|direction| Vec3::splat(if direction == sun { sky + strength * PI / solid_angle } else { sky })), sun)
}

#[track_caller]
fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}
