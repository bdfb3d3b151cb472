//! The metallic-roughness model: a metal and a dielectric, each made to keep its energy, then mixed.
//!
//! The mix is that of appendix B of glTF 2.0.

use crate::brdf::schlick;
use rimlight_simd::prelude::*;

/// What the material says at a point.
#[derive(Clone, Copy)]
pub struct Inputs<S: Simd> {
    pub color: V3<S>,
    pub metallic: F<S>,
    /// The metal's reflectance at normal incidence: `color`, unless a thin film changes it.
    pub metal_f0: V3<S>,
    pub dielectric_f0: V3<S>,
    pub dielectric_f90: F<S>,
}

/// The factors that are the same for every light.
#[derive(Clone, Copy)]
pub struct Lobes<S: Simd> {
    /// Reflectance at normal and at grazing incidence, with multiple scattering.
    pub f0: V3<S>,
    pub f90: V3<S>,
    /// The colour of the diffuse base.
    pub base: V3<S>,
    /// What the dielectric's surface lets through to the base at normal and at grazing incidence.
    pub entering0: F<S>,
    pub entering90: F<S>,
    /// What is reflected of even light from all around.
    pub specular_albedo: V3<S>,
    pub diffuse_albedo: V3<S>,
    /// What reaches the base of that light: `diffuse_albedo` without the colour.
    pub entering_albedo: F<S>,
}

/// `scale` and `bias` come from the BRDF table.
///
/// A single bounce off the microfacets returns only `scale + bias` of the light. The rest is put back in the same
/// lobe, tinted once more by the reflectance.
#[inline(always)]
pub fn lobes<S: Simd>(inputs: Inputs<S>, scale: F<S>, bias: F<S>) -> Lobes<S> {
    let Inputs { color, metallic, metal_f0, dielectric_f0, dielectric_f90 } = inputs;
    let lost = 1.0 / (scale + bias) - 1.0;
    let dielectric = 1.0 - metallic;
    let (metal_gain, dielectric_gain) = (metal_f0 * lost + 1.0, dielectric_f0 * lost + 1.0);
    let (clear_f0, clear_f90) = (dielectric_f0 * dielectric_gain, dielectric_gain * dielectric_f90);
    let f0 = (metal_f0 * metal_gain).scale_add(metallic, clear_f0 * dielectric);
    let f90 = metal_gain.scale_add(metallic, clear_f90 * dielectric);
    let base = color * dielectric;
    let reflected = clear_f0.max_element().mul_add(scale, clear_f90.max_element() * bias);
    Lobes {
        f0,
        f90,
        base,
        entering0: 1.0 - dielectric_f0.max_element(),
        entering90: 1.0 - dielectric_f90,
        specular_albedo: f0.scale_add(scale, f90 * bias),
        diffuse_albedo: base * (1.0 - reflected).max(0.0),
        entering_albedo: dielectric * (1.0 - reflected).max(0.0),
    }
}

/// The specular colour, and the share of the light that reaches the base.
#[inline(always)]
pub fn fresnel<S: Simd>(lobes: &Lobes<S>, v_dot_h: F<S>) -> (V3<S>, F<S>) {
    let grazing = schlick(v_dot_h);
    (lobes.f0.mix(lobes.f90, grazing), lobes.entering0.mix(lobes.entering90, grazing))
}

/// The middle of the specular lobe, which leans from the mirror direction toward the normal as it widens and as the
/// horizon cuts it. This and [`lobe_roughness`] are fitted to the BRDF integrated over real panoramas.
#[inline(always)]
pub fn lobe_direction<S: Simd>(normal: V3<S>, view: V3<S>, roughness: F<S>) -> V3<S> {
    let (alpha, grazing) = (roughness.square(), 1.0 - normal.dot(view).saturate());
    let smooth = 1.0 - alpha;
    let lean = 1.0 - smooth * (smooth.max(0.0).sqrt() + alpha);
    view.reflect(normal).mix(normal, lean * (2.0 * grazing).mul_add(smooth, alpha))
}

/// The roughness of the round lobe that is most like the true one, which narrows sideways at a grazing view.
#[inline(always)]
pub fn lobe_roughness<S: Simd>(roughness: F<S>, n_dot_v: F<S>) -> F<S> {
    roughness * ((1.0 - roughness).square() * (1.0 - n_dot_v.saturate())).mul_add(-0.45, 1.0)
}
