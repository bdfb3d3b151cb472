//! Shares the paths of a round out among the pixels.

use super::survey::{BLOCK, add_slopes, survey};
use crate::band::{EvenShare, Share};
use crate::denoise::Pyramid;
use crate::film::Film;
use crate::random::{mixed, z_order};
use crate::setting::Method;
use rayon::prelude::*;
use rimlight_shading::twinned;
use rimlight_simd::{LANES, SimdLevel, dispatch};

/// The whole paths of a picture in the open, up to 1280x720. A larger one has as many for each pixel as that.
const PATHS: f32 = 600_000.0;
const USUAL_PIXELS: f32 = 1280.0 * 720.0;
/// A closed room, whose light has nearly all bounced, gets this many times as many again.
const MORE_INDOORS: f32 = 1.5;
/// From this [enclosure](super::enclosure) on, paths are long enough for the light cache to repay its making.
const CACHED_ENCLOSURE: f32 = 0.25;
twinned! {
    /// Rates are powers of two of paths in a pixel, within these exponents.
    const LEAST_RATE: i32 = -4;
    pub const MOST_RATE: i32 = 7;
    /// A pixel on an edge gets at least 4 paths.
    const EDGE_RATE: i32 = 2;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Round {
    Look,
    Sketch,
    Finish,
}

impl Round {
    pub const ALL: [Self; 3] = [Self::Look, Self::Sketch, Self::Finish];

    pub fn method(self, seed: u32, enclosure: f32) -> Method {
        let bounces = self != Self::Look;
        Method {
            seed: mixed(seed, self as u32),
            cache_seed: (bounces && enclosure >= CACHED_ENCLOSURE).then_some(seed),
            denoises: true,
            bounces,
            faintest_sight: 0.004,
            faintest_bounce: 0.55,
            takes_shortcuts: true,
        }
    }

    /// How many whole paths it shares out by need. Pixels on edges may get more.
    pub fn paths(self, [width, height]: [u32; 2], enclosure: f32) -> f32 {
        let part = match self {
            Self::Look => 0.0,
            Self::Sketch => 0.4,
            Self::Finish => 0.6,
        };
        PATHS * part * (width as f32 * height as f32 / USUAL_PIXELS).max(1.0) * (1.0 + MORE_INDOORS * enclosure)
    }

    pub fn favours_edges(self) -> bool {
        self == Self::Sketch
    }
}

/// The paths of the look.
pub fn look_share(is_supersampled: bool) -> EvenShare {
    if is_supersampled {
        return EvenShare { numbers: 0..16, run: 16, shift: 0, is_centred: false };
    }
    // As number 1, it is in the other half than a lone path of a later round.
    EvenShare { numbers: 1..2, run: 1, shift: u32::MAX, is_centred: true }
}

/// How many paths each pixel gets.
#[derive(Default)]
pub struct Budget {
    /// In pixels, and a multiple of 16.
    width: usize,
    /// For each pixel, whether it is on an edge.
    edges: Vec<bool>,
    /// For each block, how much it needs paths, and the rate that follows or `i8::MIN` for none.
    needs: Vec<f32>,
    rates: Vec<i8>,
}

impl Budget {
    /// Plans a round from what the film holds of those before it.
    pub fn plan(
        &mut self,
        level: SimdLevel,
        round: Round,
        (film, exposure): (&Film, f32),
        enclosure: f32,
        pyramid: &mut Pyramid,
    ) {
        let (width, height) = (film.planes.layout.width, film.rows.height);
        self.width = width.next_multiple_of(LANES);
        self.edges.resize(self.width * height, false);
        self.needs.resize(self.width / BLOCK * height.div_ceil(BLOCK), 0.0);
        let needs = self.needs.par_chunks_mut(self.width / BLOCK).enumerate();
        match round {
            Round::Look => return,
            Round::Sketch => {
                needs.zip(self.edges.par_chunks_mut(self.width * BLOCK)).for_each(|((band, needs), edges)| {
                    dispatch!(level, simd => survey(simd, film, exposure, band * BLOCK, edges, needs));
                });
            }
            Round::Finish => {
                let blocks = pyramid.sketch(level, (film, exposure));
                needs.for_each(
                    |(band, needs)| dispatch!(level, simd => add_slopes(simd, &film.planes.noisy, blocks, band, needs)),
                );
            }
        }
        let paths = round.paths([width as u32, height as u32], enclosure);
        let paths_in_need = paths / self.needs.iter().sum::<f32>().max(1e-9) / (BLOCK * BLOCK) as f32;
        let rate = |&need: &f32| {
            // The exponent of a float, after a factor that rounds it to the nearest power of two.
            let exponent = ((need * paths_in_need * 1.4).to_bits() >> 23) as i32 - 127;
            if need > 0.0 { exponent.clamp(LEAST_RATE, MOST_RATE) as i8 } else { i8::MIN }
        };
        self.rates.clear();
        self.rates.extend(self.needs.iter().map(rate));
    }

    /// In a round after the look.
    #[inline]
    pub fn share(&self, round: Round, x: usize, y: usize) -> Share {
        let place = z_order(x as u32, y as u32);
        let rate = i32::from(self.rates[y / BLOCK * (self.width / BLOCK) + x / BLOCK]);
        let rate = if round.favours_edges() && self.edges[y * self.width + x] { rate.max(EDGE_RATE) } else { rate };
        if rate >= 0 {
            return Share { numbers: 0..1 << rate, first_index: place << rate, is_centred: rate == 0 };
        }
        let has_path = rate >= LEAST_RATE && place.trailing_zeros() >= -rate as u32;
        Share { numbers: 0..u32::from(has_path), first_index: place >> (-rate).min(31), is_centred: true }
    }
}
