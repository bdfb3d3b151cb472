//! Opening, reloading and saving.

use super::*;
use std::fs;
use std::sync::Arc;

pub const TRIANGLE: &str = "v -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3\n";

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|cause| cause.to_string())
    }
}

impl Viewer {
    /// As editors save: a new file takes the old one's name.
    fn rewrite(&self, name: &str, text: &str) {
        fs::write(self.path("new"), text).unwrap();
        // Windows can refuse in the moment that the watcher looks at the old file.
        let rename = || fs::rename(self.path("new"), self.path(name));
        for _ in 0..100 {
            if rename().is_ok() {
                return;
            }
        }
        rename().unwrap();
    }

    pub fn drop_file(&mut self, name: &str, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
        self.dropped.push(Arc::new(Dropped(self.path(name))));
        self.settle();
    }

    fn dim_the_lamp(&mut self) {
        self.click("lamp");
        self.enter("Intensity", "3");
    }

    pub fn save_as(&mut self, name: &str) {
        self.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
        self.choose_file(name);
    }

    /// Saves `scene.toml`, checks that it gives the picture, and returns its text.
    #[track_caller]
    pub fn save(&mut self) -> String {
        self.press(Modifiers::COMMAND, Key::S);
        self.assert_renders_as_seen("scene.toml");
        fs::read_to_string(self.path("scene.toml")).unwrap()
    }

    #[track_caller]
    pub fn assert_renders_as_seen(&self, name: &str) {
        assert_eq!((&self.app.problem, self.app.has_unsaved_edits()), (&None, false));
        let (seen, saved) = (self.app.document.as_seen(), rimlight::load(self.path(name)).unwrap().scene);
        let [seen, saved] = [seen, saved].map(|scene| renderer().render(&scene).unwrap());
        assert!(seen.color().chunks(4).any(|pixel| pixel != &seen.color()[..4]), "the picture is blank");
        assert_eq!(seen.size(), saved.size());
        let differing = seen.color().iter().zip(saved.color()).filter(|(a, b)| a.abs_diff(**b) > 1).count();
        assert_eq!(differing, 0, "{}", fs::read_to_string(self.path(name)).unwrap());
    }
}

#[test]
fn a_rewritten_file_shows_and_a_broken_one_keeps_the_picture() {
    let mut viewer = Viewer::new();
    viewer.press(Modifiers::NONE, Key::W);
    let camera = viewer.app.document.camera();
    viewer.rewrite("scene.toml", &SCENE.replace("intensity", "intensty"));
    viewer.until(|viewer| viewer.shows("scene.toml:12"));
    assert!(viewer.color_at(Vec3::Z)[0] > 100);
    viewer.rewrite("scene.toml", &SCENE.replace("[1, 0, 0]", "[0, 1, 0]"));
    viewer.until(|viewer| !viewer.shows("scene.toml:12"));
    assert!(viewer.color_at(Vec3::Z)[1] > 100);
    assert_eq!(viewer.app.document.camera(), camera, "the user's camera stays");
    viewer.rewrite("scene.toml", &SCENE.replace("[0, 0, 8]", "[0, 0, 9]"));
    viewer.until(|viewer| viewer.app.document.camera().position.z == 9.0);
}

#[test]
fn a_model_shows_when_it_appears_and_when_it_changes() {
    let mut viewer = Viewer::open(&[("scene.toml", "[[object]]\nmodel = \"part.obj\"\n")]);
    assert!(viewer.shows("part.obj") && !viewer.app.files.is_loaded());
    viewer.rewrite("part.obj", TRIANGLE);
    viewer.until(|viewer| viewer.app.document.scene.bounds().max.y == 1.0);
    viewer.rewrite("part.obj", &TRIANGLE.replace("0 1 0", "0 5 0"));
    viewer.until(|viewer| viewer.app.document.scene.bounds().max.y == 5.0);
}

