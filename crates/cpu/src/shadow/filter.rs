//! How much of a light a surface sees: the choice of shadow map, and the penumbra of a source with a size.

use super::depths::Depths;
use super::lookup::{Lookup, Receiver, Shade, behind_seam};
use super::soft::seen_of_sized;
use rimlight_frame::Plan;
use rimlight_shading::light::PackedLight;
use rimlight_shading::shadow::{GOLDEN_TURN, HANDOVER, NARROWEST_PENUMBRA, TAPS_ALONE, TAPS_IN_PATTERN};
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::Surface;

/// The shadow maps of a frame.
#[derive(Clone, Copy)]
pub struct Shadows<'a> {
    pub plan: &'a Plan,
    /// For each of the plan's maps.
    pub depths: &'a [&'a Depths],
}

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
        let cos = self.cos * GOLDEN_TURN[0] - self.sin * GOLDEN_TURN[1];
        let sin = self.cos * GOLDEN_TURN[1] + self.sin * GOLDEN_TURN[0];
        *self = Self { cos, sin, part: self.part + self.step, step: self.step };
    }
}

/// Percentage-closer soft shadows: the height of the blockers gives the width of the filter.
#[inline(always)]
fn penumbra<S: Simd>(lookup: &Lookup<S>, light: &PackedLight, spread: f32, taps: Taps<S>) -> F<S> {
    let simd = lookup.stored.simd;
    let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
    let (pattern, [search_taps, filter_taps]) = match taps {
        Taps::Interleaved(pattern) => (pattern, TAPS_IN_PATTERN),
        Taps::Hard | Taps::Full => (zero, TAPS_ALONE),
    };
    let widest = lookup.search_radius(light, spread);
    if (lookup.off_middle() - widest).simd_gt(lookup.side * 0.5).all_true() {
        return one;
    }

    // Taps crowd toward the middle, where low blockers are, and low blockers weigh more: they make the contact.
    let mut in_umbra = Mask::splat(simd, matches!(taps, Taps::Full));
    let (mut spiral, mut count, mut inverse_heights) = (Spiral::new(pattern, search_taps), zero, zero);
    for tap in 0..search_taps {
        let distance = widest * spiral.part * spiral.part.sqrt();
        let (texels, threshold) = lookup.spread_quad(tap, spiral.cos * distance, spiral.sin * distance);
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
    let radius = found.select(count / inverse_heights.max(1e-20) - 2.0, zero).min(widest);
    let softness = (radius - NARROWEST_PENUMBRA).saturate();
    let hard = if softness.simd_lt(1.0).any_true() { lookup.sharp() } else { one };
    if !softness.simd_gt(0.0).any_true() {
        return in_umbra.select(zero, hard);
    }

    let (mut spiral, mut total, mut blocked) = (Spiral::new(pattern, filter_taps), splat(simd, 1e-6), zero);
    for tap in 0..filter_taps {
        let (right, down) = (spiral.cos * spiral.part.sqrt(), spiral.sin * spiral.part.sqrt());
        let (texels, threshold) = lookup.spread_quad(tap, right * radius, down * radius);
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
        let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
        if lookup.is_clear() {
            return one;
        }
        let outside = lookup.off_middle().simd_gt(lookup.side * 0.5);
        let seen = match spread > 0.0 {
            true => match lookup.foresee(light, spread) {
                Shade::None => return one,
                Shade::Umbra => return zero,
                Shade::Sharp => lookup.sharp(),
                Shade::Unknown => penumbra(lookup, light, spread, *taps),
            },
            false if outside.all_true() => return one,
            false => outside.select(one, lookup.sharp()),
        };
        // A leak is the edge of a shadow. A wide source may truly reach behind a wall.
        if light.soft == 0 && seen.simd_gt(1e-4).any_true() && seen.simd_lt(1.0).any_true() {
            return (behind_seam(simd, lookup) & !outside).select(zero, seen);
        }
        seen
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
    fn in_maps<S: Simd>(simd: S, shadows: &Shadows, light: &PackedLight, surface: &Surface<S>, taps: &Taps<S>) -> F<S> {
        let (plan, zero, one) = (shadows.plan, splat(simd, 0.0), splat(simd, 1.0));
        let is_cube = light.kind != PackedLight::KIND_SUN && light.shadow_count == 6;
        let receiver = Receiver::new(surface, light, plan.view.eye);
        let face = cube_face(receiver.offset + (plan.view.eye - light.position));
        let spread = if matches!(taps, Taps::Hard) { 0.0 } else { light.spread() };
        let (mut sum, mut left) = (zero, one);
        for nth in 0..light.shadow_count {
            if is_cube && !face.simd_eq(nth as i32).any_true() {
                continue;
            }
            let map = (light.first_shadow + nth) as usize;
            let lookup = Lookup::new(&plan.shadows[map].view, shadows.depths[map], &plan.view, &receiver);
            let weight = if is_cube {
                face.simd_eq(nth as i32).select(one, zero)
            } else if nth + 1 == light.shadow_count {
                left
            } else {
                // A cascade hands over to the next before its kernel would leave it.
                let outward = (lookup.off_middle() + lookup.search_radius(light, spread)) / lookup.side;
                left * (1.0 - outward.smoothstep(HANDOVER[0], HANDOVER[1]))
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

impl Shadows<'_> {
    /// How much of a light a surface sees.
    #[inline(always)]
    pub fn visibility<S: Simd>(&self, light: &PackedLight, surface: &Surface<S>, taps: Taps<S>) -> F<S> {
        let simd = surface.offset.simd();
        if light.shadow_count == 0 || !surface.draw.receive_shadows {
            return splat(simd, 1.0);
        }
        if light.is_sized() {
            return seen_of_sized(simd, self, light, surface);
        }
        if light.radius == 0.0 || surface.planned.is_lit_from_behind(light) {
            return in_maps(simd, self, light, surface, &taps);
        }
        // A source that has set is hidden by the surface itself, whatever a normal map says.
        let risen = surface.smooth.along(light.axis).mul_add(10.0, (light.radius + 0.05) * 10.0).saturate();
        if risen.simd_gt(0.0).any_true() { risen * in_maps(simd, self, light, surface, &taps) } else { risen }
    }
}
