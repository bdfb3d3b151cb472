//! Tells a room from a scene in the open.

use crate::directions::on_sphere;
use crate::path::Rays;
use crate::queues::RayQueue;
use crate::random::{Choice, Random};
use crate::stage::{Stage, seen_by};
use rimlight_bvh::{Caster, Hit, SKIPS_BACKS};
use rimlight_frame::View;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::Beam;

const BATCHES: usize = 32;
/// Over a bare floor, each leaves half of the rays.
const BOUNCES: u32 = 5;

outlined! {
    /// The share of the camera's rays that still meet something after bouncing about at random: 1 in a closed room.
    pub fn enclosure<S: Simd>(simd: S, stage: &Stage, view: &View) -> f32 {
        let (mut caster, mut queue, mut hits) = (Caster::default(), RayQueue::default(), [Hit::MISS; LANES]);
        let mut kept = 0;
        for batch in 0..BATCHES {
            let reversed_index = (lane_numbers(simd) + (batch * LANES) as i32).cast_unsigned().reverse_bits();
            let [x, y] = Random { reversed_index, seed: 0 }.pair(Choice::PlaceInPixel);
            let beam = Beam::through_pixel(view, x * view.extent().x, y * view.extent().y);
            let mut rays = Rays::endless(beam.origin + (view.eye - stage.origin), beam.direction.normalize());
            let mut mask = U::splat(simd, seen_by::BOUNCE | SKIPS_BACKS);
            for seed in 0..=BOUNCES {
                queue.clear();
                queue.push(&rays, mask, Mask::splat(simd, true));
                caster.nearest(simd, &stage.hierarchy, queue.query(false), &mut hits);
                let distance = F::from_fn(simd, |lane| hits[lane].distance);
                let is_hit = distance.simd_lt(f32::INFINITY);
                let [height, turns] = Random { reversed_index, seed }.pair(Choice::Direction);
                let origin = rays.direction.scale_add((distance * 0.99).only(is_hit), rays.origin);
                rays = Rays::endless(origin, on_sphere(height * 2.0, turns));
                mask = is_hit.to_vector().cast_unsigned() & seen_by::BOUNCE;
            }
            kept += mask.simd_ne(0).to_bitmask().count_ones();
        }
        kept as f32 / (BATCHES * LANES) as f32
    }
}
