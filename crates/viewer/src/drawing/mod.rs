//! Decides what to draw: only after a change, coarsely while the scene moves, and in its own quality once it rests.

mod artist;

pub use artist::{Drawn, Picture, Target};

use crate::worker::Worker;
use artist::{Artist, Done, Job};
use egui::TextureId;
use rimlight::{Progress, Quality, Renderer, RendererOptions, Scene, Show};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What the interface calls the scene's picture. The screen knows where that is.
pub const PICTURE: TextureId = TextureId::User(u64::MAX);

/// The scale of each grade of draft. The first is the picture in full, and the others have one sample a pixel
/// and coarser shadows.
const DRAFT_SCALES: [f32; 5] = [1.0, 1.0, 0.7, 0.5, 0.35];
/// Below this, a draft looks much worse and saves little.
const LEAST_DRAFT_HEIGHT: f32 = 280.0;
/// Drafts get coarser while they take longer than this, and finer while they take under 0.4 of it.
const DRAFT_TIME: Duration = Duration::from_millis(45);
/// A scene that has not changed for this long is drawn in full.
const SETTLING: Duration = Duration::from_millis(200);

/// How far the artist is in a move from a failed device.
enum Home {
    Settled,
    ToLeave,
    Left,
    ToEnter(Box<(Renderer, Target)>),
}

pub struct Drawing {
    worker: Worker<Job, Done>,
    /// Calls the artist back from tracing.
    recall: Arc<AtomicBool>,
    pub drawn: Option<Drawn>,
    pub error: Option<String>,
    /// How far the picture in the scene's own quality has come, if that is traced and the scene is at rest.
    pub refined: Option<Progress>,
    /// Whether that picture is still to be started.
    wants_tracing: bool,
    /// How far the picture for a file has come.
    pub exported: Option<Progress>,
    /// What the export is to do next, unless it is only to go on.
    export: Option<Job>,
    home: Home,
    is_stale: bool,
    changed_at: Instant,
    /// Whether the last change came close after the one before.
    is_moving: bool,
    /// The index in `DRAFT_SCALES` for drafts, and that of the last picture asked for.
    grade: usize,
    last_grade: usize,
}

impl Drawing {
    /// `options` are for the renderers that trace.
    pub fn new(context: &egui::Context, renderer: Renderer, target: Target, options: RendererOptions) -> Self {
        let mut artist = Artist::new(renderer, target, options);
        Self {
            recall: artist.is_wanted.clone(),
            worker: Worker::spawn(context, move |job| artist.work(job)),
            drawn: None,
            error: None,
            refined: None,
            wants_tracing: false,
            exported: None,
            export: None,
            home: Home::Settled,
            is_stale: false,
            changed_at: Instant::now(),
            is_moving: false,
            grade: 0,
            last_grade: 0,
        }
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
        let is_tracing = self.wants_tracing || self.is_refining() || self.exported.is_some();
        self.is_busy() || self.is_stale || self.last_grade > 0 || is_tracing
    }

    fn is_refining(&self) -> bool {
        self.refined.is_some_and(|progress| !progress.is_finished())
    }

    pub fn invalidate(&mut self) {
        self.refined = None;
        self.recall.store(true, Ordering::Relaxed);
        self.is_moving = self.changed_at.elapsed() < SETTLING;
        (self.is_stale, self.changed_at) = (true, Instant::now());
    }

    /// Starts to drop all that is on the screen's device, and tells whether that is done. Nothing more is drawn
    /// until [`move_to`](Self::move_to), but the export of a traced picture keeps what it has.
    pub fn let_go(&mut self) -> bool {
        if !matches!(self.home, Home::Left) {
            self.home = Home::ToLeave;
            self.invalidate();
        }
        self.drawn = None;
        matches!(self.home, Home::Left) && !self.is_busy()
    }

    pub fn move_to(&mut self, renderer: Renderer, target: Target) {
        (self.home, self.error) = (Home::ToEnter(Box::new((renderer, target))), None);
        self.invalidate();
    }

    /// Draws a scene to a file, as `render` would.
    pub fn export(&mut self, scene: Scene, path: PathBuf) {
        (self.export, self.exported) = (Some(Job::Export(Some((scene, path)))), Some(Progress::default()));
    }

    pub fn cancel_export(&mut self) {
        (self.export, self.exported) = (Some(Job::CancelExport), None);
    }

