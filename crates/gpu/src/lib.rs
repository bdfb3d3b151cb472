//! An inner crate of rimlight, with no stable interface: the wgpu back end.
//!
//! It is a clustered forward renderer that needs no optional feature and only WebGPU's default limits. The files in
//! `wgsl/shade` and `wgsl/contact` follow those of the CPU back end, which give the reasons for what both do.

mod cache;
mod device;
mod error;
mod pass;
mod pipelines;
mod readback;
mod resources;
mod ring;
mod schedule;
mod shader;
mod shadow_atlas;
mod state;
mod steps;
#[cfg(test)]
mod tests;
mod uniforms;

pub use error::{GpuError, Result};
pub use wgpu;

use device::Gpu;
use rimlight_frame::{Pixels, Plan};
use schedule::Outputs;
use state::State;
use wgpu::TextureFormat;

pub struct GpuBackend {
    gpu: Gpu,
    adapter_name: String,
    /// Made by the first frame.
    state: Option<State>,
}

impl GpuBackend {
    pub fn new(allow_software: bool) -> Result<Self> {
        Gpu::open(allow_software).map(|gpu| Self::with_device(gpu.device, gpu.queue))
    }

    pub fn with_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { adapter_name: device.adapter_info().name, gpu: Gpu::new(device, queue), state: None }
    }

    pub fn adapter_name(&self) -> &str {
        &self.adapter_name
    }

    /// Draws a frame and waits for its arrays.
    pub fn draw(&mut self, plan: &Plan, pixels: &mut Pixels) -> Result<()> {
        self.with_state(plan, |gpu, state| {
            let outputs = state.own_outputs(gpu, plan)?;
            gpu.guarded(|| state.submit(gpu, plan, &outputs))?;
            pixels.fit(plan);
            state.readback.read(gpu, &outputs, pixels)
        })
    }

    /// Submits a frame that fills a texture of the plan's size, and does not wait for it.
    pub fn draw_to_texture(&mut self, plan: &Plan, texture: &wgpu::Texture) -> Result<()> {
        check_target(plan, texture).map_err(GpuError::Target)?;
        self.with_state(plan, |gpu, state| {
            let view = Some(texture.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(wgpu::TextureViewDimension::D2),
                mip_level_count: Some(1),
                ..Default::default()
            }));
            let is_float = matches!(
                texture.format(),
                TextureFormat::Rgba16Float | TextureFormat::Rgba32Float | TextureFormat::Rg11b10Ufloat
            );
            let (color, linear) = if is_float { (None, view) } else { (view, None) };
            state.submit(gpu, plan, &Outputs { color, linear, passes: None })
        })
    }

    fn with_state(&mut self, plan: &Plan, work: impl FnOnce(&Gpu, &mut State) -> Result<()>) -> Result<()> {
        let (gpu, [width, height]) = (&self.gpu, plan.view.size);
        GpuError::unless_within(width.max(height).into(), gpu.limits.max_texture_dimension_2d.into(), || {
            format!("a side of a picture of {width}x{height}")
        })?;
        let result = gpu.guarded(|| work(gpu, self.state.get_or_insert_with(|| State::new(gpu))));
        if matches!(result, Err(GpuError::Device(_))) {
            // The caches may hold what wgpu failed to make.
            self.state = None;
        }
        result
    }
}

fn check_target(plan: &Plan, texture: &wgpu::Texture) -> std::result::Result<(), String> {
    let ([width, height], format) = (plan.view.size, texture.format());
    let holds_colors = matches!(format.sample_type(None, None), Some(wgpu::TextureSampleType::Float { .. }));
    if [texture.width(), texture.height()] != [width, height] {
        Err(format!("it is {}x{}, and the scene's settings say {width}x{height}", texture.width(), texture.height()))
    } else if !texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT) {
        Err("it lacks the usage RENDER_ATTACHMENT".into())
    } else if texture.sample_count() != 1 || texture.dimension() != wgpu::TextureDimension::D2 {
        Err("it must be a 2D texture with one sample".into())
    } else if !holds_colors || format.components() < 3 {
        Err(format!("its format, {format:?}, does not hold colours"))
    } else {
        Ok(())
    }
}
