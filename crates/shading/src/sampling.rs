//! Where the rasterisers take their samples.

use crate::constants::twinned;

twinned! {
    /// The standard pattern of four samples, in 256ths of a pixel from its left and from its top.
    pub const SAMPLE_COLUMNS: [u32; 4] = [96, 224, 32, 160];
    pub const SAMPLE_ROWS: [u32; 4] = [32, 96, 160, 224];
    /// The most fetches of a map along a pixel's footprint.
    pub const MOST_TAPS: u32 = 8;
    /// The least opacity that casts a shadow in each of two by two texels, row by row. The shadow filter evens the
    /// pattern out exactly.
    pub const THINNING: [f32; 4] = [0.125, 0.625, 0.875, 0.375];
    /// The least opacity at which a blended surface counts in the depth, normal, albedo and id passes.
    pub const LEAST_OPACITY_IN_PASSES: f32 = 0.5;
}
