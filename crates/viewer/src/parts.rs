//! The parts of the selection, and their materials.

use crate::document::{Document, PartId};
use rimlight::Material;
use std::sync::Arc;

impl Document {
    /// The parts of the selected node and of all below it.
    pub fn selected_parts(&self) -> Vec<PartId> {
        let nodes = self.selection.map(|id| self.scene.subtree(id)).unwrap_or_default();
        nodes.into_iter().flat_map(|id| (0..self.scene[id].parts.len()).map(move |part| (id, part))).collect()
    }

    /// The one among them whose material is shown.
    pub fn selected_part(&self) -> Option<PartId> {
        let parts = self.selected_parts();
        self.part.filter(|part| parts.contains(part)).or(parts.first().copied())
    }

    pub fn material(&self, (id, part): PartId) -> Option<&Arc<Material>> {
        Some(&self.scene.node(id)?.parts.get(part)?.material)
    }

    /// Gives some parts one material.
    pub fn repaint(&mut self, parts: &[PartId], material: Material) {
        let material = Arc::new(material);
        for &(id, part) in parts {
            if let Some(part) = self.scene.node_mut(id).and_then(|node| node.parts.get_mut(part)) {
                part.material = material.clone();
            }
        }
        self.edited();
    }
}
