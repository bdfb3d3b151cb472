//! Finds the inputs of a batch and gives each a name of its own, for the command line and for clusters.

use crate::ImportError;
use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

/// One file to render.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The file.
    pub path: PathBuf,
    /// What its output is called, without an extension. It keeps the folders below a folder that was given.
    pub name: PathBuf,
}

/// The files and all models and scene files below the folders, in a stable order, and the folders that failed.
pub fn find_inputs(paths: &[PathBuf]) -> (Vec<Input>, Vec<ImportError>) {
    let mut search = Search::default();
    for path in paths {
        if !path.is_dir() {
            search.add(path.clone(), Path::new(""));
            continue;
        }
        let (met, errors) = (search.met, search.errors.len());
        search.walk(path, Path::new(""), &mut HashSet::new());
        if (met, errors) == (search.met, search.errors.len()) {
            search.errors.push(ImportError::new(path, "there is no model or scene file in this folder"));
        }
    }
    make_names_differ(&mut search.inputs);
    (search.inputs, search.errors)
}

#[derive(Default)]
struct Search {
    inputs: Vec<Input>,
    errors: Vec<ImportError>,
    seen: HashSet<PathBuf>,
    /// Files met, those met twice too.
    met: usize,
}

impl Search {
    fn add(&mut self, path: PathBuf, below: &Path) {
        self.met += 1;
        if self.seen.insert(absolute(&path)) {
            let name = below.join(path.file_stem().unwrap_or("picture".as_ref()));
            self.inputs.push(Input { path, name });
        }
    }

    fn walk(&mut self, folder: &Path, below: &Path, walked: &mut HashSet<PathBuf>) {
        // Links can lead back up.
        if !walked.insert(folder.canonicalize().unwrap_or_else(|_| folder.into())) {
            return;
        }
        let names = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let mut names: Vec<_> = match names {
            Ok(names) => names,
            Err(cause) => return self.errors.push(ImportError::new(folder, format!("cannot list it: {cause}"))),
        };
        names.sort();
        // Hidden files include the `._model.obj` that macOS leaves beside each file of an archive.
        for name in names.iter().filter(|name| !name.as_encoded_bytes().starts_with(b".")) {
            let path = folder.join(name);
            if path.is_dir() {
                self.walk(&path, &below.join(name), walked);
            } else if rimlight_import::is_supported(&path) {
                self.add(path, below);
            }
        }
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

/// Names that clash get the folders that tell them apart, then their extensions, then numbers.
fn make_names_differ(inputs: &mut [Input]) {
    for clash in clashes(inputs) {
        let folders = |input: &Input| -> Vec<PathBuf> {
            let path = absolute(&input.path);
            let folders = path.parent().into_iter().flat_map(Path::components);
            folders.filter(|part| matches!(part, Component::Normal(_))).map(|part| part.as_os_str().into()).collect()
        };
        let all: Vec<Vec<PathBuf>> = clash.iter().map(|&index| folders(&inputs[index])).collect();
        if all.iter().any(|other| *other != all[0]) {
            let shared = (0..all[0].len()).take_while(|&at| all.iter().all(|other| other.get(at) == all[0].get(at)));
            let shared = shared.count();
            for (&index, folders) in clash.iter().zip(&all) {
                let name = &mut inputs[index].name;
                *name = folders[shared..].iter().collect::<PathBuf>().join(name.file_name().unwrap_or_default());
            }
        }
    }
    for index in clashes(inputs).concat() {
        let Input { path, name } = &mut inputs[index];
        name.add_extension(path.extension().unwrap_or_default());
    }
    while let Some(all) = Some(clashes(inputs)).filter(|all| !all.is_empty()) {
        for (place, &index) in all.iter().flat_map(|clash| clash.iter().enumerate().skip(1)) {
            inputs[index].name.as_mut_os_string().push(format!("-{}", place + 1));
        }
    }
}

/// The groups of inputs with one name. Letter case does not count, since on some file systems it does not.
fn clashes(inputs: &[Input]) -> Vec<Vec<usize>> {
    let mut groups: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, input) in inputs.iter().enumerate() {
        groups.entry(input.name.to_string_lossy().to_lowercase()).or_default().push(index);
    }
    groups.into_values().filter(|group| group.len() > 1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(paths: &[&str]) -> Vec<String> {
        let (inputs, _) = find_inputs(&paths.iter().map(PathBuf::from).collect::<Vec<_>>());
        inputs.iter().map(|input| input.name.to_string_lossy().replace('\\', "/")).collect()
    }

    #[test]
    fn names_grow_only_as_far_as_they_must() {
        assert_eq!(names(&["a/cup.glb", "a/mug.v2.obj", "a/cup.glb"]), ["cup", "mug.v2"]);
        assert_eq!(names(&["x/a/scene.gltf", "x/b/scene.gltf"]), ["a/scene", "b/scene"]);
        assert_eq!(names(&["a/cup.glb", "a/cup.obj"]), ["cup.glb", "cup.obj"]);
        assert_eq!(names(&["a/cup.glb", "a/Cup.GLB"]), ["cup.glb", "Cup.GLB-2"]);
    }
}
