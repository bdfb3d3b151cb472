//! The tree over the triangles of one mesh, or of a model's parts.

use crate::aabb::Aabb;
use crate::build::{Item, build};
use crate::node::{LEAF, NOWHERE, Node, WIDTH};
use glam::Vec3A;
use rayon::prelude::*;
use rimlight_scene::MeshData;

/// In a tree of several parts, a triangle's number has that of its part above this many bits.
pub const PART_SHIFT: u32 = 24;
pub const MOST_PARTS: usize = 255;

/// Up to eight triangles. A spare place has no area, so no ray meets it.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Leaf {
    /// For each axis, that coordinate of the first, second and third corners.
    pub corners: [[[f32; WIDTH]; 3]; 3],
    /// Their numbers, or [`NOWHERE`].
    pub triangles: [u32; WIDTH],
}

impl Leaf {
    fn new(parts: &[&MeshData], triangles: [u32; WIDTH]) -> (Self, Aabb) {
        let (mut leaf, mut aabb) = (Self { corners: Default::default(), triangles }, Aabb::EMPTY);
        for place in (0..WIDTH).take_while(|&place| triangles[place] != NOWHERE) {
            let corners = corners_of(parts, triangles[place]);
            aabb = aabb.union(Aabb::around(corners));
            for axis in 0..3 {
                for corner in 0..3 {
                    leaf.corners[axis][corner][place] = corners[corner][axis];
                }
            }
        }
        (leaf, aabb)
    }
}

#[inline(always)]
pub fn part_and_triangle(parts: usize, number: u32) -> (usize, u32) {
    let part = (number >> PART_SHIFT) * u32::from(parts > 1);
    (part as usize, number - (part << PART_SHIFT))
}

fn corners_of(parts: &[&MeshData], triangle: u32) -> [Vec3A; 3] {
    let (part, triangle) = part_and_triangle(parts.len(), triangle);
    let mesh = parts[part];
    mesh.indices.as_chunks::<3>().0[triangle as usize].map(|vertex| mesh.positions[vertex as usize].into())
}

pub struct MeshTree {
    pub(crate) nodes: Vec<Node>,
    pub(crate) leaves: Vec<Leaf>,
    pub(crate) root: u32,
    pub(crate) depth: usize,
    pub(crate) aabb: Aabb,
}

impl MeshTree {
    pub fn new(parts: &[&MeshData]) -> Self {
        let item = |number| Item { aabb: Aabb::around(corners_of(parts, number)), number };
        let mut items = Vec::new();
        for (mesh, first) in parts.iter().zip((0_u32..).step_by(1 << PART_SHIFT)) {
            items.par_extend((first..first + (mesh.indices.len() / 3) as u32).into_par_iter().map(item));
        }
        if items.is_empty() {
            return Self { nodes: Vec::new(), leaves: Vec::new(), root: NOWHERE, depth: 0, aabb: Aabb::EMPTY };
        }
        let built = build(&mut items, WIDTH);
        let triangles = built.leaves.par_iter().map(|range| {
            std::array::from_fn(|place| items[range.clone()].get(place).map_or(NOWHERE, |item| item.number))
        });
        Self::fitted(parts, built.nodes, triangles, built.root, built.depth)
    }

    /// The same tree around another pose of its mesh, which is much quicker than building one.
    pub fn refitted(&self, posed: &[&MeshData]) -> Self {
        let triangles = self.leaves.par_iter().map(|leaf| leaf.triangles);
        Self::fitted(posed, self.nodes.clone(), triangles, self.root, self.depth)
    }

    fn fitted(
        parts: &[&MeshData],
        mut nodes: Vec<Node>,
        triangles: impl IndexedParallelIterator<Item = [u32; WIDTH]>,
        root: u32,
        depth: usize,
    ) -> Self {
        let (mut leaves, mut leaf_boxes) = (Vec::new(), Vec::new());
        triangles.map(|triangles| Leaf::new(parts, triangles)).unzip_into_vecs(&mut leaves, &mut leaf_boxes);
        let mut node_boxes = vec![Aabb::EMPTY; nodes.len()];
        for (number, node) in nodes.iter_mut().enumerate().rev() {
            for (child, link) in node.children.into_iter().enumerate().filter(|&(_, link)| link != NOWHERE) {
                let aabb =
                    if link & LEAF == 0 { node_boxes[link as usize] } else { leaf_boxes[(link ^ LEAF) as usize] };
                node.set_box(child, aabb);
                node_boxes[number] = node_boxes[number].union(aabb);
            }
        }
        let aabb = node_boxes.first().or(leaf_boxes.first()).copied().unwrap_or(Aabb::EMPTY);
        Self { nodes, leaves, root, depth, aabb }
    }
}
