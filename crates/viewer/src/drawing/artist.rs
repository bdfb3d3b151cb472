//! The thread that draws. No job takes long, so a change never waits for a traced picture.

use egui::{Color32, ColorImage};
use rimlight::internal::{Named, survive};
use rimlight::{Backend, Format, Frame, Pass, Progress, Quality, Renderer, RendererOptions, Rendering, Scene};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The window is painted again after each job, which takes time from tracing. So a job takes steps for this long.
const JOB_TIME: Duration = Duration::from_millis(400);
/// Denoising a picture takes time from tracing it, so this many times as long passes before the next.
const TRACING_PER_PICTURE: u32 = 4;

pub enum Picture {
    Memory(Arc<ColorImage>),
    Texture(wgpu::Texture),
}

/// Where pictures are drawn, with the last one's memory.
pub enum Target {
    Memory(Box<Frame>),
    Texture(wgpu::Device, wgpu::Queue, Option<wgpu::Texture>),
}

pub struct Drawn {
    pub picture: Picture,
    pub size: [u32; 2],
    pub time: Duration,
    pub backend: String,
    pub warnings: Vec<String>,
}

pub enum Job {
    /// In the fast quality.
    Show(Scene),
    /// Starts to trace a scene, or goes on with the last.
    Refine(Option<Scene>),
    /// Starts to draw a scene to a file, as `render` would, or goes on with the last.
    Export(Option<(Scene, PathBuf)>),
    CancelExport,
    /// Drops the renderer and the target, and takes others if there are any yet.
    Move(Option<Box<(Renderer, Target)>>),
}

pub enum Done {
    /// If the scene cannot be drawn: the last one that could from the new camera, and why.
    Shown(Option<Drawn>, Option<String>),
    /// With a picture now and then.
    Refined(Result<(Progress, Option<Drawn>), String>),
    Exporting(Progress),
    Exported(Result<PathBuf, String>),
    Nothing,
}

pub struct Artist {
    /// Set when the scene has changed, which ends a job after its step.
    pub is_wanted: Arc<AtomicBool>,
    /// `None` while the window has no device.
    renderer: Option<Renderer>,
    target: Target,
    options: RendererOptions,
    /// Under `auto`, it draws what the window's GPU cannot.
    stand_in: Option<Renderer>,
    last_good: Option<Scene>,
    refinement: Option<Refinement>,
    /// With a renderer of its own, so that the view can change meanwhile.
    export: Option<(Renderer, PathBuf)>,
}

struct Refinement {
    scene: Scene,
    is_on_stand_in: bool,
    start: Instant,
    /// When the next picture is due; `None` if only the finished one is worth showing.
    next_picture: Option<Instant>,
    shown_samples: u32,
}

impl Artist {
    pub fn new(renderer: Renderer, target: Target, options: RendererOptions) -> Self {
        Self {
            is_wanted: Arc::default(),
            renderer: Some(renderer),
            target,
            options,
            stand_in: None,
            last_good: None,
            refinement: None,
            export: None,
        }
    }

    pub fn work(&mut self, job: Job) -> Done {
        match job {
            Job::Show(scene) => self.show(scene),
            Job::Refine(scene) => self.refine(scene).unwrap_or_else(|error| Done::Refined(Err(error.to_string()))),
            Job::Export(new) => self.export(new).unwrap_or_else(|error| Done::Exported(Err(error.to_string()))),
            Job::CancelExport => {
                self.export = None;
                Done::Nothing
            }
            Job::Move(home) => {
                let (renderer, target) = home.map(|home| *home).unzip();
                let target = target.unwrap_or_else(|| Target::Memory(Box::default()));
                let _ = survive(|| (self.renderer, self.target) = (renderer, target));
                Done::Nothing
            }
        }
    }

    fn stand_in(&mut self) -> rimlight::Result<&mut Renderer> {
        Ok(match &mut self.stand_in {
            Some(renderer) => renderer,
            none => none.insert(Renderer::with_options(self.options.clone().with_backend(Backend::Cpu))?),
        })
    }

    fn may_stand_in(&self, error: &rimlight::Error) -> bool {
        self.options.backend == Backend::Auto && matches!(error, rimlight::Error::Backend(_))
    }

