//! Lights a tile of the backdrop: all that the nearest glass may show, other glass included.

use crate::cut::Cut;
use crate::fragments::{Fragments, blended_fragments};
use crate::geometry::Geometry;
use crate::lighting::{Lighting, shade};
use crate::pass::{Scratch, ShadingMemory};
use crate::picture::add_solids;
use crate::raster::{Source, draw_depths};
use crate::sums::Sums;
use crate::tiles::{BLOCKS, Plane, TILE_HEIGHT, TILE_WIDTH, Tile, grid};
use glam::{UVec2, Vec2};
use rimlight_frame::{Plan, Rect};
use rimlight_scene::Background;
use rimlight_shading::sampling::BEHIND_GLASS;
use rimlight_simd::{outlined, prelude::*};

/// RGBA; the light of the layers; what they let through of red, green, blue and clearness; the nearest glass's depth.
pub const BACKDROP_PLANES: usize = 4 + 3 + 4 + 1;

/// The tiles in which the picture may show glass. In the others, the backdrop is the picture itself.
pub struct GlassTiles(Vec<bool>);

impl GlassTiles {
    pub fn of(plan: &Plan) -> Self {
        let [across, down] = grid(plan.view.size);
        let mut tiles = vec![false; (across * down) as usize];
        let draws = plan.transmissive.iter().chain(&plan.blended);
        for &draw in draws.filter(|&&draw| plan.material_of(draw).features.transmission) {
            let rect = Rect::of_draw(&plan.view, &plan.draws[draw as usize]);
            let tile_of = |pixel: Vec2| {
                (pixel.as_uvec2() / UVec2::new(TILE_WIDTH, TILE_HEIGHT)).min(UVec2::new(across, down) - 1)
            };
            let (first, last) = (tile_of(rect.min - 1.0), tile_of(rect.max + 1.0));
            for row in first.y..=last.y {
                (first.x..=last.x).for_each(|column| tiles[(row * across + column) as usize] = true);
            }
        }
        Self(tiles)
    }

    pub fn has(&self, tile: Tile) -> bool {
        self.0[tile.index]
    }
}

outlined! {
    /// Lays premultiplied RGBA over the plan's backing, and leaves its alpha as it is.
    pub fn add_backing<S: Simd>(simd: S, plan: &Plan, tile: Tile, planes: &mut [Plane<f32>]) {
        if plan.background == Background::Environment {
            return;
        }
        let mut backing = V3::splat(simd, plan.backing());
        for block in 0..BLOCKS {
            if let Some(plate) = &plan.plate {
                let (x, y) = tile.block_centers(simd, block);
                backing = plate.at(&plan.view, x, y) * (1.0 / plan.exposure);
            }
            let empty = 1.0 - planes[3].load(simd, block);
            for (plane, backing) in planes.iter_mut().zip([backing.x, backing.y, backing.z]) {
                plane.store(block, empty.mul_add(backing, plane.load(simd, block)));
            }
        }
    }
}

outlined! {
    /// Puts a layer behind those that `light` and `passing` already hold.
    fn add_layer<S: Simd>(
        simd: S,
        lighting: &Lighting,
        memory: &mut ShadingMemory,
        fragments: &Fragments<S>,
        light: &mut [Plane<f32>],
        passing: &mut [Plane<f32>],
    ) {
        let shaded = shade(simd, lighting, memory, &fragments.batch);
        let (own, tint) = (shaded.light.color, shaded.passing + (1.0 - shaded.light.alpha));
        let (own, tint) = ([own.x, own.y, own.z], [tint.x, tint.y, tint.z, tint.min_element()]);
        for channel in 0..4 {
            if let Some(block) = fragments.block {
                let before = passing[channel].load(simd, block);
                if let Some(plane) = light.get_mut(channel) {
                    plane.store(block, own[channel].mul_add(before, plane.load(simd, block)));
                }
                passing[channel].store(block, before * tint[channel]);
                continue;
            }
            // One by one, since two lanes may hold the same pixel.
            for lane in 0..fragments.count.min(LANES) {
                let place = fragments.place[lane] as usize;
                if let Some(plane) = light.get_mut(channel) {
                    *plane.at(place) += own[channel][lane] * *passing[channel].at(place);
                }
                *passing[channel].at(place) *= tint[channel][lane];
            }
        }
    }
}

outlined! {
    /// Leaves what [`Backdrop`](crate::shade::Backdrop) holds in the first four planes.
    pub fn backdrop_tile<S: Simd>(simd: S, lighting: &Lighting, scratch: &mut Scratch, layers: &Geometry) {
        let Scratch { visible, queue, shading: memory, planes, .. } = scratch;
        let (sums, planes) = planes.split_at_mut(4);
        let (light, planes) = planes.split_at_mut(3);
        let (passing, nearest) = planes.split_at_mut(4);
        for plane in &mut *sums {
            plane.fill(0.0);
        }
        add_solids(simd, lighting, visible, queue, memory, None, &mut Sums { planes: sums, bright: None });
        let (assets, tile) = (lighting.assets, visible.tile);
        add_backing(simd, assets.plan, tile, sums);
        if !layers.touches(tile.index) {
            return;
        }

        let source = Source { assets, view: &assets.plan.view, geometry: layers, cut: Cut::Glass };
        nearest[0].fill(0.0);
        draw_depths::<S, 1>(simd, &source, tile, nearest, &mut memory.fetches);
        for block in 0..BLOCKS {
            let depth = nearest[0].load(simd, block);
            nearest[0].store(block, depth.simd_gt(0.0).select(depth * BEHIND_GLASS, splat(simd, f32::INFINITY)));
        }
        for plane in &mut *light {
            plane.fill(0.0);
        }
        for plane in &mut *passing {
            plane.fill(1.0);
        }
        let sink = &mut |fragments: &Fragments<S>| add_layer(simd, lighting, memory, fragments, light, passing);
        blended_fragments::<S, 1>(simd, layers, visible, Some(&nearest[0]), queue, sink);
        for block in 0..BLOCKS {
            for channel in 0..3 {
                let behind = sums[channel].load(simd, block) * passing[channel].load(simd, block);
                sums[channel].store(block, behind + light[channel].load(simd, block));
            }
            let empty = (1.0 - sums[3].load(simd, block)) * passing[3].load(simd, block);
            sums[3].store(block, 1.0 - empty);
        }
    }
}
