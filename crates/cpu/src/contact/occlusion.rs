//! Looks along the picture from each pixel for what hides its sky, and for the light that this sends back.

use super::buffers::Buffers;
use super::pixels::{pattern, pixel_size, unproject};
use rayon::prelude::*;
use rimlight_frame::ContactPass;
use rimlight_shading::contact::{LEAST_ELEVATION, SECTORS, SLICES, STEPS, THICKNESS, slice, slice_share};
use rimlight_simd::{SimdLevel, dispatch, gather4_f32, outlined, prelude::*};

/// Sixteen pixels, in view space.
struct Receivers<S: Simd> {
    x: F<S>,
    y: F<S>,
    depth: F<S>,
    face: V3<S>,
    smooth: V3<S>,
}

/// The sectors under `share` of a slice.
#[inline(always)]
fn sectors<S: Simd>(share: F<S>, dither: F<S>) -> U<S> {
    (U::splat(share.simd, 1) << share.mul_add(SECTORS, dither).to_i32().cast_unsigned()) - 1
}

outlined! {
    /// Occlusion and bounce.
    fn search<S: Simd>(simd: S, pass: &ContactPass, senders: &[[f32; 4]], from: &Receivers<S>) -> (F<S>, V3<S>) {
        let (view, zero, extent) = (&pass.view, splat(simd, 0.0), pass.view.extent());
        let point = unproject(view, from.x, from.y, from.depth);
        let to_eye = if view.perspective { -point.normalize() } else { V3::splat(simd, glam::Vec3::Z) };
        let pixel = pixel_size(view, from.depth);
        let search_pixels = (pass.radius / pixel).min(pass.widest_search);
        let inverse_radius = 1.0 / (search_pixels * pixel);
        let order = pattern(from.x, from.y);
        let open_sky = from.smooth.along(pass.gradient).mul_add(2.0 / 3.0, 1.0).max(0.1);

        let (mut blocked, mut bounce) = (zero, V3::zero(simd));
        for index in 0..SLICES {
            let turns = (order + (0.5 + 16.0 * index as f32)) * (1.0 / (16 * SLICES) as f32);
            let (cos, sin) = (turns.cos_turns(), (turns - 0.25).cos_turns());
            let way = V3::new(cos, -sin, zero);
            let side = to_eye.scale_add(-way.dot(to_eye), way).normalize();
            let slice = slice(from.smooth.dot(side), from.smooth.dot(to_eye));
            let jitter = order.mul_add(7.0 / 16.0, 0.03 + index as f32 / SLICES as f32);
            let jitter = jitter - jitter.floor();
            let mut hidden = U::splat(simd, 0);
            for step in 0..STEPS {
                let distance = ((jitter + step as f32) * (1.0 / STEPS as f32)).square().mul_add(search_pixels, 1.0);
                let (x, y) = (cos.mul_add(distance, from.x).floor(), sin.mul_add(distance, from.y).floor());
                let inside = x.min(y).simd_ge(0.0) & x.simd_lt(extent.x) & y.simd_lt(extent.y);
                let [depth, red, green, blue] =
                    gather4_f32(senders.as_flattened(), y.mul_add(extent.x, x).to_i32() << 2);
                let offset = unproject(view, x + 0.5, y + 0.5, depth) - point;
                let length = offset.length();
                let rises = offset.dot(from.face).min(offset.dot(from.smooth)).simd_gt(length * LEAST_ELEVATION);
                let nearness = (length * inverse_radius).mul_add(-2.0, 3.0).saturate();
                let counts = inside & depth.simd_gt(0.0) & rises & nearness.simd_gt(0.0);
                if !counts.any_true() {
                    continue;
                }
                let (aside, toward) = (offset.dot(side).max(length * 1e-3), offset.dot(to_eye));
                let front = slice_share(&slice, aside, toward);
                let back = slice_share(&slice, aside, aside.mul_add(-THICKNESS, toward));
                let covered = counts.select(sectors(back, jitter) & !sectors(front, jitter), U::splat(simd, 0));
                let fresh: F<S> = (covered & !hidden).count_ones().cast_signed().to_float();
                hidden |= covered;
                let share = counts.select(fresh * nearness * slice.weight, zero);
                // A brighter part of the sky is a greater loss.
                let sky = (offset.along(pass.gradient) / length.max(1e-30) + 1.0).max(0.1);
                blocked = share.mul_add(sky, blocked);
                bounce = V3::new(red, green, blue).scale_add(share, bounce);
            }
        }
        let scale = 2.0 / (SECTORS * SLICES as f32);
        ((blocked * scale / open_sky).min(1.5), bounce * scale)
    }
}

pub fn find(level: SimdLevel, pass: &ContactPass, buffers: &mut Buffers) {
    let (guide, senders, layout) = (&buffers.guide, &buffers.senders, buffers.guide.layout());
    let row_len = buffers.noisy.row_len();
    buffers.noisy.values.par_chunks_mut(row_len).with_max_len(4).enumerate().for_each(|(y, out)| {
        let row = guide.row(y);
        dispatch!(level, simd => for x in (0..pass.view.size[0] as usize).step_by(LANES) {
            let depth = layout.load(simd, row, 0, x, 0);
            let (mut occlusion, mut bounce) = (splat(simd, 0.0), V3::zero(simd));
            if pass.radius > 0.0 && depth.simd_gt(0.0).any_true() {
                let receivers = Receivers {
                    x: lane_numbers(simd).to_float::<F<_>>() + (x as f32 + 0.5),
                    y: splat(simd, y as f32 + 0.5),
                    depth,
                    face: layout.load3(simd, row, 1, x, 0),
                    smooth: layout.load3(simd, row, 4, x, 0),
                };
                (occlusion, bounce) = search(simd, pass, senders, &receivers);
            }
            for (channel, value) in [occlusion, bounce.x, bounce.y, bounce.z].into_iter().enumerate() {
                layout.store(out, channel, x, depth.simd_gt(0.0).select(value, splat(simd, 0.0)));
            }
        });
    });
}
