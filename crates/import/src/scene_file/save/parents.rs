//! Saves what is below what, in words that will find the same nodes when the file is read again.

use super::edit::{self, Saved, within_node};
use super::editor::Editor;
use super::nodes;
use crate::scene_file::object::Object;
use crate::scene_file::overrides::find_node;
use crate::scene_file::parents::Parents;
use crate::scene_file::source::Table;
use rimlight_scene::{NodeId, Scene};
use std::collections::{HashMap, HashSet};
use toml_edit::TableLike;

/// A node of a model.
struct Inner<'a> {
    object: &'a Object,
    index: usize,
    /// As its file gives it, if no object and no node of any model has it too.
    own_name: Option<&'a str>,
}

fn inner_nodes<'a>(editor: &'a Editor, scene: &Scene, objects: &'a [Object]) -> HashMap<NodeId, Inner<'a>> {
    let present = || objects.iter().filter(|object| object.id.is_none_or(|id| scene.node(id).is_some()));
    let name = |id: &NodeId| editor.known[id].name.as_str();
    let mut uses: HashMap<&str, usize> = HashMap::from([("", 1)]);
    for object in present() {
        object.id.iter().for_each(|&id| *uses.entry(&scene[id].name).or_default() += 1);
        object.nodes.iter().for_each(|id| *uses.entry(name(id)).or_default() += 1);
    }
    let mut inner = HashMap::new();
    for object in present() {
        for (index, id) in object.nodes.iter().enumerate() {
            let own_name = Some(name(id)).filter(|name| uses[name] == 1 && !name.starts_with('#'));
            inner.insert(*id, Inner { object, index, own_name });
        }
    }
    inner
}

/// The scene with a name of its own for each object that a `parent` key will name.
pub fn with_named_parents(editor: &Editor, scene: &Scene, objects: &[Object]) -> Scene {
    let inner = inner_nodes(editor, scene, objects);
    let named_for = |child: NodeId| {
        let parent = scene.parent(child)?;
        let own = inner.get(&child);
        match inner.get(&parent) {
            _ if own.is_some() && editor.parents[&child] == Some(parent) => None,
            Some(Inner { own_name: Some(_), .. }) => None,
            Some(Inner { object, .. }) => object.id.filter(|_| own.is_none_or(|own| own.object.id != object.id)),
            None => Some(parent),
        }
    };
    let named: HashSet<NodeId> = scene.nodes().filter_map(|(id, _)| named_for(id)).collect();
    let ids = || objects.iter().filter_map(|object| object.id).filter(|&id| scene.node(id).is_some());
    let mut uses: HashMap<String, usize> = HashMap::from([(String::new(), 1)]);
    ids().for_each(|id| *uses.entry(scene[id].name.clone()).or_default() += 1);
    let mut renamed = scene.clone();
    for id in ids().filter(|id| named.contains(id)) {
        let name = &mut renamed[id].name;
        if uses[name] > 1 {
            let stem = if name.is_empty() { "object" } else { name.as_str() };
            let mut numbered = (2..).map(|number| format!("{stem} {number}"));
            *name = numbered.find(|name| !uses.contains_key(name)).unwrap_or_default();
            uses.insert(name.clone(), 1);
        }
    }
    renamed
}

pub struct Lineage<'a> {
    editor: &'a Editor,
    scene: &'a Scene,
    parents: Parents,
    objects: HashSet<NodeId>,
    inner: HashMap<NodeId, Inner<'a>>,
}

impl<'a> Lineage<'a> {
    pub fn new(editor: &'a Editor, scene: &'a Scene, objects: &'a [Object]) -> Self {
        let (parents, inner) = (Parents::new(scene, objects), inner_nodes(editor, scene, objects));
        Self { editor, scene, parents, inner, objects: objects.iter().filter_map(|object| object.id).collect() }
    }

    pub fn write(&self, table: &mut dyn TableLike, id: NodeId) -> Saved {
        let parent = self.scene.parent(id);
        let written = edit::get::<String>(table, "parent").and_then(|name| self.parents.named(&name));
        if parent.is_some() && written == parent && self.editor.parents.get(&id) == Some(&parent) {
            return Ok(());
        }
        let refusal = || format!("the parent of {:?} has no name of its own", self.scene[id].name);
        let name = parent.map(|parent| self.name_of(parent).ok_or_else(refusal)).transpose()?;
        edit::set(table, "parent", &name);
        Ok(())
    }

    fn name_of(&self, id: NodeId) -> Option<String> {
        let in_scene =
            |id: NodeId| Some(self.scene[id].name.clone()).filter(|name| self.parents.named(name) == Some(id));
        match self.inner.get(&id) {
            Some(Inner { own_name: Some(name), .. }) => Some((*name).into()),
            Some(Inner { object: Object { id: Some(object), .. }, index, .. }) => {
                Some(format!("{}/#{index}", in_scene(*object)?))
            }
            Some(_) => in_scene(id),
            None => in_scene(id).filter(|_| self.objects.contains(&id)),
        }
    }

    /// Saves the parents of the nodes that have left their place in a model, now or by the file's own word.
    pub fn write_inner(&self, table: &mut dyn TableLike, object: &Object) -> Saved {
        let keys = nodes::node_keys(object, &self.editor.known);
        let tables = Table { keys: table, offset: 0 }.named("nodes").into_iter().filter(|(_, node)| node.has("parent"));
        let found = |key: &str| find_node(key, &object.nodes, &self.editor.loaded).ok();
        let written: HashMap<NodeId, String> = tables.filter_map(|(key, _)| Some((found(key)?, key.into()))).collect();
        for &id in &object.nodes {
            let has_moved = self.scene.node(id).is_some() && self.editor.parents[&id] != self.scene.parent(id);
            if let Some(key) = written.get(&id).or(has_moved.then(|| &keys[&id])) {
                within_node(table, key, |table| self.write_moved(table, id, object))?;
            }
        }
        Ok(())
    }

    /// A node that was removed goes to the top too, since its parent may be gone with it.
    fn write_moved(&self, table: &mut dyn TableLike, id: NodeId, object: &Object) -> Saved {
        match self.scene.parent(id).map(|parent| self.inner.get(&parent)) {
            None => edit::set(table, "parent", &false),
            Some(Some(parent @ Inner { own_name: None, .. })) if parent.object.id == object.id => {
                edit::set(table, "parent", &format!("#{}", parent.index));
            }
            Some(_) => return self.write(table, id),
        }
        Ok(())
    }
}
