//! A material as a bind group and the look of its pipelines.

use super::{Resources, texture};
use crate::pipelines::{FRAME_SAMPLERS, FRAME_TEXTURES, material_layout};
use crate::shader::{Look, Wiring};
use crate::uniforms::UvTransform;
use crate::{Gpu, GpuError, Result};
use bytemuck::{Zeroable, bytes_of, cast_slice};
use rimlight_frame::{Layer, Model, PlannedMaterial};
use rimlight_scene::{Material, Slot};
use std::sync::Arc;
use wgpu::{BindingResource, BufferUsages};

/// The most maps that a material has.
pub const SLOTS: usize = Slot::COUNT;

#[derive(Clone)]
pub struct GpuMaterial {
    pub look: Arc<Look>,
    pub group: wgpu::BindGroup,
    /// Keeps the address, by which it is cached, from going to another.
    _source: Arc<Material>,
}

/// A material, and all in which its plan may differ from one mesh or frame to another.
#[derive(PartialEq, Eq, Hash)]
pub struct Key {
    address: usize,
    kind: (Model, Layer, bool),
    textures: Vec<u64>,
    unlit_gain: u32,
}

impl Key {
    fn of(planned: &PlannedMaterial) -> Self {
        Self {
            address: Arc::as_ptr(&planned.source).addr(),
            kind: (planned.model, planned.layer, planned.is_masked),
            textures: planned.maps().map(|(_, map)| map.texture.id()).collect(),
            unlit_gain: planned.factors.unlit_gain.to_bits(),
        }
    }
}

impl Resources {
    pub fn material(&mut self, gpu: &Gpu, planned: &PlannedMaterial) -> Result<GpuMaterial> {
        let material = &planned.source;
        for (_, map) in planned.maps() {
            self.textures.get(map.texture.id(), |_| Ok(texture::upload(gpu, &map.texture)))?;
        }
        let make = |_: &_| {
            let wiring = Wiring::new(planned);
            let look = Arc::new(Look::new(planned, &wiring)?);
            check_bindings(gpu, material, look.bindings)?;
            let mut transforms: Vec<UvTransform> = wiring.footprints.iter().map(|&map| map.into()).collect();
            transforms.resize(SLOTS, UvTransform::zeroed());
            let buffers = [bytes_of(&planned.factors), cast_slice(&params(material)), cast_slice(&transforms)]
                .map(|bytes| gpu.buffer("material", BufferUsages::UNIFORM, bytes));
            let mut samplers = Vec::new();
            for &sampler in &wiring.samplers {
                samplers.push(self.samplers.get(sampler, |_| Ok(texture::sampler(gpu, sampler)))?.clone());
            }
            let textures = wiring.textures.iter().filter_map(|texture| self.textures.peek(&texture.id()));
            let bindings = (buffers.iter().map(wgpu::Buffer::as_entire_binding))
                .chain(textures.map(BindingResource::TextureView))
                .chain(samplers.iter().map(BindingResource::Sampler));
            let group = gpu.bind(&material_layout(gpu, look.bindings), bindings);
            Ok(GpuMaterial { look, group, _source: material.clone() })
        };
        self.materials.get(Key::of(planned), make).cloned()
    }
}

fn check_bindings(gpu: &Gpu, material: &Material, [textures, samplers]: [usize; 2]) -> Result<()> {
    let check = |count: usize, kind: &str, limit: u32, taken: u32| {
        let what = || format!("the material {:?}, with {count} different {kind},", material.name);
        GpuError::unless_within(count as u64, limit.saturating_sub(taken).into(), what)
    };
    check(textures, "textures", gpu.limits.max_sampled_textures_per_shader_stage, FRAME_TEXTURES)?;
    check(samplers, "samplers", gpu.limits.max_samplers_per_shader_stage, FRAME_SAMPLERS)
}

/// Each parameter of a custom shader takes the room of four numbers.
fn params(material: &Material) -> Vec<[f32; 4]> {
    let params = material.shader.iter().flat_map(|shader| &shader.params);
    params.map(|(_, values)| std::array::from_fn(|index| values.get(index).copied().unwrap_or_default())).collect()
}
