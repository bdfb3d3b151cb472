//! What a surface makes of light from a direction, and the choice of a direction to look in.
//!
//! Each lobe is an integral of its own, weighed against the light's sampling by its own density. That keeps diffuse and
//! glossy light apart, as the terms of the lighting and the denoiser need them.

use super::glass::chance_of_reflection;
use super::lobes::Bsdf;
use crate::directions::{cosine_weighted, share};
use rimlight_shading::brdf::{angles, charlie};
use rimlight_shading::pbr::fresnel;
use rimlight_shading::phong::phong_highlight;
use rimlight_simd::prelude::*;
use std::f32::consts::{FRAC_1_PI, PI};

/// The chance that each lobe is the one sampled.
#[derive(Clone, Copy)]
pub struct Chances<S: Simd> {
    diffuse: F<S>,
    translucent: F<S>,
    specular: F<S>,
    coat: F<S>,
    bent: F<S>,
}

/// A direction toward a light.
pub struct Toward<S: Simd> {
    pub direction: V3<S>,
    /// Of having picked it, or 0 if the light has no size.
    pub density: F<S>,
    pub is_lamp: Mask<S>,
    /// Whether smooth lobes show a light with no size. Seen from a rough surface, that would only make fireflies.
    pub shows_in_smooth: Mask<S>,
    /// False where this light has been counted as passing straight through glass.
    pub shows_in_glass: Mask<S>,
}

/// Pi times the BSDF and the cosine, times the light sample's share.
pub struct Response<S: Simd> {
    pub diffuse: V3<S>,
    pub glossy: V3<S>,
}

pub struct Scattered<S: Simd> {
    pub direction: V3<S>,
    /// The BSDF and the cosine over the density.
    pub weight: V3<S>,
    /// Of having picked it, or 0 if a light's sampling cannot find it.
    pub density: F<S>,
    /// About the angle that the lobe covers.
    pub spread: F<S>,
    pub is_diffuse: Mask<S>,
    pub is_through: Mask<S>,
    /// Whether it is the way of a solid's face or of a rough thin wall.
    pub is_glass: Mask<S>,
    /// Its weight for a lamp's light, over its weight for all other light.
    pub lamp_gain: F<S>,
}

impl<S: Simd> Scattered<S> {
    /// A glossy reflection.
    #[inline(always)]
    fn new(direction: V3<S>, weight: V3<S>, density: F<S>, spread: F<S>) -> Self {
        let (no, lamp_gain) = (Mask::splat(spread.simd, false), splat(spread.simd, 1.0));
        Self { direction, weight, density, spread, is_diffuse: no, is_through: no, is_glass: no, lamp_gain }
    }

    #[inline(always)]
    fn replace(&mut self, lanes: Mask<S>, other: Self) {
        self.direction = V3::select(lanes, other.direction, self.direction);
        self.weight = V3::select(lanes, other.weight, self.weight);
        self.density = lanes.select(other.density, self.density);
        self.spread = lanes.select(other.spread, self.spread);
        self.is_diffuse = (lanes & other.is_diffuse) | (!lanes & self.is_diffuse);
        self.is_through = (lanes & other.is_through) | (!lanes & self.is_through);
        self.is_glass = (lanes & other.is_glass) | (!lanes & self.is_glass);
        self.lamp_gain = lanes.select(other.lamp_gain, self.lamp_gain);
    }
}

/// A line of numbers from 0 to 1, of which each lobe takes its part in turn.
struct Lottery<S: Simd> {
    ticket: F<S>,
    turns: F<S>,
}

impl<S: Simd> Lottery<S> {
    /// The lanes that fall to a lobe, and a fresh pair of numbers for them.
    #[inline(always)]
    fn draw(&mut self, chance: F<S>) -> (Mask<S>, [F<S>; 2]) {
        let wins = self.ticket.simd_ge(0.0) & self.ticket.simd_lt(chance);
        let within = (self.ticket / chance).only(wins);
        self.ticket -= chance;
        (wins, [within, self.turns])
    }
}

impl<S: Simd> Bsdf<S> {
    /// In proportion to what each lobe returns. `evens_out` favours faint lobes, whose noise would show the most.
    #[inline(always)]
    pub fn chances(&self, evens_out: Mask<S>) -> Chances<S> {
        let zero = splat(self.view.simd(), 0.0);
        let mut parts = [zero + 1.0, zero, zero, zero, zero];
        if let Some(specular) = &self.specular {
            let translucent = match self.translucent {
                Some(color) => color.max_element(),
                None => zero,
            };
            let reflected = specular.lobes.specular_albedo.max_element() * specular.weight;
            let wide = self.diffuse_albedo().max_element();
            parts = [wide - translucent, translucent, reflected, 1.0 - self.uncoated, self.bent_albedo().max_element()];
            if let Some(sheen) = &self.sheen {
                parts[0] = parts[0].max(self.diffuse.max_element() + sheen.color.max_element() * sheen.albedo);
            }
            if let Some(solid) = &self.solid {
                parts[4] = solid.weight;
            }
            let mut total = splat(zero.simd, 1e-20);
            for part in &mut parts {
                *part = evens_out.select(part.max(0.0).sqrt(), part.max(0.0));
                total += *part;
            }
            let inverse_total = 1.0 / total;
            for part in &mut parts {
                *part *= inverse_total;
            }
        }
        let [diffuse, translucent, specular, coat, bent] = parts;
        Chances { diffuse, translucent, specular, coat, bent }
    }

