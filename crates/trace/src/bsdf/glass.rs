//! The face of a solid dielectric. Vectors are local, and the view is above the surface.

use super::microfacets::Microfacets;
use rimlight_shading::brdf::schlick;
use rimlight_simd::prelude::*;

#[derive(Clone, Copy)]
pub struct Glass<S: Simd> {
    /// The index of refraction beyond the surface, over the one before it.
    pub ratio: F<S>,
    /// The material's reflectance over that of plain glass: its specular strength, its tint and its film.
    pub gain: [V3<S>; 2],
    /// What passes one face keeps of each colour.
    pub tint: V3<S>,
}

impl<S: Simd> Glass<S> {
    /// What a facet reflects and what it lets through, at this cosine with the view.
    #[inline(always)]
    pub fn split(&self, cosine: F<S>) -> (V3<S>, V3<S>) {
        let plain = fresnel(cosine, self.ratio);
        let is_total = plain.simd_ge(1.0);
        let reflected = (self.gain[0].mix(self.gain[1], schlick(cosine.saturate())) * plain).min(1.0);
        let reflected = V3::select(is_total, V3::grey(plain), reflected);
        (reflected, self.tint * (1.0 - reflected.max_element()))
    }

    /// Snell's law, for a view that is not wholly reflected.
    #[inline(always)]
    pub fn refracted(&self, view: V3<S>, facet: V3<S>) -> V3<S> {
        let (cosine, inverse) = (view.dot(facet), 1.0 / self.ratio);
        facet.scale_add(cosine.mul_sub(inverse, cosine_beyond(cosine, self.ratio)), view * -inverse)
    }

    /// What it sends from `light` to the view, over the density of sampling that; the density; and the chance of
    /// taking that side of the facet.
    #[inline(always)]
    pub fn toward(&self, facets: &Microfacets<S>, view: V3<S>, light: V3<S>) -> (V3<S>, F<S>, F<S>) {
        let (half, is_above) = ((light + view).normalize(), light.z.simd_gt(0.0));
        let (through, through_cosine) = facets.refraction_density(light, self.ratio);
        let (reflected, passed) = self.split(is_above.select(view.dot(half), through_cosine));
        let chance = chance_of_reflection(reflected, passed);
        let density = is_above.select(facets.reflection_density(half), through);
        (V3::select(is_above, reflected, passed), density, is_above.select(chance, 1.0 - chance))
    }
}

#[inline(always)]
pub fn chance_of_reflection<S: Simd>(reflected: V3<S>, passed: V3<S>) -> F<S> {
    reflected.max_element() / (reflected.max_element() + passed.max_element()).max(1e-20)
}

/// 0 where there is no refraction.
#[inline(always)]
fn cosine_beyond<S: Simd>(cosine: F<S>, ratio: F<S>) -> F<S> {
    (1.0 - (1.0 - cosine.square()) / ratio.square()).max(0.0).sqrt()
}

/// Fresnel's equations, for unpolarised light. Schlick's formula would miss the total reflection inside.
#[inline(always)]
fn fresnel<S: Simd>(cosine: F<S>, ratio: F<S>) -> F<S> {
    let before = cosine.max(1e-6);
    let beyond = cosine_beyond(before, ratio);
    let across = (before - ratio * beyond) / (before + ratio * beyond);
    let along = (ratio * before - beyond) / (ratio * before + beyond);
    (across.square() + along.square()) * 0.5
}
