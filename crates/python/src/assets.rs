//! Meshes and textures.

use crate::error::{bad, work};
use crate::value::{Any, read};
use bytemuck::Pod;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use rimlight::{Loader, MeshData};
use std::path::PathBuf;

/// Bytes as values, whatever their alignment.
pub fn unpacked<T: Pod>(bytes: &[u8]) -> Vec<T> {
    bytemuck::pod_collect_to_vec(bytes)
}

pub fn packed<'py, T: Pod>(py: Python<'py>, values: &[T]) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, bytemuck::cast_slice(values))
}

#[pyclass(frozen, module = "rimlight._native")]
pub struct Mesh(pub rimlight::Mesh);

#[pymethods]
impl Mesh {
    /// `arrays` are positions, indices, normals, tangents, two sets of UVs and colours.
    #[new]
    fn new(py: Python, arrays: [Bound<pyo3::types::PyBytes>; 7], topology: &Any, crease_angle: &Any) -> PyResult<Self> {
        let [positions, indices, normals, tangents, uvs, uvs1, colors] =
            arrays.each_ref().map(|array| array.as_bytes());
        let mut data = MeshData::new(unpacked(positions), unpacked(indices));
        (data.normals, data.tangents, data.colors) = (unpacked(normals), unpacked(tangents), unpacked(colors));
        data.uvs = [unpacked(uvs), unpacked(uvs1)];
        (data.topology, data.crease_angle) = (read("topology", topology)?, read("crease_angle", crease_angle)?);
        work(py, 0, || Ok(Self(rimlight::Mesh::new(data)?)))
    }

    #[staticmethod]
    fn shape(py: Python, name: &str) -> PyResult<Self> {
        let make = match name {
            "sphere" => rimlight::Mesh::sphere,
            "cube" => rimlight::Mesh::cube,
            "plane" => rimlight::Mesh::plane,
            _ => return Err(bad(format!("there is no shape {name:?}"))),
        };
        work(py, 0, || Ok(Self(make())))
    }

    fn positions<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        packed(py, &self.0.data().positions)
    }

    /// With the number of them in one primitive.
    fn indices<'py>(&self, py: Python<'py>) -> (Bound<'py, PyByteArray>, usize) {
        (packed(py, &self.0.data().indices), self.0.data().topology.corners())
    }

    fn triangles(&self) -> usize {
        self.0.triangles()
    }
}

#[pyclass(frozen, module = "rimlight._native")]
pub struct Texture(pub rimlight::Texture);

#[pymethods]
impl Texture {
    #[new]
    fn new(py: Python, shape: (u32, u32, usize), bytes: &[u8], color_space: &Any) -> PyResult<Self> {
        let ((height, width, channels), space) = (shape, read("color_space", color_space)?);
        work(py, 0, || Ok(Self(rimlight::Texture::from_channels(width, height, channels, bytes, space)?)))
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf, color_space: &Any, confine: Option<PathBuf>) -> PyResult<(Self, Vec<String>)> {
        let (space, options) = (read("color_space", color_space)?, crate::files::confined(confine));
        let (texture, warnings) = work(py, 0, || Loader::new(options).load_texture_with_warnings(path, space))?;
        Ok((Self(texture), warnings))
    }

    #[staticmethod]
    fn load_background(py: Python, path: PathBuf) -> PyResult<(Self, Vec<String>)> {
        let (picture, warnings) = work(py, 0, || Loader::default().load_background_with_warnings(path))?;
        Ok((Self(picture.texture().clone()), warnings))
    }

    fn size(&self) -> (u32, u32) {
        self.0.size().into()
    }

    fn is_srgb(&self) -> bool {
        self.0.color_space() == rimlight::ColorSpace::Srgb
    }

    fn rgba<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        packed(py, self.0.rgba())
    }
}
