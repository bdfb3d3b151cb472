//! Turns pairs of random numbers into directions, and weighs ways of doing so against each other.

use rimlight_simd::prelude::*;
use std::f32::consts::TAU;

/// Three unit vectors at right angles, the last of them a normal.
#[derive(Clone, Copy)]
pub struct Basis<S: Simd>(pub [V3<S>; 3]);

impl<S: Simd> Basis<S> {
    /// With no branch and no bad pole (Duff et al. 2017).
    #[inline(always)]
    pub fn around(normal: V3<S>) -> Self {
        let V3 { x, y, z } = normal;
        let sign = splat(z.simd, 1.0).copysign(z);
        let scale = -1.0 / (sign + z);
        let shared = x * y * scale;
        let tangent = V3::new((sign * x * x).mul_add(scale, 1.0), sign * shared, -sign * x);
        let bitangent = V3::new(shared, (y * y).mul_add(scale, sign), -y);
        Self([tangent, bitangent, normal])
    }

    #[inline(always)]
    pub fn to_local(self, world: V3<S>) -> V3<S> {
        V3::new(world.dot(self.0[0]), world.dot(self.0[1]), world.dot(self.0[2]))
    }

    #[inline(always)]
    pub fn to_world(self, local: V3<S>) -> V3<S> {
        local.in_terms_of(&self.0)
    }
}

/// The unit vector that is `drop` below the pole +Z, and `turns` around it. An even `drop` is even over the sphere.
#[inline(always)]
pub fn on_sphere<S: Simd>(drop: F<S>, turns: F<S>) -> V3<S> {
    let radius = (drop * (2.0 - drop)).max(0.0).sqrt();
    V3::new(turns.cos_turns() * radius, (turns - 0.25).cos_turns() * radius, 1.0 - drop)
}

/// About +Z, with the density `z / pi`.
#[inline(always)]
pub fn cosine_weighted<S: Simd>([area, turns]: [F<S>; 2]) -> V3<S> {
    on_sphere(1.0 - (1.0 - area).max(1e-8).sqrt(), turns)
}

/// The directions within some angle of an axis.
#[derive(Clone, Copy)]
pub struct Cone<S: Simd> {
    pub axis: V3<S>,
    /// One less the cosine of that angle.
    pub drop: F<S>,
}

impl<S: Simd> Cone<S> {
    #[inline(always)]
    pub fn new(axis: V3<S>, sine_squared: F<S>) -> Self {
        // Subtracting the cosine from 1 would leave nothing of a narrow cone.
        Self { axis, drop: (sine_squared / ((1.0 - sine_squared).sqrt() + 1.0)).max(1e-12) }
    }

    #[inline(always)]
    pub fn sample(&self, [area, turns]: [F<S>; 2]) -> V3<S> {
        Basis::around(self.axis).to_world(on_sphere(self.drop * area, turns))
    }

    #[inline(always)]
    pub fn density(&self) -> F<S> {
        (1.0 / TAU) / self.drop
    }

    #[inline(always)]
    pub fn contains(&self, direction: V3<S>) -> Mask<S> {
        let chord = direction - self.axis;
        chord.dot(chord).simd_le(self.drop * 2.0)
    }
}

/// The share of a direction's light that goes to the way of sampling whose density is `own`, where another could have
/// found it too: the power heuristic (Veach and Guibas 1995).
///
/// An `own` of 0 stands for a single direction, such as a mirror's or a point light's, which no other way finds.
#[inline(always)]
pub fn share<S: Simd>(own: F<S>, other: F<S>) -> F<S> {
    let ratio = (other / own).only(own.simd_gt(0.0)).min(1e15);
    1.0 / ratio.mul_add(ratio, 1.0)
}
