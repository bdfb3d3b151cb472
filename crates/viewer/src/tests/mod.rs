//! Uses the whole viewer with no window: events go into egui, and controls are found by their text.

mod arranging;
mod editing;
mod files;
mod looking;
mod materials;
mod models;
mod tracing;

use crate::Options;
use crate::app::App;
use crate::drawing::{Drawing, Picture, Target};
use egui::{Event, Key, Modifiers, PointerButton, Pos2, RawInput, Rect, Shape, Vec2};
use rimlight::glam::Vec3;
use rimlight::{Backend, Light, Material, Node, NodeId, Renderer, RendererOptions};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The ball is in the middle of the view, and the lamp up and to the right of it.
const SCENE: &str = r#"# A ball and a lamp.
[camera]
position = [0, 0, 8]

[render]
size = [96, 96]

[[light]]
name = "lamp"  # the only one
type = "point"
position = [2, 2, 2]
intensity = 8

[[object]]
name = "ball"
shape = "sphere"
material = { color = [1, 0, 0], roughness = 0.3 }
"#;

struct Viewer {
    app: App,
    context: egui::Context,
    folder: tempfile::TempDir,
    seconds: f64,
    dropped: Vec<egui::DroppedFileHandle>,
    /// Each text of the last frame with its box, and the box of the scene's picture.
    texts: Vec<(String, Rect)>,
    view: Rect,
    /// The centres of the circles that were painted.
    circles: Vec<Pos2>,
}

fn renderer() -> Renderer {
    Renderer::with_options(RendererOptions::default().with_backend(Backend::Cpu)).unwrap()
}

impl Viewer {
    fn new() -> Self {
        Self::open(&[("scene.toml", SCENE)])
    }

