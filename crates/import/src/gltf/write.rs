//! Meshes as a binary glTF file, with one node and no materials.

use rimlight_scene::{Mesh, Topology};
use serde_json::{Value, json};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    /// Returns the index of its accessor; `None` if there are no values.
    fn add<T: bytemuck::Pod>(&mut self, values: &[T], component: u32) -> Option<usize> {
        values.first()?;
        let (index, kind) = (self.views.len(), ["SCALAR", "VEC2", "VEC3", "VEC4"][size_of::<T>() / 4 - 1]);
        self.views.push(json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": size_of_val(values) }));
        self.accessors
            .push(json!({ "bufferView": index, "componentType": component, "count": values.len(), "type": kind }));
        self.bytes.extend_from_slice(bytemuck::cast_slice(values));
        Some(index)
    }

    fn primitive(&mut self, mesh: &Mesh) -> Value {
        let data = mesh.data();
        let positions = self.add(&data.positions, FLOAT);
        if let Some(accessor) = self.accessors.last_mut() {
            (accessor["min"], accessor["max"]) =
                (json!(mesh.bounds().min.to_array()), json!(mesh.bounds().max.to_array()));
        }
        // glTF has no second set without a first.
        let first_uvs = data.uvs.iter().find(|set| !set.is_empty()).unwrap_or(&data.uvs[0]);
        let attributes = [
            ("POSITION", positions),
            ("NORMAL", self.add(&data.normals, FLOAT)),
            ("TANGENT", self.add(&data.tangents, FLOAT)),
            ("TEXCOORD_0", self.add(first_uvs, FLOAT)),
            ("TEXCOORD_1", self.add(&data.uvs[1], FLOAT)),
            ("COLOR_0", self.add(&data.colors, FLOAT)),
        ];
        let attributes: Value = attributes.into_iter().filter_map(|(name, index)| Some((name, index?))).collect();
        let mode = [Topology::Points, Topology::Lines].iter().position(|&other| other == data.topology).unwrap_or(4);
        json!({ "attributes": attributes, "indices": self.add(&data.indices, UNSIGNED_INT), "mode": mode })
    }
}

/// Each mesh must have indices.
pub fn glb_of<'a>(meshes: impl Iterator<Item = &'a Mesh>) -> Result<Vec<u8>, String> {
    let mut buffer = Buffer::default();
    let primitives: Vec<Value> = meshes.map(|mesh| buffer.primitive(mesh)).collect();
    let document = json!({
        "asset": { "version": "2.0", "generator": "rimlight" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": primitives }],
        "buffers": [{ "byteLength": buffer.bytes.len() }],
        "bufferViews": buffer.views,
        "accessors": buffer.accessors,
    });
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |length: usize| u32::try_from(length).map(u32::to_le_bytes).or(Err("a node's meshes are over 4 GiB"));
    let header = [*b"glTF", word(2)?, word(28 + text.len() + buffer.bytes.len())?, word(text.len())?, *b"JSON"];
    Ok([header.as_flattened(), &text, &word(buffer.bytes.len())?, b"BIN\0", &buffer.bytes].concat())
}
