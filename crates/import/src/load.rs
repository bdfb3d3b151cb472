//! Loads a file of any supported kind.

use crate::format::Format;
use crate::{Context, ImportError, LoadOptions, UpAxis};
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
}

/// Loads a model or a scene file.
pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Loaded, ImportError> {
    let (path, context) = (path.as_ref(), Context::new(options));
    let bytes = context.read(path)?;
    let format = Format::of(path, &bytes).map_err(|cause| ImportError::new(path, cause))?;
    let scene = read_model(format, path, bytes, &context)?;
    Ok(Loaded { scene, warnings: context.warnings(), files: context.files(), is_scene_file: false })
}

fn read_model(format: Format, path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let unread = || Err(ImportError::new(path, format!("no reader for {} bytes of {format:?}", bytes.len())));
    let scene = match format {
        Format::Gltf => crate::gltf::read(path, &bytes, context),

        Format::Obj | Format::Stl | Format::Ply | Format::SceneFile => unread(),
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
