//! Loads files in rimlight's own threads, and gives bare models their look.

use crate::{
    Background, BackgroundPicture, ColorSpace, Environment, LoadOptions, Loaded, Preset, Profile, Result, Scene, Sky,
    Texture, apply_default_look, studio, with_threads,
};
use once_cell::race::OnceBox;
use rimlight_import::{Context, ImportError, picture};
use std::path::{Path, PathBuf};

/// Loads a model with the [default look](apply_default_look), or a scene file as it is.
///
/// A model is glTF, FBX, USD, OBJ, STL, PLY, 3MF, Collada or OFF.
///
/// ```no_run
/// let mut scene = rimlight::load("helmet.glb")?.scene;
/// scene.add(rimlight::Light::sun([-1.0, -2.0, -1.0]).with_intensity(2.0));
/// scene.settings.size = [800, 600];
/// rimlight::Renderer::new()?.render(&scene)?.save("helmet.png")?;
/// # Ok::<(), rimlight::Error>(())
/// ```
pub fn load(path: impl AsRef<Path>) -> Result<Loaded> {
    Loader::default().load(path)
}

/// Whether a path is named like a scene file.
pub fn is_scene_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// Gives a bare model the default look in this environment, or puts it in place of a scene file's own.
pub fn surround(loaded: &mut Loaded, mut environment: Option<Environment>) {
    let scene = &mut loaded.scene;
    if loaded.is_scene_file {
        if let Some(old) = &scene.environment {
            environment = environment.map(|new| new.with_settings_of(old));
        }
        scene.environment = environment;
        return;
    }
    let is_a_place = environment.as_ref().is_some_and(|given| given.origin().preset().is_none());
    apply_default_look(scene, environment);
    if is_a_place {
        scene.background = Background::Environment;
    }
}

/// The default look of a model that brings its own environment, as a USD dome light does.
fn keep_own_surroundings(scene: &mut Scene, own: Environment) {
    apply_default_look(scene, None);
    // The exposure is set for the lamps already. Some programs give a dome a luminance of thousands.
    let settings = &mut scene.settings;
    settings.exposure = settings.exposure.min(0.0 - libm::log2f(own.intensity.max(f32::MIN_POSITIVE)));
    settings.metered_exposure = settings.exposure;
    (scene.environment, scene.background) = (Some(own), Background::Environment);
}

/// Where an environment comes from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum EnvironmentSource {
    /// A panorama, a cube map or a baked folder.
    File(PathBuf),
    /// The procedural sky with its default settings.
    Sky,
    /// The studio of the default look.
    Studio,
    /// No environment at all.
    None,
    /// A built-in way to light a model, with a backdrop that suits it.
    Preset(Preset),
}

/// The words `sky`, `studio` and `none`; the name of another [`Preset`], unless there is such a file; or else a path.
impl From<PathBuf> for EnvironmentSource {
    fn from(path: PathBuf) -> Self {
        match path.to_str() {
            Some("sky") => Self::Sky,
            Some("studio") => Self::Studio,
            Some("none") => Self::None,
            word => word.and_then(Preset::named).filter(|_| !path.exists()).map_or(Self::File(path), Self::Preset),
        }
    }
}

/// Loads files with options, and with an environment that is baked once for all of them.
///
/// ```no_run
/// use rimlight::{EnvironmentSource, LoadOptions, Loader, UpAxis};
///
/// let mut options = LoadOptions::default();
/// options.confine = Some("uploads".into());
/// options.up = UpAxis::Z;
/// let loader = Loader::new(options).with_environment(EnvironmentSource::Sky);
/// let loaded = loader.load("uploads/bracket.stl")?;
/// loaded.warnings.iter().for_each(|warning| eprintln!("{warning}"));
/// # Ok::<(), rimlight::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Loader {
    options: LoadOptions,
    source: Option<EnvironmentSource>,
    made: OnceBox<Made>,
}

#[derive(Debug, Default)]
struct Made {
    environment: Option<Environment>,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
}

impl Made {
    /// Does now, beside the reading of a model, what the first frame would wait for.
    fn filter_environment(&self) {
        self.environment.iter().for_each(|environment| _ = environment.baked().whole());
    }
}

impl Loader {
    /// A loader that gives bare models the studio, and leaves scene files their own environment.
    pub fn new(options: LoadOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// The same loader with an environment that replaces the studio and a scene file's own.
    ///
    /// Behind a bare model, a file or the sky shows as a skybox.
    pub fn with_environment(self, source: EnvironmentSource) -> Self {
        Self { source: Some(source), ..Self::new(self.options) }
    }

    /// Loads a model with the [default look](apply_default_look), or a scene file as it is.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Loaded> {
        let path = path.as_ref();
        self.load_with(path, || self.load_model(path))
    }

