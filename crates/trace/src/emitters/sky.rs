//! The environment's light, and the way to aim at it.

use super::sample::LightSample;
use super::sky_table::SkyTable;
use crate::stage::seen_by;
use glam::Mat3;
use rimlight_bvh::Quads;
use rimlight_environment::{Baked, CubeMap};
use rimlight_frame::PlannedEnvironment;
use rimlight_shading::twinned;
use rimlight_simd::{gather, gather4_f32, load_records, outlined, prelude::*, store_records};
use std::f32::consts::FRAC_1_PI;
use std::sync::Arc;

twinned! {
    /// The directions that stand for all where speed counts for more than exactness. They fit in the cache.
    const STAND_INS: usize = 4096;
}

/// The environment as one frame has it.
pub struct Sky {
    table: Arc<SkyTable>,
    baked: Arc<Baked>,
    env_from_world: Mat3,
    intensity: f32,
    shadows: bool,
    /// Empty, or for each of [`STAND_INS`] samples its direction, its colour and its density.
    stand_ins: Vec<[f32; 8]>,
}

impl Sky {
    pub fn new(environment: &PlannedEnvironment, table: Arc<SkyTable>) -> Self {
        let &PlannedEnvironment { env_from_world, intensity, shadows, .. } = environment;
        Self { table, baked: environment.baked.clone(), env_from_world, intensity, shadows, stand_ins: Vec::new() }
    }

    /// From here on, [`sample`](Self::sample) picks among a fixed set of directions.
    #[inline(always)]
    pub fn use_stand_ins<S: Simd>(&mut self, simd: S) {
        self.stand_ins.resize(if self.is_aimed_at() { STAND_INS } else { 0 }, [0.0; 8]);
        for first in (0..self.stand_ins.len()).step_by(LANES) {
            let number = lane_numbers(simd).to_float::<F<S>>() + (first as f32 + 0.5);
            let [across, down] = [(number * 0.754_877_7).fract(), (number * 0.569_840_3).fract()];
            let entry = ((number * (self.table.entries.len() as f32 / STAND_INS as f32)).to_i32(), across, down);
            let LightSample { direction, color, density, .. } = from_table(simd, self, &entry);
            let words = [direction.x, direction.y, direction.z, color.x, color.y, color.z, density, density];
            store_records(&mut self.stand_ins[first..], &words, Mask::splat(simd, true));
        }
    }

    pub fn is_aimed_at(&self) -> bool {
        !self.table.entries.is_empty() && self.intensity > 0.0
    }

    /// The radiance from a direction, and the density to weigh [`sample`](Self::sample) by.
    ///
    /// That is the density that the table aims for rather than the one that it has. Any weights that add up to 1 are
    /// unbiased, and these need no search for the direction's patch.
    #[inline(always)]
    pub fn along<S: Simd>(&self, direction: V3<S>) -> (V3<S>, F<S>) {
        self.weighed(self.baked.radiance().sample_level(direction.transform(&self.env_from_world), 0))
    }

    #[inline(always)]
    fn weighed<S: Simd>(&self, radiance: V3<S>) -> (V3<S>, F<S>) {
        (radiance * self.intensity, (radiance.luminance() - self.table.floor).max(0.0) * self.inverse_excess())
    }

    #[inline(always)]
    fn inverse_excess(&self) -> f32 {
        if self.is_aimed_at() { 1.0 / self.table.excess } else { 0.0 }
    }

    #[inline(always)]
    fn casters(&self) -> u32 {
        if self.shadows { seen_by::SHADOW } else { 0 }
    }

    /// Lists it for `sky.wgsl`, and gives the words of the `SkyTable` there.
    pub fn flatten(&self, quads: &mut Quads) -> [u32; 8] {
        let SkyTable { entries, patches, floor, .. } = &*self.table;
        let [floor, inverse_excess] = [*floor, self.inverse_excess()].map(f32::to_bits);
        let (count, stand_ins) = (entries.len() as u32, quads.push(&self.stand_ins));
        [quads.push(entries), count, quads.push(patches), stand_ins, floor, inverse_excess, self.casters(), 0]
    }

