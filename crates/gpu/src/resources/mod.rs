//! What is uploaded or allocated once, and kept for as long as frames use it.

mod environment;
mod geometry;
mod material;
mod mesh;
mod pool;
mod texture;

pub use environment::{EnvironmentAtlas, RADIANCE_LEVELS, TABLE_LEVELS, radiance_side};
#[cfg(test)]
pub use material::room_for_maps;
pub use material::{GpuMaterial, SLOTS};
pub use mesh::{Chunk, STREAMS, streams_of};
pub use pool::Pool;
pub use texture::{brdf_tables, first_mip_within};

use crate::cache::Cache;
use crate::device::texture_descriptor;
use crate::{Gpu, Result};
use rimlight_frame::{PlannedEnvironment, Plate};
use rimlight_scene::Sampler;
use wgpu::{TextureFormat, TextureUsages, TextureView};

/// Few, so that a batch of models does not pile up; more than one, so that two scenes can take turns.
const FRAMES_KEPT: u32 = 2;

/// A texture to draw into.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Target {
    /// Tells apart targets that are otherwise alike.
    pub name: &'static str,
    pub size: [u32; 2],
    pub format: TextureFormat,
    pub samples: u32,
    pub mips: u32,
}

impl Target {
    pub fn new(name: &'static str, size: [u32; 2], format: TextureFormat) -> Self {
        Self { name, size, format, samples: 1, mips: 1 }
    }
}

#[derive(Default)]
pub struct Resources {
    pub meshes: geometry::Geometry,
    textures: Cache<material::TextureKey, TextureView>,
    pools: Cache<pool::Key, TextureView>,
    samplers: Cache<Sampler, wgpu::Sampler>,
    materials: Cache<material::Key, GpuMaterial>,
    environments: Cache<Option<(u64, bool, u32)>, EnvironmentAtlas>,
    targets: Cache<Target, TextureView>,
}

impl Resources {
    /// Of all the textures that rays may meet.
    pub fn pool(&mut self, gpu: &Gpu, pool: &Pool) -> Result<TextureView> {
        self.pools.get(pool.key(), |_| pool.upload(gpu)).cloned()
    }

    pub fn plate(&mut self, gpu: &Gpu, plate: &Plate) -> Result<TextureView> {
        self.textures.get((plate.0.id(), 0), |_| Ok(texture::upload(gpu, &plate.0, u32::MAX))).cloned()
    }

    /// Levels of its picture with a side over `most` are left out.
    pub fn environment(
        &mut self,
        gpu: &Gpu,
        planned: Option<&PlannedEnvironment>,
        most: u32,
    ) -> Result<EnvironmentAtlas> {
        let make =
            |_: &_| planned.map_or_else(|| EnvironmentAtlas::black(gpu), |it| EnvironmentAtlas::new(gpu, it, most));
        let key = planned.map(|planned| (planned.baked.id(), planned.is_split, radiance_side(planned, most)));
        self.environments.get(key, make).cloned()
    }

    pub fn target(&mut self, gpu: &Gpu, target: Target) -> Result<TextureView> {
        let read = match target.samples {
            _ if target.format.has_depth_aspect() => TextureUsages::empty(),
            1 => TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC,
            _ => TextureUsages::TEXTURE_BINDING,
        };
        let descriptor = wgpu::TextureDescriptor {
            sample_count: target.samples,
            mip_level_count: target.mips,
            usage: TextureUsages::RENDER_ATTACHMENT | read,
            ..texture_descriptor(target.name, target.size, target.format)
        };
        self.targets
            .get(target, |_| Ok(gpu.device.create_texture(&descriptor).create_view(&Default::default())))
            .cloned()
    }

    pub fn end_frame(&mut self) {
        self.meshes.evict(FRAMES_KEPT);
        self.textures.evict(FRAMES_KEPT);
        self.pools.evict(FRAMES_KEPT);
        self.materials.evict(FRAMES_KEPT);
        self.environments.evict(FRAMES_KEPT);
        self.targets.evict(FRAMES_KEPT);
    }
}
