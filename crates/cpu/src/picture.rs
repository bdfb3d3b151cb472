//! Lights a tile and adds up its pixels.
//!
//! Blended fragments go first, front to back, and leave how clear each sample still is. That is the weight of what
//! lies behind them, so no colour is ever kept for each sample.

use crate::batch::pixel_ray;
use crate::bits::set_bits;
use crate::bright::{ALL_SAMPLES, BrightSamples};
use crate::cut::Cut;
use crate::fragments::{Clearness, Fragments, Queue, blended_fragments, opaque_fragments, sample_weight};
use crate::geometry::Geometry;
use crate::lighting::{Lighting, shade};
use crate::pass::{Scratch, ShadingMemory};
use crate::raster::{NOTHING, Source, Visible, draw_depths};
use crate::shade::sample_cube;
use crate::tiles::{BLOCKS, BLOCKS_ACROSS, Plane};
use rimlight_frame::{Plan, View};
use rimlight_scene::Background;
use rimlight_shading::tone::BRIGHT;
use rimlight_simd::{outlined, prelude::*};

/// Premultiplied RGBA, and then the clearness of four samples.
pub const PICTURE_PLANES: usize = 8;

#[inline(always)]
fn add<S: Simd>(sums: &mut [Plane<f32>], block: usize, values: [F<S>; 4], weight: F<S>) {
    for (plane, value) in sums[..4].iter_mut().zip(values) {
        plane.store(block, value.mul_add(weight, plane.load(weight.simd, block)));
    }
}

/// What the fragments of a tile are added to.
pub struct Sums<'a> {
    /// Premultiplied RGBA.
    pub planes: &'a mut [Plane<f32>],
    /// `None` with one sample in a pixel.
    pub bright: Option<&'a mut BrightSamples>,
}

impl Sums<'_> {
    /// Notes the `lanes` that are bright in only some of their pixel's samples.
    #[inline(always)]
    fn note_bright<S: Simd>(&mut self, lanes: u64, place: I<S>, samples: I<S>, exposed: V3<S>, clearness: Clearness) {
        let Some(bright) = &mut self.bright else { return };
        let is_bright = exposed.max_element().simd_gt(BRIGHT);
        if !is_bright.any_true() {
            return;
        }
        let is_even = samples.simd_eq(ALL_SAMPLES) & Mask::splat(place.simd, clearness.is_none());
        for lane in set_bits((is_bright & !is_even).to_bitmask() & lanes) {
            bright.note(place[lane] as usize, samples[lane], exposed.lane(lane), clearness);
        }
    }
}

/// `clearness`, unless it is the same in all samples of each pixel of a block.
#[inline(always)]
fn if_uneven<S: Simd>(simd: S, clearness: Clearness, block: usize) -> Clearness {
    let (first, others) = clearness?.split_first()?;
    for other in others {
        if other.load(simd, block).simd_ne(first.load(simd, block)).any_true() {
            return clearness;
        }
    }
    None
}

