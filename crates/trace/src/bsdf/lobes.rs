//! A surface as a sum of lobes, each of which can be evaluated and sampled.
//!
//! They are the rasteriser's, with the same functions and the same tables. Only glass differs, since rays can bend.

use super::glass::Glass;
use super::microfacets::Microfacets;
use crate::directions::Basis;
use glam::Vec3;
use rimlight_frame::{Model, PlannedMaterial};
use rimlight_shading::layers::{clearcoat_fresnel, stretched_alpha};
use rimlight_shading::pbr::{self, Inputs, Lobes};
use rimlight_shading::table::{GGX_TABLE, TABLE_SIZE, ggx_albedo, sheen_albedo};
use rimlight_shading::twinned;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::{Layers, Surface};

twinned! {
    /// The least cosine between a shading normal and the view.
    const LEAST_FACING: f32 = 0.01;

    /// That of the table's last row. What rougher facets lose could not be put back exactly.
    const MOST_ROUGHNESS: f32 = 1.0 - 0.5 / TABLE_SIZE as f32;
}

/// Reflection in the facets of the base, and what decides how much light gets past them.
pub struct Specular<S: Simd> {
    pub facets: Microfacets<S>,
    pub lobes: Lobes<S>,
    /// What the layers above it, and the glass beside it, leave to it.
    pub weight: F<S>,
    /// For grooves, whose losses no table holds: what round facets return, which every sampled way is then given.
    pub even_share: Option<F<S>>,
}

pub struct Coat<S: Simd> {
    pub basis: Basis<S>,
    pub view: V3<S>,
    pub facets: Microfacets<S>,
    pub weight: F<S>,
}

pub struct Sheen<S: Simd> {
    pub color: V3<S>,
    pub roughness: F<S>,
    pub albedo: F<S>,
}

/// A wall with no thickness: light leaves its back as a reflection would leave its front.
pub struct ThinWall<S: Simd> {
    pub facets: Microfacets<S>,
    pub passing: V3<S>,
}

pub struct Solid<S: Simd> {
    pub glass: Glass<S>,
    pub facets: Microfacets<S>,
    pub weight: F<S>,
}

/// Phong's highlight, which only lamps make.
pub struct Gleam<S: Simd> {
    pub color: V3<S>,
    pub shininess: f32,
    pub blinn: bool,
}

pub struct Bsdf<S: Simd> {
    pub basis: Basis<S>,
    /// In the basis.
    pub view: V3<S>,
    /// What the base scatters of even light, back and through.
    pub diffuse: V3<S>,
    pub translucent: Option<V3<S>>,
    /// The base's colour under the layers, before its own facets take their share.
    pub base: V3<S>,
    pub specular: Option<Specular<S>>,
    pub coat: Option<Coat<S>>,
    pub sheen: Option<Sheen<S>>,
    pub thin_wall: Option<ThinWall<S>>,
    pub solid: Option<Solid<S>>,
    pub gleam: Option<Gleam<S>>,
    /// False for a plain mirror, in which a light with no size cannot be seen.
    pub has_highlights: bool,
    /// What the coat lets out of the light that the surface gives off.
    pub uncoated: F<S>,
}

/// What a path brings to a surface.
pub struct Arrival<S: Simd> {
    /// The index of refraction beyond the surface over the one before it, if it is a solid's.
    pub ratio: F<S>,
    /// No lobe is narrower than this alpha.
    pub least_alpha: F<S>,
}

/// Whether it is physically based, and more than matte. A ray that has turned takes a custom material for such a one.
#[inline(always)]
pub fn has_microfacets(planned: &PlannedMaterial) -> bool {
    let shines = planned.factors.specular != 0.0 || planned.factors.metallic != 0.0 || planned.features.any();
    shines && matches!(planned.model, Model::Pbr | Model::Custom)
}

impl<S: Simd> Bsdf<S> {
    /// Makes a matte surface what its material says. It is large, so it is changed in place.
    #[inline(always)]
    pub fn add_layers(&mut self, surface: &Surface<S>, layers: Option<&Layers<S>>, arrival: &Arrival<S>) {
        let (simd, planned, bsdf) = (surface.view.simd(), surface.planned, self);
        let material = &planned.factors;
        match planned.model {
            _ if has_microfacets(planned) => add_microfacets(simd, bsdf, surface, layers, arrival),
            Model::Phong => {
                let tint = V3::splat(simd, Vec3::ONE).mix(surface.color, splat(simd, material.specular_tint));
                let color = tint * surface.specular_color * surface.specular;
                bsdf.gleam = Some(Gleam { color, shininess: material.shininess, blinn: material.blinn == 1 });
            }
            Model::Mirror => {
                let (one, zero) = (splat(simd, 1.0), V3::zero(simd));
                let color = surface.color;
                let inputs = Inputs { color, metallic: one, metal_f0: color, dielectric_f0: zero, dielectric_f90: one };
                let lobes = Lobes { f90: color, ..pbr::lobes(inputs, one, zero.x) };
                let facets = Microfacets::new(bsdf.view, [arrival.least_alpha; 2]);
                bsdf.specular = Some(Specular { facets, lobes, weight: one, even_share: None });
                (bsdf.diffuse, bsdf.base, bsdf.has_highlights) = (zero, zero, false);
            }
            Model::Pbr | Model::Custom | Model::Ground | Model::Unlit => {}
        }
    }

