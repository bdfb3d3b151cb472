//! A dialog that chooses a file. It is our own, so that it needs no desktop service or toolkit.

use crate::app::{PANORAMAS, has_extension};
use crate::files::file_name;
use egui::{Button, Id, Key, Modal, ScrollArea, TextEdit, Ui};
use rimlight::Slot;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Open,
    AddModel,
    Panorama,
    Map(Slot),
    Shader,
    Profile,
    SaveScene,
    SavePicture,
}

impl Purpose {
    /// The title, and the extensions of the files. A name for a new file gets the first if it has none of them.
    fn describe(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Open => ("Open a model or a scene file", &rimlight::internal::EXTENSIONS),
            Self::AddModel => ("Add a model", &rimlight::internal::EXTENSIONS),
            Self::Map(_) => ("Choose a picture", &["png", "jpg", "jpeg", "webp", "ktx2", "tga", "bmp"]),
            Self::Shader => ("Choose a shader", &["wgsl"]),
            Self::Profile => ("Choose a light's profile", &["ies"]),
            Self::Panorama => ("Open a panorama", PANORAMAS),
            Self::SaveScene => ("Save the scene", &["toml"]),
            Self::SavePicture => ("Save a picture", &["png", "jpg", "jpeg", "webp", "exr"]),
        }
    }

    fn writes(self) -> bool {
        matches!(self, Self::SaveScene | Self::SavePicture)
    }
}

pub enum Outcome {
    Chosen(PathBuf),
    Cancelled,
}

pub struct Browser {
    pub purpose: Purpose,
    folder: PathBuf,
    /// Whether each is a file, and its path. Folders come first.
    entries: Result<Vec<(bool, PathBuf)>, String>,
    /// A name in the folder, or a whole path.
    name: String,
    /// The file that the user has been warned against replacing, and the warning.
    replacing: Option<(PathBuf, &'static str)>,
    is_new: bool,
}

impl Browser {
    pub fn new(purpose: Purpose, folder: &Path, stem: &str) -> Self {
        let name = if purpose.writes() { format!("{stem}.{}", purpose.describe().1[0]) } else { String::new() };
        let mut browser =
            Self { purpose, folder: PathBuf::new(), entries: Ok(Vec::new()), name, replacing: None, is_new: true };
        browser.enter(&Path::new(".").join(folder));
        browser
    }

    /// Asks before a save replaces what another program has written.
    pub fn to_overwrite(path: &Path) -> Self {
        let mut browser = Self::new(Purpose::SaveScene, path.parent().unwrap_or(Path::new("")), "");
        browser.name = file_name(path);
        browser.replacing = Some((browser.folder.join(&browser.name), "has changed on disk since it was loaded"));
        browser
    }

    fn enter(&mut self, folder: &Path) {
        self.folder = rimlight::internal::real_path(folder).unwrap_or_else(|_| folder.into());
        self.entries = self.folder.read_dir().map_err(|cause| cause.to_string()).map(|entries| {
            let paths = entries.flatten().map(|entry| entry.path()).filter(|path| !file_name(path).starts_with('.'));
            let mut entries: Vec<_> = paths.map(|path| (!path.is_dir(), path)).collect();
            entries.retain(|(is_file, path)| !is_file || has_extension(path, self.purpose.describe().1));
            entries.retain(|(_, path)| self.purpose != Purpose::AddModel || !rimlight::internal::is_scene_file(path));
            entries.sort_by_cached_key(|(is_file, path)| (*is_file, file_name(path).to_lowercase()));
            entries
        });
    }

    pub fn show(&mut self, context: &egui::Context) -> Option<Outcome> {
        let modal = Modal::new(Id::unique("browser")).frame(super::dialogs::modal_frame(context)).show(context, |ui| {
            ui.set_width(460.0);
            ui.heading(self.purpose.describe().0);
            ui.horizontal(|ui| {
                let parent = self.folder.parent().map(Path::to_owned);
                let up = ui.add_enabled(parent.is_some(), Button::new("Up")).clicked();
                ui.add(egui::Label::new(self.folder.to_string_lossy()).truncate());
                parent.filter(|_| up).inspect(|parent| self.enter(parent));
            });
            let chosen = self.list(ui) | self.name_field(ui);
            if let Some((path, warning)) = &self.replacing {
                ui.colored_label(super::ACCENT, format!("{} {warning}. Replace it?", file_name(path)));
            }
            let verb =
                if self.purpose.writes() { self.replacing.as_ref().map_or("Save", |_| "Replace") } else { "Open" };
            let [confirmed, cancelled] =
                ui.horizontal(|ui| [verb, "Cancel"].map(|text| ui.button(text).clicked())).inner;
            if chosen || confirmed {
                self.choose().map(Outcome::Chosen)
            } else {
                cancelled.then_some(Outcome::Cancelled)
            }
        });
        let is_closed = modal.should_close();
        modal.inner.or(is_closed.then_some(Outcome::Cancelled))
    }

    /// Returns whether a file was chosen.
    fn list(&mut self, ui: &mut Ui) -> bool {
        let height = (ui.ctx().content_rect().height() - 220.0).clamp(60.0, 300.0);
        let (entries, mut clicked) = (self.entries.as_deref().unwrap_or_default(), None);
        egui::Frame::canvas(ui.style()).inner_margin(4).show(ui, |ui| {
            self.entries.as_ref().err().map(|cause| ui.label(cause));
            let area = ScrollArea::vertical().id_salt(&self.folder).max_height(height).min_scrolled_height(height);
            area.auto_shrink(false).show_rows(ui, 20.0, entries.len(), |ui, rows| {
                for (is_file, path) in &entries[rows] {
                    let name = file_name(path) + if *is_file { "" } else { "/" };
                    let button = Button::selectable(name == self.name, name).right_text("").truncate();
                    let response = ui.add(button.min_size(egui::vec2(ui.available_width(), 20.0)));
                    response.clicked().then(|| clicked = Some((*is_file, path.clone())));
                }
            });
        });
        match clicked {
            Some((true, path)) => {
                self.replacing = None;
                // The second click on a file chooses it.
                return std::mem::replace(&mut self.name, file_name(&path)) == self.name;
            }
            Some((false, path)) => self.enter(&path),
            None => {}
        }
        false
    }

    /// Returns whether Enter was pressed in it.
    fn name_field(&mut self, ui: &mut Ui) -> bool {
        let mut field =
            TextEdit::singleline(&mut self.name).hint_text("A name or a path").desired_width(f32::INFINITY).show(ui);
        let entered = field.response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        self.replacing.take_if(|_| field.response.changed());
        if entered || self.is_new {
            field.response.request_focus();
        }
        if self.is_new && !ui.is_sizing_pass() {
            self.is_new = false;
            field.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
            field.state.store(ui.ctx(), field.response.id);
        }
        entered
    }

    /// The file that the name stands for, unless it is a folder to go into or the user must be warned first.
    fn choose(&mut self) -> Option<PathBuf> {
        let name = self.name.trim();
        let home = name.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let mut path = home.unwrap_or_else(|| self.folder.join(name));
        if path.is_dir() {
            self.enter(&path);
            self.name.clear();
            return None;
        }
        let extensions = self.purpose.describe().1;
        if self.purpose.writes() && !has_extension(&path, extensions) {
            path.add_extension(extensions[0]);
        }
        let must_warn =
            self.purpose.writes() && path.exists() && self.replacing.as_ref().is_none_or(|(warned, _)| *warned != path);
        self.replacing = must_warn.then(|| (path.clone(), "is there already"));
        (!must_warn).then_some(path)
    }
}
