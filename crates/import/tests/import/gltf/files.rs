use super::materials::{png, with_color_map};
use super::*;
use rimlight_import::load;
use rimlight_scene::Slot;
use std::{fs, path::Path};

fn with_image_uri(uri: &str) -> File {
    let mut file = with_color_map();
    file.json["images"][0] = json!({ "uri": uri });
    file
}

fn color_map(loaded: &Loaded) -> Option<Vec<u8>> {
    first_part(&loaded.scene).material.map(Slot::Color).map(|map| map.texture.rgba().to_vec())
}

fn save(path: &Path, bytes: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}

#[test]
fn text_as_people_save_it() {
    let mut file = with_image_uri(&data_uri(&png([1, 2, 3, 4])));
    file.json["nodes"][0]["name"] = "café".into();
    let text = file.text(Some(data_uri(&file.buffer).trim_end_matches('=')));
    let forms: [Vec<u8>; 5] = [
        text.clone().into(),
        format!("\u{feff}{}\r\n\r\n", text.replace('\n', "\r\n").replace("  ", "\t")).into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace("\"count\": 3", "\"count\": 3.0").into(),
    ];
    for bytes in forms {
        let loaded = load_bytes("Mödel 1.GLTF", &bytes, &LoadOptions::default()).unwrap();
        assert!(loaded.scene.find("café").is_some());
        assert_eq!(corners(first_part(&loaded.scene).mesh.data()), TRIANGLE);
        assert_eq!(color_map(&loaded).unwrap(), [1, 2, 3, 4]);
    }
}

#[test]
fn names_of_files_encoded_or_not() {
    for (uri, name) in [
        ("maps/a%20%E2%9D%A4.png", "maps/a ❤.png"),
        ("maps/a ❤.png", "maps/a ❤.png"),
        ("50%25.png", "50%.png"),
        ("50%41.png", "50%41.png"),
        ("Maps\\A.PNG", "maps/a.png"),
    ] {
        let (folder, file) = (tempfile::tempdir().unwrap(), with_image_uri(uri));
        let at = |name| folder.path().join("my modèls").join(name);
        save(&at(name), png([1, 2, 3, 4]));
        save(&at("the data.bin"), &file.buffer);
        save(&at("model.gltf"), file.text(Some("the%20data.bin")));
        let loaded = load(at("model.gltf"), &LoadOptions::default()).unwrap();
        assert_eq!((color_map(&loaded), loaded.files.len()), (Some(vec![1, 2, 3, 4]), 3), "{uri}");
    }
}

#[test]
fn a_missing_remote_or_damaged_image_is_a_warning() {
    let cut_off = data_uri(&png([0; 4])[..45]);
    for (uri, cause) in [
        ("gone.png", "gone.png: no such file"),
        ("https://example.invalid/a.png", "not fetched"),
        (&cut_off, "images[0]"),
    ] {
        let loaded = with_image_uri(uri).load();
        assert!(color_map(&loaded).is_none() && loaded.warnings[0].contains(cause), "{:?}", loaded.warnings);
    }
}

#[test]
fn a_missing_remote_or_short_buffer_is_an_error() {
    let file = File::triangle();
    let short = data_uri(&file.buffer[..20]);
    for (uri, cause) in
        [("gone.bin", "no such file"), ("http://example.invalid/a.bin", "not fetched"), (&short, "cut off")]
    {
        let error = load_bytes("model.gltf", file.text(Some(uri)).as_bytes(), &LoadOptions::default()).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn confinement_refuses_images_and_buffers_outside() {
    let (folder, file) = (tempfile::tempdir().unwrap(), with_image_uri("%2E%2E/map.png"));
    let model = folder.path().join("uploads/model.gltf");
    save(&folder.path().join("map.png"), png([0; 4]));
    save(&folder.path().join("data.bin"), &file.buffer);
    let mut confined = LoadOptions::default();
    confined.confine = model.parent().map(Into::into);
    for text in [file.text(Some(&data_uri(&file.buffer))), with_color_map().text(Some("../data.bin"))] {
        save(&model, text);
        assert!(color_map(&load(&model, &LoadOptions::default()).unwrap()).is_some());
        assert!(load(&model, &confined).unwrap_err().cause().contains("confined"));
    }
}

#[test]
fn an_unknown_extension_is_a_warning_unless_it_is_required() {
    let mut file = File::triangle();
    file.json["extensionsUsed"] = json!(["KHR_materials_sheen", "ACME_glitter"]);
    assert!(matches!(&file.load().warnings[..], [only] if only.contains("ACME_glitter")));
    file.json["extensionsRequired"] = json!(["ACME_glitter"]);
    file.assert_refused("requires the extension ACME_glitter");
}
