//! The command line as its users run it.

mod batches;
mod docs;
mod flags;
mod mistakes;
mod motion;
mod outputs;
mod version_1;
mod version_1_data;
mod version_1_finish;
mod version_1_formats;
mod version_1_lights;
mod version_1_tracing;

use image::RgbaImage;
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A working folder with a copy of the version 1 files. `box.gltf` is a red cube 1 m wide at the origin.
struct Desk(tempfile::TempDir);

struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../compatibility/v1");
        for name in files_below(&fixtures) {
            desk.write(&name, fs::read(fixtures.join(&name)).unwrap());
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    fn copy(&self, from: &str, to: &str) {
        self.write(to, self.read(from));
    }

    fn files(&self, folder: &str) -> Vec<String> {
        files_below(&self.path(folder))
    }

    /// The arguments are split at spaces, and lose their single quotes.
    fn command(&self, arguments: &str) -> Command {
        // A build for another processor needs an emulator before it.
        let runner = std::env::var("RIMLIGHT_TEST_RUNNER").unwrap_or_default();
        let mut words = runner.split_whitespace().chain([env!("CARGO_BIN_EXE_rimlight")]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words);
        command.args(arguments.split_whitespace().map(|word| word.trim_matches('\''))).current_dir(self.0.path());
        command.env("VK_ICD_FILENAMES", "none").env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    fn run(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().unwrap_or(-1), out, err }
    }

    #[track_caller]
    fn ok(&self, arguments: &str) -> Run {
        let run = self.run(arguments);
        assert_eq!(run.status, 0, "{arguments}: {}", run.err);
        run
    }

    fn picture(&self, name: &str) -> RgbaImage {
        image::load_from_memory(&self.read(name)).unwrap().to_rgba8()
    }

    /// The picture of `render` with these arguments.
    #[track_caller]
    fn drawn(&self, arguments: &str) -> RgbaImage {
        self.ok(&format!("render {arguments} -o drawn.png"));
        self.picture("drawn.png")
    }

    fn grey16(&self, name: &str) -> image::ImageBuffer<image::Luma<u16>, Vec<u16>> {
        image::load_from_memory(&self.read(name)).unwrap().as_luma16().expect("16-bit grey").clone()
    }

    /// The names of an EXR's channels with their values in the middle pixel.
    fn exr_middle(&self, name: &str) -> Vec<(String, exr::prelude::Sample)> {
        let layer = exr::prelude::read_first_flat_layer_from_file(self.path(name)).unwrap().layer_data;
        let middle = layer.size.y() / 2 * layer.size.x() + layer.size.x() / 2;
        let channels = layer.channel_data.list.iter();
        channels.map(|channel| (channel.name.to_string(), channel.sample_data.value_by_flat_index(middle))).collect()
    }
}

impl Run {
    fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Sorted, hidden ones too, with `/` between their parts.
fn files_below(folder: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            names.extend(files_below(&entry.path()).iter().map(|below| format!("{name}/{below}")));
        } else {
            names.push(name);
        }
    }
    names.sort();
    names
}

fn middle(picture: &RgbaImage) -> [u8; 4] {
    picture.get_pixel(picture.width() / 2, picture.height() / 2).0
}

/// The left, top, right and bottom of the opaque pixels.
fn outline(picture: &RgbaImage) -> [u32; 4] {
    let opaque = picture.enumerate_pixels().filter(|(_, _, pixel)| pixel[3] == 255);
    opaque.fold([u32::MAX, u32::MAX, 0, 0], |[l, t, r, b], (x, y, _)| [l.min(x), t.min(y), r.max(x), b.max(y)])
}
