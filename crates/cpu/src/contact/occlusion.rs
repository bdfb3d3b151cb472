//! Looks along the picture from each pixel for what hides its sky, and for the light that this sends back.

use super::buffers::{Buffers, GUIDE_CHANNELS};
use super::pixels::{pattern, pixel_size, unproject};
use super::rows::Rows;
use crate::bits::set_bits;
use rayon::prelude::*;
use rimlight_frame::{ContactPass, View};
use rimlight_shading::contact::{LEAST_ELEVATION, SECTORS, SLICES, STEPS, THICKNESS, slice, slice_share};
use rimlight_simd::{SimdLevel, dispatch, gather_f32, gather4_f32, outlined, prelude::*};

/// Sixteen pixels, in view space.
struct Receivers<S: Simd> {
    x: F<S>,
    y: F<S>,
    point: V3<S>,
    face: V3<S>,
    smooth: V3<S>,
    search_pixels: F<S>,
    inverse_radius: F<S>,
}

/// What the pixels see of what there is to hide their sky.
struct Senders<'a> {
    depths: &'a [f32],
    lights: &'a [[f32; 4]],
}

/// The way that each pixel of a batch looks in one slice, and where along it the steps start, in 0..1.
#[derive(Clone, Copy)]
struct Heading<S: Simd> {
    cos: F<S>,
    sin: F<S>,
    jitter: F<S>,
}

impl<S: Simd> Heading<S> {
    /// All batches of a row have the same.
    #[inline(always)]
    fn in_row(simd: S, y: usize, slice: usize) -> Self {
        let order = pattern(lane_numbers(simd).to_float(), splat(simd, y as f32));
        let turns = (order + (0.5 + 16.0 * slice as f32)) * (1.0 / (16 * SLICES) as f32);
        let jitter = order.mul_add(7.0 / 16.0, 0.03 + slice as f32 / SLICES as f32);
        Self { cos: turns.cos_turns(), sin: (turns - 0.25).cos_turns(), jitter: jitter - jitter.floor() }
    }
}

/// What one step along a slice finds.
#[derive(Clone, Copy)]
struct Tap<S: Simd> {
    pixel: I<S>,
    offset: V3<S>,
    /// Whether it is near, and above the receiver's surface.
    counts: Mask<S>,
}

/// The sectors under `share` of a slice.
#[inline(always)]
fn sectors<S: Simd>(share: F<S>, dither: F<S>) -> U<S> {
    (U::splat(share.simd, 1) << share.mul_add(SECTORS, dither).to_i32().cast_unsigned()) - 1
}

#[inline(always)]
fn tap<S: Simd>(view: &View, depths: &[f32], from: &Receivers<S>, heading: &Heading<S>, step: usize) -> Tap<S> {
    let extent = view.extent();
    let distance = ((heading.jitter + step as f32) * (1.0 / STEPS as f32)).square().mul_add(from.search_pixels, 1.0);
    let (x, y) = (heading.cos.mul_add(distance, from.x).floor(), heading.sin.mul_add(distance, from.y).floor());
    let inside = x.min(y).simd_ge(0.0) & x.simd_lt(extent.x) & y.simd_lt(extent.y);
    let pixel = y.mul_add(extent.x, x).to_i32();
    let depth = gather_f32(depths, pixel);
    let offset = unproject(view, x + 0.5, y + 0.5, depth) - from.point;
    // In radii, whose squares neither overflow nor vanish at any scale of scene.
    let offset = offset * from.inverse_radius;
    let (squared, height) = (offset.dot(offset), offset.dot(from.face).min(offset.dot(from.smooth)));
    let rises = (height * height.abs()).simd_gt(squared * (LEAST_ELEVATION * LEAST_ELEVATION));
    Tap { pixel, offset, counts: inside & depth.simd_gt(0.0) & rises & squared.simd_lt(1.5 * 1.5) }
}

