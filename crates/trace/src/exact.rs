//! The paths of `exact`: the same number in every pixel, in passes over the whole picture.

use crate::band::EvenShare;
use crate::setting::Method;
use std::ops::Range;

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
pub fn next_pass(done: u32, samples: u32, most: u32) -> Range<u32> {
    done..samples.min(done + done.max(2).min(most))
}

pub fn share(numbers: Range<u32>, samples: u32) -> EvenShare {
    EvenShare { numbers, run: samples.next_power_of_two(), shift: 0, is_centred: false }
}