    /// Takes in what has been drawn, and returns the outcome of an export.
    pub fn receive(&mut self) -> Option<Result<PathBuf, String>> {
        match self.worker.poll()? {
            Done::Nothing => {}
            Done::Exporting(progress) => self.exported = self.exported.and(Some(progress)),
            Done::Exported(outcome) => {
                self.exported.take_if(|_| self.export.is_none());
                return Some(outcome);
            }
            // The scene has changed since that step began.
            Done::Refined(_) if self.refined.is_none() => {}
            Done::Refined(Ok((progress, drawn))) => {
                (self.refined, self.drawn) = (Some(progress), drawn.or(self.drawn.take()));
            }
            Done::Refined(Err(cause)) => (self.refined, self.error) = (None, Some(cause)),
            Done::Shown(drawn, error) => {
                if let Some(drawn) = drawn.as_ref().filter(|_| self.last_grade == self.grade) {
                    self.grade = next_grade(self.grade, drawn.time);
                }
                self.wants_tracing &= error.is_none();
                (self.drawn, self.error) = (drawn.or(self.drawn.take()), error);
            }
        }
        None
    }

    /// Starts the next picture if one is due. `scene` gives the scene at the full size of the view.
    pub fn proceed(&mut self, context: &egui::Context, scene: impl FnOnce() -> Scene) {
        if self.is_busy() {
            return;
        }
        match std::mem::replace(&mut self.home, Home::Left) {
            Home::Settled => self.home = Home::Settled,
            Home::ToLeave => return self.worker.submit(Job::Move(None)),
            Home::Left => return,
            Home::ToEnter(home) => {
                self.home = Home::Settled;
                return self.worker.submit(Job::Move(Some(home)));
            }
        }
        if let Some(export) = self.export.take() {
            return self.worker.submit(export);
        }
        let unsettled = SETTLING.saturating_sub(self.changed_at.elapsed());
        if self.is_stale || (self.last_grade > 0 && unsettled.is_zero()) {
            let is_moving = self.is_moving || context.input(|input| input.pointer.any_down());
            self.last_grade = if self.is_stale && is_moving { self.grade } else { 0 };
            self.is_stale = false;
            let scene = scene();
            self.wants_tracing = scene.settings.quality != Quality::Fast && scene.settings.show == Show::Lit;
            self.worker.submit(Job::Show(draft(scene, self.last_grade)));
        } else if self.exported.is_some() {
            self.worker.submit(Job::Export(None));
        } else if self.wants_tracing && unsettled.is_zero() {
            (self.wants_tracing, self.refined) = (false, Some(Progress::default()));
            self.worker.submit(Job::Refine(Some(scene())));
        } else if self.is_refining() {
            self.worker.submit(Job::Refine(None));
        } else if self.last_grade > 0 || self.wants_tracing {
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

/// The scene in the fast quality, and coarser by a grade.
fn draft(mut scene: Scene, grade: usize) -> Scene {
    let terms = &mut scene.settings.terms;
    // Bounced light or reflections alone would leave a fast picture black, so the direct light stands in for them.
    if scene.settings.quality != Quality::Fast && !(terms.diffuse || terms.specular || terms.ambient) {
        (terms.diffuse, terms.specular) = (terms.bounce, terms.reflections);
    }
    scene.settings.quality = Quality::Fast;
    if let (1.., rimlight::Viewpoint::Camera(camera)) = (grade, scene.camera) {
        let full = scene.settings.size;
        let scale = DRAFT_SCALES[grade].max(LEAST_DRAFT_HEIGHT / full[1] as f32).min(1.0);
        let size = full.map(|side| (side as f32 * scale).ceil());
        scene.camera = crate::camera::fitted(camera, full, size.into()).into();
        (scene.settings.size, scene.settings.aa) = (size.map(|side| side as u32), 1);
        scene.is_draft = true;
    }
    scene
}

#[test]
fn drafts_follow_the_time_that_they_take() {
    let after = |grade, millis| next_grade(grade, Duration::from_millis(millis));
    assert_eq!([after(0, 5), after(0, 40), after(0, 60), after(0, 150), after(0, 9000)], [0, 0, 1, 2, 4]);
    assert_eq!([after(3, 10), after(3, 20)], [2, 3]);
}
