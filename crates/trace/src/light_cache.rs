//! Remembers the bounced light on surfaces, so that a path can end at its second one.
//!
//! Space is cut into cells of many sizes. A record belongs to a cell and to one of the six directions that a surface in
//! it may face. It is made when first asked for, from paths of its own that start where a ray through the cell's middle
//! lands. So its value depends on the scene alone, and never on who asked or when: the cache only saves time.
//!
//! A record also knows how far its surface runs before a wall, and answers only within that. A path that gets no
//! answer just goes on, so light cannot leak through a wall however thin.

use crate::batches::Hits;
use crate::directions::{Basis, cosine_weighted};
use crate::path::{Paths, Rays, SLOT_MASK, flag};
use crate::queues::{Outbox, Question, RayQueue};
use crate::random::{Choice, Random, mixed};
use crate::setting::{Method, Setting};
use crate::stage::seen_by;
use crate::tally::{Channel, Tally};
use crate::vertex::{margin, meet};
use crate::wave::{WAVE, Wave};
use glam::{IVec3, Vec3, Vec4};
use rimlight_simd::{outlined, prelude::*};
use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};

const PATHS_IN_RECORD: usize = 64;
/// When it holds this many, about 25 MB, it starts afresh.
const MOST_RECORDS: usize = 200_000;
const NEAR_RECORDS: usize = 8192;
/// In cells: how far a record looks for walls, how high above its surface, and how far off its plane it answers.
const WALL_SEARCH: f32 = 2.0;
const WALL_HEIGHT: f32 = 0.02;
const PLANE_TOLERANCE: f32 = 0.015;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Key {
    cell: IVec3,
    /// The exponent of the cell's side as a float has it, above three bits for the direction. Never 0.
    kind: u32,
}

impl Key {
    #[inline]
    fn of(question: &Question) -> Self {
        let exponent = question.coarseness.to_bits() >> 23;
        let axis = question.normal.abs().max_position();
        let direction = 2 * axis as u32 + u32::from(question.normal[axis] < 0.0);
        // Cells are set off the round numbers that walls are built on. The large term rounds to a whole number.
        let place = question.place * f32::from_bits((254 - exponent) << 23) + Self::SHIFT;
        let cell = (place + 12_582_912.0).to_array().map(|whole| whole.to_bits() as i32 - 0x4b40_0000);
        Self { cell: cell.into(), kind: exponent << 3 | direction }
    }

    const SHIFT: f32 = 0.137;

    fn side(self) -> f32 {
        f32::from_bits(self.kind >> 3 << 23)
    }

    fn middle(self) -> Vec3 {
        (self.cell.as_vec3() - Self::SHIFT) * self.side()
    }

    fn direction(self) -> Vec3 {
        Vec3::AXES[(self.kind >> 1 & 3) as usize] * if self.kind & 1 == 1 { -1.0 } else { 1.0 }
    }

    #[inline]
    fn number(self) -> u32 {
        let [x, y, z] = self.cell.as_uvec3().to_array();
        mixed(x.wrapping_mul(73_856_093) ^ y.wrapping_mul(19_349_663) ^ z.wrapping_mul(83_492_791), self.kind)
    }
}

/// All zero where no surface was found.
#[derive(Clone, Copy, Default)]
struct Record {
    place: Vec3,
    normal: Vec3,
    tangent: Vec3,
    /// One over the free distance along the tangent, against it, and the same for the bitangent.
    walls: [f32; 4],
    /// What a white matte surface shows of the light that is not aimed at.
    light: Vec3,
}

impl Record {
    /// No plane can cut the rhombus between four free points without cutting one of them off.
    #[inline]
    fn answers(&self, question: &Question, side: f32) -> bool {
        let offset = question.place - self.place;
        let (along, across) = (offset.dot(self.tangent), offset.dot(self.normal.cross(self.tangent)));
        let out =
            (along * self.walls[0]).max(-along * self.walls[1]) + (across * self.walls[2]).max(-across * self.walls[3]);
        let is_in_plane = offset.dot(self.normal).abs() < side * PLANE_TOLERANCE;
        (out < 0.98) & is_in_plane & (question.normal.dot(self.normal) > 0.9)
    }
}

/// The records of one state of a scene, which all threads share.
#[derive(Default)]
pub struct LightCache {
    /// See [`scene_key`](crate::scene_key::scene_key).
    scene: u64,
    records: RwLock<HashMap<Key, Record>>,
}

