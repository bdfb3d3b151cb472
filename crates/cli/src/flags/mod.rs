//! The groups of flags that commands share.

mod camera;
mod finish;
mod look;
pub mod values;

use crate::Failure;
use crate::motion::{Motion, Pace, Time};
use camera::CameraFlags;
use clap::{Args, ValueHint};
use finish::FinishFlags;
use look::{LightFlags, PictureFlags, QualityFlags};
use rimlight::{
    Backend, Choice, Convention, EnvironmentSource, LoadOptions, Loaded, Loader, Renderer, RendererOptions, UpAxis,
};
use std::path::{Path, PathBuf};
use values::named;

/// All that turns a file into the scene to draw.
#[derive(Args, Clone, Debug)]
pub struct SceneFlags {
    #[command(flatten)]
    pub picture: PictureFlags,
    #[command(flatten)]
    quality: QualityFlags,
    #[command(flatten)]
    pub light: LightFlags,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    finish: FinishFlags,
    #[command(flatten)]
    pub load: LoadFlags,
    /// The moment of the animation to show, or a range to play: 1.5, 0..2, 1.., or all
    #[arg(long, value_name = "SECONDS", value_parser = values::time, help_heading = "Motion")]
    pub time: Option<Time>,
    /// The animation to play [default: the first for each thing that moves]
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Motion")]
    pub clip: Option<String>,
}

impl SceneFlags {
    /// Keep it for all inputs, so that the environment is baked once.
    pub fn loader(&self) -> Loader {
        let loader = Loader::new(self.load.options());
        self.light.env.iter().cloned().fold(loader, Loader::with_environment)
    }

    /// Loads a file as the flags say, with the frames to draw and a camera that keeps all of them in view.
    pub fn load_moving(&self, loader: &Loader, path: &Path, pace: Pace) -> Result<(Loaded, Motion), Failure> {
        let mut loaded = loader.load(path)?;
        let motion = self.apply(&mut loaded, pace).map_err(|cause| Failure::in_file(path, cause))?;
        Ok((loaded, motion))
    }

    pub fn convention(&self) -> Convention {
        self.camera.convention
    }

    /// Whether loading this file needs the loader's own environment.
    pub fn needs_environment(&self, path: &Path) -> bool {
        match &self.light.env {
            Some(source) => *source != EnvironmentSource::None,
            None => !rimlight::internal::is_scene_file(path),
        }
    }

    pub fn apply(&self, loaded: &mut Loaded, pace: Pace) -> Result<Motion, String> {
        self.picture.apply(loaded, self.load.options())?;
        self.finish.apply(loaded);
        self.quality.apply(loaded);
        self.light.apply(loaded);
        let motion = Motion::new(loaded, self.clip.clone().map(Choice::from), self.time, pace)?;
        self.camera.apply(&mut loaded.scene, &motion)?;
        Ok(motion)
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Loading")]
pub struct LoadFlags {
    /// The axis that is up in the model; z stands CAD and 3D printing files upright [default: y]
    #[arg(long, value_name = "AXIS", value_parser = named::<UpAxis>(), ignore_case = true)]
    up: Option<UpAxis>,
    /// Which scene of a glTF file to load
    #[arg(long, value_name = "NAME|INDEX")]
    scene: Option<String>,
    /// Which variant of a glTF or USD file to use; `info` lists them
    #[arg(long, value_name = "NAME|INDEX")]
    variant: Option<String>,
    /// Refuse to read any file outside this folder
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    confine: Option<PathBuf>,
}

impl LoadFlags {
    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.up = self.up.unwrap_or_default();
        options.scene = self.scene.clone().map(Choice::from);
        options.variant = self.variant.clone().map(Choice::from);
        options.confine = self.confine.clone();
        options
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Back end")]
pub struct RendererFlags {
    /// What draws: auto is a hardware GPU if there is one, else the CPU; gpu takes a software adapter too
    #[arg(long, default_value = "auto", value_parser = named::<Backend>(), ignore_case = true)]
    pub backend: Backend,
    /// The threads that load and draw [default: one for each core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true, value_parser = values::threads)]
    pub threads: usize,
    /// The CPU back end's instruction set: avx512, avx2, sse2 or neon [default: the best]
    #[arg(long, value_name = "LEVEL")]
    pub simd: Option<String>,
}

impl RendererFlags {
    pub fn options(&self) -> RendererOptions {
        let mut options = RendererOptions::default().with_backend(self.backend).with_threads(self.threads);
        options.simd = self.simd.clone();
        options
    }

    pub fn open(&self) -> Result<Renderer, Failure> {
        Ok(Renderer::with_options(self.options())?)
    }

    /// Runs loading, baking or saving in the threads that draw.
    pub fn in_threads<T: Send>(&self, work: impl FnOnce() -> Result<T, Failure> + Send) -> Result<T, Failure> {
        rimlight::with_threads(self.threads, work)?
    }
}