    /// Loads a scene file's text, or a model's bytes, from memory, as if they were the file at `path`.
    ///
    /// That file need not exist: its extension gives the format, and the files that they name are found beside it.
    ///
    /// ```
    /// let loaded = rimlight::Loader::default().load_bytes("ball.toml", "[[object]]\nshape = 'sphere'")?;
    /// assert_eq!(loaded.scene.nodes().count(), 1);
    /// # Ok::<(), rimlight::Error>(())
    /// ```
    pub fn load_bytes(&self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Result<Loaded> {
        let (path, bytes) = (path.as_ref(), bytes.into());
        self.load_with(path, || Ok(rimlight_import::load_bytes(path, bytes, &self.options)?))
    }

    fn load_with(&self, path: &Path, read: impl FnOnce() -> Result<Loaded> + Send) -> Result<Loaded> {
        if is_scene_file(path) && self.source.is_none() {
            return with_threads(0, read)?;
        }
        with_threads(0, || {
            let (loaded, made) = rayon::join(read, || self.made().inspect(|made| made.filter_environment()));
            let (mut loaded, made) = (loaded?, made?);
            match (&self.source, loaded.scene.environment.clone()) {
                (None, _) if loaded.is_scene_file => {}
                (None, Some(own)) => keep_own_surroundings(&mut loaded.scene, own),
                _ => surround(&mut loaded, made.environment.clone()),
            }
            loaded.warnings.extend_from_slice(&made.warnings);
            loaded.files.extend_from_slice(&made.files);
            Ok(loaded)
        })?
    }

    /// Loads what a file holds and no more, as for [`Scene::add_scene`].
    pub fn load_model(&self, path: impl AsRef<Path>) -> Result<Loaded> {
        let path = path.as_ref();
        Ok(with_threads(0, || rimlight_import::load(path, &self.options))??)
    }

    /// Loads a picture as a texture.
    pub fn load_texture(&self, path: impl AsRef<Path>, color_space: ColorSpace) -> Result<Texture> {
        self.load_texture_with_warnings(path, color_space).map(|(texture, _)| texture)
    }

    /// The same, with what was wrong but did not stop it, such as a file that is cut off.
    pub fn load_texture_with_warnings(
        &self,
        path: impl AsRef<Path>,
        color_space: ColorSpace,
    ) -> Result<(Texture, Vec<String>)> {
        let path = path.as_ref();
        self.read(|context| picture::read_texture(path, color_space, context))
    }

    /// Loads a picture for [`Scene::background_picture`](crate::Scene::background_picture), turned as its Exif data says.
    pub fn load_background(&self, path: impl AsRef<Path>) -> Result<BackgroundPicture> {
        self.load_background_with_warnings(path).map(|(picture, _)| picture)
    }

    /// The same, with what was wrong but did not stop it.
    pub fn load_background_with_warnings(&self, path: impl AsRef<Path>) -> Result<(BackgroundPicture, Vec<String>)> {
        let path = path.as_ref();
        self.read(|context| picture::read_background(path, context))
    }

    fn read<T: Send>(&self, read: impl FnOnce(&Context) -> Result<T, ImportError> + Send) -> Result<(T, Vec<String>)> {
        let context = Context::new(&self.options);
        Ok((with_threads(0, || read(&context))??, context.warnings()))
    }

    /// Loads an IES file, for [`Light::with_profile`](crate::Light::with_profile).
    pub fn load_profile(&self, path: impl AsRef<Path>) -> Result<Profile> {
        Ok(rimlight_import::ies::read(path.as_ref(), &Context::new(&self.options))?)
    }

    /// The environment that it gives to bare models, with the warnings from reading it. The first call bakes it.
    pub fn environment(&self) -> Result<(Option<Environment>, &[String])> {
        let made = with_threads(0, || self.made())??;
        Ok((made.environment.clone(), &made.warnings))
    }

    fn made(&self) -> Result<&Made> {
        self.made.get_or_try_init(|| {
            let mut made = Made::default();
            made.environment = match self.source.as_ref().unwrap_or(&EnvironmentSource::Studio) {
                EnvironmentSource::File(path) => {
                    let context = Context::new(&self.options);
                    let environment = rimlight_import::environment::read(path, &context)?;
                    (made.warnings, made.files) = (context.warnings(), context.files());
                    Some(environment)
                }
                EnvironmentSource::Sky => Some(Environment::sky(Sky::default())),
                EnvironmentSource::Studio => Some(studio()?),
                EnvironmentSource::Preset(preset) => Some(Environment::preset(*preset)),
                EnvironmentSource::None => None,
            };
            Ok(Box::new(made))
        })
    }
}
