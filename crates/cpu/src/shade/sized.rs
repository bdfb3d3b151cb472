//! Lights a surface with the lamps that have a size. Each lobe gets a light of its own from [`Glow`].

use super::inputs::Arriving;
use super::pbr::{Reflector, Sums};
use rimlight_shading::area::{CosineLobe, Glow, any_tangent};
use rimlight_shading::light::{Incoming, PackedLight};
use rimlight_shading::phong::phong_highlight;
use rimlight_shading::{brdf, layers, pbr};
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::Surface;

/// The share of a lamp that its profile and the shadows leave.
#[inline(always)]
fn seen_of<S: Simd>(arriving: &Arriving<S>, light: &PackedLight, glow: &Glow<S>) -> F<S> {
    arriving.plan.lights.with_profile(light, glow.toward_middle(), arriving.seen_of(light))
}

outlined! {
    fn for_matte<S: Simd>(simd: S, glow: &Glow<S>, light: &PackedLight, normal: &V3<S>) -> Incoming<S> {
        glow.for_matte(light, *normal)
    }
}

outlined! {
    fn for_lobe<S: Simd>(simd: S, glow: &Glow<S>, light: &PackedLight, lobe: &CosineLobe<S>) -> Incoming<S> {
        glow.for_lobe(light, lobe)
    }
}

outlined! {
    fn round_lobe<S: Simd>(simd: S, normal: &V3<S>, view: &V3<S>, roughness: &F<S>) -> CosineLobe<S> {
        CosineLobe::of_ggx(*normal, any_tangent(*normal), *view, [brdf::alpha_squared(*roughness).sqrt(); 2])
    }
}

outlined! {
    fn base_lobe<S: Simd>(simd: S, reflector: &Reflector<S>) -> CosineLobe<S> {
        let Surface { normal, view, planned, .. } = reflector.surface;
        let Some(layers) = reflector.layers.filter(|_| planned.features.anisotropy) else {
            return round_lobe(simd, normal, view, &reflector.roughness);
        };
        let alpha = brdf::alpha_squared(reflector.roughness).sqrt();
        let tangent = normal.scale_add(-normal.dot(layers.along), layers.along).normalize();
        CosineLobe::of_ggx(*normal, tangent, *view, [layers::stretched_alpha(alpha, layers.anisotropy), alpha])
    }
}

outlined! {
    pub fn add_to_pbr<S: Simd>(
        simd: S,
        arriving: &Arriving<S>,
        reflector: &Reflector<S>,
        sums: &mut Sums<S>,
        fill: &mut V3<S>,
    ) {
        let (plan, surface) = (arriving.plan, reflector.surface);
        let (features, position) = (surface.planned.features, surface.offset + plan.view.eye);
        let is_glossy = reflector.lobes.specular_albedo.max_element().simd_gt(0.0).any_true();
        let mut lobe = None;
        for light in arriving.sized_lights() {
            let glow = Glow::new(light, position);
            if light.ambient != glam::Vec3::ZERO {
                *fill = V3::splat(simd, light.ambient).scale_add(glow.fall(), *fill);
            }
            if !glow.may_light(surface.normal).any_true() && reflector.layers.is_none() {
                continue;
            }
            let seen = seen_of(arriving, light, &glow);
            if !seen.simd_gt(0.0).any_true() {
                continue;
            }
            let matte = glow.for_matte(light, surface.normal);
            let (angles, strength) = arrival(reflector, &matte, seen);
            let entering = pbr::fresnel(&reflector.lobes, angles.v_dot_h).1;
            sums.diffuse = (reflector.lobes.base * light.color).scale_add(entering * strength, sums.diffuse);
            if let Some(layers) = reflector.layers.filter(|_| features.sheen) {
                sums.sheen += V3::splat(simd, light.specular) * (brdf::charlie(angles, layers.sheen_roughness) * strength);
            }
            if is_glossy {
                let ray = glow.for_lobe(light, lobe.get_or_insert_with(|| base_lobe(simd, reflector)));
                let (angles, strength) = arrival(reflector, &ray, seen);
                let reflected = pbr::fresnel(&reflector.lobes, angles.v_dot_h).0 * light.specular;
                let highlight = reflector.highlight(ray.direction, angles, 0.0) * strength;
                sums.specular = reflected.scale_add(highlight, sums.specular);
            }
            if reflector.layers.is_some() {
                add_to_layers(simd, reflector, light, &glow, &seen, sums);
            }
        }
    }
}

