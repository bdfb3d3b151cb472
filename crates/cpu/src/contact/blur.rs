//! Adds up the sixteen parts of the pattern, within a surface, and packs the result.
//!
//! A second, wider blur gives the blockers' mean colour, and takes the faint blotches out of occlusion and shadows.

use super::buffers::{Buffers, GUIDE_CHANNELS, PACKED_OPEN, RESULT_CHANNELS, pack};
use super::pixels::{pixel_size, unproject};
use super::rows::Rows;
use crate::shade::Nearby;
use rayon::prelude::*;
use rimlight_frame::View;
use rimlight_shading::contact::{
    MOST_OCCLUSION_SMOOTHING, MOST_SHADOW_SMOOTHING, PLANE_TOLERANCE, WIDE_STEP, mutual_bounce,
};
use rimlight_simd::{SimdLevel, dispatch, outlined, prelude::*};

/// Every fourth pixel has the same part of the pattern, so the ends share a weight.
const KERNEL: [(isize, f32); 4] = [(-2, 0.5), (-1, 1.0), (1, 1.0), (2, 0.5)];
const WIDE: isize = WIDE_STEP as isize;

struct Source<'a> {
    view: &'a View,
    guide: &'a Rows<GUIDE_CHANNELS>,
    values: &'a Rows<RESULT_CHANNELS>,
    /// A step right or a step down.
    way: [isize; 2],
    /// How many are in use.
    channels: usize,
}

/// How much each tap of the kernel counts for a batch.
struct Weights<'a, S: Simd> {
    /// With the row of values that each reads, and how far to the right.
    taps: [(F<S>, &'a [f32], isize); KERNEL.len()],
    inverse_total: F<S>,
}

impl<'a> Source<'a> {
    /// `None` if the batch shows no object.
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, x: usize, y: usize) -> Option<Weights<'a, S>> {
        let (view, layout, row) = (self.view, self.guide.layout(), self.guide.row(y));
        let depth = layout.load(simd, row, 0, x, 0);
        if !depth.simd_gt(0.0).any_true() {
            return None;
        }
        let (column, line) = (lane_numbers(simd).to_float::<F<S>>() + (x as f32 + 0.5), splat(simd, y as f32 + 0.5));
        // In tolerances, a point's height over the plane is linear in its depth, and in its place times that.
        let face = layout.load3(simd, row, 1, x, 0) * ((2.0 / PLANE_TOLERANCE) / pixel_size(view, depth));
        let (ray, smooth) = (unproject(view, column, line, splat(simd, 1.0)), layout.load3(simd, row, 4, x, 0));
        let own_height = unproject(view, column, line, depth).dot(face);
        let aside = ray.x.mul_add(face.x, ray.y * face.y);
        let aside_in_step = face.x * (self.way[0] as f32 / view.focal.x) - face.y * (self.way[1] as f32 / view.focal.y);

        let (mut taps, mut total) = ([(splat(simd, 0.0), self.values.row(y), 0); KERNEL.len()], splat(simd, 1.0));
        for (tap, (offset, weight)) in taps.iter_mut().zip(KERNEL) {
            let (right, down) = (offset * self.way[0], offset * self.way[1]);
            let Some(y) = y.checked_add_signed(down).filter(|&y| y < view.size[1] as usize) else { continue };
            let other = self.guide.row(y);
            let other_depth = layout.load(simd, other, 0, x, right);
            let aside = aside_in_step.mul_add(offset as f32, aside);
            let height = face.z.mul_add(-other_depth, if view.perspective { aside * other_depth } else { aside });
            let in_plane = (2.0 - (height - own_height).abs()).saturate();
            let alike = layout.load3(simd, other, 4, x, right).dot(smooth).mul_sub(4.0, 2.0).saturate();
            *tap = ((in_plane * alike * weight).only(other_depth.min(depth).simd_gt(0.0)), self.values.row(y), right);
            total += tap.0;
        }
        Some(Weights { taps, inverse_total: 1.0 / total })
    }

    #[inline(always)]
    fn blurred<S: Simd>(&self, weights: &Weights<S>, channel: usize, x: usize, y: usize) -> F<S> {
        let (simd, layout) = (weights.inverse_total.simd, self.guide.layout());
        let narrow = layout.load(simd, self.values.row(y), channel, x, 0);
        let mut sum = narrow;
        for &(weight, row, right) in &weights.taps {
            // Where there is no object, an earlier frame's values may lie, and 0 times those need not be 0.
            sum += (layout.load(simd, row, channel, x, right) * weight).only(weight.simd_gt(0.0));
        }
        let mean = sum * weights.inverse_total;
        if channel < 4 || !self.way.contains(&WIDE) {
            return mean;
        }
        // Full light and the umbra are exact.
        smoothed(narrow, mean, (narrow.min(1.0 - narrow) * 0.5).min(MOST_SHADOW_SMOOTHING))
    }
}

