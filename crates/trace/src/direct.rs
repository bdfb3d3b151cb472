//! Light that comes straight from its source: aimed at, and sent on its way past whatever may shadow it.

use crate::bsdf::{Scattered, Toward};
use crate::directions::share;
use crate::emitters::{LightSample, light_along, sample_lamp};
use crate::ground;
use crate::path::{Paths, Rays, flag};
use crate::queues::{Gift, Outbox, PASSES_GLASS};
use crate::random::Choice;
use crate::setting::Setting;
use crate::tally::Route;
use crate::vertex::Vertex;
use rimlight_frame::{Lamp, Shape};
use rimlight_simd::{outlined, prelude::*};

/// Keeps one of the samples that it is shown, in proportion to their light (Talbot et al. 2005).
struct Reservoir<S: Simd> {
    kept: LightSample<S>,
    kept_weight: F<S>,
    total: F<S>,
    number: F<S>,
}

impl<S: Simd> Reservoir<S> {
    #[inline(always)]
    fn consider(&mut self, vertex: &Vertex<S>, sample: &LightSample<S>) {
        let cosine = sample.direction.dot(vertex.bsdf.basis.0[2]);
        let cosine = if vertex.bsdf.lets_light_through() { cosine.abs() } else { cosine.max(0.0) };
        let weight = (sample.color + sample.specular).max_element() * cosine;
        self.total += weight;
        let chance = (weight / self.total).only(weight.simd_gt(0.0));
        let wins = self.number.simd_lt(chance);
        self.number = wins.select(self.number / chance, (self.number - chance) / (1.0 - chance));
        self.kept.replace(wins, sample);
        self.kept_weight = wins.select(weight, self.kept_weight);
    }
}

outlined! {
    /// What the camera sees takes a sample of every kind of light. Deeper surfaces share one shadow ray among them.
    pub fn aim_at_lights<S: Simd>(simd: S, setting: &Setting, vertex: &Vertex<S>, outbox: &mut Outbox) {
        aim(simd, setting, vertex, outbox);
    }
}

#[inline(always)]
fn aim<S: Simd>(simd: S, setting: &Setting, vertex: &Vertex<S>, outbox: &mut Outbox) {
    let (world, point) = (setting.world, &vertex.surface.offset);
    let sky = world.sky.as_ref().filter(|sky| sky.is_aimed_at());
    let (lamps, glowing) = (&world.lamps, world.glowing.as_ref());
    let kinds = world.kinds_of_light();
    if kinds == 0 {
        return;
    }
    let pair = vertex.random.pair(Choice::PointOnLight);
    let is_seen = (vertex.is_sight & vertex.live).any_true();
    let takes_all = kinds == 1 || is_seen;
    let is_choosing = !takes_all || lamps.tree.is_some() || glowing.is_some();
    let [number, among_many] = if is_choosing { vertex.random.pair(Choice::Light) } else { pair };
    let zero = splat(simd, 0.0);
    let mut reservoir = Reservoir { kept: LightSample::dark(simd), kept_weight: zero, total: zero, number };
    // The environment is many lights in one, so what the camera sees takes a sample from each half of its table.
    let halves_sky = is_seen && setting.method.bounces;
    for kind in 0..lamps.few.len() + 4 {
        let lamp = lamps.few.get(kind);
        let sample = match (lamp, kind.saturating_sub(lamps.few.len()), &lamps.tree, glowing, sky) {
            (Some(lamp), ..) => sample_lamp(simd, lamp, point, &pair),
            (_, 0, Some(tree), ..) => lamps.sample_many(tree, point, among_many, &pair),
            (_, 1, _, Some(glowing), _) => glowing.sample(
                &world.stage,
                |draw| setting.subject(draw),
                *point,
                (among_many, pair),
                &mut outbox.fetches,
            ),
            (_, part @ (2 | 3), _, _, Some(sky)) if halves_sky || part == 2 => {
                let parts = if halves_sky { 2.0 } else { 1.0 };
                let mut sample = sky.sample([(pair[0] + (part - 2) as f32) * (0.999_999_9 / parts), pair[1]]);
                sample.scale(splat(simd, 1.0 / parts));
                sample
            }
            _ => continue,
        };
        if takes_all {
            shine(simd, setting, vertex, &sample, lamp.is_some_and(|lamp| lamp.shape == Shape::Point), outbox);
        } else {
            reservoir.consider(vertex, &sample);
        }
    }
    if !takes_all {
        reservoir.kept.scale(reservoir.total / reservoir.kept_weight);
        shine(simd, setting, vertex, &reservoir.kept, false, outbox);
    }
}

