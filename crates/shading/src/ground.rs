//! The shadow on the unseen floor.

use crate::twinned;
use glam::{Vec2, Vec3};
use rimlight_simd::prelude::*;

twinned! {
    /// This many texels beyond the map's fine part, a texel is twice as wide.
    pub const WIDENING: f32 = 16.0;
    /// What it reflects onto objects.
    pub const GROUND_ALBEDO: f32 = 0.6;
    /// The share of the picture's shorter side over which the shadow fades before the border.
    const BORDER_FADE: f32 = 0.25;
}

/// How bright the sides of a white object are beside the open floor. They see half of the sky, and a grey floor.
pub const BOUNCED: f32 = 0.6;

/// What goes with the map of the floor's soft shadow.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct SoftShadow {
    /// What a white floor shows in the open of even light.
    pub even: Vec3,
    /// How bright the objects are beside that floor.
    pub bounce: f32,
    /// What it shows of the environment's wide sources.
    pub wide: Vec3,
    pub texels_in_metre: f32,
    /// Of the map, in texels.
    pub size: Vec2,
    /// The texels from its middle within which all are alike.
    pub fine_half: Vec2,
}

/// Texels from the map's middle along one axis. Far from the objects their shadow is soft, and texels grow.
#[inline(always)]
pub fn map_place<S: Simd>(fine_texels: F<S>, fine_half: f32) -> F<S> {
    let beyond = (fine_texels.abs() - fine_half).max(0.0);
    let coarse = beyond.mul_add(2.0 / WIDENING, 1.0).sqrt().mul_sub(WIDENING, WIDENING);
    (fine_texels.abs().min(fine_half) + coarse).copysign(fine_texels)
}

/// How much of the floor there is, at a share of its radius from its middle.
#[inline(always)]
pub fn ground_presence<S: Simd>(out: F<S>) -> F<S> {
    1.0 - out.smoothstep(0.5, 1.0)
}

/// The share of the floor's light that objects give back, where they hide a share of the sky.
///
/// The more they hide, the less light there is for them to reflect.
#[inline(always)]
pub fn given_back<S: Simd>(hidden: F<S>, bounce: f32) -> F<S> {
    hidden * (1.0 - hidden.square()) * bounce
}

/// The shadow at a pixel, faded out before the border of a picture of this `extent`, so that a thumbnail has no edge.
///
/// The fade follows a rounded shape, and takes faint shadow first. So a shadow ends in a curve of its own, and not
/// along a line.
#[inline(always)]
pub fn inside_border<S: Simd>(shadow: F<S>, [x, y]: [F<S>; 2], extent: Vec2) -> F<S> {
    let (half, widest) = (extent * 0.5, BORDER_FADE * extent.min_element());
    let across = ((x - half.x).abs() - (half.x - widest)).max(0.0) * (1.0 / widest);
    let down = ((y - half.y).abs() - (half.y - widest)).max(0.0) * (1.0 / widest);
    let out = across.mul_add(across, down.square()).min(1.0);
    // The darker the shadow, the higher the power of `out`, and the later its fade.
    let faded = out.mix(out.square().square(), (shadow * 1.5).min(1.0));
    shadow * (1.0 - faded).square()
}
