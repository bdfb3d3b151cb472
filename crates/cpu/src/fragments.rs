//! Gathers what is visible in a tile into full batches, one fragment for each triangle in a pixel, or for several
//! that are [merged](crate::merging).

use crate::batch::{Assets, Batch};
use crate::coverage::cover;
use crate::geometry::Geometry;
use crate::merging::{Merged, merge};
use crate::raster::Visible;
use crate::tiles::{PLACE_BITS, Plane, Tile, sample_positions};
use rimlight_simd::{append, outlined, prelude::*};

// A queued fragment is its triangle and one word:
//
//   bits  0..11   its place in the tile, which has 2,048 pixels
//   bits 11..15   one for each sample that it covers
//   bits 15..32   its weight, from 0 to 1 in steps of 1 / 65,536
//
// One word takes one `append`, where three values would take three.
const PLACE_MASK: u32 = (1 << PLACE_BITS) - 1;
const SAMPLES_SHIFT: u32 = PLACE_BITS;
const SAMPLES_MASK: u32 = 0b1111;
const WEIGHT_SHIFT: u32 = SAMPLES_SHIFT + SAMPLES_MASK.count_ones();
const WEIGHT_ONE: f32 = 65_536.0;
const _: () = assert!(WEIGHT_SHIFT + 17 <= u32::BITS, "a weight of 1 takes 17 bits");

/// A batch, and where its results go.
pub struct Fragments<S: Simd> {
    pub batch: Batch<S>,
    /// The block, if the lanes are just its pixels.
    pub block: Option<usize>,
    /// The lanes that hold a fragment.
    pub count: usize,
    pub place: I<S>,
    /// A bit for each sample.
    pub samples: I<S>,
    /// An opaque fragment's share of its pixel.
    pub weight: F<S>,
}

/// Takes each batch. It is compiled for no instruction set, so it should only pass the batch to an outlined function.
pub type Sink<'a, S> = &'a mut dyn FnMut(&Fragments<S>);

impl<S: Simd> Fragments<S> {
    /// A bit for each lane that holds a fragment.
    #[inline(always)]
    pub fn lanes(&self) -> u64 {
        (1 << self.count) - 1
    }

    /// Sets each plane's pixels.
    #[inline(always)]
    pub fn store<const N: usize>(&self, planes: &mut [Plane<f32>], values: &[F<S>; N]) {
        for (plane, values) in planes[..N].iter_mut().zip(values) {
            match self.block {
                Some(block) => plane.store(block, *values),
                None => (0..LANES).for_each(|lane| *plane.at(self.place[lane] as usize) = values[lane]),
            }
        }
    }
}

/// Fragments of one draw that wait for a batch to fill.
#[derive(Default)]
pub struct Queue {
    triangles: [i32; 2 * LANES],
    words: [u32; 2 * LANES],
    /// With four samples, those that each triangle covers itself.
    own_samples: [i32; 2 * LANES],
    len: usize,
    draw: u32,
    tile: Tile,
    samples: usize,
}

/// The mean of the covered samples, within the pixel.
#[inline(always)]
fn centroid<S: Simd>(covered: I<S>) -> (F<S>, F<S>) {
    // Three sums share a word, ten bits each: columns and rows in 256ths, of which four stay under 1,024, and a count.
    const FIELD: u32 = 10;
    const FIELD_MASK: i32 = (1 << FIELD) - 1;
    let zero = I::splat(covered.simd, 0);
    let mut sums = zero;
    for (sample, &[x, y]) in sample_positions(4).iter().enumerate() {
        let fields = x | y << FIELD | 1 << (2 * FIELD);
        sums += (covered & (1 << sample)).simd_eq(0).select(zero, zero + fields);
    }
    let columns: F<S> = (sums & FIELD_MASK).to_float();
    let rows: F<S> = ((sums >> FIELD) & FIELD_MASK).to_float();
    let count: F<S> = (sums >> (2 * FIELD)).to_float();
    let scale = (1.0 / 256.0) / count;
    (columns * scale, rows * scale)
}

/// From the `middle` of all the samples that fragments stand for to that of their `own`, if those differ.
#[inline(always)]
fn way_to_own<S: Simd>(own: I<S>, samples: I<S>, middle: (F<S>, F<S>)) -> Option<[F<S>; 2]> {
    if own.simd_eq(samples).all_true() {
        return None;
    }
    let (right, down) = centroid(own);
    Some([right - middle.0, down - middle.1])
}

