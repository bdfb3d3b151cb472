//! Lights with a size: rects, balls and a sun's disc.
//!
//! Each lobe of a surface gets the light with no size that would do the same to it, so the BRDFs stay as they are.
//! That light comes from the integral of a linearly transformed cosine over the outline (Heitz, Dupuy, Hill and
//! Neubelt 2016, "Real-Time Polygonal-Light Shading with Linearly Transformed Cosines"). The cosine only says where on
//! the light the lobe looks and how much it sees; the BRDF itself is then read there. So it needs no table, and a
//! light that shrinks turns into the point light exactly.

use crate::light::{Incoming, PackedLight, fall_at, incoming};
use crate::twinned;
use glam::Vec3;
use rimlight_simd::{outlined, prelude::*};
use std::f32::consts::PI;

twinned! {
    /// In radians. A light is widened to this half-angle, under which its integral is lost in rounding.
    const LEAST_HALF_ANGLE: f32 = 2e-3;
    /// A light's half-angle over a lobe's. Below the first it is taken as a point, and above the second it is not.
    const SMALL_IN_LOBE: [f32; 2] = [0.12, 0.24];
    /// The series of `acos(u) / sqrt(1 - u^2)` in `1 - u`, fitted to within 2e-6 for `u` from 0 to 1.
    const ARC_OVER_SINE: [f32; 8] =
        [1.0, 0.333_339_33, 0.133_055_9, 0.060_362_01, 0.010_012_47, 0.047_150_93, -0.035_383_33, 0.022_257_68];
    /// The alpha of a mirror's highlight where a pixel asks for no more.
    const MIRROR_ALPHA: f32 = 3e-4;
}

/// The square of a half diagonal over that of the distance, up to which a series is as good as Lambert's formula, to
/// half a percent.
const FAR_OFF: f32 = 0.06;

/// A cosine lobe that is stretched and sheared along the surface, which leaves its horizon where it is.
#[derive(Clone, Copy)]
pub struct CosineLobe<S: Simd> {
    /// The rows of the matrix that takes a direction to the plain cosine's. The last is the normal.
    rows: [V3<S>; 3],
    /// The columns of its inverse. The last is the lobe's axis.
    columns: [V3<S>; 3],
    /// The determinant of the inverse.
    area: F<S>,
    /// About its narrowest half-angle.
    width: F<S>,
}

/// Any unit vector at right angles to a unit vector.
#[inline(always)]
pub fn any_tangent<S: Simd>(normal: V3<S>) -> V3<S> {
    let sign = splat(normal.simd(), 1.0).copysign(normal.z);
    let lean = -normal.x / (sign + normal.z);
    V3::new(lean.mul_add(normal.x, splat(sign.simd, 1.0)), lean * normal.y, -sign * normal.x)
}

impl<S: Simd> CosineLobe<S> {
    /// Like GGX with one alpha along the tangent and one across it.
    ///
    /// On the plane at height 1, a smooth lobe lies around the mirror direction, 2 alpha wide, and longer by 1 / N.V^2
    /// in the plane of incidence. The other terms let a rough one lean toward the normal. They are fitted to GGX
    /// integrated over random rects.
    #[inline(always)]
    pub fn of_ggx(normal: V3<S>, tangent: V3<S>, view: V3<S>, alphas: [F<S>; 2]) -> Self {
        let cosine = normal.dot(view).max(0.02).min(1.0);
        let sine2 = 1.0 - cosine.square();
        let alpha = (alphas[0] * alphas[1]).sqrt();
        let raised = alpha.square() * 4.8;
        let shift = alpha.mul_add(-0.8, 1.0) / raised.mul_add(sine2, cosine.square()).sqrt();
        let stretch = (alpha.mul_add(2.0, 1.0) - raised) / (alpha * sine2).mul_add(2.0, 1.0);
        let widths = [alphas[0] / alphas[0].mul_add(0.25, 0.5), alphas[1] / alphas[1].mul_add(0.25, 0.5)];
        Self::new(normal, tangent, view, [cosine, shift, stretch], widths)
    }

