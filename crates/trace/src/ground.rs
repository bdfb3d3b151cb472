//! The unseen floor. To a line of sight it shows only its shadow; to all other rays it is a matte disc.

use crate::setting::Setting;
use glam::Vec3;
use rimlight_frame::Ground;
use rimlight_shading::ground::ground_presence;
use rimlight_simd::prelude::*;

/// How much of it there is at a point: it fades toward its rim.
#[inline(always)]
pub fn presence_at<S: Simd>(setting: &Setting, ground: &Ground, point: V3<S>) -> F<S> {
    let out = (point - (ground.center - setting.world.stage.origin)).length() * (1.0 / ground.radius);
    ground_presence(out)
}

/// How much of it there is in the way of rays from above.
#[inline(always)]
pub fn presence_along<S: Simd>(setting: &Setting, ground: &Ground, origin: V3<S>, direction: V3<S>) -> F<S> {
    let height = origin.y - (ground.center.y - setting.world.stage.origin.y);
    let point = direction.scale_add(height / (-direction.y).max(1e-9), origin);
    presence_at(setting, ground, point).only(direction.y.simd_lt(0.0))
}

/// The luminance that it would get with no object on it, of which its shadow is a share.
#[inline(always)]
pub fn open_light<S: Simd>(setting: &Setting, point: V3<S>) -> F<S> {
    let (simd, world) = (point.simd(), setting.world);
    let mut light = V3::splat(simd, setting.plan.lights.ambient);
    if let Some(sky) = &world.sky {
        light += sky.irradiance(V3::splat(simd, Vec3::Y));
    }
    for lamps in [&world.lamps.few, &world.lamps.many] {
        for lamp in lamps {
            let arriving = lamp.incoming(point);
            light += V3::splat(simd, lamp.light.color) * (arriving.strength * arriving.direction.y.max(0.0));
            light += V3::splat(simd, lamp.light.ambient) * arriving.fall;
        }
    }
    light.luminance().max(1e-20)
}
