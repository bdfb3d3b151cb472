//! Environments in every format and layout, and what is said about bad ones.

use glam::Vec3;
use image::{DynamicImage, Rgb, Rgb32FImage, imageops};
use rimlight_environment::Environment;
use rimlight_import::{Context, LoadOptions, environment};
use rimlight_scene::linear_to_srgb;
use std::f32::consts::{PI, TAU};
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::{TempDir, tempdir};

const SIZE: u32 = 32;

/// Every direction has its own colour, so that any turn or mirroring shows.
fn coded(direction: Vec3) -> Rgb<f32> {
    Rgb((direction.normalize() * 0.4 + 0.5).into())
}

fn panorama() -> Rgb32FImage {
    Rgb32FImage::from_fn(128, 64, |x, y| {
        let (around, down) = (((x as f32 + 0.5) / 128.0 - 0.5) * TAU, (y as f32 + 0.5) / 64.0 * PI);
        coded(Vec3::new(around.cos() * down.sin(), down.cos(), around.sin() * down.sin()))
    })
}

/// The usual, left-handed faces, whose front is our -Z.
fn faces() -> [Rgb32FImage; 6] {
    let (x, y, z) = (Vec3::X, Vec3::Y, Vec3::Z);
    let place = |index: u32| (2 * index + 1) as f32 / SIZE as f32 - 1.0;
    [(x, y), (-x, y), (y, z), (-y, -z), (-z, y), (z, y)].map(|(forward, up)| {
        Rgb32FImage::from_fn(SIZE, SIZE, |x, y| coded(forward + forward.cross(up) * place(x) - up * place(y)))
    })
}

fn laid_out(columns: u32, rows: u32, faces: &[Rgb32FImage; 6], cells: [(u32, u32); 6]) -> Rgb32FImage {
    let mut whole = Rgb32FImage::new(columns * SIZE, rows * SIZE);
    for (face, (column, row)) in faces.iter().zip(cells) {
        imageops::replace(&mut whole, face, (column * SIZE).into(), (row * SIZE).into());
    }
    whole
}

fn save(folder: &TempDir, name: &str, picture: &Rgb32FImage) -> PathBuf {
    let path = folder.path().join(name);
    let mut encoded = picture.clone();
    encoded.iter_mut().for_each(|value| *value = linear_to_srgb(*value));
    match name.rsplit('.').next().unwrap() {
        "exr" => save_exr(&path, picture, exr::prelude::Encoding::SMALL_LOSSLESS, |value| value),
        "hdr" => picture.save(&path).unwrap(),
        _ if name.starts_with("deep") => DynamicImage::from(encoded).to_rgba16().save(&path).unwrap(),
        _ => DynamicImage::from(encoded).to_rgb8().save(&path).unwrap(),
    }
    path
}

fn save_exr<T>(path: &Path, picture: &Rgb32FImage, encoding: exr::prelude::Encoding, sample: fn(f32) -> T)
where
    T: exr::block::samples::IntoNativeSample + exr::image::IntoSample,
{
    use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
    let pixel = |Vec2(x, y): Vec2<usize>| <(T, T, T)>::from(picture[(x as u32, y as u32)].0.map(sample));
    let size = (picture.width() as usize, picture.height() as usize);
    Image::from_encoded_channels(size, encoding, SpecificChannels::rgb(pixel)).write().to_file(path).unwrap();
}

fn folder_of(names: &[&str]) -> TempDir {
    let folder = tempdir().unwrap();
    for (name, face) in names.iter().zip(faces().iter().cycle()) {
        save(&folder, name, face);
    }
    folder
}

fn read(path: &Path) -> (Environment, Vec<String>) {
    let context = Context::default();
    (environment::read(path, &context).unwrap(), context.warnings())
}

