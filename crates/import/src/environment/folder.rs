//! Finds the six faces in a folder by their names.

use rimlight_environment::FACE_NAMES;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// What a face's file name starts or ends with, in lower case and without separators.
const NAMES: [&[&str]; 6] = [
    &["posx", "px", "right", "positivex", "xpos", "xp", "+x", "x+", "rt"],
    &["negx", "nx", "left", "negativex", "xneg", "xn", "-x", "x-", "lf"],
    &["posy", "py", "top", "positivey", "ypos", "yp", "+y", "y+", "up"],
    &["negy", "ny", "bottom", "negativey", "yneg", "yn", "-y", "y-", "down", "dn"],
    &["posz", "pz", "front", "positivez", "zpos", "zp", "+z", "z+", "ft"],
    &["negz", "nz", "back", "negativez", "zneg", "zn", "-z", "z-", "bk"],
];
/// Where a face comes in several formats, the first of these is taken.
const EXTENSIONS: [&str; 8] = ["exr", "hdr", "png", "tga", "bmp", "webp", "jpg", "jpeg"];

/// The faces that have the rest of their names in common.
type Set<'a> = [Option<&'a Path>; 6];

pub fn faces(files: &[PathBuf]) -> Result<[PathBuf; 6], String> {
    let count = |set: &Set| set.iter().flatten().count();
    let example =
        |set: &Set| set.iter().flatten().next().and_then(|path| path.file_name()).unwrap_or_default().to_owned();
    let mut sets = sets(files);
    sets.sort_by_key(|set| 6 - count(set));
    sets.dedup();
    match &sets[..] {
        [first, second, ..] if count(second) == 6 => Err(format!(
            "it holds more than one cube map ({:?}, {:?}); list the six faces in a scene file, or move one out",
            example(first),
            example(second)
        )),
        [set, ..] if count(set) == 6 => Ok(set.map(|path| path.map(PathBuf::from).unwrap_or_default())),
        [set, ..] if count(set) > 1 => {
            let missing = (0..6).filter(|&face| set[face].is_none());
            let missing = missing.map(|face| format!("{} ({})", FACE_NAMES[face], NAMES[face][..3].join(", ")));
            Err(format!("it has {:?}, but no file for face {}", example(set), missing.collect::<Vec<_>>().join(" or ")))
        }
        _ => Err("it is not a baked folder, and holds no cube faces with names such as posx, px or right".into()),
    }
}

fn sets(files: &[PathBuf]) -> Vec<Set<'_>> {
    let mut sets = BTreeMap::<String, Set>::new();
    for extension in EXTENSIONS {
        for path in files.iter().filter(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)))
        {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
            // macOS leaves a hidden twin of each file on foreign disks.
            if !stem.starts_with('.') {
                for (face, rest) in readings(&stem) {
                    sets.entry(rest).or_default()[face].get_or_insert(path);
                }
            }
        }
    }
    sets.into_values().collect()
}

/// Each face that a name could stand for, with the rest of the name.
fn readings(stem: &str) -> Vec<(usize, String)> {
    let mut found = Vec::new();
    // A hyphen is either a separator or a minus sign.
    for stem in [stem.replace(['_', ' ', '.', '-'], ""), stem.replace(['_', ' ', '.'], "")] {
        for (face, names) in NAMES.iter().enumerate() {
            let rests = names.iter().flat_map(|name| [stem.strip_suffix(name), stem.strip_prefix(name)]);
            found.extend(rests.flatten().map(|rest| (face, rest.replace('-', ""))));
        }
    }
    found
}
