//! GGX's facets, as seen from one direction. Vectors are local: z is the normal.

use crate::directions::on_sphere;
use rimlight_shading::brdf::{MIN_ROUGHNESS, ggx_anisotropic};
use rimlight_simd::prelude::*;
use std::f32::consts::FRAC_1_PI;

#[derive(Clone, Copy)]
pub struct Microfacets<S: Simd> {
    view: V3<S>,
    /// Alpha along x and along y.
    alpha: [F<S>; 2],
    /// Where they lie flat. Only lights with no size then see the least roughness, so that they have a highlight.
    pub is_smooth: Mask<S>,
    view_masking: F<S>,
}

impl<S: Simd> Microfacets<S> {
    /// `alpha` is that of the stretched roughness and of the plain one.
    #[inline(always)]
    pub fn new(view: V3<S>, alpha: [F<S>; 2]) -> Self {
        const LEAST: f32 = MIN_ROUGHNESS * MIN_ROUGHNESS;
        let is_smooth = alpha[0].simd_lt(LEAST);
        let alpha = [alpha[0].max(LEAST), alpha[1].max(LEAST)];
        Self { view, alpha, is_smooth, view_masking: masking(alpha, view) }
    }

    /// About the angle over which they spread a ray.
    #[inline(always)]
    pub fn spread(&self) -> F<S> {
        self.alpha[1].only(!self.is_smooth)
    }

    /// The alpha of the round lobe that covers as much.
    #[inline(always)]
    pub fn mean_alpha(&self) -> F<S> {
        (self.alpha[0] * self.alpha[1]).sqrt().only(!self.is_smooth)
    }

    /// The normal of a facet, in proportion to how much of it the view sees (Dupuy and Benyoub 2023).
    #[inline(always)]
    pub fn sample(&self, [area, turns]: [F<S>; 2]) -> V3<S> {
        let (along, across) = (self.alpha[0].only(!self.is_smooth), self.alpha[1].only(!self.is_smooth));
        let stretched = V3::new(self.view.x * along, self.view.y * across, self.view.z).normalize();
        let half = on_sphere((stretched.z + 1.0) * area, turns) + stretched;
        V3::new(half.x * along, half.y * across, half.z.max(1e-9)).normalize()
    }

    /// The density with which [`sample`](Self::sample) gives a normal, over its cosine with the view (Heitz 2018).
    #[inline(always)]
    fn density_over_cosine(&self, half: V3<S>) -> F<S> {
        let [along, across] = self.alpha;
        let area = along * across;
        let slope = V3::new(across * half.x, along * half.y, area * half.z);
        let distribution = area * (area / slope.dot(slope).max(1e-24)).square() * FRAC_1_PI;
        distribution * 2.0 / (self.view.z + self.view_masking)
    }

    /// The density of the view's reflection in a sampled facet, at the direction whose half vector this is.
    #[inline(always)]
    pub fn reflection_density(&self, half: V3<S>) -> F<S> {
        self.density_over_cosine(half) * 0.25
    }

    /// The density of the view's refraction at `light`, and the view's cosine with that facet (Walter et al. 2007).
    /// `ratio` is the index beyond the surface over the index before it.
    #[inline(always)]
    pub fn refraction_density(&self, light: V3<S>, ratio: F<S>) -> (F<S>, F<S>) {
        let sum = light.scale_add(ratio, self.view);
        let length_squared = sum.dot(sum).max(1e-12);
        let half = sum * length_squared.inverse_sqrt().copysign(sum.z);
        let (before, beyond) = (self.view.dot(half), -light.dot(half));
        let density = self.density_over_cosine(half) * before * beyond * ratio.square() / length_squared;
        (density.only(before.min(beyond).simd_gt(0.0)), before)
    }

    /// Pi times the BRDF of facets that reflect everything, times the light's cosine.
    #[inline(always)]
    pub fn reflected(&self, light: V3<S>) -> F<S> {
        ggx_anisotropic(light, self.view, self.alpha[0], self.alpha[1]) * light.z.max(0.0)
    }

    /// [`reflected`](Self::reflected) over pi and its density: the share of a sampled reflection that no facet stops.
    #[inline(always)]
    pub fn unshadowed(&self, light: V3<S>) -> F<S> {
        let (n_dot_l, n_dot_v) = (light.z.max(0.0), self.view.z);
        let both = n_dot_l.mul_add(self.view_masking, n_dot_v * masking(self.alpha, light));
        self.is_smooth.select(splat(n_dot_l.simd, 1.0), n_dot_l * (n_dot_v + self.view_masking) / both)
    }
}

/// Smith's `(1 + 2 Lambda)` times the cosine.
#[inline(always)]
fn masking<S: Simd>([along, across]: [F<S>; 2], direction: V3<S>) -> F<S> {
    V3::new(direction.x * along, direction.y * across, direction.z).length()
}
