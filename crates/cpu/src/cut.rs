//! What opacity does to the surfaces that write depth.

use rimlight_frame::{CONTACT_PATTERN, PlannedMaterial};
use rimlight_shading::sampling::{ALIKE_DEPTH_BITS, GOLDEN_HASH, LEAST_OPACITY_IN_PASSES, SOLID_OPACITY, THINNING};
use rimlight_simd::prelude::*;

/// What opacity does in a pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    /// A mask keeps as many samples as it covers.
    Masks,
    /// Masks are cut sharply, and blended materials at a half.
    Halves,
    /// As `Masks`; blended materials and glass are thinned out by a pattern, and back faces are drawn.
    Shadows,
    /// Only the opaque parts of blended materials are drawn.
    SolidParts,
    /// The layers of the backdrop. Only glass writes depth, and its masks are cut sharply.
    Glass,
}

#[derive(Clone, Copy)]
pub struct Threshold {
    /// The least opacity that is kept in each pixel of a block.
    least: [f32; LANES],
    /// Whether the draw's opacity has to be looked up.
    pub is_read: bool,
    /// Whether opacity is the share of the samples to keep, which `least` then dithers.
    is_share: bool,
}

impl Cut {
    pub fn draws(self, planned: &PlannedMaterial) -> bool {
        match self {
            Self::Masks | Self::Halves | Self::Shadows => true,
            Self::SolidParts => planned.has_solid_parts(),
            Self::Glass => planned.features.transmission,
        }
    }

    /// `None` if all of a triangle is kept.
    pub fn threshold(self, planned: &PlannedMaterial) -> Option<Threshold> {
        let density = if self == Self::Shadows { planned.factors.shadow_density } else { 1.0 };
        let is_read = planned.is_masked || (planned.has_opacity() && !matches!(self, Self::Masks | Self::Glass));
        let is_share = planned.coverage_map.is_some() && matches!(self, Self::Masks | Self::Shadows);
        let least = |lane: usize| {
            let thinning = THINNING[lane / 4 % 2 * 2 + lane % 2] / density;
            match self {
                _ if thinning > 1.0 => f32::INFINITY,
                _ if is_share => (CONTACT_PATTERN[lane] as f32 + 0.5) / 16.0,
                _ if planned.is_masked => planned.factors.alpha_cutoff,
                Self::Shadows => thinning,
                Self::Halves => LEAST_OPACITY_IN_PASSES,
                Self::SolidParts => SOLID_OPACITY,
                Self::Masks | Self::Glass => 0.0,
            }
        };
        (is_read || density < 1.0).then(|| Threshold { least: std::array::from_fn(least), is_read, is_share })
    }
}

impl Threshold {
    /// Which of a block's `N` samples are kept. `depth` is the stored depth at the pixels' centres.
    #[inline(always)]
    pub fn keeps<S: Simd, const N: usize>(&self, opacity: F<S>, depth: F<S>) -> [Mask<S>; N] {
        let least = F::load_array_ref(opacity.simd, &self.least);
        let mut kept = [opacity.simd_ge(least); N];
        if self.is_share && N > 1 {
            // Alpha to coverage: the samples take turns, starting with one that the depth picks.
            let first = ((depth.to_bits() >> ALIKE_DEPTH_BITS) * GOLDEN_HASH) >> 30;
            for (sample, kept) in kept.iter_mut().enumerate() {
                let turn: F<S> = ((first + sample as u32) & (N as u32 - 1)).cast_signed().to_float();
                *kept = (opacity * N as f32).simd_ge(turn + least);
            }
        }
        kept
    }
}
