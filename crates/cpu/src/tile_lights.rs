//! Finds the lights that reach a batch. Those with a range are culled for a column of tiles, then for a tile, and then
//! for the batch.

use crate::bits::set_bits;
use crate::tiles::Tile;
use glam::{Mat4, Vec3, Vec4};
use rimlight_frame::{Frustum, Lights, View};
use rimlight_shading::light::PackedLight;
use rimlight_simd::{append, outlined, prefetch, prelude::*};

/// Lights by the spheres that they reach over, from the eye.
#[derive(Default)]
struct Spheres {
    /// Sixteen in each: x, y, z and radius. A radius under 0 is an empty lane.
    groups: Vec<[[f32; LANES]; 4]>,
    lights: Vec<[u32; LANES]>,
    count: usize,
}

impl Spheres {
    fn push(&mut self, light: u32, sphere: [f32; 4]) {
        let index = self.count;
        if index.is_multiple_of(LANES) {
            self.groups.push([[0.0; LANES], [0.0; LANES], [0.0; LANES], [-1.0; LANES]]);
            self.lights.push([light; LANES]);
        }
        for (lanes, value) in self.groups[index / LANES].iter_mut().zip(sphere) {
            lanes[index % LANES] = value;
        }
        self.lights[index / LANES][index % LANES] = light;
        self.count += 1;
    }

    /// Becomes those of some others that reach between two planes.
    #[inline(always)]
    fn cull_from<S: Simd>(&mut self, simd: S, others: &Self, planes: [Vec4; 2]) {
        self.groups.clear();
        self.lights.clear();
        self.count = 0;
        for (group, lights) in others.groups.iter().zip(&others.lights) {
            let (center, radius) = load(simd, group);
            let mut inside = radius.simd_ge(0.0);
            for plane in planes {
                inside &= (center.along(plane.truncate()) + plane.w).simd_ge(-radius);
            }
            for lane in set_bits(inside.to_bitmask()) {
                self.push(lights[lane], std::array::from_fn(|part| group[part][lane]));
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, [x, y, z, radius]: &[[f32; LANES]; 4]) -> (V3<S>, F<S>) {
    let center = V3::new(F::load_array_ref(simd, x), F::load_array_ref(simd, y), F::load_array_ref(simd, z));
    (center, F::load_array_ref(simd, radius))
}

#[derive(Default)]
pub struct TileLights {
    pixel_from_offset: Mat4,
    all: Spheres,
    /// The left edge of the tiles that `in_column` is for. A thread's tiles go down the columns.
    column: Option<u32>,
    in_column: Spheres,
    /// The tile that `in_tile` has still to be found for.
    pending: Option<Tile>,
    in_tile: Spheres,
    /// The lights that reach everywhere, which stay, then those that reach the batch, and room for more.
    found: Vec<u32>,
    everywhere: usize,
}

impl TileLights {
    pub fn new(lights: &Lights, view: &View) -> Self {
        let mut all = Spheres::default();
        for (sphere, light) in lights.spheres.iter().zip(lights.ranged_start as u32..) {
            all.push(light, (*sphere - view.eye.extend(0.0)).into());
        }
        let pixel_from_offset = view.pixel_from_view() * Mat4::from_mat3(view.axes.transpose());
        let found: Vec<u32> = (lights.sources_end as u32..lights.ranged_start as u32).collect();
        Self { pixel_from_offset, all, everywhere: found.len(), found, ..Self::default() }
    }

    pub fn enter(&mut self, tile: Tile) {
        self.pending = Some(tile);
    }

    /// The suns, points and spots that may reach any of these offsets from the eye, in the plan's order.
    #[inline(always)]
    pub fn near<S: Simd>(&mut self, lights: &Lights, offset: &V3<S>) -> &[u32] {
        let count = if self.all.count == 0 { self.everywhere } else { cull(offset.simd(), self, lights, offset) };
        &self.found[..count]
    }

    #[inline(always)]
    fn cull_to_tile<S: Simd>(&mut self, simd: S, lights: &Lights, tile: Tile) {
        let (min, max) = tile.corners();
        let sides = Frustum::new(&self.pixel_from_offset, min, max).0;
        let [left, right, top, bottom, ..] = sides.map(|plane| plane / plane.truncate().length());
        if self.column.replace(tile.x) != Some(tile.x) {
            self.in_column.cull_from(simd, &self.all, [left, right]);
        }
        self.in_tile.cull_from(simd, &self.in_column, [top, bottom]);
        self.found.resize(self.everywhere + self.in_tile.lights.len() * LANES, 0);
        // Thousands of lights do not stay in the cache, and a quarter of one is less than a line of it.
        let quarters: &[[u8; size_of::<PackedLight>() / 4]] = bytemuck::cast_slice(&lights.packed);
        for &light in &self.in_tile.lights.as_flattened()[..self.in_tile.count] {
            (0..4).for_each(|quarter| prefetch(quarters, 4 * light + quarter));
        }
    }
}

outlined! {
    /// Gives the number that it has found.
    fn cull<S: Simd>(simd: S, lists: &mut TileLights, lights: &Lights, offset: &V3<S>) -> usize {
        if let Some(tile) = lists.pending.take() {
            lists.cull_to_tile(simd, lights, tile);
        }
        let mut count = lists.everywhere;
        if lists.in_tile.count == 0 {
            return count;
        }
        let min = Vec3::new(offset.x.reduce_min(), offset.y.reduce_min(), offset.z.reduce_min());
        let max = Vec3::new(offset.x.reduce_max(), offset.y.reduce_max(), offset.z.reduce_max());
        for (group, lights) in lists.in_tile.groups.iter().zip(&lists.in_tile.lights) {
            let (center, radius) = load(simd, group);
            let gap = (center - max).max(0.0) + (V3::splat(simd, min) - center).max(0.0);
            let reaches = gap.dot(gap).simd_le(radius * radius.abs());
            append(U::load_array_ref(simd, lights), reaches, &mut lists.found[count..]);
            count += reaches.to_bitmask().count_ones() as usize;
        }
        count
    }
}