outlined! {
    /// Sends what the surface makes of a sample. `is_sure` says that the sample is all of its light, and has no noise.
    fn shine<S: Simd>(simd: S, setting: &Setting, vertex: &Vertex<S>, sample: &LightSample<S>, is_sure: bool, outbox: &mut Outbox) {
        let paths = vertex.paths;
        let toward = Toward {
            direction: sample.direction,
            density: sample.density,
            is_lamp: sample.is_lamp,
            shows_in_smooth: vertex.is_sight,
            shows_in_glass: vertex.is_sight | !passes_glass(setting, sample),
        };
        let response = vertex.bsdf.respond(&vertex.chances, &toward);
        let mut throughput = paths.throughput;
        if let Some(ground) = &setting.plan.ground {
            let hidden = ground::presence_along(setting, ground, vertex.surface.offset, sample.direction);
            throughput *= 1.0 - hidden.only(sample.is_sky & !vertex.catches_shadow);
        }
        let (diffuse, glossy) = (response.diffuse * sample.color * throughput, response.glossy * sample.specular * throughput);
        let [diffuse_route, glossy_route] = routes(vertex, sample, is_sure);
        send(setting, vertex, sample, setting.gift(paths, [(diffuse, diffuse_route), (glossy, glossy_route)]), outbox);
    }
}

#[inline(always)]
fn passes_glass<S: Simd>(setting: &Setting, sample: &LightSample<S>) -> Mask<S> {
    sample.passes_glass | (sample.is_sky & setting.sky_passes_glass(sample.density))
}

/// Of a sample's diffuse and glossy light.
#[inline(always)]
fn routes<S: Simd>(vertex: &Vertex<S>, sample: &LightSample<S>, is_sure: bool) -> [I<S>; 2] {
    let simd = vertex.margin.simd;
    let deeper = Paths { status: vertex.paths.status | flag::INDIRECT, ..*vertex.paths }.route(Route::Reflection);
    if !vertex.is_sight.any_true() {
        return [deeper; 2];
    }
    let diffuse = if is_sure { Route::SharpDiffuse } else { Route::AimedDiffuse }.lanes(simd);
    let diffuse = vertex.catches_shadow.select(Route::GroundAimed.lanes(simd), diffuse);
    let glossy = sample.is_lamp.select(Route::LampGloss.lanes(simd), Route::Reflection.lanes(simd));
    let glossy = sample.is_sky.select(Route::SkyGloss.lanes(simd), glossy);
    let is_sharp = Mask::splat(simd, is_sure) | !vertex.is_first_rough;
    let glossy = is_sharp.select(Route::SharpSpecular.lanes(simd), glossy);
    [vertex.is_sight.select(diffuse, deeper), vertex.is_sight.select(glossy, deeper)]
}

