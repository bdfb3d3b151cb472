//! One step of the rendering equation (Kajiya 1986), for sixteen paths:
//!
//! ```text
//! light leaving = light given off + light straight from sources + light from the next surface
//!                 `add_emission`    `aim_at_lights`               `go_on`
//! ```

use crate::batches::Hits;
use crate::bsdf::Bsdf;
use crate::direct::aim_at_lights;
use crate::directions::share;
use crate::onward::{fork, go_on, roulette};
use crate::path::{Paths, Rays, flag};
use crate::queues::Outbox;
use crate::random::{Choice, Random};
use crate::setting::Setting;
use crate::stage::presence;
use crate::tally::{Route, Tally};
use crate::vertex::{self, Vertex};
use crate::{ground, guides};
use glam::Vec3;
use rimlight_frame::{Model, sky_along};
use rimlight_scene::Background;
use rimlight_shading::light::incoming;
use rimlight_shading::tone::BRIGHT;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::{Hit, Surface};

/// Sixteen paths at the ends of their rays.
pub struct Step<S: Simd> {
    pub paths: Paths<S>,
    pub rays: Rays<S>,
    pub masks: U<S>,
    pub live: Mask<S>,
    pub seed: u32,
    /// Under 1 for long paths, so that even a perfectly white room ends them.
    pub most_chance: f32,
}

outlined! {
    /// For rays that met a surface of one group.
    pub fn shade<S: Simd>(
        simd: S,
        setting: &Setting,
        step: &Step<S>,
        met: (u32, &Hits<S>),
        tallies: &mut [Tally],
        outbox: &mut Outbox,
    ) {
        shade_hits(simd, setting, step, met, tallies, outbox);
    }
}

#[inline(always)]
fn shade_hits<S: Simd>(
    simd: S,
    setting: &Setting,
    step: &Step<S>,
    (group, hits): (u32, &Hits<S>),
    tallies: &mut [Tally],
    outbox: &mut Outbox,
) {
    let (subject, mut room) = (setting.subject(group), None);
    let placements = setting.world.stage.placements(hits.draw, &mut room);
    let (planned, mut paths) = (subject.planned, step.paths);
    let random = Random { reversed_index: paths.reversed_index, seed: step.seed };
    let is_sight = !paths.has(flag::SCATTERED);
    absorb(setting, &mut paths, hits.distance - step.rays.near);

    let width = paths.spread.mul_add(hits.distance, paths.width);
    let hit = vertex::meet(simd, &subject, &placements, &step.rays, hits, &width, &!is_sight);
    let mut layers = None;
    let surface = vertex::read_surface(simd, &subject, &placements, &hit, &mut outbox.fetches, &mut layers);
    let (throughput, status) = (paths.throughput, paths.status);
    if planned.features.dispersion {
        keep_one_color(&mut paths, &random);
    }
    let (arrival, media_beyond) = vertex::arrive(setting, &subject, &paths, hit.side);
    let mut bsdf = Bsdf::matte(&surface, layers.as_ref());
    bsdf.add_layers(&surface, layers.as_ref(), &arrival);

    let (mut catches_shadow, mut ground_share) = (Mask::splat(simd, false), splat(simd, 0.0));
    let mut opacity = surface.opacity;
    if planned.is_masked {
        // A mask is cut for the ray itself, and not for its cone.
        let thin = vertex::meet(simd, &subject, &placements, &step.rays, hits, &splat(simd, 0.0), &!is_sight);
        opacity = presence(planned, vertex::opacity(simd, &subject, &thin, &mut outbox.fetches));
    }
    let mut straight = V3::grey(1.0 - opacity) + bsdf.straight_through() * opacity;
    if let (Model::Ground, Some(floor)) = (planned.model, &setting.plan.ground) {
        catches_shadow = is_sight & !paths.has(flag::MIRRORED);
        opacity = ground::presence_at(setting, floor, hit.offset).only(hit.side.simd_gt(0.0));
        straight = V3::grey(1.0 - opacity.only(!catches_shadow));
        if catches_shadow.any_true() {
            ground_share = (paths.throughput.luminance() * opacity).only(catches_shadow);
            let white = V3::grey(1.0 / ground::open_light(setting, hit.offset));
            bsdf.diffuse = V3::select(catches_shadow, white, surface.color);
        }
    }
    paths.throughput *= opacity;
    if !setting.plan.terms.reflections {
        paths.throughput = paths.throughput.only(!is_sight | !paths.has(flag::MIRRORED));
    }
    paths.set(flag::IN_MIRROR, is_sight & paths.has(flag::MIRRORED));
    if planned.factors.emissive != Vec3::ZERO || planned.model == Model::Unlit {
        add_emission(simd, setting, (step, &paths), (hits, &hit), (&surface, &bsdf.uncoated), outbox);
    }
    if straight.max_element().simd_gt(0.0).any_true() {
        let onward = Paths { throughput: throughput * straight, status, ..paths };
        let staying = (bsdf.diffuse_albedo() + bsdf.reflected_albedo() + bsdf.bent_albedo()).max_element() * opacity;
        let [number, luck] = random.pair(Choice::Passage);
        let [stays, passes] = fork(staying, straight.max_element(), is_sight, number);
        pass_through(simd, setting, step, &onward, [&hits.distance, &passes, &luck], outbox);
        paths.throughput *= stays;
    }
    let live = step.live & paths.throughput.max_element().simd_gt(0.0);
    if planned.model == Model::Unlit || !live.any_true() {
        return;
    }

    let is_first_rough = is_sight & !bsdf.is_sharp();
    let margin = vertex::margin(&hit, &placements);
    let vertex = Vertex {
        paths: &paths,
        live,
        random,
        surface: &surface,
        bsdf: &bsdf,
        chances: bsdf.chances(is_first_rough),
        margin,
        retreat: (margin * 8.0).min((hits.distance - step.rays.near) * 0.5),
        width,
        is_sight,
        is_first_rough,
        catches_shadow,
        media_beyond,
    };
    if (is_first_rough & live).any_true() {
        add_ambient(setting, &vertex, outbox);
        if setting.method.denoises {
            guides::describe(simd, setting, &vertex, &hits.draw, &ground_share, tallies);
        }
    }
    aim_at_lights(simd, setting, &vertex, outbox);
    let goes_on = go_on(simd, setting, &vertex, step.most_chance, outbox);
    if setting.method.cache_seed.is_some() && (live & !is_sight).any_true() {
        ask_cache(simd, setting, &vertex, &hits.distance, &goes_on, outbox);
    }
}

