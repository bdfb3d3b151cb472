//! An environment's cube maps in one texture, with a layer for each face.
//!
//! The faces keep their borders, so a bilinear fetch shows no seam and gives what the CPU's does. Each level is scaled
//! to the top of the half floats' range, so no sun is too bright for it.

use crate::device::texture_descriptor;
use crate::{Gpu, GpuError, Result};
use glam::{Vec3, Vec4};
use half::{f16, slice::HalfFloatSliceExt};
use rimlight_environment::{CubeMap, SPECULAR_LEVELS};
use rimlight_frame::PlannedEnvironment;

/// The level table has the radiance, the specular map with and without the sources, and the irradiance without and with.
pub const RADIANCE_LEVELS: usize = 16;
pub const TABLE_LEVELS: usize = RADIANCE_LEVELS + 2 * SPECULAR_LEVELS + 2;
/// What the brightest texel of a level is stored as, at most.
const STORED_PEAK: f32 = 32_768.0;

#[derive(Clone)]
pub struct EnvironmentAtlas {
    pub texture: wgpu::TextureView,
    /// For each level: the middle of its faces in texels, half their size without the border, and its texels' factor.
    pub levels: [Vec4; TABLE_LEVELS],
}

/// The largest level with no side over `most`, or else the last.
fn first_level_within(map: &CubeMap, most: u32) -> usize {
    map.levels().partition_point(|level| level.size > most).min(map.levels().len() - 1)
}

/// The side of that level of an environment's picture.
pub fn radiance_side(environment: &PlannedEnvironment, most: u32) -> u32 {
    let radiance = environment.baked.radiance();
    radiance.levels()[first_level_within(radiance, most)].size
}

impl EnvironmentAtlas {
    pub fn new(gpu: &Gpu, environment: &PlannedEnvironment, most: u32) -> Result<Self> {
        let (baked, lighting) = (&environment.baked, environment.lighting());
        let whole = baked.whole();
        let maps = [baked.radiance(), &whole.specular, &lighting.specular, &lighting.irradiance, &whole.irradiance];
        Self::of(gpu, maps, first_level_within(baked.radiance(), most))
    }

    /// For frames without an environment.
    pub fn black(gpu: &Gpu) -> Result<Self> {
        Self::of(gpu, [&CubeMap::new([1]); 5], 0)
    }

    /// No texel of the picture is brighter.
    pub fn peak(&self) -> f32 {
        self.levels[0].w * STORED_PEAK
    }

    /// A level of the radiance stands in for those before it.
    fn of(gpu: &Gpu, maps: [&CubeMap; 5], first_radiance: usize) -> Result<Self> {
        let mut distinct: Vec<(&CubeMap, usize)> = Vec::new();
        let mut table = Vec::new();
        let rows = [first_radiance..RADIANCE_LEVELS, 0..SPECULAR_LEVELS, 0..SPECULAR_LEVELS, 0..1, 0..1];
        for (map, rows) in maps.into_iter().zip(rows) {
            for level in (0..rows.end).map(|row| row.max(rows.start).min(map.levels().len() - 1)) {
                let known = distinct.iter().position(|other| std::ptr::eq(other.0, map) && other.1 == level);
                table.push(known.unwrap_or(distinct.len()));
                distinct.extend(known.is_none().then_some((map, level)));
            }
        }
        let (corners, size) =
            pack(&distinct.iter().map(|&(map, level)| map.levels()[level].stride).collect::<Vec<_>>());
        GpuError::unless_within(size[0].into(), gpu.limits.max_texture_dimension_2d.into(), || {
            format!("an environment that takes a texture {} texels wide", size[0])
        })?;
        let mut descriptor = texture_descriptor("environment", size, wgpu::TextureFormat::Rgba16Float);
        descriptor.size.depth_or_array_layers = 6;
        let texture = gpu.device.create_texture(&descriptor);
        let placed = distinct.iter().zip(corners);
        let rows: Vec<Vec4> = placed.map(|(&(map, level), corner)| upload(gpu, &texture, map, level, corner)).collect();
        Ok(Self {
            texture: texture.create_view(&Default::default()),
            levels: std::array::from_fn(|row| rows[table[row]]),
        })
    }
}

/// Stacks squares in columns as high as the largest. Returns their corners and the size of the whole.
fn pack(sides: &[u32]) -> (Vec<[u32; 2]>, [u32; 2]) {
    let mut order: Vec<usize> = (0..sides.len()).collect();
    order.sort_by_key(|&square| std::cmp::Reverse(sides[square]));
    let height = sides[order[0]];
    let (mut corners, mut width, mut next) = (vec![[0; 2]; sides.len()], 0, [0, height]);
    for square in order {
        if next[1] + sides[square] > height {
            next = [width, 0];
            width += sides[square];
        }
        corners[square] = next;
        next[1] += sides[square];
    }
    (corners, [width, height])
}

/// Returns the level's row of the table.
fn upload(gpu: &Gpu, texture: &wgpu::Texture, map: &CubeMap, level: usize, [x, y]: [u32; 2]) -> Vec4 {
    let shape = map.levels()[level];
    let peak = map.colors(level).fold(Vec3::splat(1e-20), Vec3::max).max_element();
    // A power of two changes no digit.
    let factor = f32::from_bits((peak * (2.0 / STORED_PEAK)).to_bits() & f32::INFINITY.to_bits());
    let mut colors = map.colors(level).map(|color| (color / factor).extend(0.0));
    let mut halves = vec![f16::ZERO; 4 * shape.area as usize];
    for face in 0..6 {
        let floats: Vec<Vec4> = colors.by_ref().take(shape.area as usize).collect();
        halves.convert_from_f32_slice(bytemuck::cast_slice(&floats));
        gpu.write(texture, 0, [x, y, face], [shape.stride; 2], bytemuck::cast_slice(&halves));
    }
    let middle = shape.stride as f32 * 0.5;
    Vec4::new(x as f32 + middle, y as f32 + middle, shape.size as f32 * 0.5, factor)
}
