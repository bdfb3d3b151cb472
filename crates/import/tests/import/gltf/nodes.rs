use super::*;
use rimlight_scene::{LightKind, Projection};
use std::f32::consts::PI;

#[test]
fn matrices_and_parts_of_transforms_nest() {
    let mut file = File::triangle();
    file.json["scenes"][0]["nodes"] = json!([1]);
    file.json["nodes"] = json!([
        { "mesh": 0, "translation": [1, 0, 0], "rotation": [0, 0, 1, 1], "scale": [2, 1, 1] },
        { "children": [0], "matrix": [3, 0, 0, 0, 0, 3, 0, 0, 0, 0, 3, 0, 0, 0, 5, 1] },
    ]);
    assert_near(file.scene().placed_parts()[0].world.transform_point3(Vec3::X), [3.0, 6.0, 5.0]);
}

#[test]
fn scenes_are_the_default_or_the_chosen_or_all_nodes() {
    let mut file = File::triangle();
    file.json["nodes"] = json!([{ "mesh": 0, "name": "a" }, { "mesh": 0, "name": "b" }]);
    file.json["scenes"] = json!([{ "nodes": [0], "name": "First" }, { "nodes": [1] }]);
    let names = |scene: Scene| scene.nodes().map(|(_, node)| node.name.clone()).collect::<String>();
    assert_eq!(names(file.scene()), "a");
    file.json["scene"] = 1.into();
    assert_eq!(names(file.scene()), "b");
    let mut options = LoadOptions::default();
    options.scene = Some("First".into());
    assert_eq!(names(file.load_with(&options).unwrap().scene), "a");
    file.json["scenes"] = Value::Null;
    assert_eq!(names(file.scene()), "ab");
}

#[test]
fn meshes_without_nodes_are_shown_and_an_empty_scene_is_warned_of() {
    let mut file = File::triangle();
    file.json["scenes"] = json!([{}]);
    assert!(file.load().warnings[0].contains("nothing to draw"));
    file.json.as_object_mut().unwrap().remove("nodes");
    assert_eq!(file.scene().placed_parts().len(), 1);
}

#[test]
fn a_node_that_is_listed_twice_is_drawn_once_and_a_hidden_one_never() {
    let mut file = File::triangle();
    file.push("nodes", json!({ "children": [0, 0], "translation": [0, 0, 2] }));
    file.json["scenes"][0]["nodes"] = json!([0, 1, 1]);
    assert_eq!(file.scene().placed_parts().iter().map(|part| part.world.w_axis.z).collect::<Vec<_>>(), [2.0]);
    file.json["nodes"][1]["extensions"] = json!({ "KHR_node_visibility": { "visible": false } });
    assert!(file.scene().bounds().is_empty());
}

#[test]
fn cameras() {
    let mut file = File::triangle();
    file.json["nodes"][0]["camera"] = 0.into();
    file.json["cameras"] = json!([{ "name": "Front", "type": "perspective", "perspective": { "yfov": PI / 2.0 } }]);
    let camera = |scene: Scene| scene[scene.find("Front").unwrap()].camera;
    assert_eq!(camera(file.scene()), Some(Projection::Perspective { fov: 90.0 }));
    file.json["cameras"][0] = json!({ "name": "Front", "type": "orthographic", "orthographic": { "ymag": 1.5 } });
    assert_eq!(camera(file.scene()), Some(Projection::Orthographic { height: 3.0 }));
}

#[test]
fn cameras_keep_their_order_whatever_that_of_their_nodes() {
    let mut file = File::triangle();
    file.json["cameras"] =
        ["a", "b"].map(|name| json!({ "name": name, "type": "perspective", "perspective": { "yfov": 1 } })).into();
    file.json["nodes"] = json!([{ "mesh": 0, "children": [1, 2] }, { "camera": 1 }, { "camera": 0 }]);
    assert_eq!(file.scene().nodes().map(|(_, node)| &*node.name).collect::<String>(), "ab");
}

#[test]
fn lights_are_divided_by_pi() {
    let read = |light: Value| {
        let mut file = File::triangle();
        file.json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [light] } });
        file.json["nodes"][0]["extensions"] = json!({ "KHR_lights_punctual": { "light": 0 } });
        file.scene().nodes().find_map(|(_, node)| node.light).unwrap()
    };
    let sun = read(json!({ "type": "directional", "intensity": 2.0 * PI, "color": [1, 0, 0] }));
    assert_eq!((sun.kind, sun.intensity, sun.color, sun.direction), (LightKind::Sun, 2.0, Vec3::X, Vec3::NEG_Z));
    let point = read(json!({ "type": "point", "range": 7 }));
    assert_eq!((point.kind, point.intensity, point.range), (LightKind::Point, 1.0 / PI, Some(7.0)));
    let spot = read(json!({ "type": "spot", "spot": { "innerConeAngle": PI / 8.0 } }));
    assert_eq!((spot.kind, spot.angle, spot.inner_angle, spot.range), (LightKind::Spot, 45.0, Some(22.5), None));
}

#[test]
fn instances_apply_before_their_node() {
    let mut file = File::triangle();
    let positions = file.accessor("VEC3", F32, &[Vec3::ZERO, Vec3::Z]);
    let rotations = file.accessor("VEC4", I16, &[[0i16, 0, 0, 32_767], [0, 0, 32_767, 0]]);
    file.json["accessors"][rotations]["normalized"] = true.into();
    file.json["nodes"][0] = json!({ "mesh": 0, "scale": [2, 2, 2], "extensions": {
        "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": positions, "ROTATION": rotations } },
    } });
    let bounds = file.scene().bounds();
    assert_near(bounds.min, [-2.0, -2.0, 0.0]);
    assert_near(bounds.max, [2.0, 2.0, 2.0]);
}