impl LightCache {
    /// Forgets all if the scene is another.
    pub fn keep_for(&mut self, scene: u64) {
        if self.scene != scene {
            *self = Self { scene, ..Self::default() };
        }
    }
}

/// A thread's own memory for asking the cache and for making records.
#[derive(Default)]
pub struct Asker {
    scene: u64,
    /// The records that were used last, each in the one place that its key gives it.
    near: Vec<(Key, Record)>,
    /// For each question, what it was answered; and those whose records are not near.
    answers: Vec<Option<Vec3>>,
    waiting: Vec<(Key, usize)>,
    wave: Wave,
    probes: RayQueue,
    tallies: Vec<Tally>,
}

impl Asker {
    /// Delivers the light of the questions that have an answer, and ends their paths.
    pub fn answer<S: Simd>(
        &mut self,
        simd: S,
        setting: &Setting,
        cache: &LightCache,
        outbox: &mut Outbox,
        tallies: &mut [Tally],
    ) {
        if self.scene != cache.scene || self.near.is_empty() {
            (self.scene, self.near) = (cache.scene, vec![Default::default(); NEAR_RECORDS]);
        }
        self.answers.clear();
        for (number, question) in outbox.questions.iter().enumerate() {
            let key = Key::of(question);
            let (held, record) = &self.near[key.number() as usize % NEAR_RECORDS];
            self.answers.push(record.answers(question, key.side()).then_some(record.light));
            if *held != key {
                self.waiting.push((key, number));
            }
        }
        if !self.waiting.is_empty() {
            self.answer_waiting(simd, setting, cache, &outbox.questions);
        }
        for (number, (question, answer)) in outbox.questions.iter().zip(&self.answers).enumerate() {
            let Some(light) = *answer else { continue };
            outbox.stakes.scale_first(number, light);
            outbox.stakes.deliver(number, tallies);
            if let Some(mask) = outbox.next.rays.masks.get_mut(question.path as usize) {
                *mask = 0;
            }
        }
        outbox.next.drop_masked_out();
        outbox.questions.clear();
        outbox.stakes.clear();
    }

    fn answer_waiting<S: Simd>(&mut self, simd: S, setting: &Setting, cache: &LightCache, questions: &[Question]) {
        let (mut found, mut missing) = (HashMap::new(), Vec::new());
        let records = cache.records.read().unwrap_or_else(PoisonError::into_inner);
        for &(key, _) in &self.waiting {
            found.entry(key).or_insert_with(|| {
                missing.extend((!records.contains_key(&key)).then_some(key));
                records.get(&key).copied().unwrap_or_default()
            });
        }
        drop(records);
        for keys in missing.chunks(LANES) {
            let made = make_records(simd, setting, self, keys);
            let mut records = cache.records.write().unwrap_or_else(PoisonError::into_inner);
            if records.len() + LANES > MOST_RECORDS {
                records.clear();
            }
            records.extend(keys.iter().copied().zip(made));
            found.extend(keys.iter().copied().zip(made));
        }
        for (key, number) in self.waiting.drain(..) {
            let record = found[&key];
            self.near[key.number() as usize % NEAR_RECORDS] = (key, record);
            self.answers[number] = record.answers(&questions[number], key.side()).then_some(record.light);
        }
    }

    /// The nearest hits of one ray for each lane.
    #[inline(always)]
    fn probe<S: Simd>(&mut self, setting: &Setting, rays: &Rays<S>) -> Hits<S> {
        let simd = rays.near.simd;
        self.probes.clear();
        self.probes.push(rays, U::splat(simd, seen_by::BOUNCE), Mask::splat(simd, true));
        self.wave.casting.nearest(simd, setting, &self.probes, false);
        Hits::load(&self.wave.casting.hits, lane_numbers(simd))
    }
}

