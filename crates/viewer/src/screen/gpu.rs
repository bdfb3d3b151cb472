//! The screen on wgpu. The scene is drawn on the same device, so its picture never leaves the GPU.

use super::Painting;
use super::textures::Textures;
use crate::drawing::{Drawing, PICTURE, Picture, Target};
use egui::TextureId;
use egui::epaint::Primitive;
use rimlight::Renderer;
use rimlight::internal::{device_descriptor, survive};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use wgpu::CurrentSurfaceTexture;
use winit::window::Window;

pub struct GpuScreen {
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    is_software: bool,
    /// Set, from any thread, once the device is lost or has refused the window's own work.
    has_failed: Arc<AtomicBool>,
    device: wgpu::Device,
    queue: wgpu::Queue,
    painter: egui_wgpu::Renderer,
    /// The texture with the scene's picture, and the painter's name for it.
    picture: Option<(wgpu::Texture, TextureId)>,
}

impl GpuScreen {
    pub fn open(
        window: &Arc<Window>,
        allow_software: bool,
        textures: &Textures,
    ) -> Result<(Self, Renderer, Target), String> {
        let fail =
            |cause: &dyn std::fmt::Display| format!("no GPU can draw in the window ({cause}); try --backend cpu");
        let flags = wgpu::InstanceFlags::empty();
        let wanted = wgpu::InstanceDescriptor { flags, ..wgpu::InstanceDescriptor::new_without_display_handle() };
        let instance = wgpu::Instance::new(wanted.with_env());
        let surface = instance.create_surface(window.clone()).map_err(|_| fail(&"no graphics driver supports it"))?;
        let wanted = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface: Some(&surface),
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&wanted)).map_err(|cause| fail(&cause))?;
        let is_software = adapter.get_info().device_type == wgpu::DeviceType::Cpu;
        if is_software && !allow_software {
            return Err(fail(&"the only adapter is in software"));
        }
        let wanted = device_descriptor(&adapter);
        let (device, queue) = pollster::block_on(adapter.request_device(&wanted)).map_err(|cause| fail(&cause))?;
        let has_failed = Arc::new(AtomicBool::new(false));
        let (on_loss, on_error) = (has_failed.clone(), has_failed.clone());
        device.set_device_lost_callback(move |_, _| on_loss.store(true, Ordering::Relaxed));
        device.on_uncaptured_error(Arc::new(move |_| on_error.store(true, Ordering::Relaxed)));

        let mut config = surface.get_default_config(&adapter, 1, 1).ok_or_else(|| fail(&"it has no format"))?;
        let formats = surface.get_capabilities(&adapter).formats;
        config.format = egui_wgpu::preferred_framebuffer_format(&formats).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        // Dithering would change the levels of the scene's picture.
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let mut painter = egui_wgpu::Renderer::new(&device, config.format, options);
        textures.whole().for_each(|(id, whole)| painter.update_texture(&device, &queue, id, &whole));
        let renderer = Renderer::with_device(&device, &queue);
        let target = Target::Texture(device.clone(), queue.clone(), None);
        Ok((
            Self {
                surface,
                config,
                is_configured: false,
                is_software,
                has_failed,
                device,
                queue,
                painter,
                picture: None,
            },
            renderer,
            target,
        ))
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
    }

    /// wgpu and egui's painter may panic on a lost device. A failure asks for another frame, which recovers from it.
    pub fn unless_failed(&mut self, window: &Window, work: impl FnOnce(&mut Self)) {
        if !self.has_failed() && (survive(|| work(self)).is_err() || self.has_failed()) {
            self.has_failed.store(true, Ordering::Relaxed);
            window.request_redraw();
        }
    }

    pub fn resize(&mut self, window: &Window) {
        let (size, most) = (window.inner_size(), self.device.limits().max_texture_dimension_2d);
        let size = [size.width, size.height].map(|side| side.clamp(1, most));
        if !self.is_configured || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            self.surface.configure(&self.device, &self.config);
            self.is_configured = true;
        }
    }

    pub fn paint(&mut self, window: &Window, painting: &mut Painting, drawing: &Drawing) {
        for (id, deltas) in &painting.textures.set {
            deltas.iter().for_each(|delta| self.painter.update_texture(&self.device, &self.queue, *id, delta));
        }
        if let Some(Picture::Texture(texture)) = drawing.picture() {
            let id = self.register(texture);
            for clipped in &mut painting.primitives {
                if let Primitive::Mesh(mesh) = &mut clipped.primitive
                    && mesh.texture_id == PICTURE
                {
                    mesh.texture_id = id;
                }
            }
        }
        if let Some(output) = self.next_output(window, drawing) {
            self.draw(&output.texture, painting);
            window.pre_present_notify();
            self.queue.present(output);
        }
        painting.textures.free.iter().for_each(|id| self.painter.free_texture(id));
    }

    fn next_output(&mut self, window: &Window, drawing: &Drawing) -> Option<wgpu::SurfaceTexture> {
        // A software adapter would keep this thread spinning in `present` until the scene's picture is done.
        if self.is_software && drawing.is_busy() {
            return None;
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(output) | CurrentSurfaceTexture::Suboptimal(output) => return Some(output),
            CurrentSurfaceTexture::Occluded => return None,
            CurrentSurfaceTexture::Validation => self.has_failed.store(true, Ordering::Relaxed),
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Outdated | CurrentSurfaceTexture::Lost => {}
        }
        self.is_configured = false;
        if !drawing.is_busy() {
            window.request_redraw();
        }
        None
    }

    fn register(&mut self, texture: &wgpu::Texture) -> TextureId {
        if let Some((known, id)) = &self.picture {
            if known == texture {
                return *id;
            }
            self.painter.free_texture(id);
        }
        let view = texture.create_view(&wgpu::TextureViewDescriptor::default());
        let id = self.painter.register_native_texture(&self.device, &view, wgpu::FilterMode::Linear);
        self.picture.insert((texture.clone(), id)).1
    }

    fn draw(&mut self, output: &wgpu::Texture, painting: &Painting) {
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [output.width(), output.height()],
            pixels_per_point: painting.pixels_per_point,
        };
        let mut encoder = self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        let uploads =
            self.painter.update_buffers(&self.device, &self.queue, &mut encoder, &painting.primitives, &screen);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &output.create_view(&wgpu::TextureViewDescriptor::default()),
                resolve_target: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store },
                depth_slice: None,
            })],
            ..Default::default()
        });
        self.painter.render(&mut pass.forget_lifetime(), &painting.primitives, &screen);
        self.queue.submit(uploads.into_iter().chain([encoder.finish()]));
    }
}
