//! Lights a physically based surface.

use super::environment::{Lobe, Surroundings, from_sources, irradiance, reflection, term};
use super::inputs::{Arriving, Rgba, Shaded};
use super::sized;
use rimlight_frame::Plan;
use rimlight_shading::brdf::{self, Angles};
use rimlight_shading::layers;
use rimlight_shading::light::{Incoming, disc_cosine, disc_widening, share_from_map};
use rimlight_shading::pbr::{self, Lobes};
use rimlight_shading::table::{GGX_TABLE, ggx_albedo, sheen_albedo};
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::{Layers, Surface};

/// What is the same for every light.
#[derive(Clone, Copy)]
pub struct Reflector<'a, S: Simd> {
    pub surface: &'a Surface<'a, S>,
    pub layers: Option<&'a Layers<S>>,
    pub lobes: Lobes<S>,
    pub n_dot_v: F<S>,
    pub roughness: F<S>,
    pub coat_roughness: F<S>,
}

/// The light that leaves through each lobe. The coat's is without its Fresnel factor and the sheen's without its colour.
#[derive(Clone, Copy)]
pub struct Sums<S: Simd> {
    pub diffuse: V3<S>,
    pub specular: V3<S>,
    pub coat: V3<S>,
    pub sheen: V3<S>,
    /// From behind, without the colour: what is diffused, and what shows through the microfacets.
    pub diffused_through: V3<S>,
    pub shining_through: V3<S>,
}

impl<'a, S: Simd> Reflector<'a, S> {
    #[inline(always)]
    fn new(surface: &'a Surface<'a, S>, layers: Option<&'a Layers<S>>, roughness: F<S>) -> Self {
        let n_dot_v = surface.normal.dot(surface.view);
        let inputs = surface.reflectances(layers, n_dot_v);
        let coat_roughness = match layers {
            Some(layers) => brdf::filtered_roughness(layers.clearcoat_roughness, surface.turn_squared),
            None => roughness,
        };
        let (scale, bias) = ggx_albedo(&GGX_TABLE, n_dot_v, roughness);
        Self { surface, layers, lobes: pbr::lobes(inputs, scale, bias), n_dot_v, roughness, coat_roughness }
    }

    /// GGX for a light, with `widening` added to alpha squared.
    #[inline(always)]
    pub fn highlight(&self, light: V3<S>, angles: Angles<S>, widening: f32) -> F<S> {
        let alpha2 = (brdf::alpha_squared(self.roughness) + widening).min(1.0);
        match self.layers {
            Some(layers) if self.surface.planned.features.anisotropy => {
                let (view, alpha) = (self.surface.view, alpha2.sqrt());
                let light = V3::new(light.dot(layers.along), light.dot(layers.across), angles.n_dot_l);
                let view = V3::new(view.dot(layers.along), view.dot(layers.across), angles.n_dot_v);
                brdf::ggx_anisotropic(light, view, layers::stretched_alpha(alpha, layers.anisotropy), alpha)
            }
            _ => brdf::ggx(angles, alpha2),
        }
    }

    /// The clear coat's GGX, and the cosine at its normal.
    #[inline(always)]
    pub fn coat_highlight(&self, layers: &Layers<S>, light: V3<S>, widening: f32) -> (F<S>, F<S>) {
        let (normal, view) = (layers.clearcoat_normal, self.surface.view);
        let angles = brdf::angles(normal.dot(light), normal.dot(view), light.dot(view));
        (brdf::ggx(angles, (brdf::alpha_squared(self.coat_roughness) + widening).min(1.0)), normal.dot(light))
    }

    /// A thin wall passes a light as it would reflect its mirror image, as in KHR_materials_transmission. This is
    /// what it adds to `diffused_through` and to `shining_through`.
    #[inline(always)]
    pub fn seen_from_behind(&self, ray: &Incoming<S>, light: V3<S>) -> [V3<S>; 2] {
        let surface = self.surface;
        let cosine = -surface.normal.dot(ray.direction);
        let image = surface.normal.scale_add(cosine * 2.0, ray.direction);
        let angles = brdf::angles(cosine, self.n_dot_v, image.dot(surface.view));
        let entered = light * (pbr::fresnel(&self.lobes, angles.v_dot_h).1 * cosine.max(0.0));
        let roughness = layers::transmitted_roughness(self.roughness, surface.planned.factors.ior);
        [entered * (1.0 - surface.metallic), entered * brdf::ggx(angles, brdf::alpha_squared(roughness))]
    }

