//! The progress bar, with the time left.

use super::Render;
use crate::print;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use rimlight::Progress;
use std::io::IsTerminal;
use std::path::Path;
use std::time::Duration;

/// What one input counts for on the bar.
const STEPS: u64 = 1_000_000;
/// A single picture gets a bar only once it has taken this long.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Bar {
    bar: ProgressBar,
    is_watched: bool,
    is_batch: bool,
    inputs: usize,
}

impl Bar {
    pub fn new(flags: &Render, inputs: usize) -> Self {
        let is_watched = !flags.quiet && std::io::stderr().is_terminal();
        let style = ProgressStyle::with_template("{bar:30} {percent}%, {eta} left  {prefix}{wide_msg}");
        let bar = ProgressBar::with_draw_target(Some(inputs as u64 * STEPS), ProgressDrawTarget::hidden());
        let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let made = Self { bar, is_watched, is_batch: flags.is_batch(), inputs };
        if flags.is_batch() || flags.moves() {
            made.reveal();
        }
        made
    }

    fn reveal(&self) {
        if self.is_watched && self.bar.is_hidden() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
    }

    pub fn share<'a>(&'a self, input: &'a Path) -> Share<'a> {
        Share { bar: self, input, counted: 0 }
    }

    /// Takes the bar away while `print` runs, and notes how many inputs are over.
    pub fn tell(&self, over: usize, print: impl FnOnce()) {
        self.bar.suspend(print);
        if self.is_batch {
            self.bar.set_prefix(format!("{over}/{}  ", self.inputs));
        }
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

/// One input's part of the bar. When it is dropped all of it counts, whether the input was drawn, skipped or failed.
pub struct Share<'a> {
    bar: &'a Bar,
    input: &'a Path,
    counted: u64,
}

impl Share<'_> {
    pub fn reached(&mut self, frame: u32, frames: u32, progress: Progress) {
        let Bar { bar, is_watched: true, is_batch, .. } = self.bar else { return };
        let words = [
            is_batch.then(|| print::path(self.input)),
            (frames > 1).then(|| format!("frame {}/{frames}", frame + 1)),
            (progress.samples > 1).then(|| format!("{} samples", progress.samples)),
        ];
        bar.set_message(words.into_iter().flatten().collect::<Vec<_>>().join(", "));
        let share = (f64::from(frame) + f64::from(progress.done)) / f64::from(frames);
        let more = ((share * STEPS as f64) as u64).min(STEPS).saturating_sub(self.counted);
        self.counted += more;
        bar.inc(more);
        if !progress.is_finished() && bar.elapsed() > PATIENCE {
            self.bar.reveal();
        }
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.bar.bar.inc(STEPS - self.counted);
    }
}