outlined! {
    fn make_records<S: Simd>(simd: S, setting: &Setting, asker: &mut Asker, keys: &[Key]) -> [Record; LANES] {
        let (mut middle, mut outward, mut side) = (V3::zero(simd), V3::splat(simd, Vec3::Y), splat(simd, 0.0));
        for (lane, key) in keys.iter().enumerate() {
            [middle.x[lane], middle.y[lane], middle.z[lane]] = key.middle().into();
            [outward.x[lane], outward.y[lane], outward.z[lane]] = key.direction().into();
            side[lane] = key.side();
        }
        let rays = Rays { far: side * 1.2, ..Rays::endless(outward.scale_add(side * 0.6, middle), -outward) };
        let mut records = [Record::default(); LANES];
        let (place, normal, has_surface) = landing(setting, asker, &rays);
        let Basis([tangent, bitangent, _]) = Basis::around(normal);
        for (wall, way) in [tangent, -tangent, bitangent, -bitangent].into_iter().enumerate() {
            let rays = Rays { far: side * WALL_SEARCH, ..Rays::endless(normal.scale_add(side * WALL_HEIGHT, place), way) };
            let free = asker.probe(setting, &rays).distance.min(rays.far);
            lanes_of(has_surface).for_each(|lane| records[lane].walls[wall] = 1.0 / free[lane].max(1e-30));
        }
        for lane in lanes_of(has_surface) {
            let record = &mut records[lane];
            (record.place, record.normal, record.tangent) = (place.lane(lane), normal.lane(lane), tangent.lane(lane));
        }
        gather_light(simd, setting, asker, keys, &mut records);
        records
    }
}

/// Just above where rays land, the normal there, and which of them land at all.
#[inline(always)]
fn landing<S: Simd>(setting: &Setting, asker: &mut Asker, rays: &Rays<S>) -> (V3<S>, V3<S>, Mask<S>) {
    let (simd, hits) = (rays.near.simd, asker.probe(setting, rays));
    let (mut place, mut normal, lands) = (rays.origin, -rays.direction, hits.draw.simd_ge(0));
    let mut left = lands;
    while let Some(lane) = lanes_of(left).next() {
        let (draw, alike) = (I::splat(simd, hits.draw[lane]), hits.draw.simd_eq(hits.draw[lane]));
        let (subject, placements) = (setting.subject(draw[0] as u32), setting.world.stage.placement(draw[0] as u32));
        let hit = meet(simd, &subject, &placements, rays, &hits, &splat(simd, 0.0), &alike);
        place = V3::select(alike, hit.face.scale_add(margin(&hit, &placements), hit.offset), place);
        normal = V3::select(alike, hit.face, normal);
        left &= !alike;
    }
    (place, normal, lands)
}

/// Each path has a tally of its own, so that a record's sums do not depend on what else is in the wave.
#[inline(always)]
fn gather_light<S: Simd>(simd: S, setting: &Setting, asker: &mut Asker, keys: &[Key], records: &mut [Record; LANES]) {
    const { assert!(LANES * PATHS_IN_RECORD <= WAVE && WAVE <= SLOT_MASK as usize) };
    let seed = mixed(setting.method.cache_seed.unwrap_or(0), u32::MAX);
    let setting = setting.with(Method { seed, denoises: false, cache_seed: None, ..setting.method });
    asker.tallies.resize(LANES * PATHS_IN_RECORD, Tally::default());
    for (number, (key, record)) in
        keys.iter().zip(records.iter()).enumerate().filter(|(_, (_, record))| record.normal != Vec3::ZERO)
    {
        let basis = Basis::around(V3::splat(simd, record.normal));
        for first in (0..PATHS_IN_RECORD).step_by(LANES) {
            let nth = (lane_numbers(simd) + first as i32).cast_unsigned();
            let reversed_index = (nth + key.number().wrapping_mul(PATHS_IN_RECORD as u32)).reverse_bits();
            let local = cosine_weighted(Random { reversed_index, seed }.pair(Choice::Direction));
            let paths = Paths {
                throughput: V3::splat(simd, Vec3::ONE),
                // No term of the lighting is left out of what is seen in a mirror.
                status: (nth + (number * PATHS_IN_RECORD) as u32)
                    | flag::DIFFUSE
                    | flag::INDIRECT
                    | flag::IN_MIRROR
                    | flag::TURNED,
                reversed_index,
                density: local.z * std::f32::consts::FRAC_1_PI,
                width: splat(simd, key.side()),
                spread: splat(simd, 0.1),
                media: U::splat(simd, 0),
            };
            let rays = Rays::endless(V3::splat(simd, record.place), basis.to_world(local));
            asker.wave.outbox.next.push(&paths, &rays, U::splat(simd, seen_by::BOUNCE), Mask::splat(simd, true));
        }
    }
    asker.wave.run(simd, &setting, &mut asker.tallies, &mut |_, _| {});
    for (record, tallies) in records.iter_mut().zip(asker.tallies.chunks_mut(PATHS_IN_RECORD)) {
        let sum: Vec4 = tallies.iter_mut().map(|tally| std::mem::take(&mut tally.light[Channel::Sharp as usize])).sum();
        record.light = sum.truncate() / PATHS_IN_RECORD as f32;
    }
}
