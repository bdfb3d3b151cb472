//! The forms of a path that only Windows has.

use std::path::{Path, PathBuf};

/// A path without the `\\?\` that Windows puts before one that it has resolved.
fn plain(name: &str) -> String {
    match name.strip_prefix(r"\\?\").or_else(|| name.strip_prefix("//?/")) {
        Some(rest) if has_drive(rest) => rest.into(),
        Some(rest) if rest.starts_with(r"UNC\") || rest.starts_with("UNC/") => format!(r"\\{}", &rest[4..]),
        _ => name.into(),
    }
}

fn has_drive(name: &str) -> bool {
    matches!(name.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic())
}

/// A name from a file, with forward slashes and a plain start. `/C:/models`, from a URL, loses its first slash.
pub(crate) fn tidied(name: &str) -> String {
    let name = name.strip_prefix('/').filter(|rest| has_drive(rest)).unwrap_or(name);
    plain(name).replace('\\', "/")
}

/// The machine that a tidied name such as `//host/share/model.glb` lies on. `//./` and `//?/` lead to devices.
pub(crate) fn host(name: &str) -> Option<&str> {
    name.strip_prefix("//")?.split('/').next().filter(|host| !matches!(*host, "" | "." | "?"))
}

/// A path with no links in it, as people write it.
pub fn real_path(path: &Path) -> std::io::Result<PathBuf> {
    let real = path.canonicalize()?;
    let Some(name) = real.to_str().filter(|_| cfg!(windows)).map(plain) else { return Ok(real) };
    // Windows resolves a drive that is mapped to a share too, but the drive is what its user knows.
    if name.starts_with(r"\\") { std::path::absolute(path).map(plain_path) } else { Ok(name.into()) }
}

fn plain_path(path: PathBuf) -> PathBuf {
    path.to_str().map_or_else(|| path.clone(), |name| plain(name).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_a_drive_or_a_share_is_made_plain() {
        for name in [r"D:\café\a.glb", r"\\?\D:\café\a.glb", "//?/D:/café/a.glb", "/D:/café/a.glb"] {
            assert_eq!(tidied(name), "D:/café/a.glb");
        }
        for name in [r"\\store\models\a.glb", r"\\?\UNC\store\models\a.glb"] {
            assert_eq!((&*tidied(name), host(&tidied(name))), ("//store/models/a.glb", Some("store")));
        }
        for name in [r"\\.\pipe\a", r"\\?\Volume{1}\a", "/models/a.glb", "a.glb"] {
            assert_eq!(host(&tidied(name)), None, "{name}");
        }
    }
}
