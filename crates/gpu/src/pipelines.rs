//! Bind group layouts, and the pipelines of the shaders' variants.

use crate::cache::Cache;
use crate::resources::STREAMS;
use crate::shader::{Bindings, MATERIAL_UNIFORMS, MeshProgram, ScreenProgram, Stage};
use crate::uniforms::Instance;
use crate::{Gpu, Result};
use rimlight_frame::Layer;
use wgpu::{
    BindGroupLayout, BindingType, BlendComponent, BlendFactor, BlendState, BufferBindingType, CompareFunction,
    RenderPipeline, SamplerBindingType, TextureFormat, TextureSampleType, TextureViewDimension, VertexAttribute,
    VertexBufferLayout, VertexFormat, VertexStepMode,
};

pub const LIGHT: TextureFormat = TextureFormat::Rgba16Float;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;
pub const FLOATS: TextureFormat = TextureFormat::Rgba32Float;
pub const WORDS: TextureFormat = TextureFormat::Rgba32Uint;
pub const BYTES: TextureFormat = TextureFormat::Rgba8Unorm;
/// What the frame's group leaves a material less of.
pub const FRAME_TEXTURES: u32 = 5;
pub const FRAME_SAMPLERS: u32 = 2;

/// Pipelines are small and slow to make, so they outlast any switch that is turned off for a while.
const FRAMES_KEPT: u32 = 10_000;
/// In units of a depth's last place. The picture then tests and writes depth as if there were no prepass, so of two
/// faces in one plane the first still shows.
const JUST_BEHIND: i32 = -256;
pub const FILTERED: BindingType = texture(TextureSampleType::Float { filterable: true }, TextureViewDimension::D2);
pub const LAYERED: BindingType = texture(TextureSampleType::Float { filterable: true }, TextureViewDimension::D2Array);
const UINT: BindingType = texture(TextureSampleType::Uint, TextureViewDimension::D2);
pub const SAMPLER: BindingType = BindingType::Sampler(SamplerBindingType::Filtering);
pub const UNIFORM: BindingType = buffer(BufferBindingType::Uniform, false);
pub const STORAGE: BindingType = buffer(BufferBindingType::Storage { read_only: true }, false);

/// Takes a share of each colour away, and makes the rest as much less clear as alpha says.
const TAKING_AWAY: BlendState = BlendState {
    color: BlendComponent {
        src_factor: BlendFactor::Zero,
        dst_factor: BlendFactor::OneMinusSrc,
        ..BlendComponent::OVER
    },
    alpha: BlendComponent::OVER,
};

pub const fn buffer(ty: BufferBindingType, has_dynamic_offset: bool) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None }
}

pub const fn texture(sample_type: TextureSampleType, view_dimension: TextureViewDimension) -> BindingType {
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

/// Only the first `for_vertices` bindings are seen by vertex shaders.
fn layout(gpu: &Gpu, for_vertices: u32, types: &[BindingType]) -> BindGroupLayout {
    let entry = |(&ty, binding)| {
        let visibility =
            if binding < for_vertices { wgpu::ShaderStages::VERTEX_FRAGMENT } else { wgpu::ShaderStages::FRAGMENT };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
    };
    let entries: Vec<_> = types.iter().zip(0..).map(entry).collect();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

pub fn material_layout(gpu: &Gpu, Bindings { textures, samplers, has_pool }: Bindings) -> BindGroupLayout {
    let pool = vec![LAYERED; has_pool.into()];
    layout(
        gpu,
        0,
        &[vec![UNIFORM; MATERIAL_UNIFORMS], vec![FILTERED; textures], vec![SAMPLER; samplers], pool].concat(),
    )
}

/// The fixed state that differs between pipelines.
#[derive(Default)]
struct Recipe<'a> {
    wgsl: String,
    entry_points: (&'a str, Option<&'a str>),
    second_group: Option<BindGroupLayout>,
    buffers: &'a [Option<VertexBufferLayout<'a>>],
    primitive: wgpu::PrimitiveState,
    /// The test, and whether it is written.
    depth: Option<(CompareFunction, bool)>,
    samples: u32,
    formats: Vec<TextureFormat>,
    blend: Option<BlendState>,
    keeps_colors: bool,
    depth_bias: i32,
}

