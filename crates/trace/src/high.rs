//! The paths of `high`: a look at every pixel, and then a budget of whole paths, spent where the look says that
//! neighbours cannot stand in for each other.

use crate::band::Share;
use crate::film::Film;
use crate::random::{mixed, z_order};
use crate::setting::Method;
use crate::tally::{Channel, word};
use rayon::prelude::*;
use rimlight_simd::{SimdLevel, dispatch, outlined, prelude::*};

/// The side of a block of pixels that get paths at one rate.
const BLOCK: usize = 4;
/// Rates are powers of two of paths in a pixel, within these exponents.
const LEAST_RATE: i32 = -4;
const MOST_RATE: i32 = 6;
/// A pixel on an edge gets at least 4 paths.
const EDGE_RATE: i32 = 2;

/// The look: one path through each pixel's middle, as far as its first rough surface and the light aimed at there.
pub fn look_method(seed: u32) -> Method {
    Method { seed: mixed(seed, 1), bounces: false, asks_cache: false, ..method(seed) }
}

pub fn method(seed: u32) -> Method {
    Method { seed, denoises: true, bounces: true, faintest_sight: 0.004, takes_shortcuts: true, asks_cache: true }
}

pub fn look_share(x: usize, y: usize) -> Share {
    // As number 1, it is in the other half than a lone path of the next pass.
    Share { numbers: 1..2, first_index: z_order(x as u32, y as u32).wrapping_sub(1), is_centred: true }
}

/// How many paths each pixel gets.
#[derive(Default)]
pub struct Budget {
    width: usize,
    /// For each pixel, whether it is on an edge; and for each block, its rate or `i8::MIN` for none.
    edges: Vec<bool>,
    rates: Vec<i8>,
    needs: Vec<f32>,
}

pub fn knob(name: &str, default: f32) -> f32 {
    std::env::var(name).ok().and_then(|it| it.parse().ok()).unwrap_or(default)
}

impl Budget {
    pub fn plan(&mut self, level: SimdLevel, film: &Film) {
        let (width, height) = (film.planes.layout.width, film.rows.height);
        self.width = width.next_multiple_of(LANES);
        self.edges.resize(self.width * height, false);
        self.needs.resize(self.width / BLOCK * height.div_ceil(BLOCK), 0.0);
        let bands = self.edges.par_chunks_mut(self.width * BLOCK).zip(self.needs.par_chunks_mut(self.width / BLOCK));
        bands.enumerate().for_each(|(band, (edges, needs))| {
            dispatch!(level, simd => survey(simd, film, band * BLOCK, edges, needs));
        });
        let paths = knob("PATHS", 600_000.0);
        let paths_in_need = paths / self.needs.iter().sum::<f32>().max(1e-9) / (BLOCK * BLOCK) as f32;
        let rate = |&need: &f32| {
            // The exponent of a float, after a factor that rounds it to the nearest power of two.
            let exponent = ((need * paths_in_need * 1.4).to_bits() >> 23) as i32 - 127;
            if need > 0.0 { exponent.clamp(LEAST_RATE, MOST_RATE) as i8 } else { i8::MIN }
        };
        self.rates.clear();
        self.rates.extend(self.needs.iter().map(rate));
    }

    #[inline]
    pub fn share(&self, x: usize, y: usize) -> Share {
        let rate = i32::from(self.rates[y / BLOCK * (self.width / BLOCK) + x / BLOCK]);
        let rate = if self.edges[y * self.width + x] { rate.max(EDGE_RATE) } else { rate };
        let place = z_order(x as u32, y as u32);
        if rate >= 0 {
            return Share { numbers: 0..1 << rate, first_index: place << rate, is_centred: rate == 0 };
        }
        let has_path = rate >= LEAST_RATE && place.trailing_zeros() >= -rate as u32;
        Share { numbers: 0..u32::from(has_path), first_index: place >> (-rate).min(31), is_centred: true }
    }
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
    fn load(simd: S, film: &Film, row: &[f32], x: usize) -> Self {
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
            sharp: planes.load3(simd, row, word::of(Channel::Sharp), x).luminance(),
            key: planes.load3(simd, row, word::of(Channel::Key), x).luminance() / foreseen
                + planes.load(simd, row, word::of(Channel::GroundKey), x),
        }
    }
}

outlined! {
    /// Finds the edges in a band, and how much each of its blocks needs paths.
    fn survey<S: Simd>(simd: S, film: &Film, top: usize, edges: &mut [bool], needs: &mut [f32]) {
        let (planes, zero, width) = (&film.planes, splat(simd, 0.0), needs.len() * BLOCK);
        needs.fill(0.0);
        let k = [knob("CURV", 4.0), knob("CONT", 0.5), knob("CRISP", 6.0), knob("CURVS", 25.0)];
        for (y, edges) in (top..).zip(edges.chunks_mut(width)) {
            let row = film.rows.row(y);
            let (above, below) = (film.rows.row(y.saturating_sub(1)), film.rows.row((y + 1).min(film.rows.height - 1)));
            for x in planes.layout.batches() {
                let own = Look::load(simd, film, row, x);
                let column = lane_numbers(simd) + x as i32;
                let pixels_in_metre = own.weight / planes.load(simd, row, word::WIDTH, x).max(1e-30);
                let (mut is_edge, mut curvature, mut contrast) = (Mask::splat(simd, false), zero, zero);
                let everywhere = Mask::splat(simd, true);
                let neighbours = [
                    (above, x, everywhere),
                    (below, x, everywhere),
                    (row, x.wrapping_sub(1), column.simd_gt(0)),
                    (row, x + 1, column.simd_lt(planes.layout.width as i32 - 1)),
                ];
                for (row, x, is_there) in neighbours {
                    let other = Look::load(simd, film, row, x);
                    let turn = (other.normal - own.normal).length();
                    let off_plane = (other.place - own.place).dot(own.normal).abs() * pixels_in_metre;
                    let is_other = (other.identity - own.identity).abs().simd_gt(8.0) | turn.simd_gt(0.3) | off_plane.simd_gt(2.0);
                    // What has no rough surface is sky, a mirror of it or a glow, whose edges show only in its light.
                    let steps = (other.sharp - own.sharp).abs().simd_gt((other.sharp + own.sharp).mul_add(0.25, 0.01));
                    is_edge |= is_there & (is_other | (steps & own.weight.min(other.weight).simd_lt(0.5)));
                    curvature = curvature.max(turn.only(is_there));
                    contrast += ((other.key - own.key).abs() / (other.key.abs() + own.key.abs() + 0.1)).only(is_there);
                }
                let crispness = planes.load(simd, row, word::CRISPNESS, x) / own.weight.max(1e-20);
                let need = 1.0 + (curvature * (k[3] * k[0])).min(k[0]) + contrast * k[1] + crispness * k[2];
                let need = need.only(own.weight.simd_gt(0.0)).to_array();
                for (block, four) in needs[x / BLOCK..].iter_mut().zip(need.as_chunks::<BLOCK>().0) {
                    *block += four.iter().sum::<f32>();
                }
                let bits = is_edge.to_bitmask();
                edges[x..][..LANES].iter_mut().enumerate().for_each(|(lane, edge)| *edge = bits >> lane & 1 == 1);
            }
        }
    }
}
