//! The camera, the terms and the animation.

use super::*;

#[test]
fn each_button_moves_the_camera_in_its_own_way() {
    let mut viewer = Viewer::new();
    let (home, start) = (viewer.app.document.camera(), viewer.view.center() + Vec2::new(-90.0, 90.0));
    let mut after = |button, by: [f32; 2]| {
        viewer.press(Modifiers::NONE, Key::Num2);
        assert_eq!(viewer.app.document.camera(), home);
        viewer.drag(button, start, by.into());
        (viewer.app.document.camera(), viewer.point_of(Vec3::ZERO) - viewer.view.center())
    };
    let (orbited, _) = after(PointerButton::Primary, [50.0, 0.0]);
    assert!(
        orbited.position.x < -2.0 && (orbited.position.length() - 8.0).abs() < 1e-3 && orbited.target == home.target
    );
    let (_, shift) = after(PointerButton::Middle, [30.0, 20.0]);
    assert!((shift - Vec2::new(30.0, 20.0)).length() < 0.1, "{shift:?}");
    let (zoomed, _) = after(PointerButton::Secondary, [0.0, -80.0]);
    assert!(zoomed.position.z < 6.0 && zoomed.position.x == 0.0);
    assert!(!viewer.app.has_unsaved_edits(), "looking is not editing");
}

#[test]
fn a_drag_and_a_shortcut_may_each_fall_within_one_frame() {
    let mut viewer = Viewer::new();
    let (from, to) = (viewer.view.center(), viewer.view.center() + Vec2::X * 100.0);
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    viewer.frame([Event::PointerMoved(from), button(from, true), Event::PointerMoved(to), button(to, false)]);
    let camera = viewer.app.document.camera();
    assert!((camera.position.x + 8.0 * 0.8_f32.sin()).abs() < 1e-3, "{camera:?}");
    viewer.frame([Event::Key {
        key: Key::S,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::COMMAND,
    }]);
    assert_eq!(viewer.app.document.camera(), camera, "the S of Ctrl+S is no step");
}

#[test]
fn keys_walk_turn_and_frame() {
    let mut viewer = Viewer::new();
    let mut after = |key| {
        let before = viewer.app.document.camera();
        viewer.press(Modifiers::NONE, key);
        let camera = viewer.app.document.camera();
        (camera.position - before.position, camera.target - before.target, camera)
    };
    for (key, way) in [(Key::W, Vec3::NEG_Z), (Key::S, Vec3::Z), (Key::A, Vec3::NEG_X), (Key::D, Vec3::X)] {
        assert!(after(key).0.normalize().abs_diff_eq(way, 1e-4), "{key:?}");
    }
    for (key, side) in [(Key::Q, -1.0), (Key::E, 1.0), (Key::ArrowRight, 1.0), (Key::ArrowLeft, -1.0), (Key::E, 1.0)] {
        let (moved, looked, _) = after(key);
        assert!(moved == Vec3::ZERO && looked.x * side > 0.0, "{key:?}");
    }
    let framed = after(Key::Enter).2;
    assert!(framed.position.length() < 4.0 && framed.position.x < -0.01);
    assert!(after(Key::Num1).2.position.truncate().length() < 1e-3);
    viewer.press(Modifiers::NONE, Key::H);
    assert!(viewer.shows("Frame the scene"));
}

#[test]
fn a_term_or_an_input_changes_the_picture() {
    let mut viewer = Viewer::new();
    assert!(viewer.color_at(Vec3::Z)[0] > 100);
    viewer.click("Diffuse");
    assert!(viewer.color_at(Vec3::Z)[0] < 20);
    viewer.click("Lit");
    viewer.click("Normals");
    let [red, green, blue, _] = viewer.color_at(Vec3::Z);
    assert!(red.abs_diff(128) < 6 && green.abs_diff(128) < 6 && blue > 250);
}

#[test]
fn nothing_is_drawn_while_nothing_changes() {
    let mut viewer = Viewer::new();
    viewer.frame([Event::PointerMoved(viewer.view.center())]);
    assert!(!viewer.app.drawing.is_behind());
    viewer.until(|viewer| !viewer.context.has_requested_repaint());
}

