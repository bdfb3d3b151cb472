//! Tells how a run goes: warnings and errors, JSON lines and a summary.

use super::Render;
use super::progress::Bar;
use crate::{Failure, print};
use rimlight::Camera;
use rimlight::internal::Named;
use serde_json::{Value, json};
use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

/// What came of one input.
pub struct Outcome {
    start: Instant,
    pub skipped: bool,
    pub outputs: Vec<PathBuf>,
    /// The index, the camera and the size of each frame that was drawn.
    pub cameras: Vec<(u32, Camera, [u32; 2])>,
    pub warnings: Vec<String>,
    pub failure: Option<Failure>,
}

impl Outcome {
    pub fn start() -> Self {
        let (outputs, cameras, warnings) = Default::default();
        Self { start: Instant::now(), skipped: false, outputs, cameras, warnings, failure: None }
    }

    /// Notes a warning once, however many frames give it.
    pub fn warn(&mut self, input: &Path, cause: &str) {
        let warning = format!("{}: {cause}", print::path(input));
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

pub struct Report<'a> {
    flags: &'a Render,
    start: Instant,
    pub bar: Bar,
    tally: Mutex<Tally>,
}

#[derive(Default)]
struct Tally {
    done: usize,
    skipped: usize,
    failed: usize,
    /// Those of a shared environment come with every input.
    shown_warnings: HashSet<String>,
    last_output: Option<PathBuf>,
}

impl<'a> Report<'a> {
    pub fn new(flags: &'a Render, inputs: usize) -> Self {
        Self { flags, start: Instant::now(), bar: Bar::new(flags, inputs), tally: Mutex::default() }
    }

    pub fn refuse(&self, input: &Path, failure: Failure) {
        drop(self.bar.share(input));
        self.add(input, Outcome { failure: Some(failure), ..Outcome::start() });
    }

    pub fn add(&self, input: &Path, outcome: Outcome) {
        let tally = &mut *self.tally.lock().unwrap_or_else(PoisonError::into_inner);
        let (status, count) = match outcome {
            Outcome { failure: Some(_), .. } => ("failed", &mut tally.failed),
            Outcome { skipped: true, .. } => ("skipped", &mut tally.skipped),
            _ => ("done", &mut tally.done),
        };
        *count += 1;
        tally.last_output = outcome.outputs.last().cloned();
        self.bar.tell(tally.done + tally.skipped + tally.failed, || {
            outcome
                .warnings
                .iter()
                .filter(|&warning| tally.shown_warnings.insert(warning.clone()))
                .for_each(print::warning);
            outcome.failure.iter().for_each(print::error);
            if self.flags.json {
                print::line(self.as_json(input, status, &outcome)).unwrap_or_else(print::warning);
            }
        });
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.bar.clear();
        let Tally { done, skipped, failed, last_output, .. } =
            self.tally.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (seconds, is_watched) = (self.start.elapsed().as_secs_f32(), std::io::stderr().is_terminal());
        match last_output {
            _ if self.flags.quiet => {}
            _ if self.flags.is_batch() && (is_watched || failed > 0) => {
                print::note(format!("{done} done, {skipped} skipped and {failed} failed in {seconds:.1} s"));
            }
            Some(path) if is_watched && failed == 0 => {
                print::note(format!("{} {}", if done > 0 { "wrote" } else { "kept" }, print::path(&path)));
            }
            _ => {}
        }
        if failed > 0 { Err(Failure::Reported) } else { Ok(()) }
    }

    fn as_json(&self, input: &Path, status: &str, outcome: &Outcome) -> Value {
        let camera = |(frame, camera, size): &(u32, Camera, [u32; 2])| {
            let pose = camera.pose(self.flags.scene.convention()).transpose().to_cols_array_2d();
            let intrinsics = camera.intrinsics(*size).map(|lens| print::numbers([lens.fx, lens.fy, lens.cx, lens.cy]));
            let mut row = json!({ "frame": frame, "intrinsics": intrinsics, "pose": pose.map(print::numbers) });
            if camera.is_bent() {
                (row["lens"], row["distortion"]) =
                    (json!(camera.lens.name()), json!(print::numbers(camera.distortion)));
            }
            row
        };
        json!({
            "input": input.to_string_lossy(),
            "status": status,
            "outputs": outcome.outputs.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
            "cameras": outcome.cameras.iter().map(camera).collect::<Vec<_>>(),
            "warnings": outcome.warnings,
            "error": outcome.failure.as_ref().map(Failure::to_string),
            "time_ms": outcome.start.elapsed().as_millis() as u64,
        })
    }
}
