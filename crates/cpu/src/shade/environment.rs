//! The light from all around a surface: the environment, its bright sources, ambient light and what is nearby.

use super::inputs::{Arriving, Nearby};
use glam::Vec3;
use rimlight_environment::{Aim, CubeMap, MAX_SOURCES, specular_level};
use rimlight_frame::{Plan, PlannedEnvironment, sky_along};
use rimlight_shading::contact::specular_visibility;
use rimlight_shading::light::{disc_cosine, reflection_weight, share_from_map};
use rimlight_shading::pbr::{lobe_direction, lobe_roughness};
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::{Beam, Surface};

outlined! {
    pub fn sample_cube<S: Simd>(simd: S, map: &CubeMap, direction: &V3<S>, level: &F<S>) -> V3<S> {
        map.sample(*direction, *level)
    }
}

outlined! {
    /// What the background shows at places in the picture.
    pub fn sky_at<S: Simd>(simd: S, plan: &Plan, environment: &PlannedEnvironment, x: &F<S>, y: &F<S>) -> V3<S> {
        let view = plan.sky_view();
        let beam = Beam::through_pixel(&view, *x, *y);
        sky_along(simd, environment, &view, &beam.origin, &beam.direction)
    }
}

/// What a white matte surface shows of the environment without its sources.
#[inline(always)]
pub fn irradiance<S: Simd>(simd: S, plan: &Plan, normal: &V3<S>) -> V3<S> {
    let Some(environment) = &plan.environment else { return V3::zero(simd) };
    let direction = normal.transform(&environment.env_from_world);
    environment.lighting().irradiance.sample_level(direction, 0) * environment.intensity
}

pub struct Surroundings<'a, S: Simd> {
    /// Ambient light; the lights' own ambient terms are added as they are met.
    pub fill: V3<S>,
    pub nearby: &'a Nearby<S>,
}

impl<'a, S: Simd> Surroundings<'a, S> {
    #[inline(always)]
    pub fn new(arriving: &Arriving<'a, S>) -> Self {
        let nearby = arriving.nearby;
        Self { fill: V3::splat(nearby.occlusion.simd, arriving.plan.lights.ambient), nearby }
    }

    /// What a white matte surface shows of all this light.
    #[inline(always)]
    pub fn diffuse(&self, plan: &Plan, surface: &Surface<S>) -> V3<S> {
        let around = irradiance(surface.normal.simd(), plan, &surface.normal) + self.fill;
        let direct = from_sources(plan, surface.normal, &self.nearby.sources) + self.nearby.bounce;
        // The map and the contact pass see the same creases, so they do not multiply.
        around.scale_add(surface.occlusion.min(1.0 - self.nearby.occlusion), direct * surface.occlusion)
    }
}

/// What a white matte surface shows of the environment's sources.
#[inline(always)]
pub fn from_sources<S: Simd>(plan: &Plan, normal: V3<S>, seen: &[F<S>; MAX_SOURCES]) -> V3<S> {
    let mut sum = V3::zero(normal.simd());
    for (source, &seen) in plan.lights.sources().iter().zip(seen) {
        let cosine = disc_cosine(normal.along(source.axis), source.sin_radius());
        sum = V3::splat(normal.simd(), source.color).scale_add(cosine * seen, sum);
    }
    sum
}

/// A specular lobe.
pub struct Lobe<S: Simd> {
    direction: V3<S>,
    roughness: F<S>,
    n_dot_v: F<S>,
    aim: Option<Aim<S>>,
}

impl<S: Simd> Lobe<S> {
    /// Make it early: its texels come while other work goes on. Only those of uneven surfaces are out of cache.
    #[inline(always)]
    pub fn new(plan: &Plan, normal: V3<S>, view: V3<S>, roughness: F<S>, n_dot_v: F<S>) -> Self {
        let (direction, mut aim) = (lobe_direction(normal, view, roughness), None);
        if let Some(environment) = &plan.environment {
            let map = &environment.lighting().specular;
            let level = specular_level(lobe_roughness(roughness, n_dot_v));
            let aim = aim.insert(map.aim(direction.transform(&environment.env_from_world), level));
            if normal.along(normal.lane(0)).simd_lt(0.9999).any_true() {
                map.prefetch(aim);
            }
        }
        Self { direction, roughness, n_dot_v, aim }
    }
}

/// The light in a lobe, less the part of the sources that is left to be added as discs.
#[inline(always)]
pub fn reflection<S: Simd>(
    simd: S,
    plan: &Plan,
    surroundings: &Surroundings<S>,
    occlusion: &F<S>,
    lobe: &Lobe<S>,
) -> V3<S> {
    let nearby = surroundings.nearby;
    let (mut around, mut sources) = (surroundings.fill, V3::zero(simd));
    if let (Some(environment), Some(aim)) = (&plan.environment, &lobe.aim) {
        let rest = environment.lighting().specular.blend(aim);
        around = rest.scale_add(splat(simd, environment.intensity), around);
        let share = share_from_map(lobe.roughness);
        if environment.is_split && share.simd_gt(0.0).any_true() {
            let whole = environment.baked.whole().specular.blend(aim);
            let (toward, mut seen, mut total) = (lobe.direction.normalize(), splat(simd, 0.0), splat(simd, 0.0));
            for (source, &visible) in plan.lights.sources().iter().zip(&nearby.sources) {
                let weight = reflection_weight(toward.along(source.axis), source.radius);
                (seen, total) = (visible.mul_add(weight, seen), total + weight);
            }
            let escapes = specular_visibility(*occlusion, lobe.n_dot_v, lobe.roughness);
            sources = (whole - rest).max(0.0) * (share * escapes * seen / total * environment.intensity);
        }
    }
    let open = occlusion.min(1.0 - nearby.occlusion);
    if !open.simd_lt(1.0).any_true() {
        return around + sources;
    }
    // Where the lobe is blocked by something near, it shows that thing's light.
    let escapes = specular_visibility(open, lobe.n_dot_v, lobe.roughness);
    let blocker = nearby.bounce * (*occlusion / (1.0 - open).max(0.05));
    blocker.mix(around, escapes) + sources
}

/// `color` where a term of the lighting is on, and black where it is off.
#[inline(always)]
pub fn term<S: Simd>(is_on: bool, color: V3<S>) -> V3<S> {
    if is_on { color } else { V3::splat(color.simd(), Vec3::ZERO) }
}
