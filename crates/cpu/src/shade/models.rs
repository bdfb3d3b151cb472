//! Every way to light a surface but the physically based one.

use super::environment::{Surroundings, from_sources, irradiance, sample_cube, term};
use super::{Context, Surface, Taps, TileLights, visibility};
use rimlight_environment::MAX_SOURCES;
use rimlight_scene::Show;
use rimlight_shading::light::incoming;
use rimlight_shading::phong::phong_highlight;
use rimlight_shading::tone::decode_srgb;
use rimlight_simd::{outlined, prelude::*};

outlined! {
    pub fn phong<S: Simd>(simd: S, context: &Context, lights: &mut TileLights, surface: &Surface<S>, pixel: &[F<S>; 2]) -> V3<S> {
        let (plan, material) = (context.plan, &surface.planned.factors);
        let mut surroundings = Surroundings::new(context, surface, pixel);
        let (mut diffuse, mut specular) = (V3::zero(simd), V3::zero(simd));
        for &index in lights.near(&plan.lights, &surface.offset) {
            let light = &plan.lights.packed[index as usize];
            let arriving = incoming(light, surface.offset + plan.view.eye);
            surroundings.fill += V3::splat(simd, light.ambient) * arriving.fall;
            let n_dot_l = surface.normal.dot(arriving.direction).max(0.0);
            if (n_dot_l * arriving.reach).simd_gt(0.0).any_true() {
                let reach = arriving.reach * visibility(context, light, surface, Taps::Hard);
                let highlight =
                    phong_highlight(surface.normal, surface.view, arriving.direction, material.shininess, material.blinn == 1);
                diffuse += V3::splat(simd, light.color) * (n_dot_l * reach);
                specular += V3::splat(simd, light.specular) * (highlight * reach);
            }
        }
        // Ambient light is a term of its own, which stays when the diffuse one is off.
        let around = if plan.terms.diffuse {
            diffuse + surroundings.diffuse(context, surface)
        } else {
            surroundings.fill * surface.occlusion.min(1.0 - surroundings.nearby.occlusion)
        };
        let tint = V3::grey(splat(simd, 1.0)).mix(surface.color, splat(simd, material.specular_tint));
        let highlights = specular * tint * surface.specular_color * surface.specular;
        around * surface.color + term(plan.terms.specular, highlights) + surface.emissive
    }
}

outlined! {
    pub fn mirror<S: Simd>(simd: S, context: &Context, surface: &Surface<S>) -> V3<S> {
        let (plan, mut seen) = (context.plan, V3::splat(simd, context.plan.lights.ambient));
        if let Some(environment) = &plan.environment {
            let radiance = environment.baked.radiance();
            // The reflected ray turns twice as fast as the normal, and a face's texel is about 2 / size wide.
            let own_turn = if plan.view.perspective { 1.0 / (plan.view.focal.y * plan.view.focal.y) } else { 0.0 };
            let texels = surface.turn_squared.mul_add(2.0, own_turn).sqrt() * (radiance.levels()[0].size as f32 * 0.5);
            let direction = surface.view.reflect(surface.normal).transform(&environment.env_from_world);
            seen += sample_cube(simd, radiance, &direction, &(texels.max(1.0).log2() - 0.5)) * environment.intensity;
        }
        term(plan.terms.specular, seen * surface.color) + surface.emissive
    }
}

outlined! {
    /// The share of the light on the unseen floor that objects take away.
    pub fn ground<S: Simd>(simd: S, context: &Context, lights: &mut TileLights, surface: &Surface<S>, pixel: &[F<S>; 2]) -> F<S> {
        let (plan, one) = (context.plan, splat(simd, 1.0));
        let Some(ground) = plan.ground else { return splat(simd, 0.0) };
        let out = (surface.offset + (plan.view.eye - ground.center)).length() / ground.radius;
        let fade = 1.0 - out.smoothstep(0.5, 1.0);
        if !fade.simd_gt(0.0).any_true() {
            return fade;
        }
        let Surroundings { fill, nearby } = Surroundings::new(context, surface, pixel);
        let mut around = (irradiance(simd, context, &surface.normal) + fill).luminance();
        let mut open = from_sources(context, surface.normal, &[one; MAX_SOURCES]).luminance();
        // Deep occlusion dims the sources too: an object with a lit foot would seem to float.
        let at_foot = nearby.occlusion.square().mul_add(-2.0, 1.0).max(0.0);
        let mut reaching = from_sources(context, surface.normal, &nearby.sources).luminance() * at_foot;
        for &index in lights.near(&plan.lights, &surface.offset) {
            let light = &plan.lights.packed[index as usize];
            let arriving = incoming(light, surface.offset + plan.view.eye);
            around += V3::splat(simd, light.ambient).luminance() * arriving.fall;
            let n_dot_l = surface.normal.dot(arriving.direction).max(0.0);
            let strength = V3::splat(simd, light.color).luminance() * n_dot_l * arriving.reach;
            open += strength;
            reaching += strength * visibility(context, light, surface, Taps::Hard);
        }
        let shadow = ((around * nearby.occlusion + open - reaching) / (around + open).max(1e-20)).saturate() * fade;
        // Faint shadow fades far before the border, and the dark part at an object's foot only just before it.
        let ([x, y], extent) = (*pixel, plan.view.extent());
        let margin = (shadow * 2.0).min(1.0).mul_add(-0.22, 0.3) * extent.min_element();
        shadow * (x.min(extent.x - x) / margin).smoothstep(0.0, 1.0) * (y.min(extent.y - y) / margin).smoothstep(0.0, 1.0)
    }
}

/// What a white matte surface would show of ambient light and the environment with nothing near it.
#[inline(always)]
pub fn diffuse_light<S: Simd>(context: &Context, surface: &Surface<S>, sources: &[F<S>; MAX_SOURCES]) -> V3<S> {
    let around = irradiance(surface.normal.simd(), context, &surface.normal) + context.plan.lights.ambient;
    around + from_sources(context, surface.normal, sources)
}

outlined! {
    /// One input of the lighting, such that the picture's levels are its values.
    pub fn shown<S: Simd>(simd: S, context: &Context, lights: &mut TileLights, surface: &Surface<S>) -> V3<S> {
        let plan = context.plan;
        let value = match plan.show {
            Show::Normals => surface.normal * 0.5 + 0.5,
            Show::Roughness => V3::grey(surface.roughness),
            Show::Metallic => V3::grey(surface.metallic),
            Show::NDotL => {
                let mut most = splat(simd, 0.0);
                for index in (0..plan.lights.sources_end as u32).chain(lights.near(&plan.lights, &surface.offset).iter().copied()) {
                    let arriving = incoming(&plan.lights.packed[index as usize], surface.offset + plan.view.eye);
                    most = arriving.reach.simd_gt(0.0).select(most.max(surface.normal.dot(arriving.direction)), most);
                }
                V3::grey(most)
            }
            _ => return surface.color,
        } * 255.0;
        V3::new(decode_srgb(value.x), decode_srgb(value.y), decode_srgb(value.z))
    }
}
