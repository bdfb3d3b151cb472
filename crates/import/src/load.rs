//! Loads a file of any supported kind.

use crate::format::Format;
use crate::scene_file::{self, Origin, Source};
use crate::{Context, ImportError, LoadOptions, model, text};
use rimlight_scene::Scene;
use std::path::{Path, PathBuf};

/// A scene, and what was learnt while loading it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// What the file holds. A model comes with no light but its own.
    pub scene: Scene,
    /// What was wrong but did not stop it, one line each.
    pub warnings: Vec<String>,
    /// Every file that was read or looked for in vain: those to watch for changes.
    pub files: Vec<PathBuf>,
    /// Whether it was a scene file, which gets only what it names, rather than a bare model.
    pub is_scene_file: bool,
    /// The names of a model's variants, for [`LoadOptions::variant`]. Those of USD are written `set=variant`.
    pub variants: Vec<String>,
    pub(crate) origin: Origin,
}

/// Loads a model or a scene file.
pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Loaded, ImportError> {
    let (path, context) = (path.as_ref(), Context::new(options));
    load_from(path, context.read(path)?, &context)
}

/// Loads bytes as if they were the file at `path`, which gives their format and the folder of the files they name.
pub fn load_bytes(path: impl AsRef<Path>, bytes: Vec<u8>, options: &LoadOptions) -> Result<Loaded, ImportError> {
    load_from(path.as_ref(), bytes, &Context::new(options))
}

fn load_from(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Loaded, ImportError> {
    let is_scene_file = Format::of(path, &bytes) == Ok(Format::SceneFile);
    let mut origin = Origin { path: path.into(), options: context.options.clone(), ..Origin::default() };
    let scene = if is_scene_file {
        origin.text = text::decode(&bytes).into();
        let (scene, layout) = scene_file::read(&Source { path, text: &origin.text, context })?;
        origin.layout = layout;
        scene
    } else {
        model::from_bytes(path, bytes, context)?
    };
    let variants = if is_scene_file { Vec::new() } else { context.variants() };
    Ok(Loaded { scene, warnings: context.warnings(), files: context.files(), is_scene_file, variants, origin })
}
