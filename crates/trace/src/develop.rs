//! From the film's sums to premultiplied light.

use crate::denoise::{Estimate, Pyramid};
use crate::film::Film;
use crate::rows::Layout;
use crate::tally::{Channel, word};
use rayon::prelude::*;
use rimlight_frame::{Plan, Radiance};
use rimlight_scene::Background;
use rimlight_shading::ground::inside_border;
use rimlight_simd::fearless_simd::f32x4;
use rimlight_simd::{SimdLevel, dispatch, outlined, prelude::*};

/// Without a pyramid, the noise stays.
pub fn develop(level: SimdLevel, plan: &Plan, film: &Film, pyramid: Option<&mut Pyramid>, radiance: &mut Radiance) {
    let (row_len, picture) = (4 * film.planes.layout.width, &mut radiance.light);
    picture.resize(row_len * film.rows.height, 0.0);
    match pyramid {
        Some(pyramid) => pyramid.denoise(level, (film, plan.exposure), picture, |y, estimates, out| {
            dispatch!(level, simd => develop_row(simd, plan, film, y, Some(estimates), out));
        }),
        None => picture.par_chunks_mut(row_len).enumerate().for_each(|(y, out)| {
            dispatch!(level, simd => develop_row(simd, plan, film, y, None, out));
        }),
    }
    radiance.bright.resize(picture.len(), 0.0);
    radiance
        .bright
        .par_chunks_mut(row_len)
        .enumerate()
        .for_each(|(y, out)| dispatch!(level, simd => bright_row(simd, film, y, out)));
}

outlined! {
    fn bright_row<S: Simd>(simd: S, film: &Film, y: usize, out: &mut [f32]) {
        let (planes, row) = (&film.planes, film.rows.row(y));
        for (x, out) in planes.layout.batches().zip(out.chunks_mut(4 * LANES)) {
            let per_path = 1.0 / planes.load(simd, row, word::COUNTS, x).max(1.0);
            let light = planes.load3(simd, row, word::of(Channel::Bright), x) * per_path;
            store_pixels(simd, light, planes.load(simd, row, word::of(Channel::BrightShare), x) * per_path, out);
        }
    }
}

outlined! {
    fn develop_row<S: Simd>(simd: S, plan: &Plan, film: &Film, y: usize, estimates: Option<(Layout, &[f32])>, out: &mut [f32]) {
        let (planes, row) = (&film.planes, film.rows.row(y));
        for (x, out) in planes.layout.batches().zip(out.chunks_mut(4 * LANES)) {
            let count = planes.load(simd, row, word::COUNTS, x);
            let per_path = (1.0 / count).only(count.simd_gt(0.0));
            let sharp = planes.load3(simd, row, word::of(Channel::Sharp), x) * per_path;
            let clear = planes.load(simd, row, word::of(Channel::Clear), x) * per_path;
            let (mut color, mut shadow) = (sharp, splat(simd, 0.0));
            for (number, &channel) in planes.noisy.iter().enumerate() {
                let light = finite(per_path, match estimates {
                    Some((layout, estimates)) => {
                        planes.color(simd, row, channel, channel.guide(), x) * Estimate::load(simd, layout, estimates, 0, number, x).ratio
                    }
                    None => planes.color(simd, row, channel, word::of(channel), x),
                });
                match channel.colors() {
                    1 => shadow += light.x,
                    _ => color += light.max(0.0) * (1.0 / plan.exposure),
                }
            }
            shadow = shadow.saturate();
            if plan.ground.as_ref().is_some_and(|ground| ground.keeps_inside) {
                let column = (lane_numbers(simd) + x as i32).to_float::<F<S>>() + 0.5;
                shadow = inside_border(shadow, [column, splat(simd, y as f32 + 0.5)], plan.view.extent());
            }
            // The shadow is a black layer over the background, which is either in the picture or still to go behind it.
            if plan.background == Background::Environment {
                color = color - sharp * shadow;
            }
            let alpha = (1.0 - (clear - shadow).max(0.0)).saturate().only(count.simd_gt(0.0));
            store_pixels(simd, color.max(0.0), alpha, out);
        }
    }
}

#[inline(always)]
fn finite<S: Simd>(per_path: F<S>, sum: V3<S>) -> V3<S> {
    (sum * per_path).only(sum.luminance().abs().simd_lt(1e30))
}

#[inline(always)]
fn store_pixels<S: Simd>(simd: S, color: V3<S>, alpha: F<S>, out: &mut [f32]) {
    let mut pixels = [0.0; 4 * LANES];
    for (quarter, pixels) in pixels.chunks_mut(LANES).enumerate() {
        let mut parts = [f32x4::splat(simd, 0.0); 4];
        for (part, channel) in parts.iter_mut().zip([color.x, color.y, color.z, alpha]) {
            *part = f32x4::from_slice(simd, &channel.as_slice()[4 * quarter..][..4]);
        }
        f32x4::store_four_interleaved(parts, pixels);
    }
    out.copy_from_slice(&pixels[..out.len()]);
}
