//! Sixteen rays, one in each lane.

use crate::ray::Ray;
use rimlight_simd::{load_records, prelude::*};

/// In units of the last place. It makes up for the rounding of the distances to a box's two sides.
pub const SLACK: i32 = 8;

/// A box's least and greatest coordinates.
pub type Corners = [[f32; 3]; 2];

#[derive(Clone, Copy)]
pub struct Rays<S: Simd> {
    pub origin: V3<S>,
    pub direction: V3<S>,
    pub near: F<S>,
    pub far: F<S>,
}

impl<S: Simd> Rays<S> {
    #[inline(always)]
    pub fn load(rays: &[Ray], index: I<S>) -> Self {
        let [x, y, z, near, along_x, along_y, along_z, far] = load_records(rays, index, 0);
        Self { origin: V3::new(x, y, z), direction: V3::new(along_x, along_y, along_z), near, far }
    }
}

/// Rays as they meet boxes: a plane at `p` along an axis is met at `p * inverse - shift`.
#[derive(Clone, Copy)]
pub struct Slabs<S: Simd> {
    pub inverse: [F<S>; 3],
    pub shift: [F<S>; 3],
}

impl<S: Simd> Slabs<S> {
    #[inline(always)]
    pub fn new(Rays { origin, direction, .. }: &Rays<S>) -> Self {
        let mut inverse = [direction.x, direction.y, direction.z];
        for component in &mut inverse {
            *component = 1.0 / component.abs().max(1e-20).copysign(*component);
        }
        Self { inverse, shift: [origin.x * inverse[0], origin.y * inverse[1], origin.z * inverse[2]] }
    }

    /// Bit `n` is set where a ray runs against axis `n`.
    #[inline(always)]
    pub fn octant(&self) -> U<S> {
        let [x, y, z] = self.inverse;
        (x.to_bits() >> 31) | ((y.to_bits() >> 31) << 1) | ((z.to_bits() >> 31) << 2)
    }

    /// Positive floats sort as their bits do, and a negative one is lower than any of them either way.
    #[inline(always)]
    pub fn enter(&self, [min, max]: &Corners, near: F<S>, far: F<S>) -> Mask<S> {
        let (mut entry, mut exit) = (near.bitcast::<I<S>>(), far.bitcast::<I<S>>());
        for axis in 0..3 {
            let low = splat(near.simd, min[axis]).mul_sub(self.inverse[axis], self.shift[axis]).bitcast::<I<S>>();
            let high = splat(near.simd, max[axis]).mul_sub(self.inverse[axis], self.shift[axis]).bitcast::<I<S>>();
            entry = entry.max(low.min(high));
            exit = exit.min(low.max(high));
        }
        (entry - SLACK).simd_lt(exit)
    }
}
