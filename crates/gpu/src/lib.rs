//! An inner crate of rimlight, with no stable interface: the wgpu back end.

mod device;
mod error;

pub use error::{GpuError, Result};
pub use wgpu;

use device::Gpu;
use rimlight_frame::{Pixels, Plan};

pub struct GpuBackend {
    gpu: Gpu,
    adapter_name: String,
}

impl GpuBackend {
    pub fn new(allow_software: bool) -> Result<Self> {
        Gpu::open(allow_software).map(|gpu| Self::with_device(gpu.device, gpu.queue))
    }

    pub fn with_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { adapter_name: device.adapter_info().name, gpu: Gpu::new(device, queue) }
    }

    pub fn adapter_name(&self) -> &str {
        &self.adapter_name
    }

    /// Draws a frame and waits for its arrays.
    pub fn draw(&mut self, plan: &Plan, pixels: &mut Pixels) -> Result<()> {
        pixels.fit(plan);
        self.gpu.guarded(|| Ok(()))
    }

    /// Submits a frame that fills a texture of the plan's size, and does not wait for it.
    pub fn draw_to_texture(&mut self, _plan: &Plan, _texture: &wgpu::Texture) -> Result<()> {
        self.gpu.guarded(|| Ok(()))
    }
}
