//! What opacity does to the surfaces that write depth.

use rimlight_frame::PlannedMaterial;
use rimlight_shading::sampling::{LEAST_OPACITY_IN_PASSES, THINNING};
use rimlight_simd::LANES;

/// What opacity does in a pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    /// Masked materials are cut.
    Masks,
    /// Blended ones are cut too, at a half.
    Halves,
    /// Blended ones and glass are thinned out by a pattern, and back faces are drawn.
    Shadows,
}

#[derive(Clone, Copy)]
pub struct Threshold {
    /// The least opacity that is kept in each pixel of a block.
    pub least: [f32; LANES],
    /// Whether the draw's opacity has to be looked up.
    pub is_read: bool,
}

impl Cut {
    /// `None` if all of a triangle is kept.
    pub fn threshold(self, planned: &PlannedMaterial) -> Option<Threshold> {
        let density = if self == Self::Shadows { planned.factors.shadow_density } else { 1.0 };
        let is_read = planned.is_masked || (planned.has_opacity() && self != Self::Masks);
        let least = |lane: usize| {
            let thinning = THINNING[lane / 4 % 2 * 2 + lane % 2] / density;
            match self {
                _ if thinning > 1.0 => f32::INFINITY,
                _ if planned.is_masked => planned.factors.alpha_cutoff,
                Self::Shadows => thinning,
                Self::Halves => LEAST_OPACITY_IN_PASSES,
                Self::Masks => 0.0,
            }
        };
        (is_read || density < 1.0).then(|| Threshold { least: std::array::from_fn(least), is_read })
    }
}
