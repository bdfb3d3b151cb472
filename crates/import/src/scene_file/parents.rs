//! The `parent` key of objects, their models' nodes, lights and the camera.

use super::object::Object;
use super::overrides::find_node;
use super::source::{Source, Table};
use crate::{ImportError, limits, nearest};
use rimlight_scene::{NodeId, Scene};
use std::collections::{BTreeMap, HashMap};

/// What can be a parent: the objects, and behind them the nodes of their models.
#[derive(Clone, Debug, Default)]
pub struct Parents {
    /// `None` for a name that several objects have.
    named: BTreeMap<String, Option<NodeId>>,
    /// The nodes of each object's model.
    inner: HashMap<NodeId, Vec<NodeId>>,
}

impl Parents {
    pub fn new(scene: &Scene, objects: &[Object]) -> Self {
        let mut named = BTreeMap::new();
        let present = objects.iter().filter(|object| object.id.is_some_and(|id| scene.node(id).is_some()));
        let inner: HashMap<_, _> = present.filter_map(|object| Some((object.id?, object.nodes.clone()))).collect();
        for &id in inner.keys() {
            named.entry(scene[id].name.clone()).and_modify(|held| *held = None).or_insert(Some(id));
        }
        for (id, node) in scene.nodes() {
            named.entry(node.name.clone()).or_insert(Some(id));
        }
        named.remove("");
        Self { named, inner }
    }

    pub fn named(&self, name: &str) -> Option<NodeId> {
        self.named.get(name).copied().unwrap_or_else(|| self.by_index(name))
    }

    /// `"chair/#3"` is a node of the model of the object "chair", which need not have a name of its own.
    fn by_index(&self, name: &str) -> Option<NodeId> {
        let (object, index) = name.rsplit_once("/#")?;
        self.inner.get(&(*self.named.get(object)?)?)?.get(index.parse::<usize>().ok()?).copied()
    }

    /// Puts a node below the parent that its table names, if it names one.
    pub fn link(&self, table: Table, id: NodeId, scene: &mut Scene, source: &Source) -> Result<(), ImportError> {
        let Some(name) = table.get::<String>("parent") else { return Ok(()) };
        let fail = |cause: String| source.error(table.at("parent"), cause);
        let parent = self.named.get(&name).copied().or_else(|| self.by_index(&name).map(Some)).ok_or_else(|| {
            let like = nearest(&name, self.named.keys().map(String::as_str));
            let advice = like.map_or(String::new(), |like| format!("; did you mean {like:?}?"));
            fail(format!("the parent {name:?} does not exist: no object has that name{advice}"))
        })?;
        let parent = parent.ok_or_else(|| fail(format!("several objects are named {name:?}; rename all but one")))?;
        put_below(parent, id, scene).map_err(fail)
    }

    /// The same for a node of a model, whose parent may also be one of `nodes` by its index.
    pub fn link_in_model(&self, moved: &Moved, scene: &mut Scene, source: &Source) -> Result<(), ImportError> {
        let &Moved { table, id, nodes } = moved;
        match table.get::<String>("parent").filter(|name| name.starts_with('#')) {
            None => self.link(table, id, scene, source),
            Some(index) => find_node(&index, nodes, scene)
                .and_then(|parent| put_below(parent, id, scene))
                .map_err(|cause| source.error(table.at("parent"), cause)),
        }
    }
}

/// A node of a model whose table gives it another parent.
pub struct Moved<'a> {
    table: Table<'a>,
    id: NodeId,
    /// All the nodes of its model.
    nodes: &'a [NodeId],
}

/// Takes those of an object's nodes from their parents. All go first, so that two of them can change places.
pub fn detach<'a>(object: Table<'a>, nodes: &'a [NodeId], scene: &mut Scene) -> Vec<Moved<'a>> {
    let tables = object.named("nodes").into_iter().filter(|(_, table)| table.has("parent"));
    let detached = tables.filter_map(|(key, table)| {
        let id = find_node(key, nodes, scene).ok()?;
        scene.set_parent(id, None).ok().map(|()| Moved { table, id, nodes })
    });
    detached.collect()
}

fn put_below(parent: NodeId, id: NodeId, scene: &mut Scene) -> Result<(), String> {
    let ancestors = std::iter::successors(Some(parent), |&above| scene.parent(above));
    limits::NODE_DEPTH.check(ancestors.count())?;
    scene.set_parent(id, Some(parent)).map_err(|error| error.to_string())
}
