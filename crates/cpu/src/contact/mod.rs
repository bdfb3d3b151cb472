//! The contact pass: occlusion, one bounce of light and the shadows of large sources, at a low resolution.

mod blur;
mod buffers;
mod occlusion;
mod pixels;
mod prepass;
mod rows;
mod upsample;

use crate::batch::{Assets, Batch};
use crate::pass::Rasterizer;
use crate::shade::Nearby;
use crate::shadow::Shadows;
use crate::tiles::Tile;
use buffers::Buffers;
use rimlight_frame::{ContactPass, View};
use rimlight_simd::prelude::*;
use rimlight_surface::Surface;

#[derive(Default)]
pub struct Contact {
    view: Option<View>,
    buffers: Buffers,
}

impl Contact {
    pub fn draw(&mut self, rasterizer: &mut Rasterizer, assets: Assets, shadows: &Shadows, pass: &ContactPass) {
        let (buffers, level) = (&mut self.buffers, rasterizer.level());
        let last_soft = assets.plan.lights.sources().iter().rposition(|source| source.soft == 1);
        self.view = Some(pass.view);
        buffers.soft_sources = last_soft.map_or(0, |last| last + 1);
        buffers.fit(pass.view.size);
        prepass::draw(rasterizer, assets, shadows, pass, buffers);
        occlusion::find(level, pass, buffers);
        blur::blur(level, &pass.view, buffers);
    }

    /// Asks for the result under a tile of a finer view. Other cores have written it.
    pub fn prefetch(&self, fine: &View, tile: Tile) {
        const PIXELS_IN_CACHE_LINE: usize = 4;
        let Some(view) = &self.view else { return };
        let (min, max) = tile.corners();
        let scale = view.focal.y / fine.focal.y;
        let (first, end) = ((min * scale - 0.5).as_uvec2(), (max * scale + 1.5).as_uvec2());
        for row in first.y..end.y {
            for column in (first.x..end.x + 3).step_by(PIXELS_IN_CACHE_LINE) {
                rimlight_simd::prefetch(&self.buffers.result, row * view.size[0] + column);
            }
        }
    }

    /// The result at a batch of a finer view.
    #[inline(always)]
    pub fn at<S: Simd>(&self, fine: &View, batch: &Batch<S>, surface: &Surface<S>) -> Nearby<S> {
        match &self.view {
            Some(view) => upsample::upsample(batch.x.simd, &self.buffers, view, fine, batch, surface),
            None => Nearby::open(batch.x.simd),
        }
    }
}
