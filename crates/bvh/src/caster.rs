//! Takes rays through both levels, in rounds: each goes on to its next instance, and then through that instance's mesh.

use crate::hierarchy::Hierarchy;
use crate::mesh_tree::Leaf;
use crate::node::{NOWHERE, Node};
use crate::triangles::{PLACE_MASK, Sheared};
use crate::walk::{Column, SLOTS, Walk};
use crate::{Hit, Ray, SKIPS_BACKS};
use rimlight_simd::{load_records, outlined, prelude::*};
use std::hint::select_unpredictable;

/// A thread's own memory for casting rays.
#[derive(Default)]
pub struct Caster(Box<Levels>);

#[derive(Default)]
struct Levels {
    top: Walk,
    bottom: Walk,
    sheared: Sheared,
    /// For each slot of the bottom level, its slot in the top one and its instance.
    rays: Column<i32>,
    instances: Column<i32>,
    masks: Column<u32>,
}

/// The rays of one walk, with their masks and their answers.
struct Task<'a> {
    hierarchy: &'a Hierarchy,
    rays: &'a [Ray],
    masks: &'a [u32],
    hits: &'a mut [Hit],
}

impl Caster {
    /// The nearest hit of each ray, among the instances that share a bit with its mask.
    pub fn nearest<S: Simd>(&mut self, simd: S, hierarchy: &Hierarchy, rays: &[Ray], masks: &[u32], hits: &mut [Hit]) {
        self.cast::<S, true>(simd, Task { hierarchy, rays, masks, hits });
    }

    /// Whether each ray hits anything, which is quicker to find. The distances mean nothing.
    pub fn any<S: Simd>(&mut self, simd: S, hierarchy: &Hierarchy, rays: &[Ray], masks: &[u32], hits: &mut [Hit]) {
        self.cast::<S, false>(simd, Task { hierarchy, rays, masks, hits });
    }

    fn cast<S: Simd, const NEAREST: bool>(&mut self, simd: S, task: Task) {
        let Task { hierarchy, rays, masks, hits } = task;
        self.0.top.fit(hierarchy.depth);
        self.0.bottom.fit(hierarchy.mesh_depth);
        hits[..rays.len()].fill(Hit::MISS);
        for ((rays, masks), hits) in rays.chunks(SLOTS).zip(masks.chunks(SLOTS)).zip(hits.chunks_mut(SLOTS)) {
            walk::<S, NEAREST>(simd, &mut self.0, &mut Task { hierarchy, rays, masks, hits });
        }
    }
}

outlined! {
    fn walk<S: Simd, const NEAREST: bool>(simd: S, levels: &mut Levels, task: &mut Task) {
        levels.start(simd, task);
        loop {
            levels.top.sort();
            if levels.top.at_nodes.len > 0 {
                levels.top.enter_nodes::<S, NEAREST>(simd, |_| &task.hierarchy.nodes);
            } else if levels.top.at_leaves.len > 0 {
                levels.enter_instances(simd, task);
                walk_meshes::<S, NEAREST>(simd, levels, task.hierarchy);
                levels.leave_instances::<NEAREST>(task);
            } else {
                return;
            }
        }
    }
}

outlined! {
    fn walk_meshes<S: Simd, const NEAREST: bool>(simd: S, levels: &mut Levels, hierarchy: &Hierarchy) {
        levels.walk_meshes::<S, NEAREST>(simd, hierarchy);
    }
}

