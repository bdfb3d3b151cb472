//! Adds up the sixteen parts of the pattern, within a surface, and packs the result.
//!
//! A second, wider blur gives the blockers' mean colour, and takes the faint blotches out of occlusion and shadows.

use super::buffers::{Buffers, GUIDE_CHANNELS, RESULT_CHANNELS, pack};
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

outlined! {
    fn blurred<S: Simd>(simd: S, source: &Source, x: usize, y: usize) -> [F<S>; RESULT_CHANNELS] {
        let (view, layout, row) = (source.view, source.guide.layout(), source.guide.row(y));
        let mut sums = [splat(simd, 0.0); RESULT_CHANNELS];
        for (channel, sum) in sums.iter_mut().enumerate().take(source.channels) {
            *sum = layout.load(simd, source.values.row(y), channel, x, 0);
        }
        let depth = layout.load(simd, row, 0, x, 0);
        if !depth.simd_gt(0.0).any_true() {
            return sums;
        }
        let (column, line) = (lane_numbers(simd).to_float::<F<S>>() + (x as f32 + 0.5), splat(simd, y as f32 + 0.5));
        let (point, smooth) = (unproject(view, column, line, depth), layout.load3(simd, row, 4, x, 0));
        let (face, inverse_tolerance) =
            (layout.load3(simd, row, 1, x, 0), (1.0 / PLANE_TOLERANCE) / pixel_size(view, depth));
        let mut total = splat(simd, 1.0);
        for (offset, weight) in KERNEL {
            let (right, down) = (offset * source.way[0], offset * source.way[1]);
            let Some(y) = y.checked_add_signed(down).filter(|&y| y < view.size[1] as usize) else { continue };
            let other = source.guide.row(y);
            let other_depth = layout.load(simd, other, 0, x, right);
            let apart = unproject(view, column + right as f32, line + down as f32, other_depth) - point;
            let in_plane = (apart.dot(face).abs() * inverse_tolerance).mul_add(-2.0, 2.0).saturate();
            let alike = layout.load3(simd, other, 4, x, right).dot(smooth).mul_sub(4.0, 2.0).saturate();
            let weight = other_depth.min(depth).simd_gt(0.0).select(in_plane * alike * weight, splat(simd, 0.0));
            total += weight;
            for (channel, sum) in sums.iter_mut().enumerate().take(source.channels) {
                *sum = layout.load(simd, source.values.row(y), channel, x, right).mul_add(weight, *sum);
            }
        }
        let inverse_total = 1.0 / total;
        let is_wide = source.way.contains(&WIDE);
        for (channel, sum) in sums.iter_mut().enumerate().take(source.channels) {
            *sum *= inverse_total;
            if is_wide && channel >= 4 {
                // Full light and the umbra are exact.
                let narrow = layout.load(simd, source.values.row(y), channel, x, 0);
                *sum = smoothed(narrow, *sum, (narrow.min(1.0 - narrow) * 0.5).min(MOST_SHADOW_SMOOTHING));
            }
        }
        sums
    }
}

/// The wide blur as far as it stays within `most` of the narrow one, so that edges stay and none rings.
#[inline(always)]
fn smoothed<S: Simd>(narrow: F<S>, wide: F<S>, most: F<S>) -> F<S> {
    wide.max(narrow - most).min(narrow + most)
}

fn blur_into(level: SimdLevel, source: &Source, out: &mut Rows<RESULT_CHANNELS>) {
    let (layout, row_len) = (out.layout(), out.row_len());
    out.values.par_chunks_mut(row_len).enumerate().for_each(|(y, out)| {
        dispatch!(level, simd => for x in (0..source.view.size[0] as usize).step_by(LANES) {
            for (channel, value) in blurred(simd, source, x, y).into_iter().enumerate().take(source.channels) {
                layout.store(out, channel, x, value);
            }
        });
    });
}

pub fn blur(level: SimdLevel, view: &View, buffers: &mut Buffers) {
    let channels = 4 + buffers.soft_sources;
    let Buffers { guide, noisy: values, half_blurred, result, .. } = buffers;
    blur_into(level, &Source { view, guide, channels, values, way: [1, 0] }, half_blurred);
    blur_into(level, &Source { view, guide, channels, values: half_blurred, way: [0, 1] }, values);
    blur_into(level, &Source { view, guide, channels, values, way: [WIDE, 0] }, half_blurred);
    let (down, layout) = (Source { view, guide, channels, values: half_blurred, way: [0, WIDE] }, guide.layout());
    result.par_chunks_mut(view.size[0] as usize).enumerate().for_each(|(y, out)| {
        dispatch!(level, simd => for (batch, out) in out.chunks_mut(LANES).enumerate() {
            let x = batch * LANES;
            let [wide, red, green, blue, sources @ ..] = blurred(simd, &down, x, y);
            let occlusion = smoothed(layout.load(simd, values.row(y), 0, x, 0), wide, splat(simd, MOST_OCCLUSION_SMOOTHING));
            let dimming = mutual_bounce(occlusion, layout.load(simd, guide.row(y), 7, x, 0));
            let nearby = Nearby { occlusion, bounce: V3::new(red, green, blue) * (dimming * occlusion / wide.max(1e-6)), sources };
            let ([first, second, third], depth) = (pack(&nearby), layout.load(simd, guide.row(y), 0, x, 0).to_bits());
            for (lane, pixel) in out.iter_mut().enumerate() {
                *pixel = [depth[lane], first[lane], second[lane], third[lane]];
            }
        });
    });
}
