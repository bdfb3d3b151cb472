use super::*;
use glam::{Vec2, Vec4};
use rimlight_scene::Topology;

fn along_x(count: usize) -> Vec<Vec3> {
    (0..count).map(|x| Vec3::new(x as f32, (x % 2) as f32, 0.0)).collect()
}

fn order(data: &MeshData) -> Vec<u32> {
    corners(data).iter().map(|corner| corner.x as u32).collect()
}

#[test]
fn all_seven_modes() {
    let modes: [(Topology, &[u32]); 7] = [
        (Topology::Points, &[0, 1, 2, 3, 4]),
        (Topology::Lines, &[0, 1, 2, 3]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 4, 4, 0]),
        (Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 4]),
        (Topology::Triangles, &[0, 1, 2]),
        (Topology::Triangles, &[0, 1, 2, 1, 3, 2, 2, 3, 4]),
        (Topology::Triangles, &[1, 2, 0, 2, 3, 0, 3, 4, 0]),
    ];
    for (mode, (topology, expected)) in modes.into_iter().enumerate() {
        let mut file = File::with_positions(&along_x(5));
        file.primitive()["mode"] = mode.into();
        let mesh = file.mesh();
        assert_eq!((mesh.topology, &order(&mesh)[..]), (topology, expected), "mode {mode}");
    }
}

#[test]
fn indices_of_every_width() {
    let mut file = File::with_positions(&along_x(3));
    let accessors = [
        file.accessor("SCALAR", U8, &[2u8, 0, 1]),
        file.accessor("SCALAR", U16, &[2u16, 0, 1]),
        file.accessor("SCALAR", U32, &[2u32, 0, 1]),
    ];
    for accessor in accessors {
        file.primitive()["indices"] = accessor.into();
        assert_eq!(order(&file.mesh()), [2, 0, 1]);
    }
}

#[test]
fn interleaved_and_quantized_attributes() {
    let mut file = File::bare();
    let vertex = |x: i16, y: i16| [x, y, 0, 0, 0, -128i8 as u8 as i16, -1, 0];
    let view = file.view(&[vertex(0, 0), vertex(-300, 0), vertex(0, 500)]);
    file.json["bufferViews"][view]["byteStride"] = 16.into();
    for (name, offset, kind, component, normalized) in
        [("POSITION", 0, "VEC3", I16, false), ("NORMAL", 8, "VEC3", I8, true), ("TEXCOORD_1", 12, "VEC2", U16, true)]
    {
        let accessor = json!({ "bufferView": view, "byteOffset": offset, "type": kind, "componentType": component,
            "normalized": normalized, "count": 3 });
        file.primitive()["attributes"][name] = file.push("accessors", accessor).into();
    }
    let mesh = file.mesh();
    assert_eq!(mesh.positions, [Vec3::ZERO, Vec3::X * -300.0, Vec3::Y * 500.0]);
    assert_eq!(mesh.normals, [Vec3::NEG_Z; 3]);
    assert_eq!(mesh.uvs, [vec![], vec![Vec2::X; 3]]);
}

#[test]
fn colours_with_and_without_alpha() {
    let mut file = File::triangle();
    file.attribute("COLOR_0", "VEC3", U8, &[[255u8, 51, 0]; 3]);
    assert_eq!(file.mesh().colors, [Vec4::new(1.0, 0.2, 0.0, 1.0); 3]);
    file.attribute("COLOR_0", "VEC4", F32, &[[0.1f32, 0.2, 0.3, 0.4]; 3]);
    assert_eq!(file.mesh().colors, [Vec4::new(0.1, 0.2, 0.3, 0.4); 3]);
}

#[test]
fn sparse_values_replace_stored_ones_or_zeros() {
    let mut file = File::triangle();
    let (places, values) = (file.view(&[2u8]), file.view(&[Vec3::Z]));
    file.json["accessors"][0]["sparse"] = json!({ "count": 1, "indices": { "bufferView": places, "componentType": U8 }, "values": { "bufferView": values } });
    assert_eq!(corners(&file.mesh()), [Vec3::ZERO, Vec3::X, Vec3::Z]);
    file.primitive()["indices"] = file.accessor("SCALAR", U8, &[2u8, 1, 1]).into();
    assert_eq!(corners(&file.mesh()), [Vec3::Z, Vec3::X, Vec3::X]);
    file.json["accessors"][0]["bufferView"] = Value::Null;
    assert_eq!(corners(&file.mesh()), [Vec3::Z, Vec3::ZERO, Vec3::ZERO]);
}

#[test]
fn a_primitive_keeps_only_its_own_part_of_shared_arrays() {
    for count in [10, 200] {
        let mut file = File::with_positions(&along_x(count));
        file.attribute("NORMAL", "VEC3", F32, &vec![Vec3::Z; count]);
        file.primitive()["indices"] = file.accessor("SCALAR", U8, &[9u8, 4, 7, 7, 4, 5]).into();
        let mesh = file.mesh();
        assert_eq!((mesh.positions.len(), order(&mesh)), (4, vec![9, 4, 7, 7, 4, 5]));
    }
}

#[test]
fn primitives_that_differ_only_in_material_share_a_mesh() {
    let mut file = File::triangle();
    let plain = file.primitive().clone();
    file.set_material(json!({ "name": "second" }));
    file.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(plain);
    let scene = file.scene();
    let parts = scene.placed_parts();
    assert_eq!(parts[0].mesh, parts[1].mesh);
    assert_ne!(parts[0].material, parts[1].material);
}

#[test]
fn missing_or_zero_normals_are_flat() {
    let mut file = File::with_positions(&[Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::new(1.0, 1.0, 0.1)]);
    file.primitive()["indices"] = file.accessor("SCALAR", U8, &[0u8, 1, 2, 2, 1, 3]).into();
    let missing = file.mesh();
    missing.indices[..3].iter().for_each(|&index| assert_near(missing.normals[index as usize], Vec3::Z));
    file.attribute("NORMAL", "VEC3", F32, &[Vec3::ZERO; 4]);
    assert_eq!(file.mesh(), missing);
}

#[test]
fn tangents_are_kept_or_else_made_for_a_normal_map() {
    let mut file = File::triangle();
    file.attribute("NORMAL", "VEC3", F32, &[Vec3::Z; 3]);
    file.attribute("TEXCOORD_0", "VEC2", F32, &[Vec2::Y, Vec2::ONE, Vec2::ZERO]);
    let texture = file.texture(&materials::png([128, 128, 255, 255]));
    file.set_material(json!({ "normalTexture": { "index": texture } }));
    let tangent = |file: &File| file.scene().placed_parts()[0].mesh.data().tangents[0];
    assert_eq!(tangent(&file), Vec4::X + Vec4::W);
    file.attribute("TANGENT", "VEC4", F32, &[Vec4::Y - Vec4::W; 3]);
    assert_eq!(tangent(&file), Vec4::Y - Vec4::W);
    file.attribute("TANGENT", "VEC4", F32, &[Vec4::NAN; 3]);
    assert_eq!(tangent(&file), Vec4::X + Vec4::W);
}
