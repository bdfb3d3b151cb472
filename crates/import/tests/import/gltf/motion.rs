use super::*;
use glam::Mat4;

fn animate<T: bytemuck::Pod>(file: &mut File, node: usize, path: &str, interpolation: &str, kind: &str, values: &[T]) {
    let (input, output) = (file.accessor("SCALAR", F32, &[0f32, 2.0]), file.accessor(kind, F32, values));
    let sampler = json!({ "input": input, "output": output, "interpolation": interpolation });
    let channel = json!({ "sampler": 0, "target": { "node": node, "path": path } });
    file.push("animations", json!({ "name": path, "samplers": [sampler], "channels": [channel] }));
}

fn first_corner(file: &File, clip: usize, seconds: f32) -> Vec3 {
    let mut scene = file.scene();
    scene.animate(clip, seconds);
    let part = &scene.placed_parts()[0];
    part.world.transform_point3(corners(part.mesh.data())[0])
}

/// A morphed triangle that follows two joints, in two sets of influences. The joints are outside the scene.
pub fn rigged() -> File {
    let mut file = File::triangle();
    for set in 0..2 {
        file.attribute(&format!("JOINTS_{set}"), "VEC4", U8, &[[set as u8, 0, 0, 0]; 3]);
        file.attribute(&format!("WEIGHTS_{set}"), "VEC4", U8, &[[[51u8, 204][set], 0, 0, 0]; 3])["normalized"] =
            true.into();
    }
    file.primitive()["targets"] = json!([{}, { "POSITION": file.accessor("VEC3", F32, &[Vec3::Z; 3]) }]);
    file.json["meshes"][0]["weights"] = json!([0, 0.5]);
    let binds = file.accessor("MAT4", F32, &[Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_Y)]);
    file.json["skins"] = json!([{ "joints": [1, 2], "inverseBindMatrices": binds }]);
    file.json["nodes"] =
        json!([{ "mesh": 0, "skin": 0, "translation": [9, 9, 9] }, { "children": [2] }, { "translation": [0, 1, 0] }]);
    animate(&mut file, 2, "translation", "LINEAR", "VEC3", &[Vec3::Y, Vec3::new(10.0, 1.0, 0.0)]);
    animate(&mut file, 0, "weights", "LINEAR", "SCALAR", &[0f32, 0.0, 0.0, 4.0]);
    file
}

#[test]
fn all_three_interpolations() {
    let mut file = File::triangle();
    let [zero, end] = [Vec3::ZERO, Vec3::X * 32.0];
    animate(&mut file, 0, "translation", "STEP", "VEC3", &[zero, end]);
    animate(&mut file, 0, "translation", "LINEAR", "VEC3", &[zero, end]);
    animate(&mut file, 0, "translation", "CUBICSPLINE", "VEC3", &[zero, zero, zero, zero, end, zero]);
    assert_eq!([0, 1, 2].map(|clip| first_corner(&file, clip, 0.5).x), [0.0, 8.0, 5.0]);
    assert_eq!(file.scene().clips[0].duration(), 2.0);
}

#[test]
fn a_node_with_a_matrix_can_be_turned() {
    let mut file = File::with_positions(&Vec3::AXES);
    file.json["nodes"][0]["matrix"] = json!(Mat4::from_translation(Vec3::Z).to_cols_array());
    animate(&mut file, 0, "rotation", "LINEAR", "VEC4", &[[0f32, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.0]]);
    assert_near(first_corner(&file, 0, 1.0), [0.0, 1.0, 1.0]);
}

#[test]
fn skins_and_morphs() {
    let mut file = rigged();
    assert_near(first_corner(&file, 0, 0.0), [0.0, 0.0, 0.5]);
    assert_near(first_corner(&file, 0, 1.0), [4.0, 0.0, 0.5]);
    assert_near(first_corner(&file, 1, 1.0), [0.0, 0.0, 2.0]);
    file.json["nodes"][0]["weights"] = json!([0, 1]);
    assert_near(first_corner(&file, 0, 0.0), Vec3::Z);
}

#[test]
fn unusable_keys_are_a_warning() {
    for values in [&[Vec3::X][..], &[Vec3::X, Vec3::NAN]] {
        let mut file = File::triangle();
        animate(&mut file, 0, "scale", "LINEAR", "VEC3", values);
        let loaded = file.load();
        assert!(loaded.warnings[0].contains("animations[0]") && loaded.scene.clips[0].channels.is_empty());
    }
}