    fn show(&mut self, scene: Scene) -> Done {
        self.is_wanted.store(false, Ordering::Relaxed);
        let error = match self.draw(&scene) {
            Ok(drawn) => {
                self.last_good = Some(scene);
                return Done::Shown(Some(drawn), None);
            }
            Err(error) => error.to_string(),
        };
        let drawn = self.last_good.clone().and_then(|mut good| {
            (good.camera, good.settings) = (scene.camera, scene.settings);
            self.draw(&good).ok()
        });
        Done::Shown(drawn, Some(error))
    }

    fn draw(&mut self, scene: &Scene) -> rimlight::Result<Drawn> {
        let start = Instant::now();
        let renderer = self.renderer.as_mut().ok_or_else(no_device)?;
        let (picture, warnings, backend) = match self.target.draw(renderer, scene) {
            Ok((picture, warnings)) => (picture, warnings, backend(renderer)),
            Err(error) => {
                let frame = self.on_cpu_after(error, scene)?;
                (self.target.copy_of(&frame), frame.warnings().to_vec(), backend(self.stand_in()?))
            }
        };
        Ok(Drawn { picture, size: scene.settings.size, time: start.elapsed(), backend, warnings })
    }

    /// What the window's GPU could not draw, or else its error.
    fn on_cpu_after(&mut self, error: rimlight::Error, scene: &Scene) -> rimlight::Result<Frame> {
        if !self.may_stand_in(&error) {
            return Err(error);
        }
        self.stand_in()?.render(scene).map_err(|_| error)
    }

    fn refine(&mut self, scene: Option<Scene>) -> rimlight::Result<Done> {
        let is_new = scene.is_some();
        if let Some(scene) = scene {
            let start = Instant::now();
            let next_picture = (scene.settings.quality == Quality::Exact).then_some(start);
            self.refinement = Some(Refinement { scene, is_on_stand_in: false, start, next_picture, shown_samples: 0 });
        }
        match self.refine_further(is_new) {
            Err(error) if self.may_stand_in(&error) => {
                self.stand_in()?;
                self.refinement.iter_mut().for_each(|state| state.is_on_stand_in = true);
                self.refine_further(true).map_err(|_| error)
            }
            done => done,
        }
    }

    fn refine_further(&mut self, starts: bool) -> rimlight::Result<Done> {
        let Some(state) = &mut self.refinement else { return Ok(Done::Nothing) };
        let renderer = if state.is_on_stand_in { &mut self.stand_in } else { &mut self.renderer };
        let renderer = renderer.as_mut().ok_or_else(no_device)?;
        // A saved picture or a new device may have come between.
        if starts || renderer.resume().map(Rendering::pause).is_none() {
            renderer.start(&state.scene)?.pause();
        }
        let backend = backend(renderer);
        let Some(mut rendering) = renderer.resume() else { return Ok(Done::Nothing) };
        let mut progress = take_steps(&mut rendering, &self.is_wanted)?;
        let (now, mut drawn) = (Instant::now(), None);
        let is_due = progress.samples > state.shown_samples && state.next_picture.is_some_and(|due| due <= now);
        if is_due || progress.is_finished() {
            let size = state.scene.settings.size;
            let picture = match &mut self.target {
                Target::Texture(device, _, kept) if !state.is_on_stand_in => {
                    let texture = texture_of(size, kept, device);
                    progress = rendering.refine(&texture)?;
                    Picture::Texture(texture)
                }
                target => target.copy_of(rendering.frame()?),
            };
            let warnings = rendering.warnings().to_vec();
            drawn = Some(Drawn { picture, size, time: state.start.elapsed(), backend, warnings });
            state.next_picture = Some(Instant::now() + now.elapsed() * TRACING_PER_PICTURE);
            state.shown_samples = progress.samples;
        }
        rendering.pause();
        Ok(Done::Refined(Ok((progress, drawn))))
    }

