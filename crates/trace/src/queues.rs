//! Lists that batches add their living lanes to.

use crate::path::{Path, Paths, Rays, SLOT_BITS, SLOT_MASK};
use crate::tally::Tally;
use glam::Vec4;
use rimlight_bvh::{Query, Ray};
use rimlight_simd::{prelude::*, store_records};

/// A list with room for a whole batch past its end.
pub struct Queue<T> {
    items: Vec<T>,
    len: usize,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { items: Vec::new(), len: 0 }
    }
}

impl<T: bytemuck::Pod> Queue<T> {
    #[inline(always)]
    fn room<S: Simd>(&mut self, kept: Mask<S>) -> &mut [T] {
        let start = self.len;
        if start + LANES > self.items.len() {
            self.grow();
        }
        self.len += kept.to_bitmask().count_ones() as usize;
        &mut self.items[start..start + LANES]
    }

    #[cold]
    fn grow(&mut self) {
        self.items.resize(2 * self.items.len() + LANES, T::zeroed());
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, words: &[F<S>; 8], kept: Mask<S>) {
        store_records(self.room(kept), words, kept);
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }
}

impl Queue<u32> {
    #[inline(always)]
    pub fn push_word<S: Simd>(&mut self, word: U<S>, kept: Mask<S>) {
        word.compress(kept).store_slice(self.room(kept));
    }
}

impl<T> std::ops::Deref for Queue<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> std::ops::DerefMut for Queue<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}

#[derive(Default)]
pub struct RayQueue {
    pub rays: Queue<Ray>,
    pub masks: Queue<u32>,
}

impl RayQueue {
    pub fn query(&self, is_coherent: bool) -> Query<'_> {
        Query { rays: &self.rays, masks: &self.masks, is_coherent }
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, rays: &Rays<S>, mask: U<S>, kept: Mask<S>) {
        self.rays.push(&rays.words(), kept);
        self.masks.push_word(mask, kept);
    }

    pub fn clear(&mut self) {
        self.rays.clear();
        self.masks.clear();
    }
}

#[derive(Default)]
pub struct PathQueue {
    pub rays: RayQueue,
    pub paths: Queue<Path>,
}

impl PathQueue {
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, paths: &Paths<S>, rays: &Rays<S>, mask: U<S>, kept: Mask<S>) {
        self.rays.push(rays, mask, kept);
        self.paths.push(&paths.words(), kept);
    }

    /// Ends the paths whose masks are 0.
    pub fn drop_masked_out(&mut self) {
        let mut kept = 0;
        for path in 0..self.paths.len() {
            self.paths[kept] = self.paths[path];
            self.rays.rays[kept] = self.rays.rays[path];
            self.rays.masks[kept] = self.rays.masks[path];
            kept += usize::from(self.rays.masks[path] != 0);
        }
        (self.paths.len, self.rays.rays.len, self.rays.masks.len) = (kept, kept, kept);
    }

    pub fn clear(&mut self) {
        self.rays.clear();
        self.paths.clear();
    }
}

/// Light on its way to two channels of a tally.
#[derive(Clone, Copy)]
pub struct Gift<S: Simd> {
    pub words: [F<S>; 8],
    /// The slot, then the two channels in four bits each, then [`PASSES_GLASS`].
    pub address: U<S>,
}

pub const CHANNEL_SHIFTS: [u32; 2] = [SLOT_BITS, SLOT_BITS + 4];
pub const PASSES_GLASS: u32 = 1 << (SLOT_BITS + 8);

impl<S: Simd> Gift<S> {
    /// Where it is finite and not black. A NaN ends here, so no pixel ever gets one.
    #[inline(always)]
    pub fn is_real(&self) -> Mask<S> {
        let [a, b, c, _, d, e, f, _] = self.words;
        let size = a.abs() + b.abs() + c.abs() + d.abs() + e.abs() + f.abs();
        size.simd_gt(0.0) & size.simd_lt(1e30)
    }

    #[inline(always)]
    pub fn negated(mut self) -> Self {
        self.scale(V3::grey(splat(self.address.simd, -1.0)));
        self
    }

    #[inline(always)]
    pub fn scale(&mut self, factor: V3<S>) {
        for part in self.words.as_chunks_mut::<4>().0 {
            let color = V3::new(part[0], part[1], part[2]);
            let scaled = color * factor;
            let dimming = (scaled.abs().luminance() / color.abs().luminance().max(1e-30)).copysign(factor.y);
            *part = [scaled.x, scaled.y, scaled.z, part[3] * dimming];
        }
    }
}

#[derive(Default)]
pub struct GiftQueue {
    pub colors: Queue<[Vec4; 2]>,
    pub addresses: Queue<u32>,
}

impl GiftQueue {
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, gift: &Gift<S>, kept: Mask<S>) {
        self.colors.push(&gift.words, kept);
        self.addresses.push_word(gift.address, kept);
    }

    /// Multiplies the first colour of a gift.
    #[inline(always)]
    pub fn scale_first(&mut self, gift: usize, factor: glam::Vec3) {
        let luminance = |color: glam::Vec3| color.abs().dot(glam::Vec3::new(0.2126, 0.7152, 0.0722));
        let color = &mut self.colors[gift][0];
        let dimming = luminance(color.truncate() * factor) / luminance(color.truncate());
        *color *= factor.extend(dimming);
    }

    #[inline(always)]
    pub fn deliver(&self, gift: usize, tallies: &mut [Tally]) {
        self.deliver_if(true, gift, tallies);
    }

    /// With no branch, since shadows come in no order that could be predicted.
    #[inline(always)]
    pub fn deliver_if(&self, arrives: bool, gift: usize, tallies: &mut [Tally]) {
        let address = self.addresses[gift];
        let tally = &mut tallies[(address & SLOT_MASK) as usize];
        for (color, shift) in self.colors[gift].into_iter().zip(CHANNEL_SHIFTS) {
            tally.light[(address >> shift & 15) as usize] += color * f32::from(arrives);
        }
    }

    pub fn clear(&mut self) {
        self.colors.clear();
        self.addresses.clear();
    }
}

#[derive(Default)]
pub struct ShadowQueue {
    pub rays: RayQueue,
    pub gifts: GiftQueue,
}

impl ShadowQueue {
    pub fn clear(&mut self) {
        self.rays.clear();
        self.gifts.clear();
    }
}

/// A path at a surface whose bounced light may be known already.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Question {
    pub place: glam::Vec3,
    /// How coarse an answer will do, in metres.
    pub coarseness: f32,
    pub normal: glam::Vec3,
    /// Where the path is among the next ones, or -1 if it has ended.
    pub path: i32,
}

/// All that shading a wave of hits leaves to be done.
#[derive(Default)]
pub struct Outbox {
    pub next: PathQueue,
    /// Light that has arrived, and light that will if nothing is in its way.
    pub found: GiftQueue,
    /// The second holds the rays that lie close together.
    pub aimed: [ShadowQueue; 2],
    /// With what each would get of even light.
    pub questions: Queue<Question>,
    pub stakes: GiftQueue,
    pub fetches: rimlight_surface::Fetches,
    pub lamps_met: Vec<u32>,
}
