//! Photometric profiles.

use crate::error::{bad, work};
use crate::files::confined;
use pyo3::prelude::*;
use rimlight::Loader;
use std::path::{Path, PathBuf};

#[pyclass(frozen, eq, hash, module = "rimlight._native")]
#[derive(PartialEq, Hash)]
pub struct Profile(pub rimlight::Profile);

#[pymethods]
impl Profile {
    #[new]
    fn new(py: Python, vertical: Vec<f32>, horizontal: Vec<f32>, candela: Vec<f32>) -> PyResult<Self> {
        work(py, 1, || Ok(Self(rimlight::Profile::new(&vertical, &horizontal, &candela)?)))
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf, confine: Option<PathBuf>) -> PyResult<Self> {
        work(py, 1, || Loader::new(confined(confine)).load_profile(path).map(Self))
    }

    /// From what `state` gave.
    #[staticmethod]
    fn restore(steps: [u32; 2], shares: Vec<f32>, file: Option<PathBuf>) -> PyResult<Self> {
        rimlight::Profile::restored(steps, shares, file.as_deref())
            .map(Self)
            .ok_or_else(|| bad("the profile is damaged"))
    }

    fn state(&self) -> ([u32; 2], Vec<f32>, Option<&Path>) {
        (self.0.table().steps, self.0.table().shares.clone(), self.0.file())
    }

    fn file(&self) -> Option<&Path> {
        self.0.file()
    }
}
