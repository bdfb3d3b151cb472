//! Lights a tile and adds up its pixels.
//!
//! Blended fragments go first, front to back, and leave how clear each sample still is. That is the weight of what
//! lies behind them, so no colour is ever kept for each sample.

use crate::batch::pixel_ray;
use crate::fragments::{Fragments, blended_fragments, opaque_fragments, sample_weight};
use crate::geometry::Geometry;
use crate::lighting::{Lighting, shade};
use crate::pass::{Scratch, ShadingMemory};
use crate::raster::{NOTHING, Visible};
use crate::shade::sample_cube;
use crate::tiles::{BLOCKS, BLOCKS_ACROSS, Plane};
use rimlight_frame::{Plan, View};
use rimlight_scene::Background;
use rimlight_simd::{outlined, prelude::*};

/// Premultiplied RGBA, and then the clearness of four samples.
pub const PICTURE_PLANES: usize = 8;

#[inline(always)]
fn add<S: Simd>(sums: &mut [Plane<f32>], block: usize, values: [F<S>; 4], weight: F<S>) {
    for (plane, value) in sums[..4].iter_mut().zip(values) {
        plane.store(block, value.mul_add(weight, plane.load(weight.simd, block)));
    }
}

outlined! {
    fn add_opaque<S: Simd>(simd: S, lighting: &Lighting, memory: &mut ShadingMemory, fragments: &Fragments<S>, sums: &mut [Plane<f32>]) {
        let lit = shade(simd, lighting, memory, &fragments.batch);
        let values = [lit.color.x, lit.color.y, lit.color.z, lit.alpha];
        if let Some(block) = fragments.block {
            return add(sums, block, values, fragments.weight);
        }
        for (plane, value) in sums[..4].iter_mut().zip(values) {
            let weighted = value * fragments.weight;
            for (&place, value) in fragments.place.as_slice().iter().zip(weighted.as_slice()).take(fragments.count) {
                *plane.at(place as usize) += value;
            }
        }
    }
}

outlined! {
    fn add_blended<S: Simd>(
        simd: S,
        lighting: &Lighting,
        memory: &mut ShadingMemory,
        fragments: &Fragments<S>,
        sums: &mut [Plane<f32>],
        clearness: &mut [Plane<f32>],
    ) {
        let lit = shade(simd, lighting, memory, &fragments.batch);
        let (values, share) = ([lit.color.x, lit.color.y, lit.color.z, lit.alpha], 1.0 / clearness.len() as f32);
        if let Some(block) = fragments.block {
            let mut weight = splat(simd, 0.0);
            for plane in clearness {
                weight += plane.load(simd, block);
                plane.store(block, plane.load(simd, block) * (1.0 - lit.alpha));
            }
            return add(sums, block, values, weight * share);
        }
        // One by one, since two lanes may hold the same pixel.
        for lane in 0..fragments.count.min(LANES) {
            let (place, mut weight) = (fragments.place[lane] as usize, 0.0);
            for (sample, plane) in clearness.iter_mut().enumerate() {
                if fragments.samples[lane] >> sample & 1 == 1 {
                    weight += *plane.at(place);
                    *plane.at(place) *= 1.0 - values[3][lane];
                }
            }
            for (plane, value) in sums.iter_mut().zip(&values) {
                *plane.at(place) += value[lane] * weight * share;
            }
        }
    }
}

outlined! {
    fn add_sky<S: Simd>(simd: S, plan: &Plan, visible: &Visible, clearness: Option<&[Plane<f32>]>, sums: &mut [Plane<f32>]) {
        let Some(environment) = &plan.environment else { return };
        let view = View { axes: environment.env_from_world * plan.view.axes, ..plan.view.of_sky() };
        let (map, level) = environment.skybox(1.0 / view.focal.y);
        // Rays first and texels after: two short loops overlap their blocks, where one long one would wait on each.
        for row in (0..BLOCKS).step_by(BLOCKS_ACROSS) {
            let zero = splat(simd, 0.0);
            let mut weights = [if visible.is_empty && clearness.is_none() { zero + 1.0 } else { zero }; BLOCKS_ACROSS];
            if !visible.is_empty || clearness.is_some() {
                let mut total = zero;
                for (weight, block) in weights.iter_mut().zip(row..) {
                    for sample in 0..visible.samples {
                        let share = sample_weight(simd, clearness, visible.samples, sample, block);
                        *weight += visible.ids(simd, sample, block).simd_eq(NOTHING).select(share, zero);
                    }
                    total += *weight;
                }
                if !total.simd_gt(0.0).any_true() {
                    continue;
                }
            }
            let (x, y) = visible.tile.block_centers(simd, row);
            let mut quads = [map.locate(pixel_ray(&view, x, y), level as usize); BLOCKS_ACROSS];
            for column in 1..BLOCKS_ACROSS {
                quads[column] = map.locate(pixel_ray(&view, x + (4 * column) as f32, y), level as usize);
            }
            for quad in quads.iter().step_by(3) {
                map.prefetch_close(quad);
            }
            for column in 0..BLOCKS_ACROSS {
                if weights[column].simd_gt(0.0).any_true() {
                    let sky = if level.fract() == 0.0 {
                        map.fetch_close(&quads[column])
                    } else {
                        sample_cube(simd, map, &pixel_ray(&view, x + (4 * column) as f32, y), &splat(simd, level))
                    } * environment.sky_intensity;
                    add(sums, row + column, [sky.x, sky.y, sky.z, zero + 1.0], weights[column]);
                }
            }
        }
    }
}

outlined! {
    /// Leaves premultiplied light, before exposure, in the first four planes.
    pub fn light_tile<S: Simd>(simd: S, lighting: &Lighting, scratch: &mut Scratch, blended: &Geometry) {
        let Scratch { visible, queue, shading: memory, planes, .. } = scratch;
        let (sums, clearness) = planes.split_at_mut(4);
        let clearness = &mut clearness[..visible.samples];
        for plane in &mut *sums {
            plane.fill(0.0);
        }
        let has_blended = blended.touches(visible.tile.index);
        if has_blended {
            for plane in &mut *clearness {
                plane.fill(1.0);
            }
            let sink = &mut |fragments: &Fragments<S>| add_blended(simd, lighting, memory, fragments, sums, clearness);
            match visible.samples {
                1 => blended_fragments::<S, 1>(simd, blended, visible, queue, sink),
                _ => blended_fragments::<S, 4>(simd, blended, visible, queue, sink),
            }
        }
        let clearness = has_blended.then_some(&*clearness);
        opaque_fragments(simd, visible, clearness, queue, &mut |fragments| add_opaque(simd, lighting, memory, fragments, sums));
        if lighting.assets.plan.background == Background::Environment {
            add_sky(simd, lighting.assets.plan, visible, clearness, sums);
        }
    }
}
