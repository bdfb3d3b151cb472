//! How much of a lamp with a size a surface sees. [`rimlight_shading::penumbra`] describes the method.

use super::filter::Shadows;
use super::lookup::{Lookup, Receiver, behind_seam};
use super::pyramid::Cells;
use rimlight_frame::{Pyramid, PyramidLevel, View};
use rimlight_shading::light::PackedLight;
use rimlight_shading::penumbra::*;
use rimlight_simd::{gather_f32, gather4_f32, outlined, prelude::*};
use rimlight_surface::Surface;

/// A receiver in a pyramid. Normals are (right, down, toward the light), where the last runs along the receiver's ray.
struct Site<'a, S: Simd> {
    lookup: Lookup<'a, S>,
    pyramid: Pyramid,
    cells: &'a Cells,
    face: V3<S>,
    smooth: V3<S>,
    /// What a unit of stored depth is in texels of height, and in texels of a penumbra's half-width.
    texels_in_depth: F<S>,
    widening: F<S>,
}

impl<'a, S: Simd> Site<'a, S> {
    #[inline(always)]
    fn new(shadows: &Shadows<'a>, light: &PackedLight, map: u32, receiver: &Receiver<S>) -> Option<Self> {
        let (planned, depths) = (&shadows.plan.shadows[map as usize], shadows.depths[map as usize]);
        let (view, pyramid) = (&planned.view, planned.pyramid?);
        let lookup = Lookup::new(view, depths, &shadows.plan.view, receiver);
        let simd = lookup.stored.simd;
        let (mut face, mut smooth) = (lookup.face * glam::Vec3::new(1.0, -1.0, 1.0), lookup.smooth);
        let (texels_in_depth, widening);
        if view.perspective {
            let right = (lookup.x - view.center.x) * (1.0 / view.focal.x);
            let down = (lookup.y - view.center.y) * (1.0 / view.focal.x);
            face.z -= face.x.mul_add(right, face.y * down);
            smooth.z -= smooth.x.mul_add(right, smooth.y * down);
            texels_in_depth = view.focal.x / lookup.stored;
            widening = apparent_size(light, view, &pyramid, right, down) * (view.focal.x / view.near);
        } else {
            let sine = light.half_size.x;
            let tangent = sine / (1.0 - sine * sine).max(0.1).sqrt();
            texels_in_depth = splat(simd, lookup.height_scale);
            widening = texels_in_depth * (tangent * DISC_AS_SQUARE);
        }
        // A triangle that turns from the light before its normals do must still find what is over it.
        face.z = face.z.max(smooth.z.min(0.1));
        let widening = widening.max(texels_in_depth * 1e-6);
        Some(Self { lookup, pyramid, cells: &depths.pyramid, face, smooth, texels_in_depth, widening })
    }

    /// 1 where the surface faces away from the lamp's middle, and the map's own filter cannot tell what light passes it.
    #[inline(always)]
    fn grazing(&self) -> F<S> {
        self.face.z.smoothstep(0.1, 0.03)
    }

    /// The first of the four by four cells around the receiver, and how far that is past the second's middle.
    #[inline(always)]
    fn window_at(&self, level: &PyramidLevel) -> (I<S>, [F<S>; 2]) {
        let (mut start, mut parts) = ([self.lookup.x, self.lookup.y], [self.lookup.x; 2]);
        for axis in 0..2 {
            let place = start[axis].mul_add(1.0 / (1 << level.powers[axis]) as f32, PYRAMID_BORDER as f32 - 1.5);
            parts[axis] = place - place.floor();
            start[axis] = place.floor().max(0.0).min((level.size[axis] - 4) as f32);
        }
        (start[1].mul_add(level.size[0] as f32, start[0]).to_i32() + level.first as i32, parts)
    }
}

/// Half the lamp's side in metres, as a point of a map sees it, if it were a square and the cells were too.
#[inline(always)]
fn apparent_size<S: Simd>(light: &PackedLight, view: &View, pyramid: &Pyramid, right: F<S>, down: F<S>) -> F<S> {
    if light.shape != PackedLight::SHAPE_RECT {
        let slant = right.mul_add(right, splat(right.simd, 1.0)) * down.mul_add(down, splat(right.simd, 1.0));
        return slant.sqrt().sqrt() * (light.half_size.x * DISC_AS_SQUARE);
    }
    let to_map = view.axes.transpose();
    let wide = to_map * light.across * light.half_size.x;
    let high = to_map * light.axis.cross(light.across) * light.half_size.y;
    let across = right.mul_add(wide.z, wide.x).square() + right.mul_add(high.z, high.x).square();
    let upright = down.mul_add(-wide.z, wide.y).square() + down.mul_add(-high.z, high.y).square();
    let across = across.sqrt() * (1 << pyramid.lag[0]) as f32;
    let upright = upright.sqrt() * (1 << pyramid.lag[1]) as f32;
    (across * upright).sqrt().max(across.max(upright) * 0.35)
}