    fn export(&mut self, new: Option<(Scene, PathBuf)>) -> rimlight::Result<Done> {
        if let Some((mut scene, path)) = new {
            self.export = None;
            Pass::Color.request(Format::from_path(&path)?, &mut scene.settings.passes);
            if scene.settings.quality == Quality::Fast || scene.settings.show != rimlight::Show::Lit {
                let drawn = self.renderer.as_mut().ok_or_else(no_device)?.render(&scene);
                drawn.or_else(|error| self.on_cpu_after(error, &scene))?.save(&path)?;
                return Ok(Done::Exported(Ok(path)));
            }
            let mut renderer = Renderer::with_options(self.options.clone())?;
            renderer.start(&scene)?.pause();
            self.export = Some((renderer, path));
        }
        let Some((mut renderer, path)) = self.export.take() else { return Ok(Done::Nothing) };
        let Some(mut rendering) = renderer.resume() else { return Ok(Done::Nothing) };
        let progress = take_steps(&mut rendering, &self.is_wanted)?;
        if progress.is_finished() {
            rendering.finish()?.save(&path)?;
            return Ok(Done::Exported(Ok(path)));
        }
        rendering.pause();
        self.export = Some((renderer, path));
        Ok(Done::Exporting(progress))
    }
}

fn no_device() -> rimlight::Error {
    rimlight::Error::Backend("the window has no device".into())
}

impl Target {
    /// Returns the picture and its warnings.
    fn draw(&mut self, renderer: &mut Renderer, scene: &Scene) -> rimlight::Result<(Picture, Vec<String>)> {
        match self {
            Self::Memory(frame) => {
                renderer.render_into(scene, frame)?;
                Ok((in_memory(frame), frame.warnings().to_vec()))
            }
            Self::Texture(device, _, kept) => {
                let texture = texture_of(scene.settings.size, kept, device);
                let warnings = renderer.render_to_texture(scene, &texture)?;
                // Waiting gives the true time, and keeps stale frames from queueing up. The screen hears of a loss.
                let _ = survive(|| device.poll(wgpu::PollType::wait_indefinitely()));
                Ok((Picture::Texture(texture), warnings))
            }
        }
    }

    /// A frame that was drawn in memory, where the screen can show it.
    fn copy_of(&mut self, frame: &Frame) -> Picture {
        let Self::Texture(device, queue, kept) = self else { return in_memory(frame) };
        let texture = texture_of(frame.size(), kept, device);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * frame.size()[0]), ..Default::default() };
        queue.write_texture(texture.as_image_copy(), frame.color(), layout, texture.size());
        Picture::Texture(texture)
    }
}

fn take_steps(rendering: &mut Rendering, is_wanted: &AtomicBool) -> rimlight::Result<Progress> {
    let start = Instant::now();
    while !rendering.step()?.is_finished() && start.elapsed() < JOB_TIME && !is_wanted.load(Ordering::Relaxed) {}
    Ok(rendering.progress())
}

fn in_memory(frame: &Frame) -> Picture {
    let pixels = frame.color().chunks_exact(4).map(|rgba| Color32::from_rgb(rgba[0], rgba[1], rgba[2]));
    Picture::Memory(Arc::new(ColorImage::new(frame.size().map(|side| side as usize), pixels.collect())))
}

fn backend(renderer: &Renderer) -> String {
    format!("{}: {}", renderer.backend().name().to_uppercase(), renderer.adapter().unwrap_or(renderer.simd()))
}

/// The kept one, or a new one in its place.
fn texture_of(size: [u32; 2], kept: &mut Option<wgpu::Texture>, device: &wgpu::Device) -> wgpu::Texture {
    let fits = kept.take().filter(|texture| [texture.width(), texture.height()] == size);
    kept.insert(fits.unwrap_or_else(|| new_texture(device, size))).clone()
}

fn new_texture(device: &wgpu::Device, size: [u32; 2]) -> wgpu::Texture {
    // The renderer refuses a size over the limit with an error, where wgpu would panic.
    let [width, height] = size.map(|side| side.min(device.limits().max_texture_dimension_2d));
    device.create_texture(&wgpu::TextureDescriptor {
        label: Some("the viewer's picture"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT
            | wgpu::TextureUsages::TEXTURE_BINDING
            | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    })
}
