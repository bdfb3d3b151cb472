//! The work on one frame, in steps.

use super::Progress;
use super::engines::Engines;
use super::shot::{Crew, Shot};
use crate::{Frame, Result};
use rimlight_frame::Pixels;

pub struct Job {
    shot: Shot,
    /// The plan that is being drawn.
    current: usize,
    /// What has been drawn of each plan of a bent view.
    faces: Vec<Pixels>,
    pub progress: Progress,
    pub frame: Frame,
    /// Whether the pixels of the current plan hold all the work on it.
    is_developed: bool,
    /// Whether `frame` shows all the work so far.
    is_shown: bool,
}

impl Job {
    pub fn new(shot: Shot, frame: Frame, engines: &mut Engines) -> Self {
        engines.start(&shot.plans[0]);
        let faces = vec![Pixels::default(); if shot.is_bent() { shot.plans.len() } else { 0 }];
        Self { shot, current: 0, faces, progress: Progress::default(), frame, is_developed: false, is_shown: false }
    }

    /// Rasterises one plan, or traces for a moment.
    pub fn step(&mut self, engines: &mut Engines) -> Result<()> {
        let (plans, plan) = (self.shot.plans.len(), self.shot.plans[self.current].clone());
        (self.is_developed, self.is_shown) = (plan.tracing.is_none(), false);
        let own = if plan.tracing.is_some() {
            engines.trace_on(&plan)
        } else {
            // The process may have forked during a pause.
            engines.choose_for(&self.shot.plans[0])?;
            let warnings = engines.rasterise(&plan, self.pixels())?;
            self.frame.warn(warnings);
            Progress { done: 1.0, samples: 0 }
        };
        let is_last = self.current + 1 == plans;
        let done = (self.current as f32 + own.done) / plans as f32;
        self.progress = Progress {
            done: if is_last && own.is_finished() { 1.0 } else { done.min(1.0_f32.next_down()) },
            samples: if is_last { own.samples } else { 0 },
        };
        if own.is_finished() && !is_last {
            self.develop(engines);
            self.current += 1;
            engines.start(&self.shot.plans[self.current]);
        }
        Ok(())
    }

    /// Brings the frame up to the work so far.
    pub fn show(&mut self, engines: &mut Engines, crew: &mut Crew) {
        if !std::mem::replace(&mut self.is_shown, true) {
            self.develop(engines);
            crew.complete(&self.shot, engines.simd(), &self.faces, &mut self.frame);
        }
    }

    fn develop(&mut self, engines: &mut Engines) {
        if !std::mem::replace(&mut self.is_developed, true) {
            let plan = self.shot.plans[self.current].clone();
            engines.show_traced(&plan, self.pixels());
        }
    }

    fn pixels(&mut self) -> &mut Pixels {
        self.faces.get_mut(self.current).unwrap_or(&mut self.frame.pixels)
    }
}
