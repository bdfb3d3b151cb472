//! The shadows of the environment's small sources on the unseen floor. Those of its wide ones are in the ground's map.

use super::filter::{Shadows, Taps};
use rimlight_shading::light::disc_cosine;
use rimlight_simd::prelude::*;
use rimlight_surface::Surface;

impl Shadows<'_> {
    /// What a white floor shows of them, and what it would show in the open.
    #[inline(always)]
    pub fn small_sources_on_floor<S: Simd>(&self, floor: &Surface<S>) -> [V3<S>; 2] {
        let simd = floor.offset.simd();
        let (mut seen, mut open) = (V3::zero(simd), V3::zero(simd));
        for source in self.plan.lights.sources() {
            if source.soft == 0 {
                let light =
                    V3::splat(simd, source.color) * disc_cosine(splat(simd, source.axis.y), source.sin_radius());
                seen += light * self.visibility(source, floor, Taps::Full);
                open += light;
            }
        }
        [seen, open]
    }
}
