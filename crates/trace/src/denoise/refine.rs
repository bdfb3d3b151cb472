//! Corrects the estimate of a coarser level by the evidence of a finer one, as far as that stands out from its noise.

use super::level::{Evidence, SITE_PLANES, Site};
use crate::rows::Layout;
use rimlight_shading::twinned;
use rimlight_simd::{outlined, prelude::*};

twinned! {
    /// In variances of the noise: a difference is believed at sight from this much on, and from this much on it warns the
    /// finer levels. Noise has long tails, so both are high.
    const CONVINCING: f32 = 12.0;
    const SUSPICIOUS: f32 = 3.0;
    /// Noise that is left shows more than detail that is lost, so it counts this many times.
    const CAUTION: f32 = 1.5;
    /// The detail that light is expected to have at any scale, and where the coarser level saw another surface; as shares
    /// of the light, squared.
    const USUAL_DETAIL: f32 = 0.002 * 0.002;
    const STRANGE_DETAIL: f32 = 0.2 * 0.2;
    /// What is left of a warning after each level that does not bear it out.
    const LASTING: f32 = 0.05;
}

/// One channel's light over its guide.
#[derive(Clone, Copy)]
pub struct Estimate<S: Simd> {
    pub ratio: V3<S>,
    /// The variance that a unit of light has here. It tells how noisy a place is whose own paths all found nothing.
    noisiness: F<S>,
    /// The square of what the ratio is likely still to be off by. An edge shows at every level, and at the coarse ones
    /// far above the noise, so they tell the fine ones where to believe their evidence.
    detail: F<S>,
    /// 1 if the pixel has evidence of its own, and nearly 0 if it only repeats a coarser level.
    support: F<S>,
}

const ESTIMATE_PLANES: usize = 6;

pub fn estimate_layout(width: usize, channels: usize) -> Layout {
    Layout::new(width, channels * ESTIMATE_PLANES)
}

/// Of a row of sites and estimates with each pixel twice, to lie over the next finer level.
pub fn widened_layout(width: usize, channels: usize) -> Layout {
    Layout::new(width, SITE_PLANES + channels * ESTIMATE_PLANES)
}

impl<S: Simd> Estimate<S> {
    #[inline(always)]
    pub fn load(simd: S, layout: Layout, row: &[f32], first: usize, channel: usize, x: usize) -> Self {
        let first = first + channel * ESTIMATE_PLANES;
        let (noisiness, detail) = (layout.load(simd, row, first + 3, x), layout.load(simd, row, first + 4, x));
        Self {
            ratio: layout.load3(simd, row, first, x),
            noisiness,
            detail,
            support: layout.load(simd, row, first + 5, x),
        }
    }

    #[inline(always)]
    fn store(&self, layout: Layout, row: &mut [f32], channel: usize, x: usize, kept: Mask<S>) {
        let first = channel * ESTIMATE_PLANES;
        layout.store3(row, first, x, self.ratio.only(kept));
        layout.store(row, first + 3, x, self.noisiness.only(kept));
        layout.store(row, first + 4, x, self.detail.only(kept));
        layout.store(row, first + 5, x, self.support);
    }

    /// Moves toward what some evidence says, by Wiener's rule: the share of the difference that is likely to be real.
    /// `noise` is the variance that the evidence would have if this estimate were right.
    #[inline(always)]
    fn correct(&mut self, evidence: &Evidence<S>, noise: F<S>, usual_detail: F<S>) {
        let (expected, scale) = (self.ratio * evidence.guide, evidence.guide.luminance());
        let surprise = evidence.light - expected;
        let energy = (surprise * surprise).luminance();
        let foreseen = expected.luminance().square().mul_add(usual_detail, self.detail * scale.square());
        let real = foreseen + (energy - noise * CONVINCING).max(0.0);
        let gain = real / noise.mul_add(CAUTION, real).max(1e-30);
        // A colour that the guide lacks has nothing to say.
        self.ratio += surprise * gain / (evidence.guide + scale.mul_add(1e-4, 1e-30));
        let found = gain * (energy - noise * SUSPICIOUS).max(0.0) / scale.square().max(1e-30);
        self.detail = self.detail.mul_add(LASTING, found).min(1e12);
    }
}

outlined! {
    pub fn widen<S: Simd>(simd: S, sites: (Layout, &[f32]), estimates: (Layout, &[f32]), channels: usize, layout: Layout, row: &mut [f32]) {
        for plane in 0..SITE_PLANES + channels * ESTIMATE_PLANES {
            let ((from, values), source) = if plane < SITE_PLANES { (sites, plane) } else { (estimates, plane - SITE_PLANES) };
            for x in (0..layout.width).step_by(2 * LANES) {
                let coarse = from.load(simd, values, source, x / 2);
                let (left, right) = coarse.interleave(coarse);
                layout.store(row, plane, x, left);
                layout.store(row, plane, x + LANES, right);
            }
        }
    }
}

