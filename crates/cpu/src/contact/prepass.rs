//! Draws what the contact pass looks at.

use super::buffers::{Buffers, GUIDE_CHANNELS};
use super::pixels::pattern;
use crate::batch::Assets;
use crate::cut::Cut;
use crate::fragments::{Fragments, opaque_fragments};
use crate::pass::{Pass, Rasterizer};
use crate::shade::models::diffuse_light;
use crate::shadow::{Shadows, Taps};
use crate::tiles::{Bands, Plane};
use rimlight_environment::MAX_SOURCES;
use rimlight_frame::{ContactPass, Model};
use rimlight_simd::{dispatch, outlined, prelude::*};
use rimlight_surface::Fetches;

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
        fetches: &mut Fetches,
        planes: &mut [Plane<f32>],
    ) {
        let batch = &fragments.batch;
        let surface = batch.plain_surface(&assets.subject(batch.draw), &pass.view, fetches);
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

pub fn draw(rasterizer: &mut Rasterizer, assets: Assets, shadows: &Shadows, pass: &ContactPass, buffers: &mut Buffers) {
    let (level, size, layout) = (rasterizer.level(), pass.view.size, buffers.guide.layout());
    let soft_sources = buffers.soft_sources;
    let guide = Bands::new(&mut buffers.guide.values, size);
    let noisy = Bands::new(&mut buffers.noisy.values, size);
    let senders = Bands::new(buffers.senders.as_flattened_mut(), size);
    let geometry = Pass { view: &pass.view, samples: 1, solid: &pass.draws, layers: None, cut: Cut::Halves };
    rasterizer.draw(assets, &geometry, PLANES, |scratch, _| {
        let (tile, planes) = (scratch.visible.tile, &mut scratch.planes[..PLANES]);
        for (index, plane) in planes.iter_mut().enumerate() {
            plane.fill(if index < SOURCES { 0.0 } else { 1.0 });
        }
        dispatch!(level, simd => opaque_fragments(simd, &scratch.visible, None, &mut scratch.queue, &mut |fragments| {
            shade(simd, assets, shadows, pass, fragments, &mut scratch.shading.fetches, planes);
        }));
        guide.store_rows(tile, &planes[..SENT], |channel| layout.start(channel, 0));
        noisy.store_rows(tile, &planes[SOURCES..][..soft_sources], |source| layout.start(4 + source, 0));
        senders.store_pixels(tile, [&planes[0], &planes[SENT], &planes[SENT + 1], &planes[SENT + 2]]);
    });
}
