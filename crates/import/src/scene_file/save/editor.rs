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

    /// Adds a scene as [`Scene::add_scene`] does. The models that its own editor has added keep their files.
    pub fn add_scene(&mut self, scene: &mut Scene, other: &Scene, its_editor: &Self) -> NodeId {
        let first_clip = scene.clips.len();
        let group = scene.add_scene(other.clone());
        let here = scene.children(group).iter().flat_map(|&root| scene.subtree(root));
        let moved: HashMap<NodeId, NodeId> = other.roots().flat_map(|root| other.subtree(root)).zip(here).collect();
        for (origin, object) in &its_editor.added {
            let ids = || object.id.iter().chain(&object.nodes);
            if !ids().all(|id| moved.contains_key(id)) {
                continue;
            }
            // The group stands for a bare model, whose nodes were at the top.
            let id = object.id.map_or(group, |id| moved[&id]);
            self.known.insert(id, Node::default());
            for old in ids() {
                let parent = its_editor.parents[old].and_then(|parent| moved.get(&parent).copied());
                self.known.insert(moved[old], its_editor.known[old].clone());
                self.parents.insert(moved[old], parent.or(Some(group)));
            }
            let nodes = object.nodes.iter().map(|old| moved[old]).collect();
            let clips = first_clip + object.clips.start..first_clip + object.clips.end;
            self.added.push((origin.clone(), Object { id: Some(id), nodes, clips }));
        }
        group
    }

    /// Lets go of the added models that have left the scene for good.
    pub fn forget_removed(&mut self, scene: &Scene) {
        let is_gone = |(_, object): &mut (Origin, Object)| object.id.is_some_and(|id| scene.node(id).is_none());
        for (_, object) in self.added.extract_if(.., is_gone) {
            for id in object.id.iter().chain(&object.nodes) {
                self.known.remove(id);
                self.parents.remove(id);
            }
        }
    }

    /// Makes its paths hold when the working folder changes.
    pub fn anchor(&mut self) {
        for origin in self.added.iter_mut().map(|(origin, _)| origin).chain([&mut self.origin]) {
            origin.path = std::path::absolute(&origin.path).unwrap_or_default();
        }
    }

    pub fn set_pose(&mut self, clip: usize, seconds: f32) {
        self.pose = Some((clip, seconds));
    }
}

pub fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}
