//! Smaller shadow maps, for a device that has no room for the planned ones.

use super::{ShadowMap, local::BORDER};
use glam::Vec2;

impl ShadowMap {
    /// Covers the same with a side of at most `side`, a power of two. The filter's border keeps its width in texels.
    pub fn shrink_to(&mut self, side: u32) {
        let planned = self.view.size[0];
        if planned > side {
            let inside_border = |side: u32| side as f32 - 2.0 * BORDER;
            self.view.focal *= inside_border(side) / inside_border(planned);
            self.view.center = Vec2::splat(side as f32 * 0.5);
            self.view.size = [side; 2];
            self.key ^= u64::from(side);
        }
    }
}
