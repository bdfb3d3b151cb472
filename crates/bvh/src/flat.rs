//! The hierarchy as one run of numbers, for `walk.wgsl` to read.

use crate::aabb::Aabb;
use crate::hierarchy::{FewInstance, Hierarchy};
use crate::mesh_tree::{Leaf, MeshTree, PART_SHIFT};
use crate::node::{LEAF, Node, WIDTH};
use crate::ray::SKIPS_BACKS;
use bytemuck::{Pod, cast_slice};
use glam::Vec3;
use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

/// Four words, which a shader reads at once.
pub type Quad = [u32; 4];

/// Lists of any kind, one after another. An address counts quads.
#[derive(Default)]
pub struct Quads {
    /// The trees of meshes come first. They are large and outlast a frame, so they are not copied.
    pub trees: Vec<Arc<MeshTree>>,
    /// Where `rest` starts.
    pub end_of_trees: usize,
    pub rest: Vec<Quad>,
}

impl Quads {
    /// Appends a list, and gives its address.
    pub fn push<T: Pod>(&mut self, values: &[T]) -> u32 {
        let (address, (whole, left_over)) = (self.count(), cast_slice::<T, u32>(values).as_chunks());
        self.rest.extend_from_slice(whole);
        if !left_over.is_empty() {
            self.rest.push(std::array::from_fn(|word| left_over.get(word).copied().unwrap_or(0)));
        }
        address as u32
    }

    pub fn count(&self) -> usize {
        self.end_of_trees + self.rest.len()
    }
}

/// Where a walk starts.
#[derive(Clone, Copy, Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct TopLevel {
    pub root: u32,
    pub nodes: u32,
    pub models: u32,
    /// Unless this is 0, the nodes are no tree. They just hold the boxes of so many models, eight in each.
    pub few: u32,
}

/// An [`Entrance`](crate::hierarchy::Entrance) with the addresses of what lies behind it.
#[derive(Clone, Copy, Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Model {
    x_axis: Vec3,
    nodes: u32,
    y_axis: Vec3,
    leaves: u32,
    z_axis: Vec3,
    root: u32,
    translation: Vec3,
    /// With [`SKIPS_BACKS`] if it has back faces to skip.
    mask: u32,
    /// The caller's instance if it has one part, and else the address of the list of those.
    parts: u32,
    part_count: u32,
    _spare: [u32; 2],
}

impl MeshTree {
    /// Its nodes, and then its leaves.
    pub fn quads(&self) -> [&[Quad]; 2] {
        [cast_slice(&self.nodes), cast_slice(&self.leaves)]
    }
}

impl Hierarchy {
    pub fn flattened(&self) -> (Quads, TopLevel) {
        let (mut quads, mut starts) = (Quads::default(), HashMap::new());
        for tree in &self.trees {
            starts.entry(Arc::as_ptr(tree)).or_insert_with(|| {
                let ([nodes, leaves], start) = (tree.quads(), quads.end_of_trees);
                quads.trees.push(tree.clone());
                quads.end_of_trees += nodes.len() + leaves.len();
                [start as u32, (start + nodes.len()) as u32]
            });
        }
        let mut models = Vec::new();
        for ((tree, entrance), parts) in self.trees.iter().zip(&self.entrances).zip(&self.models) {
            let [nodes, leaves] = starts[&Arc::as_ptr(tree)];
            models.push(Model {
                x_axis: entrance.inverse.x_axis,
                nodes,
                y_axis: entrance.inverse.y_axis,
                leaves,
                z_axis: entrance.inverse.z_axis,
                root: tree.root,
                translation: entrance.translation,
                mask: entrance.mask | if entrance.one_sided > 0.0 { SKIPS_BACKS } else { 0 },
                parts: if let [only] = parts[..] { only } else { quads.push(parts) },
                part_count: parts.len() as u32,
                _spare: [0; 2],
            });
        }
        let mut nodes = Cow::from(&self.nodes);
        if self.has_few() {
            models = self.few.iter().map(|few| models[few.instance as usize]).collect();
            let aabb = |few: &FewInstance| Aabb { min: few.aabb[0].into(), max: few.aabb[1].into() };
            nodes = self.few.chunks(WIDTH).map(|few| Node::new(&few.iter().map(aabb).collect::<Vec<_>>())).collect();
        }
        let few = self.few.len() as u32;
        let top = TopLevel { root: self.root, nodes: quads.push(&nodes), models: quads.push(&models), few };
        (quads, top)
    }

    fn has_few(&self) -> bool {
        !self.few.is_empty()
    }

    /// The most nodes that lie between the root and a triangle.
    pub fn height(&self) -> usize {
        self.depth + self.mesh_depth
    }

    /// The walk in WGSL, which reads through `quad` and `word`.
    pub fn wgsl(&self) -> String {
        let quads = |bytes: usize| (bytes / size_of::<Quad>()) as u32;
        let constants = [
            ("LEAF", LEAF),
            ("SKIPS_BACKS", SKIPS_BACKS),
            ("PART_SHIFT", PART_SHIFT),
            ("NODE_QUADS", quads(size_of::<Node>())),
            ("LEAF_QUADS", quads(size_of::<Leaf>())),
            ("MODEL_QUADS", quads(size_of::<Model>())),
            // Rounded up, so that scenes that are alike have one shader.
            ("STACK_HEIGHT", (self.height() as u32 + 1).next_multiple_of(8)),
        ];
        let constants = constants.map(|(name, value)| format!("const {name} = {value}u;\n")).concat();
        format!("{constants}const HAS_FEW_MODELS = {};\n{}", self.has_few(), include_str!("walk.wgsl"))
    }
}
