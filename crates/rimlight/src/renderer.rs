//! Draws scenes on the back end that suits the machine.

use crate::gpu::Gpu;
use crate::{Error, Frame, Result, Scene, with_threads};
use rimlight_cpu::CpuBackend;
use rimlight_frame::{Plan, Planner};
use rimlight_simd::SimdLevel;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

/// What draws the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU. A scene with custom shaders takes a software adapter too.
    #[default]
    Auto,
    /// The SIMD rasteriser, which needs no driver and gives the same bytes on any number of threads.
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
}

enum Engine {
    Cpu(Box<CpuBackend>),
    Gpu(Box<Gpu>),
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
    options: RendererOptions,
    simd: SimdLevel,
    planner: Planner,
    engine: Engine,
    /// The other engine, where a GPU was opened only for custom shaders.
    idle: Option<Engine>,
    /// The process that opened the engines.
    process: u32,
    plan_time: Duration,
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
        let engine = with_threads(options.threads, || Engine::open(options.backend, simd))??;
        Ok(Self::on(engine, options, simd))
    }

    fn on(engine: Engine, options: RendererOptions, simd: SimdLevel) -> Self {
        Self {
            options,
            simd,
            planner: Planner::new(),
            engine,
            idle: None,
            process: std::process::id(),
            plan_time: Duration::ZERO,
        }
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn on_gpu(gpu: Gpu) -> Self {
        Self::on(Engine::Gpu(Box::new(gpu)), RendererOptions::default().with_backend(Backend::Gpu), SimdLevel::best())
    }

    /// Plans a frame for `draw`, and returns its warnings.
    #[cfg(feature = "gpu")]
    pub(crate) fn draw_on_gpu(
        &mut self,
        scene: &Scene,
        draw: impl FnOnce(&mut Gpu, &Plan) -> Result<()> + Send,
    ) -> Result<Vec<String>> {
        with_threads(self.options.threads, || {
            let plan = self.plan(scene)?;
            let Engine::Gpu(gpu) = &mut self.engine else {
                return Err(Error::Backend("drawing into a texture needs a renderer on that texture's device".into()));
            };
            draw(gpu, &plan).map(|()| plan.warnings)
        })?
    }

    /// Draws a scene.
    pub fn render(&mut self, scene: &Scene) -> Result<Frame> {
        let mut frame = Frame::default();
        self.render_into(scene, &mut frame)?;
        Ok(frame)
    }

    /// Draws a scene into an earlier frame, whose memory is used again.
    pub fn render_into(&mut self, scene: &Scene, frame: &mut Frame) -> Result<()> {
        with_threads(self.options.threads, || {
            let plan = self.plan(scene)?;
            match &mut self.engine {
                Engine::Cpu(cpu) => cpu.draw(&plan, &mut frame.pixels),
                Engine::Gpu(gpu) => gpu.draw(&plan, &mut frame.pixels)?,
            }
            frame.describe(scene, &plan);
            Ok(())
        })?
    }

    /// The back end in use: [`Backend::Cpu`] or [`Backend::Gpu`].
    pub fn backend(&self) -> Backend {
        match self.engine {
            Engine::Cpu(_) => Backend::Cpu,
            Engine::Gpu(_) => Backend::Gpu,
        }
    }

    /// The name of the GPU back end's adapter.
    pub fn adapter(&self) -> Option<&str> {
        match &self.engine {
            Engine::Cpu(_) => None,
            Engine::Gpu(gpu) => Some(gpu.adapter_name()),
        }
    }

    /// The CPU back end's instruction set, such as `"avx2"`.
    pub fn simd(&self) -> &'static str {
        self.simd.name()
    }

    /// The instruction sets that can run on this processor, best first.
    pub fn simd_levels() -> Vec<&'static str> {
        SimdLevel::available().into_iter().map(SimdLevel::name).collect()
    }

    /// The number of threads that draw.
    pub fn threads(&self) -> usize {
        with_threads(self.options.threads, rayon::current_num_threads).unwrap_or(self.options.threads)
    }

    /// How long each stage of the last frame took. The stages and their names may change between versions.
    pub fn stage_times(&self) -> Vec<(&'static str, Duration)> {
        let drawing = match &self.engine {
            Engine::Cpu(cpu) => cpu.stage_times(),
            Engine::Gpu(_) => &[],
        };
        [&[("plan", self.plan_time)], drawing].concat()
    }

    /// Plans a frame, and leaves an engine that can draw it.
    fn plan(&mut self, scene: &Scene) -> Result<Plan> {
        let start = Instant::now();
        let plan = self.planner.plan(scene)?;
        self.plan_time = start.elapsed();
        if self.leave_inherited_gpu() {
            self.engine = Engine::open(self.options.backend, self.simd)?;
        }
        self.process = std::process::id();
        self.suit_shaders(plan.has_custom_shaders())?;
        Ok(plan)
    }

    /// Moves from the CPU to an adapter for custom shaders, and back after them: a software adapter is much slower.
    fn suit_shaders(&mut self, are_custom: bool) -> Result<()> {
        let on_gpu = self.backend() == Backend::Gpu;
        if are_custom && !on_gpu && self.idle.is_none() {
            let refusal = "a material with a custom shader needs the GPU back end";
            if self.options.backend == Backend::Cpu {
                return Err(Error::Backend(format!("{refusal}, and the CPU's was asked for")));
            }
            let gpu = open_gpu(true).map_err(|cause| Error::Backend(format!("{refusal}: {cause}")))?;
            self.idle = Some(Engine::Gpu(Box::new(gpu)));
        }
        if let Some(idle) = self.idle.as_mut().filter(|_| are_custom != on_gpu) {
            std::mem::swap(idle, &mut self.engine);
        }
        Ok(())
    }

    /// A device does not survive a fork, and closing it would wait for the driver's lost threads.
    fn leave_inherited_gpu(&mut self) -> bool {
        let has_gpu = self.idle.is_some() || self.options.backend == Backend::Gpu || self.backend() == Backend::Gpu;
        let is_inherited = has_gpu && self.process != std::process::id();
        if is_inherited {
            let cpu = Engine::Cpu(Box::new(CpuBackend::new(self.simd)));
            std::mem::forget((std::mem::replace(&mut self.engine, cpu), self.idle.take()));
        }
        is_inherited
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.leave_inherited_gpu();
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer").field("backend", &self.backend()).field("simd", &self.simd()).finish_non_exhaustive()
    }
}

