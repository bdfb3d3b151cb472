//! The screen that needs no driver: our own painter into softbuffer.

use super::Painting;
use super::raster::Canvas;
use crate::drawing::{Drawing, PICTURE, Picture};
use egui::epaint::{ImageData, ImageDelta, Primitive};
use egui::{ColorImage, TextureId};
use softbuffer::{Context, SoftBufferError, Surface};
use std::collections::HashMap;
use std::num::NonZeroU32;
use std::sync::Arc;
use winit::window::Window;

pub struct SoftScreen {
    surface: Surface<Arc<Window>, Arc<Window>>,
    textures: HashMap<TextureId, Arc<ColorImage>>,
}

impl SoftScreen {
    pub fn open(window: &Arc<Window>) -> Result<Self, SoftBufferError> {
        Ok(Self { surface: Surface::new(&Context::new(window.clone())?, window.clone())?, textures: HashMap::new() })
    }

    pub fn paint(&mut self, window: &Window, painting: &Painting, drawing: &Drawing) -> Result<(), SoftBufferError> {
        for (id, deltas) in &painting.textures.set {
            deltas.iter().for_each(|delta| self.update(*id, delta));
        }
        if let Some(Picture::Memory(image)) = drawing.picture() {
            self.textures.insert(PICTURE, image.clone());
        }
        let size = window.inner_size();
        if let (Some(width), Some(height)) = (NonZeroU32::new(size.width), NonZeroU32::new(size.height)) {
            self.surface.resize(width, height)?;
            let mut buffer = self.surface.buffer_mut()?;
            buffer.fill(0);
            let mut canvas = Canvas::new(&mut buffer, size.width as usize, painting.pixels_per_point);
            for clipped in &painting.primitives {
                if let Primitive::Mesh(mesh) = &clipped.primitive
                    && let Some(texture) = self.textures.get(&mesh.texture_id)
                {
                    canvas.draw(mesh, texture, clipped.clip_rect);
                }
            }
            window.pre_present_notify();
            buffer.present()?;
        }
        self.textures.retain(|id, _| !painting.textures.free.contains(id));
        Ok(())
    }

    fn update(&mut self, id: TextureId, delta: &ImageDelta) {
        let ImageData::Color(patch) = &delta.image;
        let (Some([left, top]), Some(texture)) = (delta.pos, self.textures.get_mut(&id)) else {
            self.textures.insert(id, patch.clone());
            return;
        };
        let (width, pixels) = (texture.width(), &mut Arc::make_mut(texture).pixels);
        for (y, row) in patch.pixels.chunks(patch.width().max(1)).enumerate() {
            pixels[(top + y) * width + left..][..row.len()].copy_from_slice(row);
        }
    }
}