outlined! {
    /// Sends the first sixteen, or all that there are.
    fn send<S: Simd>(simd: S, queue: &mut Queue, sink: Sink<S>) {
        let count = queue.len.min(LANES);
        let used = lane_numbers(simd).simd_lt(count as i32);
        let triangle = used.select(I::from_slice(simd, &queue.triangles[..LANES]), I::splat(simd, queue.triangles[0]));
        let word = used.select(U::from_slice(simd, &queue.words[..LANES]), U::splat(simd, queue.words[0]));
        let own = used.select(I::from_slice(simd, &queue.own_samples[..LANES]), I::splat(simd, queue.own_samples[0]));
        queue.own_samples.copy_within(LANES.., 0);
        queue.triangles.copy_within(LANES.., 0);
        queue.words.copy_within(LANES.., 0);
        queue.len -= count;

        let place = (word & PLACE_MASK).cast_signed();
        let samples = ((word >> SAMPLES_SHIFT) & SAMPLES_MASK).cast_signed();
        let (x, y) = queue.tile.pixels(place);
        let (right, down) = if queue.samples == 1 { (splat(simd, 0.5), splat(simd, 0.5)) } else { centroid(samples) };
        let weight = (word >> WEIGHT_SHIFT).cast_signed().to_float::<F<S>>() * (1.0 / WEIGHT_ONE);
        let inward = if queue.samples == 1 { None } else { way_to_own(own, samples, (right, down)) };
        let batch = Batch { draw: queue.draw, triangle, x: x + right, y: y + down, inward };
        sink(&Fragments { batch, block: None, count, place, samples, weight });
    }
}

impl Queue {
    #[inline(always)]
    fn is_whole<S: Simd>(&self, samples: I<S>) -> bool {
        samples.simd_eq((1 << self.samples) - 1).all_true()
    }

    /// Adds the lanes of a block that have any samples. A block that is wholly covered goes ahead of the queue.
    ///
    /// With the samples that each fragment stands for come those that its triangle covers itself.
    #[inline(always)]
    fn push<S: Simd>(&mut self, block: usize, triangle: I<S>, [samples, own]: [I<S>; 2], weight: F<S>, sink: Sink<S>) {
        let simd = samples.simd;
        let (place, present) = (lane_numbers(simd) + (block * LANES) as i32, samples.simd_gt(0));
        if self.is_whole(samples) {
            let (x, y) = self.tile.block_centers(simd, block);
            let inward = way_to_own(own, samples, (splat(simd, 0.5), splat(simd, 0.5)));
            let batch = Batch { draw: self.draw, triangle, x, y, inward };
            return sink(&Fragments { batch, block: Some(block), count: LANES, place, samples, weight });
        }
        let word = place | (samples << SAMPLES_SHIFT) | (weight.mul_add(WEIGHT_ONE, 0.5).to_i32() << WEIGHT_SHIFT);
        let end = self.len % LANES;
        append(triangle.cast_unsigned(), present, bytemuck::cast_slice_mut(&mut self.triangles[end..]));
        append(word.cast_unsigned(), present, &mut self.words[end..]);
        if self.samples > 1 {
            append(own.cast_unsigned(), present, bytemuck::cast_slice_mut(&mut self.own_samples[end..]));
        }
        self.len += present.to_bitmask().count_ones() as usize;
        if self.len >= LANES {
            send(simd, self, sink);
        }
    }

    #[inline(always)]
    fn flush<S: Simd>(&mut self, simd: S, sink: Sink<S>) {
        if self.len > 0 {
            send(simd, self, sink);
        }
    }
}

/// What is left, at each sample, of what lies behind the blended fragments.
pub type Clearness<'a> = Option<&'a [Plane<f32>]>;

/// A sample's share of its pixel.
#[inline(always)]
pub fn sample_weight<S: Simd>(simd: S, clearness: Clearness, samples: usize, sample: usize, block: usize) -> F<S> {
    match clearness {
        Some(planes) => planes[sample].load(simd, block) * (1.0 / samples as f32),
        None => splat(simd, 1.0 / samples as f32),
    }
}

/// Whether any pixel of a block shows two triangles of the draw.
#[inline(always)]
fn has_neighbours<S: Simd>(triangles: &[U<S>; 4], present: &[Mask<S>; 4]) -> bool {
    let mut differs = Mask::splat(triangles[0].simd, false);
    for sample in 0..4 {
        let next = (sample + 1) % 4;
        differs |= present[sample] & present[next] & triangles[sample].simd_ne(triangles[next]);
    }
    differs.any_true()
}

/// Queues one fragment for each pixel of a block, and takes the samples that those stand for from what is `left`.
#[inline(always)]
fn push_merged<S: Simd>(
    Merged { triangle, takes }: Merged<S>,
    (triangles, left): (&[U<S>; 4], &mut [Mask<S>; 4]),
    block: usize,
    clearness: Clearness,
    queue: &mut Queue,
    sink: Sink<S>,
) {
    let (simd, none) = (triangle.simd, I::splat(triangle.simd, 0));
    let (mut samples, mut own, mut weight) = (none, none, splat(simd, 0.0));
    for sample in 0..4 {
        let bit = takes[sample].select(none + (1 << sample), none);
        samples |= bit;
        own |= triangles[sample].simd_eq(triangle).select(bit, none);
        weight += sample_weight(simd, clearness, 4, sample, block).only(takes[sample]);
        left[sample] &= !takes[sample];
    }
    queue.push(block, triangle.cast_signed(), [samples, own], weight, sink);
}

