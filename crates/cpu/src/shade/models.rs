//! Every way to light a surface but the physically based one.

use super::environment::{Surroundings, from_sources, irradiance, sample_cube, term};
use super::inputs::Arriving;
use super::sized;
use rimlight_environment::MAX_SOURCES;
use rimlight_frame::Plan;
use rimlight_scene::exhaustive::Show;
use rimlight_shading::phong::phong_highlight;
use rimlight_shading::tone::decode_srgb;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::Surface;

outlined! {
    pub fn phong<S: Simd>(simd: S, arriving: &Arriving<S>, surface: &Surface<S>) -> V3<S> {
        let (plan, material) = (arriving.plan, &surface.planned.factors);
        let mut surroundings = Surroundings::new(arriving);
        let [mut diffuse, mut specular, ambient] =
            if arriving.has_sized_lights() { sized::on_phong(simd, arriving, surface) } else { [V3::zero(simd); 3] };
        surroundings.fill += ambient;
        for &index in arriving.lights {
            let light = &plan.lights.packed[index as usize];
            if light.is_sized() {
                continue;
            }
            let ray = plan.lights.incoming(light, surface.offset + plan.view.eye);
            surroundings.fill += V3::splat(simd, light.ambient) * ray.fall;
            let n_dot_l = surface.normal.dot(ray.direction).max(0.0);
            if (n_dot_l * ray.strength).simd_gt(0.0).any_true() {
                let seen = ray.strength * arriving.seen_of(light);
                let highlight = phong_highlight(
                    surface.normal,
                    surface.view,
                    ray.direction,
                    material.shininess,
                    material.blinn == 1,
                );
                diffuse += V3::splat(simd, light.color) * (n_dot_l * seen);
                specular += V3::splat(simd, light.specular) * (highlight * seen);
            }
        }
        // Ambient light is a term of its own, which stays when the diffuse one is off.
        let around = if plan.terms.diffuse {
            diffuse + surroundings.diffuse(plan, surface)
        } else {
            surroundings.fill * surface.occlusion.min(1.0 - surroundings.nearby.occlusion)
        };
        let tint = V3::grey(splat(simd, 1.0)).mix(surface.color, splat(simd, material.specular_tint));
        let highlights = specular * tint * surface.specular_color * surface.specular;
        around * surface.color + term(plan.terms.specular, highlights) + surface.emissive
    }
}

outlined! {
    /// `lamps` is what it shows of those that have a size.
    pub fn mirror<S: Simd>(simd: S, plan: &Plan, surface: &Surface<S>, lamps: &V3<S>) -> V3<S> {
        let mut seen = *lamps + plan.lights.ambient;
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

/// What a white matte surface would show of ambient light and the environment with nothing near it.
#[inline(always)]
pub fn diffuse_light<S: Simd>(plan: &Plan, surface: &Surface<S>, sources: &[F<S>; MAX_SOURCES]) -> V3<S> {
    let around = irradiance(surface.normal.simd(), plan, &surface.normal) + plan.lights.ambient;
    around + from_sources(plan, surface.normal, sources)
}

outlined! {
    /// One input of the lighting, such that the picture's levels are its values.
    pub fn shown<S: Simd>(simd: S, plan: &Plan, lights: &[u32], surface: &Surface<S>) -> V3<S> {
        let value = match plan.show.case() {
            Show::Normals => surface.normal * 0.5 + 0.5,
            Show::Roughness => V3::grey(surface.roughness),
            Show::Metallic => V3::grey(surface.metallic),
            Show::NDotL => {
                let mut most = splat(simd, 0.0);
                for index in (0..plan.lights.sources_end as u32).chain(lights.iter().copied()) {
                    let ray = plan.lights.incoming(&plan.lights.packed[index as usize], surface.offset + plan.view.eye);
                    most = ray.strength.simd_gt(0.0).select(most.max(surface.normal.dot(ray.direction)), most);
                }
                V3::grey(most)
            }
            Show::BaseColor | Show::Lit => return surface.color,
        } * 255.0;
        V3::new(decode_srgb(value.x), decode_srgb(value.y), decode_srgb(value.z))
    }
}
