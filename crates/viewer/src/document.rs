//! The scene that is being edited, with its history and the way in which it is looked at.
//!
//! The camera, the quality, the terms, the input shown alone and the animation's time are ways of looking. They are saved
//! with the scene, but changing them is not an edit: undo leaves them alone, and nobody is asked about them.

use crate::playback::{Playback, restore_pose};
use rimlight::glam::Vec3;
use rimlight::internal::Editor;
use rimlight::{Camera, NodeId, Scene, SceneFile, Viewpoint};
use std::sync::Arc;

/// Each step holds a copy of the tree, so a large scene gets fewer: as many as make about so many nodes.
const UNDOS: [usize; 2] = [20, 200];
const NODES_IN_HISTORY: usize = 400_000;

/// A node, and the place of one of its parts.
pub type PartId = (NodeId, usize);

#[derive(Clone)]
struct Version {
    /// No other version has it.
    number: u64,
    scene: Scene,
    file: Arc<SceneFile>,
    /// The clip that had posed it.
    clip: Option<usize>,
}

pub struct Document {
    /// Whoever changes it calls `edited`, or else sets `is_stale`.
    pub scene: Scene,
    pub selection: Option<NodeId>,
    /// The part that was last clicked. It counts while it is in the selection.
    pub part: Option<PartId>,
    /// Knows the scene's models by their nodes, so it is undone with the scene.
    file: Arc<SceneFile>,
    /// Whether the picture must be drawn again.
    pub is_stale: bool,
    /// As it was loaded or last saved.
    stored: Scene,
    /// The scene's own camera, and the user's once that has moved.
    home: Camera,
    moved: Option<Camera>,
    playback: Playback,
    /// The last is the present one.
    past: Vec<Version>,
    future: Vec<Version>,
    versions: u64,
    stored_version: u64,
    /// Whether the scene has edits that are not in `past` yet.
    is_editing: bool,
}

impl Document {
    pub fn new(scene: Scene, file: SceneFile) -> Self {
        let (file, playback) = (Arc::new(file), Playback::default());
        Self {
            selection: None,
            part: None,
            is_stale: true,
            stored: scene.clone(),
            home: scene.resolved_camera().unwrap_or(Camera::look_at(Vec3::Z, Vec3::ZERO)),
            moved: None,
            playback,
            past: vec![Version { number: 0, scene: scene.clone(), file: file.clone(), clip: None }],
            future: Vec::new(),
            versions: 0,
            stored_version: 0,
            is_editing: false,
            file,
            scene,
        }
    }

    /// Goes on looking as in an earlier load of the same file, except where the file itself has changed the way.
    pub fn carry_on_from(&mut self, old: &Self) {
        let (now, before) = (&mut self.scene.settings, &old.stored.settings);
        if (now.terms, now.show) == (before.terms, before.show) {
            (now.terms, now.show) = (old.scene.settings.terms, old.scene.settings.show);
        }
        if now.quality == before.quality {
            now.quality = old.scene.settings.quality;
        }
        if self.scene.camera == old.stored.camera {
            self.moved = old.moved;
        }
        (self.selection, self.part) = (old.selection, old.part);
        self.forget_what_is_gone();
        if old.playback.clip.is_none_or(|clip| clip < self.scene.clips.len()) {
            self.set_playback(old.playback);
        }
    }

    pub fn camera(&self) -> Camera {
        self.moved.unwrap_or(self.home)
    }

    pub fn is_at_home(&self) -> bool {
        self.moved.is_none()
    }

    /// `None` goes back to the scene's own camera.
    pub fn set_camera(&mut self, camera: impl Into<Option<Camera>>) {
        (self.moved, self.is_stale) = (camera.into(), true);
        // Where a file's camera cuts the scene away suits only the place that it had.
        if let Some(moved) = self.moved.as_mut().filter(|moved| moved.position != self.home.position) {
            (moved.near, moved.far) = (None, None);
        }
    }

    /// A length that is typical of the scene.
    pub fn scale(&self) -> f32 {
        crate::camera::distance(&self.home)
    }

    pub fn stored_exposure(&self) -> f32 {
        self.stored.settings.exposure
    }

    pub fn playback(&self) -> Playback {
        self.playback
    }

    pub fn set_playback(&mut self, playback: Playback) {
        if playback.clip != self.playback.clip {
            self.put_at_rest();
        }
        self.playback = playback;
        playback.pose(&mut self.scene);
        self.follow_camera_node();
        self.is_stale = true;
    }

