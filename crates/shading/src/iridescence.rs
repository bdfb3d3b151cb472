//! The colours of a thin film, as in KHR_materials_iridescence.
//!
//! Belcour and Barla 2017, "A Practical Extension to Microfacet Theory for the Modeling of Varying Iridescence".

use crate::brdf::{reflectance, schlick};
use crate::twinned;
use glam::Mat3;
use rimlight_simd::prelude::*;
use std::f32::consts::TAU;

twinned! {
    const RGB_FROM_XYZ: Mat3 = Mat3::from_cols_array_2d(&[
        [3.240_454_2, -0.969_266, 0.055_643_4],
        [-1.537_138_5, 1.876_010_8, -0.204_025_9],
        [-0.498_531_4, 0.041_556, 1.057_225_2],
    ]);
    /// The Gaussians of X, Y, Z and the second lobe of X, with wave numbers per nanometre.
    const GAUSSIAN_HEIGHTS: [f32; 4] = [0.846_6, 1.000_2, 1.004_5, 0.154_3];
    const GAUSSIAN_CENTRES: [f32; 4] = [1.681e-3, 1.795_3e-3, 2.208_4e-3, 2.239_9e-3];
    const GAUSSIAN_VARIANCES: [f32; 4] = [4.327_8e-9, 9.304_6e-9, 6.612_1e-9, 4.528_2e-9];
}

/// The eye's answer to two waves `path` nanometres apart: Gaussians fitted to the colour matching functions, after
/// a Fourier transform.
#[inline(always)]
fn sensitivity<S: Simd>(path: F<S>) -> V3<S> {
    let mut waves = [path; 4];
    for (lobe, wave) in waves.iter_mut().enumerate() {
        let fading = ((path * TAU).square() * -GAUSSIAN_VARIANCES[lobe]).exp();
        *wave = (path * GAUSSIAN_CENTRES[lobe]).cos_turns() * fading * GAUSSIAN_HEIGHTS[lobe];
    }
    V3::new(waves[0] + waves[3], waves[1], waves[2]).transform(&RGB_FROM_XYZ)
}

/// One colour channel of the film over a base; `waves` are the first two orders of [`sensitivity`].
#[inline(always)]
fn channel<S: Simd>(base_f0: F<S>, ior: f32, top: F<S>, inner_grazing: F<S>, waves: [F<S>; 2]) -> F<S> {
    let root = base_f0.max(0.0).min(0.9999).sqrt();
    let base_ior = (1.0 + root) / (1.0 - root);
    let inner_f0 = ((base_ior - ior) / (base_ior + ior)).square();
    let bottom = (1.0 - inner_f0).mul_add(inner_grazing, inner_f0);
    let round_trip = (top * bottom).max(1e-5).min(0.9999);
    let through = 1.0 - top;
    let returned = through.square() * bottom / (1.0 - round_trip);
    // A reflection off a thinner medium flips the phase against the one off the film's top.
    let step = base_ior.simd_lt(ior).select(-round_trip.sqrt(), round_trip.sqrt());
    let interference = (returned - through) * 2.0 * step * waves[1].mul_add(-step, waves[0]);
    (top + returned - interference).saturate()
}

/// The reflectance at normal incidence that, in Schlick's formula, gives the film's colour at this angle.
#[inline(always)]
pub fn film_f0<S: Simd>(base_f0: V3<S>, n_dot_v: F<S>, ior: f32, thickness: F<S>, strength: F<S>) -> V3<S> {
    let (ior, cosine) = (ior.max(1.0), n_dot_v.saturate());
    let inner_cosine = (1.0 - (1.0 - cosine.square()) * (1.0 / (ior * ior))).max(0.0).sqrt();
    let (grazing, inner_grazing) = (schlick(cosine).min(0.9999), schlick(inner_cosine));
    let top = grazing.mul_add(1.0 - reflectance(ior), reflectance(ior));
    let path = thickness * inner_cosine * (2.0 * ior);
    let (first, second) = (sensitivity(path), sensitivity(path * 2.0));
    let seen = V3::new(
        channel(base_f0.x, ior, top, inner_grazing, [first.x, second.x]),
        channel(base_f0.y, ior, top, inner_grazing, [first.y, second.y]),
        channel(base_f0.z, ior, top, inner_grazing, [first.z, second.z]),
    );
    let f0 = ((seen - grazing) / (1.0 - grazing)).max(0.0);
    base_f0.mix(f0, thickness.simd_gt(0.0).select(strength, splat(strength.simd, 0.0)))
}
