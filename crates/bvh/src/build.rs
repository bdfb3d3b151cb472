//! Builds a tree over boxes, from the top down, by the surface area heuristic over bins (Wald 2007).
//!
//! Threads only ever merge boxes and counts, which no order changes, so the tree is the same on any number of them.

use crate::aabb::Aabb;
use crate::node::{LEAF, Node, WIDTH};
use glam::Vec3A;
use rayon::prelude::*;
use std::ops::Range;

const BINS: usize = 16;
/// Fewer items than this are not worth sharing among threads.
const SHARED_WORK: usize = 4096;
/// From this depth on, items are halved by their number, which bounds the depth whatever the boxes are.
const DEEPEST_HEURISTIC: usize = 24;

#[derive(Clone, Copy)]
pub struct Item {
    pub aabb: Aabb,
    pub number: u32,
}

pub struct Built {
    /// Parents come before their children.
    pub nodes: Vec<Node>,
    /// The items of each leaf, which building has put side by side.
    pub leaves: Vec<Range<usize>>,
    /// The link to start from.
    pub root: u32,
    pub depth: usize,
}

/// `items` must not be empty. A leaf holds at most `leaf_size` of them, and costs the same however full it is.
pub fn build(items: &mut [Item], leaf_size: usize) -> Built {
    let aabb = bounds_of(items);
    let tree = subtree(Part { items, aabb }, leaf_size, 0);
    let mut built = Built { nodes: Vec::new(), leaves: Vec::new(), root: 0, depth: 0 };
    built.root = built.add(tree, 0);
    built
}

enum Subtree {
    Leaf { items: usize },
    Branch(Box<Node>, Vec<Subtree>),
}

impl Built {
    fn add(&mut self, tree: Subtree, depth: usize) -> u32 {
        self.depth = self.depth.max(depth);
        match tree {
            Subtree::Leaf { items } => {
                let start = self.leaves.last().map_or(0, |leaf| leaf.end);
                self.leaves.push(start..start + items);
                LEAF | (self.leaves.len() - 1) as u32
            }
            Subtree::Branch(node, children) => {
                let number = self.nodes.len();
                self.nodes.push(*node);
                for (child, tree) in children.into_iter().enumerate() {
                    self.nodes[number].children[child] = self.add(tree, depth + 1);
                }
                number as u32
            }
        }
    }
}

struct Part<'a> {
    items: &'a mut [Item],
    aabb: Aabb,
}

/// Splits the largest part again and again, until there is one for each child of a node.
fn subtree(whole: Part, leaf_size: usize, depth: usize) -> Subtree {
    let count = whole.items.len();
    if count <= leaf_size {
        return Subtree::Leaf { items: count };
    }
    let mut parts = vec![whole];
    while parts.len() < WIDTH {
        let splittable = (0..parts.len()).filter(|&part| parts[part].items.len() > leaf_size);
        let by_area = |&a: &usize, &b: &usize| parts[a].aabb.half_area().total_cmp(&parts[b].aabb.half_area());
        let Some(largest) = splittable.max_by(by_area) else { break };
        let halves = split(parts.remove(largest), leaf_size, depth < DEEPEST_HEURISTIC);
        parts.splice(largest..largest, halves);
    }
    let node = Node::new(&parts.iter().map(|part| part.aabb).collect::<Vec<_>>());
    let descend = |part| subtree(part, leaf_size, depth + 1);
    let children = match count < SHARED_WORK {
        true => parts.into_iter().map(descend).collect(),
        false => parts.into_par_iter().map(descend).collect(),
    };
    Subtree::Branch(Box::new(node), children)
}

