//! Lights, materials and the environment.

use super::*;
use rimlight::{EnvironmentOrigin, Focus, LightKind, Shading, ToneMap, WhiteBalance};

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
        viewer.add(&format!("{kind} light"));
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
    ["lamp", "ball", "Material", "Glass and paper", "Environment", "Camera", "Picture"]
        .into_iter()
        .for_each(|text| viewer.click(text));
    assert!(viewer.lights()[0] == light && *viewer.ball() == ball && !viewer.app.has_unsaved_edits());
}

#[test]
fn a_click_on_an_object_edits_its_material() {
    let mut viewer = Viewer::new();
    viewer.click("Material");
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
    viewer.click("Material");
    let swatch = viewer.find("Base colour").left_center() + Vec2::X * 130.0;
    viewer.click_at(swatch);
    viewer.drag(PointerButton::Primary, swatch + Vec2::Y * 60.0, Vec2::splat(-200.0));
    assert_eq!(viewer.ball().color, Vec3::ONE, "white is at the top left");
    viewer.press(Modifiers::NONE, Key::Escape);
    viewer.click_beside("Base colour", 250.0);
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

#[test]
fn knobs_size_a_ball_a_rect_and_a_sun() {
    let mut viewer = Viewer::new();
    viewer.select("lamp");
    let (middle, way) = (viewer.point_of([2.0; 3]), Vec2::new(-0.8, 0.6));
    let half_a_metre = middle.distance(viewer.point_of([1.5, 2.0, 2.0]));
    viewer.drag(PointerButton::Primary, middle + way * 24.0, way * half_a_metre);
    assert!((viewer.lights()[0].radius - 0.5).abs() < 0.01, "{:?}", viewer.lights());

    viewer.choose("Type", "Rect");
    for (from, to) in [([1.5, 2.0, 2.0], [1.0, 2.0, 2.0]), ([2.0, 1.5, 2.0], [2.0, 0.5, 2.0])] {
        let [from, to] = [from, to].map(|point| viewer.point_of(point));
        viewer.drag(PointerButton::Primary, from, to - from);
    }
    let light = viewer.lights()[0];
    assert_eq!((light.size, light.position), ([2.0, 3.0], Vec3::splat(2.0)));

    // A sun that shines along the view is in its middle.
    viewer.choose("Type", "Sun");
    viewer.drag(PointerButton::Primary, viewer.view.center() + way * 60.0, way * 20.0);
    assert!((viewer.lights()[0].diameter - 10.0).abs() < 0.1, "{:?}", viewer.lights());
}

#[test]
fn a_light_under_the_floor_has_a_ring_and_can_be_gripped() {
    let floor = "[[object]]\nshape = 'plane'\nposition = [0, -1, 0]\nscale = 50\n";
    let mut viewer = Viewer::open(&[("a.toml", &(SCENE.replace("[2, 2, 2]", "[1, -2, 2]") + floor))]);
    let place = viewer.point_of([1.0, -2.0, 2.0]);
    assert!(viewer.color_at([1.0, -2.0, 2.0])[1] < 50, "the floor hides its marker");
    assert!(viewer.circles.iter().any(|center| center.distance(place) < 0.5));
    viewer.drag(PointerButton::Primary, place, Vec2::new(0.0, -200.0));
    assert!(viewer.lights()[0].position.y > 0.0);
}

#[test]
fn the_skys_sun_is_a_draft_while_it_is_dragged_and_one_step_after() {
    let sky = "[environment]\nsky = { sun_elevation = 5, sun_azimuth = 90 }\n";
    let mut viewer = Viewer::open(&[("a.toml", &format!("camera.position = [0, 0, 8]\n{sky}"))]);
    let baked = |viewer: &Viewer| {
        let environment = viewer.app.document.scene.environment.as_ref().unwrap();
        let EnvironmentOrigin::Sky(sky) = *environment.origin() else { panic!("it is no sky") };
        (sky.sun_azimuth, environment.baked().radiance().levels()[0].size)
    };
    viewer.click("Environment");
    let (full, from) = (baked(&viewer).1, viewer.point_of([0.0, 8.0 * 5_f32.to_radians().tan(), 0.0]));
    let to = from + Vec2::new(60.0, -30.0);
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    viewer.frame([Event::PointerMoved(from), button(from, true), Event::PointerMoved(to)]);
    let mut at_once = viewer.app.document.scene.clone();
    viewer.app.surroundings.anticipate(&mut at_once);
    viewer.until(|viewer| baked(viewer).0 != 90.0);
    assert!(baked(&viewer).1 < full);
    assert_eq!(at_once.environment.unwrap().rotation, baked(&viewer).0 - 90.0, "the old bake was turned meanwhile");

    viewer.frame([button(to, false)]);
    let pixel = to - viewer.view.min;
    assert_eq!(viewer.picture()[(pixel.x as usize, pixel.y as usize)].b(), 255, "the sun is under the pointer");
    assert_eq!(baked(&viewer).1, full);
    viewer.undo();
    assert!(baked(&viewer) == (90.0, full) && !viewer.app.has_unsaved_edits());
}

#[test]
fn the_finish_is_set_and_a_click_focuses() {
    let far = "[[object]]\nshape = 'cube'\nposition = [-5, 0, -12]\nmaterial.shading = 'unlit'\n";
    let mut viewer = Viewer::open(&[("scene.toml", &format!("{SCENE}{far}"))]);
    let beside_the_cube = [-3.9, 0.0, -13.0];
    assert_eq!(viewer.color_at(beside_the_cube)[1], 0);
    viewer.click("Camera");
    viewer.click("Click to focus");
    viewer.click_at(viewer.view.center());
    let Some(Focus::Point(point)) = viewer.app.document.scene.settings.focus else { panic!("it has no focus") };
    assert!(point.abs_diff_eq(Vec3::Z, 0.02) && viewer.app.document.selection.is_none());
    assert!(viewer.color_at(beside_the_cube)[1] > 0, "what is far is blurred");
    viewer.click("Picture");
    viewer.enter("Bloom", "0.2");
    viewer.choose("White balance", "By temperature");
    viewer.enter("Kelvin", "4000");
    let settings = viewer.app.document.scene.settings;
    assert_eq!((settings.bloom, settings.white_balance), (0.2, Some(WhiteBalance::Kelvin(4000.0))));
    viewer.save();
}

#[test]
fn a_name_is_pasted_and_is_one_step() {
    let mut viewer = Viewer::new();
    viewer.select("ball");
    viewer.click_beside("Name", 250.0);
    [Event::Paste(" of".into()), Event::Text(" wool".into())].into_iter().for_each(|event| viewer.frame([event]));
    viewer.press(Modifiers::NONE, Key::Enter);
    viewer.row("ball of wool");
    viewer.undo();
    viewer.row("ball");
}

#[test]
fn a_light_out_of_view_is_found_and_given_a_profile() {
    let profile = "IESNA:LM-63-2002\nTILT=NONE\n1 1000 1 3 1 1 2 0 0 0\n1 1 10\n0 90 180\n0\n100 50 0\n";
    let mut viewer = Viewer::open(&[("scene.toml", &SCENE.replace("[2, 2, 2]", "[0, 6, 9]")), ("down.ies", profile)]);
    viewer.select("lamp");
    viewer.press(Modifiers::NONE, Key::F);
    assert!(viewer.circles.iter().any(|center| center.distance(viewer.view.center()) < 1.0));
    viewer.press(Modifiers::NONE, Key::Num2);
    viewer.click("Choose…");
    viewer.choose_file("down.ies");
    assert!(viewer.save().contains("profile = \"down.ies\""));
}
