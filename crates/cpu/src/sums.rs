//! The light of a tile's pixels, as it is added up.

use crate::bits::set_bits;
use crate::bright::{ALL_SAMPLES, BrightSamples};
use crate::fragments::Clearness;
use crate::tiles::Plane;
use rimlight_shading::tone::BRIGHT;
use rimlight_simd::prelude::*;

#[inline(always)]
pub fn add<S: Simd>(sums: &mut [Plane<f32>], block: usize, values: [F<S>; 4], weight: F<S>) {
    for (plane, value) in sums[..4].iter_mut().zip(values) {
        plane.store(block, value.mul_add(weight, plane.load(weight.simd, block)));
    }
}

/// What the fragments of a tile are added to.
pub struct Sums<'a> {
    /// Premultiplied RGBA.
    pub planes: &'a mut [Plane<f32>],
    /// `None` with one sample in a pixel.
    pub bright: Option<&'a mut BrightSamples>,
}

impl Sums<'_> {
    /// Notes the `lanes` that are bright in only some of their pixel's samples.
    #[inline(always)]
    pub fn note_bright<S: Simd>(
        &mut self,
        lanes: u64,
        place: I<S>,
        samples: I<S>,
        exposed: V3<S>,
        clearness: Clearness,
    ) {
        let Some(bright) = &mut self.bright else { return };
        let is_bright = exposed.max_element().simd_gt(BRIGHT);
        if !is_bright.any_true() {
            return;
        }
        let is_even = samples.simd_eq(ALL_SAMPLES) & Mask::splat(place.simd, clearness.is_none());
        for lane in set_bits((is_bright & !is_even).to_bitmask() & lanes) {
            bright.note(place[lane] as usize, samples[lane], exposed.lane(lane), clearness);
        }
    }
}

/// `clearness`, unless it is the same in all samples of each pixel of a block.
#[inline(always)]
pub fn if_uneven<S: Simd>(simd: S, clearness: Clearness, block: usize) -> Clearness {
    let (first, others) = clearness?.split_first()?;
    for other in others {
        if other.load(simd, block).simd_ne(first.load(simd, block)).any_true() {
            return clearness;
        }
    }
    None
}
