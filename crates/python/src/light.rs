//! Lights.

use crate::keys::{Keys, keys};
use crate::profile::Profile;
use crate::value::{Any, Color, read};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

keys!(rimlight::Light: kind, intensity, specular, ambient, shadows, position, direction, attenuation, range, fade, angle,
    inner_angle, exponent, size, up, radius, diameter; color);

#[pyclass(frozen, eq, module = "rimlight._native")]
#[derive(PartialEq)]
pub struct Light(pub rimlight::Light);

#[pymethods]
impl Light {
    #[new]
    fn new() -> Self {
        Self(rimlight::Light::new(rimlight::LightKind::Sun))
    }

    fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Any<'py>> {
        match key {
            "type" => self.0.get(py, "kind"),
            "profile" => self.0.profile.map(Profile).into_bound_py_any(py),
            _ => self.0.get(py, key),
        }
    }

    fn with_key(&self, key: &str, value: &Any) -> PyResult<Self> {
        let mut light = self.0;
        match key {
            "type" => light.kind = read(key, value)?,
            "specular" => light.specular = read::<Option<Color>>(key, value)?.map(|color| color.0),
            "profile" if value.is_none() => light.profile = None,
            "profile" => light = light.with_profile(value.cast::<Profile>()?.get().0),
            _ => light.set(key, value)?,
        }
        Ok(Self(light))
    }
}
