//! What a save compares a scene with.

use crate::model::NOT_A_MODEL;
use crate::scene_file::object::Object;
use crate::scene_file::read::Origin;
use crate::{ImportError, Loaded};
use rimlight_scene::{Node, NodeId, Scene};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// A scene as it was loaded. Each save starts from that, so there is no state to keep in step.
#[derive(Clone, Debug, Default)]
pub struct Editor {
    pub(super) origin: Origin,
    pub(super) loaded: Scene,
    /// The nodes that the text and `added` account for, as they were at first.
    pub(super) known: HashMap<NodeId, Node>,
    /// Their parents at first.
    pub(super) parents: HashMap<NodeId, Option<NodeId>>,
    /// Models that the text does not name.
    pub(super) added: Vec<(Origin, Object)>,
    pub(super) pose: Option<(usize, f32)>,
}

impl Editor {
    pub fn new(loaded: &Loaded) -> Self {
        let scene = &loaded.scene;
        let known = scene.nodes().map(|(id, node)| (id, node.clone())).collect();
        let bare = (!loaded.is_scene_file).then(|| (loaded.origin.clone(), Object::new(None, scene, 0)));
        let parents = scene.nodes().map(|(id, _)| (id, scene.parent(id))).collect();
        Self {
            origin: loaded.origin.clone(),
            loaded: scene.clone(),
            known,
            parents,
            added: Vec::from_iter(bare),
            pose: None,
        }
    }

    pub fn path(&self) -> PathBuf {
        match &self.origin.path {
            path if path.as_os_str().is_empty() => "scene.toml".into(),
            path if is_toml(path) => path.clone(),
            path => path.with_extension("toml"),
        }
    }

    pub fn add_model(&mut self, scene: &mut Scene, model: Loaded) -> Result<NodeId, ImportError> {
        if model.is_scene_file {
            return Err(ImportError::new(&model.origin.path, NOT_A_MODEL));
        }
        let first_clip = scene.clips.len();
        let id = scene.add_scene(model.scene);
        self.known.extend(scene.subtree(id).into_iter().map(|id| (id, scene[id].clone())));
        self.parents.extend(scene.subtree(id).into_iter().map(|id| (id, scene.parent(id))));
        scene[id].name = model.origin.path.file_stem().unwrap_or_default().to_string_lossy().into();
        self.added.push((model.origin, Object::new(Some(id), scene, first_clip)));
        Ok(id)
    }

    pub fn set_pose(&mut self, clip: usize, seconds: f32) {
        self.pose = Some((clip, seconds));
    }
}

pub fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}