    /// Like [`phong_highlight`](crate::phong::phong_highlight), which without `blinn` is round at every angle.
    #[inline(always)]
    pub fn of_phong(normal: V3<S>, view: V3<S>, shininess: f32, blinn: bool) -> Self {
        let width = splat(normal.simd(), (2.0 / (shininess + 1.0)).sqrt().min(1.0));
        if blinn {
            return Self::of_ggx(normal, any_tangent(normal), view, [width; 2]);
        }
        let cosine = normal.dot(view).max(0.02).min(1.0);
        let raised = (width.square() * 0.5).mul_add(1.0 - cosine.square(), cosine.square()).sqrt();
        let stretch = width.square().mul_add(-0.5, 1.0) / (1.0 + raised);
        Self::new(normal, any_tangent(normal), view, [cosine, 1.0 / raised, stretch], [width / raised; 2])
    }

    /// As sharp as a pixel allows, in which the normal turns by the root of `turn_squared`.
    #[inline(always)]
    pub fn of_mirror(normal: V3<S>, view: V3<S>, turn_squared: F<S>) -> Self {
        let alpha = (turn_squared * (1.0 / 48.0)).sqrt().min(normal.dot(view) * 0.05).max(MIRROR_ALPHA);
        Self::of_ggx(normal, any_tangent(normal), view, [alpha; 2])
    }

    /// With `s` the part of the view that lies along the surface, the lobe's middle is at `-s * shift`, and it is longer
    /// along `s` by `1 / (1 - stretch * s.s)`.
    #[inline(always)]
    fn new(normal: V3<S>, tangent: V3<S>, view: V3<S>, [cosine, shift, stretch]: [F<S>; 3], widths: [F<S>; 2]) -> Self {
        let sine2 = 1.0 - cosine.square();
        let slant = normal.scale_add(-normal.dot(view), view);
        // A normal map can turn a surface from the view, where the cosine is clamped.
        let slant = slant * (sine2 / slant.dot(slant).max(1e-12)).sqrt().min(1.0);
        let kept = 1.0 - stretch * sine2;
        let undone = stretch / kept;
        let axis = slant.scale_add(-shift, normal);
        let (mut rows, mut columns) = ([normal; 3], [axis; 3]);
        for (nth, side) in [tangent, normal.cross(tangent)].into_iter().enumerate() {
            let along = side.dot(slant);
            let row = slant.scale_add(-stretch * along, side);
            rows[nth] = normal.scale_add(along * kept * shift, row) * (1.0 / widths[nth]);
            columns[nth] = slant.scale_add(undone * along, side) * widths[nth];
        }
        Self { rows, columns, area: widths[0] * widths[1] / kept, width: widths[0].min(widths[1]) * cosine }
    }

    #[inline(always)]
    fn in_cosine_space(&self, direction: V3<S>) -> V3<S> {
        V3::new(self.rows[0].dot(direction), self.rows[1].dot(direction), self.rows[2].dot(direction))
    }
}

/// What an edge between two unit vectors adds to [`vector_irradiance`]: its plane's normal times half its angle.
#[inline(always)]
fn edge_integral<S: Simd>(from: V3<S>, to: V3<S>) -> V3<S> {
    // The difference keeps its digits in a short edge, and the half angle in a long one.
    let cosine = from.dot(to);
    if cosine.simd_ge(0.0).all_true() {
        return from.cross(to - from) * ((1.0 - cosine).polynomial(ARC_OVER_SINE) * 0.5);
    }
    let half_cosine = ((from + to).length() * 0.5).max(1e-7);
    from.cross(to - from) * ((1.0 - half_cosine).polynomial(ARC_OVER_SINE) * 0.5 / half_cosine)
}