/// By Beer's law, in the solid that each path is in.
#[inline(always)]
fn absorb<S: Simd>(setting: &Setting, paths: &mut Paths<S>, distance: F<S>) {
    let media = &setting.world.stage.media;
    if media.absorbs && paths.media.simd_ne(0).any_true() {
        let mut absorption = V3::zero(distance.simd);
        for lane in 0..LANES {
            [absorption.x[lane], absorption.y[lane], absorption.z[lane]] =
                media.innermost(paths.media[lane]).absorption.into();
        }
        let stops = absorption * distance;
        paths.throughput *= V3::new(stops.x.exp2(), stops.y.exp2(), stops.z.exp2());
    }
}

/// Each colour bends by its own index, so a path that is still white becomes one of the three.
#[inline(always)]
fn keep_one_color<S: Simd>(paths: &mut Paths<S>, random: &Random<S>) {
    let is_white = !paths.has(flag::COLOR);
    let color = (random.pair(Choice::Color)[0] * 3.0).to_i32();
    let three = splat(color.simd, 3.0);
    let kept = V3::new(three.only(color.simd_eq(0)), three.only(color.simd_eq(1)), three.only(color.simd_eq(2)));
    paths.throughput = V3::select(is_white, paths.throughput * kept, paths.throughput);
    paths.status |= ((color + 1) & is_white.to_vector()).cast_unsigned() << flag::COLOR_SHIFT;
}

outlined! {
    /// The same ray goes on past a hole, a blend or a thin clear wall. `lanes` are the distance to the surface, a
    /// factor for the paths, and a random number.
    fn pass_through<S: Simd>(simd: S, setting: &Setting, step: &Step<S>, onward: &Paths<S>, lanes: [&F<S>; 3], outbox: &mut Outbox) {
        let [&distance, &factor, &luck] = lanes;
        let mut paths = Paths { throughput: onward.throughput * factor, ..*onward };
        let goes_on = step.live & roulette(&mut paths, splat(simd, setting.method.faintest_sight), 1.0, luck);
        outbox.next.push(&paths, &Rays { near: distance, ..step.rays }, step.masks, goes_on);
    }
}

