//! The numbers of the shadow filters.

use crate::constants::twinned;

twinned! {
    /// The least cosine between a receiver and the light that its plane is followed for.
    pub const STEEPEST: f32 = 0.08;
    /// The most texels that a pixel's footprint is filtered over, and the taps along it where there is no penumbra.
    pub const LONGEST_FOOTPRINT: f32 = 56.0;
    pub const FOOTPRINT_TAPS: u32 = 8;
    /// The golden angle's cosine and sine.
    pub const GOLDEN_TURN: [f32; 2] = [-0.737_368_9, 0.675_490_3];
    /// The taps that look for blockers and those that filter, for a pixel by itself and for one of a 4x4 pattern.
    pub const TAPS_ALONE: [u32; 2] = [12, 32];
    pub const TAPS_IN_PATTERN: [u32; 2] = [8, 8];
    /// The shares of a cascade's side, from its middle, between which it hands over to the next.
    pub const HANDOVER: [f32; 2] = [0.42, 0.49];
}
