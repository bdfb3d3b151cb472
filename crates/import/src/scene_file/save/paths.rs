//! Paths as the saved file must spell them.

use super::beside::Beside;
use super::edit::{self, Saved};
use crate::scene_file::assets::Named;
use crate::scene_file::check::has_type;
use crate::scene_file::kind::{Kind, Section};
use crate::scene_file::read::Origin;
use crate::scene_file::source::elements;
use crate::windows_paths::{real_path, tidied};
use rimlight_scene::{CustomShader, Texture};
use std::path::{Component, Path, PathBuf};
use toml_edit::{Item, TableLike};

/// The folders of the file that was read and of the one that is written.
pub struct Paths<'a> {
    from: PathBuf,
    to: PathBuf,
    named: &'a Named,
    beside: Option<&'a Beside>,
}

/// The folder of a file with no links in it, since `..` leaves a link's target and not the link.
fn real_folder(file: &Path) -> PathBuf {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    real_path(folder).or_else(|_| std::path::absolute(folder)).unwrap_or_else(|_| folder.into())
}

impl<'a> Paths<'a> {
    pub fn new(read: &'a Origin, written: &Path) -> Self {
        Self { from: real_folder(&read.path), to: real_folder(written), named: &read.layout.named, beside: None }
    }

    pub fn with_beside(self, beside: &'a Beside) -> Self {
        Self { beside: Some(beside), ..self }
    }

    /// The place for what was made in memory, or else this refusal.
    pub fn beside(&self, refusal: impl Into<String>) -> Saved<&'a Beside> {
        self.beside.ok_or_else(|| refusal.into())
    }

    /// The name of the file that a texture came from, or else of a copy.
    pub fn picture(&self, texture: &Texture, refusal: String) -> Saved<String> {
        self.named.picture(texture).map_or_else(|| self.beside(refusal)?.texture(texture), |file| Ok(self.name(file)))
    }

    /// The same for a shader.
    pub fn shader(&self, shader: &CustomShader, refusal: String) -> Saved<String> {
        let copy = || Ok(self.beside(refusal)?.shader(&shader.source));
        self.named.shader(shader).map_or_else(copy, |file| Ok(self.name(file)))
    }

    /// Relative, unless the two have only the root in common.
    pub fn name(&self, file: &Path) -> String {
        let file = file.file_name().map_or_else(|| real_folder(&file.join("_")), |name| real_folder(file).join(name));
        let shared: Vec<_> =
            self.to.components().zip(file.components()).take_while(|(one, other)| one == other).collect();
        if !shared.iter().any(|(part, _)| matches!(part, Component::Normal(_))) {
            let name = file.to_string_lossy();
            return if cfg!(windows) { tidied(&name) } else { name.into() };
        }
        let up = self.to.components().skip(shared.len()).map(|_| Component::ParentDir);
        let parts: Vec<_> =
            up.chain(file.components().skip(shared.len())).map(|part| part.as_os_str().to_string_lossy()).collect();
        if parts.is_empty() { ".".into() } else { parts.join("/") }
    }

    /// Keeps every relative path of a table pointing at its file.
    pub fn move_all(&self, table: &mut dyn TableLike, section: &dyn Section) {
        for (key, item) in table.iter_mut().filter(|_| self.from != self.to) {
            section.spec(&key).inspect(|spec| self.move_item(item, spec.kind));
        }
    }

    fn move_item(&self, item: &mut Item, kind: Kind) {
        let mut each_element = |kind| {
            for index in 0..elements(item).count() {
                self.move_item(&mut item[index], kind);
            }
        };
        match kind {
            Kind::List(each, ..) => each_element(*each),
            Kind::Tables(section) => each_element(Kind::Table(section)),
            Kind::Table(section) => edit::edit_item(item, |table| self.move_all(table, section)),
            Kind::Named(each) => {
                edit::edit_item(item, |table| table.iter_mut().for_each(|(_, item)| self.move_item(item, *each)))
            }
            Kind::Either(kinds) => {
                if let Some(&kind) = kinds.iter().find(|&&kind| has_type(item, kind)) {
                    self.move_item(item, kind);
                }
            }
            Kind::Path => {
                let relative = item.as_str().map(tidied).filter(|name| Path::new(name).is_relative());
                if let (Some(name), Some(value)) = (relative, item.as_value_mut()) {
                    let decor = value.decor().clone();
                    *value = self.name(&self.from.join(name)).into();
                    *value.decor_mut() = decor;
                }
            }
            _ => {}
        }
    }
}