    /// The mean radiance within a cone of this width, in radians.
    #[inline(always)]
    pub fn within<S: Simd>(&self, direction: V3<S>, width: F<S>) -> V3<S> {
        let map = self.baked.radiance();
        let texels = width * (map.levels()[0].size as f32 * 0.5);
        self.filtered(map, direction, texels.max(1.0).log2() - 0.5)
    }

    /// What a white matte surface shows of it with nothing in the way.
    #[inline(always)]
    pub fn irradiance<S: Simd>(&self, normal: V3<S>) -> V3<S> {
        self.baked.whole().irradiance.sample_level(normal.transform(&self.env_from_world), 0) * self.intensity
    }

    /// About what a white metal shows of it with nothing in the way.
    #[inline(always)]
    pub fn reflection<S: Simd>(&self, direction: V3<S>, roughness: F<S>) -> V3<S> {
        self.filtered(&self.baked.whole().specular, direction, rimlight_environment::specular_level(roughness))
    }

    #[inline(always)]
    fn filtered<S: Simd>(&self, map: &CubeMap, direction: V3<S>, level: F<S>) -> V3<S> {
        map.sample(direction.transform(&self.env_from_world), level) * self.intensity
    }

    #[inline(always)]
    pub fn sample<S: Simd>(&self, [first, second]: [F<S>; 2]) -> LightSample<S> {
        if self.stand_ins.is_empty() {
            let entry = first * self.table.entries.len() as f32;
            return from_table(first.simd, self, &(entry.to_i32(), entry.fract(), second));
        }
        let [x, y, z, red, green, blue, density, _] =
            load_records(&self.stand_ins, (first * STAND_INS as f32).to_i32(), 0);
        self.arriving(V3::new(x, y, z), V3::new(red, green, blue), density)
    }

    #[inline(always)]
    fn arriving<S: Simd>(&self, direction: V3<S>, color: V3<S>, density: F<S>) -> LightSample<S> {
        let simd = density.simd;
        let casters = U::splat(simd, self.casters());
        let is_sky = Mask::splat(simd, true);
        LightSample { direction, color, specular: color, density, casters, is_sky, ..LightSample::dark(simd) }
    }
}

outlined! {
    /// From an entry of the table, and a place across and down its patch.
    fn from_table<S: Simd>(simd: S, sky: &Sky, choice: &(I<S>, F<S>, F<S>)) -> LightSample<S> {
        let (entry, across, down) = *choice;
        let patch = gather(&sky.table.entries, entry).cast_signed();
        let [left, top, side, density] = gather4_f32(bytemuck::cast_slice(&sky.table.patches), patch << 2);
        let face = left.mul_add(0.25, splat(simd, 0.25)).floor();
        let on_cube = on_face(face, across.mul_add(side, face.mul_add(-4.0, left)), down.mul_add(side, top));
        let distance = on_cube.length();
        let density = density * distance * distance.square();
        let (radiance, aimed) = sky.weighed(sky.baked.radiance().sample_level(on_cube, 0));
        let direction = on_cube.transform(&sky.env_from_world.transpose()) * (1.0 / distance);
        sky.arriving(direction, (radiance * (FRAC_1_PI / density)).only(aimed.simd_gt(0.0)), aimed)
    }
}

/// [`rimlight_environment::face_direction`] with a face for each lane.
#[inline(always)]
fn on_face<S: Simd>(face: F<S>, across: F<S>, down: F<S>) -> V3<S> {
    let sign = (face * 0.5).floor().mul_add(4.0, face.mul_add(-2.0, 1.0));
    let on_x = V3::new(sign, -down, -sign * across);
    let on_y = V3::new(across, sign, sign * down);
    let on_z = V3::new(sign * across, -down, sign);
    V3::select(face.simd_lt(2.0), on_x, V3::select(face.simd_lt(4.0), on_y, on_z))
}
