//! The scene: a tree of nodes, and how it is seen.

use crate::{BackgroundPicture, Bounds, Clip, Node, NodeId, SceneError, Settings, Skin, Viewpoint};
use glam::{Mat4, Vec3, Vec4};
use rimlight_environment::Environment;
use std::{collections::HashMap, sync::Arc};

/// What shows behind the objects.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Background {
    /// The environment as a skybox; black without one.
    #[default]
    Environment,
    /// One linear colour, which neither exposure nor the tone map changes.
    Color(Vec3),
    /// Nothing.
    Transparent,
}

/// A thin line in the world that objects hide, and that takes no part in the light: a piece of the viewer's grid.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Guide {
    pub from: Vec3,
    pub to: Vec3,
    /// Linear, with opacity.
    pub color: Vec4,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub node: Node,
    pub parent: Option<NodeId>,
    pub children: Vec<NodeId>,
}

/// All that a picture is made from. Anything may change between frames, and clones share meshes and textures.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// Where it is seen from.
    pub camera: Viewpoint,
    /// The light around it.
    pub environment: Option<Environment>,
    /// What shows behind the objects.
    pub background: Background,
    /// Takes the place of `background`. Neither exposure, the tone map nor the lens changes it.
    pub background_picture: Option<BackgroundPicture>,
    /// Stands the objects on an unseen floor that shows only their shadow.
    pub ground: bool,
    /// The picture's size, quality and exposure.
    pub settings: Settings,
    /// The animations of its models.
    pub clips: Vec<Clip>,
    /// A copy of this scene in another pose, to which the flow pass leads. Its nodes, meshes and camera may have moved.
    pub flow_to: Option<Arc<Scene>>,
    /// The box that the objects sweep while a clip plays. The ground and occlusion keep to it, and so hold still.
    #[doc(hidden)]
    pub swept: Option<Bounds>,
    #[doc(hidden)]
    pub guides: Vec<Guide>,
    /// Asks for coarser shadow maps, for a picture that the viewer is about to replace.
    #[doc(hidden)]
    pub is_draft: bool,
    /// The generation of each place, and the node that is there.
    pub(crate) entries: Vec<(u32, Option<Entry>)>,
    pub(crate) free: Vec<u32>,
}

impl Scene {
    /// An empty scene with no light.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node, or a light, at the top of the tree.
    pub fn add(&mut self, node: impl Into<Node>) -> NodeId {
        let index = self.free.pop().unwrap_or_else(|| {
            self.entries.push((0, None));
            self.entries.len() as u32 - 1
        });
        let (generation, entry) = &mut self.entries[index as usize];
        *entry = Some(Entry { node: node.into(), parent: None, children: Vec::new() });
        NodeId { index, generation: *generation }
    }

    /// Adds a node, or a light, below another.
    pub fn add_child(&mut self, parent: NodeId, node: impl Into<Node>) -> Result<NodeId, SceneError> {
        self.entry(parent).ok_or(SceneError::NoSuchNode)?;
        let id = self.add(node);
        self.link(id, Some(parent));
        Ok(id)
    }

    /// Moves a node below another, or to the top. Its local transform stays as it is.
    pub fn set_parent(&mut self, id: NodeId, parent: Option<NodeId>) -> Result<(), SceneError> {
        let entry = self.entry(id).ok_or(SceneError::NoSuchNode)?;
        if let Some(parent) = parent {
            self.entry(parent).ok_or(SceneError::NoSuchNode)?;
            if self.ancestry(parent).any(|ancestor| ancestor == id) {
                return Err(SceneError::Cycle(entry.node.name.clone()));
            }
        }
        self.link(id, parent);
        Ok(())
    }

    /// Takes a node out, with all below it, and returns it.
    pub fn remove(&mut self, id: NodeId) -> Option<Node> {
        self.entry(id)?;
        self.link(id, None);
        let mut removed = None;
        // Last comes the node itself.
        for id in self.subtree(id).into_iter().rev() {
            let (generation, entry) = &mut self.entries[id.index as usize];
            *generation += 1;
            removed = entry.take();
            self.free.push(id.index);
        }
        removed.map(|entry| entry.node)
    }

