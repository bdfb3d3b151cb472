//! The directions that the floor's light is taken to come from. Each in a list stands for the same share of it.

use super::luminance;
use glam::Vec3;
use rimlight_shading::light::PackedLight;
use std::f32::consts::PI;

/// The directions in a list.
pub const COUNT: usize = 128;
/// The sine of the least elevation. Lower light is faint, and would take very many steps to follow.
const LOWEST: f32 = 0.08;

/// A wide source of the environment.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Disc {
    axis: Vec3,
    sin_radius: f32,
    /// What a white floor shows of it.
    pub light: Vec3,
}

impl Disc {
    pub fn of(source: &PackedLight) -> Self {
        let (height, sin_radius) = (source.axis.y, source.sin_radius());
        // As `disc_cosine`: it sinks below the horizon bit by bit.
        let risen = (height + sin_radius).max(0.0);
        let cosine = if height < sin_radius { risen * risen * 0.25 / sin_radius } else { height };
        Self { axis: source.axis, sin_radius, light: source.color * cosine }
    }
}

/// Points that cover a disc evenly, as a sunflower's seeds do (Vogel 1979), lifted onto the sphere around `axis`.
fn sunflower(axis: Vec3, sin_radius: f32, count: usize) -> impl Iterator<Item = Vec3> {
    let golden_angle = PI * (3.0 - 5.0_f32.sqrt());
    let (right, up) = axis.any_orthonormal_pair();
    (0..count).map(move |seed| {
        let out = sin_radius * ((seed as f32 + 0.5) / count as f32).sqrt();
        let (sin, cos) = libm::sincosf(seed as f32 * golden_angle);
        let direction = (right * cos + up * sin) * out + axis * (1.0 - out * out).sqrt();
        direction.with_y(direction.y.max(LOWEST))
    })
}

/// Even points on the unit disc, lifted, are as dense as the cosine of Lambert's law.
pub fn even() -> Vec<Vec3> {
    sunflower(Vec3::Y, 1.0, COUNT).collect()
}

/// Each disc gets directions by its share of the light. There are none if no disc gives any.
pub fn toward(discs: &[Disc]) -> Vec<Vec3> {
    let total: f32 = discs.iter().map(|disc| luminance(disc.light)).sum();
    let (mut directions, mut so_far) = (Vec::new(), 0.0);
    for disc in discs.iter().filter(|disc| luminance(disc.light) > 0.0) {
        so_far += luminance(disc.light);
        let end = (so_far / total * COUNT as f32).round() as usize;
        directions.extend(sunflower(disc.axis, disc.sin_radius, end - directions.len()));
    }
    directions
}
