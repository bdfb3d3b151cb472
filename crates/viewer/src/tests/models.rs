//! Models in a scene: their nodes, cameras, variants and up axis.

use super::*;
use crate::document::Document;
use crate::imports::Use;
use crate::{arrange, placement::Placement};
use rimlight::{Choice, UpAxis};

/// Triangles in a tree with repeated and missing names, red or in the variant "blue", and two cameras.
const KITE: &str = r#"{
  "asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 4, 5, 6]}],
  "nodes": [
    {"name": "body", "mesh": 0, "children": [1, 2], "scale": [0.5, 0.5, 0.5]},
    {"name": "wing", "mesh": 0, "translation": [-3, 0, 0.2], "children": [3]},
    {"name": "wing", "mesh": 0, "translation": [0, -3, 0.4]},
    {"mesh": 0, "translation": [0, -3, 0.6]},
    {"name": "near", "camera": 0, "translation": [0, 0, 4]},
    {"name": "far", "camera": 0, "translation": [0, 0, 12]},
    {"name": "bulb", "translation": [0, 1, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}}
  ],
  "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}],
  "extensions": {"KHR_materials_variants": {"variants": [{"name": "blue"}]}, "KHR_lights_punctual": {"lights": [{"type": "point"}]}},
  "materials": [
    {"name": "red", "doubleSided": true, "emissiveFactor": [0.5, 0, 0]},
    {"name": "blue", "doubleSided": true, "emissiveFactor": [0, 0, 0.5]}
  ],
  "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0,
    "extensions": {"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}}}]}],
  "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [2, 2, 0]}],
  "bufferViews": [{"buffer": 0, "byteLength": 36}],
  "buffers": [{"byteLength": 36, "uri": "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAAAAQAAAAAAAAAAAAAAAAAAAAEAAAAAA"}]
}"#;

const WITH_KITE: &str = r##"camera.position = [0, 0, 8]
render = { size = [64, 64], aa = 1, ambient_occlusion = false, terms.shadows = false }
environment.color = [0.1, 0.1, 0.1]

[[light]]
type = "point"
position = [1, 1, 3]
parent = "wing"

[[object]]
name = "kite"  # it flies
model = "kite.gltf"
materials.red.roughness = 0.25
nodes."#3".position = [0, 2.5, 0.6]

[[object]]
shape = "sphere"
position = [2, 2, 0]
scale = 0.5
"##;

fn with_kite() -> Viewer {
    Viewer::open(&[("scene.toml", WITH_KITE), ("kite.gltf", KITE)])
}

#[test]
fn a_dropped_model_is_added_and_undone() {
    let mut viewer = Viewer::new();
    viewer.drop_file("broken.glb", b"glTF");
    viewer.click("Add");
    viewer.settle();
    assert!(viewer.shows("broken.glb") && !viewer.app.has_unsaved_edits());
    viewer.click("Dismiss");
    let before = viewer.picture();
    viewer.drop_file("huge.obj", super::files::TRIANGLE.replace(" 1 0", " 1000 0").as_bytes());
    viewer.click("Add");
    viewer.settle();
    assert!(viewer.shows("scaled by 0.001"));
    viewer.undo();
    // Its nodes take the places of those that were undone.
    viewer.add("Model…");
    std::fs::write(viewer.path("kite.gltf"), KITE).unwrap();
    viewer.choose_file("kite.gltf");
    assert!(changed_share(&before, &viewer.picture()) > 0.005);
    let text = viewer.save();
    assert!(text.contains("model = \"kite.gltf\"") && !text.contains("huge"), "{text}");
}

#[test]
fn a_click_selects_a_model_and_the_next_its_node() {
    let mut viewer = with_kite();
    for name in ["kite", "body"] {
        viewer.click_at(viewer.point_of([0.2, 0.2, 0.0]));
        assert_eq!(viewer.app.document.selection, Some(viewer.id(name)));
    }
    viewer.enter_part("Position", 0, "0.5");
    assert!(viewer.save().contains("nodes.body = { position = [0.5, 0, 0] }"));
}

#[test]
fn a_variant_and_the_up_axis_keep_the_edits_and_undo() {
    let mut viewer = with_kite();
    let moved_wing = [-1.3, 1.4, 0.4];
    viewer.select("kite");
    viewer.choose("Variant", "blue");
    let [red, _, blue, _] = viewer.color_at(moved_wing);
    assert!(blue > red + 30 && viewer.node("body").parts[0].material.roughness == 0.25);
    let text = viewer.save();
    assert!(text.contains("variant = \"blue\"") && text.contains("# it flies"), "{text}");
    viewer.choose("Up axis", "X");
    assert!(viewer.color_at([-1.4, -1.3, 0.4])[2] > 150);
    assert!(viewer.save().contains("up = \"x\""));
    (0..2).for_each(|_| viewer.undo());
    assert_eq!(viewer.save(), WITH_KITE);
}

