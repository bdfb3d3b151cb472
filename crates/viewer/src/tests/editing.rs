//! Lights, materials and the environment.

use super::*;
use rimlight::{EnvironmentOrigin, LightKind, Shading, ToneMap};

#[test]
fn a_marker_follows_the_pointer_and_one_undo_takes_it_back() {
    let mut viewer = Viewer::new();
    let (camera, from, by) = (viewer.app.document.camera(), viewer.point_of([2.0; 3]), Vec2::new(-120.0, 40.0));
    assert!(viewer.color_at([2.0; 3])[1] > 200, "the marker is drawn");
    viewer.drag(PointerButton::Primary, from, by);
    assert!(viewer.point_of(viewer.lights()[0].position).distance(from + by) < 0.5);
    assert!(viewer.app.document.camera() == camera && viewer.shows("Intensity") && viewer.app.title().contains('*'));
    viewer.press(Modifiers::COMMAND, Key::Z);
    assert!(viewer.lights()[0].position == Vec3::splat(2.0) && !viewer.app.has_unsaved_edits());
    viewer.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert!(viewer.lights()[0].position.x < 1.0 && viewer.app.has_unsaved_edits());
}

#[test]
fn a_lamp_on_a_turned_parent_follows_the_pointer_too() {
    let parent = "[[object]]\nname = \"arm\"\nrotation = [0, 0, 90]\nscale = 0.5\n";
    let mut viewer = Viewer::open(&[("a.toml", &(SCENE.replace("intensity = 8", "parent = \"arm\"") + parent))]);
    let (from, by) = (viewer.point_of([-1.0, 1.0, 1.0]), Vec2::new(-30.0, 50.0));
    viewer.drag(PointerButton::Primary, from, by);
    let local = viewer.lights()[0].position * 0.5;
    assert!(viewer.point_of([-local.y, local.x, local.z]).distance(from + by) < 0.5);
}

#[test]
fn lights_are_added_muted_edited_and_removed() {
    let mut viewer = Viewer::new();
    viewer.click("lamp");
    viewer.press(Modifiers::NONE, Key::M);
    assert_eq!(viewer.color_at(Vec3::Z), [0, 0, 0, 255]);
    for kind in ["Sun", "Point", "Spot", "Ambient"] {
        let row = viewer.find("Add").y_range();
        let button = viewer.texts.iter().find(|(text, at)| text == kind && row.intersects(at.y_range()));
        viewer.click_at(button.unwrap().1.center());
        assert!(viewer.color_at([-0.3, 0.5, 0.81])[0] > 60, "a new {kind} light reaches the ball");
        viewer.press(Modifiers::NONE, Key::Delete);
    }
    assert_eq!(viewer.lights().len(), 1);
    viewer.click("lamp");
    viewer.choose("Type", "Spot");
    viewer.enter("Angle", "12");
    viewer.enter("Intensity", "-3");
    let light = viewer.lights()[0];
    assert_eq!((light.kind, light.angle, light.intensity), (LightKind::Spot, 12.0, 0.0));
}

#[test]
fn showing_a_value_outside_its_slider_leaves_it_alone() {
    let odd = SCENE
        .replace("intensity = 8", "intensity = 123456.78\ncolor = [3, 0.123456, 0]")
        .replace("roughness", "ior = 0, roughness");
    let mut viewer = Viewer::open(&[("odd.toml", &odd)]);
    let (light, ball) = (viewer.lights()[0], viewer.ball().clone());
    ["lamp", "Material", "ball", "Environment", "Picture"].into_iter().for_each(|text| viewer.click(text));
    assert!(viewer.lights()[0] == light && *viewer.ball() == ball && !viewer.app.has_unsaved_edits());
}

#[test]
fn a_click_on_an_object_edits_its_material() {
    let mut viewer = Viewer::new();
    viewer.click_at(viewer.view.center());
    viewer.enter("Metallic", "0.25");
    viewer.choose("Shading", "Phong");
    assert_eq!((viewer.ball().metallic, viewer.ball().shading), (0.25, Shading::Phong));
    assert!(viewer.shows("Shininess") && !viewer.shows("Metallic"));
    viewer.click_at(viewer.view.left_bottom() + Vec2::new(20.0, -20.0));
    assert_eq!(viewer.app.document.selection, None);
}

#[test]
fn a_colour_is_picked_or_typed() {
    let mut viewer = Viewer::new();
    viewer.click_at(viewer.view.center());
    let swatch = viewer.find("Base colour").left_center() + Vec2::X * 130.0;
    viewer.click_at(swatch);
    viewer.drag(PointerButton::Primary, swatch + Vec2::Y * 60.0, Vec2::splat(-200.0));
    assert_eq!(viewer.ball().color, Vec3::ONE, "white is at the top left");
    viewer.press(Modifiers::NONE, Key::Escape);
    viewer.click("#ffffff");
    viewer.press(Modifiers::COMMAND, Key::A);
    viewer.frame([Event::Text("#0080ff".into())]);
    assert!(viewer.ball().color.abs_diff_eq(rimlight::srgb(0, 128, 255), 1e-4));
}

#[test]
fn the_sky_relights_the_scene() {
    let mut viewer = Viewer::new();
    viewer.click("Environment");
    viewer.choose("Source", "Sky");
    let day = viewer.color_at([0.0, -0.6, 0.8])[0];
    viewer.enter("Sun elevation", "-10");
    assert!(viewer.color_at([0.0, -0.6, 0.8])[0] + 20 < day);
    let origin = viewer.app.document.scene.environment.as_ref().unwrap().origin();
    assert!(matches!(origin, EnvironmentOrigin::Sky(sky) if sky.sun_elevation == -10.0));
}

#[test]
fn exposure_and_the_tone_map_change_the_picture() {
    let mut viewer = Viewer::new();
    let before = viewer.color_at(Vec3::Z)[0];
    viewer.click("Picture");
    viewer.enter("Exposure", "-2");
    assert!(viewer.color_at(Vec3::Z)[0] + 30 < before);
    viewer.choose("Tone map", "AgX");
    assert_eq!(viewer.app.document.scene.settings.tone_map, ToneMap::Agx);
}
