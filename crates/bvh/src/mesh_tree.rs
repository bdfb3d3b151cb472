//! The tree over one mesh's triangles.

use crate::aabb::Aabb;
use crate::build::{Item, build};
use crate::node::{LEAF, NOWHERE, Node, WIDTH};
use glam::Vec3A;
use rayon::prelude::*;
use rimlight_scene::MeshData;

/// Up to eight triangles. A spare place has no area, so no ray meets it.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Leaf {
    /// For each axis, that coordinate of the first, second and third corners.
    pub corners: [[[f32; WIDTH]; 3]; 3],
    /// Their numbers in the mesh, or [`NOWHERE`].
    pub triangles: [u32; WIDTH],
}

impl Leaf {
    fn new(mesh: &MeshData, triangles: [u32; WIDTH]) -> (Self, Aabb) {
        let (mut leaf, mut aabb) = (Self { corners: Default::default(), triangles }, Aabb::EMPTY);
        for place in (0..WIDTH).take_while(|&place| triangles[place] != NOWHERE) {
            let corners = corners_of(mesh, triangles[place]);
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

fn corners_of(mesh: &MeshData, triangle: u32) -> [Vec3A; 3] {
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
    /// For a mesh of triangles.
    pub fn new(mesh: &MeshData) -> Self {
        let item = |number| Item { aabb: Aabb::around(corners_of(mesh, number)), number };
        let mut items: Vec<Item> = (0..(mesh.indices.len() / 3) as u32).into_par_iter().map(item).collect();
        if items.is_empty() {
            return Self { nodes: Vec::new(), leaves: Vec::new(), root: NOWHERE, depth: 0, aabb: Aabb::EMPTY };
        }
        let built = build(&mut items, WIDTH);
        let triangles = built.leaves.par_iter().map(|range| {
            std::array::from_fn(|place| items[range.clone()].get(place).map_or(NOWHERE, |item| item.number))
        });
        Self::fitted(mesh, built.nodes, triangles, built.root, built.depth)
    }

    /// The same tree around another pose of its mesh, which is much quicker than building one.
    pub fn refitted(&self, posed: &MeshData) -> Self {
        let triangles = self.leaves.par_iter().map(|leaf| leaf.triangles);
        Self::fitted(posed, self.nodes.clone(), triangles, self.root, self.depth)
    }

    fn fitted(
        mesh: &MeshData,
        mut nodes: Vec<Node>,
        triangles: impl IndexedParallelIterator<Item = [u32; WIDTH]>,
        root: u32,
        depth: usize,
    ) -> Self {
        let (mut leaves, mut leaf_boxes) = (Vec::new(), Vec::new());
        triangles.map(|triangles| Leaf::new(mesh, triangles)).unzip_into_vecs(&mut leaves, &mut leaf_boxes);
        let mut node_boxes = vec![Aabb::EMPTY; nodes.len()];
        for (number, node) in nodes.iter_mut().enumerate().rev() {
            for (child, link) in node.children.into_iter().enumerate().filter(|&(_, link)| link != NOWHERE) {
                let aabb = if link & LEAF == 0 { node_boxes[link as usize] } else { leaf_boxes[(link ^ LEAF) as usize] };
                node.set_box(child, aabb);
                node_boxes[number] = node_boxes[number].union(aabb);
            }
        }
        let aabb = node_boxes.first().or(leaf_boxes.first()).copied().unwrap_or(Aabb::EMPTY);
        Self { nodes, leaves, root, depth, aabb }
    }
}
