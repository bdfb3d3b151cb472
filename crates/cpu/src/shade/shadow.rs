//! Filters shadow maps.
//!
//! No bias needs tuning: a point is lifted a texel off its triangle, and a tap blocks it only if it is both nearer to
//! the light and above the triangle's plane.

use super::{Context, Surface};
use crate::shadow_maps::{CELL, Depths};
use glam::Vec3;
use rimlight_frame::View;
use rimlight_shading::light::PackedLight;
use rimlight_simd::{gather_f32, gather2, gather4_f32, outlined, prelude::*};

/// The least cosine between a receiver and the light that its plane is followed for.
const STEEPEST: f32 = 0.08;
/// The golden angle's cosine and sine.
const TURN: [f32; 2] = [-0.737_368_9, 0.675_490_3];

/// How the shadow of a source with a size is sampled.
#[derive(Clone, Copy)]
pub enum Taps<S: Simd> {
    /// As if it had none.
    Hard,
    /// Enough for a pixel by itself.
    Full,
    /// One sixteenth of a pattern, chosen by a number in 0..16, for a blur to add up.
    Interleaved(F<S>),
}

/// A receiver in a map.
#[derive(Clone, Copy)]
struct Lookup<'a, S: Simd> {
    depths: &'a Depths,
    side: f32,
    x: F<S>,
    y: F<S>,
    /// Its stored depth, with half a texel of bias.
    stored: F<S>,
    /// What its plane's stored depth gains in a texel right, and in a texel down.
    slope: [F<S>; 2],
    /// Texels of height in a unit of stored depth, in a sun's map.
    height_scale: f32,
    /// Its interpolated normal as (right, down, toward the light).
    smooth: V3<S>,
}

impl<'a, S: Simd> Lookup<'a, S> {
    #[inline(always)]
    fn new(map: &View, depths: &'a Depths, eye: Vec3, surface: &Surface<S>) -> Self {
        let (to_map, focal) = (map.axes.transpose(), map.focal.x);
        let (local, face) = ((surface.offset + (eye - map.eye)).transform(&to_map), surface.face.transform(&to_map));
        let smooth = surface.smooth.transform(&to_map) * Vec3::new(1.0, -1.0, 1.0);
        let (x, y, stored, rise);
        if map.perspective {
            let local = face.scale_add(local.z * (-1.0 / focal), local);
            let inverse_depth = 1.0 / (-local.z).max(map.near);
            (x, y) = (local.x * inverse_depth, local.y * inverse_depth);
            stored = inverse_depth * (map.near * (1.0 + 0.5 / focal));
            rise = (map.near / focal) / (-face.dot(local)).max(local.length() * STEEPEST).max(1e-30);
        } else {
            let (local, scale) = (face * (1.0 / focal) + local, 1.0 / (map.far - map.near));
            (x, y) = (local.x, local.y);
            stored = local.z.mul_add(scale, (map.far + 0.5 / focal) * scale + 3e-7);
            // The neighbouring triangles of a curved surface that turns from the light are no blockers either.
            rise = (scale / focal) / face.z.max(smooth.z.min(0.1)).max(STEEPEST);
        }
        Self {
            depths,
            side: map.size[0] as f32,
            x: x.mul_add(focal, map.center.x),
            y: y.mul_add(-focal, map.center.y),
            stored,
            slope: [-face.x * rise, face.y * rise],
            height_scale: (map.far - map.near) * focal,
            smooth,
        }
    }

    /// The stored depth over which a tap at this offset blocks.
    #[inline(always)]
    fn threshold(&self, right: F<S>, down: F<S>) -> F<S> {
        self.slope[0].mul_add(right, self.slope[1] * down).max(0.0) + self.stored
    }

    /// The index of the first of `span` by `span` texels, moved onto the map.
    #[inline(always)]
    fn index(&self, left: F<S>, top: F<S>, span: f32) -> I<S> {
        let (left, top) = (left.max(0.0).min(self.side - span), top.max(0.0).min(self.side - span));
        top.to_i32() * self.depths.stride + left.to_i32()
    }

    /// Whether nothing is near enough, and high enough, to block any lane.
    #[inline(always)]
    fn is_clear(&self) -> bool {
        let cells = self.side / CELL as f32;
        let column = (self.x * (1.0 / CELL as f32)).max(0.0).min(cells - 1.0).floor();
        let row = (self.y * (1.0 / CELL as f32)).max(0.0).min(cells - 1.0).floor();
        let top = gather_f32(&self.depths.clear_above, row.mul_add(cells, column).to_i32());
        top.simd_le(self.stored.max(0.0)).all_true()
    }

