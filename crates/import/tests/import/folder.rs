//! A scratch folder of files to load, and ways to look at what was loaded.

use crate::pictures::encoded;
use glam::Vec3;
use image::{ImageFormat, Rgba, RgbaImage};
use rimlight_import::{LoadOptions, Loaded};
use rimlight_scene::{Material, Part, Scene};
use std::path::PathBuf;

pub const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn in_build_folder() -> Self {
        Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    /// Adds a 16 by 16 picture in the format of its extension, with a colour for each column.
    pub fn with_picture(self, name: &str, column: impl Fn(u8) -> [u8; 4]) -> Self {
        let image = image::DynamicImage::from(RgbaImage::from_fn(16, 16, |x, _| Rgba(column(x as u8))));
        let format = ImageFormat::from_path(name).unwrap();
        self.with(name, encoded(if format == ImageFormat::Jpeg { image.into_rgb8().into() } else { image }, format))
    }

    #[track_caller]
    pub fn load(&self, name: &str, bytes: impl AsRef<[u8]>) -> Loaded {
        match rimlight_import::load_bytes(self.path(name), bytes.as_ref().into(), &LoadOptions::default()) {
            Ok(loaded) => loaded,
            Err(error) => panic!("{error}"),
        }
    }

    /// The scene of a file that has nothing wrong with it.
    #[track_caller]
    pub fn scene(&self, name: &str, bytes: impl AsRef<[u8]>) -> Scene {
        let loaded = self.load(name, bytes);
        assert_eq!(loaded.warnings, [""; 0]);
        loaded.scene
    }

    /// The message for a file that cannot be read.
    #[track_caller]
    pub fn error(&self, name: &str, bytes: impl AsRef<[u8]>, options: &LoadOptions) -> String {
        rimlight_import::load_bytes(self.path(name), bytes.as_ref().into(), options)
            .expect_err("it was read")
            .to_string()
    }

    /// Options that confine loading to the folder `inside`.
    pub fn confined(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        std::fs::create_dir_all(self.path("inside")).unwrap();
        options.confine = Some(self.path("inside"));
        options
    }

    #[track_caller]
    pub fn assert_refused(&self, name: &str, bytes: impl AsRef<[u8]>, line: Option<usize>, cause: &str) {
        let loaded = rimlight_import::load_bytes(self.path(name), bytes.as_ref().into(), &LoadOptions::default());
        let Err(error) = loaded else { panic!("it was read in spite of: {cause}") };
        assert!(error.cause().contains(cause) && error.line() == line && error.file() == self.path(name), "{error}");
    }
}

#[track_caller]
pub fn assert_warned(loaded: &Loaded, causes: &[&str]) {
    let warnings = &loaded.warnings;
    let has = |cause: &&str| warnings.iter().any(|warning| warning.contains(cause));
    assert!(warnings.len() == causes.len() && causes.iter().all(has), "{warnings:#?}");
}

pub fn parts(scene: &Scene) -> Vec<&Part> {
    scene.nodes().flat_map(|(_, node)| &node.parts).collect()
}

pub fn material(scene: &Scene) -> Material {
    Material::clone(&parts(scene)[0].material)
}

/// A value at each corner of the first part.
pub fn at_corners<T: Copy>(scene: &Scene, values: impl Fn(&rimlight_scene::MeshData) -> &Vec<T>) -> Vec<T> {
    let data = parts(scene)[0].mesh.data();
    data.indices.iter().map(|&index| values(data)[index as usize]).collect()
}

pub fn corners(scene: &Scene) -> Vec<Vec3> {
    at_corners(scene, |data| &data.positions)
}

/// Each triangle's area along its normal.
pub fn areas(scene: &Scene) -> Vec<Vec3> {
    corners(scene).as_chunks().0.iter().map(|&[a, b, c]| (b - a).cross(c - a) / 2.0).collect()
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// Where the corners of a visible part are in the world, as posed.
pub fn world_corners(scene: &Scene, part: usize) -> Vec<Vec3> {
    let part = &scene.placed_parts()[part];
    let data = part.mesh.data();
    data.indices.iter().map(|&index| part.world.transform_point3(data.positions[index as usize])).collect()
}

#[track_caller]
pub fn assert_near(found: &[Vec3], wanted: &[[f32; 3]]) {
    let is_near = |(found, wanted): (&Vec3, &[f32; 3])| found.abs_diff_eq((*wanted).into(), 1e-3);
    assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(is_near), "{found:?}");
}

#[cfg(any(feature = "3mf", feature = "usd"))]
pub fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut writer, bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}
