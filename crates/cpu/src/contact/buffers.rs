//! The pictures that the steps of the contact pass hand on.

use super::rows::Rows;
use crate::shade::Nearby;
use rimlight_environment::MAX_SOURCES;
use rimlight_simd::prelude::*;

/// Depth, which is 0 where no object is and the other channels may hold anything; then the normal of the triangle and the interpolated one, both in view space, then the albedo.
pub const GUIDE_CHANNELS: usize = 8;
/// Occlusion, the bounce's red, green and blue, and the visibility of each source.
pub const RESULT_CHANNELS: usize = 4 + MAX_SOURCES;

#[derive(Default)]
pub struct Buffers {
    /// Sources after the last soft one find their own shadows, and their channels are left alone.
    pub soft_sources: usize,
    pub guide: Rows<GUIDE_CHANNELS>,
    /// For each pixel, the depth of an object or of the ground, or 0, and the light that it sends out.
    pub sender_depths: Vec<f32>,
    pub senders: Vec<[f32; 4]>,
    pub noisy: Rows<RESULT_CHANNELS>,
    pub half_blurred: Rows<RESULT_CHANNELS>,
    /// For each pixel, its depth and a packed [`Nearby`].
    pub result: Vec<[u32; 4]>,
}

impl Buffers {
    pub fn fit(&mut self, size: [u32; 2]) {
        self.guide.fit(size);
        self.noisy.fit(size);
        self.half_blurred.fit(size);
        self.sender_depths.resize((size[0] * size[1]) as usize, 0.0);
        self.senders.resize((size[0] * size[1]) as usize, [0.0; 4]);
        self.result.resize((size[0] * size[1]) as usize, [0; 4]);
    }
}

/// Sources in 8 bits, occlusion in 16, and the bounce as the top halves of floats.
#[inline(always)]
pub fn pack<S: Simd>(nearby: &Nearby<S>) -> [U<S>; 3] {
    let mut sources = U::splat(nearby.occlusion.simd, 0);
    for index in 0..MAX_SOURCES {
        sources |= nearby.sources[index].saturate().mul_add(255.0, 0.5).to_i32().cast_unsigned() << (8 * index as u32);
    }
    let occlusion = nearby.occlusion.saturate().mul_add(65_535.0, 0.5).to_i32().cast_unsigned();
    let V3 { x, y, z } = nearby.bounce;
    let [red, green, blue] = [x.to_bits() + 0x8000, y.to_bits() + 0x8000, z.to_bits() + 0x8000];
    [sources, (red & 0xffff_0000) | occlusion, (green & 0xffff_0000) | (blue >> 16)]
}

/// What [`pack`] makes of a point that has nothing near it.
pub const PACKED_OPEN: [u32; 3] = [u32::MAX, 0, 0];

/// Only the first `used` sources are added.
#[inline(always)]
pub fn add_packed<S: Simd>(nearby: &mut Nearby<S>, [sources, first, second]: [U<S>; 3], weight: F<S>, used: usize) {
    for index in 0..used.min(MAX_SOURCES) {
        let level: F<S> = ((sources >> (8 * index as u32)) & 255).cast_signed().to_float();
        nearby.sources[index] = level.mul_add(weight * (1.0 / 255.0), nearby.sources[index]);
    }
    let occlusion: F<S> = (first & 0xffff).cast_signed().to_float();
    nearby.occlusion = occlusion.mul_add(weight * (1.0 / 65_535.0), nearby.occlusion);
    let bounce = V3::new((first & 0xffff_0000).bitcast(), (second & 0xffff_0000).bitcast(), (second << 16).bitcast());
    nearby.bounce = bounce.scale_add(weight, nearby.bounce);
}
