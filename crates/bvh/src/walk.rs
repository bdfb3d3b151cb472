//! Walks many rays through trees in turns.
//!
//! One ray alone spends its time waiting: for each node to come from memory, and after each branch that went the
//! other way. Here every ray takes one step, with no branch, and is then listed for the kind of step that it needs
//! next. The steps of different rays do not depend on each other, so the processor overlaps them.

use crate::lanes::{SLACK, Slabs};
use crate::node::{LEAF, NOWHERE, Node, WIDTH};
use rimlight_simd::fearless_simd::{f32x8, i32x8, u32x8};
use rimlight_simd::{permute8, prelude::*};

/// The rays that walk together. Each has a slot, and their state stays in the first level of cache.
pub const SLOTS: usize = 256;
const SLOT_BITS: u32 = SLOTS.ilog2();

/// For each byte, the numbers of its set bits, four bits each from the lowest.
static SET_BITS: [u32; 256] = {
    let mut table = [0; 256];
    let mut byte: usize = 1;
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 4 | byte.trailing_zeros();
        byte += 1;
    }
    table
};

/// One value for each slot.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Column<T>(pub [T; SLOTS], [T; LANES]);

impl<T: Copy + Default> Default for Column<T> {
    fn default() -> Self {
        Self([T::default(); SLOTS], [T::default(); LANES])
    }
}

impl<T> Column<T> {
    /// The sixteen slots from `first` on.
    #[inline(always)]
    pub fn batch(&mut self, first: usize) -> &mut [T; LANES] {
        &mut self.0.as_chunks_mut().0[first % SLOTS / LANES]
    }
}

/// A walking ray: its slot in the low bits, and above them where the top of its stack is.
#[derive(Clone, Copy, Default)]
pub struct Walker(u32);

impl Walker {
    #[inline(always)]
    pub fn slot(self) -> usize {
        self.0 as usize % SLOTS
    }

    #[inline(always)]
    fn top(self) -> usize {
        (self.0 >> SLOT_BITS) as usize
    }

    /// With the top link replaced by `count` others.
    #[inline(always)]
    pub fn replacing_top(self, count: u32) -> Self {
        Self(self.0 + (count << SLOT_BITS) - (1 << SLOT_BITS))
    }
}

#[derive(Default)]
pub struct List {
    walkers: Column<Walker>,
    pub len: usize,
}

impl List {
    #[inline(always)]
    pub fn push(&mut self, walker: Walker) {
        self.walkers.0[self.len % SLOTS] = walker;
        self.len += 1;
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[Walker] {
        &self.walkers.0[..self.len]
    }

    /// Room for `count` more, to be filled.
    #[inline(always)]
    pub fn grow(&mut self, count: usize) -> &mut [Walker] {
        self.len += count;
        &mut self.walkers.0[self.len - count..self.len]
    }
}

/// The state of all slots in one level of the hierarchy.
#[derive(Default)]
pub struct Walk {
    /// A plane at `p` along an axis is met at `p * inverse - shift`.
    inverse: [Column<f32>; 3],
    shift: [Column<f32>; 3],
    octant: Column<u32>,
    pub near: Column<f32>,
    pub far: Column<f32>,
    /// For each slot, [`NOWHERE`] and then the links that it has still to visit, the nearest on top.
    stacks: Vec<u32>,
    stack_size: usize,
    /// Those that have taken a step, and those whose next step is a node or a leaf.
    pub moved: List,
    pub at_nodes: List,
    pub at_leaves: List,
}

impl Walk {
    /// Makes room for trees of this depth.
    pub fn fit(&mut self, depth: usize) {
        // An odd number of cache lines, so that the stacks do not compete for the same few places in the cache.
        let size = ((depth * (WIDTH - 1) + WIDTH + 2).div_ceil(LANES) | 1) * LANES;
        if size > self.stack_size {
            self.stack_size = size;
            self.stacks = vec![NOWHERE; size * SLOTS];
        }
    }

    /// Sets the rays of sixteen slots.
    #[inline(always)]
    pub fn aim<S: Simd>(&mut self, first: usize, slabs: &Slabs<S>, near: F<S>) {
        for axis in 0..3 {
            slabs.inverse[axis].store_array(self.inverse[axis].batch(first));
            slabs.shift[axis].store_array(self.shift[axis].batch(first));
        }
        slabs.octant().store_array(self.octant.batch(first));
        near.store_array(self.near.batch(first));
    }

