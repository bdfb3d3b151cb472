//! How much of a light its photometric profile sends in a direction.

use crate::light::PackedLight;
use rimlight_simd::{gather2, outlined, prelude::*};
use std::f32::consts::{PI, TAU};

outlined! {
    /// For points that see the light in `direction`. `shares` holds the half planes around its axis, one after another.
    pub fn profile_share<S: Simd>(simd: S, light: &PackedLight, shares: &[f32], direction: &V3<S>) -> F<S> {
        let steps = [light.profile_steps & 0xffff, light.profile_steps >> 16].map(|steps| steps as f32);
        let x = -direction.along(light.across);
        let y = -direction.along(light.axis.cross(light.across));
        // An arc cosine would lose the middle of a narrow beam to rounding.
        let off_axis = x.mul_add(x, y.square()).sqrt().atan2(direction.along(light.axis)) * (steps[0] / PI);
        let turns = if steps[1] == 1.0 { splat(simd, 0.0) } else { y.atan2(x) * (1.0 / TAU) };
        let around = (turns - turns.floor()) * steps[1];

        let step = off_axis.floor().max(0.0).min(steps[0] - 1.0);
        let plane = around.floor().max(0.0).min(steps[1] - 1.0);
        let first = plane.mul_add(steps[0] + 1.0, step).to_i32();
        let mut in_planes = [off_axis; 2];
        for (nth, share) in in_planes.iter_mut().enumerate() {
            let [inner, outer] = gather2(bytemuck::cast_slice(shares), first + nth as i32 * (steps[0] as i32 + 1));
            *share = F::from_bits(inner).mix(F::from_bits(outer), off_axis - step);
        }
        in_planes[0].mix(in_planes[1], around - plane).max(0.0)
    }
}