/// A triangle that goes from x = 0 to x = 2 in two seconds.
const SLIDE: &str = r#"{
  "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"name": "slider", "mesh": 0}],
  "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
  "animations": [{"channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}], "samplers": [{"input": 1, "output": 2}]}],
  "accessors": [
    {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [2, 2, 0]},
    {"bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": 2, "type": "SCALAR", "min": [0], "max": [2]},
    {"bufferView": 0, "componentType": 5126, "count": 2, "type": "VEC3"}
  ],
  "bufferViews": [{"buffer": 0, "byteLength": 36}],
  "buffers": [{"byteLength": 36, "uri": "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAAAAQAAAAAAAAAAAAAAAAAAAAEAAAAAA"}]
}"#;

#[test]
fn an_animation_plays_and_is_scrubbed() {
    let mut viewer = Viewer::open(&[("slide.gltf", SLIDE)]);
    let x = |viewer: &Viewer| viewer.app.document.scene[viewer.app.document.scene.find("slider").unwrap()].position.x;
    viewer.click("Play");
    viewer.until(|viewer| x(viewer) > 1.5);
    viewer.until(|viewer| x(viewer) < 0.5);
    viewer.click_beside("Pause", 170.0);
    assert!(viewer.shows("Play") && (0.7..1.3).contains(&x(&viewer)), "{}", x(&viewer));
    assert!((x(&viewer) - viewer.app.document.playback().time).abs() < 1e-4);
    viewer.save_as("posed");
    viewer.assert_renders_as_seen("posed.toml");
}

#[test]
fn an_edit_of_an_animated_node_outlives_an_undo() {
    let mut viewer = Viewer::open(&[("slide.gltf", SLIDE)]);
    viewer.app.document.selection = Some(viewer.id("slider"));
    viewer.settle();
    viewer.enter_part("Position", 1, "0.5");
    viewer.enter_part("Position", 2, "1");
    viewer.undo();
    assert_eq!(viewer.node("slider").position, Vec3::Y * 0.5);
}

#[test]
fn each_term_changes_the_built_in_scene_and_is_explained() {
    let mut viewer = Viewer::open(&[]);
    viewer.press(Modifiers::NONE, Key::P);
    for term in ["Ambient", "Diffuse", "Specular", "Environment", "Shadows", "Occlusion", "Bounce", "Reflections"] {
        let before = viewer.picture();
        viewer.click(term);
        let after = viewer.picture();
        // The first click on Bounce turns High on.
        let (before, after) = if viewer.shows("Bounce (on)") {
            viewer.click(term);
            (after, viewer.picture())
        } else {
            (before, after)
        };
        assert!(viewer.shows(&format!("{term} (off): ")), "{term}");
        assert!(changed_share(&before, &after) > 0.01, "{term}: {}", changed_share(&before, &after));
        viewer.click(term);
    }
}

#[test]
fn the_grid_the_axes_and_the_wireframe_are_in_the_window_only() {
    let mut viewer = Viewer::open(&[("scene.toml", &SCENE.replace("[0, 0, 8]", "[0, 4, 8]"))]);
    let in_the_ball = viewer.color_at([0.0, 0.0, -1.0]);
    viewer.press(Modifiers::NONE, Key::V);
    assert!(
        viewer.color_at([2.0, 0.0, 0.5])[1] > 40
            && viewer.color_at([2.5, 0.0, 0.5])[1] == 0
            && viewer.shows("Grid: 1 m")
    );
    assert_eq!(viewer.color_at([0.0, 0.0, -1.0]), in_the_ball, "objects hide it");
    viewer.press(Modifiers::NONE, Key::X);
    let [red, green, ..] = viewer.color_at([2.5, 0.0, 0.0]);
    assert!(red > green + 20, "{red} {green}");
    let before = viewer.picture();
    viewer.press(Modifiers::NONE, Key::Z);
    assert!(changed_share(&before, &viewer.picture()) > 0.005);
    assert!(!viewer.app.has_unsaved_edits() && !viewer.save().contains("wire"));
}
