//! Builds the scene's nodes.

use super::components;
use super::document::Document;
use super::json::{Checked, Json};
use super::parts::Parts;
use super::tree::{Role, Tree};
use glam::{Mat4, Quat, Vec4};
use rimlight_scene::{Node, NodeId, Scene, remainder};
use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;

/// The scene, and the id in it of each of the file's nodes.
pub fn read<'a>(document: &'a Document<'a>, tree: &Tree<'a>, parts: &Parts) -> Checked<(Scene, Vec<Option<NodeId>>)> {
    let (mut scene, mut ids) = (Scene::new(), vec![None; tree.0.len()]);
    // A camera is chosen by its place among the scene's nodes, which must be its place among the file's cameras.
    let mut branches: Vec<_> = tree.0.iter().enumerate().collect();
    branches.sort_by_cached_key(|(_, branch)| branch.json.get("camera").present().and_then(|at| at.integer().ok()));
    for (index, branch) in branches {
        ids[index] = match branch.role {
            Role::Unused => None,
            Role::Skeleton => Some(scene.add(placed(branch.json)?)),
            Role::Shown => Some(scene.add(shown(document, branch.json, parts)?)),
        };
    }
    let mut skins = HashMap::new();
    for (branch, id) in tree.0.iter().zip(&ids).filter_map(|(branch, id)| Some((branch, (*id)?))) {
        scene.set_parent(id, branch.parent.and_then(|parent| ids[parent])).map_err(|error| branch.json.fault(error))?;
        if let Some(skin) = branch.json.get("skin").present().filter(|_| branch.role == Role::Shown) {
            let (index, skin) = document.pick("skins", skin)?;
            scene[id].skin = Some(match skins.entry(index) {
                Entry::Occupied(known) => Arc::clone(known.get()),
                Entry::Vacant(new) => new.insert(Arc::new(components::skin(document, skin, &ids)?)).clone(),
            });
        }
    }
    Ok((scene, ids))
}

fn placed(json: Json) -> Checked<Node> {
    let mut node = Node::default().with_name(json.name());
    node.position = json.get("translation").numbers_or([0.0; 3])?.into();
    node.rotation = unit_rotation(json.get("rotation").numbers_or([0.0, 0.0, 0.0, 1.0])?.into());
    node.scale = json.get("scale").numbers_or([1.0; 3])?.into();
    let matrix = affine(Mat4::from_cols_array(&json.get("matrix").numbers_or(Mat4::IDENTITY.to_cols_array())?));
    node.matrix = (matrix != Mat4::IDENTITY).then_some(matrix);
    let (list, first) = if node.matrix.is_some() { ("matrix", 12) } else { ("translation", 0) };
    let exact = |axis: usize| json.get(list).value().and_then(|list| list[first + axis].as_f64()).unwrap_or(0.0);
    node.remainder = remainder([0, 1, 2].map(exact).into());
    Ok(node)
}

fn shown<'a>(document: &'a Document<'a>, json: Json<'a>, parts: &Parts) -> Checked<Node> {
    let mut node = placed(json)?;
    node.visible = json.extension("KHR_node_visibility").get("visible").flag_or(true)?;
    if let Some(mesh) = json.get("mesh").present() {
        let (index, mesh) = document.pick("meshes", mesh)?;
        let weights = json.get("weights").present().unwrap_or(mesh.get("weights"));
        document.spend(weights.items()?.len() * size_of::<f32>(), json)?;
        node.morph_weights = weights.numbers()?;
        node.parts = parts.of_meshes[&index].clone();
        node.instances = components::instances(document, json)?;
    }
    if let Some(light) = json.extension(components::LIGHTS).get("light").present() {
        node.light = Some(components::light(document.root.extension(components::LIGHTS).get("lights").pick(light)?.1)?);
    }
    if let Some(camera) = json.get("camera").present() {
        let (index, camera) = document.pick("cameras", camera)?;
        node.camera = components::camera(camera).ok();
        node.camera_limits = components::camera_limits(camera);
        if node.camera.is_none() {
            document.warn(format!("cameras[{index}] has no usable field of view, and is left out"));
        }
        if node.name.is_empty() {
            node.name = camera.name().into();
        }
    }
    Ok(node)
}

pub fn unit_rotation(xyzw: Vec4) -> Quat {
    Quat::from_vec4(xyzw.normalize_or(Vec4::W))
}

/// Exporters leave rounding errors in the bottom row.
pub fn affine(matrix: Mat4) -> Mat4 {
    let Mat4 { x_axis: x, y_axis: y, z_axis: z, w_axis: w } = matrix;
    Mat4::from_cols(x.with_w(0.0), y.with_w(0.0), z.with_w(0.0), w.with_w(1.0))
}