    #[inline(always)]
    pub fn respond(&self, chances: &Chances<S>, toward: &Toward<S>) -> Response<S> {
        let (view, light) = (self.view, self.basis.to_local(toward.direction));
        let (cosine, is_above) = (light.z.max(0.0), light.z.simd_gt(0.0));
        let shows_in_smooth =
            toward.shows_in_smooth & toward.density.simd_eq(0.0) & Mask::splat(cosine.simd, self.has_highlights);
        let (mut diffuse, mut glossy) = (self.diffuse, V3::zero(cosine.simd));
        if let Some(specular) = &self.specular {
            let half = (light + view).normalize();
            let (reflected, entering) = fresnel(&specular.lobes, view.dot(half).saturate());
            // As in glTF, what a lamp's own highlight takes is lost to the base.
            diffuse = V3::select(toward.is_lamp, self.base * entering, diffuse);
            let density = specular.facets.reflection_density(half);
            let mut amount = specular.facets.reflected(light);
            if let Some(even_share) = specular.even_share {
                amount = toward.is_lamp.select(amount, (density * even_share * PI).only(is_above));
            }
            amount *= specular.weight * share(toward.density, density * chances.specular);
            glossy = (reflected * amount).only(!specular.facets.is_smooth | shows_in_smooth);
        }
        if let Some(sheen) = &self.sheen {
            diffuse =
                sheen.color.scale_add(charlie(angles(light.z, view.z, light.dot(view)), sheen.roughness), diffuse);
        }
        diffuse *= cosine * share(toward.density, cosine * chances.diffuse * FRAC_1_PI);
        if let Some(translucent) = self.translucent {
            let behind = (-light.z).max(0.0);
            diffuse += translucent * (behind * share(toward.density, behind * chances.translucent * FRAC_1_PI));
        }
        if let Some(coat) = &self.coat {
            let light = coat.basis.to_local(toward.direction);
            let own =
                share(toward.density, coat.facets.reflection_density((light + coat.view).normalize()) * chances.coat);
            let amount = coat.facets.reflected(light) * coat.weight * own;
            glossy += V3::grey(amount.only(!coat.facets.is_smooth | shows_in_smooth));
        }
        if let Some(wall) = &self.thin_wall {
            let density = wall.facets.reflection_density((flipped(light) + view).normalize());
            let amount = density * share(toward.density, density * chances.bent) * PI;
            glossy += (wall.passing * amount).only(!is_above & !wall.facets.is_smooth & toward.shows_in_glass);
        }
        if let Some(solid) = &self.solid {
            let (color, density, side_chance) = solid.glass.toward(&solid.facets, view, light);
            let amount = density * solid.weight * share(toward.density, density * side_chance * chances.bent) * PI;
            let shows = !solid.facets.is_smooth | (shows_in_smooth & is_above);
            glossy += (color * amount).only(shows & toward.shows_in_glass);
        }
        if let Some(gleam) = &self.gleam {
            let normal = V3::splat(cosine.simd, glam::Vec3::Z);
            let highlight = phong_highlight(normal, view, light, gleam.shininess, gleam.blinn);
            glossy = (gleam.color * highlight).only(toward.is_lamp & toward.shows_in_smooth);
        }
        Response { diffuse, glossy }
    }