    fn put_at_rest(&mut self) {
        restore_pose(&mut self.scene, self.file.editor());
        self.playback.release(&mut self.scene);
    }

    fn follow_camera_node(&mut self) {
        if let Viewpoint::Node(_) = self.scene.camera {
            self.home = self.scene.resolved_camera().unwrap_or(self.home);
        }
    }

    /// Makes one of the scene's cameras its own view, and goes there.
    pub fn look_through(&mut self, camera: NodeId) {
        self.scene.camera = camera.into();
        self.follow_camera_node();
        self.set_camera(None);
    }

    /// Frames the objects again, if the view is still the one that was framed for them.
    pub fn frame_again(&mut self) {
        if self.scene.camera == Viewpoint::Framed && self.moved.is_none() {
            self.home = self.scene.resolved_camera().unwrap_or(self.home);
        }
    }

    pub fn file(&self) -> &SceneFile {
        &self.file
    }

    pub fn editor(&self) -> &Editor {
        self.file.editor()
    }

    /// The object whose model has this node.
    pub fn owner(&self, id: NodeId) -> Option<NodeId> {
        self.editor().owner(&self.scene, id)
    }

    /// Makes an edit that the scene's file must know of.
    pub fn edit<R>(&mut self, edit: impl FnOnce(&mut Editor, &mut Scene) -> R) -> R {
        let result = edit(Arc::make_mut(&mut self.file).editor_mut(), &mut self.scene);
        self.forget_what_is_gone();
        self.edited();
        result
    }

    /// The scene as it is looked at: what a save or a picture holds.
    pub fn as_seen(&self) -> Scene {
        let mut scene = self.scene.clone();
        if scene.resolved_camera().ok() != Some(self.camera()) {
            scene.camera = self.camera().into();
        }
        scene
    }

    pub fn edited(&mut self) {
        (self.is_editing, self.is_stale) = (true, true);
        self.follow_camera_node();
    }

    /// Makes one step for undo of all edits since the last call.
    pub fn end_step(&mut self) {
        if std::mem::take(&mut self.is_editing) {
            self.versions += 1;
            let most = (NODES_IN_HISTORY / self.scene.nodes().count().max(1)).clamp(UNDOS[0], UNDOS[1]);
            self.past.drain(..self.past.len().saturating_sub(most));
            let (scene, file) = (self.scene.clone(), self.file.clone());
            self.past.push(Version { number: self.versions, scene, file, clip: self.playback.clip });
            self.future.clear();
        }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.is_editing || self.version() != self.stored_version
    }

    /// Notes that `scene`, which came from `as_seen`, is in a file now.
    pub fn saved(&mut self, scene: Scene) {
        self.end_step();
        (self.home, self.moved, self.scene.camera) = (self.camera(), None, scene.camera);
        (self.stored, self.stored_version) = (scene, self.version());
    }

    pub fn can_undo(&self) -> bool {
        self.is_editing || self.past.len() > 1
    }

    pub fn can_redo(&self) -> bool {
        !self.is_editing && !self.future.is_empty()
    }

    pub fn undo(&mut self) {
        self.end_step();
        if self.can_undo() {
            self.future.extend(self.past.pop());
            self.restore();
        }
    }

    pub fn redo(&mut self) {
        if self.can_redo() {
            self.past.extend(self.future.pop());
            self.restore();
        }
    }

    fn version(&self) -> u64 {
        self.past.last().map_or(0, |version| version.number)
    }

    fn restore(&mut self) {
        let Some(Version { mut scene, file, clip, .. }) = self.past.last().cloned() else { return };
        if !is_lost(self.scene.camera, &scene) {
            scene.camera = self.scene.camera;
        }
        (scene.settings.terms, scene.settings.show) = (self.scene.settings.terms, self.scene.settings.show);
        scene.settings.quality = self.scene.settings.quality;
        (self.scene, self.file) = (scene, file);
        self.forget_what_is_gone();
        if clip != self.playback.clip {
            self.put_at_rest();
        }
        self.set_playback(self.playback);
    }

    fn forget_what_is_gone(&mut self) {
        self.selection.take_if(|id| self.scene.node(*id).is_none());
        self.playback.clip.take_if(|clip| *clip >= self.scene.clips.len());
        if is_lost(self.scene.camera, &self.scene) {
            self.scene.camera = self.home.into();
        }
    }
}

/// Whether it is a camera that the scene does not have.
fn is_lost(viewpoint: Viewpoint, scene: &Scene) -> bool {
    matches!(viewpoint, Viewpoint::Node(id) if scene.node(id).is_none_or(|node| node.camera.is_none()))
}
