//! The unseen floor. It lies behind all objects, so it is not rasterised: it is drawn where they leave room.

use crate::batch::Assets;
use glam::Vec3;
use rimlight_frame::{Ground, View};
use rimlight_shading::ground::{ground_presence, map_place};
use rimlight_simd::{gather2, prelude::*};
use rimlight_surface::{Beam, Surface};

/// Where sixteen pixels meet the floor.
pub struct Floor<S: Simd> {
    /// From the eye.
    pub offset: V3<S>,
    /// Not of unit length.
    pub ray: V3<S>,
    pub depth: F<S>,
    /// 0 where a pixel misses it.
    pub presence: F<S>,
    /// The shares of even light and of wide sources that objects hide.
    pub hidden: [F<S>; 2],
}

impl<S: Simd> Floor<S> {
    /// `None` if all miss it.
    #[inline(always)]
    pub fn through(ground: &Ground, view: &View, x: F<S>, y: F<S>) -> Option<Self> {
        let (beam, center) = (Beam::through_pixel(view, x, y), ground.center - view.eye);
        let depth = (center.y - beam.origin.y) / beam.direction.y.min(-1e-20);
        let is_met = beam.direction.y.simd_lt(0.0) & depth.simd_gt(view.clip[0]) & depth.simd_lt(view.clip[1]);
        let offset = beam.direction.scale_add(is_met.select(depth, splat(x.simd, view.far)), beam.origin);
        let (across, along) = (offset.x - center.x, offset.z - center.z);
        let out = (across * (1.0 / ground.radius)).square() + (along * (1.0 / ground.radius)).square();
        if !(is_met & out.simd_lt(1.0)).any_true() {
            return None;
        }
        let is_within = out.simd_lt(0.25).all_true();
        let presence = if is_within { splat(x.simd, 1.0) } else { ground_presence(out.sqrt()) }.only(is_met);
        Some(Self { offset, ray: beam.direction, depth, presence, hidden: hidden_at(ground, across, along) })
    }

    #[inline(always)]
    pub fn surface<'a>(&self, assets: Assets<'a>, ground: &Ground) -> Surface<'a, S> {
        Surface::flat(&assets.subject(ground.draw), self.offset, -self.ray.normalize(), Vec3::Y, Vec3::Y)
    }
}

/// A bilinear fetch from the ground's map, at some metres from its middle.
#[inline(always)]
fn hidden_at<S: Simd>(ground: &Ground, across: F<S>, along: F<S>) -> [F<S>; 2] {
    let Some(map) = &ground.map else { return [splat(across.simd, 0.0); 2] };
    let (soft, last) = (&ground.soft, ground.soft.size - 1.0);
    let x = (map_place(across * soft.texels_in_metre, soft.fine_half.x) + last.x * 0.5).max(0.0).min(last.x - 1e-3);
    let y = (map_place(along * soft.texels_in_metre, soft.fine_half.y) + last.y * 0.5).max(0.0).min(last.y - 1e-3);
    let (first, texels) = (y.floor().mul_add(soft.size.x, x.floor()).to_i32(), &map.mips().texels);
    let ([a, b], [c, d]) = (gather2(texels, first), gather2(texels, first + soft.size.x as i32));
    let (right, down) = (x - x.floor(), y - y.floor());
    let mut hidden = [x; 2];
    for (hidden, mask) in hidden.iter_mut().zip([0xff, 0xff00]) {
        let upper = masked(a, mask).mix(masked(b, mask), right);
        *hidden = upper.mix(masked(c, mask).mix(masked(d, mask), right), down) * (1.0 / mask as f32);
    }
    hidden
}

#[inline(always)]
fn masked<S: Simd>(texel: U<S>, mask: u32) -> F<S> {
    (texel & mask).cast_signed().to_float()
}