outlined! {
    /// With the surface comes what its coat lets out.
    fn add_emission<S: Simd>(
        simd: S,
        setting: &Setting,
        arriving: (&Step<S>, &Paths<S>),
        met: (&Hits<S>, &Hit<S>),
        glow: (&Surface<S>, &F<S>),
        outbox: &mut Outbox,
    ) {
        let ((step, paths), (hits, hit), (surface, &uncoated)) = (arriving, met, glow);
        let is_drawn = hit.side.simd_gt(0.0) | Mask::splat(simd, surface.planned.is_double_sided);
        let mut color = if surface.planned.model == Model::Unlit { surface.color + surface.emissive } else { surface.emissive * uncoated };
        let could_be_aimed_at = paths.density.simd_gt(0.0) & color.max_element().simd_gt(0.0);
        if let Some(glowing) = setting.world.glowing.as_ref().filter(|_| could_be_aimed_at.any_true()) {
            color *= share(paths.density, glowing.density(step.rays.origin, hits.draw, hits.triangle, hit));
        }
        let gift = setting.plain_gift(paths, color.max(0.0) * paths.throughput, paths.route(Route::Reflection));
        outbox.found.push(&gift, step.live & is_drawn & gift.is_real());
        note_bright(setting, paths, color * paths.throughput, step.live & is_drawn & is_in_focus(setting, step, hits.distance), outbox);
    }
}

/// Whether what lies so far along the rays is blurred by less than a pixel. Anything else has no edge to keep smooth.
#[inline(always)]
fn is_in_focus<S: Simd>(setting: &Setting, step: &Step<S>, distance: F<S>) -> Mask<S> {
    let Some(lens) = setting.plan.traced_lens() else { return step.live };
    let depth = distance * -step.rays.direction.along(setting.plan.view.axes.z_axis);
    F::from_fn(distance.simd, |lane| lens.blur_at(depth[lane])).abs().simd_lt(0.75)
}

/// Keeps apart the very bright things that the camera sees, so that their edges come out smooth.
#[inline(always)]
fn note_bright<S: Simd>(setting: &Setting, paths: &Paths<S>, color: V3<S>, lanes: Mask<S>, outbox: &mut Outbox) {
    let is_bright = lanes
        & !paths.has(flag::SCATTERED | flag::TURNED)
        & color.max_element().simd_gt(BRIGHT / setting.plan.exposure);
    if is_bright.any_true() {
        let (simd, share) = (color.simd(), V3::grey(paths.throughput.max_element()));
        let gift = setting.gift(paths, [(color, Route::Bright.lanes(simd)), (share, Route::BrightShare.lanes(simd))]);
        outbox.found.push(&gift, is_bright & gift.is_real());
    }
}

/// Ambient light is a fill that nothing blocks and that does not bounce. Only an occlusion map dims it.
#[inline(always)]
fn add_ambient<S: Simd>(setting: &Setting, vertex: &Vertex<S>, outbox: &mut Outbox) {
    let (simd, lamps) = (vertex.margin.simd, &setting.world.lamps.with_ambient);
    if setting.plan.lights.ambient == Vec3::ZERO && lamps.is_empty() {
        return;
    }
    let mut fill = V3::splat(simd, setting.plan.lights.ambient);
    for light in lamps {
        fill += V3::splat(simd, light.ambient) * incoming(light, vertex.surface.offset).fall;
    }
    let fill = fill * vertex.paths.throughput * vertex.surface.occlusion;
    // Phong's ambient term is one of its own, which stays when the diffuse one is off.
    let route = if vertex.bsdf.gleam.is_some() { Route::Seen } else { Route::SharpDiffuse };
    let diffuse = (fill * vertex.bsdf.diffuse_albedo(), route.lanes(simd));
    let gift = setting
        .gift(vertex.paths, [diffuse, (fill * vertex.bsdf.reflected_albedo(), Route::SharpSpecular.lanes(simd))]);
    outbox.found.push(&gift, vertex.live & vertex.is_first_rough & !vertex.catches_shadow & gift.is_real());
}

outlined! {
    /// Asks for the bounced light at surfaces that are matte enough to look the same from all sides.
    fn ask_cache<S: Simd>(simd: S, setting: &Setting, vertex: &Vertex<S>, distance: &F<S>, goes_on: &Mask<S>, outbox: &mut Outbox) {
        let (bsdf, surface) = (vertex.bsdf, vertex.surface);
        if bsdf.lets_light_through() {
            return;
        }
        let (diffuse, reflected) = (bsdf.diffuse_albedo(), bsdf.reflected_albedo());
        let is_matte = reflected.luminance().simd_le(diffuse.luminance().max(0.1));
        // Far from where it came from, and in a wide cone, a ray cannot tell the edges of the cache's cells.
        let coarseness = vertex.width * 2.5;
        let is_coarse = (*distance * 0.05).simd_lt(vertex.width) & coarseness.simd_gt(setting.world.finest_cell);
        let paths = Paths { status: vertex.paths.status | flag::INDIRECT, ..*vertex.paths };
        let stake = setting.plain_gift(&paths, (diffuse + reflected) * paths.throughput, paths.route(Route::Reflection));
        let asks = vertex.live & !vertex.is_sight & is_matte & is_coarse & stake.is_real();
        let first = outbox.next.paths.len() - goes_on.to_bitmask().count_ones() as usize;
        let path = (lane_numbers(simd) + first as i32).expand_merge(*goes_on, -1);
        let (place, face) = (surface.offset, surface.face);
        outbox.questions.push(&[place.x, place.y, place.z, coarseness, face.x, face.y, face.z, path.bitcast()], asks);
        outbox.stakes.push(&stake, asks);
    }
}

