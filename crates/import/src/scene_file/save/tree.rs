//! Saves which lights and objects there are, and what is below what.

use super::edit::{self, Saved, edit_item, within_node};
use super::editor::Editor;
use super::nodes;
use super::paths::Paths;
use crate::scene_file::object::Object;
use crate::scene_file::overrides::find_node;
use crate::scene_file::parents::Parents;
use crate::scene_file::plain::Plain;
use crate::scene_file::source::Table;
use crate::{LoadOptions, UpAxis};
use rimlight_scene::{Light, LightKind, Material, Node, NodeId, Part, Scene};
use std::collections::{HashMap, HashSet};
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
    for index in 0..objects.len() {
        edit_item(&mut document["object"][index], |table| write_options(&origin.options, table));
    }
    for (model, object) in added {
        objects.push(object.clone());
        let index = edit::push_table(document, "object");
        edit_item(&mut document["object"][index], |table| {
            edit::set(table, "model", &paths.name(&model.path));
            write_options(&model.options, table);
        });
    }
    for (id, node) in new_nodes().filter(|node| !is_light(node)) {
        objects.push(Object { id: Some(id), nodes: Vec::new(), clips: 0..0 });
        let mut blank = Node::default();
        blank.parts = node.parts.iter().map(|part| Part::new(part.mesh.clone(), Material::default())).collect();
        blank.instances.clone_from(&node.instances);
        old.insert(id, blank);
        let index = edit::push_table(document, "object");
        edit_item(&mut document["object"][index], |table| nodes::write_meshes(table, node, paths))?;
    }

    let object_ids: Vec<NodeId> =
        objects.iter().filter_map(|object| object.id).filter(|&id| scene.node(id).is_some()).collect();
    let inner_nodes = objects.iter().flat_map(|object| &object.nodes).copied();
    let moved = inner_nodes.filter(|&id| editor.parents.get(&id) != Some(&scene.parent(id)));
    let children: Vec<NodeId> = moved.chain(lights.iter().copied()).collect();
    let scene = &with_named_parents(scene, &object_ids, &children);
    let parents = Parents::new(scene, object_ids.into_iter());
    for (index, &id) in lights.iter().enumerate().rev() {
        let Some(node) = scene.node(id).filter(|node| node.light.is_some()) else {
            edit::remove_table(document, "light", index);
            continue;
        };
        edit_item(&mut document["light"][index], |table| {
            nodes::write_light(table, &old[&id], node, paths).and_then(|()| write_parent(table, id, scene, &parents))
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
            write_inner_parents(table, object, editor, scene, &parents)?;
            object.id.map_or(Ok(()), |id| write_parent(table, id, scene, &parents))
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

/// Options that came from outside the file go into it.
fn write_options(options: &LoadOptions, table: &mut dyn TableLike) {
    let up = Some(options.up).filter(|&up| up != UpAxis::Y);
    for (key, value) in
        [("up", up.to_toml()), ("scene", options.scene.to_toml()), ("variant", options.variant.to_toml())]
    {
        if table.contains_key("model") && !table.contains_key(key) {
            edit::put(table, key, value);
        }
    }
}

/// The scene with a name of its own for each object that is a parent.
fn with_named_parents(scene: &Scene, objects: &[NodeId], other_children: &[NodeId]) -> Scene {
    let parents: HashSet<NodeId> = objects.iter().chain(other_children).filter_map(|&id| scene.parent(id)).collect();
    let mut uses: HashMap<String, usize> = HashMap::from([(String::new(), 1)]);
    objects.iter().for_each(|&id| *uses.entry(scene[id].name.clone()).or_default() += 1);
    let mut scene = scene.clone();
    for &id in objects.iter().filter(|id| parents.contains(id)) {
        let name = &mut scene[id].name;
        if uses[name] > 1 {
            let stem = if name.is_empty() { "object" } else { name.as_str() };
            *name = (2..)
                .map(|number| format!("{stem} {number}"))
                .find(|name| !uses.contains_key(name))
                .unwrap_or_default();
            uses.insert(name.clone(), 1);
        }
    }
    scene
}

fn write_parent(table: &mut dyn TableLike, id: NodeId, scene: &Scene, parents: &Parents) -> Saved {
    let parent = scene.parent(id);
    let name = parent.map(|parent| scene[parent].name.clone());
    if name.as_ref().is_some_and(|name| parents.named(name) != parent) {
        return Err(format!("the parent of {:?} has no name of its own", scene[id].name));
    }
    edit::set(table, "parent", &name);
    Ok(())
}

/// Saves the parents of the nodes that have left their place in a model, now or by the file's own word.
fn write_inner_parents(
    table: &mut dyn TableLike,
    object: &Object,
    editor: &Editor,
    scene: &Scene,
    parents: &Parents,
) -> Saved {
    let keys = nodes::node_keys(object, &editor.known);
    let tables = Table { keys: table, offset: 0 }.named("nodes").into_iter().filter(|(_, node)| node.has("parent"));
    let written: HashMap<NodeId, String> =
        tables.filter_map(|(key, _)| Some((find_node(key, &object.nodes, &editor.loaded).ok()?, key.into()))).collect();
    for &id in object.nodes.iter().filter(|&&id| scene.node(id).is_some()) {
        let parent = scene.parent(id);
        if editor.parents.get(&id) == Some(&parent) && !written.contains_key(&id) {
            continue;
        }
        let index = object.nodes.iter().position(|&node| Some(node) == parent);
        within_node(table, written.get(&id).unwrap_or(&keys[&id]), |table| {
            match (parent, index) {
                (None, _) => edit::set(table, "parent", &false),
                (Some(_), None) => return write_parent(table, id, scene, parents),
                (Some(parent), Some(index)) => {
                    // A model's node has the name that its file gave it when the scene is read again.
                    let name = &editor.known[&parent].name;
                    let is_its_own = parents.named(name) == Some(parent) && !name.starts_with('#');
                    edit::set(table, "parent", &if is_its_own { name.clone() } else { format!("#{index}") });
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}
