//! Finds the file that another file names, as its author meant it.

use crate::Context;
use crate::windows_paths::{host, tidied};
use std::path::{Path, PathBuf};

/// Where downloads keep their maps, if not where the model says.
const USUAL_FOLDERS: [&str; 6] = ["textures", "texture", "tex", "maps", "images", "../textures"];
/// How many of a foreign path's last parts are tried.
const MOST_PARTS: usize = 8;

pub(crate) fn is_url(name: &str) -> bool {
    // One letter is a Windows drive.
    name.split_once("://")
        .is_some_and(|(scheme, _)| scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric()))
}

/// Windows logs in to the machine that `//host/share` names. So a model may name only the machine that it lies on,
/// and a scene file any, unless loading is confined.
fn may_reach(name: &str, from: &Path, is_confined: bool) -> bool {
    let Some(named) = host(name) else { return false };
    let is_scene_file = from.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    let own = tidied(&from.to_string_lossy());
    (is_scene_file && !is_confined) || host(&own).is_some_and(|own| own.eq_ignore_ascii_case(named))
}

pub(crate) fn find(context: &Context, from: &Path, name: &str) -> PathBuf {
    let folder = from.parent().unwrap_or(Path::new(""));
    let name = name.strip_prefix("file://").unwrap_or(name);
    if is_url(name) {
        return name.into();
    }
    let name = tidied(name);
    let parts: Vec<&str> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    let is_barred =
        name.starts_with("//") && !(cfg!(windows) && may_reach(&name, from, context.options.confine.is_some()));
    let written = folder.join(if is_barred { parts.join("/") } else { name.clone() });
    if context.exists(&written) {
        return written;
    }
    let tails = (parts.len().saturating_sub(MOST_PARTS)..parts.len()).map(|first| parts[first..].to_vec());
    let usual = USUAL_FOLDERS.iter().map(|usual| usual.split('/').chain(parts.last().copied()).collect());
    let mut tries = tails.chain(usual).filter(|_| !parts.is_empty());
    tries.find_map(|parts| descend(context, folder, &parts)).unwrap_or(written)
}

fn descend(context: &Context, folder: &Path, parts: &[&str]) -> Option<PathBuf> {
    parts.iter().try_fold(folder.to_path_buf(), |folder, part| {
        let exact = folder.join(part);
        if context.exists(&exact) {
            return Some(exact);
        }
        let entries = context.list(&folder).ok()?;
        let alike = |form: fn(&str) -> String| {
            let wanted = form(part);
            let fits = move |path: &&PathBuf| form(&path.file_name().unwrap_or_default().to_string_lossy()) == wanted;
            entries.iter().filter(fits).filter(|path| context.exists(path)).collect::<Vec<_>>()
        };
        match (&alike(str::to_lowercase)[..], &alike(skeleton)[..]) {
            ([path, ..], _) | ([], [path]) => Some((*path).clone()),
            _ => None,
        }
    })
}

/// What is left of a name whatever its code page or Unicode form, and whether spaces became `_` or `%20`.
fn skeleton(name: &str) -> String {
    let mut kept = String::new();
    for c in name.replace("%20", " ").chars() {
        // A combining accent makes one letter with what it follows.
        if matches!(c, '\u{300}'..='\u{36f}') {
            kept.pop();
        }
        match c {
            ' ' => kept.push('_'),
            _ if c.is_ascii() => kept.push(c.to_ascii_lowercase()),
            _ if !kept.ends_with('?') => kept.push('?'),
            _ => {}
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_leads_to_no_other_machine() {
        let reaches = |from: &str, is_confined| may_reach("//store/maps/a.png", Path::new(from), is_confined);
        assert!(reaches(r"\\STORE\models\a.mtl", true) && reaches(r"C:\scenes\a.toml", false));
        assert!(!reaches(r"C:\models\a.mtl", false) && !reaches(r"\\other\models\a.gltf", false));
        assert!(!reaches(r"C:\scenes\a.toml", true) && !may_reach("//./pipe/a", Path::new("a.toml"), false));
    }
}