impl Engine {
    fn open(backend: Backend, simd: SimdLevel) -> Result<Self> {
        let gpu = match backend {
            Backend::Gpu => Some(open_gpu(true)?),
            Backend::Auto if may_have_hardware_gpu() && !is_forked_from_gpu_user() => open_gpu(false).ok(),
            Backend::Auto | Backend::Cpu => None,
        };
        Ok(gpu.map_or_else(|| Self::Cpu(Box::new(CpuBackend::new(simd))), |gpu| Self::Gpu(Box::new(gpu))))
    }
}

/// The first process that opened a GPU, or 0. A fork inherits it.
static GPU_USER: AtomicU32 = AtomicU32::new(0);

fn open_gpu(allow_software: bool) -> Result<Gpu> {
    let gpu = Gpu::open(allow_software)?;
    let _ = GPU_USER.compare_exchange(0, std::process::id(), Ordering::Relaxed, Ordering::Relaxed);
    Ok(gpu)
}

/// No driver promises to work in the child of a process that has used it.
fn is_forked_from_gpu_user() -> bool {
    ![0, std::process::id()].contains(&GPU_USER.load(Ordering::Relaxed))
}

/// Asking Vulkan loads every installed driver, which takes longer than a small picture. On Linux no hardware driver
/// works without its device file.
fn may_have_hardware_gpu() -> bool {
    let devices = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvmap"];
    !cfg!(target_os = "linux") || devices.iter().any(|device| std::path::Path::new(device).exists())
}