/// What one row is refined from.
pub struct Neighbourhood<'a> {
    /// The row above, the row itself and the row below.
    pub evidence: (Layout, [&'a [f32]; 3]),
    /// The nearer and the farther row of the coarser level, widened; `None` at the top of the pyramid.
    pub coarser: Option<(Layout, [&'a [f32]; 2])>,
    /// The width of this level's pixels.
    pub pixels: f32,
    pub channels: usize,
}

outlined! {
    pub fn refine<S: Simd>(simd: S, from: &Neighbourhood, layout: Layout, row: &mut [f32]) {
        for x in layout.batches() {
            refine_batch(simd, from, x, layout, row);
        }
    }
}

#[inline(always)]
fn refine_batch<S: Simd>(simd: S, from: &Neighbourhood, x: usize, out_layout: Layout, out: &mut [f32]) {
    const TENT: [f32; 3] = [0.5, 1.0, 0.5];
    let ((layout, rows), zero) = (from.evidence, splat(simd, 0.0));
    let site = Site::load(simd, layout, rows[1], x);
    let has_surface = site.pixels_in_metre.simd_gt(0.0);
    if !has_surface.any_true() {
        return (0..from.channels * ESTIMATE_PLANES)
            .for_each(|plane| out[out_layout.start(plane, x)..][..LANES].fill(0.0));
    }
    let columns = [x.wrapping_sub(1), x, x + 1];
    let mut weights = [[zero + 1.0; 3]; 3];
    for tap in [0, 1, 2, 3, 5, 6, 7, 8] {
        let (down, right) = (tap / 3, tap % 3);
        let other = Site::load(simd, layout, rows[down], columns[right]);
        weights[down][right] = site.likeness(&other, from.pixels) * (TENT[down] * TENT[right]);
    }
    let (prior_weights, familiarity) = prior_weights(simd, from, &site, x);
    let detail = (1.0 - familiarity * 2.0).max(0.0).mul_add(STRANGE_DETAIL, USUAL_DETAIL);

    for channel in 0..from.channels {
        let mut estimate = Estimate { ratio: V3::zero(simd), noisiness: zero, detail: zero, support: zero };
        if let Some((layout, rows)) = from.coarser {
            let mut total = splat(simd, 1e-30);
            for tap in 0..4 {
                let coarse = Estimate::load(simd, layout, rows[tap / 2], SITE_PLANES, channel, columns[tap % 2 * 2]);
                let weight = prior_weights[tap] * coarse.support;
                estimate.ratio = coarse.ratio.scale_add(weight, estimate.ratio);
                estimate.detail = coarse.detail.mul_add(weight, estimate.detail);
                estimate.noisiness = coarse.noisiness.mul_add(weight, estimate.noisiness);
                total += weight;
            }
            let inverse_total = 1.0 / total;
            estimate.ratio *= inverse_total;
            estimate.detail *= inverse_total;
            estimate.noisiness *= inverse_total;
        }
        let own = Evidence::load(simd, layout, rows[1], channel, x);
        estimate.support = own.guide.max_element().simd_gt(0.0).select(zero + 1.0, zero + 1e-3);
        let mut around = Evidence::none(simd);
        for tap in 0..9 {
            around.add(
                &Evidence::load(simd, layout, rows[tap / 3], channel, columns[tap % 3]),
                weights[tap / 3][tap % 3],
            );
        }
        // The squares of a tent's weights add up to a little over half of the weights.
        let (found, expected) =
            (around.light.luminance().abs() * 0.56, (estimate.ratio * around.guide).luminance().abs() * 0.56);
        let noise =
            if from.coarser.is_some() { around.variance.max(estimate.noisiness * expected.max(found)) } else { zero };
        // A blotch is the more visible the larger it is.
        estimate.correct(&around, if from.pixels > 1.0 { noise * 1.5 } else { noise }, detail);
        estimate.noisiness = estimate.noisiness.mul_add(expected, around.variance) / (expected + found).max(1e-30);
        if from.pixels == 1.0 {
            let noise = own.variance.max(
                estimate.noisiness * (estimate.ratio * own.guide).luminance().abs().max(own.light.luminance().abs()),
            );
            // One pixel's word is worth less than its variance says, which rests on two halves alone.
            estimate.correct(&own, noise * 3.0, zero + USUAL_DETAIL);
        }
        estimate.store(out_layout, out, channel, x, has_surface);
    }
}

/// Bilinear weights for four pixels of the coarser level, among those on a like surface; and how alike those are.
#[inline(always)]
fn prior_weights<S: Simd>(simd: S, from: &Neighbourhood, site: &Site<S>, x: usize) -> ([F<S>; 4], F<S>) {
    let zero = splat(simd, 0.0);
    let Some((layout, rows)) = from.coarser else { return ([zero; 4], zero) };
    let to_the_left = (lane_numbers(simd) & 1).to_float::<F<S>>().mul_add(0.5, 0.25);
    let (mut weights, mut total) = ([zero; 4], zero);
    for tap in 0..4 {
        let other = Site::load(simd, layout, rows[tap / 2], [x.wrapping_sub(1), x + 1][tap % 2]);
        let bilinear = [to_the_left, 1.0 - to_the_left][tap % 2] * [0.75, 0.25][tap / 2];
        weights[tap] = (site.likeness(&other, 2.0 * from.pixels) * bilinear).only(other.pixels_in_metre.simd_gt(0.0));
        total += weights[tap];
    }
    (weights, total)
}
