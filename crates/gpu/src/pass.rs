//! Render passes as plain data, and their encoding.

use crate::Gpu;
use crate::cost::Load;
use crate::device::{as_array, part_of, texture_descriptor};
use crate::pipelines::{DEPTH, LIGHT, WORDS};
use crate::pyramids::{Dispatch, cell_buffer};
use crate::resources::{Chunk, brdf_tables};
use crate::uniforms::ListedMaterial;
use glam::Vec3;
use rimlight_frame::View;
use std::ops::Range;
use std::sync::Arc;
use wgpu::{BindGroup, BindingResource, Buffer, LoadOp, Operations, RenderPipeline, StoreOp, TextureView};

/// Earlier passes' textures that the frame's group offers to a pass.
#[derive(Clone, Default)]
pub struct Inputs {
    pub shadows: Option<TextureView>,
    pub contact: Option<TextureView>,
    pub backdrop: Option<TextureView>,
    pub pyramids: Option<Buffer>,
}

#[derive(Clone)]
pub enum Step {
    /// Where the camera is in the frame's data, the corner of its viewport, and what that shows.
    View {
        camera: u64,
        corner: [u32; 2],
        view: View,
    },
    /// Leaves all pixels of the target but these alone.
    Scissor {
        columns: Range<u32>,
        rows: Range<u32>,
    },
    /// The instances of the meshes that follow.
    Instances(Range<u64>),
    Mesh(MeshStep),
    Cover {
        pipeline: RenderPipeline,
        textures: Option<BindGroup>,
        pixel_cost: f32,
    },
}

#[derive(Clone)]
pub struct MeshStep {
    pub pipeline: RenderPipeline,
    /// Its maps, and where its row of the table of materials is. With none, only positions are read.
    pub material: Option<(BindGroup, u32)>,
    pub chunks: Arc<[Chunk]>,
    pub instances: Range<u32>,
    /// Where in the frame's data the indices are, if they stand in for those of the one chunk.
    pub indices: Option<Range<u64>>,
    /// Which of the triangles it draws.
    pub share: Share,
    pub load: Load,
}

/// One of several equal parts.
#[derive(Clone, Copy)]
pub struct Share {
    pub nth: u32,
    pub parts: u32,
}

impl Share {
    pub const WHOLE: Self = Self { nth: 0, parts: 1 };

    pub fn all(parts: u32) -> impl Iterator<Item = Self> {
        (0..parts).map(move |nth| Self { nth, parts })
    }

    pub fn of(self, whole: Range<u32>) -> Range<u32> {
        let start_of = |nth: u32| whole.start + (whole.len() as u64 * u64::from(nth) / u64::from(self.parts)) as u32;
        start_of(self.nth)..start_of(self.nth + 1)
    }
}

#[derive(Clone, Default)]
pub struct Pass {
    pub name: &'static str,
    pub colors: Vec<TextureView>,
    /// What their red, green and blue are cleared to first. Alpha is cleared to 0.
    pub clear: Vec3,
    /// Whether they are not cleared, but drawn on as they are.
    pub keeps_colors: bool,
    pub depth: Option<(TextureView, Operations<f32>)>,
    pub inputs: Inputs,
    pub steps: Vec<Step>,
    /// A pass that has any draws nothing.
    pub dispatches: Vec<Dispatch>,
}

/// The operations on a depth buffer that only its own pass needs.
pub const SCRATCH_DEPTH: Operations<f32> = Operations { load: LoadOp::Clear(0.0), store: StoreOp::Discard };

/// The part of the frame's group that never changes.
pub struct Fixtures {
    /// A smooth one, and one that reads blocks.
    pub samplers: [wgpu::Sampler; 2],
    pub tables: TextureView,
    /// What stands for a missing input.
    blanks: [TextureView; 3],
    no_pyramids: Buffer,
}

impl Fixtures {
    pub fn new(gpu: &Gpu) -> Self {
        let smooth = wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            mipmap_filter: wgpu::MipmapFilterMode::Linear,
            ..Default::default()
        };
        let blank = |format| {
            let texture = gpu.device.create_texture(&texture_descriptor("blank", [1; 2], format));
            if format == DEPTH { as_array(&texture) } else { texture.create_view(&Default::default()) }
        };
        Self {
            samplers: [smooth, Default::default()].map(|descriptor| gpu.device.create_sampler(&descriptor)),
            tables: brdf_tables(gpu),
            blanks: [DEPTH, WORDS, LIGHT].map(blank),
            no_pyramids: cell_buffer(gpu, 0),
        }
    }
}

/// All that the passes of one frame bind in group 0, but for their inputs.
pub struct FrameBindings<'a> {
    pub layout: &'a wgpu::BindGroupLayout,
    pub fixtures: &'a Fixtures,
    pub environment: &'a TextureView,
    pub buffer: &'a Buffer,
    /// Where in `buffer` the frame, the lights, the clusters and the shadows' views are.
    pub ranges: &'a [Range<u64>; 4],
}

