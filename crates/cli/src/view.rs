//! The `view` command.

use crate::Failure;
use crate::flags::{RendererFlags, SceneFlags};
use crate::motion::{Pace, Time};
use rimlight::Choice;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  rimlight view                            a built-in scene to play with
  rimlight view helmet.glb --env park.hdr  a model, lit by a panorama
  rimlight view scene.toml                 shows each change as the file is saved

H in the window lists the keys. --size is that of the pictures that it saves.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct View {
    /// A model or a scene file [default: a built-in scene]
    #[arg(value_hint = clap::ValueHint::FilePath)]
    input: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    renderer: RendererFlags,
}

impl View {
    pub fn run(self) -> Result<(), Failure> {
        let Self { input, scene, renderer } = self;
        // A file that is broken may be mended while the window waits. One that is not there is a typing error.
        if let Some(missing) = input.as_ref().filter(|input| !input.is_file()) {
            scene.loader().load_model(missing)?;
        }
        let (time, play) = match scene.time {
            None => (None, false),
            Some(Time::At(time)) => (Some(time), false),
            Some(Time::Range { start, .. }) => (Some(start), true),
        };
        let options = rimlight_viewer::Options {
            input,
            renderer: renderer.options(),
            load: scene.load.options(),
            environment: scene.light.env.clone(),
            clip: scene.clip.clone().map(Choice::from),
            time,
            play,
            adjust: Some(Box::new(move |loaded| scene.apply(loaded, Pace::STILL).map(drop))),
        };
        rimlight_viewer::run(options).map_err(Failure::Failed)
    }
}
