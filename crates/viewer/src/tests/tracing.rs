use super::*;
use rimlight::Quality;

/// A white wall behind a glowing red ball, and no lamp: only traced light reaches the wall.
const GLOW: &str = r#"
camera.position = [0, 0, 8]
render = { size = [48, 48], samples = 2, tone_map = "none" }
object = [
  { shape = "sphere", material = { color = [0, 0, 0], emissive = [4, 0, 0] } },
  { shape = "plane", position = [0, 0, -2], rotation = [90, 0, 0], scale = 2, material = { specular = 0 } },
]
"#;
const WALL: [f32; 3] = [1.7, 0.0, -2.0];

#[test]
fn the_view_refines_to_its_quality_when_it_rests() {
    let mut viewer = Viewer::open(&[("scene.toml", GLOW)]);
    assert_eq!(viewer.color_at(WALL)[0], 0);
    viewer.click("Exact");
    assert!(viewer.color_at(WALL)[0] > 100 && viewer.shows("2 of 2 samples"));
    assert!(!viewer.app.has_unsaved_edits());
    viewer.click("High");
    assert!(viewer.color_at(WALL)[0] > 100 && viewer.shows("Refined"));
    viewer.click("Fast");
    assert!(viewer.color_at(WALL)[0] == 0 && !viewer.shows("Refined"));
}

#[test]
fn a_term_can_be_shown_alone() {
    let mut viewer = Viewer::open(&[("scene.toml", &GLOW.replace("samples = 2", "samples = 2, quality = 'exact'"))]);
    let right_click = |viewer: &mut Viewer| {
        viewer.drag(PointerButton::Secondary, viewer.find("Bounce").center(), Vec2::ZERO);
        viewer.app.document.scene.settings.terms
    };
    let terms = right_click(&mut viewer);
    assert!(terms.bounce && terms.shadows && !(terms.diffuse || terms.specular || terms.ambient || terms.reflections));
    // The ball's glow is direct light.
    assert!(viewer.color_at(WALL)[0] < 40);
    assert_eq!(right_click(&mut viewer), rimlight::Terms::default());
}

#[test]
fn endless_work_gives_way_to_a_change_and_can_be_cancelled() {
    let endless = GLOW.replace("samples = 2", "samples = 1000000").replace("48, 48", "400, 400");
    let mut viewer = Viewer::open(&[("scene.toml", &endless)]);
    viewer.click("Exact");
    viewer.until(|viewer| viewer.app.drawing.refined.is_some_and(|progress| progress.samples > 0));
    viewer.app.export(viewer.path("never.png"));
    viewer.until(|viewer| viewer.shows("Saving a picture"));
    viewer.click("Fast");
    viewer.click("Cancel");
    assert_eq!(viewer.color_at(WALL)[0], 0);
    assert!(!viewer.path("never.png").exists());
}

#[test]
fn a_saved_picture_is_that_of_render() {
    let mut viewer = Viewer::open(&[("scene.toml", GLOW)]);
    viewer.app.document.scene.settings.quality = Quality::Exact;
    viewer.app.export(viewer.path("shot.png"));
    viewer.settle();
    let frame = renderer().render(&viewer.app.document.as_seen()).unwrap();
    let expected = frame.encode(rimlight::Pass::Color, rimlight::Format::Png).unwrap();
    assert_eq!(std::fs::read(viewer.path("shot.png")).unwrap(), expected);
}
