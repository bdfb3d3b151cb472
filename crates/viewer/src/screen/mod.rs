//! Puts egui's output in the window: through wgpu, or with no graphics driver at all.

mod gpu;
mod raster;
mod soft;

use crate::drawing::{Drawing, Target};
use egui::{ClippedPrimitive, TexturesDelta};
use rimlight::{Backend, Renderer, RendererOptions};
use std::sync::Arc;
use winit::window::Window;

/// One frame of the interface.
pub struct Painting {
    pub primitives: Vec<ClippedPrimitive>,
    pub textures: TexturesDelta,
    pub pixels_per_point: f32,
}

pub enum Screen {
    Gpu(Box<gpu::GpuScreen>),
    Soft(Box<soft::SoftScreen>),
}

impl Screen {
    /// A screen for a window, with a renderer and a target that suit it.
    pub fn open(window: &Arc<Window>, options: RendererOptions) -> Result<(Self, Renderer, Target), String> {
        let gpu = match options.backend {
            Backend::Gpu => Some(gpu::GpuScreen::open(window, true)?),
            Backend::Cpu => None,
            _ => gpu::GpuScreen::open(window, false).ok(),
        };
        if let Some((screen, renderer, target)) = gpu {
            return Ok((Self::Gpu(Box::new(screen)), renderer, target));
        }
        let screen = soft::SoftScreen::open(window).map_err(|cause| format!("cannot draw in the window: {cause}"))?;
        let renderer = Renderer::with_options(options).map_err(|error| error.to_string())?;
        Ok((Self::Soft(Box::new(screen)), renderer, Target::Memory(Box::default())))
    }

    /// Takes on the window's size. To be called before a frame starts any drawing of the scene.
    pub fn resize(&mut self, window: &Window, drawing: &Drawing) {
        // wgpu cannot change a surface while another thread submits work. The end of that work wakes the window.
        if let (Self::Gpu(screen), false) = (self, drawing.is_busy()) {
            screen.resize(window);
        }
    }

    pub fn paint(&mut self, window: &Window, mut painting: Painting, drawing: &Drawing) -> Result<(), String> {
        let painted = match self {
            Self::Gpu(screen) => screen.paint(window, &mut painting, drawing),
            Self::Soft(screen) => screen.paint(window, &painting, drawing).map_err(|cause| cause.to_string()),
        };
        painting.textures.clear();
        painted.map_err(|cause| format!("cannot draw in the window: {cause}"))
    }
}
