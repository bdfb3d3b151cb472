//! Keeps trees from frame to frame.

use crate::mesh_tree::MeshTree;
use rayon::prelude::*;
use rimlight_scene::{Mesh, MeshData};
use std::collections::HashMap;
use std::sync::Arc;

/// Trees by the ids of their meshes.
#[derive(Default)]
pub struct TreeCache(HashMap<Vec<u64>, Arc<MeshTree>>);

pub fn ids(meshes: &[&Mesh]) -> Vec<u64> {
    meshes.iter().map(|mesh| mesh.id()).collect()
}

fn at_rest<'a>(meshes: &[&'a Mesh]) -> Vec<&'a Mesh> {
    meshes.iter().map(|mesh| mesh.at_rest()).collect()
}

fn data<'a>(meshes: &[&'a Mesh]) -> Vec<&'a MeshData> {
    meshes.iter().map(|mesh| mesh.data()).collect()
}

impl TreeCache {
    /// One tree for each set of meshes. Those that it lacks are made, and all that are not asked for are dropped.
    ///
    /// A pose is always refitted from the tree of its meshes at rest, so its tree does not depend on earlier frames.
    pub(crate) fn trees(&mut self, sets: &[Vec<&Mesh>]) -> Vec<Arc<MeshTree>> {
        let with_rests = sets.iter().flat_map(|set| [set.clone(), at_rest(set)]);
        let wanted: HashMap<Vec<u64>, Vec<&Mesh>> = with_rests.map(|set| (ids(&set), set)).collect();
        self.0.retain(|key, _| wanted.contains_key(key));
        let missing = wanted.into_iter().filter(|(key, _)| !self.0.contains_key(key));
        let (still, posed): (Vec<_>, Vec<_>) = missing.partition(|(_, set)| at_rest(set) == *set);

        self.0.par_extend(still.into_par_iter().map(|(key, set)| (key, Arc::new(MeshTree::new(&data(&set))))));
        let refit = |set: &[&Mesh]| Arc::new(self.0[&ids(&at_rest(set))].refitted(&data(set)));
        let refitted: Vec<_> = posed.into_par_iter().map(|(key, set)| (key, refit(&set))).collect();
        self.0.extend(refitted);
        sets.iter().map(|set| self.0[&ids(set)].clone()).collect()
    }
}