    /// Lambert's.
    #[inline(always)]
    pub fn matte(surface: &Surface<S>, layers: Option<&Layers<S>>) -> Self {
        let (view, color, normal) = (surface.view, surface.color, facing(surface.normal, surface.view));
        let basis = match layers.filter(|_| surface.planned.features.anisotropy) {
            Some(layers) => grooved(normal, layers.along),
            None => Basis::around(normal),
        };
        Self {
            basis,
            view: basis.to_local(view),
            diffuse: color,
            translucent: None,
            base: color,
            specular: None,
            coat: None,
            sheen: None,
            thin_wall: None,
            solid: None,
            gleam: None,
            has_highlights: true,
            uncoated: splat(view.simd(), 1.0),
        }
    }

    #[inline(always)]
    fn add_microfacets(&mut self, surface: &Surface<S>, layers: Option<&Layers<S>>, arrival: &Arrival<S>) {
        let (features, n_dot_v) = (surface.planned.features, self.view.z);
        let alpha = surface.roughness.min(MOST_ROUGHNESS).square().max(arrival.least_alpha);
        let mut inputs = surface.reflectances(layers, n_dot_v);
        let mut weight = splat(n_dot_v.simd, 1.0);
        let mut facets = Microfacets::new(self.view, [alpha; 2]);
        if let Some(layers) = layers {
            weight = self.add_top_layers(surface, layers, arrival);
            if features.anisotropy {
                facets = Microfacets::new(self.view, [stretched_alpha(alpha, layers.anisotropy), alpha]);
            }
            if features.volume {
                // Glass takes its share of the dielectric whole, with that share's reflection.
                let share = layers.transmission * (1.0 - inputs.metallic);
                let plain = surface.planned.factors.reflectance.max(1e-6);
                let gain = [inputs.dielectric_f0 * (1.0 / plain), V3::grey(inputs.dielectric_f90)];
                // Light passes two faces, and comes out in the material's colour.
                let glass = Glass { ratio: arrival.ratio, gain, tint: surface.color.max(0.0).sqrt() };
                self.solid = Some(Solid { glass, facets, weight: weight * share });
                inputs.metallic = (inputs.metallic / (1.0 - share).max(1e-6)).min(1.0);
                weight *= 1.0 - share;
            }
        }
        // Flat facets lose nothing, which the table's first row only nearly says.
        let (scale, bias) = ggx_albedo(&GGX_TABLE, n_dot_v, alpha.sqrt());
        let grazing = rimlight_shading::brdf::schlick(n_dot_v.saturate());
        let lobes =
            pbr::lobes(inputs, facets.is_smooth.select(1.0 - grazing, scale), facets.is_smooth.select(grazing, bias));
        let even_share = features.anisotropy.then_some(facets.is_smooth.select(splat(n_dot_v.simd, 1.0), scale + bias));
        self.diffuse = lobes.diffuse_albedo * weight;
        self.base = lobes.base * weight;
        self.specular = Some(Specular { facets, lobes, weight, even_share });
        if let Some(layers) = layers.filter(|_| features.transmission && !features.volume) {
            // A wall of the same index as air blurs nothing.
            let blur = alpha * (surface.planned.factors.ior * 2.0 - 2.0).clamp(0.0, 1.0);
            let facets = Microfacets::new(self.view, [blur.only(surface.roughness.simd_gt(0.0)); 2]);
            self.thin_wall = Some(ThinWall { facets, passing: self.diffuse * layers.transmission });
            self.diffuse *= 1.0 - layers.transmission;
            self.base *= 1.0 - layers.transmission;
        }
        if let Some(layers) = layers.filter(|_| features.diffuse_transmission) {
            let behind = Inputs { color: layers.diffuse_transmission_color, ..inputs };
            let past_wall = if features.volume { weight } else { weight * (1.0 - layers.transmission) };
            self.translucent =
                Some(pbr::lobes(behind, scale, bias).diffuse_albedo * (past_wall * layers.diffuse_transmission));
            self.diffuse *= 1.0 - layers.diffuse_transmission;
            self.base *= 1.0 - layers.diffuse_transmission;
        }
    }

