//! Keeps the light of tiles for the finish, at the picture's size.

use crate::pass::Scratch;
use crate::tiles::{BLOCKS, BLOCKS_ACROSS, TILE_HEIGHT};
use rimlight_frame::{Plan, Radiance};
use rimlight_shading::tone::BRIGHT;
use rimlight_simd::{outlined, prelude::*};
use std::sync::{Mutex, PoisonError};

/// The light and the bright part of a row of tiles.
type Band<'a> = [&'a mut [[f32; 4]]; 2];

/// A [`Radiance`], as all threads write to it.
pub struct KeptLight<'a> {
    /// 1 or 2: the tiles' pixels along one of its own.
    fineness: usize,
    width: usize,
    bands: Vec<Mutex<Band<'a>>>,
}

impl<'a> KeptLight<'a> {
    /// `None` if the plan's light is to be developed.
    pub fn new(plan: &Plan, radiance: &'a mut Radiance) -> Option<Self> {
        let fineness = plan.kept_light? as usize;
        let width = plan.view.size[0] as usize / fineness;
        let [light, bright] = [&mut radiance.light, &mut radiance.bright]
            .map(|values| values.as_chunks_mut().0.chunks_mut(width * TILE_HEIGHT as usize / fineness));
        Some(Self { fineness, width, bands: light.zip(bright).map(|band| Mutex::new(band.into())).collect() })
    }
}

outlined! {
    pub fn keep_tile<S: Simd>(simd: S, kept: &KeptLight, plan: &Plan, scratch: &Scratch) {
        let (tile, planes, side) = (scratch.visible.tile, &scratch.planes, 4 / kept.fineness);
        let mut band = kept.bands[(tile.y / TILE_HEIGHT) as usize].lock().unwrap_or_else(PoisonError::into_inner);
        let height = band[0].len() / kept.width;
        for block in 0..BLOCKS {
            let light = V3::new(planes[0].load(simd, block), planes[1].load(simd, block), planes[2].load(simd, block));
            let alpha = planes[3].load(simd, block).min(1.0);
            // A tile notes only the pixels that are bright in part.
            let is_bright = light.max_element().simd_gt(BRIGHT / plan.exposure);
            let (mut bright, mut share) = (light.only(is_bright), alpha.only(is_bright));
            if let Some((noted_share, noted)) = scratch.bright.of_block(simd, block) {
                bright = V3::select(noted_share.simd_gt(0.0), noted * (1.0 / plan.exposure), bright);
                share = noted_share.simd_gt(0.0).select(noted_share, share);
            }
            let (left, top) = (tile.x as usize / kept.fineness + block % BLOCKS_ACROSS * side, block / BLOCKS_ACROSS * side);
            for (pixels, color, alpha) in [(0, light, alpha), (1, bright, share)] {
                let channels = [color.x.to_array(), color.y.to_array(), color.z.to_array(), alpha.to_array()];
                let lane = |lane: usize| glam::Vec4::from(channels.each_ref().map(|channel| channel[lane % LANES]));
                for y in 0..side.min(height.saturating_sub(top)) {
                    for x in 0..side.min(kept.width.saturating_sub(left)) {
                        let first = (4 * y + x) * kept.fineness;
                        let mean = match kept.fineness {
                            1 => lane(first),
                            _ => ((lane(first) + lane(first + 1)) + (lane(first + 4) + lane(first + 5))) * 0.25,
                        };
                        band[pixels][(top + y) * kept.width + left + x] = mean.into();
                    }
                }
            }
        }
    }
}
