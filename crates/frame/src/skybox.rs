//! What the background shows of the environment, where that is more than a look-up: a floor, and a round sun.
//!
//! `gpu/src/wgsl/skybox.wgsl` is the twin of this file.

use crate::{Plan, PlannedEnvironment, Tracing, View};
use glam::{Vec2, Vec3};
use rimlight_environment::{CubeMap, Environment, SUN_RADIUS, SunDisc};
use rimlight_scene::Background;
use rimlight_simd::{outlined, prelude::*};

/// Of a dome that is given only its height, in those heights.
const USUAL_RADIUS: f32 = 20.0;
/// How many texels beyond the sun's rim the map is free of it.
pub const SUN_SMEAR: f32 = 2.5;
/// How many texels of the skybox are enough along the radius of its blur.
const PARTS_OF_BLUR: f32 = 4.0;

/// A ball around the point where the panorama was taken, cut off by the floor. The panorama is projected onto both.
#[derive(Clone, Copy, Debug)]
pub struct Dome {
    /// The camera, from that point.
    pub eye: Vec3,
    /// Of that point, over the floor.
    pub height: f32,
    pub radius: f32,
}

impl Dome {
    /// `foot` is the point of the floor under the middle.
    pub(crate) fn new(environment: &Environment, foot: Vec3, view: &View) -> Option<Self> {
        let height = environment.ground_height?;
        let radius = environment.ground_radius.unwrap_or(USUAL_RADIUS * height);
        Some(Self { eye: view.eye - foot - Vec3::Y * height, height, radius })
    }

    /// How far rays go, from `offset` beside the eye, until they meet it from within; and whether that is on the floor.
    ///
    /// One that misses it ends where it comes closest, so the picture stays whole for a camera outside.
    #[inline(always)]
    pub fn meet<S: Simd>(&self, offset: V3<S>, direction: V3<S>) -> (F<S>, Mask<S>) {
        let origin = offset + self.eye;
        let to_closest = -origin.dot(direction);
        let closest = direction.scale_add(to_closest, origin);
        let to_wall =
            (to_closest + (self.radius * self.radius - closest.dot(closest)).max(0.0).sqrt()).max(self.height);
        let to_floor = (origin.y + self.height) / (-direction.y).max(1e-9);
        let is_floor = to_floor.simd_gt(0.0) & to_floor.simd_lt(to_wall);
        (is_floor.select(to_floor, to_wall), is_floor)
    }
}

/// The sun, if the background shows it sharply and it may be in view.
pub(crate) fn sun_in_view(environment: &Environment, planned: &PlannedEnvironment, view: &View) -> Option<SunDisc> {
    let sun = environment.sun().filter(|_| planned.blur == 0.0)?;
    let (view, direction) = (view.of_sky(), planned.env_from_world.transpose() * sun.direction);
    let slope = (view.center.abs().max((view.extent() - view.center).abs()) / view.focal).length();
    let from_axis = libm::acosf((-direction.dot(view.axes.z_axis)).clamp(-1.0, 1.0));
    (planned.dome.is_some() || from_axis < libm::atanf(slope) + 0.1).then_some(SunDisc { direction, ..sun })
}

impl Plan {
    /// The dome, if the background shows one.
    pub fn dome(&self) -> Option<&Dome> {
        self.environment.as_ref()?.dome.as_ref().filter(|_| self.background == Background::Environment)
    }

    /// The view whose rays meet the background. A dome is a place, which a parallel view can look at too.
    pub fn sky_view(&self) -> View {
        if self.dome().is_some() {
            return self.view;
        }
        let mut view = self.view.of_sky();
        if let (Some(lens), Some(Tracing::Exact { denoise: true, .. })) = (self.lens, self.tracing) {
            // The denoiser has no surface to go by here. So each ray takes the mean of a small part of its disc.
            view.focal = view.focal.min(Vec2::splat(PARTS_OF_BLUR * lens.focus / lens.radius));
        }
        view
    }
}

outlined! {
    /// The background's light along rays of the [sky's view](Plan::sky_view) that start at `offset` from its eye.
    pub fn sky_along<S: Simd>(simd: S, environment: &PlannedEnvironment, view: &View, offset: &V3<S>, direction: &V3<S>) -> V3<S> {
        let (map, level) = environment.skybox(1.0 / view.focal.y);
        let mut toward = direction.normalize();
        let (mut level, mut pixel) = (splat(simd, level), splat(simd, 1.0 / view.focal.y));
        if let Some(dome) = &environment.dome {
            let (distance, is_floor) = dome.meet(*offset, toward);
            let point = toward.scale_add(distance, *offset + dome.eye);
            let from_middle = point.length().max(1e-20);
            // A pixel's angle as seen from the middle. A low camera stretches it along the floor.
            let stretch = (dome.height / (from_middle * toward.y.abs().max(1e-6))).only(is_floor).max(1.0);
            pixel = if view.perspective { pixel * distance } else { pixel } * stretch.sqrt() / from_middle;
            toward = point * (1.0 / from_middle);
            if environment.blur == 0.0 {
                level = (pixel * (0.5 * map.levels()[0].size as f32)).max(1.0).log2();
            }
        }
        let light = map.sample(toward.transform(&environment.env_from_world), level);
        match &environment.sun {
            Some(sun) => with_round_sun(simd, (environment, map), sun, &toward, [&level, &pixel], &light) * environment.sky_intensity,
            None => light * environment.sky_intensity,
        }
    }
}

outlined! {
    /// The map's sun is a smear of a few texels. This paints that over with the sky to its left and right, which keeps
    /// the horizon, and draws a disc.
    fn with_round_sun<S: Simd>(
        simd: S,
        sky: (&PlannedEnvironment, &CubeMap),
        sun: &SunDisc,
        toward: &V3<S>,
        footprint: [&F<S>; 2],
        light: &V3<S>,
    ) -> V3<S> {
        let ((environment, map), [&level, &pixel]) = (sky, footprint);
        let smear = level.ceil().exp2() * (SUN_SMEAR * 2.0 / map.levels()[0].size as f32) + SUN_RADIUS;
        let from_sun = (*toward - sun.direction).length();
        let is_near = from_sun.simd_lt(smear);
        if !is_near.any_true() {
            return *light;
        }
        let side = Vec3::Y.cross(sun.direction).normalize_or(Vec3::X);
        let (aside, side) = (toward.along(side), V3::splat(simd, side));
        let left = map.sample(side.scale_add(-smear - aside, *toward).transform(&environment.env_from_world), level);
        let right = map.sample(side.scale_add(smear - aside, *toward).transform(&environment.env_from_world), level);
        let clear = left.mix(right, (aside / smear).mul_add(0.5, 0.5));
        // Any share of so much light is white. So the rim's pixel fades as it is shown: L / (1 + L) falls evenly.
        let covered = (1.0 + (SUN_RADIUS - from_sun).min(toward.y) / pixel).saturate();
        let share = covered / (1.0 - covered).mul_add(sun.radiance.max_element(), 1.0);
        V3::select(is_near, V3::splat(simd, sun.radiance).scale_add(share, clear), *light)
    }
}
