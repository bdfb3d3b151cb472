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
        engines.start();
        let faces = vec![Pixels::default(); if shot.is_bent() { shot.plans.len() } else { 0 }];
        Self { shot, current: 0, faces, progress: Progress::default(), frame, is_developed: false, is_shown: false }
    }

    /// Rasterises one plan, or traces for a moment.
    pub fn step(&mut self, engines: &mut Engines) -> Result<()> {
        let (plans, plan) = (self.shot.plans.len(), self.shot.plans[self.current].clone());
        (self.is_developed, self.is_shown) = (false, false);
        engines.resume(&self.shot.plans[0])?;
        let own = if plan.tracing.is_some() {
            let mut warnings = Vec::new();
            engines.trace_on(&plan, &mut warnings).inspect(|_| self.frame.warn(warnings))?
        } else {
            self.develop(engines)?;
            Progress { done: 1.0, samples: 0 }
        };
        let is_last = self.current + 1 == plans;
        let done = (self.current as f32 + own.done) / plans as f32;
        self.progress = Progress {
            done: if is_last && own.is_finished() { 1.0 } else { done.min(1.0_f32.next_down()) },
            samples: if is_last { own.samples } else { 0 },
        };
        if own.is_finished() && !is_last {
            self.develop(engines)?;
            self.current += 1;
            engines.start();
        }
        Ok(())
    }

    /// Brings the frame up to the work so far.
    pub fn show(&mut self, engines: &mut Engines, crew: &mut Crew) -> Result<()> {
        if !self.is_shown {
            engines.resume(&self.shot.plans[0])?;
            self.develop(engines)?;
            crew.complete(&self.shot, engines.simd(), &self.faces, &mut self.frame);
            self.is_shown = true;
        }
        Ok(())
    }

    /// Traces for a moment if `whole` is false, and else to the end. Then it draws what there is into a texture.
    #[cfg(feature = "gpu")]
    pub fn draw_to_texture(
        &mut self,
        engines: &mut Engines,
        texture: &crate::wgpu::Texture,
        whole: bool,
    ) -> Result<Progress> {
        if self.shot.is_bent() {
            return Err(crate::Error::Backend(
                "a lens that bends the view cannot draw into a texture; use `render`".into(),
            ));
        }
        let plan = self.shot.plans[0].clone();
        engines.for_texture()?.0.check_texture(&plan, texture)?;
        while plan.tracing.is_some() && !self.progress.is_finished() {
            self.step(engines)?;
            if !whole {
                break;
            }
        }
        let (gpu, traced) = engines.for_texture()?;
        self.frame.warn(gpu.draw_to_texture(&plan, traced, texture)?);
        Ok(if plan.tracing.is_some() { self.progress } else { Progress { done: 1.0, samples: 0 } })
    }

    fn develop(&mut self, engines: &mut Engines) -> Result<()> {
        if !self.is_developed {
            let (pixels, mut warnings) =
                (self.faces.get_mut(self.current).unwrap_or(&mut self.frame.pixels), Vec::new());
            engines.draw(&self.shot.plans[self.current], pixels, &mut warnings)?;
            self.frame.warn(warnings);
            self.is_developed = true;
        }
        Ok(())
    }
}
