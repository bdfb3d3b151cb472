//! Draws the shadow maps that have changed.

use crate::pass::{Pass, Rasterizer};
use crate::raster::Cut;
use crate::shade::Context;
use crate::tiles::Bands;
use std::collections::HashMap;

/// The last plan's maps, by their keys.
#[derive(Default)]
pub struct ShadowMaps {
    maps: HashMap<u64, Vec<f32>>,
}

impl ShadowMaps {
    /// Gives the stored depths of each of the plan's maps.
    pub fn update(&mut self, rasterizer: &mut Rasterizer, context: &Context) -> Vec<&[f32]> {
        let wanted = &context.plan.shadows;
        let mut old = std::mem::take(&mut self.maps);
        self.maps.extend(wanted.iter().filter_map(|map| old.remove_entry(&map.key)));
        let mut spare: Vec<Vec<f32>> = old.into_values().collect();
        for map in wanted {
            self.maps.entry(map.key).or_insert_with(|| {
                let texels = (map.view.size[0] * map.view.size[1]) as usize;
                let reused = spare.iter().position(|depths| depths.len() == texels).map(|at| spare.swap_remove(at));
                let is_clear = reused.is_none();
                let mut depths = reused.unwrap_or_else(|| vec![0.0; texels]);
                let bands = Bands::new(&mut depths, map.view.size);
                let pass = Pass { view: &map.view, samples: 1, solid: &map.casters, blended: &[], cut: Cut::Shadows };
                rasterizer.draw(context, &pass, 0, |scratch, _| {
                    if !(is_clear && scratch.visible.runs.is_empty()) {
                        bands.store(scratch.visible.tile, &scratch.visible.depths[0]);
                    }
                });
                depths
            });
        }
        wanted.iter().map(|map| &self.maps[&map.key][..]).collect()
    }
}
