//! Light in the atmosphere for a sun of unit irradiance, by the three tables of Hillaire 2020: sunlight that reaches
//! each height, light scattered more than once, and the sky as seen from the ground.

use super::air::{Air, PLANET_RADIUS, Ray, THICKNESS, step, transmittance};
use super::table::{Table, Tabulated};
use super::{SUN_RADIUS, Sky};
use rimlight_simd::prelude::*;
use std::f32::consts::{FRAC_PI_2, PI};

#[inline(always)]
fn height_at<S: Simd>(v: F<S>) -> F<S> {
    v.square() * THICKNESS
}

#[inline(always)]
fn height_place<S: Simd>(height: F<S>) -> F<S> {
    (height * (1.0 / THICKNESS)).sqrt()
}

/// Transmittance to space, by angle above the horizon and height.
impl Tabulated for Air {
    #[inline(always)]
    fn at<S: Simd>(&self, u: F<S>, v: F<S>) -> V3<S> {
        const STEPS: u32 = 48;
        let height = height_at(v);
        let ray = Ray { height, cosine: Ray::horizon(height).mix(splat(u.simd, 1.0), u.square()) };
        let (length, mut depth) = (ray.length_to_space(), V3::zero(u.simd));
        for index in 0..STEPS {
            let (middle, share) = step(index, STEPS);
            depth += self.medium(ray.height_after(length * middle)).extinction * (length * share);
        }
        transmittance(depth)
    }
}

pub struct Atmosphere {
    pub air: Air,
    ground_albedo: f32,
    to_space: Table,
}

/// One step along a ray.
struct Step<S: Simd> {
    /// The ray from here to the sun.
    sun: Ray<S>,
    /// The shares of the light here that air and haze scatter, and that then reach the ray's start.
    rayleigh: V3<S>,
    mie: V3<S>,
}

/// A walk along a ray, whose cosine from the sun is `toward_sun`.
struct March<S: Simd> {
    ray: Ray<S>,
    length: F<S>,
    sun_cosine: F<S>,
    toward_sun: F<S>,
    through: V3<S>,
}

impl<S: Simd> March<S> {
    #[inline(always)]
    fn sun_after(&self, distance: F<S>) -> Ray<S> {
        let height = self.ray.height_after(distance);
        let rise = (self.ray.height + PLANET_RADIUS).mul_add(self.sun_cosine, distance * self.toward_sun);
        Ray { height, cosine: rise / (height + PLANET_RADIUS) }
    }

    #[inline(always)]
    fn advance(&mut self, air: Air, (middle, share): (f32, f32)) -> Step<S> {
        let sun = self.sun_after(self.length * middle);
        let medium = air.medium(sun.height);
        let beyond = (self.through * transmittance(medium.extinction * (self.length * share))).max(1e-15);
        let reach = (self.through - beyond).max(0.0) / medium.extinction;
        self.through = beyond;
        Step { sun, rayleigh: medium.rayleigh * reach, mie: medium.mie * reach }
    }
}

impl Atmosphere {
    pub fn new(sky: Sky) -> Self {
        let air = Air::new(sky);
        Self { air, ground_albedo: sky.ground_albedo, to_space: Table::new(64, 32, &air) }
    }

    /// What is left of the sun's light, if the planet is not in the way.
    #[inline(always)]
    pub fn unshadowed_sunlight<S: Simd>(&self, sun: Ray<S>) -> V3<S> {
        let horizon = Ray::horizon(sun.height);
        self.to_space.sample(((sun.cosine - horizon) / (1.0 - horizon)).max(0.0).sqrt(), height_place(sun.height))
    }

    #[inline(always)]
    pub fn sunlight<S: Simd>(&self, sun: Ray<S>) -> V3<S> {
        self.unshadowed_sunlight(sun) * (sun.cosine - Ray::horizon(sun.height)).smoothstep(-SUN_RADIUS, SUN_RADIUS)
    }

    /// The sky from the ground, by [`sky_place`].
    pub fn sky(&self, sun_elevation: f32) -> Table {
        let diffuse = Table::new(32, 16, &Diffuse(self));
        Table::new(96, 96, &View { atmosphere: self, diffuse, sun: libm::sincosf(sun_elevation) })
    }
}

/// The fourth root of the mean radiance of scattered light, by the sun's cosine and height. It falls so steeply after
/// sunset that the value itself would interpolate badly.
struct Diffuse<'a>(&'a Atmosphere);

/// Where the sun is on the horizon in [`Diffuse`]'s table, which is finest there.
const SUNSET: f32 = 0.4;