#[inline(always)]
fn gather_opaque<S: Simd, const N: usize>(
    simd: S,
    assets: Assets,
    visible: &Visible,
    clearness: Clearness,
    queue: &mut Queue,
    sink: Sink<S>,
) {
    let (none, zero) = (I::splat(simd, 0), splat(simd, 0.0));
    for &(run, mut blocks) in &visible.runs {
        queue.draw = run.draw;
        let smoothness = if N == 4 { assets.curvatures.of(assets.plan, run.draw) } else { None };
        while blocks != 0 {
            let block = blocks.trailing_zeros() as usize;
            blocks &= blocks - 1;
            let (mut triangles, mut left) = ([U::splat(simd, 0); N], [Mask::splat(simd, false); N]);
            for sample in 0..N {
                triangles[sample] = visible.ids(simd, sample, block) - run.first_id;
                left[sample] = triangles[sample].simd_lt(run.triangles);
            }
            if let (Some(smoothness), Some(triangles), Some(left)) =
                (&smoothness, triangles.first_chunk(), left.first_chunk_mut())
                && has_neighbours(triangles, left)
            {
                let mut depths = [zero; 4];
                for (depth, plane) in depths.iter_mut().zip(&visible.depths) {
                    *depth = plane.load(simd, block);
                }
                let merged = merge(simd, smoothness, triangles, left, &depths);
                push_merged(merged, (triangles, left), block, clearness, queue, sink);
            }
            for first in 0..N {
                let leads = left[first];
                if !leads.any_true() {
                    continue;
                }
                let (mut samples, mut weight) = (none, zero);
                for sample in first..N {
                    let same = leads & triangles[sample].simd_eq(triangles[first]);
                    samples |= same.select(none + (1 << sample), none);
                    weight += same.select(sample_weight(simd, clearness, N, sample, block), zero);
                    left[sample] &= !same;
                }
                queue.push(block, triangles[first].cast_signed(), [samples; 2], weight, sink);
            }
        }
        queue.flush(simd, sink);
    }
}

outlined! {
    pub fn opaque_fragments<S: Simd>(
        simd: S,
        assets: Assets,
        visible: &Visible,
        clearness: Clearness,
        queue: &mut Queue,
        sink: Sink<S>,
    ) {
        (queue.tile, queue.samples) = (visible.tile, visible.samples);
        if visible.samples == 1 {
            gather_opaque::<S, 1>(simd, assets, visible, clearness, queue, sink);
        } else {
            gather_opaque::<S, 4>(simd, assets, visible, clearness, queue, sink);
        }
    }
}

outlined! {
    /// Those in front of the opaque ones. The fragments of a pixel come in reverse order: the last to be blended first.
    ///
    /// With `nearest`, only those whose stored depth is under it.
    pub fn blended_fragments<S: Simd, const N: usize>(
        simd: S,
        geometry: &Geometry,
        visible: &Visible,
        nearest: Option<&Plane<f32>>,
        queue: &mut Queue,
        sink: Sink<S>,
    ) {
        (queue.tile, queue.samples) = (visible.tile, N);
        let none = I::splat(simd, 0);
        for bin in geometry.bins().iter().rev() {
            for &number in bin.numbers(visible.tile.index).iter().rev() {
                let triangle = bin.triangle(number);
                if triangle.draw != queue.draw {
                    queue.flush(simd, sink);
                    queue.draw = triangle.draw;
                }
                let mut holds_earlier = queue.len > 0;
                cover::<S, N>(
                    simd,
                    triangle,
                    visible.tile,
                    #[inline(always)]
                    |block, covered| {
                        let mut samples = none;
                        for (sample, (depth, inside)) in covered.into_iter().enumerate() {
                            let mut seen = inside & depth.simd_ge(visible.depths[sample].load(simd, block));
                            if let Some(nearest) = nearest {
                                seen &= depth.simd_lt(nearest.load(simd, block));
                            }
                            samples |= seen.select(none + (1 << sample), none);
                        }
                        if !samples.simd_gt(0).any_true() {
                            return;
                        }
                        if holds_earlier && queue.is_whole(samples) {
                            queue.flush(simd, sink);
                            holds_earlier = false;
                        }
                        queue.push(block, none + triangle.index as i32, [samples; 2], splat(simd, 0.0), sink);
                    },
                );
            }
        }
        queue.flush(simd, sink);
    }
}
