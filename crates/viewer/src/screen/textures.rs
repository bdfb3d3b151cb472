//! The interface's textures. egui sends each only once, so they are kept here for a screen that takes over.

use egui::epaint::{ImageData, ImageDelta};
use egui::{ColorImage, TextureId, TextureOptions, TexturesDelta};
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Textures(HashMap<TextureId, (Arc<ColorImage>, TextureOptions)>);

impl Textures {
    pub fn get(&self, id: TextureId) -> Option<&ColorImage> {
        self.0.get(&id).map(|(image, _)| &**image)
    }

    /// What makes each from nothing.
    pub fn whole(&self) -> impl Iterator<Item = (TextureId, ImageDelta)> {
        self.0.iter().map(|(&id, (image, options))| (id, ImageDelta::full(image.clone(), *options)))
    }

    /// To be called before painting.
    pub fn update(&mut self, changes: &TexturesDelta) {
        for (id, deltas) in &changes.set {
            deltas.iter().for_each(|delta| self.apply(*id, delta));
        }
    }

    /// To be called after painting.
    pub fn free(&mut self, changes: &TexturesDelta) {
        self.0.retain(|id, _| !changes.free.contains(id));
    }

    fn apply(&mut self, id: TextureId, delta: &ImageDelta) {
        let ImageData::Color(patch) = &delta.image;
        let (Some([left, top]), Some((texture, _))) = (delta.pos, self.0.get_mut(&id)) else {
            self.0.insert(id, (patch.clone(), delta.options));
            return;
        };
        let (width, pixels) = (texture.width(), &mut Arc::make_mut(texture).pixels);
        for (y, row) in patch.pixels.chunks(patch.width().max(1)).enumerate() {
            pixels[(top + y) * width + left..][..row.len()].copy_from_slice(row);
        }
    }
}
