//! The tracer's layouts and pipelines.

use crate::cache::Cache;
use crate::compute::{self, WRITABLE};
use crate::pipelines::{FILTERED, FLOATS, LAYERED, SAMPLER, STORAGE, UNIFORM, WORDS, buffer, texture};
use crate::{Gpu, Result, shader};
use wgpu::StorageTextureAccess::{ReadOnly, WriteOnly};
use wgpu::{BindGroupLayout, BindingType, ComputePipeline, TextureSampleType, TextureViewDimension};

/// A scene's shader takes seconds to compile, so it outlasts many pictures of other scenes.
const PICTURES_KEPT: u32 = 256;
const UNFILTERED: TextureSampleType = TextureSampleType::Float { filterable: false };

const fn storage_texture(
    access: wgpu::StorageTextureAccess,
    format: wgpu::TextureFormat,
    view_dimension: TextureViewDimension,
) -> BindingType {
    BindingType::StorageTexture { access, format, view_dimension }
}

/// Of the frame's camera, uniforms, sampler, tables and environment in frame.wgsl, and then all of bindings.wgsl.
pub const SCENE_BINDINGS: [(BindingType, u32); 12] = [
    (UNIFORM, 0),
    (UNIFORM, 1),
    (SAMPLER, 5),
    (FILTERED, 7),
    (LAYERED, 8),
    (STORAGE, 20),
    (storage_texture(ReadOnly, WORDS, TextureViewDimension::D2), 21),
    (STORAGE, 22),
    (STORAGE, 23),
    (LAYERED, 24),
    (texture(UNFILTERED, TextureViewDimension::D2), 25),
    (texture(UNFILTERED, TextureViewDimension::D2), 26),
];

pub struct Kernels {
    /// Group 0 of the paths' shader, and of the film's.
    pub scene_layout: BindGroupLayout,
    pub film_layout: BindGroupLayout,
    /// Group 1 of both.
    pub wave_layout: BindGroupLayout,
    film_module: wgpu::ShaderModule,
    for_film: Cache<&'static str, ComputePipeline>,
    for_paths: Cache<String, ComputePipeline>,
}

impl Kernels {
    pub fn new(gpu: &Gpu) -> Self {
        let [read, written] =
            [ReadOnly, WriteOnly].map(|access| storage_texture(access, FLOATS, TextureViewDimension::D2Array));
        let of_film =
            [UNIFORM, WRITABLE, read, read, read, texture(UNFILTERED, TextureViewDimension::D2Array), written];
        let of_turn = buffer(wgpu::BufferBindingType::Storage { read_only: true }, true);
        let of_wave = [UNIFORM, WRITABLE, WRITABLE, WRITABLE, STORAGE, of_turn];
        Self {
            scene_layout: compute::layout(gpu, SCENE_BINDINGS),
            film_layout: compute::layout(gpu, of_film.into_iter().zip(0..)),
            wave_layout: compute::layout(gpu, of_wave.into_iter().zip(0..)),
            film_module: compute::module(gpu, shader::trace::for_film()),
            for_film: Cache::default(),
            for_paths: Cache::default(),
        }
    }

    pub fn for_film(&mut self, gpu: &Gpu, entry_point: &'static str) -> Result<ComputePipeline> {
        let groups = [&self.film_layout, &self.wave_layout];
        let make = |_: &_| Ok(compute::pipeline(gpu, &self.film_module, Some(entry_point), &groups));
        self.for_film.get(entry_point, make).cloned()
    }

    /// Once for each picture.
    pub fn for_paths(&mut self, gpu: &Gpu, wgsl: String) -> Result<ComputePipeline> {
        let groups = [&self.scene_layout, &self.wave_layout];
        let make =
            |wgsl: &String| Ok(compute::pipeline(gpu, &compute::module(gpu, wgsl.clone()), Some("advance"), &groups));
        self.for_paths.evict(PICTURES_KEPT);
        self.for_paths.get(wgsl, make).cloned()
    }
}
