//! A photographic studio: soft boxes in a grey room, arranged for the default camera.

use crate::CubeMap;
use crate::border::Border;
use crate::filter::SOFT_SIZE;
use crate::paint::{Painter, Tile};
use crate::resample::with_mips;
use glam::{Quat, Vec3};
use rimlight_simd::prelude::*;

/// Degrees about +Y from +Z to the default camera.
const CAMERA_AZIMUTH: f32 = 33.4;

/// A rectangle with rounded corners that faces the subject.
struct Panel {
    out: Vec3,
    /// Its axes, divided by its half width and half height.
    right: Vec3,
    up: Vec3,
    radiance: f32,
}

impl Panel {
    /// In degrees: rightward from the camera, upward, and the whole width and height.
    fn new(azimuth: f32, elevation: f32, [width, height]: [f32; 2], radiance: f32) -> Self {
        let turn = Quat::from_rotation_y((CAMERA_AZIMUTH + azimuth).to_radians());
        let tilt = Quat::from_rotation_x(-elevation.to_radians());
        let [right, up, out] = Vec3::AXES.map(|axis| turn.mul_vec3(tilt.mul_vec3(axis)));
        let half = |degrees: f32| libm::tanf(0.5 * degrees.to_radians());
        Self { out, right: right / half(width), up: up / half(height), radiance }
    }
}

struct Studio {
    panels: [Panel; 5],
    /// The walls are lighter on this side, which opens the shadows that the camera sees.
    bright_wall: Vec3,
}

/// Only the key is bright enough to cast a shadow: low lights would draw long ones across the ground.
pub fn radiance() -> CubeMap {
    let key = Panel::new(-40.0, 56.0, [36.0, 30.0], 7.2);
    let top = Panel::new(175.0, 58.0, [44.0, 12.0], 1.5);
    let fill = Panel::new(66.0, 14.0, [22.0, 44.0], 1.15);
    let right_rim = Panel::new(138.0, 22.0, [10.0, 50.0], 2.0);
    let left_rim = Panel::new(-104.0, 14.0, [10.0, 50.0], 2.0);
    let bright_wall = Quat::from_rotation_y((CAMERA_AZIMUTH + 25.0).to_radians()).mul_vec3(Vec3::Z);
    with_mips(SOFT_SIZE, &Studio { panels: [key, top, fill, right_rim, left_rim], bright_wall })
}

impl Painter for Studio {
    const BORDER: Border = Border::Copied;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let direction = tile.direction().normalize();
        // A light floor against darker walls gives chrome a horizon.
        let wall = direction.y.smoothstep(-0.1, 0.9).mul_add(0.2, 0.22);
        let wall = direction.along(self.bright_wall).smoothstep(0.0, 1.0).mul_add(0.3, wall);
        let floor = direction.y.smoothstep(-1.0, 0.0).mul_add(0.26, 0.34);
        let mut radiance = floor.mix(wall, direction.y.smoothstep(-0.14, 0.04));
        for panel in &self.panels {
            let depth = direction.along(panel.out);
            if depth.simd_gt(0.7).any_true() {
                let nearness = 1.0 / depth.max(0.1);
                let x = (direction.along(panel.right) * nearness).square();
                let y = (direction.along(panel.up) * nearness).square();
                let edge = (x.square().square() + y.square().square()).sqrt().sqrt();
                // A real diffuser is brightest in its middle.
                let glow = (x + y).mul_add(-0.2, 1.15).max(0.0);
                radiance += edge.smoothstep(1.2, 0.8) * glow * panel.radiance;
            }
        }
        V3::grey(radiance)
    }
}