    /// Writes the files and opens the first, or else the built-in scene.
    fn open(files: &[(&str, &str)]) -> Self {
        let (folder, context) = (tempfile::tempdir().unwrap(), egui::Context::default());
        files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        let options = Options { input: files.first().map(|(name, _)| folder.path().join(name)), ..Options::default() };
        let drawing = Drawing::new(&context, renderer(), Target::Memory(Box::default()), RendererOptions::default());
        let app = App::new(&context, options, drawing);
        let mut viewer = Self {
            app,
            context,
            folder,
            seconds: 0.0,
            dropped: Vec::new(),
            texts: Vec::new(),
            circles: Vec::new(),
            view: Rect::NOTHING,
        };
        viewer.settle();
        viewer
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn frame(&mut self, events: impl IntoIterator<Item = Event>) {
        // A held key moves the camera by the frame's time, which egui either measures or takes as predicted.
        let predicted_dt = 0.05;
        self.seconds += f64::from(predicted_dt);
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, Vec2::new(930.0, 720.0)));
        let (events, dropped_files) = (events.into_iter().collect(), std::mem::take(&mut self.dropped));
        let input = RawInput {
            screen_rect,
            events,
            dropped_files,
            time: Some(self.seconds),
            predicted_dt,
            ..RawInput::default()
        };
        self.app.receive();
        let output = crate::input::run(&self.context, input, |ui| crate::ui::show(ui, &mut self.app));
        crate::ui::draw_scene(&self.context, &mut self.app);
        self.texts.clear();
        self.circles.clear();
        for clipped in &output.shapes {
            match &clipped.shape {
                Shape::Text(text) => self.texts.push((text.galley.text().into(), text.visual_bounding_rect())),
                Shape::Mesh(mesh) if mesh.texture_id == crate::drawing::PICTURE => self.view = mesh.calc_bounds(),
                Shape::Circle(circle) => self.circles.push(circle.center),
                _ => {}
            }
        }
        output.drop_without_applying_deltas();
    }

    #[track_caller]
    fn until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        self.frame([]);
        while !is_done(self) {
            assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting, with {:?}", self.texts);
            std::thread::sleep(Duration::from_millis(10));
            self.frame([]);
        }
        self.frame([]);
    }

    fn settle(&mut self) {
        self.until(|Self { app, .. }| app.files.loading().is_none() && !app.awaits_edit() && !app.drawing.is_behind());
    }

    fn shows(&self, part: &str) -> bool {
        self.texts.iter().any(|(text, _)| text.contains(part))
    }

    /// The topmost text that is exactly this.
    #[track_caller]
    fn find(&self, wanted: &str) -> Rect {
        let found = self.texts.iter().rfind(|(text, _)| text == wanted);
        found.unwrap_or_else(|| panic!("no {wanted:?} in {:?}", self.texts)).1
    }

    fn drag(&mut self, button: PointerButton, from: Pos2, by: Vec2) {
        let event = |pos, pressed| Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE };
        // Late enough not to make a double click of it.
        self.seconds += 1.0;
        self.frame([Event::PointerMoved(from)]);
        self.frame([event(from, true)]);
        (1..=10).for_each(|step| self.frame([Event::PointerMoved(from + by * step as f32 / 10.0)]));
        self.frame([event(from + by, false)]);
        (0..3).for_each(|_| self.frame([]));
    }

    fn click_at(&mut self, point: Pos2) {
        self.drag(PointerButton::Primary, point, Vec2::ZERO);
    }

    #[track_caller]
    fn click(&mut self, text: &str) {
        self.click_at(self.find(text).center());
    }

    /// Clicks the control of a row, this far from the left of its label.
    #[track_caller]
    fn click_beside(&mut self, label: &str, offset: f32) {
        self.click_at(self.find(label).left_center() + Vec2::X * offset);
    }

    /// Types into the field beside a slider.
    #[track_caller]
    fn enter(&mut self, label: &str, value: &str) {
        self.click_beside(label, 255.0);
        self.frame([Event::Text(value.into())]);
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Types into one of the three fields of a vector.
    #[track_caller]
    fn enter_part(&mut self, label: &str, part: u8, value: &str) {
        self.click_beside(label, 128.0 + 64.0 * f32::from(part));
        self.frame([Event::Text(value.into())]);
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Answers the dialog that asks for a file.
    fn choose_file(&mut self, name: &str) {
        self.frame([Event::Text(self.path(name).to_string_lossy().into())]);
        self.press(Modifiers::NONE, Key::Enter);
        self.settle();
    }

    /// The middle of a name in the tree.
    #[track_caller]
    fn row(&self, name: &str) -> Pos2 {
        let found = self.texts.iter().find(|(text, at)| text == name && at.right() < self.view.left());
        found.unwrap_or_else(|| panic!("no row {name:?} in {:?}", self.texts)).1.center()
    }

    #[track_caller]
    fn select(&mut self, name: &str) {
        self.click_at(self.row(name));
    }

    #[track_caller]
    fn add(&mut self, what: &str) {
        self.click("Add");
        self.click(what);
    }

    fn undo(&mut self) {
        self.press(Modifiers::COMMAND, Key::Z);
    }

    #[track_caller]
    fn choose(&mut self, label: &str, choice: &str) {
        self.click_beside(label, 150.0);
        self.click(choice);
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        self.frame([Event::ModifiersChanged(modifiers), event(true), event(false)]);
        self.frame([Event::ModifiersChanged(Modifiers::NONE)]);
        (0..2).for_each(|_| self.frame([]));
    }

    /// Where a point of the world shows in the window.
    fn point_of(&self, point: impl Into<Vec3>) -> Pos2 {
        let (document, size) = (&self.app.document, [self.view.width(), self.view.height()]);
        let camera = crate::camera::fitted(document.camera(), document.scene.settings.size, size.into());
        let place = rimlight::internal::View::new(&camera, size.map(|side| side as u32)).place_of(point.into());
        self.view.min + Vec2::new(place.x, place.y)
    }

    /// The picture that the view settles on.
    fn picture(&mut self) -> std::sync::Arc<egui::ColorImage> {
        self.settle();
        let Some(Picture::Memory(image)) = self.app.drawing.picture() else { panic!("nothing has been drawn") };
        image.clone()
    }

    /// The colour that the view settles on at a point of the world.
    fn color_at(&mut self, point: impl Into<Vec3>) -> [u8; 4] {
        let image = self.picture();
        let pixel = self.point_of(point) - self.view.min;
        image[(pixel.x as usize, pixel.y as usize)].to_array()
    }

    fn lights(&self) -> Vec<Light> {
        self.app.document.scene.nodes().filter_map(|(_, node)| node.light).collect()
    }

    #[track_caller]
    fn id(&self, name: &str) -> NodeId {
        self.app.document.scene.find(name).unwrap()
    }

    #[track_caller]
    fn node(&self, name: &str) -> &Node {
        &self.app.document.scene[self.id(name)]
    }

    fn ball(&self) -> &Material {
        &self.node("ball").parts[0].material
    }
}

/// The share of two pictures' pixels that differ plainly.
fn changed_share(before: &egui::ColorImage, after: &egui::ColorImage) -> f32 {
    let differs =
        |(a, b): &(&egui::Color32, &egui::Color32)| (0..3).any(|channel| a[channel].abs_diff(b[channel]) >= 10);
    before.pixels.iter().zip(&after.pixels).filter(differs).count() as f32 / before.pixels.len() as f32
}
