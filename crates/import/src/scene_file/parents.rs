//! The `parent` key of objects, lights and the camera.

use super::source::{Source, Table};
use crate::{ImportError, limits, nearest};
use rimlight_scene::{NodeId, Scene};
use std::collections::BTreeMap;

/// What can be a parent: the objects, and behind them the nodes of their models.
#[derive(Clone, Debug, Default)]
pub struct Parents {
    /// `None` for a name that several objects have.
    named: BTreeMap<String, Option<NodeId>>,
}

impl Parents {
    pub fn new(scene: &Scene, objects: impl Iterator<Item = NodeId>) -> Self {
        let mut named = BTreeMap::new();
        for id in objects {
            named.entry(scene[id].name.clone()).and_modify(|held| *held = None).or_insert(Some(id));
        }
        for (id, node) in scene.nodes() {
            named.entry(node.name.clone()).or_insert(Some(id));
        }
        named.remove("");
        Self { named }
    }

    pub fn named(&self, name: &str) -> Option<NodeId> {
        *self.named.get(name)?
    }

    /// Puts a node below the parent that its table names, if it names one.
    pub fn link(&self, table: Table, id: NodeId, scene: &mut Scene, source: &Source) -> Result<(), ImportError> {
        let Some(name) = table.get::<String>("parent") else { return Ok(()) };
        let fail = |cause: String| source.error(table.at("parent"), cause);
        let parent = self.named.get(&name).ok_or_else(|| {
            let like = nearest(&name, self.named.keys().map(String::as_str));
            let advice = like.map_or(String::new(), |like| format!("; did you mean {like:?}?"));
            fail(format!("the parent {name:?} does not exist: no object has that name{advice}"))
        })?;
        let parent = parent.ok_or_else(|| fail(format!("several objects are named {name:?}; rename all but one")))?;
        let ancestors = std::iter::successors(Some(parent), |&above| scene.parent(above));
        limits::NODE_DEPTH.check(ancestors.count()).map_err(fail)?;
        scene.set_parent(id, Some(parent)).map_err(|error| fail(error.to_string()))
    }
}
