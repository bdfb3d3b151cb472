//! Lights a tile and adds up its pixels.
//!
//! Blended fragments go first, front to back, and leave how clear each sample still is. That is the weight of what
//! lies behind them, so no colour is ever kept for each sample.

use crate::background::add_background;
use crate::cut::Cut;
use crate::fragments::{Clearness, Fragments, Queue, blended_fragments, opaque_fragments};
use crate::geometry::Geometry;
use crate::lighting::{Lighting, shade};
use crate::pass::{Scratch, ShadingMemory};
use crate::raster::{Source, Visible, draw_depths};
use crate::sums::{Sums, add, if_uneven};
use crate::tiles::Plane;
use rimlight_shading::tone::BRIGHT;
use rimlight_simd::{outlined, prelude::*};

/// Premultiplied RGBA, and then the clearness of four samples.
pub const PICTURE_PLANES: usize = 8;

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
    /// Adds the opaque surfaces and the background.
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
        opaque_fragments(simd, lighting.assets, visible, clearness, queue, sink);
        add_background(simd, lighting, visible, memory, clearness, sums);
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
    if let Some(contact) = lighting.contact.filter(|_| !scratch.visible.is_empty) {
        contact.prefetch(&lighting.assets.plan.view, scratch.visible.tile);
    }
    let has_blended = add_layers(simd, lighting, scratch, blended);
    let Scratch { visible, queue, shading: memory, planes, bright, .. } = scratch;
    let (planes, clearness) = planes.split_at_mut(4);
    let sums = &mut Sums { planes, bright: (visible.samples > 1).then_some(bright) };
    add_solids(simd, lighting, visible, queue, memory, has_blended.then_some(&clearness[..visible.samples]), sums);
}
