//! Describes the first rough surface of each path, for the denoiser.
//!
//! The denoiser filters light over what the surface would show with nothing in the way. So whatever is foreseen here
//! stays sharp: maps, bumps, and the environment in a gloss.

use crate::path::SLOT_MASK;
use crate::setting::Setting;
use crate::tally::Tally;
use crate::vertex::Vertex;
use rimlight_scene::Slot;
use rimlight_shading::pbr::{lobe_direction, lobe_roughness};
use rimlight_simd::{outlined, prelude::*, store_records};

outlined! {
    /// `ground` is the share of each pixel that is the unseen floor.
    pub fn describe<S: Simd>(simd: S, setting: &Setting, vertex: &Vertex<S>, draw: &I<S>, ground: &F<S>, tallies: &mut [Tally]) {
        let (surface, zero) = (vertex.surface, splat(simd, 0.0));
        let lanes = vertex.live & vertex.is_first_rough;
        let throughput = vertex.paths.throughput.only(!vertex.catches_shadow);
        // Squared, so that the strongest of what a pixel shows in glass decides where the pixel is.
        let weight = (throughput.max_element() + *ground).square();
        let (place, normal) = (surface.offset * weight, surface.smooth * weight);
        let diffuse = vertex.bsdf.diffuse_albedo() * throughput * relief(setting, vertex);
        let [sky_gloss, gloss] = glosses(setting, vertex);
        let crispness = gloss.luminance() / (gloss + vertex.bsdf.diffuse).luminance().max(1e-6) * (1.0 - surface.roughness).square();
        let (sky_gloss, gloss) = (sky_gloss * throughput, gloss * throughput);
        let identity = ((*draw * 40_503) & 1023).to_float::<F<S>>() * weight;
        let rows = [
            [place.x, place.y, place.z, normal.x, normal.y, normal.z, vertex.width * weight, weight],
            [diffuse.x, diffuse.y, diffuse.z, *ground, zero, zero, zero, zero],
            [sky_gloss.x, sky_gloss.y, sky_gloss.z, gloss.x, gloss.y, gloss.z, crispness * weight, identity],
        ];
        let lanes = lanes & (place + normal + diffuse + sky_gloss + gloss).luminance().abs().simd_lt(1e30);
        let slots = (vertex.paths.status & SLOT_MASK).compress(lanes).to_array();
        let slots = &slots[..lanes.to_bitmask().count_ones() as usize];
        let mut records = [[0.0_f32; 8]; LANES];
        for row in 0..rows.len() {
            store_records(&mut records, &rows[row], lanes);
            for (&slot, record) in slots.iter().zip(&records) {
                let sums = &mut tallies[slot as usize].guides[row];
                *sums = std::array::from_fn(|word| sums[word] + record[word]);
            }
        }
    }
}

/// How much brighter a normal map makes a point than its smooth surface.
#[inline(always)]
fn relief<S: Simd>(setting: &Setting, vertex: &Vertex<S>) -> F<S> {
    let (surface, simd) = (vertex.surface, vertex.margin.simd);
    if surface.planned.map(Slot::Normal).is_none() {
        return splat(simd, 1.0);
    }
    let mut lights = [splat(simd, 1e-20); 2];
    for (light, normal) in lights.iter_mut().zip([surface.normal, surface.smooth]) {
        if let Some(sky) = &setting.world.sky {
            *light += sky.irradiance(normal).luminance();
        }
        for lamp in &setting.world.lamps.few {
            let arriving = lamp.incoming(surface.offset);
            // A lamp's light also comes back from around it.
            let cosine = normal.dot(arriving.direction).max(0.0) + 0.2;
            *light += V3::splat(simd, lamp.light.color).luminance() * arriving.strength * cosine;
        }
    }
    lights[0] / lights[1]
}

/// What the glossy lobes show of the open environment, and of even light.
#[inline(always)]
fn glosses<S: Simd>(setting: &Setting, vertex: &Vertex<S>) -> [V3<S>; 2] {
    let (surface, bsdf) = (vertex.surface, vertex.bsdf);
    if let Some(gleam) = &bsdf.gleam {
        return [V3::zero(vertex.margin.simd), gleam.color * 0.05];
    }
    let Some(specular) = &bsdf.specular else { return [V3::zero(vertex.margin.simd); 2] };
    let albedo = bsdf.reflected_albedo() + bsdf.bent_albedo();
    let Some(sky) = &setting.world.sky else { return [V3::zero(vertex.margin.simd), albedo] };
    let normal = bsdf.basis.0[2];
    // The pixel's own width turns the normal too.
    let turn = surface.turn_squared * 0.05;
    let alpha = specular.facets.mean_alpha();
    let roughness = alpha.mul_add(alpha, turn).min(1.0).sqrt().sqrt();
    let seen = sky.reflection(lobe_direction(normal, surface.view, roughness), lobe_roughness(roughness, bsdf.view.z));
    let mut open = seen * specular.lobes.specular_albedo * specular.weight;
    if let Some(coat) = &bsdf.coat {
        let roughness = (coat.facets.spread().square() + turn).min(1.0).sqrt().sqrt();
        open +=
            sky.reflection(lobe_direction(coat.basis.0[2], surface.view, roughness), roughness) * (1.0 - bsdf.uncoated);
    }
    // A little of the mean, so that light which was not foreseen is not divided by nothing.
    let mean = sky.irradiance(normal);
    [mean.mul_add(albedo * 0.05 + bsdf.bent_albedo(), open), albedo]
}
