//! Writes what changed in a scene into the text that it was read from.

mod edit;
mod materials;
mod nodes;
mod paths;
mod tree;
mod view;

use super::object::Object;
use super::read::Layout;
use super::source::Source;
use super::{check, keys};
use crate::{Context, ImportError, LoadOptions, Loaded};
use rimlight_scene::{Node, NodeId, Scene};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use toml_edit::DocumentMut;

/// Why a scene cannot be saved.
type Saved<T = ()> = Result<T, String>;

/// What a scene was loaded from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub path: PathBuf,
    pub options: LoadOptions,
    /// Empty for a bare model.
    pub text: String,
    pub layout: Layout,
}

/// A scene as it was loaded. Each save starts from that, so there is no state to keep in step.
#[derive(Clone, Debug, Default)]
pub struct Editor {
    origin: Origin,
    loaded: Scene,
    /// The nodes that the text and `added` account for, as they were at first.
    known: HashMap<NodeId, Node>,
    /// Models that the text does not name.
    added: Vec<(Origin, Object)>,
    pose: Option<(usize, f32)>,
}

impl Editor {
    pub fn new(loaded: &Loaded) -> Self {
        let scene = &loaded.scene;
        let known = scene.nodes().map(|(id, node)| (id, node.clone())).collect();
        let bare = (!loaded.is_scene_file).then(|| (loaded.origin.clone(), Object::new(None, scene, 0)));
        Self { origin: loaded.origin.clone(), loaded: scene.clone(), known, added: Vec::from_iter(bare), pose: None }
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
            return Err(ImportError::new(&model.origin.path, super::NOT_A_MODEL));
        }
        let first_clip = scene.clips.len();
        let id = scene.add_scene(model.scene);
        self.known.extend(scene.subtree(id).into_iter().map(|id| (id, scene[id].clone())));
        scene[id].name = model.origin.path.file_stem().unwrap_or_default().to_string_lossy().into();
        self.added.push((model.origin, Object::new(Some(id), scene, first_clip)));
        Ok(id)
    }

    pub fn set_pose(&mut self, clip: usize, seconds: f32) {
        self.pose = Some((clip, seconds));
    }

    pub fn to_text(&self, scene: &Scene, path: &Path) -> Result<String, ImportError> {
        let refuse = |cause: &str| ImportError::new(path, format!("the scene cannot be saved: {cause}"));
        if !is_toml(path) {
            return Err(refuse("a scene file's name ends in .toml"));
        }
        let mut text = self
            .edited(scene, &paths::Paths::new(&self.origin.path, path))
            .map_err(|cause| refuse(&cause))?
            .to_string();
        if self.origin.text.contains("\r\n") {
            text = text.replace("\r\n", "\n").replace('\n', "\r\n");
        }
        // A file that could not be read again must not replace one that can.
        check::parse(&Source { path, text: &text, context: &Context::default() })
            .map_err(|error| refuse(error.cause()))?;
        Ok(text)
    }

    fn edited(&self, scene: &Scene, paths: &paths::Paths) -> Saved<DocumentMut> {
        let mut document: DocumentMut = self.origin.text.parse().map_err(|error| format!("{error}"))?;
        if self.origin.text.is_empty() {
            edit::set(document.as_table_mut(), "version", &keys::VERSION);
        }
        paths.move_all(document.as_table_mut(), &keys::FILE);
        view::write(self, scene, document.as_table_mut(), paths)?;
        tree::write(self, scene, &mut document, paths)?;
        Ok(document)
    }
}

fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}
