use super::*;
use crate::properties::Random;

#[test]
fn faults_name_their_place_and_cause() {
    for (pointer, value, message) in [
        ("/asset/version", json!("1.0"), "it is glTF 1.0"),
        ("/nodes/0/mesh", json!(4), "nodes[0].mesh: there is no number 4 among the file's 1"),
        ("/nodes/0", json!({ "scale": [1, 2] }), "nodes[0].scale: it must be 3 numbers, not a list of 2"),
        ("/nodes/0", json!({ "scale": [1, 1e60, 1] }), "nodes[0].scale[1]: it must be a finite number"),
        ("/nodes/0", json!({ "children": [0] }), "nodes[0]: a cycle of parents"),
        ("/nodes", json!([{}, { "children": [0] }, { "children": [0] }]), "a child of node 1 already"),
        ("/accessors/0/count", json!(4), "accessors[0]: 4 elements do not fit"),
        ("/accessors/0/count", json!(null), "accessors[0]: count is missing"),
        ("/accessors/0/count", json!(-3), "accessors[0].count: it must be a whole number"),
        ("/accessors/0/count", json!(9_000_000_000u64), "triangles are over the limit"),
        ("/accessors/0/type", json!("VEC2"), "its elements have 2 numbers, not 3"),
        ("/accessors/0", json!({ "type": "VEC3", "componentType": F32, "count": 90_000_000 }), "no buffer view"),
        ("/bufferViews/0/byteOffset", json!(8), "bufferViews[0]: it ends at byte 44"),
    ] {
        let mut file = File::triangle();
        *file.json.pointer_mut(pointer).unwrap() = value;
        file.assert_refused(message);
    }
}

#[test]
fn wild_geometry_is_refused() {
    File::with_positions(&[Vec3::X, Vec3::NAN, Vec3::Y]).assert_refused("meshes[0].primitives[0]: bad mesh");
    let mut file = File::triangle();
    file.attribute("NORMAL", "VEC3", F32, &[Vec3::Z; 2]);
    file.assert_refused("attributes.NORMAL: it has 2 elements where 3 are needed");
    file.primitive()["indices"] = file.accessor("SCALAR", U8, &[0u8, 1, 3]).into();
    file.assert_refused("index 3 is past the last of 3 vertices");
}

#[test]
fn limits_are_checked_before_anything_is_made() {
    let mut deep = File::triangle();
    deep.json["nodes"] = (1..=1024).map(|child| json!({ "children": [child] })).chain([json!({})]).collect();
    deep.assert_refused("1025 levels of nested nodes are over the limit");

    let mut crowded = File::triangle();
    let many = crowded.push("accessors", json!({ "type": "VEC3", "componentType": F32, "count": 20_000_000 }));
    crowded.json["nodes"][0]["extensions"] = json!({ "EXT_mesh_gpu_instancing": { "attributes": { "SCALE": many } } });
    crowded.assert_refused("instances of meshes are over the limit");

    let mut heavy = materials::with_every_extension();
    heavy.json["images"][0] = json!({ "uri": data_uri(&crate::pictures::ktx2(37, [20_000, 4], 0, &[], 0)) });
    heavy.assert_refused("images[0]: 20000 pixels along an image's side are over the limit");
}

#[test]
fn bad_json_is_shown_at_its_line() {
    let error = load_bytes("a.gltf", b"{\n \"asset\": NaN }", &LoadOptions::default()).unwrap_err();
    assert_eq!((error.line(), error.column()), (Some(2), Some(11)));
    assert!(load_bytes("a.gltf", b"[1]", &LoadOptions::default()).unwrap_err().cause().contains("not glTF"));
}

#[test]
fn every_cut_of_a_file_is_called_cut_off() {
    let file = File::triangle();
    for whole in [file.glb(), file.text(Some(&data_uri(&file.buffer))).into_bytes()] {
        for length in (4..whole.len()).step_by(3) {
            let error = load_bytes("a.glb", &whole[..length], &LoadOptions::default()).unwrap_err();
            assert!(error.cause().contains("cut off"), "{length}: {error}");
        }
    }
}

fn mutate(value: &mut Value, random: &mut Random) {
    let mut inner: Vec<&mut Value> = match value {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(members) => members.values_mut().collect(),
        _ => Vec::new(),
    };
    if !inner.is_empty() && random.below(12) > 0 {
        return mutate(inner.swap_remove(random.below(inner.len())), random);
    }
    let odd =
        json!([0, 1, 2, 3, 4, 7, -1, 0.5, 1e30, 4_294_967_296u64, I8, U16, F32, "VEC4", "SCALAR", null, [], {}, true]);
    *value = odd[random.below(odd.as_array().unwrap().len())].clone();
}

#[test]
fn a_mutated_file_gives_an_error_or_a_scene_that_can_be_posed() {
    let files = [
        motion::rigged(),
        materials::with_every_extension(),
        compression::draco_triangle(),
        compression::meshopt_triangle(),
    ];
    let (mut random, mut loaded, mut refused) = (Random(7), 0, 0);
    for mut file in files.into_iter().cycle().take(4000) {
        for _ in 0..=random.below(2) {
            match (random.below(3), random.below(file.buffer.len())) {
                (0, at) => file.buffer[at] = random.below(256) as u8,
                _ => {
                    let lists = file.json.as_object_mut().unwrap();
                    let at = random.below(lists.len());
                    mutate(lists.values_mut().nth(at).unwrap(), &mut random);
                }
            }
        }
        match file.load_with(&LoadOptions::default()) {
            Ok(Loaded { mut scene, .. }) => {
                scene.animate(random.below(2), 1.0);
                assert!(
                    scene.placed_parts().iter().all(|part| corners(part.mesh.data()).iter().all(|p| p.is_finite()))
                );
                loaded += 1;
            }
            Err(error) => refused += usize::from(!error.cause().is_empty()),
        }
    }
    assert!(loaded > 500 && refused > 500 && loaded + refused == 4000, "{loaded} loaded, {refused} refused");
}
