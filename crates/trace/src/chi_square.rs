//! Holds a sampler of directions against its density, by Pearson's chi-square test.

use crate::directions::on_sphere;
use crate::random::mixed;
use rimlight_simd::prelude::*;
use std::f32::consts::{PI, TAU};

const BANDS: usize = 20;
const SECTORS: usize = 20;
const BATCHES: u32 = 4000;

/// Independent numbers, which the test's statistics count on.
pub fn numbers<S: Simd>(simd: S, batch: u32) -> [F<S>; 3] {
    let number = |axis: u32, lane: usize| (mixed(mixed(batch, axis), lane as u32) >> 8) as f32 / 16_777_216.0;
    [0, 1, 2].map(|axis| F::from_fn(simd, |lane| number(axis, lane)))
}

/// `sample` also says which of its directions the density covers.
#[track_caller]
pub fn assert_follows<S: Simd>(
    simd: S,
    sample: impl Fn([F<S>; 3]) -> (V3<S>, Mask<S>),
    density: impl Fn(V3<S>) -> F<S>,
) {
    let mut seen = [[0.0_f32; SECTORS]; BANDS];
    for batch in 0..BATCHES {
        let (direction, counts) = sample(numbers(simd, batch));
        for way in lanes_of(counts).map(|lane| direction.lane(lane)) {
            let band = ((1.0 - way.z) * 0.5 * BANDS as f32) as usize;
            let sector = (way.y.atan2(way.x).rem_euclid(TAU) / TAU * SECTORS as f32) as usize;
            seen[band.min(BANDS - 1)][sector % SECTORS] += 1.0;
        }
    }
    let (mut chi_square, mut cells, mut rare) = (0.0, 0.0_f32, [0.0, 0.0]);
    for (cell, &seen) in seen.as_flattened().iter().enumerate() {
        let across = (lane_numbers(simd).to_float::<F<S>>() + 0.5) / LANES as f32 + (cell % SECTORS) as f32;
        let row = |row: usize| {
            let drop = ((cell / SECTORS) as f32 + (row as f32 + 0.5) / 64.0) * 2.0 / BANDS as f32;
            density(on_sphere(splat(simd, drop), across / SECTORS as f32)).reduce_sum()
        };
        let mean = (0..64).map(row).sum::<f32>() / (64 * LANES) as f32;
        let expected = mean * 4.0 * PI / (BANDS * SECTORS) as f32 * (BATCHES as usize * LANES) as f32;
        if expected < 10.0 {
            rare = [rare[0] + seen, rare[1] + expected];
        } else {
            chi_square += (seen - expected).powi(2) / expected;
            cells += 1.0;
        }
    }
    chi_square += (rare[0] - rare[1]).powi(2) / rare[1].max(10.0);
    assert!(cells > 10.0 && chi_square < cells + 5.0 * (2.0 * cells).sqrt(), "{chi_square} over {cells} cells");
}
