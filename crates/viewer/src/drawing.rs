//! Draws the scene on a thread of its own: only after a change, and at a lower resolution while it moves.

use crate::worker::Worker;
use egui::{Color32, ColorImage, TextureId};
use rimlight::internal::Named;
use rimlight::{Format, Frame, Pass, Renderer, Scene};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// What the interface calls the scene's picture. The screen knows where that is.
pub const PICTURE: TextureId = TextureId::User(u64::MAX);

/// The scale of each grade of draft. The first is the picture in full, and the others have one sample a pixel.
const DRAFT_SCALES: [f32; 5] = [1.0, 1.0, 0.7, 0.5, 0.35];
/// Below this, a draft looks much worse and saves little.
const LEAST_DRAFT_HEIGHT: f32 = 280.0;
/// Drafts get coarser while they take longer than this, and finer while they take under 0.4 of it.
const DRAFT_TIME: Duration = Duration::from_millis(45);
/// A scene that has not changed for this long is drawn in full.
const SETTLING: Duration = Duration::from_millis(200);

pub enum Picture {
    Memory(Arc<ColorImage>),
    Texture(wgpu::Texture),
}

/// Where pictures are drawn, with the last one's memory.
pub enum Target {
    Memory(Box<Frame>),
    Texture(wgpu::Device, Option<wgpu::Texture>),
}

pub struct Drawn {
    pub picture: Picture,
    pub size: [u32; 2],
    pub time: Duration,
    pub backend: String,
    pub warnings: Vec<String>,
}

enum Job {
    Show(Scene),
    Export(Scene, PathBuf),
}

enum Done {
    /// If the scene cannot be drawn: the last one that could from the new camera, and why.
    Shown(Option<Drawn>, Option<String>),
    Exported(Result<PathBuf, String>),
}

pub struct Drawing {
    worker: Worker<Job, Done>,
    pub drawn: Option<Drawn>,
    pub error: Option<String>,
    export: Option<Job>,
    is_stale: bool,
    changed_at: Instant,
    /// Whether the last change came close after the one before.
    is_moving: bool,
    /// The index in `DRAFT_SCALES` for drafts, and that of the last picture asked for.
    grade: usize,
    last_grade: usize,
}

impl Drawing {
    pub fn new(context: &egui::Context, renderer: Renderer, target: Target) -> Self {
        let mut artist = Artist { renderer, target, last_good: None };
        let worker = Worker::spawn(context, move |job| match job {
            Job::Show(scene) => artist.show(scene),
            Job::Export(scene, path) => {
                Done::Exported(artist.export(scene, &path).map(|()| path).map_err(|error| error.to_string()))
            }
        });
        let (drawn, error, export, changed_at) = (None, None, None, Instant::now());
        Self { worker, drawn, error, export, is_stale: false, changed_at, is_moving: false, grade: 0, last_grade: 0 }
    }

    pub fn picture(&self) -> Option<&Picture> {
        self.drawn.as_ref().map(|drawn| &drawn.picture)
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }

    /// Whether the picture is, or is about to be replaced by, anything but the scene in full.
    #[cfg(test)]
    pub fn is_behind(&self) -> bool {
        self.is_busy() || self.is_stale || self.last_grade > 0 || self.export.is_some()
    }

    pub fn invalidate(&mut self) {
        self.is_moving = self.changed_at.elapsed() < SETTLING;
        (self.is_stale, self.changed_at) = (true, Instant::now());
    }

    /// Draws a scene to a file, as `render` would.
    pub fn export(&mut self, scene: Scene, path: PathBuf) {
        self.export = Some(Job::Export(scene, path));
    }

    /// Takes in what has been drawn, and returns the outcome of an export.
    pub fn receive(&mut self) -> Option<Result<PathBuf, String>> {
        match self.worker.poll()? {
            Done::Exported(outcome) => return Some(outcome),
            Done::Shown(drawn, error) => {
                if let Some(drawn) = drawn.as_ref().filter(|_| self.last_grade == self.grade) {
                    self.grade = next_grade(self.grade, drawn.time);
                }
                (self.drawn, self.error) = (drawn.or(self.drawn.take()), error);
            }
        }
        None
    }

