//! Cameras.

use crate::assets::{packed, unpacked};
use crate::error::bad;
use crate::keys::{Keys, keys};
use crate::value::{Any, Value, read};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use rimlight::glam::{Vec2, Vec3};
use rimlight::{Intrinsics, Projection};

keys!(rimlight::Camera: position, target, up, lens, near, far);

#[pyclass(frozen, eq, module = "rimlight._native")]
#[derive(PartialEq)]
pub struct Camera(pub rimlight::Camera);

#[pymethods]
impl Camera {
    #[new]
    fn new() -> Self {
        Self(rimlight::Camera::look_at(Vec3::Z, Vec3::ZERO))
    }

    #[staticmethod]
    fn from_pose(pose: &Any, convention: &Any) -> PyResult<Self> {
        rimlight::Camera::from_pose(read("pose", pose)?, read("convention", convention)?).map(Self).map_err(bad)
    }

    fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Any<'py>> {
        match (key, self.0.projection) {
            ("fov", Projection::Perspective { fov: value })
            | ("ortho_height", Projection::Orthographic { height: value }) => value.write(py),
            ("distortion", _) => Some(self.0.coefficients().to_vec()).filter(|given| !given.is_empty()).write(py),
            ("intrinsics", Projection::Calibrated(lens)) => numbers(lens).write(py),
            ("fov" | "ortho_height" | "intrinsics", _) => None::<f32>.write(py),
            _ => self.0.get(py, key),
        }
    }

    fn with_key(&self, key: &str, value: &Any) -> PyResult<Self> {
        let mut camera = self.0;
        match key {
            "fov" | "ortho_height" | "intrinsics" if value.is_none() => {}
            "lens" => camera = camera.with_lens(read(key, value)?),
            "distortion" => {
                let coefficients = read::<Option<Vec<f32>>>(key, value)?.unwrap_or(vec![0.0; 4]);
                camera = camera.with_distortion(&coefficients).map_err(bad)?;
            }
            "fov" => camera.projection = Projection::Perspective { fov: read(key, value)? },
            "ortho_height" => camera.projection = Projection::Orthographic { height: read(key, value)? },
            "intrinsics" => {
                let [fx, fy, cx, cy] = read(key, value)?;
                camera.projection = Projection::Calibrated(Intrinsics { fx, fy, cx, cy });
            }
            _ => camera.set(key, value)?,
        }
        Ok(Self(camera))
    }

    fn turned(&self, degrees: f32) -> Self {
        Self(self.0.turned(degrees))
    }

    fn pose<'py>(&self, convention: &Any<'py>) -> PyResult<Any<'py>> {
        self.0.pose(read("convention", convention)?).write(convention.py())
    }

    /// From three floats a point to two, which are NaN for a point that the lens cannot see.
    fn project<'py>(&self, size: &Any<'py>, points: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        let pixels = self.0.project(read("size", size)?, &unpacked(points));
        Ok(packed(size.py(), &Vec::from_iter(pixels.into_iter().map(|pixel| pixel.unwrap_or(Vec2::NAN)))))
    }

    fn intrinsics(&self, size: [u32; 2]) -> Option<[f32; 4]> {
        self.0.intrinsics(size).map(numbers)
    }
}

fn numbers(Intrinsics { fx, fy, cx, cy }: Intrinsics) -> [f32; 4] {
    [fx, fy, cx, cy]
}