outlined! {
    /// The integral of the unit direction over the part of a parallelogram that is above a horizon, by Lambert's formula
    /// for polygons. `outline` is its middle and two half sides, whose cross product points away.
    pub fn vector_irradiance<S: Simd>(simd: S, outline: &[V3<S>; 3], normal: &V3<S>) -> V3<S> {
        let [middle, across, up] = *outline;
        let (low, high) = (middle - up, middle + up);
        let corners = [low - across, low + across, high + across, high - across];
        let lowest = normal.dot(middle) - normal.dot(across).abs() - normal.dot(up).abs();
        if lowest.simd_le(0.0).any_true() {
            return clipped_irradiance(simd, &corners, normal);
        }
        let (squared, size) = (middle.dot(middle), across.dot(across) + up.dot(up));
        if size.simd_lt(squared * FAR_OFF).all_true() {
            return irradiance_from_afar(outline, 1.0 / squared, size);
        }
        let first = corners[0].normalize();
        let (mut sum, mut from) = (V3::zero(simd), first);
        for corner in &corners[1..] {
            let to = corner.normalize();
            sum += edge_integral(from, to);
            from = to;
        }
        sum + edge_integral(from, first)
    }
}

/// [`vector_irradiance`] to the second order in `size`, the sum of the squares of the half sides.
#[inline(always)]
fn irradiance_from_afar<S: Simd>([middle, across, up]: &[V3<S>; 3], nearness: F<S>, size: F<S>) -> V3<S> {
    let slants = [middle.dot(*across) * nearness, middle.dot(*up) * nearness];
    let gain = (slants[0].square() + slants[1].square()).mul_add(4.0, (size * nearness).mul_add(-2.0 / 3.0, 1.0));
    let toward = up.scale_add(slants[1], *across * slants[0]).scale_add(splat(size.simd, -4.0 / 3.0), *middle * gain);
    toward * (middle.dot(across.cross(*up)) * nearness * nearness * 4.0)
}

outlined! {
    /// Each edge is cut at the horizon, and one more runs along it from where the outline sets to where it rises.
    fn clipped_irradiance<S: Simd>(simd: S, corners: &[V3<S>; 4], normal: &V3<S>) -> V3<S> {
        let (mut sum, mut sets, mut rises) = (V3::zero(simd), *normal, *normal);
        for edge in 0..4 {
            let (from, to) = (corners[edge], corners[(edge + 1) % 4]);
            let heights = [normal.dot(from), normal.dot(to)];
            let [from_is_up, to_is_up] = [heights[0].simd_gt(0.0), heights[1].simd_gt(0.0)];
            if !(from_is_up | to_is_up).any_true() {
                continue;
            }
            let crossing = from.mix(to, (heights[0] / (heights[0] - heights[1])).only(from_is_up ^ to_is_up));
            let from = V3::select(from_is_up, from, crossing).normalize();
            let to = V3::select(to_is_up, to, crossing).normalize();
            sum += edge_integral(from, to);
            sets = V3::select(from_is_up & !to_is_up, to, sets);
            rises = V3::select(to_is_up & !from_is_up, from, rises);
        }
        sum + edge_integral(sets, rises)
    }
}

/// The mean of `max(N.L, 0)` over a round light, as a share of what a surface that faces it gets. It is right to about
/// a hundredth for every size up to a hemisphere.
#[inline(always)]
pub fn round_cosine<S: Simd>(n_dot_l: F<S>, sine: F<S>) -> F<S> {
    let cosine = (1.0 - sine.square()).max(0.0).sqrt();
    let risen = (n_dot_l / sine).max(-1.0).min(1.0);
    let cut = 1.0 - risen.square();
    let sag = cut * cut.mul_add(0.076, 0.5) * cosine / (1.0 + cosine);
    (sine * (risen.mul_add(0.5, 0.5) - sag)).max(n_dot_l).max(0.0)
}