    /// `side` picks between the reflection and the refraction of glass.
    #[inline(always)]
    pub fn scatter(&self, chances: &Chances<S>, [ticket, turns]: [F<S>; 2], side: F<S>) -> Scattered<S> {
        let (simd, view) = (side.simd, self.view);
        let yes = Mask::splat(simd, true);
        let mut lottery = Lottery { ticket, turns };

        let (wins, numbers) = lottery.draw(chances.diffuse);
        let light = cosine_weighted(numbers);
        let mut color = self.diffuse;
        if let Some(sheen) = &self.sheen {
            color = sheen.color.scale_add(charlie(angles(light.z, view.z, light.dot(view)), sheen.roughness), color);
        }
        let weight = (color * (1.0 / chances.diffuse)).only(wins);
        let (density, wide) = (light.z * chances.diffuse * FRAC_1_PI, splat(simd, 1.0));
        let mut found = Scattered { is_diffuse: yes, ..Scattered::new(light, weight, density, wide) };
        if let Some(specular) = &self.specular {
            let entering = fresnel(&specular.lobes, view.dot((light + view).normalize()).saturate()).1;
            found.lamp_gain = (color - self.diffuse + self.base * entering).luminance() / color.luminance().max(1e-20);
        }

        if let Some(translucent) = self.translucent {
            let (wins, numbers) = lottery.draw(chances.translucent);
            let (light, weight) = (cosine_weighted(numbers), translucent * (1.0 / chances.translucent));
            let (direction, density) = (flipped(light), light.z * chances.translucent * FRAC_1_PI);
            found.replace(
                wins,
                Scattered { is_diffuse: yes, is_through: yes, ..Scattered::new(direction, weight, density, wide) },
            );
        }
        if let Some(specular) = &self.specular {
            let (wins, numbers) = lottery.draw(chances.specular);
            let (facets, half) = (&specular.facets, specular.facets.sample(numbers));
            let direction = view.reflect(half);
            let color = fresnel(&specular.lobes, view.dot(half).saturate()).0;
            let unshadowed = facets.unshadowed(direction);
            let returned = specular.even_share.unwrap_or(unshadowed);
            let weight = color * (returned * specular.weight / chances.specular);
            let density = facets.reflection_density(half) * chances.specular;
            let density = density.only(!facets.is_smooth & direction.z.simd_gt(0.0));
            let way = Scattered::new(V3 { z: direction.z.abs(), ..direction }, weight, density, facets.spread());
            found.replace(wins, Scattered { lamp_gain: unshadowed / returned.max(1e-20), ..way });
        }
        if let Some(coat) = &self.coat {
            let (wins, numbers) = lottery.draw(chances.coat);
            let (facets, half) = (&coat.facets, coat.facets.sample(numbers));
            let light = coat.view.reflect(half);
            let weight = V3::grey(facets.unshadowed(light) * coat.weight / chances.coat);
            let density = (facets.reflection_density(half) * chances.coat).only(!facets.is_smooth);
            let (direction, spread) = (self.basis.to_local(coat.basis.to_world(light)), facets.spread());
            found.replace(wins, Scattered::new(direction, weight, density, spread));
        }
        // What facets send to the wrong side would meet another facet. It is folded back, so that glass loses nothing.
        if let Some(wall) = &self.thin_wall {
            let (wins, numbers) = lottery.draw(chances.bent);
            let half = wall.facets.sample(numbers);
            let light = view.reflect(half);
            let (direction, weight) = (V3 { z: -light.z.abs(), ..light }, wall.passing * (1.0 / chances.bent));
            let density = (wall.facets.reflection_density(half) * chances.bent).only(light.z.simd_gt(0.0));
            let spread = wall.facets.spread();
            found.replace(
                wins,
                Scattered { is_through: yes, is_glass: yes, ..Scattered::new(direction, weight, density, spread) },
            );
        }
        if let Some(solid) = &self.solid {
            let (wins, numbers) = lottery.draw(chances.bent);
            let (facets, half) = (&solid.facets, solid.facets.sample(numbers));
            let (reflected, passed) = solid.glass.split(view.dot(half));
            let chance = chance_of_reflection(reflected, passed);
            let is_through = side.simd_ge(chance);
            let light = V3::select(is_through, solid.glass.refracted(view, half), view.reflect(half));
            let direction = V3 { z: is_through.select(-light.z.abs(), light.z.abs()), ..light };
            let chance = is_through.select(1.0 - chance, chance) * chances.bent;
            let weight = V3::select(is_through, passed, reflected) * (solid.weight / chance);
            let density = is_through
                .select(facets.refraction_density(light, solid.glass.ratio).0, facets.reflection_density(half));
            let density = (density * chance).only(!facets.is_smooth & direction.z.simd_eq(light.z));
            let spread = facets.spread();
            found.replace(
                wins,
                Scattered { is_through, is_glass: yes, ..Scattered::new(direction, weight, density, spread) },
            );
        }
        found.direction = self.basis.to_world(found.direction);
        found
    }

    /// All that a [sharp](Self::is_sharp) surface shows: its reflection, and what is refracted if it is a solid.
    #[inline(always)]
    pub fn sharp_pair(&self) -> [Scattered<S>; 2] {
        let simd = self.view.simd();
        let (zero, no) = (splat(simd, 0.0), Mask::splat(simd, false));
        let (view, normal) = (self.basis.to_world(self.view), self.basis.0[2]);
        let (direction, weight) = (view.reflect(normal), self.reflected_albedo());
        let mut back = Scattered::new(direction, weight, zero, zero);
        let mut through = Scattered { weight: V3::zero(simd), is_through: !no, ..back };
        if let Some(solid) = &self.solid {
            let (reflected, passed) = solid.glass.split(self.view.z);
            back.weight = reflected.scale_add(solid.weight, back.weight);
            through.weight = passed * solid.weight;
            through.direction = solid.glass.refracted(view, normal);
        }
        [back, through]
    }

    /// What goes on in a straight line through a smooth wall with no thickness.
    #[inline(always)]
    pub fn straight_through(&self) -> V3<S> {
        match &self.thin_wall {
            Some(wall) => wall.passing.only(wall.facets.is_smooth),
            None => V3::zero(self.view.simd()),
        }
    }
}

#[inline(always)]
fn flipped<S: Simd>(local: V3<S>) -> V3<S> {
    V3 { z: -local.z, ..local }
}
