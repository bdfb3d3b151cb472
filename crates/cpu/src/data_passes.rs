//! The depth, normal, albedo and id passes.

use crate::batch::Assets;
use crate::cut::Cut;
use crate::fragments::{Fragments, opaque_fragments};
use crate::pass::{Pass, Rasterizer};
use crate::tiles::{Bands, Plane};
use rimlight_frame::Pixels;
use rimlight_simd::{dispatch, outlined, prelude::*};
use rimlight_surface::Fetches;

/// Depth, the normal, the albedo, and the bits of the id.
const PLANES: usize = 8;

outlined! {
    fn describe<S: Simd>(
        simd: S,
        assets: Assets,
        fragments: &Fragments<S>,
        fetches: &mut Fetches,
        planes: &mut [Plane<f32>],
    ) {
        let view = &assets.plan.view;
        let surface = fragments.batch.surface(assets, fetches, &mut None);
        let (depth, normal, color) = (-surface.offset.along(view.axes.z_axis), surface.normal, surface.albedo());
        let id = U::splat(simd, surface.draw.id).bitcast();
        fragments.store(planes, &[depth, normal.x, normal.y, normal.z, color.x, color.y, color.z, id]);
    }
}

pub fn draw(rasterizer: &mut Rasterizer, assets: Assets, draws: &[u32], pixels: &mut Pixels) {
    let (level, size) = (rasterizer.level(), pixels.size);
    let (depth, id) = (Bands::new(&mut pixels.depth, size), Bands::new(&mut pixels.id, size));
    let (normal, albedo) = (Bands::new(&mut pixels.normal, size), Bands::new(&mut pixels.albedo, size));
    let pass = Pass { view: &assets.plan.view, samples: 1, solid: draws, layers: None, cut: Cut::Halves };
    rasterizer.draw(assets, &pass, PLANES, |scratch, _| {
        let (tile, planes) = (scratch.visible.tile, &mut scratch.planes[..PLANES]);
        planes.iter_mut().for_each(|plane| plane.fill(0.0));
        dispatch!(level, simd => opaque_fragments(simd, assets, &scratch.visible, None, &mut scratch.queue, &mut |fragments| {
            describe(simd, assets, fragments, &mut scratch.shading.fetches, planes);
        }));
        depth.store(tile, &planes[0]);
        normal.store_pixels(tile, [&planes[1], &planes[2], &planes[3]]);
        albedo.store_pixels(tile, [&planes[4], &planes[5], &planes[6]]);
        id.store(tile, &planes[7]);
    });
}
