//! The GPU back end, and drawing on a device of the caller's.

use crate::renderer::Failure;
use crate::{Error, Renderer, Result, Scene};
use rimlight_frame::{Pixels, Plan};
use rimlight_gpu::{Detail, GpuBackend, GpuError, wgpu};

pub(crate) struct Gpu(GpuBackend);

fn failure(error: GpuError) -> Error {
    Error::Backend(error.to_string())
}

impl Gpu {
    pub fn open(allow_software: bool) -> Result<Self> {
        GpuBackend::new(allow_software).map(Self).map_err(failure)
    }

    /// Returns its warnings. With `in_full`, it fails where it would otherwise leave out detail that has no room.
    pub fn draw(&mut self, plan: &Plan, pixels: &mut Pixels, in_full: bool) -> Result<Vec<String>, Failure> {
        self.0.draw(plan, pixels, if in_full { Detail::Full } else { Detail::AsFits }).map_err(|error| Failure {
            is_of_device: matches!(error, GpuError::Lost | GpuError::Device(_)),
            cause: error.cause(),
            error: failure(error),
        })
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
    /// format those of [`Frame::linear`](crate::Frame::linear). A traced [`Quality`](crate::Quality) is an error,
    /// and so is a lens that bends the view.
    pub fn render_to_texture(&mut self, scene: &Scene, texture: &wgpu::Texture) -> Result<Vec<String>> {
        self.draw_on_gpu(scene, |gpu, plan| gpu.0.draw_to_texture(plan, texture).map_err(failure))
    }
}
