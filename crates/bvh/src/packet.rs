//! Takes sixteen rays that lie close together, such as a camera's, through the trees as one.
//!
//! They meet the same few boxes and triangles, so each is read once for all of them. The arithmetic is that of a ray
//! alone, so the distances are the same to the bit.

use crate::hierarchy::Hierarchy;
use crate::lanes::{Rays, Slabs};
use crate::mesh_tree::{Leaf, MeshTree};
use crate::node::{LEAF, NOWHERE, Node, WIDTH};
use crate::ray::{Hit, SKIPS_BACKS};
use crate::triangles::{PLACE_MASK, Shear, edges_and_distance};
use rimlight_simd::{outlined, prelude::*};

/// Rays whose directions differ by more than this share of their length soon part ways.
const WIDEST: f32 = 0.06;

#[inline(always)]
pub fn is_narrow<S: Simd>(rays: &Rays<S>) -> bool {
    let first = rays.direction.lane(0);
    let apart = rays.direction - first;
    apart.dot(apart).simd_le(splat(rays.near.simd, first.length_squared() * WIDEST * WIDEST)).all_true()
}

/// The leaves of one tree that any of some rays enter, roughly from the nearest.
struct Descent<'a, S: Simd> {
    nodes: &'a [Node],
    slabs: Slabs<S>,
    octant: usize,
    /// Each is a node's number, above three bits for one of its children.
    stack: &'a mut Vec<u32>,
    link: u32,
}

impl<'a, S: Simd> Descent<'a, S> {
    #[inline(always)]
    fn new(nodes: &'a [Node], root: u32, rays: &Rays<S>, stack: &'a mut Vec<u32>) -> Self {
        let slabs = Slabs::new(rays);
        stack.clear();
        Self { nodes, slabs, octant: slabs.octant()[0] as usize % 8, stack, link: root }
    }

    #[inline(always)]
    fn next_leaf(&mut self, near: F<S>, far: F<S>) -> Option<usize> {
        loop {
            match std::mem::replace(&mut self.link, NOWHERE) {
                NOWHERE => {}
                link if link & LEAF != 0 => return Some((link ^ LEAF) as usize),
                link => {
                    let node = &self.nodes[link as usize];
                    let children = node.children.iter().filter(|&&child| child != NOWHERE).count();
                    let order = node.orders[self.octant];
                    self.stack.extend((0..children).map(|nth| link << 3 | order >> (4 * nth) & 7));
                }
            }
            while self.link == NOWHERE {
                let entry = self.stack.pop()? as usize;
                let node = &self.nodes[entry / WIDTH];
                if self.slabs.enter(&node.box_of(entry % WIDTH), near, far).any_true() {
                    self.link = node.children[entry % WIDTH];
                }
            }
        }
    }
}

/// What the rays have found so far. A ray that needs nothing more has a `far` under 0.
struct Found<S: Simd> {
    far: F<S>,
    triangle: U<S>,
}

outlined! {
    /// Unless it seeks the `NEAREST` hits, any will do.
    pub fn cast<S: Simd, const NEAREST: bool>(
        simd: S,
        hierarchy: &Hierarchy,
        rays: &Rays<S>,
        masks: &U<S>,
        stacks: &mut [Vec<u32>; 2],
        hits: &mut [Hit],
    ) {
        let ([top_stack, mesh_stack], nothing) = (stacks, U::splat(simd, NOWHERE));
        let (mut found, mut instances) = (Found { far: rays.far, triangle: nothing }, nothing);
        let mut descent = Descent::new(&hierarchy.nodes, hierarchy.root, rays, top_stack);
        while let Some(instance) = descent.next_leaf(rays.near, found.far) {
            let entrance = &hierarchy.entrances[instance];
            let local = Rays {
                origin: (rays.origin - entrance.translation).transform(&entrance.inverse),
                direction: rays.direction.transform(&entrance.inverse),
                ..*rays
            };
            let shear = Shear::new(&local, splat(simd, entrance.one_sided).only((*masks & SKIPS_BACKS).simd_ne(0)));
            let mut left = (*masks & entrance.mask).simd_ne(0);
            // Nearly always, all have the same longest axis.
            while let Some(lane) = lanes_of(left).next() {
                let alike = left & shear.axes[2].simd_eq(shear.axes[2][lane]);
                let mut within = Found { far: alike.select(found.far, splat(simd, -1.0)), triangle: nothing };
                search::<S, NEAREST>(&hierarchy.trees[instance], &local, (&shear, lane), mesh_stack, &mut within);
                let is_hit = within.triangle.simd_ne(NOWHERE);
                found = Found { far: is_hit.select(within.far, found.far), triangle: is_hit.select(within.triangle, found.triangle) };
                instances = is_hit.select(U::splat(simd, instance as u32), instances);
                left &= !alike;
            }
        }
        let distances = instances.simd_eq(NOWHERE).select(splat(simd, f32::INFINITY), (found.far.to_bits() | PLACE_MASK).bitcast());
        for (lane, hit) in hits[..LANES].iter_mut().enumerate() {
            *hit = Hit { distance: distances[lane], instance: instances[lane], triangle: found.triangle[lane] };
        }
    }
}

/// With the shear comes a lane whose axes all that are searched for have.
#[inline(always)]
fn search<S: Simd, const NEAREST: bool>(
    tree: &MeshTree,
    rays: &Rays<S>,
    (shear, lane): (&Shear<S>, usize),
    stack: &mut Vec<u32>,
    found: &mut Found<S>,
) {
    let axes = [shear.axes[0][lane] as usize, shear.axes[1][lane] as usize, shear.axes[2][lane] as usize];
    let mut descent = Descent::new(&tree.nodes, tree.root, rays, stack);
    while let Some(leaf) = descent.next_leaf(rays.near, found.far) {
        meet_leaf::<S, NEAREST>(&tree.leaves[leaf], axes, shear, rays.near, found);
    }
}

#[inline(always)]
fn meet_leaf<S: Simd, const NEAREST: bool>(
    leaf: &Leaf,
    axes: [usize; 3],
    shear: &Shear<S>,
    near: F<S>,
    found: &mut Found<S>,
) {
    let coordinates = [&leaf.corners[axes[0]], &leaf.corners[axes[1]], &leaf.corners[axes[2]]];
    for place in (0..WIDTH).take_while(|&place| leaf.triangles[place] != NOWHERE) {
        let mut from_origin = [[near; 3]; 3];
        for axis in 0..3 {
            for corner in 0..3 {
                from_origin[axis][corner] = coordinates[axis][corner][place] - shear.origin[axis];
            }
        }
        let (is_inside, distance) = edges_and_distance(from_origin, shear.slopes, shear.front);
        let is_met = is_inside & distance.simd_gt(near) & distance.simd_lt(found.far);
        let far = if NEAREST { (distance.to_bits() & !PLACE_MASK).bitcast() } else { splat(near.simd, -1.0) };
        found.far = is_met.select(far, found.far);
        found.triangle = is_met.select(U::splat(near.simd, leaf.triangles[place]), found.triangle);
    }
}
