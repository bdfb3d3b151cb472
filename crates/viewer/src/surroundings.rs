//! Bakes a new environment while the old one stays in use.

use crate::worker::Worker;
use rimlight::EnvironmentOrigin as Origin;
use rimlight::internal::backdrop;
use rimlight::{Environment, EnvironmentSource, LoadOptions, Loader, Scene, with_threads};

pub struct Surroundings {
    worker: Worker<Origin, Result<Environment, String>>,
    /// What was last asked for, until it has been baked.
    wanted: Option<Origin>,
}

impl Surroundings {
    pub fn new(context: &egui::Context, options: LoadOptions, threads: usize) -> Self {
        let worker = Worker::spawn(context, move |origin| {
            with_threads(threads, || bake(origin, &options)).flatten().map_err(|error| error.to_string())
        });
        Self { worker, wanted: None }
    }

    pub fn ask_for(&mut self, origin: Origin) {
        self.wanted = Some(origin.clone());
        self.worker.submit(origin);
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
        self.wanted.take_if(|_| !self.worker.is_busy());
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

fn bake(origin: Origin, options: &LoadOptions) -> rimlight::Result<Environment> {
    let source = match origin {
        Origin::Color(color) => return Ok(Environment::color(color)),
        Origin::Sky(sky) => return Ok(Environment::sky(sky)),
        Origin::Preset(preset) => EnvironmentSource::Preset(preset),
        Origin::File(path) => EnvironmentSource::File(path),
        _ => EnvironmentSource::Studio,
    };
    let (environment, _) = Loader::new(options.clone()).with_environment(source).environment()?;
    Ok(environment.expect("only the source `None` gives no environment"))
}
