//! The terms of the microfacet BRDFs, as in appendix B of glTF 2.0 and its material extensions.

use crate::twinned;
use rimlight_simd::prelude::*;

twinned! {
    /// Below this roughness a point light's highlight is too small for single precision, and for any pixel.
    pub const MIN_ROUGHNESS: f32 = 0.045;
}

#[derive(Clone, Copy)]
pub struct Angles<S: Simd> {
    pub n_dot_l: F<S>,
    pub n_dot_v: F<S>,
    pub n_dot_h: F<S>,
    pub v_dot_h: F<S>,
}

/// The cosines of a reflection, without making the half vector. N.L and N.V are kept just above 0, for division.
#[inline(always)]
pub fn angles<S: Simd>(n_dot_l: F<S>, n_dot_v: F<S>, l_dot_v: F<S>) -> Angles<S> {
    // A light straight against the view has no half vector.
    let sum = (l_dot_v + 1.0).max(1e-7);
    let inverse_length = (sum + sum).inverse_sqrt();
    Angles {
        n_dot_l: n_dot_l.max(1e-4),
        n_dot_v: n_dot_v.max(1e-4),
        n_dot_h: ((n_dot_l + n_dot_v) * inverse_length).saturate(),
        v_dot_h: (sum * inverse_length).min(1.0),
    }
}

/// The weight of the grazing colour in Schlick's Fresnel.
///
/// Schlick 1994, "An Inexpensive BRDF Model for Physically-Based Rendering".
#[inline(always)]
pub fn schlick<S: Simd>(cosine: F<S>) -> F<S> {
    let away = 1.0 - cosine;
    away.square().square() * away
}

#[inline(always)]
pub fn alpha_squared<S: Simd>(roughness: F<S>) -> F<S> {
    roughness.max(MIN_ROUGHNESS).square().square()
}

/// GGX's distribution times the height-correlated Smith visibility.
///
/// Walter et al. 2007, "Microfacet Models for Refraction through Rough Surfaces"; Heitz 2014, "Understanding the
/// Masking-Shadowing Function in Microfacet-Based BRDFs".
#[inline(always)]
pub fn ggx<S: Simd>(angles: Angles<S>, alpha2: F<S>) -> F<S> {
    let Angles { n_dot_l, n_dot_v, n_dot_h, .. } = angles;
    let rest = 1.0 - alpha2;
    let spread = n_dot_h.square().mul_add(alpha2, 1.0 - n_dot_h.square());
    let masking = n_dot_l * n_dot_v.square().mul_add(rest, alpha2).sqrt();
    let masking = n_dot_v.mul_add(n_dot_l.square().mul_add(rest, alpha2).sqrt(), masking);
    alpha2 * 0.5 / (spread.square() * masking)
}

/// [`ggx`] with one alpha along the tangent and one along the bitangent. Vectors are in that frame, z the normal.
///
/// Burley 2012, "Physically-Based Shading at Disney".
#[inline(always)]
pub fn ggx_anisotropic<S: Simd>(light: V3<S>, view: V3<S>, along: F<S>, across: F<S>) -> F<S> {
    let half = (light + view).normalize();
    let area = along * across;
    let slope = V3::new(across * half.x, along * half.y, area * half.z);
    let distribution = area * (area / slope.dot(slope).max(1e-24)).square();
    let (n_dot_l, n_dot_v) = (light.z.max(1e-4), view.z.max(1e-4));
    let masking = n_dot_l * V3::new(along * view.x, across * view.y, n_dot_v).length()
        + n_dot_v * V3::new(along * light.x, across * light.y, n_dot_l).length();
    distribution * 0.5 / masking
}

/// Cloth's sheen: the "Charlie" distribution with Ashikhmin's visibility.
///
/// Estevez and Kulla 2017, "Production Friendly Microfacet Sheen BRDF"; Neubelt and Pettineo 2013, "Crafting a
/// Next-gen Material Pipeline for The Order: 1886".
#[inline(always)]
pub fn charlie<S: Simd>(angles: Angles<S>, roughness: F<S>) -> F<S> {
    let Angles { n_dot_l, n_dot_v, n_dot_h, .. } = angles;
    // Smoother than this, the lobe is a thin ring that the table of its albedo cannot hold.
    let inverse_alpha = 1.0 / roughness.max(0.1).square();
    let distribution = (inverse_alpha + 2.0) * 0.5 * (1.0 - n_dot_h.square()).pow(inverse_alpha * 0.5);
    distribution * (0.25 / (n_dot_l + n_dot_v - n_dot_l * n_dot_v)).min(1.0)
}

/// Roughness that also holds the turn of the normal within a pixel, so that small shiny things do not sparkle.
///
/// `turn_squared` is `|dN/dx|^2 + |dN/dy|^2`; a twelfth of it is the variance over a square pixel. The cap keeps
/// a silhouette, where the normal turns without limit, from going matte.
#[inline(always)]
pub fn filtered_roughness<S: Simd>(roughness: F<S>, turn_squared: F<S>) -> F<S> {
    (roughness.square().square() + (turn_squared * (1.0 / 12.0)).min(0.01)).min(1.0).sqrt().sqrt()
}

/// The reflectance at normal incidence of a dielectric in air. An `ior` of 0 gives 1.
#[inline]
pub fn reflectance(ior: f32) -> f32 {
    let ratio = (ior - 1.0) / (ior + 1.0);
    ratio * ratio
}
