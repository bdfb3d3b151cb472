//! The files that the objects name, once they are read.

use crate::{Choice, LoadOptions};
use rimlight_scene::{ColorSpace, CustomShader, Scene, Texture};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// By their names in the scene file.
pub struct Assets {
    pub models: HashMap<(String, LoadOptions), Model>,
    pub textures: HashMap<(String, ColorSpace), Texture>,
    pub shaders: HashMap<String, CustomShader>,
}

/// A model before any override, and all that it takes to load it again.
#[derive(Clone, Debug)]
pub struct Model {
    pub path: PathBuf,
    pub options: LoadOptions,
    pub variants: Vec<String>,
    pub(super) clip: Option<Choice>,
    pub(super) time: Option<f32>,
    pub(super) scene: Arc<Scene>,
}

impl Model {
    pub(super) fn new(path: PathBuf, options: LoadOptions, variants: Vec<String>, scene: Scene) -> Self {
        Self { path, options, variants, clip: None, time: None, scene: Arc::new(scene) }
    }

    /// The model at a time, with only the clip that is chosen.
    pub(super) fn posed(mut self, clip: Option<Choice>, time: Option<f32>) -> Result<Self, String> {
        if let Some(clip) = &clip {
            let clips = &mut Arc::make_mut(&mut self.scene).clips;
            let index = clip.find("clip", clips.iter().map(|clip| clip.name.as_str()))?;
            *clips = vec![clips.swap_remove(index)];
        }
        if time.is_some() || clip.is_some() {
            Arc::make_mut(&mut self.scene).animate(0, time.unwrap_or(0.0));
        }
        Ok(Self { clip, time, ..self })
    }
}

/// The files that textures and shaders came from, by which a saved scene can name them.
#[derive(Clone, Debug, Default)]
pub struct Named {
    pictures: HashMap<u64, PathBuf>,
    shaders: HashMap<Arc<str>, PathBuf>,
}

impl Named {
    pub fn add_picture(&mut self, texture: &Texture, file: &Path) {
        self.pictures.insert(texture.id(), absolute(file));
    }

    pub fn add_shader(&mut self, shader: &CustomShader, file: &Path) {
        self.shaders.insert(shader.source.clone(), absolute(file));
    }

    pub fn picture(&self, texture: &Texture) -> Option<&Path> {
        self.pictures.get(&texture.id()).map(PathBuf::as_path)
    }

    pub fn shader(&self, shader: &CustomShader) -> Option<&Path> {
        self.shaders.get(&shader.source).map(PathBuf::as_path)
    }
}

/// The working folder may change before the save.
fn absolute(file: &Path) -> PathBuf {
    std::path::absolute(file).unwrap_or_else(|_| file.into())
}
