//! Reads from the film how much each block of pixels needs paths. A flat, matte pixel in even light needs 1.

use crate::denoise::{Estimate, Site};
use crate::film::Film;
use crate::rows::Rows;
use crate::tally::{Channel, word};
use rimlight_shading::twinned;
use rimlight_simd::{outlined, prelude::*};

twinned! {
    /// The side of a block of pixels that get paths at one rate.
    pub const BLOCK: usize = 4;
    /// What each kind of detail adds to that need. They only move paths about, and were set by eye.
    const MOST_FOR_CURVES: f32 = 4.0;
    const FOR_REFLECTIONS: f32 = 6.0;
    const FOR_PENUMBRAS: f32 = 40.0;
    const FOR_SLOPES: f32 = 150.0;
    const MOST_FOR_SLOPES: f32 = 40.0;
}

/// What the look found in sixteen pixels.
#[derive(Clone, Copy)]
struct Look<S: Simd> {
    weight: F<S>,
    place: V3<S>,
    normal: V3<S>,
    /// Changes from one object to the next, and from light to a lamp's hard shadow.
    identity: F<S>,
    sharp: F<S>,
    key: F<S>,
}

impl<S: Simd> Look<S> {
    #[inline(always)]
    fn load(simd: S, film: &Film, row: &[f32], x: usize, exposure: f32) -> Self {
        let planes = &film.planes;
        let weight = planes.load(simd, row, word::WEIGHT, x);
        let inverse = 1.0 / weight.max(1e-20);
        let foreseen = planes.load3(simd, row, word::DIFFUSE, x).luminance() + 1e-3;
        let lamps = planes.load(simd, row, word::of(Channel::Sharp) + 3, x);
        Self {
            weight,
            place: planes.load3(simd, row, word::PLACE, x) * inverse,
            normal: planes.load3(simd, row, word::NORMAL, x) * inverse,
            identity: planes.load(simd, row, word::IDENTITY, x).mul_add(inverse, lamps * 20.0),
            sharp: planes.load3(simd, row, word::of(Channel::Sharp), x).luminance() * exposure,
            key: planes.load3(simd, row, word::of(Channel::Key), x).luminance() * exposure / foreseen
                + planes.load(simd, row, word::of(Channel::GroundKey), x),
        }
    }
}

/// How a pixel differs from the four next to it.
struct Differences<S: Simd> {
    is_edge: Mask<S>,
    /// The most that the normal turns.
    turn: F<S>,
    /// Of the aimed light, from 0 to 1.
    contrast: F<S>,
}

#[inline(always)]
fn differences<S: Simd>(film: &Film, own: &Look<S>, x: usize, y: usize, exposure: f32) -> Differences<S> {
    let (simd, rows) = (own.weight.simd, &film.rows);
    let (column, everywhere) = (lane_numbers(simd) + x as i32, Mask::splat(simd, true));
    let pixels_in_metre = own.weight / film.planes.load(simd, rows.row(y), word::WIDTH, x).max(1e-30);
    let neighbours = [
        (y.saturating_sub(1), x, everywhere),
        ((y + 1).min(rows.height - 1), x, everywhere),
        (y, x.wrapping_sub(1), column.simd_gt(0)),
        (y, x + 1, column.simd_lt(rows.layout.width as i32 - 1)),
    ];
    let mut found = Differences { is_edge: !everywhere, turn: splat(simd, 0.0), contrast: splat(simd, 0.0) };
    for (y, x, is_there) in neighbours {
        let other = Look::load(simd, film, rows.row(y), x, exposure);
        let turn = (other.normal - own.normal).length();
        let off_plane = (other.place - own.place).dot(own.normal).abs() * pixels_in_metre;
        let is_other = (other.identity - own.identity).abs().simd_gt(8.0) | turn.simd_gt(0.3) | off_plane.simd_gt(2.0);
        // What has no rough surface is sky, a mirror of it or a glow, whose edges show only in its light.
        let steps = (other.sharp - own.sharp).abs().simd_gt((other.sharp + own.sharp).mul_add(0.25, 0.01));
        found.is_edge |= is_there & (is_other | (steps & own.weight.min(other.weight).simd_lt(0.5)));
        found.turn = found.turn.max(turn.only(is_there));
        found.contrast +=
            ((other.key - own.key).abs() * 0.25 / (other.key.abs() + own.key.abs() + 0.05)).only(is_there);
    }
    found
}

