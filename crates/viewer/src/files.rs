//! Loads the open file off the window's thread, again whenever it or its assets change, and saves.

use crate::document::Document;
use crate::watch::Watcher;
use crate::worker::Worker;
use crate::{Adjust, Options};
use rimlight::internal::is_scene_file;
use rimlight::{EnvironmentOrigin, EnvironmentSource, LoadOptions, Loader, SceneFile, with_threads};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const BUILT_IN: &str = include_str!("built_in.toml");

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    /// `None` is the built-in scene.
    pub path: Option<PathBuf>,
    /// Whether the command line's flags apply to it.
    pub has_flags: bool,
}

/// A file that has been loaded, and is not in use yet.
pub struct Opened {
    pub source: Source,
    pub document: Document,
    contents: Contents,
}

struct Contents {
    /// A scene file's bytes, as they were loaded or last saved.
    text: Option<Vec<u8>>,
    files: Vec<PathBuf>,
    warnings: Vec<String>,
}

impl Contents {
    fn warn(&mut self, mut warnings: Vec<String>) {
        warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.extend(warnings);
    }
}

pub struct Files {
    /// The file in use, or the one that will be when it loads, if none ever has.
    pub source: Source,
    /// Why the file in use does not load as it is now.
    pub error: Option<String>,
    contents: Option<Contents>,
    worker: Worker<Source, (Source, Result<Opened, String>)>,
    /// The file that was last asked for, until it has loaded, and since when.
    loading: Option<(Source, Instant)>,
    /// A load may fail for a file that the watcher does not know of, so it is tried again now and then.
    retry_at: Option<Instant>,
    watcher: Watcher,
}

impl Files {
    pub fn new(context: &egui::Context, options: Options) -> Self {
        let Options { input, renderer, load, environment, adjust, .. } = options;
        let reader = Reader { options: load, environment, adjust, threads: renderer.threads };
        let worker = Worker::spawn(context, move |source: Source| (source.clone(), reader.open(source)));
        let (source, watcher) = (Source { path: input, has_flags: true }, Watcher::spawn(context));
        watcher.watch(source.path.clone());
        let mut files = Self { source, error: None, contents: None, worker, loading: None, retry_at: None, watcher };
        files.load(files.source.clone());
        files
    }

    pub fn load(&mut self, source: Source) {
        (self.loading, self.retry_at) = (Some((source.clone(), Instant::now())), None);
        self.worker.submit(source);
    }

    /// The file that is being loaded.
    pub fn loading(&self) -> Option<&Source> {
        self.loading.as_ref().map(|(source, _)| source)
    }

    pub fn is_loaded(&self) -> bool {
        self.contents.is_some()
    }

    pub fn warnings(&self) -> &[String] {
        self.contents.as_ref().map_or(&[], |contents| &contents.warnings)
    }

    /// A file that has finished loading, or why another than the one in use has not.
    pub fn receive(&mut self) -> Option<Result<Opened, String>> {
        let opened = self.worker.poll().filter(|_| !self.worker.is_busy()).and_then(|(source, opened)| {
            let took = self.loading.take()?.1.elapsed();
            if source != self.source {
                return Some(opened);
            }
            self.error = opened.as_ref().err().cloned();
            self.retry_at = self.error.is_some().then(|| Instant::now() + (took * 10).max(Duration::from_millis(700)));
            opened.ok().map(Ok)
        });
        if self.loading.is_none()
            && opened.is_none()
            && (self.watcher.take_change() || self.retry_in() == Some(Duration::ZERO))
        {
            self.load(self.source.clone());
        }
        opened
    }

    /// How long it is until a load that failed is tried again.
    pub fn retry_in(&self) -> Option<Duration> {
        self.retry_at.map(|moment| moment.saturating_duration_since(Instant::now()))
    }

    /// Makes it the file in use.
    pub fn adopt(&mut self, opened: Opened) -> Document {
        self.watcher.watch(opened.contents.files.iter().cloned());
        (self.source, self.contents, self.error, self.retry_at) = (opened.source, Some(opened.contents), None, None);
        opened.document
    }