    #[inline(always)]
    pub fn start(&mut self, slot: usize, root: u32) {
        let walker = self.finished(slot).replacing_top(2);
        self.stacks[walker.top()] = root;
        self.moved.push(walker);
    }

    /// A walker with nothing left to visit.
    #[inline(always)]
    pub fn finished(&self, slot: usize) -> Walker {
        Walker(((slot * self.stack_size) << SLOT_BITS | slot) as u32)
    }

    /// The number of the leaf that a walker is at.
    #[inline(always)]
    pub fn leaf_of(&self, walker: Walker) -> usize {
        (self.stacks[walker.top()] ^ LEAF) as usize
    }

    /// Lists those that have moved by their next step, and drops those that are finished.
    #[inline(always)]
    pub fn sort(&mut self) {
        let (mut nodes, mut leaves, stacks) = (0, self.at_leaves.len, &self.stacks[..]);
        for &walker in self.moved.as_slice() {
            let link = stacks[walker.top()];
            self.at_nodes.walkers.0[nodes % SLOTS] = walker;
            self.at_leaves.walkers.0[leaves % SLOTS] = walker;
            nodes += usize::from(link & LEAF == 0);
            leaves += usize::from((link as i32) < NOWHERE as i32);
        }
        (self.moved.len, self.at_nodes.len, self.at_leaves.len) = (0, nodes, leaves);
    }

    /// Each walker at a node meets its eight boxes, and stacks those that it enters.
    ///
    /// With `IN_ORDER`, the nearest ends on top, by orders that the node holds (Fuetterling et al. 2017).
    #[inline(always)]
    pub fn enter_nodes<'a, S: Simd, const IN_ORDER: bool>(&mut self, simd: S, nodes_of: impl Fn(usize) -> &'a [Node]) {
        // Two short loops overlap more of their steps than one long one would.
        let mut masks = [0_u8; SLOTS];
        for (mask, &walker) in masks.iter_mut().zip(self.at_nodes.as_slice()) {
            let slot = walker.slot();
            let node = &nodes_of(slot)[self.stacks[walker.top()] as usize];
            let octant = self.octant.0[slot] as usize % 8;

            let mut entry = i32x8::splat(simd, self.near.0[slot].to_bits() as i32);
            let mut exit = i32x8::splat(simd, self.far.0[slot].to_bits() as i32);
            for axis in 0..3 {
                let (inverse, shift) = (self.inverse[axis].0[slot], self.shift[axis].0[slot]);
                let side = octant >> axis & 1;
                let first = f32x8::load_array_ref(simd, &node.bounds[axis][side]).mul_sub(inverse, shift);
                let second = f32x8::load_array_ref(simd, &node.bounds[axis][side ^ 1]).mul_sub(inverse, shift);
                entry = entry.max(first.bitcast::<i32x8<S>>());
                exit = exit.min(second.bitcast::<i32x8<S>>());
            }
            *mask = (entry - SLACK).simd_lt(exit).to_bitmask() as u8;
        }
        let nibbles = u32x8::load_array(simd, [0, 4, 8, 12, 16, 20, 24, 28]);
        let moves = self.moved.grow(self.at_nodes.len).iter_mut();
        for ((moved, &walker), &mask) in moves.zip(self.at_nodes.as_slice()).zip(&masks) {
            let stack = &mut self.stacks[walker.top()..walker.top() + WIDTH];
            let node = &nodes_of(walker.slot())[stack[0] as usize];
            let mut children = u32x8::load_array_ref(simd, &node.children);
            let mut entered = usize::from(mask);
            if IN_ORDER {
                let order = u32x8::splat(simd, node.orders[self.octant.0[walker.slot()] as usize % 8]) >> nibbles;
                let in_order = (u32x8::splat(simd, mask.into()) >> (order & 7)) << 31;
                entered = in_order.cast_signed().simd_lt(0).to_bitmask() as usize % 256;
                children = permute8(children, order);
            }
            permute8(children, u32x8::splat(simd, SET_BITS[entered]) >> nibbles).store_slice(stack);
            *moved = walker.replacing_top(mask.count_ones());
        }
    }
}
