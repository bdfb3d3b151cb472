//! Sends paths on from a surface, or ends them.

use crate::bsdf::Scattered;
use crate::direct::meet_lamps;
use crate::directions::share;
use crate::path::{Paths, Rays, flag};
use crate::queues::Outbox;
use crate::random::Choice;
use crate::setting::{Method, Setting};
use crate::stage::seen_by;
use crate::tally::Route;
use crate::vertex::Vertex;
use rimlight_shading::twinned;
use rimlight_simd::{outlined, prelude::*};

twinned! {
    /// The widest that a cone opens. A diffuse lobe is far wider, but many rays share it.
    const WIDEST_SPREAD: f32 = 0.1;
}

/// The factors for two ways that a path could go, given what each would carry.
///
/// A line of sight takes both, which leaves glass and blends with no noise. Any other path takes one, by chance.
#[inline(always)]
pub fn fork<S: Simd>(first: F<S>, second: F<S>, takes_both: Mask<S>, number: F<S>) -> [F<S>; 2] {
    let (total, one) = (first + second, splat(first.simd, 1.0));
    let takes_first = (number * total).simd_lt(first);
    [
        takes_both.select(one, (total / first).only(takes_first)),
        takes_both.select(one, (total / second).only(!takes_first & second.simd_gt(0.0))),
    ]
}

/// Lets faint paths go on by luck alone, and gives those that do.
#[inline(always)]
pub fn roulette<S: Simd>(paths: &mut Paths<S>, faintest: F<S>, most_chance: f32, number: F<S>) -> Mask<S> {
    let strength = paths.throughput.max_element();
    let chance = (strength / faintest).min(most_chance);
    paths.throughput *= 1.0 / chance;
    // A black path's chance may be 0 over 0, of which `min` makes one thing under x86 and another under ARM.
    number.simd_lt(chance) & strength.simd_gt(0.0) & strength.simd_lt(1e20)
}

outlined! {
    /// Gives the lanes whose first way goes on. They are the last in the queue of next paths.
    pub fn go_on<S: Simd>(simd: S, setting: &Setting, vertex: &Vertex<S>, most_chance: f32, outbox: &mut Outbox) -> Mask<S> {
        let is_sharp = vertex.is_sight & !vertex.is_first_rough & vertex.live;
        let is_rough = vertex.live & !is_sharp & Mask::splat(simd, setting.method.bounces);
        let [side, luck] = vertex.random.pair(Choice::Fate);
        if is_sharp.any_true() {
            for way in &mut vertex.bsdf.sharp_pair() {
                let lanes = is_sharp & way.weight.max_element().simd_gt(0.0);
                if lanes.any_true() {
                    leave(simd, setting, vertex, way, &lanes, (&luck, most_chance), outbox);
                }
            }
        }
        if !is_rough.any_true() {
            return is_rough;
        }
        let mut way = vertex.bsdf.scatter(&vertex.chances, vertex.random.pair(Choice::Direction), side);
        leave(simd, setting, vertex, &mut way, &is_rough, (&luck, most_chance), outbox)
    }
}

