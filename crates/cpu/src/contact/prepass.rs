//! Draws what the contact pass looks at.

use super::buffers::{Buffers, GUIDE_CHANNELS};
use super::pixels::pattern;
use crate::batch::Assets;
use crate::cut::Cut;
use crate::fragments::{Fragments, opaque_fragments};
use crate::ground::Floor;
use crate::pass::{Pass, Rasterizer, ShadingMemory};
use crate::shade::models::diffuse_light;
use crate::shadow::{Shadows, Taps};
use crate::tiles::{BLOCKS, Bands, Plane, Tile};
use rimlight_environment::MAX_SOURCES;
use rimlight_frame::{ContactPass, Model, View};
use rimlight_shading::ground::GROUND_ALBEDO;
use rimlight_simd::{dispatch, outlined, prelude::*};

/// The planes of a tile: the guide's, the light that is sent out, and the sources' visibility.
const SENT: usize = GUIDE_CHANNELS;
const SOURCES: usize = SENT + 3;
const PLANES: usize = SOURCES + MAX_SOURCES;

outlined! {
    fn shade<S: Simd>(
        simd: S,
        assets: Assets,
        shadows: &Shadows,
        pass: &ContactPass,
        fragments: &Fragments<S>,
        memory: &mut ShadingMemory,
        planes: &mut [Plane<f32>],
    ) {
        let batch = &fragments.batch;
        let subject = assets.subject(batch.draw);
        let surface = batch.plain_surface(&subject, &pass.view, &mut memory.last_triangle, &mut memory.fetches);
        let pattern = pattern(batch.x, batch.y);
        let mut sources = [splat(simd, 1.0); MAX_SOURCES];
        for (source, seen) in assets.plan.lights.sources().iter().zip(&mut sources) {
            let taps = if source.soft == 1 { Taps::Interleaved(pattern) } else { Taps::Hard };
            *seen = shadows.visibility(source, &surface, taps);
        }
        let is_unlit = surface.planned.model == Model::Unlit;
        let sent =
            if is_unlit { surface.color } else { diffuse_light(assets.plan, &surface, &sources) * surface.color };
        let to_view = pass.view.axes.transpose();
        let (face, smooth) = (surface.face.transform(&to_view), surface.smooth.transform(&to_view));
        let depth = (-surface.offset.along(pass.view.axes.z_axis)).max(1e-30);
        let albedo = surface.color.luminance().saturate();
        let values: [F<S>; PLANES] = [
            depth, face.x, face.y, face.z, smooth.x, smooth.y, smooth.z, albedo, sent.x, sent.y, sent.z, sources[0],
            sources[1], sources[2], sources[3],
        ];
        fragments.store(planes, &values);
    }
}

outlined! {
    /// Fills the pixels that no object covers with the depth of the ground, if there is one, and the light that it sends.
    fn add_ground<S: Simd>(
        simd: S,
        assets: Assets,
        shadows: &Shadows,
        view: &View,
        tile: Tile,
        planes: &mut [Plane<f32>],
    ) {
        let Some(ground) = &assets.plan.ground else { return };
        for block in 0..BLOCKS {
            let (is_free, (x, y)) = (planes[0].load(simd, block).simd_eq(0.0), tile.block_centers(simd, block));
            if !is_free.any_true() {
                continue;
            }
            let Some(floor) = Floor::through(ground, view, x, y) else { continue };
            let mut light = V3::splat(simd, ground.soft.even) * (1.0 - floor.hidden[0]);
            light += V3::splat(simd, ground.soft.wide) * (1.0 - floor.hidden[1]);
            if ground.has_sharp_light {
                light += shadows.small_sources_on_floor(&floor.surface(assets, ground))[0];
            }
            let (sent, shows) = (light * GROUND_ALBEDO, is_free & floor.presence.simd_gt(0.0));
            for (plane, value) in [(0, floor.depth), (SENT, sent.x), (SENT + 1, sent.y), (SENT + 2, sent.z)] {
                planes[plane].store(block, planes[plane].load(simd, block) + value.only(shows));
            }
        }
    }
}

pub fn draw(rasterizer: &mut Rasterizer, assets: Assets, shadows: &Shadows, pass: &ContactPass, buffers: &mut Buffers) {
    let (level, size, layout) = (rasterizer.level(), pass.view.size, buffers.guide.layout());
    let soft_sources = buffers.soft_sources;
    let guide = Bands::new(&mut buffers.guide.values, size);
    let noisy = Bands::new(&mut buffers.noisy.values, size);
    let sender_depths = Bands::new(&mut buffers.sender_depths, size);
    let senders = Bands::new(buffers.senders.as_flattened_mut(), size);
    let geometry = Pass { view: &pass.view, samples: 1, solid: &assets.plan.opaque, layers: None, cut: Cut::Halves };
    rasterizer.draw(assets, &geometry, PLANES, |scratch, _| {
        let (tile, planes) = (scratch.visible.tile, &mut scratch.planes[..PLANES]);
        let has_objects = !scratch.visible.is_empty;
        for (index, plane) in planes.iter_mut().enumerate() {
            if has_objects || index == 0 || (SENT..SOURCES).contains(&index) {
                plane.fill(0.0);
            }
        }
        dispatch!(level, simd => opaque_fragments(simd, assets, &scratch.visible, None, &mut scratch.queue, &mut |fragments| {
            shade(simd, assets, shadows, pass, fragments, &mut scratch.shading, planes);
        }));
        guide.store_rows(tile, &planes[..if has_objects { SENT } else { 1 }], |channel| layout.start(channel, 0));
        if has_objects {
            noisy.store_rows(tile, &planes[SOURCES..][..soft_sources], |source| layout.start(4 + source, 0));
        }
        if pass.radius > 0.0 {
            dispatch!(level, simd => add_ground(simd, assets, shadows, &pass.view, tile, planes));
            sender_depths.store(tile, &planes[0]);
            senders.store_pixels(tile, [&planes[SENT], &planes[SENT + 1], &planes[SENT + 2], &planes[0]]);
        }
    });
}