    /// Adds the clear coat and the sheen, and gives what they leave to the base.
    #[inline(always)]
    fn add_top_layers(&mut self, surface: &Surface<S>, layers: &Layers<S>, arrival: &Arrival<S>) -> F<S> {
        if surface.planned.features.clearcoat {
            let basis = Basis::around(facing(layers.clearcoat_normal, surface.view));
            let view = basis.to_local(surface.view);
            let facets = Microfacets::new(
                view,
                [layers.clearcoat_roughness.min(MOST_ROUGHNESS).square().max(arrival.least_alpha); 2],
            );
            let reflected = clearcoat_fresnel(layers.clearcoat, view.z);
            // What a single bounce off its facets loses is put back, as for the base.
            let (scale, bias) = ggx_albedo(&GGX_TABLE, view.z, facets.spread().sqrt());
            let weight = facets.is_smooth.select(reflected, reflected / (scale + bias));
            self.coat = Some(Coat { basis, view, facets, weight });
            self.uncoated = 1.0 - reflected;
        }
        if !surface.planned.features.sheen {
            return self.uncoated;
        }
        let albedo = sheen_albedo(self.view.z, layers.sheen_roughness);
        self.sheen =
            Some(Sheen { color: layers.sheen_color * self.uncoated, roughness: layers.sheen_roughness, albedo });
        self.uncoated * (1.0 - layers.sheen_color.max_element() * albedo).max(0.0)
    }

    /// What the lobes that scatter widely make of even light.
    #[inline(always)]
    pub fn diffuse_albedo(&self) -> V3<S> {
        let mut albedo = self.diffuse;
        if let Some(sheen) = &self.sheen {
            albedo = sheen.color.scale_add(sheen.albedo, albedo);
        }
        if let Some(translucent) = self.translucent {
            albedo += translucent;
        }
        albedo
    }

    /// What the base's facets and the coat reflect of even light.
    #[inline(always)]
    pub fn reflected_albedo(&self) -> V3<S> {
        let mut albedo = V3::grey(1.0 - self.uncoated);
        if let Some(specular) = &self.specular {
            albedo = specular.lobes.specular_albedo.scale_add(specular.weight, albedo);
        }
        albedo
    }

    /// About what the lobes that pass light on make of even light, where that is not a straight line.
    #[inline(always)]
    pub fn bent_albedo(&self) -> V3<S> {
        match (&self.solid, &self.thin_wall) {
            (Some(solid), _) => solid.glass.tint * solid.weight,
            (_, Some(wall)) => wall.passing.only(!wall.facets.is_smooth),
            (None, None) => V3::zero(self.view.simd()),
        }
    }

    #[inline(always)]
    pub fn lets_light_through(&self) -> bool {
        self.solid.is_some() || self.thin_wall.is_some() || self.translucent.is_some()
    }

    /// Where it is a mirror or clear glass: all its light comes from one direction on each side.
    #[inline(always)]
    pub fn is_sharp(&self) -> Mask<S> {
        let Some(specular) = &self.specular else { return Mask::splat(self.view.simd(), false) };
        let is_sharp = specular.facets.is_smooth & self.diffuse_albedo().max_element().simd_le(0.0);
        match &self.coat {
            Some(coat) => is_sharp & coat.facets.is_smooth & coat.basis.0[2].dot(self.basis.0[2]).simd_gt(0.9999),
            None => is_sharp,
        }
    }
}

outlined! {
    fn add_microfacets<S: Simd>(simd: S, bsdf: &mut Bsdf<S>, surface: &Surface<S>, layers: Option<&Layers<S>>, arrival: &Arrival<S>) {
        bsdf.add_microfacets(surface, layers, arrival);
    }
}

/// A mapped or interpolated normal may face away from the view, where it would reflect nothing. This turns it back.
#[inline(always)]
fn facing<S: Simd>(normal: V3<S>, view: V3<S>) -> V3<S> {
    let lack = LEAST_FACING - normal.dot(view);
    let is_away = lack.simd_gt(0.0);
    if is_away.any_true() { V3::select(is_away, view.scale_add(lack, normal).normalize(), normal) } else { normal }
}

#[inline(always)]
fn grooved<S: Simd>(normal: V3<S>, along: V3<S>) -> Basis<S> {
    let across = normal.cross(along);
    let across = V3::select(across.dot(across).simd_gt(1e-8), across.normalize(), Basis::around(normal).0[1]);
    Basis([across.cross(normal), across, normal])
}
