//! Saves one light, or one object with the nodes of its model.

use super::edit::{self, Saved, Style, within, within_node};
use super::materials;
use super::paths::Paths;
use crate::scene_file::kind::Keys;
use crate::scene_file::light::{MODEL_LIGHT, applies};
use crate::scene_file::object::{OBJECT, Object};
use crate::scene_file::overrides::decomposed;
use crate::scene_file::placement::{MODEL_NODE, TRANSFORM_KEYS};
use crate::scene_file::plain::{Plain, Shape};
use glam::{Mat3, Mat4};
use rimlight_scene::{Light, LightKind, Node, NodeId, Profile, Scene};
use std::collections::HashMap;
use toml_edit::TableLike;

pub fn write_light(table: &mut dyn TableLike, old: &Node, new: &Node, paths: &Paths) -> Saved {
    check_unchanged(old, new)?;
    let (Some(before), Some(mut light)) = (old.light, new.light) else { return Ok(()) };
    // A `[[light]]` has no transform of its own.
    let matrix = new.local_matrix();
    if matrix != Mat4::IDENTITY {
        light.position = matrix.transform_point3(light.position);
        light.direction = matrix.transform_vector3(light.direction);
        light.up = matrix.transform_vector3(light.up);
    }
    edit::set(table, "type", &light.kind);
    edit::set(table, "name", &Some(new.name.clone()).filter(|name| !name.is_empty()));
    write_beam(table, &before, light, None, paths)?;
    if old.visible != new.visible {
        edit::set(table, "visible", &new.visible);
    }
    Ok(())
}

/// `unset` is written for a value that is taken away.
fn write_beam(table: &mut dyn TableLike, old: &Light, mut new: Light, unset: Option<bool>, paths: &Paths) -> Saved {
    new.inner_angle = new.inner_angle.map(|inner| inner.min(new.angle));
    for (key, value) in edit::changes(&MODEL_LIGHT, old, &new).filter(|(key, _)| applies(key, &new)) {
        edit::put(table, key, value.or(unset.map(Into::into)));
    }
    if old.used_profile() != new.used_profile() {
        let name = |profile: Profile| match profile.file() {
            Some(file) => Ok(paths.name(file)),
            None => paths.beside("a profile was made in memory and has no file").map(|beside| beside.profile(profile)),
        };
        let file = new.used_profile().map(name).transpose()?;
        edit::put(table, "profile", file.map(Into::into).or(unset.map(Into::into)));
    }
    if old.kind != new.kind || old.used_profile() != new.used_profile() {
        // A profile changes what a missing direction stands for.
        if new.is_aimed() && old.profile.or(new.profile).is_some() {
            edit::set(table, "direction", &new.direction);
        }
        MODEL_LIGHT
            .all()
            .filter(|key| !applies(key.spec.name, &new))
            .for_each(|key| edit::remove(table, key.spec.name));
    }
    Ok(())
}

pub fn has_same_meshes(old: &Node, new: &Node) -> bool {
    old.parts.iter().map(|part| &part.mesh).eq(new.parts.iter().map(|part| &part.mesh))
        && old.instances == new.instances
}

fn in_no_file(node: &Node) -> String {
    format!("the node {:?} has meshes that are in no file", node.name)
}

/// Refuses the changes for which there is no key.
fn check_unchanged(old: &Node, new: &Node) -> Saved {
    if has_same_meshes(old, new) { Ok(()) } else { Err(in_no_file(new)) }
}

/// Of an object that is new.
pub fn write_meshes(table: &mut dyn TableLike, node: &Node, paths: &Paths) -> Saved {
    let is_its_shape = |shape: &Shape| matches!(&node.parts[..], [part] if part.mesh == shape.mesh());
    match [Shape::Sphere, Shape::Cube, Shape::Plane].into_iter().find(is_its_shape) {
        Some(shape) => edit::set(table, "shape", &shape),
        None if node.parts.is_empty() => {}
        None => edit::set(table, "mesh", &paths.beside(in_no_file(node))?.meshes(&node.parts)?),
    }
    edit::put(table, "instances", node.instances.to_toml().filter(|_| !node.instances.is_empty()));
    Ok(())
}