outlined! {
    /// Adds the occlusion and the bounce of one slice to `sums`. With the taps comes a bit for each that counts anywhere.
    fn add_slice<S: Simd>(
        simd: S,
        pass: &ContactPass,
        senders: &Senders,
        from: &Receivers<S>,
        heading: &Heading<S>,
        taps: (&[Tap<S>], u64),
        sums: &mut (F<S>, V3<S>),
    ) {
        let zero = splat(simd, 0.0);
        let to_eye = if pass.view.perspective { -from.point.normalize() } else { V3::splat(simd, glam::Vec3::Z) };
        let way = V3::new(heading.cos, -heading.sin, zero);
        let side = to_eye.scale_add(-way.dot(to_eye), way).normalize();
        let slice = slice(from.smooth.dot(side), from.smooth.dot(to_eye));
        let mut hidden = U::splat(simd, 0);
        for step in set_bits(taps.1) {
            let Tap { pixel, offset, counts } = taps.0[step];
            let [red, green, blue, _] = gather4_f32(senders.lights.as_flattened(), pixel << 2);
            let length = offset.length();
            let (aside, toward) = (offset.dot(side).max(length * 1e-3), offset.dot(to_eye));
            let front = slice_share(&slice, aside, toward);
            let back = slice_share(&slice, aside, aside.mul_add(-THICKNESS, toward));
            let covered = sectors(back, heading.jitter) & !sectors(front, heading.jitter);
            let covered = counts.select(covered, U::splat(simd, 0));
            let fresh: F<S> = (covered & !hidden).count_ones().cast_signed().to_float();
            hidden |= covered;
            let nearness = length.mul_add(-2.0, 3.0).saturate();
            let share = (fresh * nearness * slice.weight).only(counts);
            // A brighter part of the sky is a greater loss.
            let sky = (offset.along(pass.gradient) / length.max(1e-30) + 1.0).max(0.1);
            *sums = (share.mul_add(sky.only(counts), sums.0), V3::new(red, green, blue).scale_add(share, sums.1));
        }
    }
}

/// Occlusion and bounce. On an open floor most taps find nothing, so all are looked at before any is worked out.
#[inline(always)]
fn search<S: Simd>(
    pass: &ContactPass,
    senders: &Senders,
    from: &Receivers<S>,
    headings: &[Heading<S>],
    taps: &mut [Tap<S>; STEPS as usize],
) -> (F<S>, V3<S>) {
    let simd = from.x.simd;
    let mut sums = (splat(simd, 0.0), V3::zero(simd));
    for heading in headings {
        let mut steps = 0;
        for (step, found) in taps.iter_mut().enumerate() {
            *found = tap(&pass.view, senders.depths, from, heading, step);
            steps |= u64::from(found.counts.any_true()) << step;
        }
        if steps != 0 {
            add_slice(simd, pass, senders, from, heading, (taps, steps), &mut sums);
        }
    }
    let open_sky = from.smooth.along(pass.gradient).mul_add(2.0 / 3.0, 1.0).max(0.1);
    let scale = 2.0 / (SECTORS * SLICES as f32);
    ((sums.0 * scale / open_sky).min(1.5), sums.1 * scale)
}

outlined! {
    fn search_row<S: Simd>(simd: S, pass: &ContactPass, guide: &Rows<GUIDE_CHANNELS>, senders: &Senders, y: usize, out: &mut [f32]) {
        let (view, layout, row, zero) = (&pass.view, guide.layout(), guide.row(y), splat(simd, 0.0));
        let mut headings = [Heading::in_row(simd, y, 0); SLICES as usize];
        for slice in 1..headings.len() {
            headings[slice] = Heading::in_row(simd, y, slice);
        }
        let nothing = Tap { pixel: I::splat(simd, 0), offset: V3::zero(simd), counts: Mask::splat(simd, false) };
        let mut taps = [nothing; STEPS as usize];
        for first in (0..view.size[0] as usize).step_by(LANES) {
            let depth = layout.load(simd, row, 0, first, 0);
            if !depth.simd_gt(0.0).any_true() {
                continue;
            }
            let (mut occlusion, mut bounce) = (zero, V3::zero(simd));
            if pass.radius > 0.0 {
                let (x, y) = (lane_numbers(simd).to_float::<F<S>>() + (first as f32 + 0.5), zero + (y as f32 + 0.5));
                let pixel = pixel_size(view, depth);
                let search_pixels = (pass.radius / pixel).min(pass.widest_search);
                let receivers = Receivers {
                    x,
                    y,
                    point: unproject(view, x, y, depth),
                    face: layout.load3(simd, row, 1, first, 0),
                    smooth: layout.load3(simd, row, 4, first, 0),
                    search_pixels,
                    inverse_radius: 1.0 / (search_pixels * pixel),
                };
                (occlusion, bounce) = search(pass, senders, &receivers, &headings, &mut taps);
            }
            for (channel, value) in [occlusion, bounce.x, bounce.y, bounce.z].into_iter().enumerate() {
                layout.store(out, channel, first, value.only(depth.simd_gt(0.0)));
            }
        }
    }
}

pub fn find(level: SimdLevel, pass: &ContactPass, buffers: &mut Buffers) {
    let senders = Senders { depths: &buffers.sender_depths, lights: &buffers.senders };
    let (guide, row_len) = (&buffers.guide, buffers.noisy.row_len());
    buffers.noisy.values.par_chunks_mut(row_len).with_max_len(2).enumerate().for_each(|(y, out)| {
        dispatch!(level, simd => search_row(simd, pass, guide, &senders, y, out));
    });
}