/// Queues a gift behind its shadow ray, or as found where nothing can shadow it.
#[inline(always)]
fn send<S: Simd>(
    setting: &Setting,
    vertex: &Vertex<S>,
    sample: &LightSample<S>,
    mut gift: Gift<S>,
    outbox: &mut Outbox,
) {
    let simd = vertex.margin.simd;
    let is_real = vertex.live & gift.is_real();
    let is_shadowed = sample.casters.simd_ne(0) & Mask::splat(simd, vertex.surface.draw.receive_shadows);
    if (is_real & !is_shadowed).any_true() {
        outbox.found.push(&gift, is_real & !is_shadowed);
    }
    // What the floor would get with no object on it does not include their glow.
    let is_owed = is_real & vertex.catches_shadow & (sample.is_lamp | sample.is_sky);
    if is_owed.any_true() {
        outbox.found.push(&gift.negated(), is_owed);
    }
    if (is_real & is_shadowed).any_true() {
        let is_through = sample.direction.dot(vertex.bsdf.basis.0[2]).simd_lt(0.0);
        let origin =
            vertex.start_of(sample.direction, is_through & Mask::splat(simd, vertex.bsdf.lets_light_through()));
        let far = sample.distance - (origin - vertex.surface.offset).dot(sample.direction) - vertex.margin;
        gift.address |= passes_glass(setting, sample).to_vector().cast_unsigned() & PASSES_GLASS;
        let rays = Rays { far: far.max(0.0), ..Rays::endless(origin, sample.direction) };
        // Rays toward a small light stay side by side, and are cast faster if no others come between them.
        let is_narrow = (sample.density.simd_eq(0.0) | sample.density.simd_gt(300.0) | !is_real).all_true();
        let aimed = &mut outbox.aimed[usize::from(is_narrow && vertex.is_sight.any_true())];
        aimed.rays.push(&rays, sample.casters, is_real & is_shadowed);
        aimed.gifts.push(&gift, is_real & is_shadowed);
    }
}

/// Adds the lamps that lie in the directions that paths leave by. Lamps are not among the things that rays hit, since
/// they block no light, and their shadows have casters of their own.
#[inline(always)]
pub fn meet_lamps<S: Simd>(
    setting: &Setting,
    vertex: &Vertex<S>,
    leaving: &Paths<S>,
    way: &Scattered<S>,
    outbox: &mut Outbox,
) {
    let (lamps, simd) = (&setting.world.lamps, vertex.margin.simd);
    for lamp in lamps.few.iter().filter(|lamp| lamp.shape != Shape::Point) {
        meet_lamp(simd, setting, vertex, (leaving, way), (lamp, None), outbox);
    }
    if let Some(tree) = lamps.tree.as_ref().filter(|_| lamps.many_have_size) {
        tree.along(vertex.surface.offset, way.direction, vertex.live, &mut outbox.lamps_met);
        for nth in 0..outbox.lamps_met.len() {
            let number = outbox.lamps_met[nth];
            meet_lamp(simd, setting, vertex, (leaving, way), (&lamps.many[number as usize], Some(number)), outbox);
        }
    }
}

outlined! {
    /// With the lamp comes its number if it is one of many.
    fn meet_lamp<S: Simd>(
        simd: S,
        setting: &Setting,
        vertex: &Vertex<S>,
        onward: (&Paths<S>, &Scattered<S>),
        numbered: (&Lamp, Option<u32>),
        outbox: &mut Outbox,
    ) {
        let ((leaving, way), (lamp, number), point) = (onward, numbered, &vertex.surface.offset);
        let Some((meets, sample)) = light_along(simd, lamp, point, &way.direction) else { return };
        let mut density = sample.density;
        if let (Some(tree), Some(number)) = (&setting.world.lamps.tree, number) {
            density *= tree.chance(*point, I::splat(simd, number as i32));
        }
        // Light that passes straight through glass has been counted at the rough surface behind it.
        let is_counted = leaving.has(flag::CAUSTIC) & sample.passes_glass;
        // The camera does not see a lamp, nor does it through clear glass.
        let is_unseen = !leaving.has(flag::SCATTERED | flag::MIRRORED);
        let own = sample.density * std::f32::consts::PI * share(way.density, density) * way.lamp_gain;
        let color = V3::select(way.is_diffuse, sample.color, sample.specular) * leaving.throughput * own;
        let color = color.only(meets & !is_counted & !is_unseen);
        send(setting, vertex, &sample, setting.plain_gift(leaving, color, leaving.route(Route::LampGloss)), outbox);
    }
}