/// A light with a size, as some points see it.
#[derive(Clone, Copy)]
pub struct Glow<S: Simd> {
    /// As if it had no size.
    from_middle: Incoming<S>,
    /// The sine of the half-angle of a round light. For a rect, a bound on it.
    sine: F<S>,
    /// Its radiance over pi. A rect's is still to be multiplied by what its attenuation has over the inverse square.
    brightness: F<S>,
    /// Of a rect: its middle and half sides, and how far its plane is.
    outline: [V3<S>; 3],
    distance: F<S>,
}

impl<S: Simd> Glow<S> {
    #[inline(always)]
    pub fn new(light: &PackedLight, position: V3<S>) -> Self {
        let simd = position.simd();
        let offset = V3::splat(simd, light.position) - position;
        if light.shape == PackedLight::SHAPE_RECT {
            return Self::of_rect(light, offset);
        }
        let (from_middle, size) = (incoming(light, position), splat(simd, light.half_size.x));
        let sine = if light.kind == PackedLight::KIND_SUN { size } else { size / offset.length().max(1e-18) };
        // Inside a ball its light grows no more.
        let sine = sine.max(LEAST_HALF_ANGLE);
        let brightness = from_middle.strength / (sine.square() * PI);
        Self { from_middle, sine: sine.min(1.0), brightness, outline: [offset; 3], distance: size }
    }

    #[inline(always)]
    fn of_rect(light: &PackedLight, offset: V3<S>) -> Self {
        let simd = offset.simd();
        let sides = [light.across, light.axis.cross(light.across)];
        let distance = offset.along(light.axis);
        let beside = (offset.along(sides[0]).abs() - light.half_size.x).max(0.0);
        let above = (offset.along(sides[1]).abs() - light.half_size.y).max(0.0);
        let nearest = V3::new(beside, above, distance).length().max(1e-18);
        let least = nearest * LEAST_HALF_ANGLE;
        let halves = [least.max(light.half_size.x), least.max(light.half_size.y)];

        let squared = offset.dot(offset).max(1e-20);
        let span = squared.sqrt();
        let (direction, fall) = (offset * (1.0 / span), fall_at(light, span, squared));
        Self {
            from_middle: Incoming { direction, fall, strength: fall * direction.along(light.axis).max(0.0) },
            // The square root of glam is an SSE instruction, which stalls among AVX ones.
            sine: light.half_size.length_squared().sqrt() / nearest,
            brightness: (0.25 / (halves[0] * halves[1]))
                .only(distance.simd_gt(0.0) & (nearest * light.inverse_range).simd_lt(1.0)),
            outline: [offset, V3::splat(simd, sides[0]) * halves[0], V3::splat(simd, sides[1]) * halves[1]],
            distance,
        }
    }

    /// The loss with the distance to its middle, which the ambient term gets.
    #[inline(always)]
    pub fn fall(&self) -> F<S> {
        self.from_middle.fall
    }

    #[inline(always)]
    pub fn toward_middle(&self) -> V3<S> {
        self.from_middle.direction
    }

    /// Where any of it may shine on this side of a surface.
    #[inline(always)]
    pub fn may_light(&self, normal: V3<S>) -> Mask<S> {
        self.brightness.simd_gt(0.0) & (normal.dot(self.from_middle.direction) + self.sine).simd_gt(0.0)
    }

    /// Its radiance over pi, where a direction meets it.
    #[inline(always)]
    fn brightness_along(&self, light: &PackedLight, direction: V3<S>) -> F<S> {
        let is_physical = light.inverse_range == 0.0 && light.attenuation == Vec3::Z;
        if light.shape != PackedLight::SHAPE_RECT || is_physical {
            return self.brightness;
        }
        let span = self.distance.abs() / direction.along(light.axis).max(1e-6);
        self.brightness * fall_at(light, span, span.square()) * span.square()
    }

