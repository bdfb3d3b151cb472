//! The screen that needs no driver: our own painter into softbuffer.

use super::Painting;
use super::raster::Canvas;
use super::textures::Textures;
use crate::drawing::{Drawing, PICTURE, Picture};
use egui::epaint::Primitive;
use softbuffer::{Context, SoftBufferError, Surface};
use std::num::NonZeroU32;
use std::sync::Arc;
use winit::window::Window;

pub struct SoftScreen {
    surface: Surface<Arc<Window>, Arc<Window>>,
}

impl SoftScreen {
    pub fn open(window: &Arc<Window>) -> Result<Self, SoftBufferError> {
        Ok(Self { surface: Surface::new(&Context::new(window.clone())?, window.clone())? })
    }

    pub fn paint(
        &mut self,
        window: &Window,
        painting: &Painting,
        textures: &Textures,
        drawing: &Drawing,
    ) -> Result<(), SoftBufferError> {
        let texture = |id| match drawing.picture() {
            Some(Picture::Memory(image)) if id == PICTURE => Some(&**image),
            _ => textures.get(id),
        };
        let size = window.inner_size();
        if let (Some(width), Some(height)) = (NonZeroU32::new(size.width), NonZeroU32::new(size.height)) {
            self.surface.resize(width, height)?;
            let mut buffer = self.surface.buffer_mut()?;
            buffer.fill(0);
            let mut canvas = Canvas::new(&mut buffer, size.width as usize, painting.pixels_per_point);
            for clipped in &painting.primitives {
                if let Primitive::Mesh(mesh) = &clipped.primitive
                    && let Some(texture) = texture(mesh.texture_id)
                {
                    canvas.draw(mesh, texture, clipped.clip_rect);
                }
            }
            window.pre_present_notify();
            buffer.present()?;
        }
        Ok(())
    }
}
