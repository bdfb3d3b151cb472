//! Starts the paths of a few rows of pixels, and adds their light to the film.

use crate::film::Planes;
use crate::light_cache::{Asker, LightCache};
use crate::path::{Paths, Rays, flag};
use crate::random::{Choice, Random, mixed, z_order};
use crate::setting::Setting;
use crate::stage::seen_by;
use crate::tally::{Tally, word};
use crate::wave::{WAVE, Wave};
use rimlight_bvh::SKIPS_BACKS;
use rimlight_frame::{Lens, View};
use rimlight_shading::twinned;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::Beam;
use std::ops::Range;

/// The rows of a band. Its pixels are taken in squares, so that the rays of a batch lie close together.
pub const BAND_ROWS: usize = 4;
/// The most columns whose tallies are held at a time.
pub const COLUMNS: usize = 512;

twinned! {
    /// Paths that are spread over a pixel blur its maps by themselves, so each needs a narrower cone.
    const NARROWING: f32 = 0.4;
}

/// The paths that a pixel gets in one pass.
pub struct Share {
    /// Their numbers within the pixel.
    pub numbers: Range<u32>,
    /// Where the pixel's own run starts in the sequence of random numbers.
    pub first_index: u32,
    /// Whether they go through its very middle.
    pub is_centred: bool,
}

/// The same paths for every pixel.
pub struct EvenShare {
    pub numbers: Range<u32>,
    /// The length of each pixel's run in the sequence of random numbers, and what is added to the start of all.
    pub run: u32,
    pub shift: u32,
    pub is_centred: bool,
}

impl EvenShare {
    #[inline]
    pub fn of_pixel(&self, x: usize, y: usize) -> Share {
        let first_index = z_order(x as u32, y as u32).wrapping_mul(self.run).wrapping_add(self.shift);
        Share { numbers: self.numbers.clone(), first_index, is_centred: self.is_centred }
    }
}

pub struct Pass<'a> {
    pub setting: &'a Setting<'a>,
    pub planes: &'a Planes,
    pub cache: &'a LightCache,
    /// Whether the film holds nothing of this picture yet. Every pixel must then get a path.
    pub is_first: bool,
    /// How many to take at a time, a multiple of 16: enough to fill a wave, and few enough to stay in cache.
    pub columns: usize,
}

/// A thread's own memory.
#[derive(Default)]
pub struct Worker {
    wave: Wave,
    asker: Asker,
    tallies: Vec<Tally>,
    touched: Vec<u16>,
    /// The status and the index of each path that is about to start.
    statuses: Vec<u32>,
    indices: Vec<u32>,
}

/// Paths take turns in ever longer runs, so that each half is evenly spread by itself whenever they are as large.
fn is_in_second_half(number: u32) -> bool {
    number == 1 || (number > 1 && number >> (number.ilog2() - 1) & 1 == 1)
}

impl Worker {
    /// `rows` are the film's, from row `top` on.
    pub fn trace<S: Simd>(
        &mut self,
        simd: S,
        pass: &Pass,
        top: usize,
        rows: &mut [f32],
        share_of: impl Fn(usize, usize) -> Share,
    ) {
        let layout = pass.planes.layout;
        let height = rows.len() / layout.row_len();
        self.tallies.resize(BAND_ROWS * COLUMNS, Tally::default());
        self.touched.resize(BAND_ROWS * COLUMNS / LANES, 0);
        for left in (0..layout.width).step_by(pass.columns) {
            let columns = pass.columns.min(layout.width - left);
            for place in 0..columns.next_multiple_of(4) * BAND_ROWS {
                let (column, row) = (place / 16 * 4 + place % 4, place / 4 % 4);
                if column < columns && row < height {
                    self.list_paths(
                        row * COLUMNS + column,
                        &share_of(left + column, top + row),
                        pass.setting.method.bounces,
                    );
                }
                if self.statuses.len() >= WAVE {
                    self.follow_paths(simd, pass, [left, top]);
                }
            }
            self.follow_paths(simd, pass, [left, top]);
            let rows = rows.chunks_mut(layout.row_len()).zip(self.touched.chunks_mut(COLUMNS / LANES));
            for ((row, touched), tallies) in rows.zip(self.tallies.chunks_mut(COLUMNS)) {
                expose(simd, pass, &mut tallies[..columns.next_multiple_of(LANES)], touched, row, left);
            }
        }
    }

    #[inline]
    fn list_paths(&mut self, slot: usize, share: &Share, bounces: bool) {
        if share.numbers.is_empty() {
            return;
        }
        self.touched[slot / LANES] |= 1 << (slot % LANES);
        let status = slot as u32 | if share.is_centred { flag::CENTRED } else { 0 };
        let mut balance = 0.0;
        for number in share.numbers.clone() {
            let is_second = is_in_second_half(number);
            self.statuses.push(status | if is_second { flag::SECOND_HALF } else { 0 });
            self.indices.push(share.first_index.wrapping_add(number));
            balance += if is_second { -1.0 } else { 1.0 };
        }
        let (count, bounced) = (share.numbers.len() as f32, f32::from(bounces));
        let words: &mut [f32; word::ALL] = bytemuck::cast_mut(&mut self.tallies[slot]);
        words[word::COUNTS..][..4].copy_from_slice(&[count, balance, count * bounced, balance * bounced]);
    }

