//! The tree flattened into world space.

use crate::{Bounds, Material, Mesh, Node, NodeId, Scene};
use glam::Mat4;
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
        let mut parts = Vec::new();
        for placed in nodes.iter().filter(|placed| placed.visible) {
            let node = placed.node;
            let joints = node.skin.iter().flat_map(|skin| &skin.joints);
            let joints: Vec<Mat4> =
                joints.map(|(id, bind)| *worlds.get(id.index as usize).unwrap_or(&Mat4::IDENTITY) * *bind).collect();
            let instances = if node.instances.is_empty() { &[Mat4::IDENTITY][..] } else { &node.instances };
            for (index, part) in node.parts.iter().enumerate().filter(|(_, part)| !part.mesh.data().indices.is_empty())
            {
                let recentred = part.mesh.recentred();
                let mesh = recentred.map_or(&part.mesh, |(mesh, _)| mesh);
                let mesh = part.material.tangent_uv_set().map_or(mesh, |set| mesh.with_tangents(set));
                // A skin puts the vertices in the world by itself.
                let skinned = !joints.is_empty() && !mesh.data().influences.is_empty();
                let world = if skinned { Mat4::IDENTITY } else { placed.world };
                let mesh = part.pose.posed(mesh, &node.morph_weights, if skinned { &joints } else { &[] });
                parts.extend(
                    instances.iter().enumerate().map(|(instance, matrix)| PlacedPart {
                        node: *placed,
                        part: index,
                        instance,
                        mesh: mesh.clone(),
                        material: &part.material,
                        world: recentred
                            .map_or(world * *matrix, |(_, point)| world * *matrix * Mat4::from_translation(*point)),
                    }),
                );
            }
        }
        parts
    }

    /// A box around all visible geometry, as posed.
    pub fn bounds(&self) -> Bounds {
        self.placed_parts().iter().map(PlacedPart::bounds).fold(Bounds::EMPTY, Bounds::union)
    }
}
