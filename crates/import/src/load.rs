//! Loads a file of any supported kind.

use crate::format::Format;
use crate::scene_file::{self, Origin, Source};
use crate::{Context, ImportError, LoadOptions, UpAxis, gltf, obj, ply, stl, text};
use rimlight_scene::{Node, NodeId, Scene};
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
        read_model(path, bytes, context)?
    };
    Ok(Loaded { scene, warnings: context.warnings(), files: context.files(), is_scene_file, origin })
}

pub(crate) fn model(path: &Path, context: &Context) -> Result<Scene, ImportError> {
    read_model(path, context.read(path)?, context)
}

fn read_model(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let scene = match Format::of(path, &bytes).map_err(|cause| ImportError::new(path, cause))? {
        Format::Gltf => gltf::read(path, &bytes, context),
        Format::Obj => obj::read(path, &bytes, context),
        Format::Stl => stl::read(path, bytes, context),
        Format::Ply => ply::read(path, bytes, context),
        Format::SceneFile => Err(ImportError::new(path, scene_file::NOT_A_MODEL)),
    }?;
    Ok(upright(scene, context.options.up))
}

fn upright(mut scene: Scene, up: UpAxis) -> Scene {
    let degrees = match up {
        UpAxis::X => [0.0, 0.0, 90.0],
        UpAxis::Y => return scene,
        UpAxis::Z => [-90.0, 0.0, 0.0],
    };
    let roots: Vec<NodeId> = scene.roots().collect();
    let turn = scene.add(Node::default().with_rotation(degrees));
    for root in roots {
        scene.set_parent(root, Some(turn)).expect("a new node is below no other");
    }
    scene
}
