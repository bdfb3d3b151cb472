//! Meets rays with the triangles of leaves, watertight (Woop, Benthin and Wald 2013).
//!
//! Space is sheared so that the ray runs along its longest axis through the origin. Two triangles then compute the
//! very same number for the edge that they share, with opposite signs, so no ray slips between them.

use crate::lanes::Rays;
use crate::mesh_tree::Leaf;
use crate::node::{NOWHERE, WIDTH};
use crate::walk::{Column, Walk};
use rimlight_simd::fearless_simd::{f32x8, mask32x8, u32x8};
use rimlight_simd::prelude::*;
use std::hint::select_unpredictable;

/// The low bits of a distance, which give way to the triangle's place in its leaf. One minimum then finds both.
pub const PLACE_MASK: u32 = WIDTH as u32 - 1;

/// Sixteen rays, with their axes turned so that the last is the longest.
pub struct Shear<S: Simd> {
    pub axes: [U<S>; 3],
    pub origin: [F<S>; 3],
    /// What the first two axes gain in a unit of the last, and the distance in such a unit.
    pub slopes: [F<S>; 3],
    /// The sign of a front face's area, or 0 if both faces count.
    pub front: F<S>,
}

impl<S: Simd> Shear<S> {
    /// `skips_backs` is 1 or 0.
    #[inline(always)]
    pub fn new(rays: &Rays<S>, skips_backs: F<S>) -> Self {
        let V3 { x, y, z } = rays.direction.abs();
        let longest = (x.simd_gt(y.max(z)), y.simd_gt(z));
        let [first, second, third] = turned(V3::splat(x.simd, glam::Vec3::new(0.0, 1.0, 2.0)), longest);
        let direction = turned(rays.direction, longest);
        let inverse = 1.0 / direction[2];
        Self {
            axes: [first.to_i32().cast_unsigned(), second.to_i32().cast_unsigned(), third.to_i32().cast_unsigned()],
            origin: turned(rays.origin, longest),
            slopes: [direction[0] * inverse, direction[1] * inverse, inverse],
            front: skips_backs.copysign(inverse),
        }
    }
}

/// Whether rays are inside triangles, and the distances to their planes. `corners` are measured from the rays' origins,
/// axis by axis. The lanes may be eight triangles for one ray, or sixteen rays for one triangle.
#[inline(always)]
pub fn edges_and_distance<S: Simd, V: SimdFloat<S, Element = f32>>(
    corners: [[V; 3]; 3],
    slopes: [V; 3],
    front: V,
) -> (V::Mask, V) {
    let [mut x, mut y, z] = corners;
    for corner in 0..3 {
        x[corner] = z[corner].mul_sub(slopes[0], x[corner]);
        y[corner] = z[corner].mul_sub(slopes[1], y[corner]);
    }
    // No fused multiply here: it would round the two products differently, and the two sides of an edge too.
    let u = x[2] * y[1] - y[2] * x[1];
    let v = x[0] * y[2] - y[0] * x[2];
    let w = x[1] * y[0] - y[1] * x[0];
    let (area, zero) = (u + v + w, V::splat(front.token(), 0.0));
    let is_inside = u.min(v).min(w).simd_ge(zero) | u.max(v).max(w).simd_le(zero);
    let distance = u.mul_add(z[0], v.mul_add(z[1], w * z[2])) * slopes[2] / area;
    (is_inside & (area * front).simd_ge(zero), distance)
}

/// The [`Shear`] of all slots.
#[derive(Default)]
pub struct Sheared {
    axes: [Column<u32>; 3],
    origin: [Column<f32>; 3],
    slopes: [Column<f32>; 3],
    front: Column<f32>,
    /// The nearest triangle so far, or [`NOWHERE`].
    pub found: Column<u32>,
}

impl Sheared {
    /// Sets the rays of sixteen slots.
    #[inline(always)]
    pub fn aim<S: Simd>(&mut self, first: usize, shear: &Shear<S>) {
        for axis in 0..3 {
            shear.axes[axis].store_array(self.axes[axis].batch(first));
            shear.origin[axis].store_array(self.origin[axis].batch(first));
            shear.slopes[axis].store_array(self.slopes[axis].batch(first));
        }
        shear.front.store_array(self.front.batch(first));
        self.found.batch(first).fill(NOWHERE);
    }

    /// Each walker at a leaf meets its eight triangles. Unless it seeks the `NEAREST`, any hit finishes it.
    #[inline(always)]
    pub fn meet_leaves<'a, S: Simd, const NEAREST: bool>(
        &mut self,
        simd: S,
        walk: &mut Walk,
        leaves_of: impl Fn(usize) -> &'a [Leaf],
    ) {
        let places = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        for nth in 0..walk.at_leaves.len {
            let walker = walk.at_leaves.as_slice()[nth];
            let slot = walker.slot();
            let leaf = &leaves_of(slot)[walk.leaf_of(walker)];
            let (is_inside, distance) = self.meet(simd, slot, leaf);
            let is_met = is_inside & distance.simd_gt(walk.near.0[slot]) & distance.simd_lt(walk.far.0[slot]);
            let met = is_met.to_bitmask() as u32;
            let mut next = walker.replacing_top(0);
            let mut place = met.trailing_zeros();
            if NEAREST {
                let keys = (distance.bitcast::<u32x8<S>>() & !PLACE_MASK) | places;
                place = is_met.select(keys, u32x8::splat(simd, u32::MAX)).reduce_min();
                walk.far.0[slot] = f32::from_bits(walk.far.0[slot].to_bits().min(place & !PLACE_MASK));
            } else {
                next = select_unpredictable(met != 0, walk.finished(slot), next);
            }
            let triangle = leaf.triangles[(place & PLACE_MASK) as usize];
            self.found.0[slot] = select_unpredictable(met != 0, triangle, self.found.0[slot]);
            walk.moved.push(next);
        }
        walk.at_leaves.len = 0;
    }

    #[inline(always)]
    fn meet<S: Simd>(&self, simd: S, slot: usize, leaf: &Leaf) -> (mask32x8<S>, f32x8<S>) {
        let mut from_origin = [[f32x8::splat(simd, 0.0); 3]; 3];
        for axis in 0..3 {
            let corners = &leaf.corners[self.axes[axis].0[slot] as usize];
            for corner in 0..3 {
                from_origin[axis][corner] = f32x8::load_array_ref(simd, &corners[corner]) - self.origin[axis].0[slot];
            }
        }
        let mut slopes = from_origin[0];
        for axis in 0..3 {
            slopes[axis] = f32x8::splat(simd, self.slopes[axis].0[slot]);
        }
        edges_and_distance(from_origin, slopes, f32x8::splat(simd, self.front.0[slot]))
    }
}

/// The components in their cyclic order, with the longest last.
#[inline(always)]
fn turned<S: Simd>(v: V3<S>, (is_x, is_y): (Mask<S>, Mask<S>)) -> [F<S>; 3] {
    [
        is_x.select(v.y, is_y.select(v.z, v.x)),
        is_x.select(v.z, is_y.select(v.x, v.y)),
        is_x.select(v.x, is_y.select(v.y, v.z)),
    ]
}
