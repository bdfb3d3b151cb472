//! Saves an edited scene as a scene file.

use crate::output::{atomic, levels, write_file};
use crate::{BakeOptions, Error, Format, Loaded, NodeId, Result, Scene, bake, with_threads};
use rayon::prelude::*;
use rimlight_import::{Asset, Editor};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Writes a scene's changes back into the scene file that it came from, or into a new one for a bare model.
///
/// Only the keys that changed are written, so the file's comments, order and spelling stay. Rendering the saved file
/// gives the same picture as the scene.
///
/// ```no_run
/// let loaded = rimlight::load("helmet.glb")?;
/// let file = rimlight::SceneFile::new(&loaded);
/// let mut scene = loaded.scene;
/// scene.add(rimlight::Light::sun([-1.0, -2.0, -1.0]));
/// file.save(&scene, file.path())?; // helmet.toml
/// # Ok::<(), rimlight::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SceneFile(Editor);

impl SceneFile {
    /// Notes what was loaded, before any node of it is changed. The default is an empty file, for an empty scene.
    pub fn new(loaded: &Loaded) -> Self {
        Self(Editor::new(loaded))
    }

    /// The scene file that was loaded, or for a bare model its path with `.toml`.
    pub fn path(&self) -> PathBuf {
        self.0.path()
    }

    /// Adds a model from [`Loader::load_model`](crate::Loader::load_model) to the scene, as an object that can be saved.
    pub fn add_model(&mut self, scene: &mut Scene, model: Loaded) -> Result<NodeId> {
        Ok(self.0.add_model(scene, model)?)
    }

    /// Says that the scene was posed by [`Scene::animate`], so that `clip` and `time` are saved in place of each joint.
    pub fn set_pose(&mut self, clip: usize, seconds: f32) {
        self.0.set_pose(clip, seconds);
    }

    /// The text of the scene as a file at `path`, to which the paths in it are relative.
    ///
    /// It fails if the scene holds something that no file names, such as a mesh or a texture made in memory.
    /// [`save_all`](Self::save_all) takes those too.
    pub fn to_text(&self, scene: &Scene, path: impl AsRef<Path>) -> Result<String> {
        let path = path.as_ref();
        Ok(with_threads(0, || self.0.to_text(scene, path))??)
    }

    /// Writes [`to_text`](Self::to_text) to `path`, whole or not at all. It can be called again after further changes.
    pub fn save(&self, scene: &Scene, path: impl AsRef<Path>) -> Result<()> {
        let text = self.to_text(scene, &path)?;
        atomic::write(path.as_ref(), |file| file.write_all(text.as_bytes()))
    }

    /// Saves as [`save`](Self::save) does, and puts what was made in memory in a folder beside the file.
    ///
    /// For `shot.toml` that is `shot_files`. Its files are named by their contents, so saving again writes only what is
    /// new, and deletes nothing. Returns warnings about what a scene file cannot hold.
    pub fn save_all(&self, scene: &Scene, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let path = path.as_ref();
        with_threads(0, || {
            let export = self.0.export(scene, path)?;
            if !export.assets.is_empty() && !export.folder.is_dir() {
                atomic::folder_of(path).map_err(|cause| Error::write(path, cause))?;
                std::fs::create_dir(&export.folder).map_err(|cause| Error::write(&export.folder, cause))?;
            }
            export.assets.par_iter().try_for_each(|(name, asset)| write_asset(&export.folder.join(name), asset))?;
            // It goes last, so that it never names a file that is not there.
            write_file(path, export.text.as_bytes())?;
            Ok(export.warnings)
        })?
    }

    #[doc(hidden)]
    pub fn editor_mut(&mut self) -> &mut Editor {
        &mut self.0
    }

    #[doc(hidden)]
    pub fn editor(&self) -> &Editor {
        &self.0
    }
}

fn write_asset(path: &Path, asset: &Asset) -> Result<()> {
    match asset {
        Asset::Environment(environment) => bake(environment, path, &BakeOptions::default()),
        _ if path.metadata().is_ok_and(|file| file.len() > 0) => Ok(()),
        Asset::Bytes(bytes) => write_file(path, bytes),
        Asset::Texture(texture) => write_file(path, &levels::encode_data(texture.size(), texture.rgba(), Format::Png)?),
    }
}
