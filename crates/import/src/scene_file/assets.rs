//! The files that the objects name, once they are read.

use crate::LoadOptions;
use rimlight_scene::{ColorSpace, CustomShader, Scene, Texture};
use std::collections::HashMap;

/// By their names in the scene file.
pub struct Assets {
    pub models: HashMap<(String, LoadOptions), Scene>,
    pub textures: HashMap<(String, ColorSpace), Texture>,
    pub shaders: HashMap<String, CustomShader>,
}
