//! Reads the files that the objects name, each once and all at the same time.

use super::assets::{Assets, Model};
use super::map::{SLOTS, picture};
use super::object::{material_tables, mesh_of, model_of};
use super::source::{Source, Table};
use crate::{Context, ImportError, LoadOptions, model, picture::read_texture, text};
use rayon::prelude::*;
use rimlight_scene::{ColorSpace, CustomShader};
use std::collections::HashMap;
use std::hash::Hash;
use std::path::Path;

/// What is to be read, each with the first place that asks for it.
#[derive(Default)]
pub struct Wanted {
    models: HashMap<(String, LoadOptions), usize>,
    textures: HashMap<(String, ColorSpace), usize>,
    shaders: HashMap<String, usize>,
}

impl Wanted {
    pub fn by(objects: &[Table], source: &Source) -> Self {
        let mut wanted = Self::default();
        for &object in objects {
            if let Some(model) = model_of(object, &source.context.options) {
                wanted.models.entry(model).or_insert(object.at("model"));
            }
            if let Some(mesh) = mesh_of(object, &source.context.options) {
                wanted.models.entry(mesh).or_insert(object.at("mesh"));
            }
            for material in material_tables(object) {
                for &(key, slot) in SLOTS {
                    if let Some(picture) = picture(material, key, slot) {
                        wanted.textures.entry(picture).or_insert(material.at(key));
                    }
                }
                if let Some(shader) = material.get("shader") {
                    wanted.shaders.entry(shader).or_insert(material.at("shader"));
                }
            }
        }
        wanted
    }

    pub fn read(self, source: &Source) -> Result<Assets, ImportError> {
        let context = source.context;
        let model = |(name, options): &(String, LoadOptions)| {
            let (path, context) = (source.find(name), context.with_options(options.clone()));
            let scene = model::read(&path, &context)?;
            Ok(Model::new(path, options.clone(), context.variants(), scene))
        };
        let texture = |(name, space): &(String, ColorSpace)| read_texture(&source.find(name), *space, context);
        let (models, textures) =
            rayon::join(|| read_all(self.models, model, source), || read_all(self.textures, texture, source));
        let shaders = read_all(self.shaders, |name| shader_in(&source.find(name), context), source)?;
        Ok(Assets { models: models?, textures: textures?, shaders })
    }
}

pub fn read_shader(path: &Path, options: &LoadOptions) -> Result<CustomShader, ImportError> {
    shader_in(path, &Context::new(options))
}

fn shader_in(path: &Path, context: &Context) -> Result<CustomShader, ImportError> {
    Ok(CustomShader::new(path.to_string_lossy(), text::decode(&context.read(path)?)))
}

/// Of several errors, that of the first place is given.
fn read_all<K: Eq + Hash + Send, T: Send>(
    wanted: HashMap<K, usize>,
    read: impl Fn(&K) -> Result<T, ImportError> + Sync,
    source: &Source,
) -> Result<HashMap<K, T>, ImportError> {
    let mut wanted: Vec<(K, usize)> = wanted.into_iter().collect();
    wanted.sort_by_key(|(_, offset)| *offset);
    let results: Vec<_> =
        wanted.into_par_iter().with_max_len(1).map(|(key, offset)| (read(&key), key, offset)).collect();
    results
        .into_iter()
        .map(|(result, key, offset)| Ok((key, result.map_err(|error| source.blame(offset, error))?)))
        .collect()
}
