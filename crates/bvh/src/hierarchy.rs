//! The tree over the instances of a scene.

use crate::aabb::Aabb;
use crate::build::{Item, build};
use crate::cache::TreeCache;
use crate::lanes::Corners;
use crate::mesh_tree::{MeshTree, part_and_triangle};
use crate::models::{Instance, meshes_of, models};
use crate::node::{LEAF, NOWHERE, Node};
use crate::ray::Hit;
use glam::{DMat3, Mat3, Mat3A, Vec3, Vec3A};
use std::sync::Arc;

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

/// Up to this many instances, looking at every box is quicker than walking a tree. It is the bits of a word.
const FEW: usize = 32;

pub struct FewInstance {
    pub aabb: Corners,
    pub mask: u32,
    pub instance: u32,
}

pub struct Hierarchy {
    /// Empty if there are more. The smallest come first: they are mostly in front of the largest, such as floors.
    pub(crate) few: Vec<FewInstance>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) root: u32,
    pub(crate) depth: usize,
    pub(crate) mesh_depth: usize,
    pub(crate) trees: Vec<Arc<MeshTree>>,
    pub(crate) entrances: Vec<Entrance>,
    /// For each of those, the caller's instances that are its parts.
    pub(crate) models: Vec<Vec<u32>>,
}

impl Hierarchy {
    /// A hit names an instance by its place in this list.
    pub fn new(instances: &[Instance], cache: &mut TreeCache) -> Self {
        let models = models(instances);
        let trees = cache.trees(&models.iter().map(|model| meshes_of(instances, model)).collect::<Vec<_>>());
        let first_part = |model: usize| &instances[models[model][0] as usize];
        let entrances: Vec<Entrance> = (0..models.len()).map(|model| Entrance::new(first_part(model))).collect();
        let item = |model: usize| Item { aabb: world_box(first_part(model), &trees[model]), number: model as u32 };
        let can_be_met = |&model: &usize| trees[model].root != NOWHERE && entrances[model].mask != 0;
        let mut items: Vec<Item> = (0..models.len()).filter(can_be_met).map(item).collect();
        items.retain(|item| item.aabb.half_area().is_finite());
        let mesh_depth = trees.iter().map(|tree| tree.depth).max().unwrap_or(0);
        if items.is_empty() {
            return Self {
                few: Vec::new(),
                nodes: Vec::new(),
                root: NOWHERE,
                depth: 0,
                mesh_depth,
                trees,
                entrances,
                models,
            };
        }
        let mut few = Vec::new();
        if items.len() <= FEW {
            items.sort_by(|a, b| a.aabb.half_area().total_cmp(&b.aabb.half_area()));
            few.extend(items.iter().map(|&Item { aabb, number }| {
                let Aabb { min, max } = aabb.padded();
                FewInstance { aabb: [min.into(), max.into()], mask: entrances[number as usize].mask, instance: number }
            }));
        }
        // Each leaf is one instance, and is linked to by that instance's number.
        let mut built = build(&mut items, 1);
        let links = built.nodes.iter_mut().flat_map(|node| &mut node.children).chain([&mut built.root]);
        for link in links.filter(|link| **link != NOWHERE && **link & LEAF != 0) {
            *link = LEAF | items[(*link ^ LEAF) as usize].number;
        }
        Self { few, nodes: built.nodes, root: built.root, depth: built.depth, mesh_depth, trees, entrances, models }
    }

    /// Turns hits on the trees' own models and triangles into hits on the caller's.
    pub(crate) fn name_parts(&self, hits: &mut [Hit]) {
        for hit in hits {
            // A miss looks at the last model and keeps nothing of it, which is quicker than a branch.
            let Some(parts) = self.models.get((hit.instance as usize).min(self.models.len().wrapping_sub(1))) else {
                return;
            };
            let (part, triangle) = part_and_triangle(parts.len(), hit.triangle);
            let named = Hit { instance: parts[part.min(parts.len() - 1)], triangle, ..*hit };
            *hit = std::hint::select_unpredictable(hit.is_miss(), *hit, named);
        }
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

fn world_box(instance: &Instance, tree: &MeshTree) -> Aabb {
    let (aabb, linear) = (tree.aabb.padded(), Mat3A::from_mat4(instance.world));
    let center = linear * aabb.center() + Vec3A::from_vec4(instance.world.w_axis);
    let half = linear.abs() * ((aabb.max - aabb.min) * 0.5);
    Aabb { min: center - half, max: center + half }
}
