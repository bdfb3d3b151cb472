//! Finds the lights that reach a batch: those with a range are culled for each tile, and again for each batch.

use crate::bits::set_bits;
use crate::tiles::Tile;
use glam::Vec4;
use rimlight_frame::{Frustum, Lights, View};
use rimlight_simd::{outlined, prelude::*};

/// Sixteen spheres: x, y, z and radius. A radius under 0 is an empty lane.
type Spheres = [[f32; LANES]; 4];
const NO_SPHERES: Spheres = [[0.0; LANES], [0.0; LANES], [0.0; LANES], [-1.0; LANES]];

#[derive(Default)]
pub struct TileLights {
    /// Of all lights with a range, from the eye.
    all: Vec<Spheres>,
    /// The tile that `in_tile` has still to be found for.
    pending: Option<Tile>,
    in_tile: Vec<Spheres>,
    in_tile_lights: Vec<u32>,
    /// The lights that reach everywhere, which stay, and then those that reach the batch.
    found: Vec<u32>,
    everywhere: usize,
    view: Option<View>,
}

fn push(list: &mut Vec<Spheres>, index: usize, sphere: [f32; 4]) {
    if index.is_multiple_of(LANES) {
        list.push(NO_SPHERES);
    }
    for (lanes, value) in list[index / LANES].iter_mut().zip(sphere) {
        lanes[index % LANES] = value;
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, [x, y, z, radius]: &Spheres) -> (V3<S>, F<S>) {
    let center = V3::new(F::load_array_ref(simd, x), F::load_array_ref(simd, y), F::load_array_ref(simd, z));
    (center, F::load_array_ref(simd, radius))
}

impl TileLights {
    pub fn new(lights: &Lights, view: &View) -> Self {
        let mut all = Vec::new();
        for (index, sphere) in lights.spheres.iter().enumerate() {
            push(&mut all, index, (*sphere - view.eye.extend(0.0)).into());
        }
        let found: Vec<u32> = (lights.sources_end as u32..lights.ranged_start as u32).collect();
        Self { all, everywhere: found.len(), found, view: Some(*view), ..Self::default() }
    }

    pub fn enter(&mut self, tile: Tile) {
        self.pending = Some(tile);
    }

    /// The suns, points and spots that may reach any of these offsets from the eye, in the plan's order.
    #[inline(always)]
    pub fn near<S: Simd>(&mut self, lights: &Lights, offset: &V3<S>) -> &[u32] {
        if !self.all.is_empty() {
            cull(offset.simd(), self, lights.ranged_start as u32, offset);
        }
        &self.found
    }

    #[inline(always)]
    fn cull_to_tile<S: Simd>(&mut self, simd: S, view: &View, tile: Tile, first_light: u32) {
        let to_pixel = view.pixel_from_view() * glam::Mat4::from_mat3(view.axes.transpose());
        let (min, max) = tile.corners();
        let sides = Frustum::new(&to_pixel, min, max).0.map(|plane: Vec4| plane / plane.truncate().length());
        self.in_tile.clear();
        self.in_tile_lights.clear();
        for (group, spheres) in self.all.iter().enumerate() {
            let (center, radius) = load(simd, spheres);
            let mut inside = radius.simd_ge(0.0);
            for plane in &sides[..4] {
                inside &= (center.along(plane.truncate()) + plane.w).simd_ge(-radius);
            }
            for lane in set_bits(inside.to_bitmask()) {
                push(&mut self.in_tile, self.in_tile_lights.len(), std::array::from_fn(|part| spheres[part][lane]));
                self.in_tile_lights.push(first_light + (group * LANES + lane) as u32);
            }
        }
    }
}

outlined! {
    fn cull<S: Simd>(simd: S, lights: &mut TileLights, first_light: u32, offset: &V3<S>) {
        if let (Some(tile), Some(view)) = (lights.pending.take(), lights.view) {
            lights.cull_to_tile(simd, &view, tile, first_light);
        }
        lights.found.truncate(lights.everywhere);
        if lights.in_tile.is_empty() {
            return;
        }
        let min = glam::Vec3::new(offset.x.reduce_min(), offset.y.reduce_min(), offset.z.reduce_min());
        let max = glam::Vec3::new(offset.x.reduce_max(), offset.y.reduce_max(), offset.z.reduce_max());
        for (group, spheres) in lights.in_tile.iter().enumerate() {
            let (center, radius) = load(simd, spheres);
            let gap = (center - max).max(0.0) + (V3::splat(simd, min) - center).max(0.0);
            for lane in set_bits(gap.dot(gap).simd_le(radius * radius.abs()).to_bitmask()) {
                lights.found.push(lights.in_tile_lights[group * LANES + lane]);
            }
        }
    }
}
