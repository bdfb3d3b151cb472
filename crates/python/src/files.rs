//! Loading, and the files of a batch.

use crate::environment::Environment;
use crate::error::work;
use crate::scene::Scene;
use crate::value::{Any, read};
use pyo3::prelude::*;
use rimlight::{Choice, LoadOptions, Loader, SceneFile, internal};
use std::path::PathBuf;

pub fn confined(confine: Option<PathBuf>) -> LoadOptions {
    let mut options = LoadOptions::default();
    options.confine = confine;
    options
}

/// A name or an index.
pub fn choice(key: &str, value: &Any) -> PyResult<Option<Choice>> {
    if let Ok(index) = value.extract::<usize>() {
        return Ok(Some(index.into()));
    }
    Ok(read::<Option<String>>(key, value)?.map(Choice::from))
}

/// `options` are `up`, `scene`, `variant` and `confine`. `look` is "default", "given" for `environment`, or "none".
///
/// Returns the scene, the warnings, the files that were read, and whether it was a scene file.
#[pyfunction]
pub fn load(
    py: Python,
    path: PathBuf,
    options: (Any, Any, Any, Option<PathBuf>),
    look: &str,
    environment: Option<PyRef<Environment>>,
    threads: usize,
) -> PyResult<(Scene, Vec<String>, Vec<PathBuf>, bool)> {
    let (up, scene, variant, confine) = options;
    let mut options = confined(confine);
    (options.up, options.scene, options.variant) =
        (read("up", &up)?, choice("scene", &scene)?, choice("variant", &variant)?);
    let (loader, environment) = (Loader::new(options), environment.map(|given| given.0.clone()));
    let loaded = work(py, threads, || {
        let mut loaded = if look == "default" { loader.load(path)? } else { loader.load_model(path)? };
        if look == "given" {
            internal::surround(&mut loaded, environment);
        }
        Ok(loaded)
    })?;
    let mut file = SceneFile::new(&loaded);
    file.editor_mut().anchor();
    Ok((Scene { scene: loaded.scene.into(), file: file.into() }, loaded.warnings, loaded.files, loaded.is_scene_file))
}

/// Each file with the name of its output, and each folder that failed with the reason.
#[pyfunction]
pub fn find_inputs(py: Python, paths: Vec<PathBuf>) -> (Vec<[PathBuf; 2]>, Vec<(PathBuf, String)>) {
    let (inputs, errors) = py.detach(|| internal::find_inputs(&paths));
    let errors = errors.iter().map(|error| (error.file().into(), error.to_string()));
    (inputs.into_iter().map(|input| [input.path, input.name]).collect(), errors.collect())
}

/// The file appears whole or not at all.
#[pyfunction]
pub fn write_file(py: Python, path: PathBuf, bytes: &[u8]) -> PyResult<()> {
    work(py, 1, || internal::write_file(&path, bytes))
}
