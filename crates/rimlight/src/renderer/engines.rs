//! A renderer's back ends, and which of them draws a plan.

use super::fallback::Fallback;
use super::fork::OfProcess;
use super::{Progress, probe, small};
use crate::gpu::Gpu;
use crate::{Backend, Error, Result};
use rimlight_cpu::CpuBackend;
use rimlight_frame::{Pixels, Plan, Tracing};
use rimlight_simd::SimdLevel;
use rimlight_trace::Tracer;
use std::sync::Arc;
use std::time::Duration;

pub struct Engines {
    asked_for: Backend,
    /// Whether each picture is to be drawn as soon as can be if it were the only one.
    is_for_single_pictures: bool,
    /// What draws a plan that either could; `Auto` until that has been looked into.
    usual: Backend,
    fallback: Fallback,
    in_use: Backend,
    cpu: Box<CpuBackend>,
    tracer: Box<Tracer>,
    gpu: OfProcess<Box<Gpu>>,
}

impl Engines {
    pub fn open(backend: Backend, simd: SimdLevel, is_for_single_pictures: bool) -> Result<Self> {
        if backend == Backend::Auto && is_for_single_pictures {
            return Ok(Self { is_for_single_pictures, usual: Backend::Auto, ..Self::new(backend, simd, None) });
        }
        Ok(Self::new(backend, simd, probe::gpu_for(backend)?))
    }

    pub fn new(asked_for: Backend, simd: SimdLevel, gpu: Option<Gpu>) -> Self {
        let usual = if gpu.is_some() { Backend::Gpu } else { Backend::Cpu };
        Self {
            asked_for,
            is_for_single_pictures: false,
            usual,
            fallback: Fallback::default(),
            in_use: usual,
            cpu: Box::new(CpuBackend::new(simd)),
            tracer: Box::new(Tracer::new(simd)),
            gpu: OfProcess::new(gpu.map(Box::new)),
        }
    }

    /// Puts the back end in use that can draw a plan, or says why none can.
    pub fn choose_for(&mut self, plan: &Plan) -> Result<()> {
        if self.gpu.is_inherited() {
            *self = Self::open(self.asked_for, self.simd(), self.is_for_single_pictures)?;
        }
        let refuse = |cause: &str| Err(Error::Backend(cause.into()));
        self.in_use = match (plan.tracing.is_some(), plan.has_custom_shaders()) {
            (true, true) => return refuse("a material with a custom shader can be drawn only in the fast quality"),
            (true, false) if self.asked_for == Backend::Gpu => {
                return refuse(
                    "the GPU back end draws only the fast quality: high and exact need the back end auto or cpu",
                );
            }
            (true, false) => Backend::Cpu,
            (false, true) => self.open_for_shaders().map(|()| Backend::Gpu)?,
            (false, false) => self.either_for(plan)?,
        };
        Ok(())
    }

    /// The back end for a plan that both can draw.
    fn either_for(&mut self, plan: &Plan) -> Result<Backend> {
        let is_small = self.is_for_single_pictures && small::is_sooner_on_cpu(plan, rayon::current_num_threads());
        if is_small || self.fallback.has_given_up() {
            return Ok(Backend::Cpu);
        }
        if self.usual == Backend::Auto {
            self.usual = Backend::Cpu;
            if let Some(gpu) = probe::gpu_for(Backend::Auto)? {
                (self.usual, self.gpu) = (Backend::Gpu, OfProcess::new(Some(Box::new(gpu))));
            }
        }
        Ok(self.usual)
    }

    /// An adapter that is opened here does not become the usual one: it may be software, which is much slower.
    fn open_for_shaders(&mut self) -> Result<()> {
        let refusal = "a material with a custom shader needs the GPU back end";
        if self.asked_for == Backend::Cpu {
            return Err(Error::Backend(format!("{refusal}, and the CPU's was asked for")));
        }
        if self.gpu.get().is_none() {
            let gpu = probe::any_gpu().map_err(|cause| Error::Backend(format!("{refusal}: {cause}")))?;
            self.gpu = OfProcess::new(Some(Box::new(gpu)));
        }
        Ok(())
    }

    /// Draws a plan that [`choose_for`](Self::choose_for) has accepted, and returns the back end's warnings.
    pub fn rasterise(&mut self, plan: &Plan, pixels: &mut Pixels) -> Result<Vec<String>> {
        let cpu_may_step_in = self.asked_for == Backend::Auto && !plan.has_custom_shaders();
        let warning = match self.gpu_in_use().map(|gpu| gpu.draw(plan, pixels, cpu_may_step_in)) {
            Some(Ok(warnings)) => {
                self.fallback.note_success();
                return Ok(warnings);
            }
            Some(Err(failure)) if cpu_may_step_in => self.fallback.note_failure(&failure),
            Some(Err(failure)) => return Err(failure.error),
            None => None,
        };
        self.in_use = Backend::Cpu;
        self.cpu.draw(plan, pixels);
        Ok(warning.into_iter().collect())
    }

    /// Prepares a traced plan for [`trace_on`](Self::trace_on). Any other plan only ends the last one's tracing.
    pub fn start(&mut self, plan: &Arc<Plan>) {
        self.tracer.start(plan.clone());
    }

    pub fn trace_on(&mut self, plan: &Plan) -> Progress {
        let rimlight_trace::Progress { done, samples } = self.tracer.step();
        Progress { done, samples: if matches!(plan.tracing, Some(Tracing::Exact { .. })) { samples } else { 0 } }
    }

    /// Develops what has been traced so far.
    pub fn show_traced(&mut self, plan: &Plan, pixels: &mut Pixels) {
        self.cpu.present(plan, self.tracer.picture(), pixels);
    }

    pub fn in_use(&self) -> Backend {
        self.in_use
    }

    pub fn gpu_in_use(&mut self) -> Option<&mut Gpu> {
        self.gpu.get_mut().filter(|_| self.in_use == Backend::Gpu).map(Box::as_mut)
    }

    pub fn adapter(&self) -> Option<&str> {
        self.gpu.get().filter(|_| self.in_use == Backend::Gpu).map(|gpu| gpu.adapter_name())
    }

    pub fn simd(&self) -> SimdLevel {
        self.cpu.level()
    }

    pub fn stage_times(&self) -> Vec<(&'static str, Duration)> {
        let rasterised = if self.in_use == Backend::Cpu { self.cpu.stage_times() } else { &[] };
        [&self.tracer.stage_times()[..], rasterised].concat()
    }
}