    /// Starts the next picture if one is due. `scene` gives the scene at the full size of the view.
    pub fn proceed(&mut self, context: &egui::Context, scene: impl FnOnce() -> Scene) {
        if self.is_busy() {
            return;
        } else if let Some(export) = self.export.take() {
            return self.worker.submit(export);
        }
        let unsettled = SETTLING.saturating_sub(self.changed_at.elapsed());
        if self.is_stale || (self.last_grade > 0 && unsettled.is_zero()) {
            let is_moving = self.is_moving || context.input(|input| input.pointer.any_down());
            self.last_grade = if self.is_stale && is_moving { self.grade } else { 0 };
            self.is_stale = false;
            self.worker.submit(Job::Show(draft(scene(), self.last_grade)));
        } else if self.last_grade > 0 {
            context.request_repaint_after(unsettled);
        }
    }
}

fn next_grade(grade: usize, time: Duration) -> usize {
    let load = time.div_duration_f32(DRAFT_TIME);
    if load < 0.4 {
        return grade.saturating_sub(1);
    }
    // Each grade about halves the work.
    (grade + load.log2().ceil() as usize).min(DRAFT_SCALES.len() - 1)
}

fn draft(mut scene: Scene, grade: usize) -> Scene {
    if let (1.., rimlight::Viewpoint::Camera(camera)) = (grade, scene.camera) {
        let full = scene.settings.size;
        let scale = DRAFT_SCALES[grade].max(LEAST_DRAFT_HEIGHT / full[1] as f32).min(1.0);
        let size = full.map(|side| (side as f32 * scale).ceil());
        scene.camera = crate::camera::fitted(camera, full, size.into()).into();
        (scene.settings.size, scene.settings.aa) = (size.map(|side| side as u32), 1);
    }
    scene
}

struct Artist {
    renderer: Renderer,
    target: Target,
    last_good: Option<Scene>,
}

impl Artist {
    fn show(&mut self, scene: Scene) -> Done {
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
        let (start, size) = (Instant::now(), scene.settings.size);
        let (picture, warnings) = match &mut self.target {
            Target::Memory(frame) => {
                self.renderer.render_into(scene, frame)?;
                let pixels = frame.color().chunks_exact(4).map(|rgba| Color32::from_rgb(rgba[0], rgba[1], rgba[2]));
                let image = ColorImage::new(size.map(|side| side as usize), pixels.collect());
                (Picture::Memory(Arc::new(image)), frame.warnings().to_vec())
            }
            Target::Texture(device, kept) => {
                let fits = kept.take().filter(|texture| [texture.width(), texture.height()] == size);
                let texture = kept.insert(fits.unwrap_or_else(|| new_texture(device, size)));
                let warnings = self.renderer.render_to_texture(scene, texture)?;
                // Waiting gives the true time, and keeps stale frames from queueing up. A failure shows in the next draw.
                let _ = device.poll(wgpu::PollType::wait_indefinitely());
                (Picture::Texture(texture.clone()), warnings)
            }
        };
        let detail = self.renderer.adapter().unwrap_or(self.renderer.simd());
        let backend = format!("{}: {detail}", self.renderer.backend().name().to_uppercase());
        Ok(Drawn { picture, size, time: start.elapsed(), backend, warnings })
    }

    fn export(&mut self, mut scene: Scene, path: &Path) -> rimlight::Result<()> {
        Pass::Color.request(Format::from_path(path)?, &mut scene.settings.passes);
        self.renderer.render(&scene)?.save(path)
    }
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
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    })
}

#[test]
fn drafts_follow_the_time_that_they_take() {
    let after = |grade, millis| next_grade(grade, Duration::from_millis(millis));
    assert_eq!([after(0, 5), after(0, 40), after(0, 60), after(0, 150), after(0, 9000)], [0, 0, 1, 2, 4]);
    assert_eq!([after(3, 10), after(3, 20)], [2, 3]);
}
