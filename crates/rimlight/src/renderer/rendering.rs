//! A frame that is drawn step by step.

use super::Renderer;
use super::job::Job;
use crate::{Frame, Result, Scene, with_threads};

/// How far a [`Rendering`] has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the work that is done, from 0 to 1.
    pub done: f32,
    /// The paths that every pixel has so far; 0 in any quality but [`Exact`](crate::Quality::Exact).
    pub samples: u32,
}

impl Progress {
    /// Whether no work is left.
    pub fn is_finished(&self) -> bool {
        self.done >= 1.0
    }
}

/// A frame under way, from [`Renderer::start`]. Work is done only inside its methods, and dropping it cancels the rest.
///
/// The finished frame is that of [`Renderer::render`], to the byte, however often it was looked at.
///
/// ```
/// use rimlight::{Light, Material, Mesh, Node, Quality, Renderer, Scene};
///
/// let mut scene = Scene::new();
/// scene.add(Node::mesh(Mesh::sphere(), Material::default()));
/// scene.add(Light::rect([0.0, 3.0, 0.0], [0.0, -1.0, 0.0], [2.0, 1.0]).with_intensity(4.0));
/// scene.settings.size = [64, 64];
/// scene.settings.quality = Quality::Exact;
///
/// let (mut renderer, start) = (Renderer::new()?, std::time::Instant::now());
/// let mut rendering = renderer.start(&scene)?;
/// while !rendering.step()?.is_finished() && start.elapsed().as_secs() < 2 {
///     println!("{} samples", rendering.progress().samples);
/// }
/// assert_eq!(rendering.frame()?.size(), [64, 64]);
/// # Ok::<(), rimlight::Error>(())
/// ```
#[must_use = "it draws nothing until it is stepped or finished"]
pub struct Rendering<'a> {
    renderer: &'a mut Renderer,
    job: Job,
}

impl Renderer {
    /// Plans a frame, to be drawn step by step. The scene may change afterwards, and the frame stays as it was planned.
    pub fn start(&mut self, scene: &Scene) -> Result<Rendering<'_>> {
        let job = with_threads(self.threads, || self.begin(scene, &mut Frame::default()))??;
        Ok(Rendering { renderer: self, job })
    }

    /// The rendering that was [paused](Rendering::pause), unless another frame has been started since.
    pub fn resume(&mut self) -> Option<Rendering<'_>> {
        self.paused.take().map(|job| Rendering { renderer: self, job })
    }
}

impl Rendering<'_> {
    /// Does about a tenth of a second of the work. The fast quality takes one step, or up to six through a wide lens.
    pub fn step(&mut self) -> Result<Progress> {
        let Self { renderer: Renderer { engines, threads, .. }, job } = self;
        if !job.progress.is_finished() {
            with_threads(*threads, || job.step(engines))??;
        }
        Ok(job.progress)
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        self.job.progress
    }

    /// The picture so far, with all its passes, denoised if the scene asks for that. It can take longer than a step.
    pub fn frame(&mut self) -> Result<&Frame> {
        if self.job.progress.done == 0.0 {
            self.step()?;
        }
        let Self { renderer: Renderer { engines, threads, crew, .. }, job } = self;
        with_threads(*threads, || job.show(engines, crew))??;
        Ok(&job.frame)
    }

    /// Takes a [`step`](Self::step), and draws the picture so far into a texture, as
    /// [`render_to_texture`](Renderer::render_to_texture) would draw the finished one. Nothing is read back.
    ///
    /// Call it once for each frame of a program's own, until the progress is finished: [`pause`](Self::pause) and
    /// [`Renderer::resume`] bridge the time between. The fast quality is drawn whole by every call.
    #[cfg(feature = "gpu")]
    pub fn refine(&mut self, texture: &crate::wgpu::Texture) -> Result<Progress> {
        self.draw_to_texture(texture, false)
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn draw_to_texture(&mut self, texture: &crate::wgpu::Texture, whole: bool) -> Result<Progress> {
        let Self { renderer: Renderer { engines, threads, .. }, job } = self;
        with_threads(*threads, || job.draw_to_texture(engines, texture, whole))?
    }

    /// The warnings of the work so far, as in [`Frame::warnings`].
    pub fn warnings(&self) -> &[String] {
        self.job.frame.warnings()
    }

    /// Does the rest of the work.
    pub fn finish(mut self) -> Result<Frame> {
        while !self.step()?.is_finished() {}
        self.stop()
    }

    /// Leaves the rest of the work undone, and returns the picture so far.
    pub fn stop(mut self) -> Result<Frame> {
        self.frame()?;
        Ok(self.job.frame)
    }

    /// Leaves it with its renderer until [`Renderer::resume`], so that an event loop need keep only the renderer.
    pub fn pause(self) {
        self.renderer.paused = Some(self.job);
    }
}

impl std::fmt::Debug for Rendering<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rendering").field("progress", &self.job.progress).finish_non_exhaustive()
    }
}