    /// Moves the nodes and clips of another scene in, below a new group at the top of the tree, and returns the group.
    pub fn add_scene(&mut self, other: Scene) -> NodeId {
        let group = self.add(Node::default());
        // They keep their order, by which cameras are counted.
        let moved: HashMap<NodeId, NodeId> = other.nodes().map(|(id, node)| (id, self.add(node.clone()))).collect();
        for id in other.roots().flat_map(|root| other.subtree(root)) {
            self.link(moved[&id], Some(other.parent(id).map_or(group, |parent| moved[&parent])));
        }
        for &id in moved.values() {
            if let Some(skin) = &mut self[id].skin {
                let joints =
                    skin.joints.iter().map(|(joint, bind)| (moved.get(joint).copied().unwrap_or(group), *bind));
                *skin = Arc::new(Skin { joints: joints.collect() });
            }
        }
        for mut clip in other.clips {
            clip.channels.retain_mut(|channel| moved.get(&channel.node).map(|&id| channel.node = id).is_some());
            clip.drivers.retain_mut(|driver| moved.get(&driver.node).map(|&id| driver.node = id).is_some());
            self.clips.push(clip);
        }
        group
    }

    /// A node, unless it was removed. `scene[id]` panics in that case.
    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.entry(id).map(|entry| &entry.node)
    }

    /// A node to change, unless it was removed.
    pub fn node_mut(&mut self, id: NodeId) -> Option<&mut Node> {
        self.entry_mut(id).map(|entry| &mut entry.node)
    }

    /// All nodes.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.entries.iter().enumerate().filter_map(|(index, (generation, entry))| {
            Some((NodeId { index: index as u32, generation: *generation }, &entry.as_ref()?.node))
        })
    }

    /// The first node of this name.
    pub fn find(&self, name: &str) -> Option<NodeId> {
        self.nodes().find_map(|(id, node)| (node.name == name).then_some(id))
    }

    /// The nodes at the top of the tree.
    pub fn roots(&self) -> impl Iterator<Item = NodeId> {
        self.nodes().map(|(id, _)| id).filter(|&id| self.parent(id).is_none())
    }

    /// The node above this one.
    pub fn parent(&self, id: NodeId) -> Option<NodeId> {
        self.entry(id)?.parent
    }

    /// The nodes right below this one.
    pub fn children(&self, id: NodeId) -> &[NodeId] {
        self.entry(id).map_or(&[], |entry| &entry.children)
    }

    /// A node and all below it, parents before their children.
    pub fn subtree(&self, id: NodeId) -> Vec<NodeId> {
        let mut found: Vec<NodeId> = self.entry(id).map(|_| id).into_iter().collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            found.extend(self.children(id));
            next += 1;
        }
        found
    }

    /// From a node's own space to the world.
    pub fn world_matrix(&self, id: NodeId) -> Option<Mat4> {
        self.entry(id)?;
        Some(self.ancestry(id).fold(Mat4::IDENTITY, |below, id| self[id].local_matrix() * below))
    }

    /// The nearest node that has a [label](Node::label), from this one up, and that label.
    pub fn labelled(&self, id: NodeId) -> Option<(NodeId, u32)> {
        self.ancestry(id).find_map(|above| Some((above, self.node(above)?.label?)))
    }

    pub(crate) fn capacity(&self) -> usize {
        self.entries.len()
    }

    /// The node, its parent and so on up.
    fn ancestry(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| self.parent(id))
    }

    fn link(&mut self, id: NodeId, parent: Option<NodeId>) {
        let old = self.entry_mut(id).and_then(|entry| std::mem::replace(&mut entry.parent, parent));
        if let Some(old) = old.and_then(|old| self.entry_mut(old)) {
            old.children.retain(|&child| child != id);
        }
        if let Some(new) = parent.and_then(|new| self.entry_mut(new)) {
            new.children.push(id);
        }
    }

    fn entry(&self, id: NodeId) -> Option<&Entry> {
        self.entries.get(id.index as usize).filter(|(generation, _)| *generation == id.generation)?.1.as_ref()
    }

    fn entry_mut(&mut self, id: NodeId) -> Option<&mut Entry> {
        self.entries.get_mut(id.index as usize).filter(|(generation, _)| *generation == id.generation)?.1.as_mut()
    }
}

impl std::ops::Index<NodeId> for Scene {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        self.node(id).expect("the node is not in this scene")
    }
}

impl std::ops::IndexMut<NodeId> for Scene {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        self.node_mut(id).expect("the node is not in this scene")
    }
}
