//! Writes what changed in a scene into the text that it was read from.

mod beside;
mod carry;
mod edit;
mod editor;
mod export;
mod maps;
mod materials;
mod nodes;
mod objects;
mod parents;
mod paths;
mod tree;
mod view;

pub use beside::Asset;
pub use editor::Editor;

use super::source::Source;
use super::{check, keys};
use crate::{Context, ImportError};
use edit::Saved;
use editor::is_toml;
use rimlight_scene::Scene;
use std::path::Path;
use toml_edit::DocumentMut;

impl Editor {
    pub fn to_text(&self, scene: &Scene, path: &Path) -> Result<String, ImportError> {
        self.text_with(scene, path, &paths::Paths::new(&self.origin, path))
    }

    fn text_with(&self, scene: &Scene, path: &Path, paths: &paths::Paths) -> Result<String, ImportError> {
        let refuse = |cause: &str| ImportError::new(path, format!("the scene cannot be saved: {cause}"));
        if !is_toml(path) {
            return Err(refuse("a scene file's name ends in .toml"));
        }
        let mut text = self.edited(scene, paths).map_err(|cause| refuse(&cause))?.to_string();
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
