//! The viewer's state, and all that it can be told to do with files.

use crate::Options;
use crate::document::Document;
use crate::drawing::Drawing;
use crate::files::{Files, Opened, Source, file_name};
use crate::imports::{Imports, Use};
use crate::playback::Playback;
use crate::surroundings::Surroundings;
use crate::ui::{Browser, Layout, Purpose};
use rimlight::internal::{EXTENSIONS, clips_to_play, is_scene_file};
use rimlight::{Choice, EnvironmentOrigin, Scene, SceneFile};
use std::path::{Path, PathBuf};

pub const PANORAMAS: &[&str] = &["hdr", "exr", "png", "jpg", "jpeg", "webp"];

/// What would drop the unsaved edits.
pub enum Leaving {
    Quit,
    For(Box<Opened>),
}

pub struct App {
    pub document: Document,
    pub files: Files,
    pub surroundings: Surroundings,
    pub imports: Imports,
    pub drawing: Drawing,
    pub layout: Layout,
    pub browser: Option<Browser>,
    /// Models that were dropped, until the user has said whether to add or to open them.
    pub dropped: Vec<PathBuf>,
    /// Waits for the user's answer, or for the save that was the answer.
    pub leaving: Option<Leaving>,
    /// A save that waits for a bake or an import to end.
    pub saving: Option<PathBuf>,
    /// What went wrong, until it is dismissed.
    pub problem: Option<String>,
    /// What was last done, for the status bar.
    pub note: String,
    pub has_quit: bool,
    /// How the first file's animation starts.
    start: Option<(Option<Choice>, Playback)>,
}

impl App {
    pub fn new(context: &egui::Context, options: Options, drawing: Drawing) -> Self {
        crate::ui::set_style(context);
        let is_used = options.time.is_some() || options.clip.is_some();
        let playback = Playback { clip: None, time: options.time.unwrap_or(0.0), is_playing: options.play, is_used };
        Self {
            document: Document::new(Scene::new(), SceneFile::default()),
            surroundings: Surroundings::new(context, options.load.clone(), options.renderer.threads),
            imports: Imports::new(context, &options.load, options.renderer.threads),
            start: Some((options.clip.clone(), playback)),
            files: Files::new(context, options),
            drawing,
            layout: Layout::default(),
            browser: None,
            dropped: Vec::new(),
            leaving: None,
            saving: None,
            problem: None,
            note: "Drag to orbit. H lists the keys.".into(),
            has_quit: false,
        }
    }

    pub fn title(&self) -> String {
        let name = self.files.source.path.as_deref().map_or("Untitled".into(), file_name);
        format!("{name}{} - rimlight", if self.has_unsaved_edits() { "*" } else { "" })
    }

    /// Takes in what the threads have finished.
    pub fn receive(&mut self) {
        match self.drawing.receive() {
            Some(Ok(path)) => self.note = format!("Saved the picture {}", path.display()),
            Some(Err(cause)) => self.problem = Some(cause),
            None => {}
        }
        match self.surroundings.receive(&mut self.document.scene) {
            Ok(true) => self.document.edited(),
            Ok(false) => {}
            Err(cause) => self.problem = Some(cause),
        }
        match self.imports.receive() {
            Some(Ok(mut import)) => {
                self.files.add(std::mem::take(&mut import.files), std::mem::take(&mut import.warnings));
                let applied = import.apply(&mut self.document).map(|note| self.note = note);
                self.report(applied);
            }
            Some(Err(cause)) => self.problem = Some(cause),
            None => {}
        }
        if let Some(path) = self.saving.take() {
            self.save_to(path);
        }
        match self.files.receive() {
            // A reload does not cancel a quit, or the opening of another file.
            Some(Ok(opened)) if self.is_reload(&opened) && self.leaving.is_some() && !self.asks_to_reload() => {}
            Some(Ok(opened)) => self.leave(Leaving::For(Box::new(opened))),
            Some(Err(cause)) => self.problem = Some(cause),
            None => {}
        }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.document.has_unsaved_edits() || self.awaits_edit()
    }

    /// Whether an edit is still on its way from another thread.
    pub fn awaits_edit(&self) -> bool {
        self.surroundings.is_baking() || self.imports.reading().is_some()
    }

    /// Shows why an edit was refused.
    pub fn report(&mut self, outcome: Result<(), String>) {
        self.problem = outcome.err().or(self.problem.take());
    }

