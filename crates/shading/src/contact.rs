//! The maths of contact occlusion: ground-truth ambient occlusion, with a bit for each sector of a slice.
//!
//! A slice is a half-plane through the view direction. In it, `x` runs across the view and `y` toward the eye.
//!
//! Jimenez et al. 2016, "Practical Realtime Strategies for Accurate Indirect Occlusion"; Therrien, Levesque and Gilet
//! 2023, "Screen Space Indirect Lighting with Visibility Bitmask".

use crate::twinned;
use rimlight_simd::prelude::*;
use std::f32::consts::PI;

twinned! {
    /// Half-planes for each pixel, and steps along each.
    pub const SLICES: u32 = 3;
    pub const STEPS: u32 = 8;
    /// Bits in the mask of a slice.
    pub const SECTORS: f32 = 30.0;
    /// What is seen is taken to be this many times as thick as it is far to the side, so thin things leave no halo.
    pub const THICKNESS: f32 = 2.5;
    /// The sine of the least angle over the surface at which anything counts; it hides the facets of a smooth mesh.
    pub const LEAST_ELEVATION: f32 = 0.06;
    /// The pixels between the taps of the second blur.
    pub const WIDE_STEP: u32 = 3;
    /// A neighbour this many pixels off the plane does not count.
    pub const PLANE_TOLERANCE: f32 = 3.0;
    /// The most that the second blur may change occlusion, and the visibility of a source.
    pub const MOST_OCCLUSION_SMOOTHING: f32 = 0.12;
    pub const MOST_SHADOW_SMOOTHING: f32 = 0.04;
}

/// The normal as one slice sees it.
#[derive(Clone, Copy)]
pub struct Slice<S: Simd> {
    sin: F<S>,
    cos: F<S>,
    inverse_total: F<S>,
    /// Its part of the cosine-weighted hemisphere; the mean over all slices is 1/2.
    pub weight: F<S>,
}

#[inline(always)]
pub fn slice<S: Simd>(normal_x: F<S>, normal_y: F<S>) -> Slice<S> {
    let normal_y = normal_y.max(1e-3);
    let length = normal_x.mul_add(normal_x, normal_y.square()).sqrt();
    let (sin, cos) = (normal_x / length, normal_y / length);
    let total = sin.atan2(cos).mul_add(2.0, PI).mul_add(sin, cos * 2.0).max(1e-4);
    Slice { sin, cos, inverse_total: 1.0 / total, weight: length * total * 0.25 }
}

/// The share of a slice's light that comes from between the eye and the direction (`x`, `y`), for `x` above 0.
#[inline(always)]
pub fn slice_share<S: Simd>(slice: &Slice<S>, x: F<S>, y: F<S>) -> F<S> {
    let doubled = (y.mul_sub(y, x.square()) * slice.cos + x * y * slice.sin * 2.0) / x.mul_add(x, y.square());
    let share = (x.atan2(y) * 2.0).mul_add(slice.sin, slice.cos - doubled) * slice.inverse_total;
    x.mul_add(slice.sin, y * slice.cos).simd_gt(0.0).select(share.saturate(), splat(x.simd, 1.0))
}

/// How bright an occluder is, against its brightness in the open: it is hemmed in too, but the two light each other.
#[inline(always)]
pub fn mutual_bounce<S: Simd>(occlusion: F<S>, albedo: F<S>) -> F<S> {
    let hemmed = occlusion.min(0.95);
    (1.0 - hemmed) / (1.0 - albedo * hemmed)
}

/// How much of a reflection is left where `visibility` of the diffuse light is. Narrow lobes escape more easily.
///
/// Lagarde and de Rousiers 2014, "Moving Frostbite to Physically Based Rendering", section 4.10.2.
#[inline(always)]
pub fn specular_visibility<S: Simd>(visibility: F<S>, n_dot_v: F<S>, roughness: F<S>) -> F<S> {
    let exponent = roughness.square().mul_sub(-16.0, 1.0).exp2();
    ((n_dot_v.max(0.0) + visibility).pow(exponent) - 1.0 + visibility).saturate()
}