outlined! {
    /// `radius` is that of the level's kernel, in texels. With the window comes whether all in it is too high to
    /// suit a finer level.
    fn read_window<S: Simd>(simd: S, site: &Site<S>, level: &PyramidLevel, radius: f32) -> (Window<S>, Mask<S>) {
        let (first, parts) = site.window_at(level);
        let size = [(1 << level.powers[0]) as f32, (1 << level.powers[1]) as f32];
        // A layer blocks fully once it is a quarter of a cell over the receiver and over all of its plane in the cell.
        let sharpness = 4.0 / size[0].min(size[1]);
        let rise = site.texels_in_depth * sharpness;
        let to_height = site.widening / (rise * radius);
        let tilts = [site.face.x * (size[0] * sharpness), site.face.y * (size[1] * sharpness)];
        let margin = (tilts[0].abs() + tilts[1].abs()) * 0.5;
        let plane = -tilts[0].mul_add(parts[0] + 1.0, tilts[1].mul_add(parts[1] + 1.0, margin));
        // The part of the lamp that is higher over the surface gives it more light.
        let spread = to_height * sharpness;
        let leans = [site.smooth.x * spread * size[0], site.smooth.y * spread * size[1]];
        let cosine = site.smooth.z - leans[0].mul_add(parts[0] + 1.0, leans[1] * (parts[1] + 1.0));

        let (columns, rows, zero) = (cell_weights(parts[0]), cell_weights(parts[1]), splat(simd, 0.0));
        let mut window = Window { known: zero, blocked: zero, heights: zero, suited: zero };
        let mut lowest = U::splat(simd, u32::MAX);
        let is_shared = first.simd_eq(first[0]).all_true();
        for row in 0..4 {
            let (plane, cosine) = (tilts[1].mul_add(row as f32, plane), leans[1].mul_add(row as f32, cosine));
            for column in 0..4 {
                let weight = rows[row] * columns[column] * leans[0].mul_add(column as f32, cosine).max(0.0);
                window.known += weight;
                let apart = (row * level.size[0] as usize + column) as i32;
                let cell = if is_shared {
                    let cell = site.cells.cells[(first[0] + apart) as usize];
                    [splat(simd, cell[0]), splat(simd, cell[1]), splat(simd, cell[2]), splat(simd, cell[3])]
                } else {
                    gather4_f32(site.cells.cells.as_flattened(), (first + apart) << 2)
                };
                // An empty layer has a depth of 0, which wraps round.
                lowest = lowest.min(cell[0].bitcast::<U<S>>() - 1).min(cell[1].bitcast::<U<S>>() - 1);
                for layer in 0..2 {
                    let over = (cell[layer] - site.lookup.stored) * rise;
                    if !over.simd_gt(0.0).any_true() {
                        break;
                    }
                    let over_plane = over.mul_add(site.face.z, tilts[0].mul_add(column as f32, plane));
                    window.add(weight * cell[2 + layer], over * to_height, over.min(over_plane).saturate());
                }
            }
        }
        let lowest = F::from_bits(lowest.min(1_f32.to_bits()));
        (window, ((lowest - site.lookup.stored) * site.widening).simd_gt(radius))
    }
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
            let top = gather_f32(&site.cells.tops, site.window_at(layout).0) - site.lookup.stored;
            *busy &= top.simd_gt(0.0);
            let widest = (top * site.widening).only(*busy);
            let least = if level == finest { site.grazing() } else { zero };
            let is_read = *busy & (widest.simd_gt(radius * 0.5) | least.simd_gt(0.0));
            if !is_read.any_true() {
                let needed = ((widest.reduce_max() * (2.0 / KERNEL_RADIUS)) as u32).max(1).ilog2();
                level = needed.max(last).min(level - 1);
                continue;
            }
            let (window, is_all_high) = read_window(simd, site, layout, radius);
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
            let is_settled = descent.left.simd_le(0.0) & is_all_high;
            *busy &= !(is_read & is_settled) & descent.seen().simd_gt(0.0);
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
        let mut busy = share.simd_gt(0.0) & descent.seen().simd_gt(0.0);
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
