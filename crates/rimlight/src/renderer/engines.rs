//! A renderer's back ends, and which of them draws a plan.

use super::fallback::{Failure, Fallback};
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
    /// How far the traced picture in the making has been said to have come.
    traced: rimlight_trace::Progress,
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
            traced: Default::default(),
            gpu: OfProcess::new(gpu.map(Box::new)),
        }
    }

    /// Puts the back end in use that can draw a plan, or says why none can.
    pub fn choose_for(&mut self, plan: &Plan) -> Result<()> {
        if self.gpu.is_inherited() {
            *self = Self::open(self.asked_for, self.simd(), self.is_for_single_pictures)?;
        }
        self.in_use = match plan.has_custom_shaders() {
            true => self.open_for_shaders().map(|()| Backend::Gpu)?,
            false => self.either_for(plan)?,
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

    /// What `work` gives, if the GPU is in use and does it. Otherwise the CPU is in use from here on, or it is an error.
    ///
    /// `work` is told whether to fail where it would leave out detail.
    fn on_gpu<T>(
        &mut self,
        plan: &Plan,
        warnings: &mut Vec<String>,
        work: impl FnOnce(&mut Gpu, bool) -> Result<(T, Vec<String>), Failure>,
    ) -> Result<Option<T>> {
        let cpu_may_step_in = self.asked_for == Backend::Auto && !plan.has_custom_shaders();
        match self.gpu_in_use().map(|gpu| work(gpu, cpu_may_step_in)) {
            Some(Ok((outcome, said))) => {
                warnings.extend(said);
                return Ok(Some(outcome));
            }
            Some(Err(failure)) if cpu_may_step_in => warnings.extend(self.fallback.note_failure(&failure)),
            Some(Err(failure)) => return Err(failure.error),
            None => {}
        }
        self.in_use = Backend::Cpu;
        Ok(None)
    }

    /// Ends the tracing of the last plan.
    pub fn start(&mut self) {
        self.tracer.stop();
        self.traced = Default::default();
        self.gpu.get_mut().into_iter().for_each(|gpu| gpu.stop_tracing());
    }

    /// Works on the picture of a traced plan for a moment.
    pub fn trace_on(&mut self, plan: &Arc<Plan>, warnings: &mut Vec<String>) -> Result<Progress> {
        let on_gpu = self.on_gpu(plan, warnings, |gpu, in_full| gpu.trace_on(plan, in_full))?;
        let progress = on_gpu.unwrap_or_else(|| self.trace_on_cpu(plan));
        // Where a new device or the CPU has taken over, progress rests until that has caught up.
        if progress.done >= self.traced.done {
            self.traced = progress;
        }
        let rimlight_trace::Progress { done, samples } = self.traced;
        Ok(Progress { done, samples: if matches!(plan.tracing, Some(Tracing::Exact { .. })) { samples } else { 0 } })
    }

    fn trace_on_cpu(&mut self, plan: &Arc<Plan>) -> rimlight_trace::Progress {
        if self.tracer.progress().is_none() {
            self.tracer.start(plan.clone());
        }
        self.tracer.step()
    }

    /// Draws a plan that [`choose_for`](Self::choose_for) has accepted. Of a traced one, it is the picture so far.
    pub fn draw(&mut self, plan: &Arc<Plan>, pixels: &mut Pixels, warnings: &mut Vec<String>) -> Result<()> {
        let reached = self.traced.done;
        let draw = |gpu: &mut Gpu, in_full| Ok(((), gpu.draw(plan, reached, pixels, in_full)?));
        if self.on_gpu(plan, warnings, draw)?.is_some() {
            self.fallback.note_success();
        } else if plan.tracing.is_some() {
            while self.tracer.progress().is_none_or(|progress| progress.done < reached) {
                self.trace_on_cpu(plan);
            }
            self.cpu.present(plan, self.tracer.picture(), pixels);
        } else {
            self.cpu.draw(plan, pixels);
        }
        Ok(())
    }

    /// The process may have forked during a pause, and its GPU is then the parent's.
    pub fn resume(&mut self, plan: &Plan) -> Result<()> {
        if !self.gpu.is_inherited() {
            return Ok(());
        }
        let traced = self.traced;
        self.choose_for(plan).map(|()| self.traced = traced)
    }

    /// The GPU in use, with how far it has been said to have traced.
    #[cfg(feature = "gpu")]
    pub fn for_texture(&mut self) -> Result<(&mut Gpu, f32)> {
        let reached = self.traced.done;
        let refusal = || Error::Backend("drawing into a texture needs a renderer on that texture's device".into());
        Ok((self.gpu_in_use().ok_or_else(refusal)?, reached))
    }

    pub fn in_use(&self) -> Backend {
        self.in_use
    }

    fn gpu_in_use(&mut self) -> Option<&mut Gpu> {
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
