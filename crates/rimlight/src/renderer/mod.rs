//! Draws scenes on the back end that suits the machine.

mod engines;
mod fallback;
mod fork;
mod job;
mod probe;
mod rendering;
mod shot;
mod small;

pub(crate) use fallback::Failure;
pub use rendering::{Progress, Rendering};

#[cfg(feature = "gpu")]
use crate::gpu::Gpu;
use crate::{Error, Frame, Result, Scene, with_threads};
use engines::Engines;
use job::Job;
use rimlight_simd::SimdLevel;
use shot::{Crew, Shot};
use std::time::{Duration, Instant};

/// What draws the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU. A scene with custom shaders takes a software adapter too.
    /// Whatever the GPU cannot draw in full is drawn on the CPU, with one warning.
    #[default]
    Auto,
    /// The SIMD renderer, which needs no driver and gives the same bytes on any number of threads.
    Cpu,
    /// wgpu, on a software adapter if there is no other.
    Gpu,
}

/// How to make a [`Renderer`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RendererOptions {
    /// What draws.
    pub backend: Backend,
    /// The threads that draw; 0 is as in [`with_threads`].
    pub threads: usize,
    /// One of [`Renderer::simd_levels`] for the CPU back end; `None` is the best.
    pub simd: Option<String>,
    /// Whether the renderer is for a picture or two and not for many frames. [`Backend::Auto`] then leaves the GPU
    /// alone for each picture that the CPU draws in less time than a GPU takes to start.
    pub single_pictures: bool,
}

impl RendererOptions {
    /// The same options with another back end.
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// The same options with a number of threads.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The same options for [single pictures](Self::single_pictures), or not.
    pub fn with_single_pictures(self, single_pictures: bool) -> Self {
        Self { single_pictures, ..self }
    }
}

/// Draws scenes. Keep one for many frames: it prepares each mesh, texture and shadow map once.
///
/// ```
/// use rimlight::{Backend, Camera, Frame, Material, Mesh, Node, Renderer, RendererOptions, Scene};
///
/// let mut scene = Scene::new();
/// scene.add(Node::mesh(Mesh::cube(), Material::default()));
/// scene.environment = Some(rimlight::studio()?);
/// scene.settings.size = [64, 64];
///
/// let mut renderer = Renderer::with_options(RendererOptions::default().with_backend(Backend::Cpu))?;
/// let mut frame = Frame::default();
/// for step in 0..4 {
///     scene.camera = Camera::look_at([0.0, 2.0, 6.0], [0.0; 3]).turned(step as f32 * 90.0).into();
///     renderer.render_into(&scene, &mut frame)?;
///     assert_eq!(frame.color().len(), 64 * 64 * 4);
/// }
/// # Ok::<(), rimlight::Error>(())
/// ```
pub struct Renderer {
    threads: usize,
    crew: Crew,
    engines: Engines,
    plan_time: Duration,
    paused: Option<Job>,
}

impl Renderer {
    /// A renderer on a hardware GPU if there is one, else on all cores.
    pub fn new() -> Result<Self> {
        Self::with_options(RendererOptions::default())
    }

    /// A renderer with a choice of back end, threads and SIMD level.
    pub fn with_options(options: RendererOptions) -> Result<Self> {
        let simd = match &options.simd {
            None => SimdLevel::best(),
            Some(name) => SimdLevel::named(name).ok_or_else(|| {
                let levels = Self::simd_levels().join(", ");
                Error::Backend(format!("there is no SIMD level {name:?} on this processor, which has {levels}"))
            })?,
        };
        let engines = with_threads(options.threads, || Engines::open(options.backend, simd, options.single_pictures))??;
        Ok(Self::on(engines, options.threads))
    }

    fn on(engines: Engines, threads: usize) -> Self {
        Self { threads, crew: Crew::default(), engines, plan_time: Duration::ZERO, paused: None }
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn on_gpu(gpu: Gpu) -> Self {
        Self::on(Engines::new(Backend::Gpu, SimdLevel::best(), Some(gpu)), 0)
    }

    /// Draws a scene. For progress, a picture so far and cancelling, see [`start`](Self::start).
    pub fn render(&mut self, scene: &Scene) -> Result<Frame> {
        let mut frame = Frame::default();
        self.render_into(scene, &mut frame)?;
        Ok(frame)
    }

    /// Draws a scene into an earlier frame, whose memory is used again.
    pub fn render_into(&mut self, scene: &Scene, frame: &mut Frame) -> Result<()> {
        with_threads(self.threads, || {
            let mut job = self.begin(scene, frame)?;
            let mut drawn = Ok(());
            while drawn.is_ok() && !job.progress.is_finished() {
                drawn = job.step(&mut self.engines);
            }
            drawn = drawn.and_then(|()| job.show(&mut self.engines, &mut self.crew));
            *frame = job.frame;
            drawn
        })?
    }

    /// The back end in use, which is the one that drew the last frame: [`Backend::Cpu`] or [`Backend::Gpu`].
    pub fn backend(&self) -> Backend {
        self.engines.in_use()
    }

    /// The name of the GPU back end's adapter.
    pub fn adapter(&self) -> Option<&str> {
        self.engines.adapter()
    }

    /// The CPU back end's instruction set, such as `"avx2"`.
    pub fn simd(&self) -> &'static str {
        self.engines.simd().name()
    }

    /// The instruction sets that can run on this processor, best first.
    pub fn simd_levels() -> Vec<&'static str> {
        SimdLevel::available().into_iter().map(SimdLevel::name).collect()
    }

    /// The number of threads that draw.
    pub fn threads(&self) -> usize {
        with_threads(self.threads, rayon::current_num_threads).unwrap_or(self.threads)
    }

    /// How long each stage of the last frame took. The stages and their names may change between versions.
    pub fn stage_times(&self) -> Vec<(&'static str, Duration)> {
        [&[("plan", self.plan_time)], &self.engines.stage_times()[..]].concat()
    }

    /// Plans a frame, and leaves an engine that can draw it.
    fn plan(&mut self, scene: &Scene) -> Result<Shot> {
        self.paused = None;
        let start = Instant::now();
        let shot = self.crew.plan(scene)?;
        self.plan_time = start.elapsed();
        self.engines.choose_for(&shot.plans[0])?;
        Ok(shot)
    }

    /// The job takes the frame, unless the scene is refused.
    fn begin(&mut self, scene: &Scene, frame: &mut Frame) -> Result<Job> {
        let shot = self.plan(scene)?;
        shot.describe(scene, frame);
        Ok(Job::new(shot, std::mem::take(frame), &mut self.engines))
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer").field("backend", &self.backend()).field("simd", &self.simd()).finish_non_exhaustive()
    }
}
