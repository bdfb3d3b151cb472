//! Clear coat, anisotropy and transmission, as in the glTF material extensions.

use crate::brdf::schlick;
use glam::Vec3;
use rimlight_simd::prelude::*;

/// The share of the light that a clear coat reflects; what is below gets the rest.
#[inline(always)]
pub fn clearcoat_fresnel<S: Simd>(strength: F<S>, n_dot_v: F<S>) -> F<S> {
    strength * schlick(n_dot_v.saturate()).mul_add(0.96, 0.04)
}

/// The alpha along the direction of anisotropy.
#[inline(always)]
pub fn stretched_alpha<S: Simd>(alpha: F<S>, strength: F<S>) -> F<S> {
    alpha.mix(splat(alpha.simd, 1.0), strength.square())
}

/// A normal that smears an isotropic environment lookup the way that grooves along `across` would.
#[inline(always)]
pub fn anisotropic_normal<S: Simd>(
    normal: V3<S>,
    view: V3<S>,
    across: V3<S>,
    strength: F<S>,
    roughness: F<S>,
) -> V3<S> {
    let facing = across.cross(view).cross(across).normalize();
    facing.mix(normal, (1.0 - strength * (1.0 - roughness)).square().square()).normalize()
}

/// The way that the view goes on inside a medium.
#[inline(always)]
pub fn refracted<S: Simd>(normal: V3<S>, view: V3<S>, ior: f32) -> V3<S> {
    let ratio = 1.0 / ior.max(1.0);
    let cosine = normal.dot(view);
    let inside = (1.0 - (1.0 - cosine.square()) * (ratio * ratio)).max(0.0).sqrt();
    normal.scale_add(cosine.mul_sub(ratio, inside), view * -ratio)
}

/// The indices of refraction of red, green and blue.
pub fn dispersed(ior: f32, dispersion: f32) -> [f32; 3] {
    let half_spread = (ior - 1.0) * 0.025 * dispersion;
    [ior - half_spread, ior, ior + half_spread]
}

/// The angle, in radians, over which a rough surface scatters what is seen through it. It vanishes at an `ior` of 1.
#[inline(always)]
pub fn transmission_blur<S: Simd>(roughness: F<S>, ior: f32) -> F<S> {
    roughness.square() * (0.5 * (ior * 2.0 - 2.0).clamp(0.0, 1.0))
}

/// The roughness of the lobe in which a light shows through a surface. It too vanishes at an `ior` of 1.
#[inline(always)]
pub fn transmitted_roughness<S: Simd>(roughness: F<S>, ior: f32) -> F<S> {
    roughness * (ior * 2.0 - 2.0).clamp(0.0, 1.0).sqrt()
}

/// What is left of light after `distance` in a volume; `absorption` is log2 of that for one metre.
#[inline(always)]
pub fn attenuation<S: Simd>(distance: F<S>, absorption: Vec3) -> V3<S> {
    V3::new((distance * absorption.x).exp2(), (distance * absorption.y).exp2(), (distance * absorption.z).exp2())
}
