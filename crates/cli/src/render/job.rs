//! Takes one input from its file to its pictures.

use super::Render;
use super::outputs::{Outputs, protect_inputs};
use super::progress::Share;
use super::report::{Outcome, Report};
use crate::motion::Motion;
use crate::{Failure, print};
use rimlight::internal::Input;
use rimlight::{AnimationWriter, Coco, Frame, Loader, Node, Pass, Progress, Renderer, Scene};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What all the inputs of a run share.
pub struct Studio<'a> {
    pub flags: &'a Render,
    pub outputs: Outputs,
    pub loader: Loader,
    pub renderer: Mutex<Renderer>,
    pub coco: Mutex<Coco>,
}

impl Studio<'_> {
    pub fn renderer(&self) -> MutexGuard<'_, Renderer> {
        self.renderer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn coco(&self) -> MutexGuard<'_, Coco> {
        self.coco.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn save_coco(&self) -> Result<(), Failure> {
        let Some(path) = &self.flags.coco else { return Ok(()) };
        self.coco().warning().inspect(|cause| print::warning(format!("{}: {cause}", print::path(path))));
        Ok(self.coco().save(path)?)
    }

    pub fn render(&self, input: &Input, report: &Report) -> Outcome {
        let (mut outcome, mut share) = (Outcome::start(), report.bar.share(&input.path));
        // Even a fault of ours must not cost a batch its other inputs.
        let done = catch_unwind(AssertUnwindSafe(|| self.try_render(input, &mut share, &mut outcome)));
        let fault = || Err(Failure::in_file(&input.path, "rimlight has a bug that this file meets; please report it"));
        outcome.failure = done.unwrap_or_else(|_| fault()).err();
        outcome
    }

    fn try_render(&self, input: &Input, share: &mut Share, outcome: &mut Outcome) -> Result<(), Failure> {
        let Render { scene: flags, renderer, .. } = self.flags;
        if self.flags.pace().frames(flags.time).is_some_and(|frames| self.skips(input, frames, outcome)) {
            return Ok(());
        }
        let (mut loaded, motion) =
            renderer.in_threads(|| flags.load_moving(&self.loader, &input.path, self.flags.pace()))?;
        outcome.warnings.append(&mut loaded.warnings);
        if flags.time.is_some() && !motion.is_animated() {
            outcome.warn(&input.path, "it has no animation, so --time changes nothing");
        }
        protect_inputs(self.outputs.paths(&input.name, motion.frames()).chain(self.flags.coco.clone()), &loaded.files)?;
        if self.skips(input, motion.frames(), outcome) {
            return Ok(());
        }
        for output in &self.outputs.each {
            output.pass.request(output.format, &mut loaded.scene.settings.passes);
        }
        loaded.scene.settings.passes.annotations = self.flags.coco.is_some();
        self.flags.label.inspect(|&label| label_all(&mut loaded.scene, &input.name, label));
        let saver = Saver::new(self, input, outcome)?;
        let (sender, receiver) = sync_channel(1);
        std::thread::scope(|scope| {
            let saving = scope.spawn(|| saver.save_all(receiver));
            let drawn = self.draw(input, loaded.scene, &motion, sender, share);
            let saver = saving.join().unwrap_or_else(|panic| resume_unwind(panic))?;
            drawn.map_err(|cause| Failure::in_file(&input.path, cause))?;
            saver.finish()
        })?;
        outcome.outputs = self.outputs.paths(&input.name, motion.frames()).collect();
        Ok(())
    }

    /// Our files appear whole, but a power cut can leave one empty.
    fn keeps(&self, output: &Path) -> bool {
        self.flags.skip_existing && output.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
    }

    fn skips(&self, input: &Input, frames: u32, outcome: &mut Outcome) -> bool {
        let paths = || self.outputs.paths(&input.name, frames);
        outcome.skipped = paths().all(|path| self.keeps(&path));
        if outcome.skipped {
            outcome.outputs = paths().collect();
        }
        outcome.skipped
    }

    fn draw(
        &self,
        input: &Input,
        scene: Scene,
        motion: &Motion,
        saver: SyncSender<(u32, Frame)>,
        share: &mut Share,
    ) -> rimlight::Result<()> {
        let (mut renderer, mut failed) = (self.renderer(), None);
        let is_there = |index| self.outputs.each.iter().all(|output| self.keeps(&output.path(&input.name, index)));
        motion.play(scene, |index, scene| {
            if is_there(index) {
                return true;
            }
            let frame = render(&mut renderer, scene, |progress| share.reached(index, motion.frames(), progress));
            let frame = frame.map_err(|error| failed = Some(error));
            frame.is_ok_and(|frame| saver.send((index, frame)).is_ok())
        })?;
        failed.map_or(Ok(()), Err)
    }
}

