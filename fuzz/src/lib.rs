//! What the fuzz targets share. An error is fine; a panic is a finding.

use rimlight_import::{Editor, LoadOptions, load_bytes};
use rimlight_scene::Mesh;
use std::io::{Cursor, Write};
use std::sync::LazyLock;

const MODEL: &str = "mtllib input.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\no a\nusemtl m\nf 1/1 2/1 3/1\n";
/// One white pixel.
const PICTURE: &[u8] = b"\0\0\x02\0\0\0\0\0\0\0\0\0\x01\0\x01\0\x18\0\xff\xff\xff";

/// Loading is confined to this folder, so that no input reaches any other file.
static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| {
    // Coverage is steadier on one thread.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("model.obj", MODEL.as_bytes()), ("input.mtl", b"newmtl m"), ("map.tga", PICTURE)] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
});

/// Loads the bytes as a file with this extension.
pub fn load(extension: &str, bytes: &[u8]) {
    let mut options = LoadOptions::default();
    options.confine = Some(FOLDER.path().into());
    let path = FOLDER.path().join("input").with_extension(extension);
    let loaded = if extension == "mtl" {
        std::fs::write(&path, bytes).unwrap();
        rimlight_import::load(FOLDER.path().join("model.obj"), &options)
    } else if extension == "3mf" && !bytes.starts_with(b"PK") {
        load_bytes(&path, packaged(bytes), &options)
    } else {
        load_bytes(&path, bytes.into(), &options)
    };
    let Ok(mut loaded) = loaded else { return };
    if loaded.is_scene_file {
        let text = Editor::new(&loaded).to_text(&loaded.scene, &path).expect("what was read can be saved");
        load_bytes(&path, text.into(), &options).expect("what was saved can be read");
        return;
    }
    loaded.scene.animate(0, 0.5);
    for part in loaded.scene.nodes().flat_map(|(_, node)| &node.parts) {
        Mesh::new(part.mesh.data().clone()).expect("a mesh that was read is sound");
    }
    loaded.scene.bounds();
}

/// Reads the bytes as an IES file.
pub fn read_profile(bytes: &[u8]) {
    match rimlight_import::ies::parse("input.ies".as_ref(), bytes) {
        Ok(profile) => assert!(profile.table().shares.iter().all(|share| (0.0..=1.0).contains(share))),
        Err(error) => assert!(error.line().is_some()),
    }
}

/// An archive with this model part, since a changed archive would hardly ever pass its checksums.
fn packaged(model: &[u8]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in [("3D/3dmodel.model", model), ("3D/Textures/my map.png", PICTURE)] {
        writer.start_file(name, stored).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}
