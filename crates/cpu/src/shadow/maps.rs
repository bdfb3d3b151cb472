//! Draws the shadow maps that have changed.

use super::depths::{CELL, Depths};
use super::extremes::SharedExtremes;
use super::pyramid::Cells;
use crate::batch::Assets;
use crate::cut::Cut;
use crate::pass::{Pass, Rasterizer};
use crate::tiles::Bands;
use rimlight_frame::ShadowMap;
use rimlight_shading::light::PackedLight;
use rimlight_simd::dispatch;
use std::collections::HashMap;

/// Without it, all rows would compete for the same cache lines.
const ROW_PADDING: u32 = 16;

/// The last plan's maps, by their keys and their lights' sizes.
#[derive(Default)]
pub struct ShadowMaps {
    maps: HashMap<(u64, u32), Depths>,
}

impl ShadowMaps {
    /// Gives the depths of each of the plan's maps.
    pub fn update(&mut self, rasterizer: &mut Rasterizer, assets: Assets) -> Vec<&Depths> {
        let plan = assets.plan;
        let maps_of =
            |light: &PackedLight| light.first_shadow as usize..(light.first_shadow + light.shadow_count) as usize;
        let mut wanted: Vec<_> =
            plan.lights.packed.iter().flat_map(|light| maps_of(light).map(move |map| (map, light))).collect();
        wanted.sort_unstable_by_key(|(map, _)| *map);
        let key = |&(map, light): &(usize, &PackedLight)| (plan.shadows[map].key, light.radius.to_bits());
        let mut old = std::mem::take(&mut self.maps);
        self.maps.extend(wanted.iter().filter_map(|map| old.remove_entry(&key(map))));
        let mut spare: Vec<Vec<f32>> = old.into_values().map(|depths| depths.texels).collect();
        for map in &wanted {
            self.maps
                .entry(key(map))
                .or_insert_with(|| draw(rasterizer, assets, &plan.shadows[map.0], map.1, &mut spare));
        }
        wanted.iter().map(|map| &self.maps[&key(map)]).collect()
    }
}

fn draw(
    rasterizer: &mut Rasterizer,
    assets: Assets,
    map: &ShadowMap,
    light: &PackedLight,
    spare: &mut Vec<Vec<f32>>,
) -> Depths {
    let side = map.view.size[0];
    let count = ((side + ROW_PADDING) * side) as usize;
    let reused = spare.iter().position(|texels| texels.len() == count).map(|at| spare.swap_remove(at));
    let is_clear = reused.is_none();
    let mut texels = reused.unwrap_or_else(|| vec![0.0; count]);
    // Filters read all over it.
    rimlight_scene::prefer_huge_pages(bytemuck::cast_slice_mut(&mut texels));
    let (level, extremes) = (rasterizer.level(), SharedExtremes::new(side));
    let bands = Bands::new(&mut texels, map.view.size);
    let pass = Pass { view: &map.view, samples: 1, solid: &map.casters, layers: None, cut: Cut::Shadows };
    rasterizer.draw(assets, &pass, 0, |scratch, _| {
        let (tile, depths) = (scratch.visible.tile, &scratch.visible.depths[0]);
        if !(is_clear && scratch.visible.is_empty) {
            bands.store(tile, depths);
        }
        if !scratch.visible.is_empty {
            dispatch!(level, simd => extremes.store(simd, tile, depths));
        }
    });
    let extremes = extremes.finish();
    let clear_above = widened(&extremes.tops(CELL as usize), map, light);
    let stride = (side + ROW_PADDING) as i32;
    let pyramid = map.pyramid.map(|pyramid| Cells::new(&pyramid, &texels, side, stride)).unwrap_or_default();
    Depths { texels, stride, clear_above, extremes, pyramid }
}

/// Spreads each cell's top as far as its penumbra reaches, first along rows and then along columns.
fn widened(tops: &[f32], map: &ShadowMap, light: &PackedLight) -> Vec<f32> {
    let view = &map.view;
    let cells = (view.size[0] / CELL) as usize;
    let widest = (light.widest_kernel() * cells as f32) as usize + 2;
    // A blocker counts only within a cone over the receiver, give or take a tap and half a pixel's footprint.
    let fall = 1.0 / ((view.far - view.near) * view.focal.x * light.spread()).max(1e-30);
    let sunk = |apart: usize| {
        (apart as f32 * CELL as f32 - CELL as f32 - 34.0).max(0.0) * fall * std::f32::consts::FRAC_1_SQRT_2
    };
    let spread_and_turn = |tops: &[f32]| {
        let top = |row: &[f32], at: usize| {
            let near = at.saturating_sub(widest)..(at + widest + 1).min(cells);
            near.map(|other| row[other] - sunk(other.abs_diff(at))).fold(0.0, f32::max)
        };
        (0..cells * cells).map(|cell| top(&tops[cell % cells * cells..][..cells], cell / cells)).collect::<Vec<f32>>()
    };
    spread_and_turn(&spread_and_turn(tops))
}
