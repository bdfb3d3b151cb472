//! Follows thousands of paths together, one step at a time (Laine, Karras and Aila 2013).

use crate::batches::{Batch, Hits};
use crate::integrator::{Step, escape, shade};
use crate::path::{Paths, Rays};
use crate::queues::{Outbox, PathQueue, ShadowQueue};
use crate::random::mixed;
use crate::setting::Setting;
use crate::shadows::{self, Casting};
use crate::tally::Tally;
use rimlight_bvh::Hit;
use rimlight_shading::twinned;
use rimlight_simd::{gather, outlined, prelude::*};

/// About this many paths start together. More would fill batches better, and no longer fit the cache.
pub const WAVE: usize = 1024;
twinned! {
    /// From this step on, a path may end however bright it is. None is longer than `MOST_STEPS`.
    const LONG_PATH: u32 = 24;
    const MOST_STEPS: u32 = 1024;
    /// The most chance that it then has to go on.
    const LONG_PATHS_CHANCE: f32 = 0.97;
}

/// A thread's own memory.
#[derive(Default)]
pub struct Wave {
    /// New paths are put in its `next`.
    pub outbox: Outbox,
    pub casting: Casting,
    current: PathQueue,
    spare: ShadowQueue,
}

impl Wave {
    /// Follows the queued paths to their ends. After each step, `answer` may settle the outbox's questions.
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        setting: &Setting,
        tallies: &mut [Tally],
        answer: &mut dyn FnMut(&mut Outbox, &mut [Tally]),
    ) {
        let Self { outbox, casting, current, spare } = self;
        for depth in 0..MOST_STEPS {
            std::mem::swap(current, &mut outbox.next);
            outbox.next.clear();
            if current.paths.is_empty() {
                break;
            }
            let is_coherent = depth == 0 || !setting.method.bounces;
            casting.nearest(simd, setting, &current.rays, is_coherent);
            for batch in casting.sorter.batches() {
                advance(simd, setting, (current, &casting.hits), batch, depth, tallies, outbox);
            }
            (0..outbox.found.addresses.len()).for_each(|gift| outbox.found.deliver(gift, tallies));
            outbox.found.clear();
            for (aimed, is_narrow) in outbox.aimed.iter_mut().zip([false, true]) {
                shadows::deliver(
                    simd,
                    setting,
                    casting,
                    [aimed, spare],
                    is_coherent && is_narrow,
                    &mut outbox.fetches,
                    tallies,
                );
            }
            if !outbox.questions.is_empty() {
                answer(outbox, tallies);
            }
        }
        outbox.next.clear();
    }
}

outlined! {
    fn advance<S: Simd>(
        simd: S,
        setting: &Setting,
        cast: (&PathQueue, &[Hit]),
        batch: Batch,
        depth: u32,
        tallies: &mut [Tally],
        outbox: &mut Outbox,
    ) {
        let ((queue, hits), (ray, live)) = (cast, batch.lanes(simd));
        let step = Step {
            paths: Paths::load(&queue.paths, ray),
            rays: Rays::load(&queue.rays.rays, ray),
            masks: if setting.world.stage.has_passages { gather(&queue.rays.masks, ray) } else { U::splat(simd, 0) },
            live,
            seed: mixed(setting.method.seed, depth),
            most_chance: if depth < LONG_PATH { 1.0 } else { LONG_PATHS_CHANCE },
        };
        match batch.group {
            Some(group) => shade(simd, setting, &step, (group, &Hits::load(hits, ray)), tallies, outbox),
            None => escape(simd, setting, &step, outbox),
        }
    }
}
