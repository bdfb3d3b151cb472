//! Adds what lies behind all objects to a tile: the ground's shadow, and the sky.

use crate::batch::pixel_ray;
use crate::fragments::{Clearness, sample_weight};
use crate::lighting::{Lighting, ground_shadow};
use crate::pass::ShadingMemory;
use crate::raster::{NOTHING, Visible};
use crate::shade::sky_at;
use crate::sums::{Sums, add, if_uneven};
use crate::tiles::{BLOCKS, BLOCKS_ACROSS};
use rimlight_frame::{Plan, PlannedEnvironment, View};
use rimlight_scene::Background;
use rimlight_simd::{outlined, prelude::*};

/// For a row of blocks, the share of each pixel in which the background shows.
type Weights<S> = [F<S>; BLOCKS_ACROSS];

outlined! {
    pub fn add_background<S: Simd>(
        simd: S,
        lighting: &Lighting,
        visible: &Visible,
        memory: &mut ShadingMemory,
        clearness: Clearness,
        sums: &mut Sums,
    ) {
        let plan = lighting.assets.plan;
        let sky = plan.environment.as_ref().filter(|_| plan.background == Background::Environment);
        if sky.is_none() && plan.ground.is_none() {
            return;
        }
        let sky = sky.map(|environment| Sky::new(plan, environment));
        for row in (0..BLOCKS).step_by(BLOCKS_ACROSS) {
            let mut weights = [splat(simd, 1.0); BLOCKS_ACROSS];
            if (!visible.is_empty || clearness.is_some()) && !find_weights(simd, visible, clearness, row, &mut weights) {
                continue;
            }
            if let Some(ground) = &plan.ground {
                for (weight, block) in weights.iter_mut().zip(row..) {
                    if !weight.simd_gt(0.0).any_true() {
                        continue;
                    }
                    let (x, y) = visible.tile.block_centers(simd, block);
                    let shadow = ground_shadow(lighting, ground, &mut memory.lights, x, y) * *weight;
                    sums.planes[3].store(block, sums.planes[3].load(simd, block) + shadow);
                    *weight -= shadow;
                }
            }
            if let Some(sky) = &sky {
                add_sky(simd, sky, visible, row, &weights, clearness, sums);
            }
        }
    }
}

/// False if all are 0.
#[inline(always)]
fn find_weights<S: Simd>(
    simd: S,
    visible: &Visible,
    clearness: Clearness,
    row: usize,
    weights: &mut Weights<S>,
) -> bool {
    let zero = splat(simd, 0.0);
    let mut total = zero;
    for (weight, block) in weights.iter_mut().zip(row..) {
        *weight = zero;
        for sample in 0..visible.samples {
            let share = sample_weight(simd, clearness, visible.samples, sample, block);
            *weight += share.only(visible.ids(simd, sample, block).simd_eq(NOTHING));
        }
        total += *weight;
    }
    total.simd_gt(0.0).any_true()
}

struct Sky<'a> {
    environment: &'a PlannedEnvironment,
    /// With the environment's axes.
    view: View,
    map: &'a rimlight_environment::CubeMap,
    level: f32,
    plan: &'a Plan,
}

impl<'a> Sky<'a> {
    fn new(plan: &'a Plan, environment: &'a PlannedEnvironment) -> Self {
        let view = View { axes: environment.env_from_world * plan.view.axes, ..plan.view.of_sky() };
        let (map, level) = environment.skybox(1.0 / view.focal.y);
        Self { environment, view, map, level, plan }
    }
}

outlined! {
    fn add_sky<S: Simd>(
        simd: S,
        sky: &Sky,
        visible: &Visible,
        row: usize,
        weights: &Weights<S>,
        clearness: Clearness,
        sums: &mut Sums,
    ) {
        let Sky { plan, environment, view, map, level } = sky;
        let (x, y) = visible.tile.block_centers(simd, row);
        // Rays first and texels after: two short loops overlap their blocks, where one long one would wait on each.
        let mut quads = [map.locate(pixel_ray(view, x, y), *level as usize); BLOCKS_ACROSS];
        for column in 1..BLOCKS_ACROSS {
            quads[column] = map.locate(pixel_ray(view, x + (4 * column) as f32, y), *level as usize);
        }
        for quad in quads.iter().step_by(3) {
            map.prefetch_close(quad);
        }
        for column in 0..BLOCKS_ACROSS {
            if weights[column].simd_gt(0.0).any_true() {
                let light = if level.fract() == 0.0 && environment.is_plain() {
                    map.fetch_close(&quads[column]) * environment.sky_intensity
                } else {
                    sky_at(simd, plan, environment, &(x + (4 * column) as f32), &y)
                };
                add(sums.planes, row + column, [light.x, light.y, light.z, splat(simd, 1.0)], weights[column]);
                if sums.bright.is_some() && weights[column].simd_lt(1.0).any_true() {
                    note_bright_sky(simd, visible, row + column, &(light * plan.exposure), clearness, sums);
                }
            }
        }
    }
}

outlined! {
    fn note_bright_sky<S: Simd>(
        simd: S,
        visible: &Visible,
        block: usize,
        exposed: &V3<S>,
        clearness: Clearness,
        sums: &mut Sums,
    ) {
        let none = I::splat(simd, 0);
        let mut samples = none;
        for sample in 0..visible.samples {
            samples |= visible.ids(simd, sample, block).simd_eq(NOTHING).select(none + (1 << sample), none);
        }
        let (lanes, place) = (samples.simd_gt(0).to_bitmask(), lane_numbers(simd) + (block * LANES) as i32);
        sums.note_bright(lanes, place, samples, *exposed, if_uneven(simd, clearness, block));
    }
}
