//! The scene's tree as a list of rows.

use rimlight::internal::Named;
use rimlight::{Node, NodeId, Scene};
use std::collections::HashSet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub id: NodeId,
    pub depth: usize,
    /// Whether rows below it are listed.
    pub is_open: bool,
}

#[derive(Default)]
pub struct Outline {
    pub search: String,
    opened: HashSet<NodeId>,
}

impl Outline {
    /// With a search, the nodes that have all its words, and those above them.
    pub fn rows(&self, scene: &Scene) -> Vec<Row> {
        let found = self.found(scene);
        let is_listed = |id: &NodeId| found.as_ref().is_none_or(|found| found.contains(id));
        let mut open: Vec<(NodeId, usize)> = scene.roots().filter(is_listed).map(|id| (id, 0)).collect();
        open.reverse();
        let mut rows = Vec::new();
        while let Some((id, depth)) = open.pop() {
            let before = open.len();
            if found.is_some() || self.opened.contains(&id) {
                open.extend(scene.children(id).iter().rev().copied().filter(is_listed).map(|id| (id, depth + 1)));
            }
            rows.push(Row { id, depth, is_open: open.len() > before });
        }
        rows
    }

    fn found(&self, scene: &Scene) -> Option<HashSet<NodeId>> {
        let search = self.search.to_lowercase();
        search.split_whitespace().next()?;
        let mut found = HashSet::new();
        for (id, node) in scene.nodes() {
            let text = searched_text(node);
            if search.split_whitespace().all(|word| text.contains(word)) {
                let mut above = Some(id);
                while let Some(id) = above.filter(|&id| found.insert(id)) {
                    above = scene.parent(id);
                }
            }
        }
        Some(found)
    }

    pub fn toggle(&mut self, id: NodeId) {
        if !self.opened.remove(&id) {
            self.opened.insert(id);
        }
    }

    /// Opens all that is above a node.
    pub fn reveal(&mut self, scene: &Scene, id: NodeId) {
        self.opened.extend(std::iter::successors(scene.parent(id), |&id| scene.parent(id)));
    }
}

/// Its name, its kind and the names of its materials.
fn searched_text(node: &Node) -> String {
    let mut words = vec![node.name.as_str(), kind_of(node)];
    words.extend(node.light.map(|_| "light"));
    words.extend(node.parts.iter().map(|part| part.material.name.as_str()));
    words.join(" ").to_lowercase()
}

pub fn kind_of(node: &Node) -> &'static str {
    match node.light {
        _ if !node.parts.is_empty() => "mesh",
        Some(light) => light.kind.name(),
        None if node.camera.is_some() => "camera",
        None => "group",
    }
}

pub fn name_of(node: &Node) -> &str {
    if node.name.is_empty() { kind_of(node) } else { &node.name }
}