    /// Four by four texels under a tent.
    #[inline(always)]
    fn hard(&self) -> F<S> {
        let (left, top) = ((self.x - 1.5).floor(), (self.y - 1.5).floor());
        let (across, down) = (self.x - 1.5 - left, self.y - 1.5 - top);
        let columns = [1.0 - across, 2.0 - across, 1.0 + across, across];
        let rows = [1.0 - down, 2.0 - down, 1.0 + down, down];
        let (first, zero) = (self.index(left, top, 4.0), splat(left.simd, 0.0));
        let mut blocked = zero;
        for row in 0..4 {
            let texels = gather4_f32(&self.depths.texels, first + row as i32 * self.depths.stride);
            let mut in_row = zero;
            for column in 0..4 {
                let threshold = self.threshold((column as f32 - 1.0) - across, (row as f32 - 1.0) - down);
                in_row += texels[column].simd_gt(threshold).select(columns[column], zero);
            }
            blocked = in_row.mul_add(rows[row], blocked);
        }
        blocked.mul_add(-1.0 / 16.0, 1.0).saturate()
    }

    /// The two by two texels around an offset, and the stored depth over which they block.
    #[inline(always)]
    fn quad(&self, right: F<S>, down: F<S>) -> ([F<S>; 4], F<S>) {
        let first = self.index(self.x + right - 0.5, self.y + down - 0.5, 2.0);
        let words = bytemuck::cast_slice(&self.depths.texels);
        let ([a, b], [c, d]) = (gather2(words, first), gather2(words, first + self.depths.stride));
        let threshold = self.threshold(right, down) + self.slope[0].abs() + self.slope[1].abs();
        ([a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()], threshold)
    }

    /// The radius, in texels, within which blockers can be.
    #[inline(always)]
    fn search_radius(&self, light: &PackedLight, spread: f32) -> F<S> {
        let widest = self.side * light.widest_kernel();
        ((1.0 - self.stored) * (self.height_scale * spread)).max(2.0).min(widest)
    }
}

/// Points on a sunflower's spiral.
#[derive(Clone, Copy)]
struct Spiral<S: Simd> {
    cos: F<S>,
    sin: F<S>,
    /// How far along it is, in 0..1, and what that gains.
    part: F<S>,
    step: f32,
}

impl<S: Simd> Spiral<S> {
    #[inline(always)]
    fn new(pattern: F<S>, taps: u32) -> Self {
        let (turns, step) = (pattern * (7.0 / 16.0), 1.0 / taps as f32);
        Self { cos: turns.cos_turns(), sin: (turns - 0.25).cos_turns(), part: (pattern + 0.5) * (step / 16.0), step }
    }

    #[inline(always)]
    fn advance(&mut self) {
        let (cos, sin) = (self.cos * TURN[0] - self.sin * TURN[1], self.cos * TURN[1] + self.sin * TURN[0]);
        *self = Self { cos, sin, part: self.part + self.step, step: self.step };
    }
}

/// Percentage-closer soft shadows: the height of the blockers gives the width of the filter.
#[inline(always)]
fn penumbra<S: Simd>(lookup: &Lookup<S>, light: &PackedLight, spread: f32, taps: Taps<S>) -> F<S> {
    let simd = lookup.x.simd;
    let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
    let (pattern, search_taps, filter_taps) = match taps {
        Taps::Interleaved(pattern) => (pattern, 8, 8),
        _ => (splat(simd, 0.0), 12, 32),
    };
    let reach = lookup.search_radius(light, spread);
    let from_middle = (lookup.x - lookup.side * 0.5).abs().max((lookup.y - lookup.side * 0.5).abs());
    if (from_middle - reach).simd_gt(lookup.side * 0.5).all_true() {
        return one;
    }

    // Taps crowd toward the middle, where low blockers are, and low blockers weigh more: they make the contact.
    let mut in_umbra = Mask::splat(simd, matches!(taps, Taps::Full));
    let (mut spiral, mut count, mut inverse_heights) = (Spiral::new(pattern, search_taps), zero, zero);
    for _ in 0..search_taps {
        let distance = reach * spiral.part * spiral.part.sqrt();
        let (texels, threshold) = lookup.quad(spiral.cos * distance, spiral.sin * distance);
        let nearest = texels[0].max(texels[1]).max(texels[2].max(texels[3]));
        let width = (nearest - lookup.stored) * (lookup.height_scale * spread);
        let blocks = nearest.simd_gt(threshold) & (width + 2.0).simd_gt(distance);
        in_umbra &= texels[0].min(texels[1]).min(texels[2].min(texels[3])).simd_gt(threshold);
        count += blocks.select(one, zero);
        inverse_heights += blocks.select(1.0 / (width + 2.0), zero);
        spiral.advance();
    }
    if in_umbra.all_true() {
        return zero;
    }
    let found = count.simd_gt(0.0);
    let radius = found.select(count / inverse_heights.max(1e-20) - 2.0, zero).min(reach);
    let softness = (radius - 1.5).saturate();
    let hard = if softness.simd_lt(1.0).any_true() { lookup.hard() } else { one };
    if !softness.simd_gt(0.0).any_true() {
        return in_umbra.select(zero, hard);
    }

    let (mut spiral, mut total, mut blocked) = (Spiral::new(pattern, filter_taps), splat(simd, 1e-6), zero);
    for _ in 0..filter_taps {
        let (right, down) = (spiral.cos * spiral.part.sqrt(), spiral.sin * spiral.part.sqrt());
        let (texels, threshold) = lookup.quad(right * radius, down * radius);
        // The part of the source that is higher over the surface gives it more light.
        let weight = lookup.smooth.dot(V3::new(right * spread, down * spread, one)).max(1e-3);
        total += weight;
        for texel in texels {
            blocked += texel.simd_gt(threshold).select(weight, zero);
        }
        spiral.advance();
    }
    in_umbra.select(zero, hard.mix((1.0 - blocked * 0.25 / total).saturate(), softness))
}

