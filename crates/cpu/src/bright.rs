//! The bright part of each pixel that is only partly bright, which is tone mapped apart from the rest.
//!
//! Few pixels are, so they are noted one by one, and a block is cleared only when the first of its pixels is.

use crate::tiles::{BLOCKS, Plane};
use glam::Vec3;
use rimlight_shading::tone::BRIGHT;
use rimlight_simd::prelude::*;

const SAMPLES: usize = 4;
pub const ALL_SAMPLES: i32 = (1 << SAMPLES) - 1;
const _: () = assert!(BLOCKS <= u128::BITS as usize);

#[derive(Default)]
pub struct BrightSamples {
    /// A bit for each block that has any.
    blocks: u128,
    /// A bit for each sample.
    samples: Plane<u32>,
    /// What they add to their pixel, after exposure, and their share of it.
    light: [Plane<f32>; 4],
}

impl BrightSamples {
    pub fn clear(&mut self) {
        self.blocks = 0;
    }

    /// Notes a fragment, if only some of its pixel's samples show it brightly. `light` is after exposure, and
    /// `clearness` what is left of it at each sample, if anything is blended over it.
    pub fn note(&mut self, place: usize, covered: i32, light: Vec3, clearness: Option<&[Plane<f32>]>) {
        let (block, lane) = (place / LANES % BLOCKS, place % LANES);
        let (mut samples, mut weight) = (0, 0.0);
        for sample in (0..SAMPLES).filter(|sample| covered >> sample & 1 == 1) {
            let left = clearness.map_or(1.0, |planes| planes[sample].0[block][lane]);
            if light.max_element() * left > BRIGHT {
                samples |= 1 << sample;
                weight += left / SAMPLES as f32;
            }
        }
        if samples == 0 || samples == ALL_SAMPLES {
            return;
        }
        self.add(place, light * weight, 0.0);
        self.samples.0[block][lane] |= samples as u32;
        self.light[3].0[block][lane] = self.samples.0[block][lane].count_ones() as f32 / SAMPLES as f32;
    }

    /// `light` is after exposure, and premultiplied.
    pub fn add(&mut self, place: usize, light: Vec3, share: f32) {
        let (block, lane) = (place / LANES % BLOCKS, place % LANES);
        if self.blocks >> block & 1 == 0 {
            self.blocks |= 1 << block;
            self.samples.0[block] = [0; LANES];
            self.light.iter_mut().for_each(|plane| plane.0[block] = [0.0; LANES]);
        }
        for (plane, value) in self.light.iter_mut().zip(light.extend(share).to_array()) {
            plane.0[block][lane] += value;
        }
    }

    /// The bright samples' share of each pixel of a block, and their light.
    #[inline(always)]
    pub fn of_block<S: Simd>(&self, simd: S, block: usize) -> Option<(F<S>, V3<S>)> {
        if self.blocks >> (block % BLOCKS) & 1 == 0 {
            return None;
        }
        let [red, green, blue, share] = &self.light;
        Some((share.load(simd, block), V3::new(red.load(simd, block), green.load(simd, block), blue.load(simd, block))))
    }
}