    #[inline(always)]
    fn add_lights(&self, arriving: &Arriving<S>, sums: &mut Sums<S>, fill: &mut V3<S>) {
        let (plan, surface) = (arriving.plan, self.surface);
        let (simd, features, position) = (self.n_dot_v.simd, surface.planned.features, surface.offset + plan.view.eye);
        let mut entered = V3::zero(simd);
        for &index in arriving.lights {
            let light = &plan.lights.packed[index as usize];
            if light.is_sized() {
                continue;
            }
            let ray = plan.lights.incoming(light, position);
            if light.ambient != glam::Vec3::ZERO {
                *fill = V3::splat(simd, light.ambient).scale_add(ray.fall, *fill);
            }
            let n_dot_l = surface.normal.dot(ray.direction);
            if !(n_dot_l * ray.strength).simd_gt(0.0).any_true() && self.layers.is_none() {
                continue;
            }
            let seen = ray.strength * arriving.seen_of(light);
            let strength = seen * n_dot_l.max(0.0);
            let angles = brdf::angles(n_dot_l, self.n_dot_v, ray.direction.dot(surface.view));
            let (reflected, entering) = pbr::fresnel(&self.lobes, angles.v_dot_h);
            entered = V3::splat(simd, light.color).scale_add(entering * strength, entered);
            let highlight = self.highlight(ray.direction, angles, 0.0) * strength;
            sums.specular = (reflected * light.specular).scale_add(highlight, sums.specular);
            let Some(layers) = self.layers else { continue };
            if surface.planned.is_lit_from_behind(light) && (n_dot_l * seen).simd_lt(0.0).any_true() {
                let [diffused, shining] = self.seen_from_behind(&ray, V3::splat(simd, light.color) * seen);
                sums.diffused_through += diffused;
                sums.shining_through += shining;
            }
            if features.clearcoat {
                let (highlight, cosine) = self.coat_highlight(layers, ray.direction, 0.0);
                sums.coat += V3::splat(simd, light.specular) * (highlight * seen * cosine.max(0.0));
            }
            if features.sheen {
                sums.sheen +=
                    V3::splat(simd, light.specular) * (brdf::charlie(angles, layers.sheen_roughness) * strength);
            }
        }
        sums.diffuse = entered.mul_add(self.lobes.base, sums.diffuse);
    }

    /// The highlights of the environment's sources, as far as the prefiltered map does not give them.
    #[inline(always)]
    fn add_discs(&self, plan: &Plan, surroundings: &Surroundings<S>, sums: &mut Sums<S>) {
        let (surface, simd) = (self.surface, self.n_dot_v.simd);
        let share = 1.0 - share_from_map(self.roughness);
        for (source, &seen) in plan.lights.sources().iter().zip(&surroundings.nearby.sources) {
            let (direction, widening) = (V3::splat(simd, source.axis), disc_widening(source.radius));
            let color = V3::splat(simd, source.color) * (seen * surface.occlusion);
            let cosine = disc_cosine(surface.normal.dot(direction), source.sin_radius());
            if (cosine * share * seen).simd_gt(0.0).any_true() {
                let angles = brdf::angles(surface.normal.dot(direction), self.n_dot_v, direction.dot(surface.view));
                let angles = Angles { n_dot_l: cosine.max(1e-4), ..angles };
                let reflected = pbr::fresnel(&self.lobes, angles.v_dot_h).0 * color;
                sums.specular += reflected * (self.highlight(direction, angles, widening) * cosine * share);
            }
            if let Some(layers) = self.layers
                && surface.planned.features.clearcoat
            {
                let (highlight, cosine) = self.coat_highlight(layers, direction, widening);
                sums.coat += color * (highlight * cosine.max(0.0) * (1.0 - share_from_map(self.coat_roughness)));
            }
        }
    }