    /// A model may be added or opened, so the user is asked.
    pub fn take_drop(&mut self, path: PathBuf) {
        if self.files.is_loaded() && has_extension(&path, &EXTENSIONS) && !is_scene_file(&path) {
            self.dropped.push(path);
        } else {
            self.open(path);
        }
    }

    pub fn add_model(&mut self, path: PathBuf) {
        self.imports.ask_for(path, Use::Model);
        self.layout.show_object();
    }

    /// Opens a model or a scene file, or lights the scene with a panorama.
    pub fn open(&mut self, path: PathBuf) {
        self.problem = None;
        if (path.is_dir() || has_extension(&path, PANORAMAS)) && self.files.is_loaded() {
            self.surroundings.ask_for(EnvironmentOrigin::File(path));
            self.layout.show_environment();
        } else {
            self.files.load(Source { path: Some(path), has_flags: false });
        }
    }

    pub fn quit(&mut self) {
        self.browser = None;
        self.leave(Leaving::Quit);
    }

    fn leave(&mut self, leaving: Leaving) {
        self.leaving = Some(leaving);
        if !self.has_unsaved_edits() {
            self.go_ahead();
        }
    }

    /// Whether the question is about the file in use having changed.
    pub fn asks_to_reload(&self) -> bool {
        matches!(&self.leaving, Some(Leaving::For(opened)) if self.is_reload(opened))
    }

    fn is_reload(&self, opened: &Opened) -> bool {
        self.files.is_loaded() && opened.source == self.files.source
    }

    /// Does what was waiting for the unsaved edits.
    pub fn go_ahead(&mut self) {
        let is_reload = self.asks_to_reload();
        match self.leaving.take() {
            Some(Leaving::Quit) => self.has_quit = true,
            Some(Leaving::For(opened)) => {
                self.surroundings.cancel();
                self.imports.cancel();
                let old = std::mem::replace(&mut self.document, self.files.adopt(*opened));
                if is_reload {
                    self.document.carry_on_from(&old);
                    self.note = format!("Reloaded {}", self.files.source.name());
                } else if let Some((clip, playback)) = self.start.take().filter(|_| self.files.source.has_flags) {
                    let clip = clip.and_then(|clip| clips_to_play(&self.document.scene, Some(&clip)).ok()?.pop());
                    self.document.set_playback(Playback { clip, ..playback });
                } else {
                    self.note = format!("Opened {}", self.files.source.name());
                }
            }
            None => {}
        }
    }

    /// Asks for a name first, unless a scene file is open that nothing else has changed.
    pub fn save(&mut self) {
        match self.files.scene_file() {
            Some(path) if self.files.has_changed_on_disk() => self.browser = Some(Browser::to_overwrite(path)),
            Some(path) => self.save_to(path.into()),
            None => self.browse(Purpose::SaveScene),
        }
    }

    pub fn save_to(&mut self, path: PathBuf) {
        if self.awaits_edit() {
            self.saving = Some(path);
            return;
        }
        let is_reload = self.asks_to_reload();
        match self.files.save(&mut self.document, &path) {
            Ok(()) => {
                (self.note, self.problem) = (format!("Saved {}", path.display()), None);
                self.leaving.take_if(|_| is_reload);
                self.go_ahead();
            }
            Err(cause) => (self.problem, self.leaving) = (Some(cause), None),
        }
    }

    /// Saves a picture in the current folder, under the first name that is free.
    pub fn snapshot(&mut self) {
        let names = (1..).map(|number| PathBuf::from(format!("{}-{number}.png", self.stem())));
        if let Some(path) = names.into_iter().find(|path| path.symlink_metadata().is_err()) {
            self.export(path);
        }
    }

    pub fn export(&mut self, path: PathBuf) {
        if self.drawing.exported.is_some() {
            self.problem =
                Some("A picture is being saved already. Wait for it, or cancel it in the status bar.".into());
        } else if self.files.is_loaded() {
            self.drawing.export(self.document.as_seen(), path);
        }
    }

    pub fn browse(&mut self, purpose: Purpose) {
        let folder = self.files.source.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        self.browser = Some(Browser::new(purpose, folder, &self.stem()));
    }

    fn stem(&self) -> String {
        let stem = self.files.source.path.as_deref().and_then(Path::file_stem);
        stem.map_or("scene".into(), |stem| stem.to_string_lossy().into())
    }

    pub fn undo(&mut self) {
        if self.awaits_edit() {
            // That is the step to undo, whether or not any of it has arrived.
            self.document.edited();
        }
        self.surroundings.cancel();
        self.imports.cancel();
        self.document.undo();
    }
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}
