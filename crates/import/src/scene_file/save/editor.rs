//! What a save compares a scene with.

use crate::model::NOT_A_MODEL;
use crate::scene_file::assets::{Model, Named};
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
    pub(super) added: Vec<Object>,
    pub(super) pose: Option<(usize, f32)>,
}

impl Editor {
    pub fn new(loaded: &Loaded) -> Self {
        let scene = &loaded.scene;
        let known = scene.nodes().map(|(id, node)| (id, node.clone())).collect();
        let bare = (!loaded.is_scene_file).then(|| Object::of_model(None, model_in(loaded.clone()), scene));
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
        let name = model.origin.path.file_stem().unwrap_or_default().to_string_lossy().into();
        let object = Object::add_model(model_in(model), scene);
        let id = object.id.expect("an added model has a group");
        self.note_as_loaded(object.ids(), scene);
        scene[id].name = name;
        self.added.push(object);
        Ok(id)
    }

    /// Takes some nodes, as they are now, for what the saved text will give before any key changes them.
    pub(super) fn note_as_loaded(&mut self, ids: impl Iterator<Item = NodeId>, scene: &Scene) {
        for id in ids {
            self.known.insert(id, scene[id].clone());
            self.parents.insert(id, scene.parent(id));
        }
    }

    /// A node as its file gave it.
    pub fn as_loaded(&self, id: NodeId) -> Option<&Node> {
        self.known.get(&id)
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = &Object> {
        self.origin.layout.objects.iter().chain(&self.added)
    }

    pub(super) fn objects_mut(&mut self) -> impl Iterator<Item = &mut Object> {
        self.origin.layout.objects.iter_mut().chain(&mut self.added)
    }

    /// The files of textures and shaders. One that is not among them is saved as a copy.
    pub fn named(&self) -> &Named {
        &self.origin.layout.named
    }

    pub fn named_mut(&mut self) -> &mut Named {
        &mut self.origin.layout.named
    }

    /// Adds a scene as [`Scene::add_scene`] does. The models that its own editor has added keep their files.
    pub fn add_scene(&mut self, scene: &mut Scene, other: &Scene, its_editor: &Self) -> NodeId {
        let first_clip = scene.clips.len();
        let group = scene.add_scene(other.clone());
        let here = scene.children(group).iter().flat_map(|&root| scene.subtree(root));
        let moved: HashMap<NodeId, NodeId> = other.roots().flat_map(|root| other.subtree(root)).zip(here).collect();
        for object in &its_editor.added {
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
            self.added.push(Object { id: Some(id), nodes, clips, ..object.clone() });
        }
        group
    }

    /// Lets go of the added models that have left the scene for good.
    pub fn forget_removed(&mut self, scene: &Scene) {
        let is_gone = |object: &mut Object| object.id.is_some_and(|id| scene.node(id).is_none());
        for object in self.added.extract_if(.., is_gone) {
            for id in object.id.iter().chain(&object.nodes) {
                self.known.remove(id);
                self.parents.remove(id);
            }
        }
    }

    /// Makes its paths hold when the working folder changes.
    pub fn anchor(&mut self) {
        let models = self.added.iter_mut().flat_map(|object| &mut object.model);
        for path in models.map(|model| &mut model.path).chain([&mut self.origin.path]) {
            *path = std::path::absolute(&path).unwrap_or_default();
        }
    }

    pub fn set_pose(&mut self, clip: usize, seconds: f32) {
        self.pose = Some((clip, seconds));
    }
}

pub(super) fn model_in(loaded: Loaded) -> Model {
    Model::new(loaded.origin.path, loaded.origin.options, loaded.variants, loaded.scene)
}

pub fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}
