//! The sky, the sun and the ground as one picture.

use super::air::{Ray, transmittance};
use super::scattering::{Atmosphere, sky_place};
use super::table::Table;
use super::{SUN_RADIUS, Sky};
use crate::CubeMap;
use crate::border::Border;
use crate::paint::{Field, Painter, Tile};
use crate::resample::with_mips;
use glam::Vec3;
use rimlight_simd::{SimdLevel, dispatch, prelude::*};
use std::f32::consts::PI;

/// The height, in kilometres, from which the ground is seen: it fades into the haze toward the horizon.
const EYE_HEIGHT: f32 = 0.04;
/// Stops of gain by the sun's elevation. Like an eye, it makes up for most of the fading light, but not all.
const ADAPTATION: [(f32, f32); 8] =
    [(-12.0, 13.5), (-8.0, 10.8), (-4.0, 7.0), (-1.0, 4.5), (1.0, 3.4), (10.0, 1.6), (30.0, 0.95), (60.0, 0.85)];
/// Makes daylight white, as a camera does.
const WHITE_BALANCE: Vec3 = Vec3::new(0.97, 1.0, 1.07);
/// The glow of the night sky and the stars, after gain.
const NIGHT: Vec3 = Vec3::new(0.0008, 0.0012, 0.0024);

fn gain(elevation: f32) -> f32 {
    let next = ADAPTATION.iter().position(|&(at, _)| at > elevation).unwrap_or(ADAPTATION.len() - 1).max(1);
    let ((from, low), (to, high)) = (ADAPTATION[next - 1], ADAPTATION[next]);
    PI * libm::exp2f(low + (high - low) * ((elevation - from) / (to - from)).clamp(0.0, 1.0))
}

/// `size` is that of a face.
pub fn radiance(sky: Sky, size: u32) -> (CubeMap, SunDisc) {
    let sky = sky.in_range();
    let (atmosphere, elevation) = (Atmosphere::new(sky), sky.sun_elevation.to_radians());
    let ((north, east), (up, level)) = (libm::sincosf(sky.sun_azimuth.to_radians()), libm::sincosf(elevation));
    let (table, bearing) = (atmosphere.sky(elevation), Vec3::new(east, 0.0, -north));
    let (sunlight, on_ground, extinction) =
        dispatch!(SimdLevel::best(), simd => at_ground(simd, &atmosphere, &table, up));
    let dome = Dome {
        table,
        bearing,
        sun: SunDisc { direction: bearing * level + Vec3::Y * up, radiance: sunlight / (PI * SUN_RADIUS * SUN_RADIUS) },
        ground: on_ground * (sky.ground_albedo / PI),
        haze: extinction * EYE_HEIGHT,
        gain: WHITE_BALANCE * gain(sky.sun_elevation),
    };
    (with_mips(size, &dome), SunDisc { radiance: dome.sun.radiance * dome.gain, ..dome.sun })
}

/// The sun's irradiance, that of sun and sky on level ground, and the air's extinction there.
#[inline(always)]
fn at_ground<S: Simd>(simd: S, atmosphere: &Atmosphere, sky: &Table, sun_sine: f32) -> (Vec3, Vec3, Vec3) {
    const RINGS: usize = 32;
    let sun = Ray { height: splat(simd, 0.0), cosine: splat(simd, sun_sine) };
    let sunlight = atmosphere.unshadowed_sunlight(sun).lane(0);
    let azimuth_cosine = ((lane_numbers(simd).to_float::<F<S>>() + 0.5) * (0.5 / LANES as f32)).cos_turns();
    let mut sum = V3::zero(simd);
    for ring in 0..RINGS {
        // Rings of equal projected area.
        let elevation = libm::asinf(((ring as f32 + 0.5) / RINGS as f32).sqrt());
        let (u, v) = sky_place(azimuth_cosine, splat(simd, elevation));
        sum += sky.sample(u, v);
    }
    let skylight = (0..LANES).map(|lane| sum.lane(lane)).sum::<Vec3>() * (PI / (RINGS * LANES) as f32);
    (sunlight, skylight + sunlight * sun_sine.max(0.0), atmosphere.air.medium(sun.height).extinction.lane(0))
}

/// A disc of [`SUN_RADIUS`], which the horizon cuts off.
#[derive(Clone, Copy, Debug)]
pub struct SunDisc {
    pub direction: Vec3,
    pub radiance: Vec3,
}

impl Field for SunDisc {
    #[inline(always)]
    fn at<S: Simd>(&self, direction: V3<S>) -> V3<S> {
        let distance = (direction.normalize() - self.direction).length();
        let covered = distance.smoothstep(1.05 * SUN_RADIUS, 0.95 * SUN_RADIUS);
        V3::grey(direction.y.simd_gt(0.0).select(covered, splat(direction.simd(), 0.0))) * self.radiance
    }
}

struct Dome {
    table: Table,
    /// The level direction under the sun.
    bearing: Vec3,
    sun: SunDisc,
    ground: Vec3,
    /// The optical depth straight down.
    haze: Vec3,
    gain: Vec3,
}

impl Painter for Dome {
    const BORDER: Border = Border::Copied;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let direction = tile.direction().normalize();
        let level = direction.x.mul_add(direction.x, direction.z.square()).max(1e-12).sqrt();
        // The haze over the ground takes the colour of the sky as far above the horizon.
        let (u, v) = sky_place(direction.along(self.bearing) / level, direction.y.abs().atan2(level));
        let mut radiance = self.table.sample(u, v);
        let below = direction.y.simd_lt(0.0);
        if below.any_true() {
            // Kept near the horizon, where it cannot look like a reflection of the sun.
            let path = direction.y.smoothstep(-0.15, 0.0) / direction.y.abs().max(1e-6);
            let clear = transmittance(V3::grey(path) * self.haze);
            let ground = (V3::splat(tile.simd, self.ground) - radiance).mul_add(clear, radiance);
            radiance = V3::select(below, ground, radiance);
        }
        if (direction - self.sun.direction).length().simd_lt(SUN_RADIUS + tile.step.max(SUN_RADIUS)).any_true() {
            radiance += tile.mean(16, &self.sun);
        }
        radiance * self.gain + NIGHT
    }
}
