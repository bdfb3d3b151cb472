//! Evenly spread random numbers: shuffled and shifted pairs of Sobol's sequence (Burley 2020).
//!
//! Any aligned run of 2^n indices covers the unit square evenly. Paths are numbered along a Z curve over the picture,
//! so neighbouring pixels cover it together too, and their errors cancel under a filter (Ahmed and Wonka 2020).

use rimlight_simd::prelude::*;

/// What a pair of numbers decides at one step of a path. Each gets a shuffle of its own.
#[derive(Clone, Copy)]
pub enum Choice {
    PlaceInPixel,
    PointOnLight,
    Direction,
    /// Which of two ways a path takes, and whether it goes on.
    Fate,
    /// Which kind of light, and which among its many.
    Light,
    /// Whether it goes through a blend or a thin wall.
    Passage,
    /// Which colour it keeps in glass that disperses.
    Color,
    PlaceOnLens,
}

/// The numbers of sixteen paths at one step.
#[derive(Clone, Copy)]
pub struct Random<S: Simd> {
    /// The paths' indices, with their bits reversed.
    pub reversed_index: U<S>,
    pub seed: u32,
}

impl<S: Simd> Random<S> {
    /// Two numbers in 0..1.
    #[inline(always)]
    pub fn pair(&self, choice: Choice) -> [F<S>; 2] {
        let seed = mixed(self.seed, choice as u32);
        // The first of Sobol's dimensions is the reversed index itself.
        let first = shuffled(self.reversed_index, seed);
        // The second is that times Pascal's triangle, modulo 2.
        let mut second = first;
        for (shift, mask) in [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0xffff)] {
            second ^= (second & mask) << shift as u32;
        }
        [fraction(first ^ mixed(seed, 1)), fraction(second ^ mixed(seed, 2))]
    }
}

/// A hash in which each bit depends only on those below it (Laine and Karras 2011), so that runs stay runs.
#[inline(always)]
fn shuffled<S: Simd>(mut bits: U<S>, seed: u32) -> U<S> {
    bits ^= bits * 0x3d20_adea;
    bits += seed;
    bits *= (seed >> 16) | 1;
    bits ^= bits * 0x0552_6c56;
    bits ^ (bits * 0x53a2_2864)
}

#[inline(always)]
fn fraction<S: Simd>(bits: U<S>) -> F<S> {
    (bits >> 8).cast_signed().to_float::<F<S>>() * (1.0 / 16_777_216.0)
}

/// A new seed from a seed and a number.
#[inline]
pub fn mixed(seed: u32, number: u32) -> u32 {
    let bits = seed.rotate_left(5) ^ number.wrapping_add(1).wrapping_mul(0x9e37_79b9);
    let bits = (bits ^ bits >> 16).wrapping_mul(0x21f0_aaad);
    let bits = (bits ^ bits >> 15).wrapping_mul(0x735a_2d97);
    bits ^ bits >> 15
}

/// A pixel's place along the Z curve.
#[inline]
pub fn z_order(x: u32, y: u32) -> u32 {
    let spread = |bits: u32| {
        let steps = [(8, 0x00ff_00ff), (4, 0x0f0f_0f0f), (2, 0x3333_3333), (1, 0x5555_5555)];
        steps.iter().fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(x) | spread(y) << 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use rimlight_simd::{SimdLevel, dispatch};

    #[test]
    fn a_run_of_sixteen_has_one_point_in_each_cell_of_any_grid_of_sixteen() {
        for run in 0..50 {
            let [x, y] = dispatch!(SimdLevel::best(), simd => {
                let reversed_index = (lane_numbers(simd) + 16 * run * run).cast_unsigned().reverse_bits();
                Random { reversed_index, seed: run as u32 }.pair(Choice::Direction).map(|lanes| lanes.to_array())
            });
            for columns in [1, 2, 4, 8, 16] {
                let cell = |lane: usize| {
                    (x[lane] * columns as f32) as u32 + (y[lane] * (16 / columns) as f32) as u32 * columns
                };
                assert_eq!((0..LANES).fold(0, |seen, lane| seen | 1 << cell(lane)), 0xffff);
            }
        }
    }
}
