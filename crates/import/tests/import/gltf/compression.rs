use super::*;
use glam::Vec4;

/// Draco's sequential form with raw values: positions under id 7, and byte colours under id 3.
pub fn draco_triangle() -> File {
    let header = b"DRACO\x02\x02\x01\0\0\0";
    let connectivity = [1, 3, 1, 2, 0, 1];
    let attributes = [1, 2, 0, 9, 3, 0, 7, 2, 2, 3, 1, 3, 0, 0];
    let colors = [255, 0, 51].repeat(3);
    let mut file = File::bare();
    let view = file.view(&[&header[..], &connectivity, &attributes, bytemuck::cast_slice(&TRIANGLE), &colors].concat());
    file.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    file.json["accessors"] = json!([
        { "type": "VEC3", "componentType": F32, "count": 3 },
        { "type": "VEC3", "componentType": U8, "count": 3, "normalized": true },
        { "type": "SCALAR", "componentType": U16, "count": 3 },
    ]);
    *file.primitive() = json!({
        "attributes": { "POSITION": 0, "COLOR_0": 1 },
        "indices": 2,
        "extensions": {
            "KHR_draco_mesh_compression": { "bufferView": view, "attributes": { "POSITION": 7, "COLOR_0": 3 } },
        },
    });
    file
}

/// Each byte of the vertices as one raw group of zigzag differences, and the indices 2, 0, 1 as a sequence.
pub fn meshopt_triangle() -> File {
    let bytes: &[u8] = bytemuck::cast_slice(&TRIANGLE);
    let mut vertices = vec![0xa0];
    for byte in 0..12 {
        let at = |vertex: usize| if (1..=3).contains(&vertex) { bytes[(vertex - 1) * 12 + byte] } else { 0 };
        let steps = (0..16).map(|vertex| at(vertex + 1).wrapping_sub(at(vertex)) as i8);
        vertices.extend([3].into_iter().chain(steps.map(|step| ((step << 1) ^ (step >> 7)) as u8)));
    }
    vertices.extend([0; 32]);
    let mut file = File::bare();
    for (stream, mode, stride, kind, component) in
        [(&vertices[..], "ATTRIBUTES", 12, "VEC3", F32), (&[0xd1, 8, 6, 4, 0, 0, 0, 0], "INDICES", 2, "SCALAR", U16)]
    {
        let view = file.view(stream);
        let mut packed = file.json["bufferViews"][view].take();
        (packed["mode"], packed["byteStride"], packed["count"]) = (mode.into(), stride.into(), 3.into());
        file.json["bufferViews"][view] =
            json!({ "buffer": 1, "byteLength": 3 * stride, "extensions": { "EXT_meshopt_compression": packed } });
        file.push("accessors", json!({ "bufferView": view, "type": kind, "componentType": component, "count": 3 }));
    }
    file.json["extensionsRequired"] = json!(["EXT_meshopt_compression"]);
    *file.primitive() = json!({ "attributes": { "POSITION": 0 }, "indices": 1 });
    file
}

#[test]
fn draco() {
    let mesh = draco_triangle().mesh();
    assert_eq!(corners(&mesh), [Vec3::Y, Vec3::ZERO, Vec3::X]);
    assert_eq!(mesh.colors, [Vec4::new(1.0, 0.0, 0.2, 1.0); 3]);
}

#[test]
fn draco_beside_plain_attributes() {
    let mut file = draco_triangle();
    file.attribute("NORMAL", "VEC3", F32, &[Vec3::X; 3]);
    assert_eq!(file.mesh().normals, [Vec3::X; 3]);
}

#[test]
fn meshopt() {
    assert_eq!(corners(&meshopt_triangle().mesh()), [Vec3::Y, Vec3::ZERO, Vec3::X]);
}

#[test]
fn damaged_streams_are_refused() {
    let (mut draco, mut meshopt) = (draco_triangle(), meshopt_triangle());
    draco.json["bufferViews"][0]["byteLength"] = 40.into();
    draco.assert_refused("KHR_draco_mesh_compression: the Draco data is damaged");
    meshopt.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["count"] = 50_000_000.into();
    meshopt.assert_refused("cannot hold 50000000 elements");
}
