//! Saves one light, or one object with the nodes of its model.

use super::edit::{self, Saved, Style, within, within_node};
use super::materials;
use super::paths::Paths;
use crate::scene_file::light::{MODEL_LIGHT, applies};
use crate::scene_file::object::{OBJECT, Object};
use crate::scene_file::overrides::decomposed;
use crate::scene_file::placement::MODEL_NODE;
use glam::Mat4;
use rimlight_scene::{Light, LightKind, Node, NodeId, Scene};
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
        let file =
            new.used_profile().map(|profile| profile.file().ok_or("a profile was made in memory and has no file"));
        edit::put(table, "profile", file.transpose()?.map(|file| paths.name(file).into()).or(unset.map(Into::into)));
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

/// Refuses the changes for which there is no key.
fn check_unchanged(old: &Node, new: &Node) -> Saved {
    let same_meshes = old.parts.iter().map(|part| &part.mesh).eq(new.parts.iter().map(|part| &part.mesh));
    if same_meshes && old.instances == new.instances {
        Ok(())
    } else {
        Err(format!("the node {:?} has meshes that are in no file", new.name))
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
        edit::put_changes(table, &OBJECT, &old[&id], &decomposed(scene[id].clone()));
    }
    let keys = node_keys(object, old);
    for id in &object.nodes {
        scene.node(*id).map_or(Ok(()), |node| check_unchanged(&old[id], node))?;
    }
    materials::write_all(table, object, &keys, old, scene)?;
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
    let state = |node: &Node| (node.local_matrix(), node.visible, node.cast_shadows, node.receive_shadows);
    if state(old) != state(new) || old.morph_weights != new.morph_weights {
        edit::put_changes(table, &MODEL_NODE, &decomposed(old.clone()), &decomposed(new.clone()));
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