    /// The light with no size that gives a matte surface the same light.
    #[inline(always)]
    pub fn for_matte(&self, light: &PackedLight, normal: V3<S>) -> Incoming<S> {
        let Incoming { direction, fall, strength } = self.from_middle;
        let sum = if light.shape == PackedLight::SHAPE_RECT {
            vector_irradiance(fall.simd, &self.outline, &normal)
        } else {
            let n_dot_l = normal.dot(direction);
            normal.scale_add(round_cosine(n_dot_l, self.sine) - n_dot_l, direction)
        };
        let length = sum.length();
        let direction = sum * (1.0 / length.max(1e-18));
        let is_rect = light.shape == PackedLight::SHAPE_RECT;
        let strength = if is_rect { self.brightness_along(light, direction) } else { strength };
        Incoming { direction, fall, strength: strength * length }
    }

    /// The light with no size that gives the same highlight in a BRDF that is like `lobe`.
    #[inline(always)]
    pub fn for_lobe(&self, light: &PackedLight, lobe: &CosineLobe<S>) -> Incoming<S> {
        let largeness = (self.sine / lobe.width).smoothstep(SMALL_IN_LOBE[0], SMALL_IN_LOBE[1]);
        if !largeness.simd_gt(0.0).any_true() {
            return self.from_middle;
        }
        let (sum, direction, length) = self.under(light, lobe);
        // The integral of the lobe, over its density in that direction.
        let (solid, ratio) = (sum.length(), sum.length() / length);
        let strength = self.brightness_along(light, direction) * solid * lobe.area * ratio.square() * ratio;
        Incoming {
            direction: self.from_middle.direction.mix(direction, largeness).normalize(),
            fall: self.from_middle.fall,
            strength: self.from_middle.strength.mix(strength, largeness),
        }
    }

    /// Its radiance, averaged over a lobe without its far tails, which would be a haze around a bright light.
    #[inline(always)]
    pub fn mean_radiance(&self, light: &PackedLight, lobe: &CosineLobe<S>) -> F<S> {
        let (sum, direction, _) = self.under(light, lobe);
        self.brightness_along(light, direction) * sum.z * sum.normalize().z.smoothstep(0.1, 0.4)
    }

    /// Its vector irradiance for the plain cosine, and that vector's direction and length back in the world.
    #[inline(always)]
    fn under(&self, light: &PackedLight, lobe: &CosineLobe<S>) -> (V3<S>, V3<S>, F<S>) {
        let simd = self.sine.simd;
        let outline = if light.shape == PackedLight::SHAPE_RECT { self.outline } else { self.round_outline(lobe) };
        let outline =
            [lobe.in_cosine_space(outline[0]), lobe.in_cosine_space(outline[1]), lobe.in_cosine_space(outline[2])];
        let mut sum = vector_irradiance(simd, &outline, &V3::splat(simd, Vec3::Z));
        sum.z = sum.z.max(0.0);
        let back = sum.in_terms_of(&lobe.columns);
        let length = back.length().max(1e-18);
        (sum, back * (1.0 / length), length)
    }

    /// A rectangle of a round light's area, whose side touches the circle where that is nearest to the lobe's axis. It
    /// turns with the axis, so the highlight is round. Where the axis is in the middle, it is a square.
    #[inline(always)]
    fn round_outline(&self, lobe: &CosineLobe<S>) -> [V3<S>; 3] {
        let (middle, axis) = (self.from_middle.direction, lobe.columns[2].normalize());
        let aside = axis.cross(middle);
        let apart = aside.length();
        let sideways = V3::select(apart.simd_gt(1e-5), aside * (1.0 / apart), any_tangent(middle));
        let radial = (apart / self.sine).min(1.0).mul_add(0.114, 0.886);
        let cosine = (1.0 - self.sine.square()).max(1e-6).sqrt();
        [middle * cosine, sideways * (self.sine * (PI / 4.0) / radial), middle.cross(sideways) * (self.sine * radial)]
    }
}
