//! Environments.

use crate::assets::unpacked;
use crate::error::{bad, work};
use crate::keys::{Keys, keys};
use crate::value::{Any, Color, read};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rimlight::{Loader, Preset, Sky};
use std::path::PathBuf;

keys!(rimlight::Environment: intensity, rotation, blur, shadows, ground_height, ground_radius);
keys!(Sky: turbidity, sun_elevation, sun_azimuth, ground_albedo, upper_scattering);

#[pyclass(frozen, module = "rimlight._native")]
pub struct Environment(pub rimlight::Environment);

#[pymethods]
impl Environment {
    /// A file or a folder, or a word of `--env`; with the warnings from reading it.
    #[staticmethod]
    fn load(
        py: Python,
        source: PathBuf,
        confine: Option<PathBuf>,
        threads: usize,
    ) -> PyResult<(Option<Self>, Vec<String>)> {
        let loader = Loader::new(crate::files::confined(confine)).with_environment(source.into());
        work(py, threads, || loader.environment().map(|(made, warnings)| (made.map(Self), warnings.into())))
    }

    #[staticmethod]
    fn preset(py: Python, name: &str) -> PyResult<Self> {
        let preset = Preset::named(name).ok_or_else(|| {
            let names: Vec<_> = Preset::ALL.iter().map(|preset| preset.name()).collect();
            bad(format!("preset must be one of {names:?}, not {name:?}"))
        })?;
        work(py, 0, || Ok(Self(rimlight::Environment::preset(preset))))
    }

    #[staticmethod]
    fn color(color: &Any) -> PyResult<Self> {
        let Color(rgb) = read("color", color)?;
        work(color.py(), 0, || Ok(Self(rimlight::Environment::color(rgb))))
    }

    #[staticmethod]
    fn sky(keys: &Bound<PyDict>) -> PyResult<Self> {
        let mut sky = Sky::default();
        keys.iter().try_for_each(|(key, value)| sky.set(&key.to_string(), &value))?;
        work(keys.py(), 0, || Ok(Self(rimlight::Environment::sky(sky))))
    }

    #[staticmethod]
    fn panorama(py: Python, width: u32, height: u32, rgb: &[u8]) -> PyResult<Self> {
        work(py, 0, || Ok(Self(rimlight::Environment::panorama(width, height, unpacked::<f32>(rgb))?)))
    }

    #[staticmethod]
    fn cube(py: Python, faces: [Bound<PyBytes>; 6]) -> PyResult<Self> {
        let faces = faces.each_ref().map(|face| unpacked::<f32>(face.as_bytes()));
        work(py, 0, || Ok(Self(rimlight::Environment::cube(faces)?)))
    }

    fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Any<'py>> {
        self.0.get(py, key)
    }

    fn with_key(&self, key: &str, value: &Any) -> PyResult<Self> {
        let mut environment = self.0.clone();
        environment.set(key, value)?;
        Ok(Self(environment))
    }
}
