//! The hierarchy as one run of numbers, for `walk.wgsl` to read.

use crate::hierarchy::{FewInstance, Hierarchy};
use crate::mesh_tree::{Leaf, MeshTree, PART_SHIFT};
use crate::node::{LEAF, NOWHERE, WIDTH};
use crate::packed::PackedNode;
use crate::ray::SKIPS_BACKS;
use bytemuck::{Pod, cast, cast_slice};
use glam::Vec3;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;

/// Set in a shader's link to a leaf of more than four triangles, which it meets in two goes.
const TWO_HALVES: u32 = LEAF >> 1;
const NODE_QUADS: usize = size_of::<PackedNode>() / size_of::<Quad>();
const LEAF_QUADS: usize = size_of::<Leaf>() / size_of::<Quad>();

/// Four words, which a shader reads at once.
pub type Quad = [u32; 4];

/// Lists of any kind, one after another. An address counts quads.
#[derive(Default)]
pub struct Quads {
    /// The trees of meshes come first. They are large and outlast a frame, so they are packed only when needed.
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
    /// Unless this is 0, there is no tree. In its place lie the boxes of so many models, as [`four_boxes`] has them.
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
    /// Of its nodes and its leaves, which follow those.
    pub fn quad_count(&self) -> usize {
        self.nodes.len() * NODE_QUADS + self.leaves.len() * LEAF_QUADS
    }

    pub fn node_quads(&self) -> Vec<Quad> {
        let pack = |node| cast::<_, [Quad; NODE_QUADS]>(PackedNode::new(node, |link| self.with_halves(link)));
        self.nodes.par_iter().with_min_len(64).map(pack).collect::<Vec<_>>().into_flattened()
    }

    pub fn leaf_quads(&self) -> &[Quad] {
        cast_slice(&self.leaves)
    }

    fn with_halves(&self, link: u32) -> u32 {
        let leaf = self.leaves.get((link ^ LEAF) as usize);
        if leaf.is_some_and(|leaf| leaf.triangles[WIDTH / 2] != NOWHERE) { link | TWO_HALVES } else { link }
    }
}

/// For each axis, the least and the greatest coordinates of up to four models. They stay floats, since on a grid the
/// box of a wall would hold every ray that leaves it.
fn four_boxes(models: &[FewInstance]) -> [[[f32; 4]; 2]; 3] {
    let mut bounds = [[[f32::INFINITY; 4], [f32::NEG_INFINITY; 4]]; 3];
    for (nth, model) in models.iter().enumerate() {
        for axis in 0..3 {
            bounds[axis][0][nth] = model.aabb[0][axis];
            bounds[axis][1][nth] = model.aabb[1][axis];
        }
    }
    bounds
}

impl Hierarchy {
    pub fn flattened(&self) -> (Quads, TopLevel) {
        let (mut quads, mut starts) = (Quads::default(), HashMap::new());
        for tree in &self.trees {
            starts.entry(Arc::as_ptr(tree)).or_insert_with(|| {
                let start = quads.end_of_trees;
                quads.trees.push(tree.clone());
                quads.end_of_trees += tree.quad_count();
                [start as u32, (start + tree.nodes.len() * NODE_QUADS) as u32]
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
                root: tree.with_halves(tree.root),
                translation: entrance.translation,
                mask: entrance.mask | if entrance.one_sided > 0.0 { SKIPS_BACKS } else { 0 },
                parts: if let [only] = parts[..] { only } else { quads.push(parts) },
                part_count: parts.len() as u32,
                _spare: [0; 2],
            });
        }
        let nodes = if self.has_few() {
            models = self.few.iter().map(|few| models[few.instance as usize]).collect();
            quads.push(&self.few.chunks(4).map(four_boxes).collect::<Vec<_>>())
        } else {
            quads.push(&self.nodes.par_iter().map(|node| PackedNode::new(node, |link| link)).collect::<Vec<_>>())
        };
        let top = TopLevel { root: self.root, nodes, models: quads.push(&models), few: self.few.len() as u32 };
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
        let constants = [
            ("LEAF", LEAF),
            ("SKIPS_BACKS", SKIPS_BACKS),
            ("PART_SHIFT", PART_SHIFT),
            ("TWO_HALVES", TWO_HALVES),
            ("NODE_QUADS", NODE_QUADS as u32),
            ("LEAF_QUADS", LEAF_QUADS as u32),
            ("MODEL_QUADS", (size_of::<Model>() / size_of::<Quad>()) as u32),
            // Rounded up, so that scenes that are alike have one shader.
            ("STACK_HEIGHT", (self.height() as u32 + 1).next_multiple_of(8)),
        ];
        let constants = constants.map(|(name, value)| format!("const {name} = {value}u;\n")).concat();
        format!("{constants}const HAS_FEW_MODELS = {};\n{}", self.has_few(), include_str!("walk.wgsl"))
    }
}
