//! The numbers of the shadow filters, and what is done to shadows at terminators and at seams.

use crate::twinned;
use rimlight_simd::prelude::*;

twinned! {
    /// The least cosine between a receiver and the light that its plane is followed for.
    pub const STEEPEST: f32 = 0.08;
    /// The most texels that a pixel's footprint is filtered over, and the taps along it where there is no penumbra.
    pub const LONGEST_FOOTPRINT: f32 = 56.0;
    pub const FOOTPRINT_TAPS: u32 = 8;
    /// The same, where it is only asked whether the receiver lies behind a seam.
    pub const STEEPEST_AT_SEAM: f32 = 0.02;
    /// The most texels between a receiver and a seam that the filter could leak across, besides the pixel's footprint.
    const SEAM_TEXELS: f32 = 3.5;
    /// The least height, in texels, of a wall at its foot.
    pub const LEAST_FOOT: f32 = 0.04;
    /// The radius, in texels, up to which a penumbra is left to the filter of sharp shadows.
    pub const NARROWEST_PENUMBRA: f32 = 1.5;
    /// The golden angle's cosine and sine.
    pub const GOLDEN_TURN: [f32; 2] = [-0.737_368_9, 0.675_490_3];
    /// The taps that look for blockers and those that filter, for a pixel by itself and for one of a 4x4 pattern.
    pub const TAPS_ALONE: [u32; 2] = [12, 32];
    pub const TAPS_IN_PATTERN: [u32; 2] = [8, 8];
    /// The shares of a cascade's side, from its middle, between which it hands over to the next.
    pub const HANDOVER: [f32; 2] = [0.42, 0.49];
}

/// How far a receiver is raised toward the smooth surface, which lies `bulge` above its triangle.
///
/// A triangle that faces away from the light lies in its neighbours' shadow, though its normals say that it is lit:
/// Hanika 2021, "Hacking the Shadow Terminator". The others stay, so that shadows that fall on them are not moved.
#[inline(always)]
pub fn terminator_lift<S: Simd>(bulge: F<S>, face_dot_l: F<S>) -> F<S> {
    // The half more is for shapes that are rounder than the parabola that `bulge` takes them for.
    bulge * 1.5 * face_dot_l.mul_add(-8.0, 1.0).saturate()
}

/// Whether a receiver lies just behind the plane of a wall that meets its own plane, and the way from it to the
/// wall's foot. If the map shows anything over the receiver's plane there too, the wall does stand on it.
///
/// A filter there also takes in the lit side of the wall, and light would leak along the seam. `heights` are those of
/// two by two texels of a map over the receiver's plane, row by row and in texels; `apart` leads from the receiver to
/// the first of them, and `footprint` is the length of its pixel.
#[inline(always)]
pub fn seam_behind<S: Simd>(heights: [F<S>; 4], apart: [F<S>; 2], footprint: F<S>) -> (Mask<S>, [F<S>; 2]) {
    let [first, right, below, last] = heights;
    let (across, down) = (right - first, below - first);
    let steepness = across.mul_add(across, down.square()).sqrt();
    let is_above = first.min(right).min(below.min(last)).simd_gt(0.0);
    let is_flat = (last - below - across).abs().simd_lt(steepness * 0.03);
    let inverse_steepness = 1.0 / steepness.max(0.2);
    let from_seam = (first - across.mul_add(apart[0], down * apart[1])) * inverse_steepness;
    // The lower bound is for the rounding of the map's corners.
    let is_near = from_seam.simd_gt(1.0 / 128.0) & from_seam.simd_lt(footprint.mul_add(0.5, SEAM_TEXELS));
    // The foot is a texel short of the seam, so that the nearest texel to it is of the wall.
    let to_foot = (1.0 - from_seam) * inverse_steepness;
    (is_above & is_flat & is_near & steepness.simd_gt(0.2), [across * to_foot, down * to_foot])
}
