//! Presets, maps and shaders.

use super::*;
use rimlight::Slot;

fn with_material_tab() -> Viewer {
    let wall =
        "[[object]]\nshape = 'cube'\nposition = [1, 0, -3]\nmaterial = { shading = 'unlit', color = [0, 1, 0] }\n";
    let mut viewer = Viewer::open(&[("scene.toml", &format!("{SCENE}{wall}"))]);
    viewer.select("ball");
    viewer.click("Material");
    viewer
}

#[test]
fn every_preset_is_saved_and_glass_is_solid() {
    let mut viewer = with_material_tab();
    for (name, _) in crate::presets::PRESETS {
        let before = viewer.ball().clone();
        viewer.choose("Preset", name);
        assert_ne!(*viewer.ball(), before, "{name}");
        viewer.save();
    }
    viewer.choose("Preset", "Glass");
    viewer.click("High");
    let green = |viewer: &mut Viewer| [-0.3, 0.3].map(|x| viewer.color_at([x, 0.0, 1.0])[1] > 150);
    let solid = green(&mut viewer);
    viewer.click("Glass and paper");
    viewer.click_beside("Solid", 108.0);
    assert_eq!(viewer.ball().thickness, 0.0);
    assert!(green(&mut viewer) == [false, true] && solid != [false, true], "a solid ball bends the view: {solid:?}");
}

#[test]
fn a_map_is_added_tiled_and_removed_and_saved_by_its_name() {
    let mut viewer = with_material_tab();
    viewer.app.export(viewer.path("picture.png"));
    viewer.settle();
    let plain = viewer.picture();
    viewer.choose("Add a map", "Emissive map");
    viewer.choose_file("missing.png");
    assert!(viewer.shows("missing.png: no such file") && !viewer.app.has_unsaved_edits());
    viewer.click("Dismiss");
    viewer.choose("Add a map", "Emissive map");
    viewer.choose_file("picture.png");
    assert!(changed_share(&plain, &viewer.picture()) > 0.001);
    viewer.click("Emissive map");
    viewer.enter_part("Tiles", 0, "3");
    viewer.choose("Levels", "Linear");
    let text = viewer.save();
    assert!(
        text.contains(r#"emissive_map = { file = "picture.png", color_space = "linear", scale = [3, 1] }"#),
        "{text}"
    );
    viewer.select("ball");
    viewer.press(Modifiers::COMMAND, Key::D);
    assert!(viewer.save().matches("picture.png").count() == 2 && !viewer.path("scene_files").exists());
    viewer.click("Material");
    viewer.frame([Event::PointerMoved(viewer.find("Tiles").center())]);
    let (unit, phase) = (egui::MouseWheelUnit::Page, egui::TouchPhase::Move);
    viewer.frame([Event::MouseWheel {
        unit,
        phase,
        source: egui::MouseWheelSource::Wheel,
        delta: -Vec2::Y,
        modifiers: Modifiers::NONE,
    }]);
    (0..20).for_each(|_| viewer.frame([]));
    viewer.click("Remove the map");
    let has_map = |name| viewer.node(name).parts[0].material.map(Slot::Emissive).is_some();
    assert!(has_map("ball") && !has_map("ball 2"), "a copy has a material of its own");
}

#[test]
fn a_shader_is_chosen_and_given_a_parameter() {
    let mut viewer = with_material_tab();
    std::fs::write(viewer.path("toon.wgsl"), "// toon").unwrap();
    viewer.choose("Shading", "Custom");
    viewer.choose_file("toon.wgsl");
    viewer.click_beside("New parameter", 130.0);
    viewer.frame([Event::Text("tint".into())]);
    viewer.click("3");
    viewer.press(Modifiers::COMMAND, Key::S);
    let saved = rimlight::load(viewer.path("scene.toml")).unwrap().scene;
    let shader = saved[saved.find("ball").unwrap()].parts[0].material.shader.clone().unwrap();
    assert!(shader.name.ends_with("toon.wgsl") && shader.params == [("tint".into(), vec![0.0; 3])], "{shader:?}");
}
