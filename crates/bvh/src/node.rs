//! The nodes of both levels.

use crate::aabb::Aabb;
use crate::lanes::Corners;
use glam::Vec3A;

/// The children of a node, and the triangles of a leaf.
pub const WIDTH: usize = 8;
/// Set in a link to a leaf, whose number is the other bits. A link without it is the number of a node.
pub const LEAF: u32 = 1 << 31;
/// The link to nothing.
pub const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Node {
    /// For each axis, the children's least and greatest coordinates.
    pub bounds: [[[f32; WIDTH]; 2]; 3],
    pub children: [u32; WIDTH],
    /// For each octant of directions, the children from the farthest to the nearest, four bits each from the lowest.
    /// Bit `n` of an octant is set where a ray runs against axis `n`.
    pub orders: [u32; 8],
}

impl Node {
    /// With links still to be set.
    pub fn new(boxes: &[Aabb]) -> Self {
        let bounds = [[[f32::INFINITY; WIDTH], [f32::NEG_INFINITY; WIDTH]]; 3];
        let orders = std::array::from_fn(|octant| farthest_first(boxes, octant));
        let mut node = Self { bounds, children: [NOWHERE; WIDTH], orders };
        boxes.iter().enumerate().for_each(|(child, &aabb)| node.set_box(child, aabb));
        node
    }

    #[inline(always)]
    pub fn box_of(&self, child: usize) -> Corners {
        let [x, y, z] = &self.bounds;
        let corner = |side: usize| [x[side][child], y[side][child], z[side][child]];
        [corner(0), corner(1)]
    }

    pub fn set_box(&mut self, child: usize, aabb: Aabb) {
        let Aabb { min, max } = aabb.padded();
        for axis in 0..3 {
            self.bounds[axis][0][child] = min[axis];
            self.bounds[axis][1][child] = max[axis];
        }
    }
}

fn farthest_first(boxes: &[Aabb], octant: usize) -> u32 {
    let direction = Vec3A::from_array([0, 1, 2].map(|axis| if octant >> axis & 1 == 1 { -1.0 } else { 1.0 }));
    let mut children: [(f32, u32); WIDTH] =
        std::array::from_fn(|child| (boxes.get(child).map_or(0.0, |aabb| aabb.center().dot(direction)), child as u32));
    children[..boxes.len()].sort_by(|a, b| b.0.total_cmp(&a.0));
    children.iter().rev().fold(0, |order, (_, child)| order << 4 | child)
}