/// The wide blur as far as it stays within `most` of the narrow one, so that edges stay and none rings.
#[inline(always)]
fn smoothed<S: Simd>(narrow: F<S>, wide: F<S>, most: F<S>) -> F<S> {
    wide.max(narrow - most).min(narrow + most)
}

outlined! {
    fn blur_row<S: Simd>(simd: S, source: &Source, y: usize, out: &mut [f32]) {
        for x in (0..source.view.size[0] as usize).step_by(LANES) {
            let Some(weights) = source.weights(simd, x, y) else { continue };
            for channel in 0..source.channels {
                source.guide.layout().store(out, channel, x, source.blurred(&weights, channel, x, y));
            }
        }
    }
}

outlined! {
    /// The last blur. `narrow` is the row before the wide ones.
    fn finish_row<S: Simd>(simd: S, source: &Source, narrow: &[f32], y: usize, out: &mut [[u32; 4]]) {
        let (layout, guide) = (source.guide.layout(), source.guide.row(y));
        for (x, out) in (0..).step_by(LANES).zip(out.chunks_mut(LANES)) {
            let Some(weights) = source.weights(simd, x, y) else {
                out.fill([0, PACKED_OPEN[0], PACKED_OPEN[1], PACKED_OPEN[2]]);
                continue;
            };
            let (depth, mut values) = (layout.load(simd, guide, 0, x, 0), [splat(simd, 1.0); RESULT_CHANNELS]);
            for channel in 0..source.channels.min(RESULT_CHANNELS) {
                values[channel] = source.blurred(&weights, channel, x, y);
            }
            let [wide, red, green, blue, sources @ ..] = values;
            let occlusion = smoothed(layout.load(simd, narrow, 0, x, 0), wide, splat(simd, MOST_OCCLUSION_SMOOTHING));
            let dimming = mutual_bounce(occlusion, layout.load(simd, guide, 7, x, 0));
            let bounce = V3::new(red, green, blue) * (dimming * occlusion / wide.max(1e-6));
            let mut words = pack(&Nearby { occlusion, bounce, sources });
            for (word, open) in words.iter_mut().zip(PACKED_OPEN) {
                *word = depth.simd_gt(0.0).select(*word, U::splat(simd, open));
            }
            let pixels = interleaved([depth.to_bits(), words[0], words[1], words[2]]);
            out.copy_from_slice(&pixels[..out.len()]);
        }
    }
}

/// The four words of each lane.
#[inline(always)]
fn interleaved<S: Simd>([a, b, c, d]: [U<S>; 4]) -> [[u32; 4]; LANES] {
    let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
    let ((first, second), (third, last)) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
    bytemuck::cast([first.to_array(), second.to_array(), third.to_array(), last.to_array()])
}

fn blur_into(level: SimdLevel, source: &Source, out: &mut Rows<RESULT_CHANNELS>) {
    let row_len = out.row_len();
    out.values.par_chunks_mut(row_len).enumerate().for_each(|(y, out)| {
        dispatch!(level, simd => blur_row(simd, source, y, out));
    });
}

pub fn blur(level: SimdLevel, view: &View, buffers: &mut Buffers) {
    let channels = 4 + buffers.soft_sources;
    let Buffers { guide, noisy: values, half_blurred, result, .. } = buffers;
    blur_into(level, &Source { view, guide, channels, values, way: [1, 0] }, half_blurred);
    blur_into(level, &Source { view, guide, channels, values: half_blurred, way: [0, 1] }, values);
    blur_into(level, &Source { view, guide, channels, values, way: [WIDE, 0] }, half_blurred);
    let down = Source { view, guide, channels, values: half_blurred, way: [0, WIDE] };
    result.par_chunks_mut(view.size[0] as usize).enumerate().for_each(|(y, out)| {
        dispatch!(level, simd => finish_row(simd, &down, values.row(y), y, out));
    });
}
