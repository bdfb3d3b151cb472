//! Native objects to and from the bytes that pickles hold.

use crate::assets::{Mesh, Texture};
use crate::environment::Environment;
use crate::error::{bad, work};
use crate::material::Material;
use crate::scene::Scene;
use crate::value::Any;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rimlight::internal::driver_named;
use rimlight::internal::stored::{Stored, from_bytes, to_bytes};

#[pyfunction]
pub fn stored(thing: &Any) -> PyResult<Vec<u8>> {
    fn bytes_of(py: Python, value: &(impl Stored + Sync)) -> PyResult<Vec<u8>> {
        work(py, 0, || Ok(to_bytes(value)))
    }
    let py = thing.py();
    if let Ok(mesh) = thing.cast::<Mesh>() {
        bytes_of(py, &mesh.get().0)
    } else if let Ok(texture) = thing.cast::<Texture>() {
        bytes_of(py, &texture.get().0)
    } else if let Ok(material) = thing.cast::<Material>() {
        bytes_of(py, &material.get().0)
    } else if let Ok(environment) = thing.cast::<Environment>() {
        bytes_of(py, &environment.get().0)
    } else {
        bytes_of(py, &Scene::snapshot(thing.cast::<Scene>()?)?)
    }
}

/// `kind` is the name of the class.
#[pyfunction]
pub fn restored<'py>(py: Python<'py>, kind: &str, bytes: &[u8]) -> PyResult<Any<'py>> {
    fn value_of<T: Stored + Send>(py: Python, bytes: &[u8]) -> PyResult<T> {
        let value = work(py, 0, || Ok(from_bytes(bytes, driver_named)))?;
        value.ok_or_else(|| bad("the pickle is damaged, or was made by a later release of rimlight"))
    }
    match kind {
        "Mesh" => Mesh(value_of(py, bytes)?).into_bound_py_any(py),
        "Texture" => Texture(value_of(py, bytes)?).into_bound_py_any(py),
        "Material" => Material(value_of(py, bytes)?).into_bound_py_any(py),
        "Environment" => Environment(value_of(py, bytes)?).into_bound_py_any(py),
        _ => Scene { scene: value_of(py, bytes)?, ..Scene::default() }.into_bound_py_any(py),
    }
}