#[test]
fn a_bare_model_is_one_object_with_its_cameras() {
    let mut viewer = Viewer::open(&[("kite.gltf", KITE)]);
    viewer.app.document.scene.settings.size = [64, 64];
    viewer.click("Camera");
    viewer.choose("Look through", "far");
    assert!(viewer.app.document.camera().position.z == 12.0 && !viewer.app.has_unsaved_edits());
    viewer.select("kite");
    viewer.choose("Variant", "blue");
    viewer.settle();
    viewer.enter_part("Position", 2, "1");
    assert_eq!(viewer.app.document.camera().position.z, 13.0);
    viewer.save_as("scene");
    assert!(viewer.save().contains("node = \"far\""));
}

#[test]
fn any_run_of_edits_is_saved_as_it_is_seen() {
    for seed in 0..40_u64 {
        let (mut viewer, mut state) = (with_kite(), seed);
        let mut below = |count: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) as usize % count
        };
        for _ in 0..14 {
            edit_at_random(&mut viewer, &mut below);
            viewer.app.document.end_step();
        }
        arrange::add_shape(&mut viewer.app.document, "cube", Some(rimlight::Mesh::cube()));
        viewer.app.save();
        viewer.assert_renders_as_seen("scene.toml");
    }
}

fn edit_at_random(viewer: &mut Viewer, below: &mut impl FnMut(usize) -> usize) {
    let document = &mut viewer.app.document;
    let ids: Vec<NodeId> = document.scene.nodes().map(|(id, _)| id).collect();
    if ids.is_empty() {
        return document.undo();
    }
    let [id, other] = [(); 2].map(|()| ids[below(ids.len())]);
    let object = document.owner(id).unwrap_or(id);
    match below(12) {
        case @ (0 | 1) => {
            arrange::duplicate(document, [id, object][case]);
            // Of two surfaces in one place, either may show.
            nudge(document, document.selection.unwrap(), 1.0 + below(1000) as f32 * 1e-3);
        }
        2 => arrange::remove(document, id).unwrap(),
        3 => arrange::toggle(document, id),
        4..=6 => _ = arrange::set_parent(document, id, Some(other).filter(|_| below(5) > 0)),
        7 => document.undo(),
        8 => document.repaint(&[(id, 0)], Material::pbr([0.1, 0.9, 0.1], 0.0, 1.0)),
        9 => {
            let Some(model) = document.editor().model(object) else { return };
            let mut options = model.options.clone();
            options.up = [UpAxis::X, UpAxis::Y][below(2)];
            options.variant = [None, Some(Choice::Index(0))][below(2)].clone();
            viewer.app.imports.ask_for(model.path.clone(), Use::Reload(object, options));
            viewer.until(|viewer| !viewer.app.awaits_edit());
        }
        _ => nudge(document, id, 1.0),
    }
}

fn nudge(document: &mut Document, id: NodeId, length: f32) {
    let mut placement = Placement::of(&document.scene[id]);
    placement.position += Vec3::new(0.31, -0.23, 0.17) * length;
    placement.give_to(&mut document.scene[id]);
    document.edited();
}

#[test]
fn a_copy_of_a_skinned_model_has_all_its_joints_and_none_can_be_deleted() {
    let arm = include_str!("../../../import/tests/import/samples/arm.usda");
    let mut viewer = Viewer::open(&[("arm.usda", arm)]);
    let (model, document) = (viewer.id("arm"), &mut viewer.app.document);
    let joint = document.scene.nodes().find_map(|(_, node)| Some(node.skin.as_ref()?.joints.last()?.0)).unwrap();
    assert!(arrange::remove(document, joint).unwrap_err().contains("its joints bend"));
    arrange::set_parent(document, joint, None).unwrap();
    nudge(document, joint, 1.0);
    arrange::duplicate(document, model);
    nudge(document, document.selection.unwrap(), 2.0);
    document.scene.settings.size = [64, 64];
    viewer.save_as("scene");
    viewer.assert_renders_as_seen("scene.toml");
}

#[test]
fn each_set_of_a_usd_files_variants_is_chosen_by_itself() {
    let usd = r#"#usda 1.0
def Sphere "Ball" (prepend variantSets = ["size", "paint"]) {
  variantSet "size" = { "large" { double radius = 3 } }
  variantSet "paint" = { "green" { color3f[] primvars:displayColor = [(0, 1, 0)] } }
}"#;
    let mut viewer = Viewer::open(&[("scene.toml", &format!("{SCENE}[[object]]\nmodel = 'a.usda'")), ("a.usda", usd)]);
    viewer.select("a.usda");
    for (set, variant) in [("size", "large"), ("paint", "green")] {
        viewer.choose(set, variant);
        viewer.settle();
    }
    assert!(viewer.save().contains("variant = \"size=large,paint=green\""));
}
