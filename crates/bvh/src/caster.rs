//! Takes rays through both levels, in rounds: each goes on to its next instance, and then through that instance's mesh.

use crate::hierarchy::Hierarchy;
use crate::lanes::{Rays, Slabs};
use crate::mesh_tree::Leaf;
use crate::node::{NOWHERE, Node};
use crate::packet;
use crate::ray::{Hit, Ray, SKIPS_BACKS};
use crate::triangles::{PLACE_MASK, Shear, Sheared};
use crate::walk::{Column, SLOTS, Walk};
use rimlight_simd::{load_records, outlined, prelude::*};
use std::hint::select_unpredictable;

/// Some rays to cast.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub rays: &'a [Ray],
    /// A ray meets only the instances that share a bit with its mask.
    pub masks: &'a [u32],
    /// Whether rays that follow each other start close together. It changes the speed alone.
    pub is_coherent: bool,
}

/// A thread's own memory for casting rays.
#[derive(Default)]
pub struct Caster(Box<Levels>);

#[derive(Default)]
struct Levels {
    top: Walk,
    /// In a scene of few instances there is no tree to walk. Each ray has a bit for each whose box it enters.
    candidates: Column<u32>,
    bottom: Walk,
    sheared: Sheared,
    /// The slots of the bottom level that are in use, and for each its ray, its instance and the ray's mask.
    count: usize,
    rays: Column<i32>,
    instances: Column<i32>,
    masks: Column<u32>,
    packet_stacks: [Vec<u32>; 2],
}

/// The mesh of each slot of the bottom level.
type Trees<'a> = [(&'a [Node], &'a [Leaf]); SLOTS];

impl Caster {
    /// The nearest hit of each ray.
    pub fn nearest<S: Simd>(&mut self, simd: S, hierarchy: &Hierarchy, query: Query, hits: &mut [Hit]) {
        self.cast::<S, true>(simd, hierarchy, query, hits);
    }

    /// Whether each ray hits anything, which is quicker to find. Nothing else of a hit has a meaning.
    pub fn any<S: Simd>(&mut self, simd: S, hierarchy: &Hierarchy, query: Query, hits: &mut [Hit]) {
        self.cast::<S, false>(simd, hierarchy, query, hits);
    }

    fn cast<S: Simd, const NEAREST: bool>(&mut self, simd: S, hierarchy: &Hierarchy, query: Query, hits: &mut [Hit]) {
        self.0.top.fit(hierarchy.depth);
        self.0.bottom.fit(hierarchy.mesh_depth);
        let mut trees: Trees = [(&[], &[]); SLOTS];
        for ((rays, masks), hits) in query.rays.chunks(SLOTS).zip(query.masks.chunks(SLOTS)).zip(hits.chunks_mut(SLOTS))
        {
            let query = Query { rays, masks, ..query };
            start::<S, NEAREST>(simd, &mut self.0, hierarchy, &query, hits);
            while next_instances::<S, NEAREST>(simd, &mut self.0, hierarchy) {
                self.0.find_trees(hierarchy, &query, &mut trees);
                enter_instances(simd, &mut self.0, hierarchy, &query);
                walk_meshes::<S, NEAREST>(simd, &mut self.0, &trees);
                self.0.leave_instances::<NEAREST>(hierarchy, hits);
            }
            if NEAREST {
                hierarchy.name_parts(&mut hits[..rays.len()]);
            }
        }
    }
}

outlined! {
    /// Settles the rays that can go as packets, and sets the others on their way.
    fn start<S: Simd, const NEAREST: bool>(simd: S, levels: &mut Levels, hierarchy: &Hierarchy, query: &Query, hits: &mut [Hit]) {
        levels.count = 0;
        for (first, masks) in (0..).step_by(LANES).zip(query.masks.chunks(LANES)) {
            let (numbers, mut padded) = (lane_numbers(simd) + first as i32, [0; LANES]);
            match masks.first_chunk() {
                Some(whole) => padded = *whole,
                None => padded[..masks.len()].copy_from_slice(masks),
            }
            let (rays, mask) = (Rays::load(query.rays, numbers), U::load_array(simd, padded));
            if query.is_coherent && masks.len() == LANES && packet::is_narrow(&rays) {
                packet::cast::<S, NEAREST>(simd, hierarchy, &rays, &mask, &mut levels.packet_stacks, &mut hits[first..]);
                continue;
            }
            hits[first..][..masks.len()].fill(Hit::MISS);
            let slabs = Slabs::new(&rays);
            rays.far.store_array(levels.top.far.batch(first));
            if hierarchy.few.is_empty() {
                levels.top.aim(first, &slabs, rays.near);
                lanes_of(mask.simd_ne(0)).for_each(|lane| levels.top.start(first + lane, hierarchy.root));
                continue;
            }
            let mut candidates = U::splat(simd, 0);
            for few in hierarchy.few.iter().rev() {
                let enters = slabs.enter(&few.aabb, rays.near, rays.far) & !(mask & few.mask).simd_eq(0);
                candidates = (candidates << 1) - enters.to_vector().cast_unsigned();
            }
            candidates.store_array(levels.candidates.batch(first));
            let goes_on = candidates.simd_ne(0);
            numbers.compress(goes_on).store_slice(&mut levels.rays.0[levels.count..][..LANES]);
            levels.count += goes_on.to_bitmask().count_ones() as usize;
        }
    }
}

