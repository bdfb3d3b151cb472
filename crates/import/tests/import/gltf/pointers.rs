//! KHR_animation_pointer, and the limits of a camera, which it can move too.

use super::*;
use glam::Vec2;
use rimlight_scene::{Projection, Slot, Viewpoint};

/// A triangle with a textured material on a node that also has a spot light and a camera.
fn stage() -> File {
    let mut file = File::triangle();
    let texture = file.texture(&crate::pictures::ktx2(37, [1, 1], 0, &[255; 4], 4));
    let map = json!({ "index": texture, "extensions": { "KHR_texture_transform": { "scale": [2, 3] } } });
    file.set_material(json!({ "emissiveFactor": [1, 0.5, 0], "pbrMetallicRoughness": { "baseColorTexture": map } }));
    file.attribute("TEXCOORD_0", "VEC2", F32, &[Vec2::ZERO; 3]);
    file.json["extensionsRequired"] = json!(["KHR_animation_pointer"]);
    file.json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [{ "type": "spot" }] } });
    let lens = json!({ "yfov": std::f32::consts::FRAC_PI_2, "aspectRatio": 2, "znear": 2, "zfar": 9 });
    file.json["cameras"] = json!([{ "type": "perspective", "perspective": lens }]);
    file.json["nodes"][0] = json!({ "mesh": 0, "camera": 0, "extensions": { "KHR_lights_punctual": { "light": 0 } } });
    file
}

/// One clip, in which each pointer goes from zeros to its value in two seconds.
fn pointing(pointers: &[(&str, &[f32])]) -> File {
    let (mut file, mut samplers, mut channels) = (stage(), Vec::new(), Vec::new());
    for (pointer, end) in pointers {
        let input = file.accessor("SCALAR", F32, &[0f32, 2.0]);
        let kind = ["SCALAR", "VEC2", "VEC3", "VEC4"][end.len() - 1];
        let output = file.accessor(kind, F32, &[&vec![0.0; end.len()][..], end].concat());
        file.json["accessors"][output]["count"] = 2.into();
        let target = json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": pointer } } });
        channels.push(json!({ "sampler": samplers.len(), "target": target }));
        samplers.push(json!({ "input": input, "output": output }));
    }
    file.push("animations", json!({ "samplers": samplers, "channels": channels }));
    file
}

/// The node halfway through that clip, in a scene that the model was added to.
fn halfway(pointers: &[(&str, &[f32])]) -> rimlight_scene::Node {
    let mut scene = Scene::new();
    scene.add_scene(pointing(pointers).scene());
    assert_eq!(scene.clips[0].duration(), 2.0);
    scene.animate(0, 1.0);
    scene.nodes().find(|(_, node)| node.light.is_some()).unwrap().1.clone()
}

#[test]
fn pointers_move_nodes_materials_lights_and_cameras() {
    let node = halfway(&[
        ("/nodes/0/translation", &[2.0, 4.0, 6.0]),
        ("/materials/0/pbrMetallicRoughness/baseColorFactor", &[1.0, 0.5, 0.0, 0.5]),
        ("/materials/0/extensions/KHR_materials_clearcoat/clearcoatFactor", &[8.0]),
        ("/extensions/KHR_lights_punctual/lights/0/intensity", &[std::f32::consts::TAU]),
        ("/extensions/KHR_lights_punctual/lights/0/spot/outerConeAngle", &[std::f32::consts::PI]),
        ("/cameras/0/perspective/znear", &[6.0]),
        ("/nodes/0/extensions/KHR_node_visibility/visible", &[0.0]),
    ]);
    let (material, light) = (&node.parts[0].material, node.light.unwrap());
    assert_near(node.position, [1.0, 2.0, 3.0]);
    assert_near(material.color, [0.5, 0.25, 0.0]);
    assert_eq!([material.opacity, material.clearcoat, light.intensity, light.angle], [0.25, 1.0, 1.0, 90.0]);
    assert_eq!((node.camera_limits.near, node.camera_limits.far, node.visible), (Some(3.0), Some(9.0), false));
}

#[test]
fn what_is_made_of_several_values_keeps_those_that_hold_still() {
    let strength = ("/materials/0/extensions/KHR_materials_emissive_strength/emissiveStrength", &[8.0][..]);
    assert_near(halfway(&[strength]).parts[0].material.emissive, [4.0, 2.0, 0.0]);
    let both = halfway(&[strength, ("/materials/0/emissiveFactor", &[0.0, 0.0, 1.0])]);
    assert_near(both.parts[0].material.emissive, [0.0, 0.0, 2.0]);

    let offset = "/materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset";
    let transform = halfway(&[(offset, &[1.0, 2.0])]).parts[0].material.map(Slot::Color).unwrap().transform;
    assert_eq!(transform.transform_point2(Vec2::ONE), Vec2::new(2.5, 4.0));
}

#[test]
fn an_unknown_pointer_is_named_and_one_to_nothing_moves_nothing() {
    let loaded = pointing(&[("/materials/0/doubleSided", &[1.0]), ("/materials/7/alphaCutoff", &[1.0])]).load();
    crate::folder::assert_warned(&loaded, &["/materials/0/doubleSided"]);
    assert!(loaded.scene.clips[0].drivers.is_empty());
}

#[test]
fn a_camera_keeps_its_near_its_far_and_the_whole_of_its_view() {
    let seen = |file: &File, size| {
        let mut scene = file.scene();
        (scene.camera, scene.settings.size) = (Viewpoint::Node(scene.roots().next().unwrap()), size);
        scene.resolved_camera().unwrap()
    };
    let mut file = stage();
    let focal = |size| seen(&file, size).intrinsics(size).unwrap().fx;
    // The view reaches 2 to each side and 1 up at a depth of 1.
    assert!((focal([400, 100]) - 50.0).abs() < 1e-3 && (focal([100, 100]) - 25.0).abs() < 1e-3);
    assert_eq!((seen(&file, [1, 1]).near, seen(&file, [1, 1]).far), (Some(2.0), Some(9.0)));

    let lens = json!({ "xmag": 3, "ymag": 1, "znear": 0, "zfar": -1 });
    file.json["cameras"] = json!([{ "type": "orthographic", "orthographic": lens }]);
    let camera = seen(&file, [100, 100]);
    assert_eq!((camera.projection, camera.near, camera.far), (Projection::Orthographic { height: 6.0 }, None, None));
}
