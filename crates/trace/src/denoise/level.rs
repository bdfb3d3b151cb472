//! One level of the denoiser's pyramid: where its pixels' surfaces are, and the light that was found there.

use crate::film::Planes;
use crate::rows::Layout;
use crate::tally::{Channel, word};
use rimlight_simd::{outlined, prelude::*};

/// The planes of a [`Site`], which come first in every row.
pub const SITE_PLANES: usize = 7;

/// Where a pixel's surface is.
#[derive(Clone, Copy)]
pub struct Site<S: Simd> {
    pub place: V3<S>,
    pub normal: V3<S>,
    /// One over the width of a pixel of the picture there; 0 if there is no surface.
    pub pixels_in_metre: F<S>,
}

impl<S: Simd> Site<S> {
    #[inline(always)]
    pub fn load(simd: S, layout: Layout, row: &[f32], x: usize) -> Self {
        let (place, normal) = (layout.load3(simd, row, 0, x), layout.load3(simd, row, 3, x));
        Self { place, normal, pixels_in_metre: layout.load(simd, row, 6, x) }
    }

    #[inline(always)]
    pub fn store(&self, layout: Layout, row: &mut [f32], x: usize) {
        layout.store3(row, 0, x, self.place);
        layout.store3(row, 3, x, self.normal);
        layout.store(row, 6, x, self.pixels_in_metre);
    }

    /// From 1 on the same flat surface toward 0, which it never reaches: among strangers the least strange wins.
    /// `pixels` of the picture lie between the two.
    #[inline(always)]
    pub fn likeness(&self, other: &Self, pixels: f32) -> F<S> {
        let apart = other.place - self.place;
        let off_plane = apart.dot(self.normal) * self.pixels_in_metre * (2.0 / pixels);
        let turned = (1.0 - self.normal.dot(other.normal)) * 24.0;
        1.0 / (off_plane.mul_add(off_plane, turned).min(1e4) + 1.0).square()
    }
}

/// One channel's light, as weighted sums over pixels.
#[derive(Clone, Copy)]
pub struct Evidence<S: Simd> {
    pub light: V3<S>,
    /// What that light was foreseen to be. The denoiser smooths the ratio of the two.
    pub guide: V3<S>,
    /// Of the light's luminance.
    pub variance: F<S>,
}

impl<S: Simd> Evidence<S> {
    pub const PLANES: usize = 7;

    #[inline(always)]
    pub fn none(simd: S) -> Self {
        Self { light: V3::zero(simd), guide: V3::zero(simd), variance: splat(simd, 0.0) }
    }

    #[inline(always)]
    pub fn load(simd: S, layout: Layout, row: &[f32], channel: usize, x: usize) -> Self {
        let first = SITE_PLANES + channel * Self::PLANES;
        let (light, guide) = (layout.load3(simd, row, first, x), layout.load3(simd, row, first + 3, x));
        Self { light, guide, variance: layout.load(simd, row, first + 6, x) }
    }

    #[inline(always)]
    pub fn store(&self, layout: Layout, row: &mut [f32], channel: usize, x: usize) {
        let first = SITE_PLANES + channel * Self::PLANES;
        layout.store3(row, first, x, self.light);
        layout.store3(row, first + 3, x, self.guide);
        layout.store(row, first + 6, x, self.variance);
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self, weight: F<S>) {
        self.light = other.light.scale_add(weight, self.light);
        self.guide = other.guide.scale_add(weight, self.guide);
        self.variance = other.variance.mul_add(weight.square(), self.variance);
    }
}

pub fn evidence_layout(width: usize, channels: usize) -> Layout {
    Layout::new(width, SITE_PLANES + channels * 7)
}

outlined! {
    /// A row of the finest level, from a row of the film. `unit` brings light near to 1, so that its squares fit.
    pub fn from_film<S: Simd>(simd: S, planes: &Planes, film: &[f32], unit: f32, layout: Layout, row: &mut [f32]) {
        for x in layout.batches() {
            let (weight, width) = (planes.load(simd, film, word::WEIGHT, x), planes.load(simd, film, word::WIDTH, x));
            let site = Site {
                place: planes.load3(simd, film, word::PLACE, x) * (1.0 / weight.max(1e-30)),
                normal: planes.load3(simd, film, word::NORMAL, x).normalize(),
                pixels_in_metre: weight / width.max(1e-30),
            };
            site.store(layout, row, x);
            for (number, &channel) in planes.noisy.iter().enumerate() {
                let found = if weight.simd_gt(0.0).any_true() { evidence(simd, planes, film, channel, unit, x) } else { Evidence::none(simd) };
                found.store(layout, row, number, x);
            }
        }
    }
}