impl Levels {
    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, task: &Task) {
        for first in (0..task.rays.len()).step_by(LANES) {
            let [x, y, z, near, dx, dy, dz, far] = load_records(task.rays, lane_numbers(simd) + first as i32, 0);
            self.top.aim(first, V3::new(x, y, z), V3::new(dx, dy, dz));
            near.store_array(self.top.near.batch(first));
            far.store_array(self.top.far.batch(first));
        }
        for slot in 0..task.rays.len() {
            self.top.start(slot, task.hierarchy.root);
        }
    }

    /// Gives each ray that is at an instance a slot in the bottom level, in that instance's space.
    #[inline(always)]
    fn enter_instances<S: Simd>(&mut self, simd: S, task: &Task) {
        let hierarchy = task.hierarchy;
        for (slot, &walker) in self.top.at_leaves.as_slice().iter().enumerate() {
            let (ray, instance) = (walker.slot(), self.top.leaf_of(walker));
            let is_seen = hierarchy.entrances[instance].mask & task.masks[ray] != 0;
            self.bottom.start(slot, select_unpredictable(is_seen, hierarchy.trees[instance].root, NOWHERE));
            self.bottom.far.0[slot] = self.top.far.0[ray];
            self.rays.0[slot] = ray as i32;
            self.instances.0[slot] = instance as i32;
            self.masks.0[slot] = task.masks[ray];
        }
        for first in (0..self.top.at_leaves.len).step_by(LANES) {
            let instance = I::load_array_ref(simd, self.instances.batch(first));
            let [x, y, z, near, dx, dy, dz, _] = load_records(task.rays, I::load_array_ref(simd, self.rays.batch(first)), 0);
            let [xx, xy, xz, yx, yy, yz, zx, zy] = load_records(&hierarchy.entrances, instance, 0);
            let [zz, tx, ty, tz, one_sided, ..] = load_records(&hierarchy.entrances, instance, 8);
            let inverse = [V3::new(xx, xy, xz), V3::new(yx, yy, yz), V3::new(zx, zy, zz)];
            let origin = V3::new(x - tx, y - ty, z - tz).in_terms_of(&inverse);
            let direction = V3::new(dx, dy, dz).in_terms_of(&inverse);
            let skips_backs = (U::load_array_ref(simd, self.masks.batch(first)) & SKIPS_BACKS).simd_ne(0);
            self.bottom.aim(first, origin, direction);
            self.sheared.aim(first, origin, direction, skips_backs.select(one_sided, splat(simd, 0.0)));
            near.store_array(self.bottom.near.batch(first));
        }
    }

    #[inline(always)]
    fn walk_meshes<S: Simd, const NEAREST: bool>(&mut self, simd: S, hierarchy: &Hierarchy) {
        let mut trees: [(&[Node], &[Leaf]); SLOTS] = [(&[], &[]); SLOTS];
        for (tree, &instance) in trees.iter_mut().zip(&self.instances.0[..self.top.at_leaves.len]) {
            let found = &hierarchy.trees[instance as usize];
            *tree = (&found.nodes, &found.leaves);
        }
        while self.bottom.moved.len > 0 {
            self.bottom.sort();
            self.bottom.enter_nodes::<S, NEAREST>(simd, |slot| trees[slot].0);
            self.sheared.meet_leaves::<S, NEAREST>(simd, &mut self.bottom, |slot| trees[slot].1);
        }
    }

    #[inline(always)]
    fn leave_instances<const NEAREST: bool>(&mut self, task: &mut Task) {
        for slot in 0..self.top.at_leaves.len {
            let walker = self.top.at_leaves.as_slice()[slot];
            let (ray, triangle, far) = (walker.slot(), self.sheared.found.0[slot], self.bottom.far.0[slot]);
            let distance = f32::from_bits(far.to_bits() | PLACE_MASK);
            let hit = Hit { distance, instance: self.instances.0[slot] as u32, triangle };
            let is_hit = triangle != NOWHERE;
            *select_unpredictable(is_hit, &mut task.hits[ray], &mut { hit }) = hit;
            self.top.far.0[ray] = far;
            let is_done = is_hit && !NEAREST;
            self.top.moved.push(select_unpredictable(is_done, self.top.finished(ray), walker.replacing_top(0)));
        }
        self.top.at_leaves.len = 0;
    }
}