    #[inline(always)]
    fn add_surroundings(&self, plan: &Plan, surroundings: &Surroundings<S>, lobe: &Lobe<S>, sums: &mut Sums<S>) {
        let (surface, simd) = (self.surface, self.n_dot_v.simd);
        let features = surface.planned.features;
        let diffuse = surroundings.diffuse(plan, surface);
        sums.diffuse = diffuse.mul_add(self.lobes.diffuse_albedo, sums.diffuse);
        if let Some(layers) = self.layers {
            if features.clearcoat {
                let lobe = Lobe::new(plan, layers.clearcoat_normal, surface.view, self.coat_roughness, self.n_dot_v);
                sums.coat += reflection(simd, plan, surroundings, &surface.occlusion, &lobe);
            }
            if features.diffuse_transmission {
                let back = -surface.normal;
                let around = irradiance(simd, plan, &back) + surroundings.fill;
                let arriving = around + from_sources(plan, back, &surroundings.nearby.sources);
                sums.diffused_through += arriving * (self.lobes.entering_albedo * surface.occlusion);
            }
            if features.sheen {
                sums.sheen += diffuse * sheen_albedo(self.n_dot_v, layers.sheen_roughness);
            }
        }
        if self.lobes.specular_albedo.max_element().simd_gt(0.0).any_true() {
            let reflected = reflection(simd, plan, surroundings, &surface.occlusion, lobe);
            sums.specular = reflected.mul_add(self.lobes.specular_albedo, sums.specular);
        }
        self.add_discs(plan, surroundings, sums);
    }

    /// Stacks the lobes: what is transmitted takes the place of diffuse light, then come sheen and the coat.
    #[inline(always)]
    fn stack(&self, plan: &Plan, layers: &Layers<S>, sums: &Sums<S>) -> Shaded<S> {
        let (surface, terms, simd) = (self.surface, plan.terms, self.n_dot_v.simd);
        let coat = layers::clearcoat_fresnel(layers.clearcoat, layers.clearcoat_normal.dot(surface.view));
        let mut under_sheen = splat(simd, 1.0);
        if surface.planned.features.sheen {
            let albedo = sheen_albedo(self.n_dot_v, layers.sheen_roughness);
            under_sheen = (1.0 - layers.sheen_color.max_element() * albedo).max(0.0);
        }
        let features = surface.planned.features;
        let (mut diffuse, mut specular, mut passing) = (sums.diffuse, sums.specular, V3::zero(simd));
        if features.transmission || features.diffuse_transmission {
            let left = layers::attenuation(layers.thickness, surface.planned.factors.absorption);
            let diffused = sums.diffused_through * layers.diffuse_transmission_color * left;
            diffuse = diffuse.mix(diffused, layers.diffuse_transmission);
            specular += sums.shining_through * self.lobes.base * left * layers.transmission;
            passing = self.lobes.diffuse_albedo * (layers.transmission * under_sheen * (1.0 - coat)) * left;
        }
        let base = term(terms.diffuse, diffuse * (1.0 - layers.transmission)) + term(terms.specular, specular);
        let below = base * under_sheen + term(terms.specular, sums.sheen * layers.sheen_color) + surface.emissive;
        let color = below.mix(term(terms.specular, sums.coat), coat);
        Shaded { light: Rgba::opaque(color), passing }
    }
}

outlined! {
    pub fn lit<S: Simd, const LAYERED: bool>(
        simd: S,
        arriving: &Arriving<S>,
        surface: &Surface<S>,
        layers: Option<&Layers<S>>,
    ) -> Shaded<S> {
        let plan = arriving.plan;
        let layers = if LAYERED { layers } else { None };
        let (roughness, mut normal) =
            (brdf::filtered_roughness(surface.roughness, surface.turn_squared), surface.normal);
        if let Some(layers) = layers.filter(|_| surface.planned.features.anisotropy) {
            normal = layers::anisotropic_normal(normal, surface.view, layers.across, layers.anisotropy, roughness);
        }
        let lobe = Lobe::new(plan, normal, surface.view, roughness, surface.normal.dot(surface.view));
        let reflector = Reflector::new(surface, layers, roughness);
        let mut surroundings = Surroundings::new(arriving);
        let zero = V3::zero(simd);
        let mut sums = Sums {
            diffuse: zero,
            specular: zero,
            coat: zero,
            sheen: zero,
            diffused_through: zero,
            shining_through: zero,
        };
        if arriving.has_sized_lights() {
            // It gets copies, so that the compiler need not keep the originals in memory for scenes with no such light.
            let (copy, mut own, mut fill) = (reflector, sums, zero);
            sized::add_to_pbr(simd, arriving, &copy, &mut own, &mut fill);
            sums = own;
            surroundings.fill += fill;
        }
        reflector.add_lights(arriving, &mut sums, &mut surroundings.fill);
        reflector.add_surroundings(plan, &surroundings, &lobe, &mut sums);
        let terms = plan.terms;
        match reflector.layers {
            Some(layers) => reflector.stack(plan, layers, &sums),
            None => {
                let reflected = term(terms.diffuse, sums.diffuse) + term(terms.specular, sums.specular);
                Rgba::opaque(reflected + surface.emissive).into()
            }
        }
    }
}