impl FrameBindings<'_> {
    fn group(&self, gpu: &Gpu, inputs: &Inputs) -> BindGroup {
        let camera = 0..size_of::<crate::uniforms::View>() as u64;
        let material = part_of(self.buffer, &(0..size_of::<ListedMaterial>() as u64));
        let buffers = [&camera].into_iter().chain(self.ranges).map(|range| part_of(self.buffer, range));
        let Fixtures { samplers, tables, blanks, no_pyramids } = self.fixtures;
        let pyramids = inputs.pyramids.as_ref().unwrap_or(no_pyramids).as_entire_binding();
        let inputs = [&inputs.shadows, &inputs.contact, &inputs.backdrop].into_iter().zip(blanks);
        let inputs = inputs.map(|(input, blank)| input.as_ref().unwrap_or(blank));
        let textures = [tables, self.environment].into_iter().chain(inputs).map(BindingResource::TextureView);
        gpu.bind(
            self.layout,
            buffers.chain(samplers.iter().map(BindingResource::Sampler)).chain(textures).chain([pyramids, material]),
        )
    }
}

impl Pass {
    pub fn encode(&self, gpu: &Gpu, bindings: &FrameBindings, encoder: &mut wgpu::CommandEncoder) {
        if !self.dispatches.is_empty() {
            return self.dispatches.iter().for_each(|dispatch| dispatch.encode(gpu, bindings, &self.inputs, encoder));
        }
        let [r, g, b] = self.clear.as_dvec3().to_array();
        let load = if self.keeps_colors { LoadOp::Load } else { LoadOp::Clear(wgpu::Color { r, g, b, a: 0.0 }) };
        let color = |view| {
            let ops = Operations { load, store: StoreOp::Store };
            Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })
        };
        let mut pass =
            encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                label: Some(self.name),
                color_attachments: &self.colors.iter().map(color).collect::<Vec<_>>(),
                depth_stencil_attachment: self.depth.as_ref().map(|(view, ops)| {
                    wgpu::RenderPassDepthStencilAttachment { view, depth_ops: Some(*ops), stencil_ops: None }
                }),
                ..Default::default()
            });
        let group = bindings.group(gpu, &self.inputs);
        let mut frame = FrameGroup { group, camera: 0 };
        frame.set(&mut pass, 0);
        self.steps.iter().for_each(|step| step.encode(&mut pass, &mut frame, bindings.buffer));
    }
}

/// Group 0, with where the camera in use is in the frame's data.
struct FrameGroup {
    group: BindGroup,
    camera: u32,
}

impl FrameGroup {
    fn set(&self, pass: &mut wgpu::RenderPass, material: u32) {
        pass.set_bind_group(0, &self.group, &[self.camera, material]);
    }
}

impl Step {
    fn encode(&self, pass: &mut wgpu::RenderPass, frame: &mut FrameGroup, data: &Buffer) {
        match self {
            &Self::View { camera, corner: [x, y], view: View { size: [width, height], .. } } => {
                frame.camera = camera as u32;
                frame.set(pass, 0);
                pass.set_viewport(x as f32, y as f32, width as f32, height as f32, 0.0, 1.0);
                pass.set_scissor_rect(x, y, width, height);
            }
            Self::Scissor { columns, rows } => {
                pass.set_scissor_rect(columns.start, rows.start, columns.len() as u32, rows.len() as u32);
            }
            Self::Instances(range) => pass.set_vertex_buffer(0, data.slice(range.clone())),
            Self::Mesh(mesh) => mesh.encode(pass, frame, data),
            Self::Cover { pipeline, textures, .. } => {
                pass.set_pipeline(pipeline);
                pass.set_bind_group(1, textures.as_ref(), &[]);
                pass.draw(0..3, 0..1);
            }
        }
    }
}

impl MeshStep {
    fn encode(&self, pass: &mut wgpu::RenderPass, frame: &FrameGroup, data: &Buffer) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(1, self.material.as_ref().map(|(maps, _)| maps), &[]);
        self.material.iter().for_each(|&(_, row)| frame.set(pass, row));
        for chunk in self.chunks.iter() {
            let streams = if self.material.is_some() { &chunk.streams[..] } else { &chunk.streams[..1] };
            for (stream, slot) in streams.iter().zip(1..) {
                // The positions stand in for a missing stream, which its pipeline does not step through.
                let stream = if stream.is_empty() { &chunk.streams[0] } else { stream };
                pass.set_vertex_buffer(slot, chunk.buffer.slice(stream.start..stream.end.max(stream.start + 16)));
            }
            let (buffer, indices) =
                self.indices.as_ref().map_or((&chunk.buffer, &chunk.indices), |range| (data, range));
            let triangles = self.share.of(0..((indices.end - indices.start) / 12) as u32);
            pass.set_index_buffer(
                buffer.slice(indices.start..indices.end.max(indices.start + 4)),
                wgpu::IndexFormat::Uint32,
            );
            pass.draw_indexed(3 * triangles.start..3 * triangles.end, 0, self.instances.clone());
        }
    }
}
