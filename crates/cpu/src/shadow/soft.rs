//! How much of a lamp with a size a surface sees. [`rimlight_shading::penumbra`] describes the method.

use super::filter::Shadows;
use super::lookup::{Lookup, Receiver, behind_seam};
use super::site::{Site, read_apart, read_shared};
use rimlight_frame::{Pyramid, View};
use rimlight_shading::light::PackedLight;
use rimlight_shading::penumbra::*;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::Surface;

/// The coarsest level that has a share in a penumbra of this half-width, in texels.
#[inline(always)]
fn level_for(width: f32) -> u32 {
    ((width * (2.0 / KERNEL_RADIUS)) as i32).max(1).ilog2()
}

outlined! {
    /// Goes down from the first of `levels` to the second, in the `busy` lanes. Those in which nothing lower can matter
    /// are taken out of it.
    fn descend<S: Simd>(simd: S, site: &Site<S>, levels: [u32; 2], descent: &mut Descent<S>, busy: &mut Mask<S>) {
        let (zero, one, finest) = (splat(simd, 0.0), splat(simd, 1.0), site.pyramid.finest);
        let [mut level, last] = levels;
        while level >= last && busy.any_true() {
            let layout = &site.cells.levels[(level - finest) as usize];
            let radius = KERNEL_RADIUS * (1 << level) as f32;
            // Most levels can be passed over for the whole batch at once.
            let span = site.span(layout);
            if let Some(span) = span {
                let widest = (site.top_of(layout, span) - site.least_stored) * site.most_widening;
                if widest <= 0.0 {
                    *busy = Mask::splat(simd, false);
                    return;
                } else if widest <= radius * 0.5 && level > last {
                    level = level_for(widest).max(last).min(level - 1);
                    continue;
                }
            }
            let top = site.tops(layout) - site.lookup.stored;
            *busy &= top.simd_gt(0.0);
            let widest = (top * site.widening).only(*busy);
            let least = if level == finest { site.grazing() } else { zero };
            let is_read = *busy & (widest.simd_gt(radius * 0.5) | least.simd_gt(0.0));
            if !is_read.any_true() {
                level = level_for(widest.reduce_max()).max(last).min(level - 1);
                continue;
            }
            let (window, lowest) = match span {
                Some(span) => read_shared(simd, site, layout, radius, span),
                None => read_apart(simd, site, layout, radius),
            };
            // A pixel that is much longer than the kernel is left to the filter that follows its length.
            let most = site.lookup.footprint_length.smoothstep(radius * 8.0, radius * 4.0);
            let mut next = *descent;
            next.step(&window, least, if level == site.pyramid.coarsest { one } else { most });
            *descent = Descent {
                left: is_read.select(next.left, descent.left),
                shade: is_read.select(next.shade, descent.shade),
                low_shade: is_read.select(next.low_shade, descent.low_shade),
                last: is_read.select(next.last, descent.last),
            };
            let is_all_high = ((lowest - site.lookup.stored) * site.widening).simd_gt(radius);
            let is_settled = descent.left.simd_le(0.0) & is_all_high;
            *busy &= !(is_read & is_settled) & descent.is_lit();
            level -= 1;
        }
    }
}

/// Goes down to the last level, and gives what is left to the map's own texels.
#[inline(always)]
fn finish<S: Simd>(site: &Site<S>, from: u32, mut descent: Descent<S>, mut busy: Mask<S>) -> F<S> {
    let simd = descent.left.simd;
    descend(simd, site, [from, site.pyramid.finest], &mut descent, &mut busy);
    busy &= descent.left.simd_gt(0.0) | site.grazing().simd_gt(0.0);
    if busy.any_true() { seen_in_texels(simd, &site.lookup, &descent, &busy) } else { descent.seen() }
}

