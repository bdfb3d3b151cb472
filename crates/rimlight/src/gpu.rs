//! The GPU back end, and drawing on a device of the caller's.

use crate::renderer::Failure;
use crate::{Error, Renderer, Result, Scene};
use rimlight_frame::{Pixels, Plan};
use rimlight_gpu::{Detail, GpuBackend, GpuError, wgpu};
use rimlight_trace::Progress;

pub(crate) struct Gpu(GpuBackend);

fn failure(error: GpuError) -> Error {
    Error::Backend(error.to_string())
}

fn explained(error: GpuError) -> Failure {
    let is_of_device = matches!(error, GpuError::Lost | GpuError::Device(_));
    Failure { is_of_device, cause: error.cause(), error: failure(error) }
}

fn detail(in_full: bool) -> Detail {
    if in_full { Detail::Full } else { Detail::AsFits }
}

impl Gpu {
    pub fn open(allow_software: bool) -> Result<Self> {
        GpuBackend::new(allow_software).map(Self).map_err(failure)
    }

    /// Returns its warnings. With `in_full`, it fails where it would otherwise leave out detail that has no room.
    pub fn draw(
        &mut self,
        plan: &Plan,
        traced: f32,
        pixels: &mut Pixels,
        in_full: bool,
    ) -> Result<Vec<String>, Failure> {
        self.0.draw(plan, traced, pixels, detail(in_full)).map_err(explained)
    }

    pub fn trace_on(&mut self, plan: &Plan, in_full: bool) -> Result<(Progress, Vec<String>), Failure> {
        self.0.trace_on(plan, detail(in_full)).map_err(explained)
    }

    pub fn stop_tracing(&mut self) {
        self.0.stop_tracing();
    }

    pub fn check_texture(&self, plan: &Plan, texture: &wgpu::Texture) -> Result<()> {
        rimlight_gpu::check_target(plan, texture).map_err(GpuError::Target).map_err(failure)
    }

    pub fn draw_to_texture(&mut self, plan: &Plan, traced: f32, texture: &wgpu::Texture) -> Result<Vec<String>> {
        self.0.draw_to_texture(plan, traced, texture).map_err(failure)
    }

    pub fn adapter_name(&self) -> &str {
        self.0.adapter_name()
    }
}

impl Renderer {
    /// A renderer on the caller's own device, which needs no optional feature and only WebGPU's default limits.
    pub fn with_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::on_gpu(Gpu(GpuBackend::with_device(device.clone(), queue.clone())))
    }

    /// Draws a scene into a texture of the device given to [`with_device`](Self::with_device), and returns the
    /// frame's warnings. Nothing is read back: the work is submitted, and up to three frames may be in flight.
    ///
    /// The texture must have the size in the scene's settings, one sample and the usage `RENDER_ATTACHMENT`.
    /// An 8-bit or 10-bit format, sRGB or not, gets the values of [`Frame::color`](crate::Frame::color), and a float
    /// format those of [`Frame::linear`](crate::Frame::linear). A lens that bends the view is an error.
    ///
    /// A traced [`Quality`](crate::Quality) is drawn whole, and the call waits for all but the last of that work. To
    /// spread it over many calls, see [`Rendering::refine`](crate::Rendering::refine).
    pub fn render_to_texture(&mut self, scene: &Scene, texture: &wgpu::Texture) -> Result<Vec<String>> {
        let mut rendering = self.start(scene)?;
        rendering.draw_to_texture(texture, true)?;
        Ok(rendering.warnings().to_vec())
    }
}