fn split(part: Part, leaf_size: usize, uses_heuristic: bool) -> [Part; 2] {
    let grid = Grid::over(part.items);
    let cut = uses_heuristic.then(|| cheapest_cut(&Bins::of(part.items, &grid), leaf_size)).flatten();
    let Some(Cut { axis, bin, boxes }) = cut else {
        let (first, second) = part.items.split_at_mut(part.items.len() / 2);
        return [first, second].map(|items| Part { aabb: bounds_of(items), items });
    };
    let mut middle = 0;
    for item in 0..part.items.len() {
        let is_below = grid.bins_of(&part.items[item])[axis] < bin;
        part.items.swap(middle, item);
        middle += usize::from(is_below);
    }
    let (below, above) = part.items.split_at_mut(middle);
    [Part { items: below, aabb: boxes[0] }, Part { items: above, aabb: boxes[1] }]
}

fn bounds_of(items: &[Item]) -> Aabb {
    items.iter().fold(Aabb::EMPTY, |all, item| all.union(item.aabb))
}

/// Even bins along each axis, over the centres of some items.
struct Grid {
    start: Vec3A,
    bins_in_unit: Vec3A,
}

impl Grid {
    fn over(items: &[Item]) -> Self {
        let center = |item: &Item| Aabb { min: item.aabb.center(), max: item.aabb.center() };
        let centers = items.iter().map(center).fold(Aabb::EMPTY, Aabb::union);
        Self { start: centers.min, bins_in_unit: BINS as f32 / (centers.max - centers.min).max(Vec3A::splat(1e-30)) }
    }

    #[inline]
    fn bins_of(&self, item: &Item) -> [usize; 3] {
        let place = (item.aabb.center() - self.start) * self.bins_in_unit;
        // Adding 2^23 leaves the nearest whole number in the lowest bits, much sooner than a cast would.
        let rounded = (place - 0.5).max(Vec3A::ZERO).min(Vec3A::splat(BINS as f32 - 1.0)) + 8_388_608.0;
        rounded.to_array().map(|bin| bin.to_bits() as usize % BINS)
    }
}

/// For each axis and bin, the box around its items and their number.
struct Bins([[(Aabb, usize); BINS]; 3]);

impl Bins {
    fn of(items: &[Item], grid: &Grid) -> Self {
        if items.len() > 2 * SHARED_WORK {
            let (first, second) = items.split_at(items.len() / 2);
            let (mut all, other) = rayon::join(|| Self::of(first, grid), || Self::of(second, grid));
            for (bin, other) in all.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
                *bin = merged(*bin, *other);
            }
            return all;
        }
        let mut bins = Self([[(Aabb::EMPTY, 0); BINS]; 3]);
        for item in items {
            for (along_axis, bin) in bins.0.iter_mut().zip(grid.bins_of(item)) {
                along_axis[bin] = merged(along_axis[bin], (item.aabb, 1));
            }
        }
        bins
    }
}

#[inline]
fn merged(a: (Aabb, usize), b: (Aabb, usize)) -> (Aabb, usize) {
    (a.0.union(b.0), a.1 + b.1)
}

/// The items of the bins under `bin` go to one side.
struct Cut {
    axis: usize,
    bin: usize,
    boxes: [Aabb; 2],
}

/// `None` where all centres are in one place.
fn cheapest_cut(bins: &Bins, leaf_size: usize) -> Option<Cut> {
    let leaf_bits = leaf_size.ilog2();
    let cost = |(aabb, count): (Aabb, usize)| aabb.half_area() * ((count + leaf_size - 1) >> leaf_bits) as f32;
    let (mut least, mut cheapest) = (f32::INFINITY, None);
    for (axis, bins) in bins.0.iter().enumerate() {
        let mut above = *bins;
        for bin in (1..BINS - 1).rev() {
            above[bin] = merged(above[bin], above[bin + 1]);
        }
        let mut below = (Aabb::EMPTY, 0);
        for bin in (1..BINS).filter(|&bin| bins[bin - 1].1 > 0 && above[bin].1 > 0) {
            below = merged(below, bins[bin - 1]);
            let total = cost(below) + cost(above[bin]);
            if total < least {
                least = total;
                cheapest = Some(Cut { axis, bin, boxes: [below.0, above[bin].0] });
            }
        }
    }
    cheapest
}