outlined! {
    /// After the look: finds the edges in a band, and the needs of its blocks.
    pub fn survey<S: Simd>(simd: S, film: &Film, exposure: f32, top: usize, edges: &mut [bool], needs: &mut [f32]) {
        let (planes, width) = (&film.planes, needs.len() * BLOCK);
        for x in planes.layout.batches() {
            let [mut need, mut contrast, mut brightest] = [splat(simd, 0.0); 3];
            for (y, edges) in (top..).zip(edges.chunks_mut(width)) {
                let own = Look::load(simd, film, film.rows.row(y), x, exposure);
                let found = differences(film, &own, x, y, exposure);
                let crispness = planes.load(simd, film.rows.row(y), word::CRISPNESS, x) / own.weight.max(1e-20);
                need += (1.0 + (found.turn * 100.0).min(MOST_FOR_CURVES) + crispness * FOR_REFLECTIONS).only(own.weight.simd_gt(0.0));
                contrast += found.contrast;
                brightest = brightest.max(own.key);
                let bits = found.is_edge.to_bitmask();
                edges[x..][..LANES].iter_mut().enumerate().for_each(|(lane, edge)| *edge = bits >> lane & 1 == 1);
            }
            for block in 0..LANES / BLOCK {
                let lanes = block * BLOCK..(block + 1) * BLOCK;
                let [need, contrast] = [need, contrast].map(|values| values.as_slice()[lanes.clone()].iter().sum::<f32>());
                let brightest = brightest.as_slice()[lanes].iter().fold(0.0_f32, |most, &key| most.max(key)).min(8.0);
                // In a penumbra every other pixel is lit. The cube tells that from a stray sample in full light.
                let penumbra = (contrast / (BLOCK * BLOCK) as f32).powi(3) * brightest * FOR_PENUMBRAS;
                needs[x / BLOCK + block] = need * (1.0 + penumbra);
            }
        }
    }
}

/// The diffuse light that a sketch has in sixteen blocks, in which the floor's shadow counts as a loss.
#[inline(always)]
fn sketched<S: Simd>(
    simd: S,
    channels: &[Channel],
    (sites, estimates): (&Rows, &Rows),
    x: usize,
    y: usize,
) -> (F<S>, Mask<S>) {
    let (mut light, mut unshadowed) = (splat(simd, 0.02), splat(simd, 1.0));
    for (number, &channel) in channels.iter().enumerate() {
        let ratio = Estimate::load(simd, estimates.layout, estimates.row(y), 0, number, x).ratio.luminance();
        if matches!(channel, Channel::Key | Channel::Soft) {
            light += ratio.max(0.0);
        } else if channel.colors() == 1 {
            unshadowed -= ratio;
        }
    }
    (light * unshadowed.max(0.05), Site::load(simd, sites.layout, sites.row(y), x).pixels_in_metre.simd_gt(0.0))
}

outlined! {
    /// After the sketch: raises the needs of a band's blocks by how steeply their light changes.
    pub fn add_slopes<S: Simd>(simd: S, channels: &[Channel], blocks: (&Rows, &Rows), y: usize, needs: &mut [f32]) {
        for (x, needs) in blocks.0.layout.batches().zip(needs.chunks_mut(LANES)) {
            let (own, has_surface) = sketched(simd, channels, blocks, x, y);
            let mut slope = splat(simd, 0.0);
            for (x, y) in [(x, y.wrapping_sub(1)), (x, y + 1), (x.wrapping_sub(1), y), (x + 1, y)] {
                let (other, is_there) = sketched(simd, channels, blocks, x, y);
                slope += ((other - own).abs() / (other + own)).only(is_there & has_surface);
            }
            let more = (slope * FOR_SLOPES).min(MOST_FOR_SLOPES) * (BLOCK * BLOCK) as f32;
            needs.iter_mut().zip(more.as_slice()).for_each(|(need, more)| *need += more);
        }
    }
}
