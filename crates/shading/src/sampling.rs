//! Where the rasterisers take their samples.

use crate::twinned;
use rimlight_simd::prelude::*;

twinned! {
    /// The standard pattern of four samples, in 256ths of a pixel from its left and from its top.
    pub const SAMPLE_COLUMNS: [u32; 4] = [96, 224, 32, 160];
    pub const SAMPLE_ROWS: [u32; 4] = [32, 96, 160, 224];
    /// The most fetches of a map along a pixel's footprint.
    pub const MOST_TAPS: u32 = 8;
    /// The least opacity that casts a shadow in each of two by two texels, row by row. The shadow filter evens the
    /// pattern out exactly.
    pub const THINNING: [f32; 4] = [0.125, 0.625, 0.875, 0.375];
    /// A blended surface that is at least this opaque hides what is behind it, in whatever order they are drawn.
    pub const SOLID_OPACITY: f32 = 0.99;
    /// A layer of the backdrop is behind the nearest glass if its stored depth is under this share of the glass's.
    pub const BEHIND_GLASS: f32 = 0.999_99;
    /// Cut-outs whose stored depths differ above this many bits keep different samples, so that they add up.
    pub const ALIKE_DEPTH_BITS: u32 = 14;
    /// 2^32 over the golden ratio: the top bits of a product with it are well mixed.
    pub const GOLDEN_HASH: u32 = 0x9e37_79b1;
    /// The least opacity at which a blended surface counts in the depth, normal, albedo and id passes.
    pub const LEAST_OPACITY_IN_PASSES: f32 = 0.5;
}

/// What a mask covers of a pixel, from what it covers of the texels around the pixel.
///
/// A magnified outline would be a texel wide, and is narrowed to a pixel. `longer` and `shorter` are the squares of
/// the texels that the pixel spans along its two axes.
#[inline(always)]
pub fn covered_in_pixel<S: Simd>(in_texels: F<S>, longer: F<S>, shorter: F<S>) -> F<S> {
    // Narrowing what is minified along either axis would wear thin parts away.
    let texels = (longer * shorter).sqrt().max(longer * 0.25).max(1e-8).min(1.0).sqrt();
    ((in_texels - 0.5) / texels + 0.5).saturate()
}
