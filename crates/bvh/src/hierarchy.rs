//! The tree over the instances of a scene.

use crate::MeshTree;
use crate::aabb::Aabb;
use crate::build::{Item, build};
use crate::node::{LEAF, NOWHERE, Node};
use glam::{DMat3, Mat3, Mat3A, Mat4, Vec3, Vec3A};
use std::sync::Arc;

pub struct Instance {
    pub tree: Arc<MeshTree>,
    pub world: Mat4,
    /// A ray meets it only if the two masks have a bit in common.
    pub mask: u32,
    /// Whether rays with [`SKIPS_BACKS`](crate::SKIPS_BACKS) meet its back faces all the same.
    pub is_double_sided: bool,
}

/// What takes a ray into an instance's own space.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Entrance {
    pub inverse: Mat3,
    /// Comes off the ray's origin first, which keeps the precision of a small thing far away.
    pub translation: Vec3,
    /// 1 if it has back faces to skip, and else 0.
    pub one_sided: f32,
    pub mask: u32,
    _spare: [u32; 2],
}

pub struct Hierarchy {
    pub(crate) nodes: Vec<Node>,
    pub(crate) root: u32,
    pub(crate) depth: usize,
    pub(crate) mesh_depth: usize,
    pub(crate) trees: Vec<Arc<MeshTree>>,
    pub(crate) entrances: Vec<Entrance>,
}

impl Hierarchy {
    /// A hit names an instance by its place in this list.
    pub fn new(instances: Vec<Instance>) -> Self {
        let entrances: Vec<Entrance> = instances.iter().map(Entrance::new).collect();
        let item = |(instance, number): (&Instance, u32)| Item { aabb: world_box(instance), number };
        let can_be_met = |item: &Item| entrances[item.number as usize].mask != 0 && item.aabb.half_area().is_finite();
        let with_triangles = instances.iter().zip(0..).filter(|(instance, _)| instance.tree.root != NOWHERE);
        let mut items: Vec<Item> = with_triangles.map(item).filter(can_be_met).collect();
        let mesh_depth = instances.iter().map(|instance| instance.tree.depth).max().unwrap_or(0);
        let trees = instances.into_iter().map(|instance| instance.tree).collect();
        if items.is_empty() {
            return Self { nodes: Vec::new(), root: NOWHERE, depth: 0, mesh_depth, trees, entrances };
        }
        // Each leaf is one instance, and is linked to by that instance's number.
        let mut built = build(&mut items, 1);
        let links = built.nodes.iter_mut().flat_map(|node| &mut node.children).chain([&mut built.root]);
        for link in links.filter(|link| **link != NOWHERE && **link & LEAF != 0) {
            *link = LEAF | items[(*link ^ LEAF) as usize].number;
        }
        Self { nodes: built.nodes, root: built.root, depth: built.depth, mesh_depth, trees, entrances }
    }
}

impl Entrance {
    fn new(instance: &Instance) -> Self {
        let inverse = thickened(Mat3::from_mat4(instance.world).as_dmat3()).inverse().as_mat3();
        Self {
            inverse,
            translation: instance.world.w_axis.truncate(),
            one_sided: if instance.is_double_sided { 0.0 } else { 1.0 },
            mask: if inverse.is_finite() { instance.mask } else { 0 },
            _spare: [0; 2],
        }
    }
}

/// An instance that is scaled flat along one axis has no inverse, so it gets a trace of thickness.
fn thickened(mut linear: DMat3) -> DMat3 {
    for axis in 0..3 {
        let across = linear.col((axis + 1) % 3).cross(linear.col((axis + 2) % 3));
        let least = across.length().sqrt() * 1e-7;
        if linear.col(axis).length() < least {
            *linear.col_mut(axis) = across.normalize() * least;
        }
    }
    linear
}

fn world_box(instance: &Instance) -> Aabb {
    let (aabb, linear) = (instance.tree.aabb.padded(), Mat3A::from_mat4(instance.world));
    let center = linear * aabb.center() + Vec3A::from_vec4(instance.world.w_axis);
    let half = linear.abs() * ((aabb.max - aabb.min) * 0.5);
    Aabb { min: center - half, max: center + half }
}
