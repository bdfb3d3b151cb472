//! The `bench` command.

use crate::flags::{RendererFlags, SceneFlags, values::named};
use crate::motion::{MOST_FRAMES, Motion, Pace, Time};
use crate::{Failure, backend, print};
use rimlight::{Format, Frame, Pass, Renderer, Scene};
use std::path::PathBuf;
use std::time::{Duration, Instant};

const UNCOUNTED_FRAMES: u32 = 3;

const EXAMPLES: &str = "\
Examples:
  rimlight bench helmet.glb --aa 1 --json
  rimlight bench helmet.glb --backend cpu --simd avx2 --threads 1";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    /// A model or a scene file
    input: PathBuf,
    /// The frames to time, over one turn of the camera, after 3 that are not counted
    #[arg(long, alias = "turntable", value_name = "N", default_value_t = 30)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_FRAMES)))]
    frames: u32,
    /// Also draw these passes
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', value_parser = named::<Pass>(), ignore_case = true)]
    pass: Vec<Pass>,
    /// Save the last frame, to see what was timed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    renderer: RendererFlags,
}

/// Milliseconds, of each counted frame.
#[derive(Default)]
struct Times {
    frames: Vec<f64>,
    stages: Vec<(&'static str, Vec<f64>)>,
}

impl Bench {
    pub fn run(self) -> Result<(), Failure> {
        let format = self.output.as_ref().map(Format::from_path).transpose();
        let format = format.map_err(|error| Failure::Usage(error.to_string()))?.unwrap_or(Format::Png);
        let mut renderer = self.renderer.open()?;
        let start = Instant::now();
        let plays = matches!(self.scene.time, Some(Time::Range { .. }));
        let pace = if plays { Pace { turntable: Some(UNCOUNTED_FRAMES + self.frames), fps: 0.0 } } else { Pace::STILL };
        let (mut loaded, motion) =
            self.renderer.in_threads(|| self.scene.load_moving(&self.scene.loader(), &self.input, pace))?;
        let load = milliseconds(start.elapsed());
        let passes = &mut loaded.scene.settings.passes;
        self.pass.iter().chain([&Pass::Color]).for_each(|pass| pass.request(format, passes));
        let timed = self.time(&mut renderer, &mut loaded.scene, plays.then_some(&motion));
        let (frame, times) = timed.map_err(|cause| Failure::in_file(&self.input, cause))?;
        loaded.warnings.iter().chain(frame.warnings()).for_each(print::warning);
        if let Some(output) = &self.output {
            crate::render::protect_inputs([output.clone()], &loaded.files)?;
            frame.save(output)?;
        }
        self.report(&renderer, &frame, load, times)
    }

    fn time(
        &self,
        renderer: &mut Renderer,
        scene: &mut Scene,
        motion: Option<&Motion>,
    ) -> rimlight::Result<(Frame, Times)> {
        let camera = rimlight::with_threads(self.renderer.threads, || scene.resolved_camera())??;
        let (mut frame, mut times) = (Frame::default(), Times::default());
        for index in 0..UNCOUNTED_FRAMES + self.frames {
            let turns = (index as f32 - UNCOUNTED_FRAMES as f32) / self.frames as f32;
            scene.camera = camera.turned(360.0 * turns).into();
            motion.inspect(|motion| motion.pose(scene, index));
            let start = Instant::now();
            renderer.render_into(scene, &mut frame)?;
            if index >= UNCOUNTED_FRAMES {
                times.add(start.elapsed(), renderer.stage_times());
            }
        }
        Ok((frame, times))
    }

    fn report(&self, renderer: &Renderer, frame: &Frame, load: f64, mut times: Times) -> Result<(), Failure> {
        let typical = median(&mut times.frames);
        let (least, most) = (times.frames[0], times.frames[times.frames.len() - 1]);
        let stages = times.stages.iter_mut().map(|(stage, times)| {
            // A stage that a frame skipped took no time in it.
            times.resize(self.frames as usize, 0.0);
            (*stage, median(times))
        });
        if self.json {
            let mut report = backend::json(renderer);
            report["size"] = frame.size().into();
            report["frames"] = self.frames.into();
            report["load_ms"] = load.into();
            report["frame_ms"] = typical.into();
            report["min_ms"] = least.into();
            report["max_ms"] = most.into();
            report["stage_ms"] = stages.collect();
            return print::line(report);
        }
        let [width, height] = frame.size();
        print::table(backend::rows(renderer))?;
        print::table([
            ("size", format!("{width}x{height}")),
            ("load", format!("{load:.1} ms")),
            ("frame", format!("{typical:.2} ms: the median of {}, from {least:.2} to {most:.2}", self.frames)),
        ])?;
        print::table(stages.map(|(stage, time)| ("", format!("{time:7.2} ms  {stage}"))))
    }
}

impl Times {
    fn add(&mut self, whole: Duration, stages: Vec<(&'static str, Duration)>) {
        self.frames.push(milliseconds(whole));
        for (stage, time) in stages {
            let known = self.stages.iter().position(|(known, _)| *known == stage);
            let place = known.unwrap_or_else(|| {
                self.stages.push((stage, Vec::new()));
                self.stages.len() - 1
            });
            let times = &mut self.stages[place].1;
            times.resize(self.frames.len(), 0.0);
            times[self.frames.len() - 1] += milliseconds(time);
        }
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}

/// Leaves the times sorted.
fn median(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    (times[(times.len() - 1) / 2].midpoint(times[times.len() / 2]) * 1000.0).round() / 1000.0
}
