//! The scene that is being edited, with its history and the way in which it is looked at.
//!
//! The camera, the quality, the terms, the input shown alone and the animation's time are ways of looking. They are saved
//! with the scene, but changing them is not an edit: undo leaves them alone, and nobody is asked about them.

use crate::playback::{Playback, restore_pose};
use rimlight::glam::Vec3;
use rimlight::{Camera, NodeId, Scene, Viewpoint};

const MOST_UNDOS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selection {
    Light(NodeId),
    /// A node, and the place of one of its parts.
    Part(NodeId, usize),
}

/// A state of the scene, with a number that no other state has.
type Version = (u64, Scene);

pub struct Document {
    /// Whoever changes it calls `edited`, or else sets `is_stale`.
    pub scene: Scene,
    pub selection: Option<Selection>,
    /// Whether the picture must be drawn again.
    pub is_stale: bool,
    /// As it was loaded or last saved.
    stored: Scene,
    rest: Scene,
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
    /// `rest` is the scene before any flag has posed it.
    pub fn new(scene: Scene, rest: Scene) -> Self {
        Self {
            selection: None,
            is_stale: true,
            stored: scene.clone(),
            rest,
            home: scene.resolved_camera().unwrap_or(Camera::look_at(Vec3::Z, Vec3::ZERO)),
            moved: None,
            playback: Playback::default(),
            past: vec![(0, scene.clone())],
            future: Vec::new(),
            versions: 0,
            stored_version: 0,
            is_editing: false,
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
        self.selection = old.selection;
        self.check_selection();
        if old.playback.clip.is_none_or(|clip| clip < self.scene.clips.len()) {
            self.set_playback(old.playback);
        }
    }

    pub fn camera(&self) -> Camera {
        self.moved.unwrap_or(self.home)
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
            restore_pose(&mut self.scene, &self.rest);
            self.playback.release(&mut self.scene);
        }
        self.playback = playback;
        playback.pose(&mut self.scene);
        if let Viewpoint::Node(_) = self.scene.camera {
            self.home = self.scene.resolved_camera().unwrap_or(self.home);
        }
        self.is_stale = true;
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
    }

    /// Makes one step for undo of all edits since the last call.
    pub fn end_step(&mut self) {
        if std::mem::take(&mut self.is_editing) {
            self.versions += 1;
            self.past.drain(..self.past.len().saturating_sub(MOST_UNDOS));
            self.past.push((self.versions, self.scene.clone()));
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
        self.past.last().map_or(0, |(version, _)| *version)
    }

    fn restore(&mut self) {
        let Some((_, mut scene)) = self.past.last().cloned() else { return };
        scene.camera = self.scene.camera;
        (scene.settings.terms, scene.settings.show) = (self.scene.settings.terms, self.scene.settings.show);
        scene.settings.quality = self.scene.settings.quality;
        restore_pose(&mut scene, &self.rest);
        self.playback.release(&mut scene);
        self.scene = scene;
        self.set_playback(self.playback);
        self.check_selection();
    }

    fn check_selection(&mut self) {
        self.selection = self.selection.filter(|selection| match *selection {
            Selection::Light(id) => self.scene.node(id).is_some_and(|node| node.light.is_some()),
            Selection::Part(id, part) => self.scene.node(id).is_some_and(|node| part < node.parts.len()),
        });
    }
}
