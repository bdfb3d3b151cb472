//! The paths of `exact`: the same number in every pixel, in passes over the whole picture.

use crate::band::{BAND_ROWS, Share};
use crate::random::z_order;
use crate::setting::Method;
use std::ops::Range;

/// A band's share of a pass has at most about this many paths, so that no step is long.
const MOST_PATHS_IN_BAND: usize = 1 << 16;

pub fn method(seed: u32, denoises: bool) -> Method {
    Method {
        seed,
        denoises,
        bounces: true,
        faintest_sight: 0.05,
        faintest_bounce: 0.25,
        takes_shortcuts: false,
        cache_seed: None,
    }
}

/// The numbers of each pixel's paths in the pass that follows `done` of them. Passes grow, so a first picture is soon.
pub fn next_pass(done: u32, samples: u32, width: usize) -> Range<u32> {
    let most = 1 << (MOST_PATHS_IN_BAND / (BAND_ROWS * width)).max(1).ilog2();
    done..samples.min(done + done.max(2).min(most))
}

pub fn share(x: usize, y: usize, numbers: Range<u32>, samples: u32) -> Share {
    let first_index = z_order(x as u32, y as u32).wrapping_mul(samples.next_power_of_two());
    Share { numbers, first_index, is_centred: false }
}