fn label_all(scene: &mut Scene, name: &Path, label: u32) {
    let roots: Vec<_> = scene.roots().collect();
    let group = scene.add(Node::default().with_name(name.to_string_lossy()).with_label(label));
    roots.into_iter().for_each(|root| _ = scene.set_parent(root, Some(group)));
}

fn render(renderer: &mut Renderer, scene: &Scene, mut tell: impl FnMut(Progress)) -> rimlight::Result<Frame> {
    let mut rendering = renderer.start(scene)?;
    while !rendering.progress().is_finished() {
        tell(rendering.step()?);
    }
    rendering.finish()
}

/// Saves the frames of one input while the next are drawn.
struct Saver<'a> {
    studio: &'a Studio<'a>,
    input: &'a Input,
    outcome: &'a mut Outcome,
    animation: Option<AnimationWriter>,
    /// The passes that a warning has been given about.
    lossy: Vec<Pass>,
}

impl<'a> Saver<'a> {
    fn new(studio: &'a Studio, input: &'a Input, outcome: &'a mut Outcome) -> Result<Self, Failure> {
        let mut saver = Self { studio, input, outcome, animation: None, lossy: Vec::new() };
        let animation = studio.outputs.each.iter().find(|output| output.format.is_animation());
        if let Some(path) = animation.map(|output| output.path(&input.name, 0)).filter(|path| !studio.keeps(path)) {
            saver.make_folder(&path)?;
            saver.animation = Some(AnimationWriter::new(path, studio.flags.fps)?);
        }
        Ok(saver)
    }

    fn save_all(mut self, frames: Receiver<(u32, Frame)>) -> Result<Self, Failure> {
        for (index, frame) in frames {
            self.studio.flags.renderer.in_threads(|| self.save(index, &frame))?;
        }
        Ok(self)
    }

    fn save(&mut self, index: u32, frame: &Frame) -> Result<(), Failure> {
        frame.warnings().iter().for_each(|warning| self.outcome.warn(&self.input.path, warning));
        self.outcome.cameras.push((index, frame.camera(), frame.size()));
        if let Some(animation) = &mut self.animation {
            animation.push(frame)?;
        }
        for output in self.studio.outputs.each.iter().filter(|output| !output.format.is_animation()) {
            let path = output.path(&self.input.name, index);
            if !self.studio.keeps(&path) {
                self.make_folder(&path)?;
                let losses = frame.save_pass(output.pass, &path)?;
                // Once is enough, whichever frame is the first to lose something.
                if !losses.is_empty() && !self.lossy.contains(&output.pass) {
                    self.lossy.push(output.pass);
                    self.outcome.warnings.extend(losses);
                }
            }
            self.outcome.outputs.push(path);
        }
        if let Some(file) = &self.studio.flags.coco {
            let picture = self.studio.outputs.each[0].path(&self.input.name, index);
            let name = picture.strip_prefix(file.parent().unwrap_or(file)).unwrap_or(&picture);
            self.studio.coco().add(name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"), frame)?;
        }
        Ok(())
    }

    fn finish(self) -> Result<(), Failure> {
        let Some(animation) = self.animation else { return Ok(()) };
        self.studio.flags.renderer.in_threads(|| Ok(animation.finish()?))
    }

    fn make_folder(&self, file: &Path) -> Result<(), Failure> {
        let Some(folder) = file.parent().filter(|_| self.studio.outputs.makes_folders) else { return Ok(()) };
        let failed = |cause| Failure::Failed(format!("cannot make the folder {}: {cause}", print::path(folder)));
        std::fs::create_dir_all(folder).map_err(failed)
    }
}