/// The angles of a light, and what a white matte surface would show of it.
#[inline(always)]
fn arrival<S: Simd>(reflector: &Reflector<S>, ray: &Incoming<S>, seen: F<S>) -> (brdf::Angles<S>, F<S>) {
    let n_dot_l = reflector.surface.normal.dot(ray.direction);
    let angles = brdf::angles(n_dot_l, reflector.n_dot_v, ray.direction.dot(reflector.surface.view));
    (angles, ray.strength * seen * n_dot_l.max(0.0))
}

outlined! {
    fn add_to_layers<S: Simd>(
        simd: S,
        reflector: &Reflector<S>,
        light: &PackedLight,
        glow: &Glow<S>,
        seen: &F<S>,
        sums: &mut Sums<S>,
    ) {
        let (Some(layers), surface) = (reflector.layers, reflector.surface) else { return };
        let (features, back) = (surface.planned.features, -surface.normal);
        if features.clearcoat {
            let lobe = round_lobe(simd, &layers.clearcoat_normal, &surface.view, &reflector.coat_roughness);
            let ray = for_lobe(simd, glow, light, &lobe);
            let (highlight, cosine) = reflector.coat_highlight(layers, ray.direction, 0.0);
            sums.coat += V3::splat(simd, light.specular) * (highlight * ray.strength * *seen * cosine.max(0.0));
        }
        if !surface.planned.is_lit_from_behind(light) || !glow.may_light(back).any_true() {
            return;
        }
        let color = V3::splat(simd, light.color) * *seen;
        if features.diffuse_transmission {
            let ray = for_matte(simd, glow, light, &back);
            sums.diffused_through += reflector.seen_from_behind(&ray, color * ray.strength)[0];
        }
        if features.transmission {
            let roughness = layers::transmitted_roughness(reflector.roughness, surface.planned.factors.ior);
            let image = back.scale_add(reflector.n_dot_v * 2.0, surface.view);
            let ray = for_lobe(simd, glow, light, &round_lobe(simd, &back, &image, &roughness));
            sums.shining_through += reflector.seen_from_behind(&ray, color * ray.strength)[1];
        }
    }
}

outlined! {
    /// Diffuse, specular and ambient light.
    pub fn on_phong<S: Simd>(simd: S, arriving: &Arriving<S>, surface: &Surface<S>) -> [V3<S>; 3] {
        let (shininess, blinn) = (surface.planned.factors.shininess, surface.planned.factors.blinn == 1);
        let lobe = CosineLobe::of_phong(surface.normal, surface.view, shininess, blinn);
        let [mut diffuse, mut specular, mut ambient] = [V3::zero(simd); 3];
        for light in arriving.sized_lights() {
            let glow = Glow::new(light, surface.offset + arriving.plan.view.eye);
            ambient += V3::splat(simd, light.ambient) * glow.fall();
            if glow.may_light(surface.normal).any_true() {
                let seen = seen_of(arriving, light, &glow);
                let matte = for_matte(simd, &glow, light, &surface.normal);
                let n_dot_l = surface.normal.dot(matte.direction).max(0.0);
                diffuse += V3::splat(simd, light.color) * (n_dot_l * matte.strength * seen);
                let ray = for_lobe(simd, &glow, light, &lobe);
                let highlight = phong_highlight(surface.normal, surface.view, ray.direction, shininess, blinn);
                specular += V3::splat(simd, light.specular) * (highlight * ray.strength * seen);
            }
        }
        [diffuse, specular, ambient]
    }
}

outlined! {
    /// What a white mirror shows of them.
    pub fn in_mirror<S: Simd>(simd: S, arriving: &Arriving<S>, surface: &Surface<S>) -> V3<S> {
        let lobe = CosineLobe::of_mirror(surface.normal, surface.view, surface.turn_squared);
        let mut shown = V3::zero(simd);
        for light in arriving.sized_lights() {
            let glow = Glow::new(light, surface.offset + arriving.plan.view.eye);
            if glow.may_light(surface.normal).any_true() {
                let radiance = glow.mean_radiance(light, &lobe) * seen_of(arriving, light, &glow);
                shown += V3::splat(simd, light.specular) * radiance;
            }
        }
        shown
    }
}
