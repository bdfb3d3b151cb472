//! The scene's tree as a list of rows.

use crate::document::Document;
use rimlight::internal::Named;
use rimlight::{Mesh, NodeId, Scene};
use std::collections::{HashMap, HashSet};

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
    pub fn rows(&self, document: &Document) -> Vec<Row> {
        let (scene, found) = (&document.scene, self.found(document));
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

    fn found(&self, document: &Document) -> Option<HashSet<NodeId>> {
        let search = self.search.to_lowercase();
        search.split_whitespace().next()?;
        let (scene, names, mut found) = (&document.scene, Names::new(document), HashSet::new());
        for (id, _) in scene.nodes() {
            let text = names.searched_text(id);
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

/// What the window calls nodes.
pub struct Names<'a> {
    scene: &'a Scene,
    /// The name of the file of each object that is a model.
    files: HashMap<NodeId, &'a str>,
}

impl<'a> Names<'a> {
    pub fn new(document: &'a Document) -> Self {
        let files = document.editor().models().filter_map(|(id, model)| Some((id, model.path.file_name()?.to_str()?)));
        Self { scene: &document.scene, files: files.collect() }
    }

    /// Its own name, or else its file's, or else its kind.
    pub fn name(&self, id: NodeId) -> &'a str {
        let own = Some(self.scene[id].name.as_str()).filter(|name| !name.is_empty());
        own.or(self.files.get(&id).copied()).unwrap_or(self.kind(id))
    }

    pub fn kind(&self, id: NodeId) -> &'static str {
        let node = &self.scene[id];
        match (&node.parts[..], node.light) {
            ([part], _) if part.mesh == Mesh::sphere() => "sphere",
            ([part], _) if part.mesh == Mesh::cube() => "cube",
            ([part], _) if part.mesh == Mesh::plane() => "plane",
            ([_, ..], _) => "mesh",
            (_, Some(light)) => light.kind.name(),
            _ if node.camera.is_some() => "camera",
            _ if self.files.contains_key(&id) => "model",
            _ => "group",
        }
    }

    /// Its name, its kind and the names of its materials.
    fn searched_text(&self, id: NodeId) -> String {
        let mut words = vec![self.name(id), self.kind(id)];
        words.extend(self.scene[id].light.map(|_| "light"));
        words.extend(self.scene[id].parts.iter().map(|part| part.material.name.as_str()));
        words.join(" ").to_lowercase()
    }
}