#[inline(always)]
fn evidence<S: Simd>(simd: S, planes: &Planes, film: &[f32], channel: Channel, unit: f32, x: usize) -> Evidence<S> {
    let counts = word::COUNTS + if channel.needs_bounces() { 2 } else { 0 };
    let (count, balance) = (planes.load(simd, film, counts, x), planes.load(simd, film, counts + 1, x));
    let unit = if channel.colors() == 1 { 1.0 } else { unit };
    let light = planes.color(simd, film, channel, word::of(channel), x) * unit;
    let guide = planes.color(simd, film, channel, channel.guide(), x)
        * (1.0 / planes.load(simd, film, word::COUNTS, x).max(1.0));
    let (luminance, foreseen) = (light.luminance(), guide.luminance());

    // The two halves of a pixel's paths differ by its noise. A lone half has only its neighbours to differ from.
    let lopsided = balance / count.max(1.0);
    let difference = planes.load(simd, film, word::of(channel) + 3, x) * unit - luminance * lopsided;
    let mut variance = difference.square() / (1.0 - lopsided.square()).max(1e-3);
    let is_lone = count.simd_eq(balance.abs()) & count.simd_gt(0.0);
    if is_lone.any_true() {
        let (mut near_light, mut near_guide) = (splat(simd, 0.0), splat(simd, 1e-20));
        for near in [x.wrapping_sub(2), x + 2] {
            let share = planes.load(simd, film, counts, near) / planes.load(simd, film, word::COUNTS, near).max(1.0);
            near_light += planes.color(simd, film, channel, word::of(channel), near).luminance();
            near_guide += planes.color(simd, film, channel, channel.guide(), near).luminance() * share;
        }
        variance = is_lone
            .select((luminance - foreseen * count * near_light * unit / near_guide).square() * (2.0 / 3.0), variance);
    }
    // A highlight or a white patch should count for more than its dim neighbours, but not drown them.
    let weight = foreseen.inverse_sqrt().only(foreseen.simd_gt(1e-12));
    Evidence {
        light: light * weight,
        guide: guide * (count * weight),
        variance: (variance * weight.square()).min(1e30),
    }
}

/// The even and the odd pixels among 32, as two batches.
#[inline(always)]
fn even_and_odd<S: Simd, const N: usize>(
    simd: S,
    layout: Layout,
    row: &[f32],
    first: usize,
    x: usize,
) -> [[F<S>; N]; 2] {
    let mut both = [[splat(simd, 0.0); N]; 2];
    for plane in 0..N {
        let (left, right) =
            (layout.load(simd, row, first + plane, x), layout.load(simd, row, first + plane, x + LANES));
        (both[0][plane], both[1][plane]) = left.deinterleave(right);
    }
    both
}

outlined! {
    /// A row of the next level from two of this one, whose pixels are `pixels` wide. Each takes the site of one of its
    /// four, and the evidence of those that are like it.
    pub fn halve<S: Simd>(simd: S, fine: (Layout, [&[f32]; 2]), pixels: f32, channels: usize, layout: Layout, row: &mut [f32]) {
        let (fine_layout, fine_rows) = fine;
        for x in layout.batches() {
            let zero = V3::zero(simd);
            let mut sites = [Site { place: zero, normal: zero, pixels_in_metre: zero.x }; 4];
            for down in 0..2 {
                let both = even_and_odd::<S, SITE_PLANES>(simd, fine_layout, fine_rows[down], 0, 2 * x);
                for (site, [a, b, c, d, e, f, pixels_in_metre]) in sites[2 * down..].iter_mut().zip(both) {
                    *site = Site { place: V3::new(a, b, c), normal: V3::new(d, e, f), pixels_in_metre };
                }
            }
            let mut site = sites[0];
            for other in &sites[1..] {
                let is_empty = site.pixels_in_metre.simd_eq(0.0);
                site.place = V3::select(is_empty, other.place, site.place);
                site.normal = V3::select(is_empty, other.normal, site.normal);
                site.pixels_in_metre = is_empty.select(other.pixels_in_metre, site.pixels_in_metre);
            }
            site.store(layout, row, x);
            let mut weights = [zero.x; 4];
            for (weight, other) in weights.iter_mut().zip(&sites) {
                *weight = site.likeness(other, pixels);
            }
            for channel in 0..channels {
                let mut sum = Evidence::none(simd);
                for down in 0..2 {
                    let both = even_and_odd::<S, 7>(simd, fine_layout, fine_rows[down], SITE_PLANES + 7 * channel, 2 * x);
                    for (&weight, [a, b, c, d, e, f, variance]) in weights[2 * down..].iter().zip(both) {
                        sum.add(&Evidence { light: V3::new(a, b, c), guide: V3::new(d, e, f), variance }, weight);
                    }
                }
                sum.store(layout, row, channel, x);
            }
        }
    }
}