pub struct Pipelines {
    /// Of group 0 in frame.wgsl.
    pub frame_layout: BindGroupLayout,
    meshes: Cache<MeshProgram, RenderPipeline>,
    screens: Cache<ScreenProgram, RenderPipeline>,
    pyramid: Option<wgpu::ComputePipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        let types = [
            buffer(BufferBindingType::Uniform, true),
            UNIFORM,
            STORAGE,
            STORAGE,
            STORAGE,
            SAMPLER,
            BindingType::Sampler(SamplerBindingType::NonFiltering),
            FILTERED,
            LAYERED,
            texture(TextureSampleType::Depth, TextureViewDimension::D2Array),
            UINT,
            FILTERED,
            STORAGE,
            buffer(BufferBindingType::Uniform, true),
        ];
        Self {
            frame_layout: layout(gpu, 1, &types),
            meshes: Cache::default(),
            screens: Cache::default(),
            pyramid: None,
        }
    }

    pub fn mesh(&mut self, gpu: &Gpu, program: MeshProgram) -> Result<RenderPipeline> {
        self.meshes.get(program, |program| mesh_pipeline(gpu, &self.frame_layout, program)).cloned()
    }

    pub fn screen(&mut self, gpu: &Gpu, program: ScreenProgram) -> Result<RenderPipeline> {
        self.screens.get(program, |&program| Ok(screen_recipe(gpu, program).build(gpu, &self.frame_layout))).cloned()
    }

    pub fn pyramid(&mut self, gpu: &Gpu) -> wgpu::ComputePipeline {
        self.pyramid.get_or_insert_with(|| crate::pyramids::pipeline(gpu)).clone()
    }

    pub fn end_frame(&mut self) {
        self.meshes.evict(FRAMES_KEPT);
        self.screens.evict(FRAMES_KEPT);
    }
}

fn mesh_pipeline(gpu: &Gpu, frame_layout: &BindGroupLayout, program: &MeshProgram) -> Result<RenderPipeline> {
    let attribute = |format, offset, shader_location| VertexAttribute { format, offset, shader_location };
    let of_vertex: Vec<_> =
        STREAMS.into_iter().zip(0..).map(|(format, stream)| [attribute(format, 0, stream)]).collect();
    let of_instance =
        [[VertexFormat::Float32x3; 7].as_slice(), &[VertexFormat::Uint32x3]].concat().into_iter().zip(0..);
    let first = STREAMS.len() as u32;
    let of_instance: Vec<_> =
        of_instance.map(|(format, nth)| attribute(format, format.size() * u64::from(nth), first + nth)).collect();
    let array_stride = size_of::<Instance>() as u64;
    let mut buffers =
        vec![Some(VertexBufferLayout { array_stride, step_mode: VertexStepMode::Instance, attributes: &of_instance })];
    for (stream, attributes) in
        of_vertex.iter().enumerate().take(if program.look.is_some() { STREAMS.len() } else { 1 })
    {
        let array_stride = attributes[0].format.size() * u64::from(program.streams >> stream & 1);
        buffers.push(Some(VertexBufferLayout { array_stride, step_mode: VertexStepMode::Vertex, attributes }));
    }

    let look = program.look.as_deref();
    let over = Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING);
    let is_blended = look.is_some_and(|look| look.layer == Layer::Blended);
    let (formats, samples, blend) = match program.stage {
        Stage::Shadow => (vec![], 1, None),
        Stage::Contact | Stage::Passes => (vec![FLOATS, WORDS], 1, None),
        Stage::Picture { samples } => (vec![LIGHT], samples, over.filter(|_| is_blended)),
        Stage::SolidParts { samples } | Stage::Prepass { samples, .. } => (vec![LIGHT], samples, None),
        Stage::NearestGlass => (vec![BYTES], 1, None),
        Stage::BackdropLayer | Stage::GlassLight => (vec![LIGHT], 1, over),
        Stage::GlassTint => (vec![LIGHT], 1, Some(TAKING_AWAY)),
    };
    let blends = blend.is_some();
    let recipe = Recipe {
        wgsl: program.wgsl()?,
        entry_points: program.entry_points(),
        second_group: look.map(|look| material_layout(gpu, look.bindings)),
        buffers: &buffers,
        primitive: wgpu::PrimitiveState {
            front_face: if program.is_mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
            cull_mode: program.culls_back_faces().then_some(wgpu::Face::Back),
            ..Default::default()
        },
        depth: Some((if blends { CompareFunction::GreaterEqual } else { CompareFunction::Greater }, !blends)),
        samples,
        formats,
        blend,
        keeps_colors: matches!(program.stage, Stage::SolidParts { .. } | Stage::Prepass { .. }),
        depth_bias: if matches!(program.stage, Stage::Prepass { .. }) { JUST_BEHIND } else { 0 },
    };
    Ok(recipe.build(gpu, frame_layout))
}

