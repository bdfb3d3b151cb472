//! Delivers aimed light, less what lies in its way.

use crate::batches::{Batch, Hits, Sorter};
use crate::bsdf::{Arrival, Bsdf};
use crate::path::Rays;
use crate::queues::{Gift, PASSES_GLASS, RayQueue, ShadowQueue};
use crate::setting::Setting;
use crate::stage::{presence, seen_by};
use crate::tally::Tally;
use crate::vertex::{meet, opacity, read_surface};
use rimlight_bvh::{Caster, Hit};
use rimlight_shading::layers::attenuation;
use rimlight_shading::twinned;
use rimlight_simd::{gather, load_records, outlined, prelude::*};
use rimlight_surface::Fetches;

twinned! {
    /// Light that has passed this many see-through surfaces is taken to be gone.
    const MOST_FILTERS: usize = 256;
}

/// A thread's own memory for rays, whatever they are cast for.
#[derive(Default)]
pub struct Casting {
    caster: Caster,
    pub hits: Vec<Hit>,
    pub sorter: Sorter,
}

impl Casting {
    /// Finds and sorts the nearest hits.
    #[inline(always)]
    pub fn nearest<S: Simd>(&mut self, simd: S, setting: &Setting, queue: &RayQueue, is_coherent: bool) {
        let (stage, count) = (&setting.world.stage, queue.rays.len());
        self.hits.resize(self.hits.len().max(count + 1), Hit::MISS);
        self.caster.nearest(simd, &stage.hierarchy, queue.query(is_coherent), &mut self.hits);
        self.sorter.sort(stage, &self.hits[..count]);
    }
}

/// Empties `aimed`. Most rays need only ask whether anything is in the way. Those that get past all opaque things
/// then meet the see-through ones in turn.
pub fn deliver<S: Simd>(
    simd: S,
    setting: &Setting,
    casting: &mut Casting,
    [aimed, spare]: [&mut ShadowQueue; 2],
    is_coherent: bool,
    fetches: &mut Fetches,
    tallies: &mut [Tally],
) {
    let (stage, count) = (&setting.world.stage, aimed.rays.rays.len());
    casting.hits.resize(casting.hits.len().max(count + 1), Hit::MISS);
    casting.caster.any(simd, &stage.hierarchy, aimed.rays.query(is_coherent), &mut casting.hits);
    if stage.has_filters {
        for (mask, hit) in aimed.rays.masks.iter_mut().zip(&casting.hits) {
            *mask = if hit.is_miss() { *mask << seen_by::FILTER_SHIFT } else { 0 };
        }
        for _ in 0..MOST_FILTERS {
            casting.nearest(simd, setting, &aimed.rays, is_coherent);
            for batch in casting.sorter.batches() {
                match batch.group {
                    None => (batch.rays().filter(|&ray| aimed.rays.masks[ray] != 0))
                        .for_each(|ray| aimed.gifts.deliver(ray, tallies)),
                    Some(group) => filter(simd, setting, (group, batch, &casting.hits), aimed, spare, fetches),
                }
            }
            std::mem::swap(aimed, spare);
            spare.clear();
            if aimed.rays.rays.is_empty() {
                break;
            }
        }
    } else {
        for (ray, hit) in casting.hits[..count].iter().enumerate() {
            aimed.gifts.deliver_if(hit.is_miss(), ray, tallies);
        }
    }
    aimed.clear();
}

outlined! {
    /// Dims the light of rays that meet one see-through group, and queues them again from there on.
    fn filter<S: Simd>(
        simd: S,
        setting: &Setting,
        met: (u32, Batch, &[Hit]),
        aimed: &ShadowQueue,
        onward: &mut ShadowQueue,
        fetches: &mut Fetches,
    ) {
        let (group, batch, hits) = met;
        let (ray, live) = batch.lanes(simd);
        let (rays, hits) = (Rays::load(&aimed.rays.rays, ray), Hits::load(hits, ray));
        let mut gift = Gift { words: load_records(&aimed.gifts.colors, ray, 0), address: gather(&aimed.gifts.addresses, ray) };
        gift.scale(passing(setting, group, &rays, &hits, (gift.address & PASSES_GLASS).simd_ne(0), fetches));
        let goes_on = live & gift.is_real();
        onward.rays.push(&Rays { near: hits.distance, ..rays }, gather(&aimed.rays.masks, ray), goes_on);
        onward.gifts.push(&gift, goes_on);
    }
}

/// The share of light that goes straight through a surface.
#[inline(always)]
fn passing<S: Simd>(
    setting: &Setting,
    group: u32,
    rays: &Rays<S>,
    hits: &Hits<S>,
    passes_glass: Mask<S>,
    fetches: &mut Fetches,
) -> V3<S> {
    let (simd, subject) = (rays.near.simd, setting.subject(group));
    let (planned, zero, mut room) = (subject.planned, splat(simd, 0.0), None);
    let placements = setting.world.stage.placements(hits.draw, &mut room);
    let hit = meet(simd, &subject, &placements, rays, hits, &zero, &Mask::splat(simd, true));
    if !planned.features.transmission {
        return V3::grey(1.0 - presence(planned, opacity(simd, &subject, &hit, fetches)));
    }
    let mut layers = None;
    let surface = read_surface(simd, &subject, &placements, &hit, fetches, &mut layers);
    // An unbent ray leaves a pane at the angle at which it entered, so both faces are taken from the air's side.
    let ratio = splat(simd, if planned.factors.ior > 0.0 { planned.factors.ior.max(1.0) } else { 1e3 });
    let mut bsdf = Bsdf::matte(&surface, layers.as_ref());
    bsdf.add_layers(&surface, layers.as_ref(), &Arrival { ratio, least_alpha: zero });
    let mut bent = bsdf.bent_albedo();
    if let Some(solid) = &bsdf.solid {
        let inside = (hits.distance - rays.near).only(hit.side.simd_lt(0.0));
        bent = solid.glass.split(bsdf.view.z).1 * solid.weight * attenuation(inside, planned.factors.absorption);
    }
    V3::splat(simd, glam::Vec3::ONE)
        .mix(bsdf.straight_through() + bent.only(passes_glass), presence(planned, surface.opacity))
}