    fn follow_paths<S: Simd>(&mut self, simd: S, pass: &Pass, corner: [usize; 2]) {
        start_paths(simd, pass.setting, self, corner);
        let Self { wave, asker, tallies, .. } = self;
        wave.run(simd, pass.setting, tallies, &mut |outbox, tallies| {
            asker.answer(simd, pass.setting, pass.cache, outbox, tallies)
        });
    }
}

/// Starts rays at points of the aperture, toward where they would have been at the depth of the focus.
#[inline(always)]
fn through_lens<S: Simd>(beam: &mut Beam<S>, view: &View, lens: &Lens, [area, turn]: [F<S>; 2]) {
    let (simd, radius) = (area.simd, area.sqrt() * lens.radius);
    let (right, up) = (V3::splat(simd, view.axes.x_axis), V3::splat(simd, view.axes.y_axis));
    let offset = right.scale_add(turn.cos_turns(), up * (turn - 0.25).cos_turns()) * radius;
    beam.origin += offset;
    beam.direction = beam.direction - offset * (1.0 / lens.focus);
}

outlined! {
    /// Gives the listed paths their rays from the camera. `corner` is the pixel of slot 0.
    fn start_paths<S: Simd>(simd: S, setting: &Setting, worker: &mut Worker, corner: [usize; 2]) {
        let (view, count, one) = (&setting.plan.view, worker.statuses.len(), splat(simd, 1.0));
        worker.statuses.resize(count.next_multiple_of(LANES), 0);
        worker.indices.resize(count.next_multiple_of(LANES), 0);
        for first in (0..count).step_by(LANES) {
            let status = U::from_slice(simd, &worker.statuses[first..][..LANES]);
            let reversed_index = U::from_slice(simd, &worker.indices[first..][..LANES]).reverse_bits();
            let is_centred = (status & flag::CENTRED).simd_ne(0);
            let random = Random { reversed_index, seed: mixed(setting.method.seed, u32::MAX - 1) };
            let [right, down] = random.pair(Choice::PlaceInPixel);
            let column = (status & (COLUMNS as u32 - 1)).cast_signed() + corner[0] as i32;
            let row = ((status >> COLUMNS.ilog2()) & (BAND_ROWS as u32 - 1)).cast_signed() + corner[1] as i32;
            let x = column.to_float::<F<S>>() + is_centred.select(one * 0.5, right);
            let mut beam = Beam::through_pixel(view, x, row.to_float::<F<S>>() + is_centred.select(one * 0.5, down));
            if let Some(lens) = setting.plan.traced_lens() {
                through_lens(&mut beam, view, lens, random.pair(Choice::PlaceOnLens));
            }
            let length = beam.direction.length();
            let pixel = is_centred.select(one, one * NARROWING) * (1.0 / view.focal.y);
            let paths = Paths {
                throughput: V3::grey(one),
                status,
                reversed_index,
                density: splat(simd, 0.0),
                width: beam.width * pixel,
                spread: beam.spread * pixel / length,
                media: U::splat(simd, 0),
            };
            let origin = beam.origin + (view.eye - setting.world.stage.origin);
            let rays = Rays { origin, near: length * view.clip[0], direction: beam.direction * (1.0 / length), far: length * view.clip[1] };
            let is_listed = lane_numbers(simd).simd_lt((count - first) as i32);
            worker.wave.outbox.next.push(&paths, &rays, U::splat(simd, seen_by::SIGHT | SKIPS_BACKS), is_listed);
        }
        worker.statuses.clear();
        worker.indices.clear();
    }
}

outlined! {
    /// Moves tallies into a row of the film, from the column `left` on. `touched` has a bit for each that had paths.
    fn expose<S: Simd>(simd: S, pass: &Pass, tallies: &mut [Tally], touched: &mut [u16], row: &mut [f32], left: usize) {
        for (batch, (tallies, touched)) in tallies.chunks_mut(LANES).zip(touched).enumerate() {
            let (x, touched) = (left + batch * LANES, std::mem::take(touched));
            if touched.count_ones() > 4 || pass.is_first {
                pass.planes.add(simd, tallies, row, x, pass.is_first);
                tallies.fill(Tally::default());
                continue;
            }
            for lane in lanes_of(Mask::from_bitmask(simd, touched.into())) {
                pass.planes.add_one(&std::mem::take(&mut tallies[lane]), row, x + lane);
            }
        }
    }
}
