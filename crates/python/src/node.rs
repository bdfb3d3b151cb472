//! The keys of a node.

use crate::assets::{Mesh, packed, unpacked};
use crate::error::bad;
use crate::keys::{Keys, keys};
use crate::light::Light;
use crate::material::Material;
use crate::value::{Any, Scale, Value, read};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rimlight::glam::{EulerRot, Mat4, Vec3, Vec4};
use rimlight::{Node, Part};

keys!(Node: name, scale, visible, cast_shadows, receive_shadows, label, morph_weights);

pub fn get<'py>(node: &Node, py: Python<'py>, key: &str) -> PyResult<Any<'py>> {
    let parts = (node.scale, node.rotation, node.position);
    let (scale, rotation, position) = node.matrix.map_or(parts, |matrix| matrix.to_scale_rotation_translation());
    match key {
        "position" => position.write(py),
        "rotation" => {
            let (z, y, x) = rotation.to_euler(EulerRot::ZYX);
            Vec3::new(x, y, z).map(|angle| (angle.to_degrees() * 1e4).round() / 1e4 + 0.0).write(py)
        }
        "scale" => scale.write(py),
        "matrix" => node.local_matrix().write(py),
        "instances" => packed(py, &node.instances).into_bound_py_any(py),
        "light" => node.light.map(Light).into_bound_py_any(py),
        "parts" => {
            let parts = node.parts.iter().map(|part| (Mesh(part.mesh.clone()), Material(part.material.clone())));
            parts.collect::<Vec<_>>().into_bound_py_any(py)
        }
        _ => node.get(py, key),
    }
}

pub fn set(node: &mut Node, key: &str, value: &Any) -> PyResult<()> {
    match key {
        "position" => {
            node.position = read(key, value)?;
            node.matrix.iter_mut().for_each(|matrix| matrix.w_axis = node.position.extend(1.0));
        }
        "rotation" => {
            let rotation = Node::default().with_rotation(read::<Vec3>(key, value)?).rotation;
            take_apart(node).rotation = rotation;
        }
        "scale" => {
            let Scale(scale) = read(key, value)?;
            take_apart(node).scale = scale;
        }
        "matrix" => node.matrix = Some(affine(read(key, value)?)?),
        "instances" => node.instances = unpacked(value.extract()?).into_iter().map(affine).collect::<PyResult<_>>()?,
        "light" => node.light = value.extract::<Option<PyRef<Light>>>()?.map(|light| light.0),
        "parts" => {
            let parts: Vec<(PyRef<Mesh>, PyRef<Material>)> = value.extract()?;
            node.parts = parts.iter().map(|(mesh, material)| Part::new(mesh.0.clone(), material.0.clone())).collect();
        }
        _ => node.set(key, value)?,
    }
    Ok(())
}

/// Turns a matrix back into position, rotation and scale.
fn take_apart(node: &mut Node) -> &mut Node {
    if let Some(matrix) = node.matrix.take() {
        (node.scale, node.rotation, node.position) = matrix.to_scale_rotation_translation();
    }
    node
}

fn affine(matrix: Mat4) -> PyResult<Mat4> {
    let is_affine = matrix.row(3).abs_diff_eq(Vec4::W, 1e-4);
    is_affine.then_some(matrix).ok_or_else(|| bad("a matrix's last row must be 0, 0, 0, 1; is it transposed?"))
}
