//! Brings files into the open scene, off the window's thread and in the order in which they were asked for.

use crate::arrange;
use crate::document::{Document, PartId};
use crate::files::file_name;
use crate::worker::Worker;
use rimlight::internal::{let_map_show, usual_map};
use rimlight::{
    AlphaMode, ColorSpace, CustomShader, LoadOptions, Loaded, Loader, Material, NodeId, Profile, Shading, Slot,
    Texture, with_threads,
};
use std::collections::VecDeque;
use std::path::PathBuf;

/// What a file is wanted as.
#[derive(Clone)]
pub enum Use {
    Model,
    /// In place of an object's model.
    Reload(NodeId, LoadOptions),
    Map(Vec<PartId>, Slot),
    Shader(Vec<PartId>),
    Profile(NodeId),
}

enum Asset {
    Model(Box<Loaded>),
    Texture(Texture),
    Shader(CustomShader),
    Profile(Profile),
}

/// A file that has been read, and is not in the scene yet.
pub struct Import {
    path: PathBuf,
    wanted: Use,
    asset: Asset,
    pub files: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

pub struct Imports {
    worker: Worker<(PathBuf, Use), Result<Import, String>>,
    /// The first is being read, unless the worker is still busy with one that was cancelled.
    queue: VecDeque<(PathBuf, Use)>,
    is_cancelled: bool,
}

impl Imports {
    pub fn new(context: &egui::Context, options: &LoadOptions, threads: usize) -> Self {
        let mut confined = LoadOptions::default();
        confined.confine.clone_from(&options.confine);
        let worker = Worker::spawn(context, move |(path, wanted)| {
            with_threads(threads, || read(path, wanted, &confined)).map_err(|error| error.to_string())?
        });
        Self { worker, queue: VecDeque::new(), is_cancelled: false }
    }

    pub fn ask_for(&mut self, path: PathBuf, wanted: Use) {
        self.queue.push_back((path, wanted));
        self.proceed();
    }

    fn proceed(&mut self) {
        if let Some(next) = self.queue.front().filter(|_| !self.worker.is_busy()) {
            self.worker.submit(next.clone());
        }
    }

    pub fn cancel(&mut self) {
        self.queue.clear();
        self.is_cancelled = self.worker.is_busy();
    }

    /// The name of the file that is being read.
    pub fn reading(&self) -> Option<String> {
        self.queue.front().map(|(path, _)| file_name(path))
    }

    pub fn receive(&mut self) -> Option<Result<Import, String>> {
        let read = self.worker.poll()?;
        let is_wanted = !std::mem::take(&mut self.is_cancelled);
        if is_wanted {
            self.queue.pop_front();
        }
        self.proceed();
        is_wanted.then_some(read)
    }
}

fn read(path: PathBuf, wanted: Use, usual: &LoadOptions) -> Result<Import, String> {
    let loader = Loader::new(if let Use::Reload(_, options) = &wanted { options } else { usual }.clone());
    let (mut files, mut warnings) = (vec![path.clone()], Vec::new());
    let asset = match wanted {
        Use::Model | Use::Reload(..) => loader.load_model(&path).map(|model| {
            (files, warnings) = (model.files.clone(), model.warnings.clone());
            Asset::Model(Box::new(model))
        }),
        Use::Map(_, slot) => {
            let space = if slot.is_color() { ColorSpace::Srgb } else { ColorSpace::Linear };
            loader.load_texture_with_warnings(&path, space).map(|(texture, said)| {
                warnings = said;
                Asset::Texture(texture)
            })
        }
        Use::Profile(_) => loader.load_profile(&path).map(Asset::Profile),
        Use::Shader(_) => rimlight::internal::read_shader(&path, usual).map(Asset::Shader).map_err(Into::into),
    };
    Ok(Import { asset: asset.map_err(|error| error.to_string())?, path, wanted, files, warnings })
}

impl Import {
    /// Puts it in the scene, and returns a note of that.
    pub fn apply(self, document: &mut Document) -> Result<String, String> {
        let (path, name) = (&self.path, file_name(&self.path));
        match (self.asset, self.wanted) {
            (Asset::Model(model), Use::Reload(id, _)) => {
                let reloaded = document.edit(|editor, scene| editor.reload_model(scene, id, *model));
                reloaded.map_err(|cause| format!("{name}: {cause}"))?;
                document.set_playback(document.playback());
                document.frame_again();
            }
            (Asset::Model(model), _) => {
                let factor = arrange::add_model(document, *model)?;
                return Ok(format!(
                    "Added {name}{}",
                    if factor == 1.0 { "".into() } else { format!(", scaled by {factor}") }
                ));
            }
            (Asset::Texture(texture), Use::Map(parts, slot)) => {
                document.edit(|editor, _| editor.named_mut().add_picture(&texture, path));
                change_material(document, &parts, |material| set_picture(material, slot, texture));
            }
            (Asset::Shader(mut shader), Use::Shader(parts)) => {
                document.edit(|editor, _| editor.named_mut().add_shader(&shader, path));
                change_material(document, &parts, |material| {
                    shader.params = material.shader.take().map(|old| old.params).unwrap_or_default();
                    (material.shader, material.shading) = (Some(shader), Shading::Custom);
                });
            }
            (Asset::Profile(profile), Use::Profile(id)) => {
                if let Some(light) = document.scene.node_mut(id).and_then(|node| node.light.as_mut()) {
                    *light = light.with_profile(profile);
                    document.edited();
                }
            }
            _ => {}
        }
        Ok(format!("Loaded {name}"))
    }
}

fn change_material(document: &mut Document, parts: &[PartId], change: impl FnOnce(&mut Material)) {
    let Some(old) = parts.iter().find_map(|&part| document.material(part)) else { return };
    let mut material = Material::clone(old);
    change(&mut material);
    document.repaint(parts, material);
}

/// A new map does what its key does in a scene file. One that gets another picture keeps its lie on the mesh.
fn set_picture(material: &mut Material, slot: Slot, texture: Texture) {
    let mut map = usual_map(slot, texture);
    if let Some(old) = material.map(slot) {
        (map.uv_set, map.transform, map.wrap) = (old.uv_set, old.transform, old.wrap);
    } else {
        let_map_show(material, slot);
    }
    let has_opacity = slot == Slot::Opacity || (slot == Slot::Color && !map.texture.is_opaque());
    if has_opacity && material.alpha_mode == AlphaMode::Opaque {
        material.alpha_mode = AlphaMode::Blend;
    }
    material.set_map(slot, Some(map));
}
