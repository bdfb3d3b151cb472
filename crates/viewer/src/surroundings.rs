//! Bakes a new environment while the old one stays in use.

use crate::worker::Worker;
use rimlight::EnvironmentOrigin as Origin;
use rimlight::internal::backdrop;
use rimlight::{Environment, EnvironmentSource, LoadOptions, Loader, Scene, with_threads};
use std::time::{Duration, Instant};

/// Between two drafts, so that on few cores they leave time to draw the frames.
const DRAFT_PAUSE: Duration = Duration::from_millis(30);

/// What to bake, and whether a draft will do.
type Job = (Origin, bool);

pub struct Surroundings {
    worker: Worker<Job, Result<Environment, String>>,
    /// What was last asked for, until it has been baked in full.
    wanted: Option<Origin>,
    /// Whether that is a sky whose full bake has not been started, and whether its draft has not either.
    is_held_back: bool,
    wants_draft: bool,
    baked_at: Instant,
}

impl Surroundings {
    pub fn new(context: &egui::Context, options: LoadOptions, threads: usize) -> Self {
        let worker = Worker::spawn(context, move |job| {
            with_threads(threads, || bake(job, &options)).flatten().map_err(|error| error.to_string())
        });
        Self { worker, wanted: None, is_held_back: false, wants_draft: false, baked_at: Instant::now() }
    }

    /// A sky waits for [`proceed`](Self::proceed), since its sun may be on the move.
    pub fn ask_for(&mut self, origin: Origin) {
        self.is_held_back = matches!(origin, Origin::Sky(_));
        (self.wanted, self.wants_draft) = (Some(origin.clone()), true);
        if !self.is_held_back {
            self.worker.submit((origin, false));
        }
    }

    /// Bakes drafts of a sky during a drag, and the sky in full after it.
    pub fn proceed(&mut self, context: &egui::Context, is_dragging: bool) {
        let Some(origin) = self.wanted.clone().filter(|_| self.is_held_back) else { return };
        let pause = DRAFT_PAUSE.saturating_sub(self.baked_at.elapsed());
        if !is_dragging {
            self.is_held_back = false;
            self.worker.submit((origin, false));
        } else if !pause.is_zero() {
            context.request_repaint_after(pause);
        } else if !self.worker.is_busy() && std::mem::take(&mut self.wants_draft) {
            self.worker.submit((origin, true));
        }
    }

    /// Turns the last bake of the sky to where its sun is wanted now, which takes no time.
    pub fn anticipate(&self, scene: &mut Scene) {
        if let (Some(Origin::Sky(wanted)), Some(environment)) = (&self.wanted, &mut scene.environment)
            && let Origin::Sky(baked) = *environment.origin()
        {
            environment.rotation += wanted.sun_azimuth - baked.sun_azimuth;
        }
    }

    pub fn cancel(&mut self) {
        self.wanted = None;
    }

    pub fn is_baking(&self) -> bool {
        self.wanted.is_some()
    }

    /// What the scene's environment is made from, or is about to be.
    pub fn origin(&self, scene: &Scene) -> Option<Origin> {
        self.wanted.as_ref().or(scene.environment.as_ref().map(Environment::origin)).cloned()
    }

    /// Puts a finished bake in the scene, and says whether there was one.
    pub fn receive(&mut self, scene: &mut Scene) -> Result<bool, String> {
        let Some(baked) = self.worker.poll().filter(|_| self.is_baking()) else { return Ok(false) };
        self.wanted.take_if(|_| !self.worker.is_busy() && !self.is_held_back);
        self.baked_at = Instant::now();
        let mut new = baked?;
        if let Some(old) = &scene.environment {
            new = new.with_settings_of(old);
        }
        // A sky or a panorama is chosen to be seen.
        let is_scenery = |origin: &Origin| matches!(origin, Origin::Sky(_) | Origin::File(_));
        if is_scenery(new.origin()) && !scene.environment.as_ref().is_some_and(|old| is_scenery(old.origin())) {
            scene.background = rimlight::Background::Environment;
        }
        // A preset brings its backdrop, unless the user has chosen one.
        let old_backdrop = backdrop(scene.environment.as_ref().and_then(|old| old.origin().preset()));
        if new.origin().preset().is_some() && scene.background == old_backdrop {
            scene.background = backdrop(new.origin().preset());
        }
        scene.environment = Some(new);
        Ok(true)
    }
}

fn bake((origin, is_draft): Job, options: &LoadOptions) -> rimlight::Result<Environment> {
    let source = match origin {
        Origin::Color(color) => return Ok(Environment::color(color)),
        Origin::Sky(sky) => {
            let environment = if is_draft { Environment::sky_draft(sky) } else { Environment::sky(sky) };
            // Or the next frame would wait for it.
            environment.baked().split();
            return Ok(environment);
        }
        Origin::Preset(preset) => EnvironmentSource::Preset(preset),
        Origin::File(path) => EnvironmentSource::File(path),
        _ => EnvironmentSource::Studio,
    };
    let (environment, _) = Loader::new(options.clone()).with_environment(source).environment()?;
    Ok(environment.expect("only the source `None` gives no environment"))
}
