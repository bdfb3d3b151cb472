mod compression;
mod damage;
mod files;
mod geometry;
mod materials;
mod motion;
mod nodes;
mod pointers;

use base64::{Engine, engine::general_purpose::STANDARD};
use glam::Vec3;
use rimlight_import::{ImportError, LoadOptions, Loaded};
use rimlight_scene::{Material, MeshData, Part, Scene};
use serde_json::{Value, json};

const I8: u32 = 5120;
const U8: u32 = 5121;
const I16: u32 = 5122;
const U16: u32 = 5123;
const U32: u32 = 5125;
const F32: u32 = 5126;

const TRIANGLE: [Vec3; 3] = [Vec3::ZERO, Vec3::X, Vec3::Y];

/// A file in the making, with one buffer, and one node that draws one primitive.
#[derive(Clone)]
struct File {
    json: Value,
    buffer: Vec<u8>,
}

impl File {
    fn bare() -> Self {
        let json = json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": {} }] }],
        });
        Self { json, buffer: Vec::new() }
    }

    fn with_positions(positions: &[Vec3]) -> Self {
        let mut file = Self::bare();
        file.attribute("POSITION", "VEC3", F32, positions);
        file
    }

    fn triangle() -> Self {
        Self::with_positions(&TRIANGLE)
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    fn view<T: bytemuck::Pod>(&mut self, values: &[T]) -> usize {
        let view = json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": size_of_val(values) });
        self.buffer.extend(bytemuck::cast_slice::<T, u8>(values));
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    fn accessor<T: bytemuck::Pod>(&mut self, kind: &str, component: u32, elements: &[T]) -> usize {
        let view = self.view(elements);
        let accessor = json!({ "bufferView": view, "type": kind, "componentType": component, "count": elements.len() });
        self.push("accessors", accessor)
    }

    /// Returns the accessor.
    fn attribute<T: bytemuck::Pod>(&mut self, name: &str, kind: &str, component: u32, elements: &[T]) -> &mut Value {
        let accessor = self.accessor(kind, component, elements);
        self.primitive()["attributes"][name] = accessor.into();
        &mut self.json["accessors"][accessor]
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn texture(&mut self, picture: &[u8]) -> usize {
        let view = self.view(picture);
        let image = self.push("images", json!({ "bufferView": view }));
        self.push("textures", json!({ "source": image }))
    }

    fn set_material(&mut self, material: Value) {
        self.primitive()["material"] = self.push("materials", material).into();
    }

    fn text(&self, buffer_uri: Option<&str>) -> String {
        let mut json = self.json.clone();
        json["buffers"] = json!([{ "byteLength": self.buffer.len(), "uri": buffer_uri }, { "byteLength": 1 << 16 }]);
        serde_json::to_string_pretty(&json).unwrap()
    }

    fn glb(&self) -> Vec<u8> {
        let chunk = |kind: &[u8], bytes: &[u8]| [&(bytes.len() as u32).to_le_bytes(), kind, bytes].concat();
        let mut text = self.text(None).into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let chunks = [chunk(b"JSON", &text), chunk(b"BIN\0", &self.buffer)].concat();
        [&b"glTF\x02\0\0\0"[..], &(chunks.len() as u32 + 12).to_le_bytes(), &chunks].concat()
    }

    fn load_with(&self, options: &LoadOptions) -> Result<Loaded, ImportError> {
        load_bytes("model.glb", &self.glb(), options)
    }

    fn load(&self) -> Loaded {
        self.load_with(&LoadOptions::default()).unwrap()
    }

    fn scene(&self) -> Scene {
        let loaded = self.load();
        assert_eq!(loaded.warnings, [""; 0]);
        loaded.scene
    }

    fn mesh(&self) -> MeshData {
        first_part(&self.scene()).mesh.data().clone()
    }

    fn material(&self) -> Material {
        Material::clone(&first_part(&self.scene()).material)
    }

    #[track_caller]
    fn assert_refused(&self, cause: &str) {
        let message = self.load_with(&LoadOptions::default()).unwrap_err().to_string();
        assert!(message.contains("model.glb") && message.contains(cause), "{message}");
    }
}

fn load_bytes(name: &str, bytes: &[u8], options: &LoadOptions) -> Result<Loaded, ImportError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    rimlight_import::load(folder.path().join(name), options)
}

fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", STANDARD.encode(bytes))
}

fn first_part(scene: &Scene) -> &Part {
    scene.nodes().find_map(|(_, node)| node.parts.first()).unwrap()
}

/// The position at each index.
fn corners(data: &MeshData) -> Vec<Vec3> {
    data.indices.iter().map(|&index| data.positions[index as usize]).collect()
}

#[track_caller]
fn assert_near(actual: Vec3, expected: impl Into<Vec3>) {
    let expected = expected.into();
    assert!(actual.abs_diff_eq(expected, 1e-4), "{actual} is not {expected}");
}
