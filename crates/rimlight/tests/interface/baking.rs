//! Baked folders: what they hold, and that they load again.

use rimlight::glam::Vec3;
use rimlight::{BakeOptions, Environment, EnvironmentSource, Loader, Sky, bake};
use std::{fs, path::Path};
use tempfile::tempdir;

fn load(folder: &Path) -> Environment {
    let loader = Loader::default().with_environment(EnvironmentSource::File(folder.into()));
    let (environment, warnings) = loader.environment().unwrap();
    assert_eq!(warnings, [""; 0]);
    environment.unwrap()
}

fn lighting(environment: &Environment) -> Vec<Vec3> {
    let whole = environment.baked().whole();
    let specular = (0..whole.specular.levels().len()).flat_map(|level| whole.specular.colors(level));
    whole.irradiance.colors(0).chain(specular).collect()
}

fn pixels(path: &Path) -> Vec<Vec<Vec3>> {
    let image = exr::prelude::read_first_rgba_layer_from_file(
        path,
        |size, _| vec![vec![Vec3::ZERO; size.width()]; size.height()],
        |rows, at, (red, green, blue, _): (f32, f32, f32, f32)| rows[at.y()][at.x()] = Vec3::new(red, green, blue),
    );
    image.unwrap().layer_data.channel_data.pixels
}

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_baked_folder_loads_to_the_same_bits() {
    let folder = tempdir().unwrap();
    for environment in [Environment::studio(), Environment::sky(Sky::default())] {
        bake(&environment, &folder, &BakeOptions::default()).unwrap();
        let again = load(folder.path());
        assert!(again.baked().radiance().colors(0).eq(environment.baked().radiance().colors(0)));
        assert!(lighting(&again) == lighting(&environment));
    }
}

#[test]
fn the_files_hold_what_the_manifest_says() {
    let (folder, rgb) = (tempdir().unwrap(), [[2.0; 3 * 128 * 32], [0.0; 3 * 128 * 32]].concat());
    bake(&Environment::panorama(128, 64, rgb).unwrap(), &folder, &BakeOptions::default().with_size(32)).unwrap();
    let manifest: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path().join("environment.json")).unwrap()).unwrap();
    let file = |entry: &serde_json::Value| {
        let rows = pixels(&folder.path().join(entry["file"].as_str().unwrap()));
        assert_eq!(entry["size"], rows[0].len());
        rows
    };
    let levels = manifest["specular"].as_array().unwrap();
    assert_eq!(levels.iter().map(|level| level["roughness"].as_f64().unwrap()).collect::<Vec<_>>(), [0.0, 0.5, 1.0]);
    for rows in levels.iter().chain([&manifest["irradiance"], &manifest["skybox"]]).map(file) {
        let size = rows[0].len();
        let middle = |face: usize| {
            0.5 * (rows[face * size + size / 2 - 1][size / 2].x + rows[face * size + size / 2][size / 2].x)
        };
        for (face, expected) in [1.0, 1.0, 2.0, 0.0, 1.0, 1.0].into_iter().enumerate() {
            assert!((middle(face) - expected).abs() < 0.04, "face {face} of {size}: {}", middle(face));
        }
        assert!(rows[0][0].x > rows[size - 1][0].x, "the sides are upright");
    }
    // A smooth surface that faces the eye reflects f0, and at a grazing angle f90.
    let table = file(&manifest["brdf"]);
    assert!(table[0][31].abs_diff_eq(Vec3::X, 0.01) && table[0][0].abs_diff_eq(Vec3::Y, 0.1));
}

#[test]
fn it_replaces_an_earlier_bake_and_nothing_else() {
    let (folder, white) = (tempdir().unwrap(), Environment::color([1.0; 3]));
    let (folder, small) = (folder.path(), BakeOptions::default().with_size(16));
    for name in ["brdf.exr", "environment.json"] {
        fs::write(folder.join(name), "mine").unwrap();
        assert!(bake(&white, folder, &small).unwrap_err().to_string().contains(name));
        assert_eq!((names(folder), fs::read(folder.join(name)).unwrap()), (vec![name.into()], b"mine".into()));
        fs::remove_file(folder.join(name)).unwrap();
    }
    fs::write(folder.join("notes.txt"), "mine").unwrap();
    bake(&white, folder, &BakeOptions::default()).unwrap();
    bake(&white, folder, &small).unwrap();
    assert_eq!(
        names(folder),
        ["brdf.exr", "environment.json", "irradiance.exr", "notes.txt", "specular_0.exr", "specular_1.exr"]
    );
    assert!(bake(&white, folder, &small.with_size(100)).unwrap_err().to_string().contains("power of two"));
}

/// Its colour is `0.5 + 0.5 * direction`.
#[test]
fn a_folder_of_version_1_still_loads() {
    let environment = load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../compatibility/v1/baked-axes"));
    let map = environment.baked().radiance();
    let size = map.levels()[0].size;
    let (x, y, z) = (Vec3::X, Vec3::Y, Vec3::Z);
    let right_and_up = [x - z + y, z - x + y, y + x - z, x - y + z, z + x + y, y - z - x];
    for (face, corner) in right_and_up.into_iter().enumerate() {
        let found = map.row(0, face, 0).last().unwrap();
        assert!(found.abs_diff_eq(0.5 + 0.5 * corner.normalize(), 0.03), "face {face} of {size}: {found}");
    }
}