#[test]
fn unsaved_edits_are_never_dropped_without_asking() {
    let mut viewer = Viewer::new();
    viewer.dim_the_lamp();
    viewer.app.quit();
    viewer.until(|viewer| viewer.shows("before quitting"));
    viewer.click("Cancel");
    viewer.drop_file("other.obj", TRIANGLE.as_bytes());
    viewer.click("Open");
    viewer.until(|viewer| viewer.shows("before opening other.obj"));
    viewer.click("Cancel");
    viewer.rewrite("scene.toml", &SCENE.replace("= 8", "= 5"));
    viewer.until(|viewer| viewer.shows("has changed on disk"));
    viewer.click("Keep my edits");
    assert!(viewer.lights()[0].intensity == 3.0 && !viewer.app.has_quit);
    viewer.press(Modifiers::COMMAND, Key::S);
    assert!(viewer.shows("since it was loaded"), "nor are the edits on disk");
    viewer.click("Cancel");
    viewer.rewrite("scene.toml", &SCENE.replace("= 8", "= 6.5"));
    viewer.until(|viewer| viewer.shows("has changed on disk"));
    viewer.click("Reload");
    assert_eq!(viewer.lights()[0].intensity, 6.5);
    viewer.dim_the_lamp();
    viewer.press(Modifiers::COMMAND, Key::Q);
    viewer.click("Save");
    assert!(viewer.app.has_quit);
    assert_eq!(fs::read_to_string(viewer.path("scene.toml")).unwrap(), SCENE.replace("= 8", "= 3"));
}

#[test]
fn a_save_gives_the_same_picture_and_keeps_comments() {
    let mut viewer = Viewer::new();
    for round in 0..2 {
        viewer.add("Spot light");
        viewer.enter("Intensity", "20");
        viewer.drag(PointerButton::Primary, viewer.view.left_bottom() + Vec2::new(20.0, -20.0), Vec2::new(30.0, 0.0));
        viewer.click_at(viewer.view.center());
        viewer.click("Material");
        viewer.choose("Shading", ["Phong", "PBR"][round]);
        viewer.click("Specular");
        viewer.press(Modifiers::COMMAND, Key::S);
        viewer.assert_renders_as_seen("scene.toml");
    }
    let text = fs::read_to_string(viewer.path("scene.toml")).unwrap();
    assert!(text.starts_with("# A ball and a lamp.\n") && text.contains("name = \"lamp\"  # the only one\n"), "{text}");
    (0..2).for_each(|_| viewer.press(Modifiers::COMMAND, Key::Z));
    viewer.press(Modifiers::COMMAND, Key::S);
    viewer.assert_renders_as_seen("scene.toml");
}

#[test]
fn the_built_in_scene_is_saved_under_a_name_and_replaces_nothing_unasked() {
    let mut viewer = Viewer::open(&[]);
    assert_eq!(viewer.app.files.warnings(), [""; 0]);
    fs::write(viewer.path("mine.toml"), "precious").unwrap();
    viewer.save_as("mine");
    assert_eq!(fs::read_to_string(viewer.path("mine.toml")).unwrap(), "precious");
    viewer.click("Replace");
    viewer.assert_renders_as_seen("mine.toml");
}

#[test]
fn a_failed_save_keeps_the_edits_and_the_window() {
    let mut viewer = Viewer::new();
    viewer.dim_the_lamp();
    viewer.save_as("no-such-folder/a");
    assert!(viewer.shows("no-such-folder") && viewer.app.has_unsaved_edits());
}

#[test]
fn dropped_files_open_or_light_the_scene() {
    let mut viewer = Viewer::new();
    viewer.drop_file("notes.txt", b"hello");
    assert!(viewer.shows("not supported") && viewer.lights().len() == 1);
    viewer.drop_file("part.obj", TRIANGLE.as_bytes());
    viewer.click("Open");
    viewer.settle();
    assert!(viewer.app.title().starts_with("part.obj - ") && !viewer.shows("not supported"));
    let green = [b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 4\n".as_slice(), &[0, 128, 0, 128].repeat(8)].concat();
    viewer.drop_file("green.hdr", &green);
    let [red, green, ..] = viewer.color_at([0.0, 1.5, 0.0]);
    assert!(red < 30 && green > 150);
    viewer.save_as("lit");
    viewer.assert_renders_as_seen("lit.toml");
}

#[test]
fn a_saved_picture_is_the_one_that_render_gives() {
    let mut viewer = Viewer::new();
    viewer.app.export(viewer.path("seen.png"));
    viewer.settle();
    renderer()
        .render(&rimlight::load(viewer.path("scene.toml")).unwrap().scene)
        .unwrap()
        .save(viewer.path("drawn.png"))
        .unwrap();
    assert_eq!(fs::read(viewer.path("seen.png")).unwrap(), fs::read(viewer.path("drawn.png")).unwrap());
}