#[track_caller]
fn assert_coded(path: &Path) {
    let (environment, warnings) = read(path);
    assert_eq!(warnings, [""; 0]);
    let (map, x, y, z) = (environment.baked().radiance(), Vec3::X, Vec3::Y, Vec3::Z);
    let size = map.levels()[0].size;
    let place = |index: u32| (2 * index + 1) as f32 / size as f32 - 1.0;
    let axes = [(x, -z, -y), (-x, z, -y), (y, x, z), (-y, x, -z), (z, x, -y), (-z, -x, -y)];
    for (face, (out, right, down)) in axes.into_iter().enumerate() {
        for row in (0..size).step_by(7) {
            for (column, found) in (0..).zip(map.row(0, face, row)) {
                let expected = coded(out + right * place(column) + down * place(row)).0.into();
                assert!(found.abs_diff_eq(expected, 0.05), "{path:?}, face {face}: {found} for {expected}");
            }
        }
    }
}

#[track_caller]
fn assert_refused(path: &Path, words: &[&str]) {
    let message = environment::read(path, &Context::default()).map(drop).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn panoramas_of_every_format_agree() {
    let folder = tempdir().unwrap();
    for name in ["a.hdr", "a.exr", "a.png", "deep.png", "a.jpg"] {
        assert_coded(&save(&folder, name, &panorama()));
    }
    let tiled = folder.path().join("tiled half, with no extension");
    save_exr(&tiled, &panorama(), exr::prelude::Encoding::SMALL_FAST_LOSSLESS, exr::prelude::f16::from_f32);
    assert_coded(&tiled);
}

#[test]
fn radiance_headers_are_read_as_programs_write_them() {
    let folder = tempdir().unwrap();
    let headers = [
        ("#?RGBE\r\nGAMMA=1\r\n# caf\u{e9}\r\nFORMAT=32-bit_rle_rgbe\r\n\r\n-Y 64 +X 128\r\n", panorama()),
        ("#?RADIANCE\n\n+Y 64 +X 128\n", imageops::flip_vertical(&panorama())),
        ("#?RADIANCE\n\n-Y 64 -X 128\n", imageops::flip_horizontal(&panorama())),
    ];
    for (header, picture) in headers {
        let path = save(&folder, "a.hdr", &picture);
        let bytes = fs::read(&path).unwrap();
        let data = bytes.windows(7).position(|bytes| bytes == b"+X 128\n").unwrap() + 7;
        fs::write(&path, [header.as_bytes(), &bytes[data..]].concat()).unwrap();
        assert_coded(&path);
    }
}

#[test]
fn crosses_and_strips_agree() {
    let (folder, faces) = (tempdir().unwrap(), faces());
    let (mut hanging, mut shifted) = (faces.clone(), faces.clone());
    hanging[5] = imageops::rotate180(&faces[5]);
    (shifted[2], shifted[3]) = (imageops::rotate90(&faces[2]), imageops::rotate270(&faces[3]));
    let pictures = [
        ("row.png", laid_out(6, 1, &faces, std::array::from_fn(|face| (face as u32, 0)))),
        ("column.exr", laid_out(1, 6, &faces, std::array::from_fn(|face| (0, face as u32)))),
        ("wide.png", laid_out(4, 3, &faces, [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (3, 1)])),
        ("shifted.png", laid_out(4, 3, &shifted, [(2, 1), (0, 1), (2, 0), (2, 2), (1, 1), (3, 1)])),
        ("tall.hdr", laid_out(3, 4, &hanging, [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (1, 3)])),
    ];
    for (name, picture) in pictures {
        assert_coded(&save(&folder, name, &picture));
    }
}

#[test]
fn faces_are_found_by_their_usual_names() {
    let sets: [&[&str]; 6] = [
        &["posx.png", "negx.png", "posy.png", "negy.png", "posz.png", "negz.png", "preview.png", "._posx.png"],
        &["px.hdr", "nx.hdr", "py.hdr", "ny.hdr", "pz.hdr", "nz.hdr", "nx.jpg", "px.jpg"],
        &["Sky Right.PNG", "Sky Left.PNG", "Sky Top.PNG", "Sky Bottom.PNG", "Sky Front.PNG", "Sky Back.PNG"],
        &["bay_rt.tga", "bay_lf.tga", "bay_up.tga", "bay_dn.tga", "bay_bk.tga", "bay_ft.tga"],
        &["a-pos-x.png", "a-neg-x.png", "a-pos-y.png", "a-neg-y.png", "a-pos-z.png", "a-neg-z.png"],
        &["+X_2k.png", "-X_2k.png", "+Y_2k.png", "-Y_2k.png", "+Z_2k.png", "-Z_2k.png"],
    ];
    for names in sets {
        assert_coded(folder_of(names).path());
    }
}

#[test]
fn bad_texels_are_cleaned_with_one_warning() {
    let (folder, mut picture) = (tempdir().unwrap(), Rgb32FImage::from_pixel(64, 32, Rgb([0.5; 3])));
    for (x, value) in [(3, f32::NAN), (20, f32::INFINITY), (40, -2.0)] {
        picture[(x, 9)] = Rgb([value; 3]);
    }
    let (environment, warnings) = read(&save(&folder, "bad.exr", &picture));
    assert!(matches!(&warnings[..], [only] if only.contains("bad.exr: cleaned 3 ")), "{warnings:?}");
    assert!(environment.baked().whole().irradiance.colors(0).all(|color| color.abs_diff_eq(Vec3::splat(0.5), 0.01)));
}

#[test]
fn bad_folders_say_what_is_wrong() {
    assert_refused(folder_of(&[]).path(), &["no cube faces"]);
    let folder = folder_of(&["px.png", "nx.png", "py.png", "pz.png", "nz.png"]);
    assert_refused(folder.path(), &["no file for face -Y"]);
    save(&folder, "ny.png", &Rgb32FImage::new(8, 8));
    assert_refused(folder.path(), &["ny.png", "-Y is 8x8", "+X is 32x32"]);
    save(&folder, "ny.png", &Rgb32FImage::new(32, 8));
    assert_refused(folder.path(), &["ny.png", "square"]);
    let two = ["a", "b"].map(|set| ["px", "nx", "py", "ny", "pz", "nz"].map(|face| format!("{set}_{face}.png")));
    let two: Vec<_> = two.as_flattened().iter().map(String::as_str).collect();
    assert_refused(folder_of(&two).path(), &["more than one", "a_px.png", "b_px.png"]);
}

#[test]
fn bad_pictures_say_what_is_wrong() {
    let folder = tempdir().unwrap();
    assert_refused(&save(&folder, "square.png", &faces()[0]), &["square.png", "32x32 is neither"]);
    let photo = imageops::crop_imm(&panorama(), 0, 0, 80, 60).to_image();
    assert_refused(&save(&folder, "photo.png", &photo), &["80x60 is neither"]);
    assert_refused(&folder.path().join("absent.hdr"), &["absent.hdr", "no such file"]);
    for name in ["cut.hdr", "cut.exr", "cut.png"] {
        let path = save(&folder, name, &panorama());
        let bytes = fs::read(&path).unwrap();
        for length in [0, 3, 20, 200, bytes.len() / 2, bytes.len() - 40] {
            fs::write(&path, &bytes[..length]).unwrap();
            assert_refused(&path, &[name]);
        }
    }
    let path = folder.path().join("huge.hdr");
    fs::write(&path, "#?RADIANCE\n\n-Y 2000000000 +X 4000000000\n").unwrap();
    assert_refused(&path, &["over the limit"]);
}

#[test]
fn a_manifest_must_be_ours_and_not_from_the_future() {
    let folder = tempdir().unwrap();
    let cases = [
        (r#"{"format": "rimlight-environment", "version": 2}"#, "version 2"),
        (r#"{"format": "rimlight-environment", "version": 1}"#, "skybox"),
        (r#"{"format": "rimlight-environment", "version": 1, "skybox": {"file": "gone.exr"}}"#, "gone.exr"),
        ("[]", "not the manifest"),
        ("{", "not valid JSON"),
    ];
    for (text, word) in cases {
        fs::write(folder.path().join("environment.json"), text).unwrap();
        assert_refused(folder.path(), &[word]);
    }
}

#[test]
fn confinement_covers_environments() {
    let (inside, outside) = (tempdir().unwrap(), tempdir().unwrap());
    let mut options = LoadOptions::default();
    options.confine = Some(inside.path().into());
    for path in [&save(&outside, "a.png", &panorama()), outside.path()] {
        assert!(environment::read(path, &Context::new(&options)).unwrap_err().cause().contains("confined"));
    }
}

/// The light from straight above and from straight below.
fn poles(path: &Path) -> [Vec3; 2] {
    let (environment, warnings) = read(path);
    assert_eq!(warnings, [""; 0]);
    let map = environment.baked().radiance();
    let middle = map.levels()[0].size / 2;
    [2, 3].map(|face| map.row(0, face, middle).nth(middle as usize).unwrap())
}

#[test]
fn radiance_exposures_are_undone() {
    let folder = tempdir().unwrap();
    let path = save(&folder, "a.hdr", &Rgb32FImage::from_pixel(16, 8, Rgb([1.0; 3])));
    let bytes = fs::read(&path).unwrap();
    let (first, rest) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').unwrap() + 1);
    let lines = "EXPOSURE=2\r\nEXPOSURE= 2e0\nEXPOSURE=0\nCOLORCORR=1 2 0.5\n# EXPOSURE=9\n";
    fs::write(&path, [first, lines.as_bytes(), rest].concat()).unwrap();
    assert!(poles(&path)[0].abs_diff_eq(Vec3::new(0.25, 0.125, 0.5), 0.01), "{:?}", poles(&path));
}

#[test]
fn exr_windows_and_primaries_apply() {
    use exr::meta::attribute::{Chromaticities, IntegerBounds};
    use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.exr");
    let poles_of = |data: IntegerBounds, color: [f32; 3], primaries: Option<[[f32; 2]; 4]>| {
        let mut image = Image::from_channels(data.size, SpecificChannels::rgb(|_| <(f32, f32, f32)>::from(color)));
        image.layer_data.attributes.layer_position = data.position;
        image.attributes.display_window = IntegerBounds::new((10, 10), (64, 32));
        image.attributes.chromaticities = primaries.map(|points| {
            let [red, green, blue, white] = points.map(|[x, y]| Vec2(x, y));
            Chromaticities { red, green, blue, white }
        });
        image.write().to_file(&path).unwrap();
        poles(&path)
    };
    let assert_near = |found: [Vec3; 2], expected: [[f32; 3]; 2]| {
        assert!((0..2).all(|pole| found[pole].abs_diff_eq(expected[pole].into(), 0.01)), "{found:?}");
    };
    let (white, black, whole) = ([1.0; 3], [0.0; 3], IntegerBounds::new((10, 10), (64, 32)));
    assert_near(poles_of(IntegerBounds::new((10, 26), (64, 16)), white, None), [black, white]);
    assert_near(poles_of(IntegerBounds::new((-5, -5), (100, 31)), white, None), [white, black]);
    assert_near(poles_of(IntegerBounds::new((500, 10), (8, 32)), white, None), [black, black]);

    let aces = [[0.7347, 0.2653], [0.0, 1.0], [0.0001, -0.077], [0.32168, 0.33767]];
    let xyz = [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0], [1.0 / 3.0; 2]];
    let red = [1.0, 0.0, 0.0];
    assert_near(poles_of(whole, white, Some(aces)), [white; 2]);
    assert_near(poles_of(whole, [0.4397, 0.0898, 0.0175], Some(aces)), [red; 2]);
    assert_near(poles_of(whole, [0.4124, 0.2126, 0.0193], Some(xyz)), [red; 2]);
    assert_near(poles_of(whole, red, Some([[0.0; 2]; 4])), [red; 2]);
}