outlined! {
    /// Gives each ray that has an instance left a slot in the bottom level. False if none has.
    fn next_instances<S: Simd, const NEAREST: bool>(simd: S, levels: &mut Levels, hierarchy: &Hierarchy) -> bool {
        let Levels { top, rays, instances, candidates, count, .. } = levels;
        if !hierarchy.few.is_empty() {
            for (&ray, instance) in rays.0[..*count].iter().zip(&mut instances.0) {
                let bits = &mut candidates.0[ray as usize % SLOTS];
                *instance = hierarchy.few[bits.trailing_zeros() as usize].instance as i32;
                *bits &= *bits - 1;
            }
            return *count > 0;
        }
        while top.moved.len > 0 {
            top.sort();
            top.enter_nodes::<S, NEAREST>(simd, |_| &hierarchy.nodes);
        }
        for (slot, &walker) in top.at_leaves.as_slice().iter().enumerate() {
            (rays.0[slot], instances.0[slot]) = (walker.slot() as i32, top.leaf_of(walker) as i32);
        }
        *count = top.at_leaves.len;
        *count > 0
    }
}

outlined! {
    /// Takes the rays into their instances' spaces.
    fn enter_instances<S: Simd>(simd: S, levels: &mut Levels, hierarchy: &Hierarchy, query: &Query) {
        for first in (0..levels.count).step_by(LANES) {
            let rays = Rays::load(query.rays, I::load_array_ref(simd, levels.rays.batch(first)));
            let instance = I::load_array_ref(simd, levels.instances.batch(first));
            let [xx, xy, xz, yx, yy, yz, zx, zy] = load_records(&hierarchy.entrances, instance, 0);
            let [zz, x, y, z, one_sided, ..] = load_records(&hierarchy.entrances, instance, 8);
            let inverse = [V3::new(xx, xy, xz), V3::new(yx, yy, yz), V3::new(zx, zy, zz)];
            let origin = (rays.origin - V3::new(x, y, z)).in_terms_of(&inverse);
            let local = Rays { origin, direction: rays.direction.in_terms_of(&inverse), ..rays };
            let skips_backs = (U::load_array_ref(simd, levels.masks.batch(first)) & SKIPS_BACKS).simd_ne(0);
            levels.bottom.aim(first, &Slabs::new(&local), rays.near);
            levels.sheared.aim(first, &Shear::new(&local, one_sided.only(skips_backs)));
        }
    }
}

outlined! {
    fn walk_meshes<S: Simd, const NEAREST: bool>(simd: S, levels: &mut Levels, trees: &Trees) {
        while levels.bottom.moved.len > 0 {
            levels.bottom.sort();
            levels.bottom.enter_nodes::<S, NEAREST>(simd, |slot| trees[slot].0);
            levels.sheared.meet_leaves::<S, NEAREST>(simd, &mut levels.bottom, |slot| trees[slot].1);
        }
    }
}

impl Levels {
    fn find_trees<'a>(&mut self, hierarchy: &'a Hierarchy, query: &Query, trees: &mut Trees<'a>) {
        for slot in 0..self.count.min(SLOTS) {
            let (ray, instance) = (self.rays.0[slot] as usize, self.instances.0[slot] as usize);
            let (tree, mask) = (&*hierarchy.trees[instance], query.masks[ray]);
            let is_seen = hierarchy.entrances[instance].mask & mask != 0;
            self.bottom.start(slot, select_unpredictable(is_seen, tree.root, NOWHERE));
            self.bottom.far.0[slot] = self.top.far.0[ray % SLOTS];
            self.masks.0[slot] = mask;
            trees[slot] = (&tree.nodes, &tree.leaves);
        }
    }

    fn leave_instances<const NEAREST: bool>(&mut self, hierarchy: &Hierarchy, hits: &mut [Hit]) {
        let mut left = 0;
        for slot in 0..self.count.min(SLOTS) {
            let (ray, triangle, far) =
                (self.rays.0[slot] as usize % SLOTS, self.sheared.found.0[slot], self.bottom.far.0[slot]);
            let distance = f32::from_bits(far.to_bits() | PLACE_MASK);
            let hit = Hit { distance, instance: self.instances.0[slot] as u32, triangle };
            let is_hit = triangle != NOWHERE;
            *select_unpredictable(is_hit, &mut hits[ray], &mut { hit }) = hit;
            self.top.far.0[ray] = far;
            let is_done = is_hit && !NEAREST;
            if hierarchy.few.is_empty() {
                let onward = self.top.at_leaves.as_slice()[slot].replacing_top(0);
                self.top.moved.push(select_unpredictable(is_done, self.top.finished(ray), onward));
            } else {
                self.rays.0[left % SLOTS] = ray as i32;
                left += usize::from(!is_done & (self.candidates.0[ray] != 0));
            }
        }
        (self.count, self.top.at_leaves.len) = (left, 0);
    }
}