outlined! {
    fn filtered<S: Simd>(simd: S, lookup: &Lookup<S>, light: &PackedLight, spread: f32, taps: &Taps<S>) -> F<S> {
        if lookup.is_clear() {
            return splat(simd, 1.0);
        } else if spread > 0.0 {
            return penumbra(lookup, light, spread, *taps);
        }
        let half = lookup.side * 0.5;
        let outside = (lookup.x - half).abs().max((lookup.y - half).abs()).simd_gt(half);
        if outside.all_true() { splat(simd, 1.0) } else { outside.select(splat(simd, 1.0), lookup.hard()) }
    }
}

/// Which face of a cube around the light each point is behind.
#[inline(always)]
fn cube_face<S: Simd>(from_light: V3<S>) -> I<S> {
    let (simd, V3 { x, y, z }) = (from_light.simd(), from_light);
    let (on_x, y_over_z) = (x.abs().simd_ge(y.abs().max(z.abs())), y.abs().simd_ge(z.abs()));
    let major = on_x.select(x, y_over_z.select(y, z));
    let axis = on_x.select(I::splat(simd, 0), y_over_z.select(I::splat(simd, 2), I::splat(simd, 4)));
    axis - (major.bitcast::<I<S>>() >> 31)
}

outlined! {
    fn in_maps<S: Simd>(simd: S, context: &Context, light: &PackedLight, surface: &Surface<S>, taps: &Taps<S>) -> F<S> {
        let (plan, zero, one) = (context.plan, splat(simd, 0.0), splat(simd, 1.0));
        let is_cube = light.kind != PackedLight::KIND_SUN && light.shadow_count == 6;
        let face = cube_face(surface.offset + (plan.view.eye - light.position));
        let spread = if matches!(taps, Taps::Hard) { 0.0 } else { light.spread() };
        let (mut sum, mut left) = (zero, one);
        for nth in 0..light.shadow_count {
            if is_cube && !face.simd_eq(nth as i32).any_true() {
                continue;
            }
            let map = (light.first_shadow + nth) as usize;
            let lookup = Lookup::new(&plan.shadows[map].view, context.shadows[map], plan.view.eye, surface);
            let weight = if is_cube {
                face.simd_eq(nth as i32).select(one, zero)
            } else if nth + 1 == light.shadow_count {
                left
            } else {
                // A cascade hands over to the next before its kernel would leave it.
                let from_middle = (lookup.x - lookup.side * 0.5).abs().max((lookup.y - lookup.side * 0.5).abs());
                left * (1.0 - ((from_middle + lookup.search_radius(light, spread)) / lookup.side).smoothstep(0.42, 0.49))
            };
            if weight.simd_gt(0.0).any_true() {
                sum = filtered(simd, &lookup, light, spread, taps).mul_add(weight, sum);
                left -= weight;
                if !left.simd_gt(0.0).any_true() {
                    break;
                }
            }
        }
        sum
    }
}

/// How much of a light a surface sees.
#[inline(always)]
pub fn visibility<S: Simd>(context: &Context, light: &PackedLight, surface: &Surface<S>, taps: Taps<S>) -> F<S> {
    let simd = surface.offset.simd();
    if light.shadow_count == 0 || !surface.draw.receive_shadows {
        return splat(simd, 1.0);
    }
    if light.radius == 0.0 {
        return in_maps(simd, context, light, surface, &taps);
    }
    // A source that has set is hidden by the surface itself, whatever a normal map says.
    let risen = surface.smooth.along(light.axis).mul_add(10.0, (light.radius + 0.05) * 10.0).saturate();
    if risen.simd_gt(0.0).any_true() { risen * in_maps(simd, context, light, surface, &taps) } else { risen }
}