outlined! {
    fn seen_in_texels<S: Simd>(simd: S, lookup: &Lookup<S>, descent: &Descent<S>, busy: &Mask<S>) -> F<S> {
        let sharp = lookup.sharp();
        let seen = Descent { shade: descent.shade + (descent.left * (1.0 - sharp)).only(*busy), ..*descent }.seen();
        // A leak is the edge of a shadow.
        let is_edge = (*busy & seen.simd_gt(1e-4)).any_true() && sharp.simd_lt(1.0).any_true();
        if is_edge { seen.only(!(behind_seam(simd, lookup) & *busy)) } else { seen }
    }
}

/// The coarsest map has the widest penumbrae, and hands the narrow ones to the next.
#[inline(always)]
fn in_cascades<S: Simd>(shadows: &Shadows, light: &PackedLight, receiver: &Receiver<S>) -> F<S> {
    let simd = receiver.offset.simd();
    let (mut descent, mut sum, mut share) = (Descent::new(simd), splat(simd, 0.0), splat(simd, 1.0));
    for map in (light.first_shadow..light.first_shadow + light.shadow_count).rev() {
        let Some(site) = Site::new(shadows, light, map, receiver) else { continue };
        let Pyramid { finest, coarsest, .. } = site.pyramid;
        let handover = (site.lookup.side as u32).ilog2().saturating_sub(CASCADE_LEVELS).max(finest + 1);
        let mut busy = share.simd_gt(0.0) & descent.is_lit();
        descend(simd, &site, [coarsest, handover], &mut descent, &mut busy);
        let mut passed_on = splat(simd, 0.0);
        if map > light.first_shadow {
            let finer = &shadows.plan.shadows[map as usize - 1].view;
            let local = in_view(finer, &shadows.plan.view, receiver);
            let outward = local.x.abs().max(local.y.abs()) * (finer.focal.x / finer.size[0] as f32);
            passed_on = share * outward.smoothstep(CASCADE_HANDOVER[1], CASCADE_HANDOVER[0]);
        }
        let kept = share - passed_on;
        if kept.simd_gt(0.0).any_true() {
            sum += kept * finish(&site, coarsest.min(handover - 1), descent, busy & kept.simd_gt(0.0));
        }
        share = passed_on;
        if !share.simd_gt(0.0).any_true() {
            break;
        }
    }
    sum
}

#[inline(always)]
fn in_view<S: Simd>(map: &View, view: &View, receiver: &Receiver<S>) -> V3<S> {
    (receiver.offset + (view.eye - map.eye)).transform(&map.axes.transpose())
}

/// One map, or the faces of a cube, which overlap and are mixed where they meet.
#[inline(always)]
fn in_faces<S: Simd>(shadows: &Shadows, light: &PackedLight, receiver: &Receiver<S>) -> F<S> {
    let simd = receiver.offset.simd();
    let (mut shade, mut total) = (splat(simd, 0.0), splat(simd, 0.0));
    for map in light.first_shadow..light.first_shadow + light.shadow_count {
        let local = in_view(&shadows.plan.shadows[map as usize].view, &shadows.plan.view, receiver);
        let tangent = local.x.abs().max(local.y.abs()) / (-local.z).max(1e-20);
        let weight = match light.shadow_count {
            1 => splat(simd, 1.0).only(local.z.simd_lt(0.0)),
            _ => tangent.smoothstep(FACE_HANDOVER[1], FACE_HANDOVER[0]),
        };
        let busy = weight.simd_gt(0.0);
        if busy.any_true()
            && let Some(site) = Site::new(shadows, light, map, receiver)
        {
            shade += weight * (1.0 - finish(&site, site.pyramid.coarsest, Descent::new(simd), busy));
            total += weight;
        }
    }
    1.0 - shade / total.max(1e-20)
}

outlined! {
    pub fn seen_of_sized<S: Simd>(simd: S, shadows: &Shadows, light: &PackedLight, surface: &Surface<S>) -> F<S> {
        let receiver = Receiver::new(surface, light, shadows.plan.view.eye);
        if light.kind == PackedLight::KIND_SUN {
            in_cascades(shadows, light, &receiver)
        } else {
            in_faces(shadows, light, &receiver)
        }
    }
}
