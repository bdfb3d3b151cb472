//! Smaller shadow maps, for a device that has no room for the planned ones.

use super::{ShadowMap, local::BORDER};

impl ShadowMap {
    /// Covers the same with a side of at most `side`, a power of two. The filter's border keeps its width in texels.
    pub fn shrink_to(&mut self, side: u32) {
        let planned = self.view.size[0];
        if planned > side {
            let inside_border = |side: u32| side as f32 - 2.0 * BORDER;
            self.view.focal *= inside_border(side) / inside_border(planned);
            self.view.center *= side as f32 / planned as f32;
            self.pyramid = self.pyramid.map(|pyramid| pyramid.of_smaller_map((planned / side).ilog2()));
            self.view.size = [side; 2];
            self.key ^= u64::from(side);
        }
    }
}