outlined! {
    /// For rays that met nothing.
    pub fn escape<S: Simd>(simd: S, setting: &Setting, step: &Step<S>, outbox: &mut Outbox) {
        let (paths, direction, plan) = (&step.paths, step.rays.direction, setting.plan);
        // Through clear glass, the camera still sees the background and not the light that the scene stands in.
        let sees_background = !paths.has(flag::SCATTERED | flag::MIRRORED);
        let is_mirrored = !paths.has(flag::SCATTERED) & !sees_background;
        let mut radiance = V3::splat(simd, plan.lights.ambient).only(is_mirrored);
        if let Some(sky) = &setting.world.sky {
            if paths.has(flag::SCATTERED).any_true() {
                let (light, density) = sky.along(direction);
                let is_counted = paths.has(flag::HAS_SKY) | (paths.has(flag::CAUSTIC) & setting.sky_passes_glass(density));
                radiance += (light * share(paths.density, density)).only(paths.has(flag::SCATTERED) & !is_counted);
            }
            if is_mirrored.any_true() {
                radiance += sky.within(direction, paths.spread).only(is_mirrored);
            }
        }
        let (mut color, mut clear) = (radiance * paths.throughput, V3::zero(simd));
        if sees_background.any_true() {
            let (behind, share) = background(setting, step);
            color = V3::select(sees_background, behind, color);
            clear = V3::grey(share.only(sees_background));
        }
        let gift = setting.gift(paths, [(color, paths.route(Route::SkyGloss)), (clear, Route::Clear.lanes(simd))]);
        outbox.found.push(&gift, step.live & gift.is_real());
        note_bright(setting, paths, color, step.live & is_in_focus(setting, step, splat(simd, 1e30)), outbox);
    }
}

/// What lines of sight show of the background, and the share of the pixel that they leave clear.
#[inline(always)]
fn background<S: Simd>(setting: &Setting, step: &Step<S>) -> (V3<S>, F<S>) {
    let (plan, paths, simd) = (setting.plan, &step.paths, step.rays.near.simd);
    let (view, sky_view, mut direction) = (&plan.view, plan.view.of_sky(), step.rays.direction);
    let offset = step.rays.origin - (view.eye - setting.world.stage.origin);
    if !view.perspective && plan.dome().is_none() {
        direction += (offset * (view.focal.y / sky_view.focal.y)).only(!paths.has(flag::TURNED));
    }
    if let (Background::Environment, Some(environment)) = (plan.background, &plan.environment) {
        let light = sky_along(simd, environment, &plan.sky_view(), &offset, &direction);
        return (light * paths.throughput, splat(simd, 0.0));
    }
    // Alpha has no colour: the grey part of a tint goes into it, and the rest is shown as if over the background.
    let mut behind = V3::splat(simd, plan.backing());
    let mut grey = paths.has(flag::COLOR).select(
        (paths.throughput.x + paths.throughput.y + paths.throughput.z) * (1.0 / 3.0),
        paths.throughput.min_element(),
    );
    if let Some(plate) = &plan.plate {
        // A ray that glass has bent shows another place of the picture than its own pixel.
        grey = grey.only(!paths.has(flag::TURNED));
        if !view.perspective {
            direction += (offset * (view.focal.y / sky_view.focal.y)).only(paths.has(flag::TURNED));
        }
        let local = direction.transform(&view.axes.transpose());
        let scale = 1.0 / if view.perspective { (-local.z).max(0.1) } else { splat(simd, 1.0) };
        let x = (local.x * scale).mul_add(sky_view.focal.x, view.center.x);
        behind = plate.at(view, x, (local.y * scale).mul_add(-sky_view.focal.y, view.center.y)) * (1.0 / plan.exposure);
    }
    ((paths.throughput - grey) * behind, grey)
}
