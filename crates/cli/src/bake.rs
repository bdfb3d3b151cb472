//! The `bake` command.

use crate::flags::values;
use crate::{Failure, print};
use clap::ValueHint;
use rimlight::{BakeOptions, EnvironmentSource, Loader};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  rimlight bake park.hdr -o park/")]
pub struct Bake {
    /// A panorama, a cross or a strip, a folder of faces, sky, a preset such as studio, or a scene file for its environment
    #[arg(value_name = "ENV", value_hint = ValueHint::AnyPath)]
    environment: PathBuf,
    /// The folder to write; --env loads it again
    #[arg(short, long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    /// Texels along a face of the skybox and the first specular level [default: 256, and the skybox in full]
    #[arg(long, value_name = "N", value_parser = size)]
    size: Option<u32>,
    /// The threads that bake [default: one for each core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true, value_parser = values::threads)]
    threads: usize,
}

fn size(text: &str) -> Result<u32, String> {
    BakeOptions::check_size(text.parse().or(Err("it is not a whole number such as 256"))?)
}

impl Bake {
    pub fn run(self) -> Result<(), Failure> {
        rimlight::with_threads(self.threads, || self.write())?
    }

    fn write(&self) -> Result<(), Failure> {
        let (environment, warnings) = if rimlight::internal::is_scene_file(&self.environment) {
            let loaded = Loader::default().load_model(&self.environment)?;
            (loaded.scene.environment, loaded.warnings)
        } else {
            let loader = Loader::default().with_environment(EnvironmentSource::from(self.environment.clone()));
            loader.environment().map(|(environment, warnings)| (environment, warnings.to_vec()))?
        };
        warnings.iter().for_each(print::warning);
        let environment =
            environment.ok_or_else(|| Failure::in_file(&self.environment, "there is no environment to bake"))?;
        let options = self.size.into_iter().fold(BakeOptions::default(), BakeOptions::with_size);
        Ok(rimlight::bake(&environment, &self.output, &options)?)
    }
}