    /// Notes the files and the warnings of something that was brought into the scene.
    pub fn add(&mut self, files: Vec<PathBuf>, warnings: Vec<String>) {
        let Some(contents) = &mut self.contents else { return };
        contents.files.extend(files);
        contents.warn(warnings);
    }

    /// The scene file that a save goes to without asking for a name.
    pub fn scene_file(&self) -> Option<&Path> {
        self.source.path.as_deref().filter(|path| is_scene_file(path))
    }

    /// Whether the scene file holds something that a save would overwrite unseen.
    pub fn has_changed_on_disk(&self) -> bool {
        let now = self.scene_file().and_then(|path| std::fs::read(path).ok());
        now.is_some() && self.contents.as_ref().is_some_and(|contents| contents.text != now)
    }

    /// Writes the document to a scene file, which becomes the file in use.
    pub fn save(&mut self, document: &mut Document, path: &Path) -> Result<(), String> {
        let replaced = self.scene_file().map(Path::to_owned);
        let contents = self.contents.as_mut().ok_or("no scene has been loaded")?;
        let (scene, playback, mut file) = (document.as_seen(), document.playback(), document.file().clone());
        if let (&[clip], true) = (&playback.clips(&scene)[..], playback.is_used) {
            file.set_pose(clip, playback.time);
        }
        contents.warn(self.watcher.overlook(path, || file.save_all(&scene, path)).map_err(|error| error.to_string())?);
        contents.text = std::fs::read(path).ok();
        contents.files.retain(|file| Some(file) != replaced.as_ref());
        let panorama = scene.environment.as_ref().and_then(|environment| match environment.origin() {
            EnvironmentOrigin::File(panorama) => Some(panorama.clone()),
            _ => None,
        });
        self.watcher.watch(contents.files.iter().cloned().chain(panorama).chain([path.into()]));
        self.source = Source { path: Some(path.into()), has_flags: false };
        (self.error, self.retry_at, self.loading) = (None, None, None);
        document.saved(scene);
        Ok(())
    }
}

impl Source {
    /// What the window calls it.
    pub fn name(&self) -> String {
        self.path.as_deref().map_or("the built-in scene".into(), file_name)
    }
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

struct Reader {
    options: LoadOptions,
    environment: Option<EnvironmentSource>,
    adjust: Option<Box<Adjust>>,
    threads: usize,
}

impl Reader {
    fn open(&self, source: Source) -> Result<Opened, String> {
        let (loader, path) = (self.loader(&source), source.path.as_deref());
        let read = || path.map_or_else(|| loader.load_bytes("scene.toml", BUILT_IN), |path| loader.load(path));
        // Read first, so that a change in between shows as one.
        let text = path.filter(|path| is_scene_file(path) && path.is_file()).and_then(|path| std::fs::read(path).ok());
        let mut loaded = with_threads(self.threads, read).flatten().map_err(|error| error.to_string())?;
        let mut file = SceneFile::new(&loaded);
        if let Some(adjust) = self.adjust.as_ref().filter(|_| source.has_flags) {
            adjust(&mut loaded).map_err(|cause| format!("{}: {cause}", source.name()))?;
        }
        file.editor_mut().group_bare_model(&mut loaded.scene);
        let contents = Contents { text, files: loaded.files, warnings: loaded.warnings };
        Ok(Opened { document: Document::new(loaded.scene, file), source, contents })
    }

    fn loader(&self, source: &Source) -> Loader {
        let mut options = if source.has_flags { self.options.clone() } else { LoadOptions::default() };
        options.confine.clone_from(&self.options.confine);
        let takes_environment = source.has_flags || !source.path.as_deref().is_some_and(is_scene_file);
        let environment = self.environment.iter().filter(|_| takes_environment).cloned();
        environment.fold(Loader::new(options), Loader::with_environment)
    }
}
