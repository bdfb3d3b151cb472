//! Saves which lights and objects there are, and what is below what.

use super::edit::{self, Saved, edit_item};
use super::editor::Editor;
use super::nodes;
use super::parents::{Lineage, with_named_parents};
use super::paths::Paths;
use crate::UpAxis;
use crate::scene_file::assets::Model;
use crate::scene_file::object::Object;
use crate::scene_file::plain::Plain;
use rimlight_scene::{Light, LightKind, Material, Node, NodeId, Part, Scene};
use std::collections::HashMap;
use toml_edit::{DocumentMut, TableLike};

pub fn write(editor: &Editor, scene: &Scene, document: &mut DocumentMut, paths: &Paths) -> Saved {
    let Editor { origin, added, .. } = editor;
    let (mut lights, mut objects) = (origin.layout.lights.clone(), origin.layout.objects.clone());
    let mut old = posed(editor, scene);
    let new_nodes = || scene.nodes().filter(|(id, _)| !editor.known.contains_key(id));
    let is_light =
        |(id, node): &(NodeId, &Node)| node.light.is_some() && node.parts.is_empty() && scene.children(*id).is_empty();
    for (id, _) in new_nodes().filter(is_light) {
        lights.push(id);
        old.insert(id, Light::new(LightKind::Point).into());
        edit::push_table(document, "light");
    }
    for (index, object) in objects.iter().enumerate() {
        edit_item(&mut document["object"][index], |table| write_options(object, table));
    }
    for object in added {
        objects.push(object.clone());
        let index = edit::push_table(document, "object");
        edit_item(&mut document["object"][index], |table| {
            edit::set(table, "model", &object.model.as_ref().map(|model| paths.name(&model.path)));
            write_options(object, table);
        });
    }
    for (id, node) in new_nodes().filter(|node| !is_light(node)) {
        objects.push(Object::plain(id));
        let mut blank = Node::default();
        blank.parts = node.parts.iter().map(|part| Part::new(part.mesh.clone(), Material::default())).collect();
        blank.instances.clone_from(&node.instances);
        old.insert(id, blank);
        let index = edit::push_table(document, "object");
        edit_item(&mut document["object"][index], |table| nodes::write_meshes(table, node, paths))?;
    }

    let scene = &with_named_parents(editor, scene, &objects);
    let lineage = Lineage::new(editor, scene, &objects);
    for (index, &id) in lights.iter().enumerate().rev() {
        let Some(node) = scene.node(id).filter(|node| node.light.is_some()) else {
            edit::remove_table(document, "light", index);
            continue;
        };
        edit_item(&mut document["light"][index], |table| {
            nodes::write_light(table, &old[&id], node, paths).and_then(|()| lineage.write(table, id))
        })?;
    }
    for (index, object) in objects.iter().enumerate().rev() {
        if object.id.is_some_and(|id| scene.node(id).is_none()) {
            if let Some(left) = object.nodes.iter().find_map(|&id| scene.node(id)) {
                return Err(format!("the node {:?} is of a model that was removed; hide the model instead", left.name));
            }
            edit::remove_table(document, "object", index);
            continue;
        }
        edit_item(&mut document["object"][index], |table| {
            editor.pose.inspect(|&pose| write_pose(pose, object, scene, table));
            nodes::write_object(table, object, &old, scene, paths)?;
            lineage.write_inner(table, object)?;
            object.id.map_or(Ok(()), |id| lineage.write(table, id))
        })?;
    }
    Ok(())
}

/// The known nodes as the saved `clip` and `time` will pose them.
fn posed(editor: &Editor, scene: &Scene) -> HashMap<NodeId, Node> {
    let mut old = editor.known.clone();
    let Some((clip, seconds)) = editor.pose else { return old };
    let mut stage = scene.clone();
    let present: Vec<NodeId> = scene.nodes().map(|(id, _)| id).filter(|id| old.contains_key(id)).collect();
    present.iter().for_each(|id| stage[*id] = old[id].clone());
    stage.animate(clip, seconds);
    old.extend(present.into_iter().map(|id| (id, std::mem::take(&mut stage[id]))));
    old
}

fn write_pose((clip, seconds): (usize, f32), object: &Object, scene: &Scene, table: &mut dyn TableLike) {
    if object.clips.contains(&clip) && clip < scene.clips.len() {
        // A table that chose its clip has loaded no other.
        if clip > object.clips.start {
            edit::set(table, "clip", &((clip - object.clips.start) as u32));
        }
        edit::set(table, "time", &seconds);
    }
}

/// Gives a model's table the options that came from outside the file.
fn write_options(object: &Object, table: &mut dyn TableLike) {
    let Some(Model { options, clip, time, .. }) = &object.model else { return };
    if object.is_reloaded {
        ["up", "variant", "material", "materials", "nodes"].into_iter().for_each(|key| edit::remove(table, key));
    }
    let values = [
        ("up", Some(options.up).filter(|&up| up != UpAxis::Y).to_toml()),
        ("scene", options.scene.to_toml()),
        ("variant", options.variant.to_toml()),
        ("clip", clip.to_toml()),
        ("time", time.to_toml()),
    ];
    for (key, value) in values {
        if !table.contains_key(key) {
            edit::put(table, key, value);
        }
    }
}