outlined! {
    fn leave<S: Simd>(
        simd: S,
        setting: &Setting,
        vertex: &Vertex<S>,
        way: &mut Scattered<S>,
        lanes: &Mask<S>,
        fate: (&F<S>, f32),
        outbox: &mut Outbox,
    ) -> Mask<S> {
        let (surface, (&luck, most_chance)) = (vertex.surface, fate);
        let mut paths = turned(vertex, way);
        paths.throughput = paths.throughput.only(*lanes);
        meet_lamps(setting, vertex, &paths, way, outbox);

        // A shading normal can send a ray to the wrong side of its triangle. Mirroring it back keeps its energy.
        let outward = V3::select(way.is_through, -surface.face, surface.face);
        let direction = outward.scale_add(way.direction.dot(outward).min(0.0) * -2.0, way.direction);
        let rays = Rays::endless(vertex.start_of(direction, way.is_through), direction);
        if surface.planned.model == rimlight_frame::Model::Ground || !setting.plan.terms.occlusion {
            open_sky(setting, vertex, &mut paths, direction, outbox);
        }
        let Method { faintest_sight, faintest_bounce, .. } = setting.method;
        let faintest = vertex.is_sight.select(splat(simd, faintest_sight), splat(simd, faintest_bounce));
        // The first rough surface's own colour is no reason to end a path: dark things must not be noisier.
        let faintest = vertex.is_first_rough.select(way.weight.max_element() * faintest_bounce * 0.5, faintest);
        let goes_on = *lanes & roulette(&mut paths, faintest, most_chance, luck);
        let mask = paths.has(flag::SCATTERED).select(U::splat(simd, seen_by::BOUNCE), U::splat(simd, seen_by::SIGHT));
        outbox.next.push(&paths, &rays, mask, goes_on);
        goes_on
    }
}

/// The paths as they are once they have taken a way.
#[inline(always)]
fn turned<S: Simd>(vertex: &Vertex<S>, way: &Scattered<S>) -> Paths<S> {
    let mut paths = *vertex.paths;
    paths.throughput *= way.weight;
    paths.status = (paths.status | flag::TURNED) & !flag::HAS_SKY;
    paths.set(flag::INDIRECT, !vertex.is_sight);
    paths.set(flag::MIRRORED, vertex.is_sight & !vertex.is_first_rough & !way.is_through);
    let is_lit = vertex.is_first_rough & !vertex.catches_shadow;
    paths.set(flag::DIFFUSE, is_lit & way.is_diffuse);
    paths.set(flag::GLOSSY, is_lit & !way.is_diffuse);
    paths.set(flag::FROM_GROUND, vertex.catches_shadow);
    paths.status = way.density.simd_gt(0.0).select(paths.status & !flag::CAUSTIC, paths.status);
    paths.set(flag::CAUSTIC, way.is_glass & !vertex.is_sight);
    paths.density = way.density;
    paths.media = way.is_through.select(vertex.media_beyond, paths.media);
    paths.width = vertex.width;
    paths.spread = (paths.spread + vertex.surface.turn_squared.sqrt() + way.spread * WIDEST_SPREAD).min(WIDEST_SPREAD);
    paths
}

/// The environment as if nothing were in its way: for the floor's shadow, and with the term of occlusion off.
#[inline(always)]
fn open_sky<S: Simd>(
    setting: &Setting,
    vertex: &Vertex<S>,
    paths: &mut Paths<S>,
    direction: V3<S>,
    outbox: &mut Outbox,
) {
    let Some(sky) = &setting.world.sky else { return };
    let (radiance, density) = sky.along(direction);
    let color = radiance * paths.throughput * share(paths.density, density);
    let gift = setting.plain_gift(paths, color, paths.route(Route::SkyGloss));
    outbox.found.push(&gift.negated(), vertex.catches_shadow & gift.is_real());
    if !setting.plan.terms.occlusion {
        outbox.found.push(&gift, vertex.is_first_rough & gift.is_real());
        paths.set(flag::HAS_SKY, vertex.is_first_rough);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rimlight_simd::{SimdLevel, dispatch};

    #[test]
    fn a_black_path_ends_even_where_no_path_is_too_faint() {
        let goes_on = dispatch!(SimdLevel::best(), simd => {
            let (zero, nothing) = (splat(simd, 0.0), U::splat(simd, 0));
            let throughput = V3::grey((lane_numbers(simd) & 1).to_float());
            let mut paths = Paths {
                throughput,
                status: nothing,
                reversed_index: nothing,
                density: zero,
                width: zero,
                spread: zero,
                media: nothing,
            };
            roulette(&mut paths, zero, 1.0, zero + 0.5).to_bitmask()
        });
        assert_eq!(goes_on, 0xaaaa);
    }
}
