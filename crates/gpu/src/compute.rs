//! What all compute pipelines are made with.

use crate::Gpu;
use crate::pipelines::buffer;
use wgpu::{BindGroupLayout, BindingType, ComputePipeline, ShaderModule};

pub const WRITABLE: BindingType = buffer(wgpu::BufferBindingType::Storage { read_only: false }, false);

/// Each type comes with its binding.
pub fn layout(gpu: &Gpu, types: impl IntoIterator<Item = (BindingType, u32)>) -> BindGroupLayout {
    let visibility = wgpu::ShaderStages::COMPUTE;
    let entry = |(ty, binding)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = types.into_iter().map(entry).collect();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

pub fn module(gpu: &Gpu, wgsl: String) -> ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(wgsl.into());
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
}

pub fn pipeline(
    gpu: &Gpu,
    module: &ShaderModule,
    entry_point: Option<&str>,
    groups: &[&BindGroupLayout],
) -> ComputePipeline {
    let groups: Vec<_> = groups.iter().copied().map(Some).collect();
    let layout = wgpu::PipelineLayoutDescriptor { bind_group_layouts: &groups, ..Default::default() };
    gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: entry_point,
        layout: Some(&gpu.device.create_pipeline_layout(&layout)),
        module,
        entry_point,
        compilation_options: Default::default(),
        cache: None,
    })
}
