//! What the atmosphere is made of, and its shape. Lengths are in kilometres; colours are near 615, 550 and 455 nm.

use super::Sky;
use glam::Vec3;
use rimlight_simd::prelude::*;

pub const PLANET_RADIUS: f32 = 6360.0;
pub const THICKNESS: f32 = 80.0;

/// Scattering by air at the ground, for each kilometre.
const RAYLEIGH: Vec3 = Vec3::new(6.6e-3, 12.3e-3, 29.4e-3);
const RAYLEIGH_HEIGHT: f32 = 8.0;
/// Absorption at the peak of the ozone layer, which keeps twilight blue.
const OZONE: Vec3 = Vec3::new(2.3e-3, 1.6e-3, 0.1e-3);
const HAZE_HEIGHT: f32 = 1.2;
/// Haze dims short waves more, by the Angstrom law with an exponent near 1.
const HAZE_COLOR: Vec3 = Vec3::new(0.9, 1.0, 1.17);
/// The share of the light that haze takes out of a ray and does not absorb.
const HAZE_ALBEDO: f32 = 0.96;
/// The share of turbidity that is due to haze. The rest is water vapour, which is clear to the eye.
const HAZE_SHARE: f32 = 0.35;

#[derive(Clone, Copy)]
pub struct Air {
    /// Extinction by haze at the ground, and at the peak of the stratospheric layer.
    haze: f32,
    upper_haze: f32,
}

/// Coefficients at one height.
pub struct Medium<S: Simd> {
    pub rayleigh: V3<S>,
    pub mie: V3<S>,
    pub extinction: V3<S>,
}

/// A layer that thins out evenly to nothing at `reach` from its middle.
#[inline(always)]
fn layer<S: Simd>(height: F<S>, middle: f32, reach: f32) -> F<S> {
    (height - middle).abs().mul_add(-1.0 / reach, 1.0).max(0.0)
}

impl Air {
    pub fn new(sky: Sky) -> Self {
        // Turbidity is the optical depth of the whole atmosphere over that of clean, dry air.
        let haze = HAZE_SHARE * (sky.turbidity - 1.0) * RAYLEIGH.y * RAYLEIGH_HEIGHT / HAZE_HEIGHT;
        // At 1 the layer's optical depth is 0.1, as after a great eruption.
        Self { haze, upper_haze: 0.01 * sky.upper_scattering }
    }

    #[inline(always)]
    pub fn medium<S: Simd>(self, height: F<S>) -> Medium<S> {
        let rayleigh = V3::grey((height * (-1.0 / RAYLEIGH_HEIGHT)).exp()) * RAYLEIGH;
        let haze = (height * (-1.0 / HAZE_HEIGHT)).exp() * self.haze + layer(height, 20.0, 10.0) * self.upper_haze;
        let haze = V3::grey(haze) * HAZE_COLOR;
        let extinction = rayleigh + haze + V3::grey(layer(height, 25.0, 15.0)) * OZONE;
        Medium { rayleigh, mie: haze * HAZE_ALBEDO, extinction }
    }
}

/// A straight path from a height, at a cosine from the zenith.
#[derive(Clone, Copy)]
pub struct Ray<S: Simd> {
    pub height: F<S>,
    pub cosine: F<S>,
}

impl<S: Simd> Ray<S> {
    /// The cosine of the horizon.
    #[inline(always)]
    pub fn horizon(height: F<S>) -> F<S> {
        -(height * (height + 2.0 * PLANET_RADIUS)).sqrt() / (height + PLANET_RADIUS)
    }

    /// The distances to the middle of the chord through a shell at `level`, and from there to the shell.
    #[inline(always)]
    fn chord(self, level: f32) -> (F<S>, F<S>) {
        let middle = -(self.height + PLANET_RADIUS) * self.cosine;
        let gap = (level - self.height) * (self.height + (level + 2.0 * PLANET_RADIUS));
        (middle, middle.mul_add(middle, gap).max(0.0).sqrt())
    }

    #[inline(always)]
    pub fn length_to_space(self) -> F<S> {
        let (middle, half) = self.chord(THICKNESS);
        (middle + half).max(0.0)
    }

    #[inline(always)]
    pub fn length_to_ground(self) -> F<S> {
        let (middle, half) = self.chord(0.0);
        (middle - half).max(0.0)
    }

    #[inline(always)]
    pub fn height_after(self, distance: F<S>) -> F<S> {
        let radius = self.height + PLANET_RADIUS;
        let growth = distance * (radius * self.cosine).mul_add(2.0, distance);
        (self.height + growth / (radius.mul_add(radius, growth).sqrt() + radius)).max(0.0)
    }
}

/// The middle and the length of one of `count` steps along a unit length. They grow, as the air thins.
#[inline(always)]
pub fn step(index: u32, count: u32) -> (f32, f32) {
    let [from, to] = [index, index + 1].map(|index| (index * index) as f32 / (count * count) as f32);
    (0.5 * (from + to), to - from)
}

/// The share of light that passes an optical depth. The floor keeps later products clear of slow subnormal numbers.
#[inline(always)]
pub fn transmittance<S: Simd>(depth: V3<S>) -> V3<S> {
    let depth = -depth.min(30.0);
    V3::new(depth.x.exp(), depth.y.exp(), depth.z.exp())
}