/// The layout of the textures that a program reads besides the frame's.
pub fn screen_layout(gpu: &Gpu, program: ScreenProgram) -> Option<BindGroupLayout> {
    use ScreenProgram::*;
    let floats = BindingType::Texture {
        sample_type: TextureSampleType::Float { filterable: false },
        view_dimension: TextureViewDimension::D2,
        multisampled: program.samples_read() > 1,
    };
    match program {
        Contact(_) => Some(layout(gpu, 0, &[floats, UINT])),
        DevelopLinear { .. } | DevelopColor { .. } | Plate => Some(layout(gpu, 0, &[floats])),
        Finish(program) => Some(layout(gpu, 0, &vec![floats; program.reads])),
        ClearDepth | Skybox { .. } | ShrinkBackdrop => None,
    }
}

fn screen_recipe(gpu: &Gpu, program: ScreenProgram) -> Recipe<'static> {
    use ScreenProgram::*;
    let (formats, samples, depth) = match program {
        ClearDepth => (vec![], 1, Some((CompareFunction::Always, true))),
        Contact(_) => (vec![WORDS], 1, None),
        Skybox { samples, .. } => (vec![LIGHT], samples, Some((CompareFunction::GreaterEqual, false))),
        Plate => (vec![LIGHT], 1, Some((CompareFunction::Always, false))),
        Finish(program) => (vec![program.format; program.targets], 1, None),
        ShrinkBackdrop => (vec![LIGHT], 1, None),
        DevelopLinear { format, .. } | DevelopColor { format, .. } => (vec![format], 1, None),
    };
    let (entry_points, second_group) = (("cover", program.entry_point()), screen_layout(gpu, program));
    Recipe { wgsl: program.wgsl(), entry_points, second_group, depth, samples, formats, ..Recipe::default() }
}

impl Recipe<'_> {
    fn build(self, gpu: &Gpu, frame_layout: &BindGroupLayout) -> RenderPipeline {
        let (vertex, fragment) = self.entry_points;
        let (label, source) = (fragment.or(Some(vertex)), wgpu::ShaderSource::Wgsl(self.wgsl.into()));
        let module = &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
        let groups: Vec<_> = [frame_layout].into_iter().chain(&self.second_group).map(Some).collect();
        let layout = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &groups, immediate_size: 0 };
        let write_mask = if self.keeps_colors { wgpu::ColorWrites::empty() } else { wgpu::ColorWrites::ALL };
        let target = |&format| Some(wgpu::ColorTargetState { format, blend: self.blend, write_mask });
        let targets: Vec<_> = self.formats.iter().map(target).collect();
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label,
            layout: Some(&gpu.device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers: self.buffers,
            },
            fragment: fragment.map(|entry_point| wgpu::FragmentState {
                module,
                entry_point: Some(entry_point),
                compilation_options: Default::default(),
                targets: &targets,
            }),
            primitive: self.primitive,
            depth_stencil: self.depth.map(|(compare, writes)| wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(writes),
                depth_compare: Some(compare),
                stencil: Default::default(),
                bias: wgpu::DepthBiasState { constant: self.depth_bias, ..Default::default() },
            }),
            multisample: wgpu::MultisampleState { count: self.samples, ..Default::default() },
            multiview_mask: None,
            cache: None,
        })
    }
}