impl Tabulated for Diffuse<'_> {
    #[inline(always)]
    fn at<S: Simd>(&self, u: F<S>, v: F<S>) -> V3<S> {
        const RINGS: u32 = 12;
        const STEPS: u32 = 16;
        /// Cosines of azimuths that are spread evenly around half a turn.
        const AZIMUTHS: [f32; 3] = [0.866, 0.0, -0.866];
        let (simd, Self(atmosphere)) = (u.simd, self);
        let (height, root) = (height_at(v), (u - SUNSET) * (1.0 / (1.0 - SUNSET)));
        let sun_cosine = root * root.abs();
        let (mut once, mut returned) = (V3::zero(simd), V3::zero(simd));
        for ring in 0..RINGS {
            let (middle, width) = step(ring / 2, RINGS / 2);
            let ray = Ray { height, cosine: splat(simd, if ring % 2 == 0 { middle } else { -middle }) };
            let grounded = ray.cosine.simd_lt(Ray::horizon(height));
            let length = grounded.select(ray.length_to_ground(), ray.length_to_space());
            let albedo = grounded.select(splat(simd, atmosphere.ground_albedo), splat(simd, 0.0));
            let sines = ((1.0 - sun_cosine.square()).max(0.0) * (1.0 - middle * middle)).sqrt();
            let share = 0.5 * width / AZIMUTHS.len() as f32;
            for azimuth in AZIMUTHS {
                let toward_sun = sines.mul_add(azimuth, ray.cosine * sun_cosine);
                let mut march = March { ray, length, sun_cosine, toward_sun, through: V3::grey(splat(simd, 1.0)) };
                for index in 0..STEPS {
                    let here = march.advance(atmosphere.air, step(index, STEPS));
                    once += (here.rayleigh + here.mie) * atmosphere.sunlight(here.sun) * (share / (4.0 * PI));
                    returned += (here.rayleigh + here.mie) * share;
                }
                let sun = march.sun_after(length);
                once += march.through * atmosphere.sunlight(sun) * (albedo * sun.cosine.max(0.0) * (share / PI));
            }
        }
        let all = once / (V3::grey(splat(simd, 1.0)) - returned.min(0.95));
        V3::new(all.x.sqrt().sqrt(), all.y.sqrt().sqrt(), all.z.sqrt().sqrt())
    }
}

/// Where a direction lies in the sky's table, which is finest at the horizon. The azimuth is from the sun's.
#[inline(always)]
pub fn sky_place<S: Simd>(azimuth_cosine: F<S>, elevation: F<S>) -> (F<S>, F<S>) {
    (azimuth_cosine.mul_add(-0.5, 0.5).max(0.0).sqrt(), (elevation.max(0.0) * (1.0 / FRAC_PI_2)).sqrt())
}

struct View<'a> {
    atmosphere: &'a Atmosphere,
    diffuse: Table,
    /// The sine and cosine of the sun's elevation.
    sun: (f32, f32),
}

/// Henyey and Greenstein's phase function.
#[inline(always)]
fn lobe<S: Simd>(cosine: F<S>, asymmetry: f32) -> F<S> {
    let base = cosine.mul_add(-2.0 * asymmetry, 1.0 + asymmetry * asymmetry);
    ((1.0 - asymmetry * asymmetry) / (4.0 * PI)) / (base * base.sqrt())
}

impl Tabulated for View<'_> {
    #[inline(always)]
    fn at<S: Simd>(&self, u: F<S>, v: F<S>) -> V3<S> {
        const STEPS: u32 = 40;
        let (simd, turns) = (u.simd, v.square() * 0.25);
        let ray = Ray { height: splat(simd, 0.0), cosine: (turns - 0.25).cos_turns().max(0.0) };
        let toward_sun =
            (turns.cos_turns() * u.square().mul_add(-2.0, 1.0)).mul_add(self.sun.1, ray.cosine * self.sun.0);
        let rayleigh_phase = toward_sun.mul_add(toward_sun, 1.0) * (3.0 / (16.0 * PI));
        // A broad lobe, and a narrow one for the aureole that the largest particles make.
        let mie_phase = lobe(toward_sun, 0.68).mix(lobe(toward_sun, 0.93), splat(simd, 0.12));
        let (length, sun_cosine) = (ray.length_to_space(), splat(simd, self.sun.0));
        let mut march = March { ray, length, sun_cosine, toward_sun, through: V3::grey(splat(simd, 1.0)) };
        let mut radiance = V3::zero(simd);
        for index in 0..STEPS {
            let here = march.advance(self.atmosphere.air, step(index, STEPS));
            let place = here.sun.cosine.abs().sqrt().copysign(here.sun.cosine).mul_add(1.0 - SUNSET, SUNSET);
            let root = self.diffuse.sample(place, height_place(here.sun.height));
            radiance += (here.rayleigh * rayleigh_phase + here.mie * mie_phase) * self.atmosphere.sunlight(here.sun);
            radiance += (here.rayleigh + here.mie) * (root * root) * (root * root);
        }
        radiance
    }
}
