//! The `render` command.

mod job;
mod outputs;
mod progress;
mod report;

pub use outputs::protect_inputs;

use crate::Failure;
use crate::flags::values::{named, within};
use crate::flags::{RendererFlags, SceneFlags};
use crate::motion::{MOST_FRAMES, Pace, Time};
use clap::ValueHint;
use job::Studio;
use outputs::Outputs;
use report::Report;
use rimlight::internal::{Input, find_inputs};
use rimlight::{Format, Pass, Renderer};
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// No more inputs than this are in memory at once.
const MOST_AT_ONCE: usize = 6;

const EXAMPLES: &str = "\
Examples:
  rimlight render helmet.glb -o helmet.png --transparent
  rimlight render part.stl --up z --from 0,1,0 --ortho
  rimlight render scene.toml --pass color,depth,id -o shot.exr
  rimlight render models/ --size 512 -o thumbnails/ --skip-existing
  rimlight render *.glb -o 'shots/{name}/{frame}.jpg' --turntable 36
  rimlight render fox.glb --clip Walk --time all -o walk.gif";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Render {
    /// Models (.gltf .glb .obj .stl .ply .off .fbx .usd .usda .usdc .usdz .3mf .dae), scene files (.toml), or folders to search for them
    #[arg(value_name = "INPUT", required = true, value_hint = ValueHint::AnyPath)]
    inputs: Vec<PathBuf>,
    /// A file, a folder/, or a pattern with {name}, {frame} and {pass} [default: {name}.png]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::AnyPath)]
    output: Option<PathBuf>,
    /// The format of the pictures in a folder [default: png]
    #[arg(long, value_parser = named::<Format>(), ignore_case = true)]
    format: Option<Format>,
    /// What to save of each frame; all come from one draw [default: color]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', value_parser = named::<Pass>(), ignore_case = true)]
    pass: Vec<Pass>,
    /// Write the boxes and masks of all labelled objects in all frames to this COCO file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "skip_existing")]
    coco: Option<PathBuf>,
    /// Give all that has no label this one, as a single object
    #[arg(long, value_name = "N")]
    label: Option<u32>,
    /// Leave the pictures that are there already, and so resume a batch
    #[arg(long)]
    skip_existing: bool,
    /// Print a line of JSON for each input
    #[arg(long)]
    json: bool,
    /// Show no progress and no summary
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    scene: SceneFlags,
    /// Draw this many frames of one turn about the vertical
    #[arg(long, value_name = "FRAMES", help_heading = "Motion")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_FRAMES)))]
    turntable: Option<u32>,
    /// Frames a second, of a range of time and of a GIF or an APNG
    #[arg(long, value_name = "N", default_value = "25", value_parser = within(0.1..=1000.0), help_heading = "Motion")]
    fps: f32,
    #[command(flatten)]
    renderer: RendererFlags,
}

impl Render {
    pub fn run(mut self) -> Result<(), Failure> {
        let outputs = Outputs::new(&self).map_err(Failure::Usage)?;
        if outputs.has_animation() && self.scene.clip.is_some() {
            self.scene.time.get_or_insert(Time::Range { start: 0.0, end: None });
        }
        let (inputs, unlisted) = find_inputs(&self.inputs);
        let (inputs, clashing) = outputs.without_clashes(inputs);
        let options = self.renderer.options().with_single_pictures(inputs.len() == 1 && !self.moves());
        let renderer = Mutex::new(Renderer::with_options(options)?);
        let studio = Studio { flags: &self, outputs, loader: self.scene.loader(), renderer, coco: Mutex::default() };
        if self.is_batch() && inputs.iter().any(|input| self.scene.needs_environment(&input.path)) {
            self.renderer.in_threads(|| Ok(studio.loader.environment().map(drop)?))?;
        }
        let report = Report::new(&self, inputs.len() + unlisted.len() + clashing.len());
        unlisted.iter().for_each(|error| report.refuse(error.file(), Failure::Failed(error.to_string())));
        clashing.into_iter().for_each(|(input, failure)| report.refuse(&input.path, failure));
        work_through(&studio, &inputs, &report);
        let saved = studio.save_coco();
        saved.and(report.finish())
    }

    fn is_batch(&self) -> bool {
        self.inputs.len() > 1 || self.inputs[0].is_dir()
    }

    /// Whether it draws a run of frames, even if the run turns out to be of one.
    fn moves(&self) -> bool {
        self.turntable.is_some() || matches!(self.scene.time, Some(Time::Range { .. }))
    }

    fn pace(&self) -> Pace {
        Pace { turntable: self.turntable, fps: self.fps }
    }
}

/// A few inputs are under way at once and take turns at the renderer, so loading and saving overlap drawing.
fn work_through(studio: &Studio, inputs: &[Input], report: &Report) {
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(input) = inputs.get(next.fetch_add(1, Ordering::Relaxed)) {
            report.add(&input.path, studio.render(input, report));
        }
    };
    let at_once = (studio.renderer().threads() / 2).clamp(2, MOST_AT_ONCE).min(inputs.len());
    std::thread::scope(|scope| {
        for _ in 1..at_once {
            scope.spawn(work);
        }
        work();
    });
}
