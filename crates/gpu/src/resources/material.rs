//! A material's maps as a bind group, and the look of its pipelines.

use super::{Resources, first_mip_within, pool, texture};
use crate::pipelines::{FRAME_SAMPLERS, FRAME_TEXTURES, material_layout};
use crate::shader::{Look, Wiring};
use crate::uniforms::UvTransform;
use crate::{Gpu, Result};
use bytemuck::{Zeroable, cast_slice};
use rimlight_frame::{Layer, Model, PlannedMaterial};
use rimlight_scene::{Material, Slot, Texture};
use std::sync::Arc;
use wgpu::{BindingResource, BufferUsages};

/// The most maps that a material has.
pub const SLOTS: usize = Slot::COUNT;

#[derive(Clone)]
pub struct GpuMaterial {
    pub look: Arc<Look>,
    pub group: wgpu::BindGroup,
    /// What the group binds, by which it is kept in the caches.
    textures: Arc<[TextureKey]>,
    pool: pool::Key,
    /// Keeps the address, by which it is cached, from going to another.
    _source: Arc<Material>,
}

/// A texture's id, and the first of its mips that is uploaded.
pub type TextureKey = (u64, usize);

fn texture_key(texture: &Texture, most: u32) -> TextureKey {
    (texture.id(), first_mip_within(texture, most))
}

/// A material, and all in which its plan may differ from one mesh or frame to another.
#[derive(PartialEq, Eq, Hash)]
pub struct Key {
    address: usize,
    kind: (Model, Layer, bool),
    textures: Vec<TextureKey>,
}

impl Key {
    fn of(planned: &PlannedMaterial, most: u32) -> Self {
        Self {
            address: Arc::as_ptr(&planned.source).addr(),
            kind: (planned.model, planned.layer, planned.is_masked),
            textures: planned.maps().map(|(_, map)| texture_key(&map.texture, most)).collect(),
        }
    }
}

impl Resources {
    /// Mips with a side over `most` are left out.
    pub fn material(&mut self, gpu: &Gpu, planned: &PlannedMaterial, most: u32) -> Result<GpuMaterial> {
        let material = &planned.source;
        let make = |_: &_| {
            let wiring = Wiring::new(planned, room_for_maps(&gpu.limits), most);
            let look = Arc::new(Look::new(planned, &wiring)?);
            let mut transforms: Vec<UvTransform> = wiring.footprints.iter().map(|&map| map.into()).collect();
            transforms.resize(SLOTS, UvTransform::zeroed());
            let buffers = [&[], cast_slice(&params(material)), cast_slice(&transforms)]
                .map(|bytes| gpu.buffer("material", BufferUsages::UNIFORM, bytes));
            let mut samplers = Vec::new();
            for &sampler in &wiring.samplers {
                samplers.push(self.samplers.get(sampler, |_| Ok(texture::sampler(gpu, sampler)))?.clone());
            }
            let mut views = Vec::new();
            let textures: Arc<[_]> = wiring.textures.iter().map(|texture| texture_key(texture, most)).collect();
            for (texture, &key) in wiring.textures.iter().zip(textures.iter()) {
                views.push(self.textures.get(key, |_| Ok(texture::upload(gpu, texture, most)))?.clone());
            }
            let pool = wiring.pool.key();
            let pooled = (!pool.is_empty()).then(|| self.pools.get(pool.clone(), |_| wiring.pool.upload(gpu)));
            let bindings = (buffers.iter().map(wgpu::Buffer::as_entire_binding))
                .chain(views.iter().map(BindingResource::TextureView))
                .chain(samplers.iter().map(BindingResource::Sampler))
                .chain(pooled.transpose()?.map(BindingResource::TextureView));
            let group = gpu.bind(&material_layout(gpu, look.bindings), bindings);
            Ok(GpuMaterial { look, group, textures, pool, _source: material.clone() })
        };
        let made = self.materials.get(Key::of(planned, most), make)?;
        made.textures.iter().for_each(|key| self.textures.keep(key));
        self.pools.keep(&made.pool);
        Ok(made.clone())
    }
}

/// How many textures and samplers the frame's group leaves a material.
pub fn room_for_maps(limits: &wgpu::Limits) -> [usize; 2] {
    let textures = limits.max_sampled_textures_per_shader_stage.saturating_sub(FRAME_TEXTURES);
    [textures as usize, limits.max_samplers_per_shader_stage.saturating_sub(FRAME_SAMPLERS) as usize]
}

/// Each parameter of a custom shader takes the room of four numbers.
fn params(material: &Material) -> Vec<[f32; 4]> {
    let params = material.shader.iter().flat_map(|shader| &shader.params);
    params.map(|(_, values)| std::array::from_fn(|index| values.get(index).copied().unwrap_or_default())).collect()
}