/// A transform is written as a position, a rotation and a scale if those can give it, and else as a matrix.
fn write_placement(table: &mut dyn TableLike, keys: &Keys<Node>, old: &Node, new: &Node) {
    let (matrix, before, mut after) = (new.local_matrix(), decomposed(old.clone()), decomposed(new.clone()));
    after.rotation = after.rotation.normalize();
    let size = Mat3::from_mat4(matrix).abs().to_cols_array().into_iter().fold(0.0, f32::max);
    let fits = after.local_matrix().abs_diff_eq(matrix, size * 1e-5) && after.scale.abs().min_element() > 0.0;
    if old.local_matrix() == matrix || !fits {
        (after.position, after.rotation, after.scale) = (before.position, before.rotation, before.scale);
    }
    edit::put_changes(table, keys, &before, &after);
    if old.local_matrix() == matrix {
        return;
    }
    if !fits {
        edit::set(table, "matrix", &matrix);
        TRANSFORM_KEYS.iter().for_each(|key| edit::remove(table, key));
    } else if table.contains_key("matrix") {
        edit::set(table, "position", &after.position);
        edit::set(table, "rotation", &after.rotation);
        edit::set(table, "scale", &after.scale);
        edit::remove(table, "matrix");
    }
}

pub fn write_object(
    table: &mut dyn TableLike,
    object: &Object,
    old: &HashMap<NodeId, Node>,
    scene: &Scene,
    paths: &Paths,
) -> Saved {
    if let Some(id) = object.id {
        check_unchanged(&old[&id], &scene[id])?;
        if scene[id].light.is_some() {
            return Err(format!("the light of the object {:?} must be on a node of its own", scene[id].name));
        }
        write_placement(table, &OBJECT, &old[&id], &scene[id]);
    }
    let keys = node_keys(object, old);
    for id in &object.nodes {
        scene.node(*id).map_or(Ok(()), |node| check_unchanged(&old[id], node))?;
    }
    materials::write_all(table, object, &keys, old, scene, paths)?;
    for id in &object.nodes {
        within_node(table, &keys[id], |table| write_model_node(table, &old[id], scene.node(*id), paths))?;
    }
    Ok(())
}

/// What `nodes` calls each node of a model: its name if that finds it, else its index.
pub fn node_keys(object: &Object, old: &HashMap<NodeId, Node>) -> HashMap<NodeId, String> {
    let first: HashMap<&str, NodeId> = object.nodes.iter().rev().map(|id| (old[id].name.as_str(), *id)).collect();
    let key = |(index, id): (usize, &NodeId)| {
        let name = old[id].name.as_str();
        (
            *id,
            if first[name] == *id && !name.is_empty() && !name.starts_with('#') {
                name.into()
            } else {
                format!("#{index}")
            },
        )
    };
    object.nodes.iter().enumerate().map(key).collect()
}

/// A model cannot lose a node or a light, but it can hide the one and turn off the other.
fn write_model_node(table: &mut dyn TableLike, old: &Node, new: Option<&Node>, paths: &Paths) -> Saved {
    let Some(new) = new else {
        edit::set(table, "visible", &false);
        return Ok(());
    };
    let state = |node: &Node| (node.local_matrix(), node.visible, node.cast_shadows, node.receive_shadows, node.label);
    if state(old) != state(new) || old.morph_weights != new.morph_weights {
        write_placement(table, &MODEL_NODE, old, new);
    }
    if old.light != new.light {
        let before = old.light.unwrap_or(Light::new(LightKind::Point));
        within(table, "light", Style::Inline, |table| {
            if old.light.is_none() {
                edit::set(table, "type", &before.kind);
            }
            write_beam(table, &before, new.light.unwrap_or(before.with_intensity(0.0)), Some(false), paths)
        })?;
    }
    Ok(())
}
