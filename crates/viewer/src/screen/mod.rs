//! Puts egui's output in the window: through wgpu, or with no graphics driver at all.

mod gpu;
mod raster;
mod soft;
mod textures;

use crate::drawing::{Drawing, Target};
use egui::{ClippedPrimitive, TexturesDelta};
use rimlight::internal::survive;
use rimlight::{Backend, Renderer, RendererOptions};
use std::sync::Arc;
use std::time::{Duration, Instant};
use textures::Textures;
use winit::window::Window;

/// A GPU that fails so often, each time soon after it was opened, is left alone.
const MOST_FAILURES: u32 = 3;
const SOON: Duration = Duration::from_secs(60);

/// One frame of the interface.
pub struct Painting {
    pub primitives: Vec<ClippedPrimitive>,
    pub textures: TexturesDelta,
    pub pixels_per_point: f32,
}

enum Painter {
    Gpu(Box<gpu::GpuScreen>),
    Soft(Box<soft::SoftScreen>),
}

pub struct Screen {
    /// `None` only while one takes the place of another, since a window has room for one.
    painter: Option<Painter>,
    textures: Textures,
    options: RendererOptions,
    opened_at: Instant,
    failures: u32,
}

impl Screen {
    /// A screen for a window, with a renderer and a target that suit it.
    pub fn open(window: &Arc<Window>, options: RendererOptions) -> Result<(Self, Renderer, Target), String> {
        let mut screen =
            Self { painter: None, textures: Textures::default(), options, opened_at: Instant::now(), failures: 0 };
        let (renderer, target) = match screen.options.backend {
            Backend::Gpu => screen.open_gpu(window)?,
            Backend::Cpu => screen.open_soft(window, Backend::Cpu)?,
            other => screen.open_gpu(window).or_else(|_| screen.open_soft(window, other))?,
        };
        Ok((screen, renderer, target))
    }

    fn open_gpu(&mut self, window: &Arc<Window>) -> Result<(Renderer, Target), String> {
        let allow_software = self.options.backend == Backend::Gpu;
        let (screen, renderer, target) = survive(|| gpu::GpuScreen::open(window, allow_software, &self.textures))??;
        (self.painter, self.opened_at) = (Some(Painter::Gpu(Box::new(screen))), Instant::now());
        Ok((renderer, target))
    }

    fn open_soft(&mut self, window: &Arc<Window>, backend: Backend) -> Result<(Renderer, Target), String> {
        let screen = soft::SoftScreen::open(window).map_err(|cause| format!("cannot draw in the window: {cause}"))?;
        let renderer =
            Renderer::with_options(self.options.clone().with_backend(backend)).map_err(|error| error.to_string())?;
        self.painter = Some(Painter::Soft(Box::new(screen)));
        Ok((renderer, Target::Memory(Box::default())))
    }

    /// If the GPU has failed: goes on with a new device or else without one, and returns a note for the user.
    pub fn recover(&mut self, window: &Arc<Window>, drawing: &mut Drawing) -> Result<Option<&'static str>, String> {
        if !matches!(&self.painter, Some(Painter::Gpu(screen)) if screen.has_failed()) || !drawing.let_go() {
            return Ok(None);
        }
        // Direct3D opens no new device while anything of the lost one is held, and the drawing holds nothing now.
        let _ = survive(|| drop(self.painter.take()));
        self.failures = if self.opened_at.elapsed() < SOON { self.failures + 1 } else { 1 };
        let reopened = (self.failures < MOST_FAILURES).then(|| self.open_gpu(window).ok()).flatten();
        let (note, (renderer, target)) = match reopened {
            Some(opened) => ("The GPU failed, and has been opened again.", opened),
            None => ("The GPU failed, so the CPU draws from now on.", self.open_soft(window, Backend::Cpu)?),
        };
        drawing.move_to(renderer, target);
        Ok(Some(note))
    }

    /// Takes on the window's size. To be called before a frame starts any drawing of the scene.
    pub fn resize(&mut self, window: &Window, drawing: &Drawing) {
        // wgpu cannot change a surface while another thread submits work. The end of that work wakes the window.
        if let (Some(Painter::Gpu(screen)), false) = (&mut self.painter, drawing.is_busy()) {
            screen.unless_failed(window, |screen| screen.resize(window));
        }
    }

    pub fn paint(&mut self, window: &Window, mut painting: Painting, drawing: &Drawing) -> Result<(), String> {
        self.textures.update(&painting.textures);
        let mut painted = Ok(());
        match &mut self.painter {
            Some(Painter::Gpu(screen)) => {
                screen.unless_failed(window, |screen| screen.paint(window, &mut painting, drawing))
            }
            Some(Painter::Soft(screen)) => painted = screen.paint(window, &painting, &self.textures, drawing),
            None => {}
        }
        self.textures.free(&painting.textures);
        painting.textures.clear();
        painted.map_err(|cause| format!("cannot draw in the window: {cause}"))
    }
}
