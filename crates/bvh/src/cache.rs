//! Keeps the trees of meshes from frame to frame.

use crate::MeshTree;
use rayon::prelude::*;
use rimlight_scene::Mesh;
use std::collections::HashMap;
use std::sync::Arc;

/// Trees by their meshes' ids.
#[derive(Default)]
pub struct TreeCache(HashMap<u64, Arc<MeshTree>>);

impl TreeCache {
    /// Makes the trees of these meshes that it lacks, and drops all others.
    ///
    /// A pose is always refitted from the tree of its mesh at rest, so its tree does not depend on earlier frames.
    pub fn update<'a>(&mut self, meshes: impl IntoIterator<Item = &'a Mesh>) {
        let with_rests = meshes.into_iter().flat_map(|mesh| [mesh, mesh.at_rest()]);
        let wanted: HashMap<u64, &Mesh> = with_rests.map(|mesh| (mesh.id(), mesh)).collect();
        self.0.retain(|id, _| wanted.contains_key(id));
        let missing = wanted.into_values().filter(|mesh| !self.0.contains_key(&mesh.id()));
        let (at_rest, posed): (Vec<&Mesh>, Vec<&Mesh>) = missing.partition(|&mesh| mesh.at_rest() == mesh);

        let build = |mesh: &Mesh| (mesh.id(), Arc::new(MeshTree::new(mesh.data())));
        self.0.par_extend(at_rest.into_par_iter().map(build));
        let refit = |mesh: &Mesh| (mesh.id(), Arc::new(self.of(mesh.at_rest()).refitted(mesh.data())));
        let refitted: Vec<_> = posed.into_par_iter().map(refit).collect();
        self.0.extend(refitted);
    }

    /// The tree of a mesh of the last update.
    pub fn of(&self, mesh: &Mesh) -> &Arc<MeshTree> {
        &self.0[&mesh.id()]
    }
}