outlined! {
    fn add_opaque<S: Simd>(
        simd: S,
        lighting: &Lighting,
        memory: &mut ShadingMemory,
        fragments: &Fragments<S>,
        clearness: Clearness,
        sums: &mut Sums,
    ) {
        let lit = shade(simd, lighting, memory, &fragments.batch).light;
        let (values, exposed) =
            ([lit.color.x, lit.color.y, lit.color.z, lit.alpha], lit.color * lighting.assets.plan.exposure);
        let uneven = match fragments.block {
            Some(block) => if_uneven(simd, clearness, block),
            None => clearness,
        };
        if fragments.block.is_none() || uneven.is_some() {
            sums.note_bright(fragments.lanes(), fragments.place, fragments.samples, exposed, uneven);
        }
        if let Some(block) = fragments.block {
            return add(sums.planes, block, values, fragments.weight);
        }
        for (plane, value) in sums.planes[..4].iter_mut().zip(values) {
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
        sums: &mut Sums,
        clearness: &mut [Plane<f32>],
    ) {
        let lit = shade(simd, lighting, memory, &fragments.batch).light;
        let (values, exposed) =
            ([lit.color.x, lit.color.y, lit.color.z, lit.alpha], lit.color * lighting.assets.plan.exposure);
        let share = 1.0 / clearness.len() as f32;
        if let Some(block) = fragments.block {
            let uneven = if_uneven(simd, Some(clearness), block);
            sums.note_bright(fragments.lanes(), fragments.place, fragments.samples, exposed, uneven);
            let mut weight = splat(simd, 0.0);
            for plane in clearness {
                weight += plane.load(simd, block);
                plane.store(block, plane.load(simd, block) * (1.0 - lit.alpha));
            }
            return add(sums.planes, block, values, weight * share);
        }
        // One by one, since two lanes may hold the same pixel.
        let bright_lanes = exposed.max_element().simd_gt(BRIGHT).to_bitmask();
        for lane in 0..fragments.count.min(LANES) {
            let (place, mut weight) = (fragments.place[lane] as usize, 0.0);
            if let Some(bright) = sums.bright.as_mut().filter(|_| bright_lanes >> lane & 1 == 1) {
                bright.note(place, fragments.samples[lane], exposed.lane(lane), Some(clearness));
            }
            for (sample, plane) in clearness.iter_mut().enumerate() {
                if fragments.samples[lane] >> sample & 1 == 1 {
                    weight += *plane.at(place);
                    *plane.at(place) *= 1.0 - values[3][lane];
                }
            }
            for (plane, value) in sums.planes.iter_mut().zip(&values) {
                *plane.at(place) += value[lane] * weight * share;
            }
        }
    }
}

outlined! {
    fn note_bright_sky<S: Simd>(
        simd: S,
        visible: &Visible,
        block: usize,
        exposed: &V3<S>,
        clearness: Clearness,
        sums: &mut Sums,
    ) {
        let none = I::splat(simd, 0);
        let mut samples = none;
        for sample in 0..visible.samples {
            samples |= visible.ids(simd, sample, block).simd_eq(NOTHING).select(none + (1 << sample), none);
        }
        let (lanes, place) = (samples.simd_gt(0).to_bitmask(), lane_numbers(simd) + (block * LANES) as i32);
        sums.note_bright(lanes, place, samples, *exposed, if_uneven(simd, clearness, block));
    }
}

outlined! {
    fn add_sky<S: Simd>(simd: S, plan: &Plan, visible: &Visible, clearness: Clearness, sums: &mut Sums) {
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
                    add(sums.planes, row + column, [sky.x, sky.y, sky.z, zero + 1.0], weights[column]);
                    if weights[column].simd_lt(1.0).any_true() {
                        note_bright_sky(simd, visible, row + column, &(sky * plan.exposure), clearness, sums);
                    }
                }
            }
        }
    }
}

outlined! {
    /// Adds the opaque surfaces and the sky.
    pub fn add_solids<S: Simd>(
        simd: S,
        lighting: &Lighting,
        visible: &Visible,
        queue: &mut Queue,
        memory: &mut ShadingMemory,
        clearness: Clearness,
        sums: &mut Sums,
    ) {
        let sink = &mut |fragments: &Fragments<S>| add_opaque(simd, lighting, memory, fragments, clearness, sums);
        opaque_fragments(simd, visible, clearness, queue, sink);
        if lighting.assets.plan.background == Background::Environment {
            add_sky(simd, lighting.assets.plan, visible, clearness, sums);
        }
    }
}

outlined! {
    /// Starts a tile with what is blended. If there is any, the planes after the first four are left with how clear
    /// each sample still is.
    pub fn add_layers<S: Simd>(simd: S, lighting: &Lighting, scratch: &mut Scratch, blended: &Geometry) -> bool {
        let Scratch { visible, queue, shading: memory, planes, bright, .. } = scratch;
        let (planes, clearness) = planes.split_at_mut(4);
        let (tile, clearness) = (visible.tile, &mut clearness[..visible.samples]);
        for plane in &mut *planes {
            plane.fill(0.0);
        }
        bright.clear();
        if !blended.touches(tile.index) {
            return false;
        }
        for plane in &mut *clearness {
            plane.fill(1.0);
        }
        let assets = lighting.assets;
        let source = Source { assets, view: &assets.plan.view, geometry: blended, cut: Cut::SolidParts };
        match visible.samples {
            1 => draw_depths::<S, 1>(simd, &source, tile, visible.depths_mut(), &mut memory.fetches),
            _ => draw_depths::<S, 4>(simd, &source, tile, visible.depths_mut(), &mut memory.fetches),
        }
        let sums = &mut Sums { planes, bright: (visible.samples > 1).then_some(bright) };
        let sink = &mut |fragments: &Fragments<S>| add_blended(simd, lighting, memory, fragments, sums, clearness);
        match visible.samples {
            1 => blended_fragments::<S, 1>(simd, blended, visible, None, queue, sink),
            _ => blended_fragments::<S, 4>(simd, blended, visible, None, queue, sink),
        }
        true
    }
}

/// Leaves premultiplied light, before exposure, in the first four planes.
#[inline(always)]
pub fn light_tile<S: Simd>(simd: S, lighting: &Lighting, scratch: &mut Scratch, blended: &Geometry) {
    let has_blended = add_layers(simd, lighting, scratch, blended);
    let Scratch { visible, queue, shading: memory, planes, bright, .. } = scratch;
    let (planes, clearness) = planes.split_at_mut(4);
    let sums = &mut Sums { planes, bright: (visible.samples > 1).then_some(bright) };
    add_solids(simd, lighting, visible, queue, memory, has_blended.then_some(&clearness[..visible.samples]), sums);
}
