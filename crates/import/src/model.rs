//! Reads a model of any supported format.

use crate::format::Format;
use crate::{Context, ImportError, UpAxis, gltf, obj, off, ply, stl};
use rimlight_scene::{Node, NodeId, Scene};
use std::path::Path;

pub const NOT_A_MODEL: &str = "it is a scene file, and one cannot be a model in another";

pub fn read(path: &Path, context: &Context) -> Result<Scene, ImportError> {
    from_bytes(path, context.read(path)?, context)
}

pub fn from_bytes(path: &Path, bytes: Vec<u8>, context: &Context) -> Result<Scene, ImportError> {
    let scene = match Format::of(path, &bytes).map_err(|cause| ImportError::new(path, cause))? {
        Format::Gltf => gltf::read(path, &bytes, context),
        Format::Obj => obj::read(path, &bytes, context),
        Format::Stl => stl::read(path, bytes, context),
        Format::Ply => ply::read(path, bytes, context),
        Format::Off => off::read(path, bytes, context),
        #[cfg(feature = "fbx")]
        Format::Fbx => crate::fbx::read(path, bytes, context),
        #[cfg(not(feature = "fbx"))]
        Format::Fbx => Err(ImportError::new(path, "this build cannot read it: it lacks the Cargo feature `fbx`")),
        #[cfg(feature = "usd")]
        Format::Usd => crate::usd::read(path, bytes, context),
        #[cfg(not(feature = "usd"))]
        Format::Usd => Err(ImportError::new(path, "this build cannot read it: it lacks the Cargo feature `usd`")),
        #[cfg(feature = "3mf")]
        Format::ThreeMf => crate::threemf::read(path, bytes, context),
        #[cfg(not(feature = "3mf"))]
        Format::ThreeMf => Err(ImportError::new(path, "this build cannot read it: it lacks the Cargo feature `3mf`")),
        #[cfg(feature = "collada")]
        Format::Collada => crate::collada::read(path, bytes, context),
        #[cfg(not(feature = "collada"))]
        Format::Collada => {
            Err(ImportError::new(path, "this build cannot read it: it lacks the Cargo feature `collada`"))
        }
        Format::SceneFile => Err(ImportError::new(path, NOT_A_MODEL)),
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
