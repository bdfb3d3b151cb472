//! The tree flattened into world space.

use crate::{Bounds, Material, Mesh, Node, NodeId, Part, Scene};
use glam::Mat4;
use rayon::prelude::*;
use std::sync::Arc;

/// A node with what it inherits.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct PlacedNode<'a> {
    pub id: NodeId,
    pub node: &'a Node,
    pub world: Mat4,
    pub visible: bool,
    pub cast_shadows: bool,
    pub receive_shadows: bool,
}

/// One instance of a visible part, posed, with tangents if its material needs them.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct PlacedPart<'a> {
    pub node: PlacedNode<'a>,
    /// Its place among the node's parts.
    pub part: usize,
    /// Its place among the node's instances; 0 if the node has none.
    pub instance: usize,
    pub mesh: Mesh,
    pub material: &'a Arc<Material>,
    pub world: Mat4,
}

impl PlacedPart<'_> {
    pub fn bounds(&self) -> Bounds {
        self.mesh.bounds().transformed(&self.world)
    }
}

/// A visible part, before its instances are told apart.
struct ShownPart<'a> {
    placed: PlacedNode<'a>,
    index: usize,
    mesh: Mesh,
    world: Mat4,
    /// What has been taken off the vertices of a mesh in map coordinates.
    recentring: Option<Mat4>,
}

impl<'a> ShownPart<'a> {
    fn new(placed: &PlacedNode<'a>, index: usize, part: &Part) -> Self {
        let recentred = part.mesh.recentred();
        let mesh = recentred.map_or(&part.mesh, |(mesh, _)| mesh);
        let mesh = part.material.tangent_uv_set().map_or(mesh, |set| mesh.with_tangents(set)).clone();
        let recentring = recentred.map(|(_, point)| Mat4::from_translation(*point));
        Self { placed: *placed, index, mesh, world: placed.world, recentring }
    }

    fn may_deform(&self) -> bool {
        self.placed.node.skin.is_some() || !self.placed.node.morph_weights.is_empty()
    }

    /// `worlds` has the matrix of each node of the scene, if any has a skin.
    fn pose(&mut self, worlds: &[Mat4]) {
        let node = self.placed.node;
        let skin = node.skin.iter().filter(|_| !self.mesh.data().influences.is_empty());
        let in_world = |(id, bind): &(NodeId, Mat4)| *worlds.get(id.index as usize).unwrap_or(&Mat4::IDENTITY) * *bind;
        let joints: Vec<Mat4> = skin.flat_map(|skin| &skin.joints).map(in_world).collect();
        // A skin puts the vertices in the world by itself.
        if !joints.is_empty() {
            self.world = Mat4::IDENTITY;
        }
        self.mesh = node.parts[self.index].pose.posed(&self.mesh, &node.morph_weights, &joints);
    }

    fn instances(&self) -> impl Iterator<Item = PlacedPart<'a>> {
        let node = self.placed.node;
        let matrices = if node.instances.is_empty() { &[Mat4::IDENTITY][..] } else { &node.instances };
        matrices.iter().enumerate().map(|(instance, matrix)| PlacedPart {
            node: self.placed,
            part: self.index,
            instance,
            mesh: self.mesh.clone(),
            material: &node.parts[self.index].material,
            world: self.recentring.iter().fold(self.world * *matrix, |world, recentring| world * *recentring),
        })
    }
}

impl Scene {
    /// Every node, hidden ones too, parents before their children.
    #[doc(hidden)]
    pub fn placed_nodes(&self) -> Vec<PlacedNode<'_>> {
        let place = |id: NodeId, parent: Option<&PlacedNode>| {
            let node = &self[id];
            PlacedNode {
                id,
                node,
                world: parent.map_or(node.local_matrix(), |parent| parent.world * node.local_matrix()),
                visible: node.visible && parent.is_none_or(|parent| parent.visible),
                cast_shadows: node.cast_shadows && parent.is_none_or(|parent| parent.cast_shadows),
                receive_shadows: node.receive_shadows && parent.is_none_or(|parent| parent.receive_shadows),
            }
        };
        let mut placed: Vec<PlacedNode> = self.roots().map(|id| place(id, None)).collect();
        let mut next = 0;
        while let Some(&parent) = placed.get(next) {
            placed.extend(self.children(parent.id).iter().map(|&id| place(id, Some(&parent))));
            next += 1;
        }
        placed
    }

    #[doc(hidden)]
    pub fn placed_parts(&self) -> Vec<PlacedPart<'_>> {
        self.parts_of(&self.placed_nodes())
    }

    #[doc(hidden)]
    pub fn parts_of<'a>(&self, nodes: &[PlacedNode<'a>]) -> Vec<PlacedPart<'a>> {
        let mut worlds = Vec::new();
        if nodes.iter().any(|placed| placed.node.skin.is_some()) {
            worlds.resize(self.capacity(), Mat4::IDENTITY);
            nodes.iter().for_each(|placed| worlds[placed.id.index as usize] = placed.world);
        }
        // What a mesh makes only once is made before the threads share the work, or one might wait for itself.
        let mut shown = Vec::new();
        for placed in nodes.iter().filter(|placed| placed.visible) {
            let parts = placed.node.parts.iter().enumerate().filter(|(_, part)| !part.mesh.data().indices.is_empty());
            shown.extend(parts.map(|(index, part)| ShownPart::new(placed, index, part)));
        }
        let (mut posed, mut parts) =
            (shown.iter_mut().filter(|shown| shown.may_deform()).collect::<Vec<_>>(), Vec::new());
        // Outside of a pool, as in `bounds`, rayon would start its global one, which does not survive a fork.
        match rayon::current_thread_index() {
            Some(_) => posed.par_iter_mut().with_max_len(1).for_each(|shown| shown.pose(&worlds)),
            None => posed.iter_mut().for_each(|shown| shown.pose(&worlds)),
        }
        shown.iter().for_each(|shown| parts.extend(shown.instances()));
        parts
    }

    /// A box around all visible geometry, as posed.
    pub fn bounds(&self) -> Bounds {
        self.placed_parts().iter().map(PlacedPart::bounds).fold(Bounds::EMPTY, Bounds::union)
    }
}
