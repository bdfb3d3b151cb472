//! Picks one of many lights, in proportion to a guess at what it gives to a point (after Conty and Kulla 2018).
//!
//! The tree is binary and complete: node `n` has the children `2n` and `2n + 1`, and all leaves are equally deep. So
//! sixteen lanes descend in step, and the bits of a leaf's number are the way to it.

use glam::Vec3;
use rimlight_simd::{gather, load_records, prelude::*};

/// One light, or all those under a node.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Cluster {
    pub min: Vec3,
    /// What it gives at one metre; 0 if it is empty.
    pub power: f32,
    pub max: Vec3,
    /// No light reaches farther than this from the box.
    pub range: f32,
    /// The mean way that it shines. It is shorter the more that its lights differ, and zero for a bare bulb.
    pub facing: Vec3,
    pub _spare: [f32; 5],
}

impl Cluster {
    fn union(self, other: Self) -> Self {
        if self.power.min(other.power) == 0.0 {
            return if self.power > 0.0 { self } else { other };
        }
        let power = self.power + other.power;
        let facing = self.facing.lerp(other.facing, other.power / power);
        let (min, max) = (self.min.min(other.min), self.max.max(other.max));
        Self { min, power, max, range: self.range.max(other.range), facing, _spare: [0.0; 5] }
    }
}

pub struct LightTree {
    nodes: Vec<Cluster>,
    depth: u32,
    /// The light in each leaf, and the node of each light.
    lights: Vec<u32>,
    leaves: Vec<u32>,
    is_directed: bool,
}

impl LightTree {
    /// `None` if there is no light.
    pub fn new(lights: &[Cluster]) -> Option<Self> {
        let mut order: Vec<u32> =
            (0..lights.len() as u32).filter(|&light| lights[light as usize].power > 0.0).collect();
        let width = (!order.is_empty()).then(|| order.len().next_power_of_two())?;
        let mut tree = Self {
            nodes: vec![Cluster::default(); 2 * width],
            depth: width.ilog2(),
            lights: vec![0; width],
            leaves: vec![0; lights.len()],
            is_directed: lights.iter().any(|light| light.facing != Vec3::ZERO),
        };
        tree.fill(1, lights, &mut order);
        Some(tree)
    }

    /// Halves the lights across their longest extent.
    fn fill(&mut self, node: usize, lights: &[Cluster], order: &mut [u32]) {
        let Some(&first) = order.first() else { return };
        if let Some(leaf) = node.checked_sub(self.lights.len()) {
            self.nodes[node] = lights[first as usize];
            self.lights[leaf] = first;
            self.leaves[first as usize] = node as u32;
            return;
        }
        let center = |&light: &u32| lights[light as usize].min + lights[light as usize].max;
        let extent =
            order.iter().map(center).fold(Vec3::MIN, Vec3::max) - order.iter().map(center).fold(Vec3::MAX, Vec3::min);
        let (axis, middle) = (extent.max_position(), order.len() / 2);
        order.select_nth_unstable_by(middle, |a, b| center(a)[axis].total_cmp(&center(b)[axis]).then(a.cmp(b)));
        let (low, high) = order.split_at_mut(middle);
        self.fill(2 * node, lights, low);
        self.fill(2 * node + 1, lights, high);
        self.nodes[node] = self.nodes[2 * node].union(self.nodes[2 * node + 1]);
    }

    /// A light for each point, and the chance of having picked it, which is 0 where none reaches.
    #[inline(always)]
    pub fn pick<S: Simd>(&self, point: V3<S>, mut number: F<S>) -> (I<S>, F<S>) {
        let (mut node, mut chance) = (I::splat(number.simd, 1), splat(number.simd, 1.0));
        for _ in 0..self.depth {
            let [first, second] = self.chances_of_children(node, point);
            let takes_second = number.simd_ge(first);
            let taken = takes_second.select(second, first);
            number = ((number - first.only(takes_second)) / taken.max(1e-30)).min(0.999_999_9);
            chance *= taken;
            node = (node << 1) - takes_second.to_vector();
        }
        (gather(&self.lights, node - self.lights.len() as i32).cast_signed(), chance)
    }

    /// The chance that [`pick`](Self::pick) gives these lights.
    #[inline(always)]
    pub fn chance<S: Simd>(&self, point: V3<S>, light: I<S>) -> F<S> {
        let leaf = gather(&self.leaves, light).cast_signed();
        let mut chance = splat(light.simd, 1.0).only(leaf.simd_gt(0));
        for below in (0..self.depth).rev() {
            let [first, second] = self.chances_of_children(leaf >> (below + 1), point);
            chance *= ((leaf >> below) & 1).simd_eq(0).select(first, second);
        }
        chance
    }

    /// Lists the lights whose boxes any of some rays meet.
    #[inline(always)]
    pub fn along<S: Simd>(&self, origin: V3<S>, direction: V3<S>, lanes: Mask<S>, found: &mut Vec<u32>) {
        let inverse = V3::splat(origin.simd(), Vec3::ONE) / (direction + 1e-20);
        let mut node = 1;
        found.clear();
        while node > 0 {
            let cluster = &self.nodes[node];
            let (a, b) = ((origin - cluster.min) * -inverse, (origin - cluster.max) * -inverse);
            let entry = a.x.min(b.x).max(a.y.min(b.y)).max(a.z.min(b.z)).max(0.0);
            let exit = a.x.max(b.x).min(a.y.max(b.y)).min(a.z.max(b.z));
            let is_met = cluster.power > 0.0 && (lanes & entry.simd_le(exit * 1.000_01)).any_true();
            match node.checked_sub(self.lights.len()) {
                None if is_met => {
                    node *= 2;
                    continue;
                }
                Some(leaf) if is_met => found.push(self.lights[leaf]),
                _ => {}
            }
            // Up past the second children, and on to the next sibling.
            node >>= node.trailing_ones();
            node += usize::from(node > 0);
        }
    }

    #[inline(always)]
    fn chances_of_children<S: Simd>(&self, parent: I<S>, point: V3<S>) -> [F<S>; 2] {
        let mut guesses = [point.x; 2];
        for child in 0..2 {
            guesses[child] = self.guess((parent << 1) + child as i32, point);
        }
        let inverse_total = 1.0 / (guesses[0] + guesses[1]).max(1e-35);
        [guesses[0] * inverse_total, guesses[1] * inverse_total]
    }

    /// Above 0 wherever the node's light can reach, which is all that it takes to be unbiased.
    #[inline(always)]
    fn guess<S: Simd>(&self, node: I<S>, point: V3<S>) -> F<S> {
        let [min_x, min_y, min_z, power, max_x, max_y, max_z, range] = load_records(&self.nodes, node, 0);
        let half = V3::new(max_x - min_x, max_y - min_y, max_z - min_z) * 0.5;
        let offset = point - (V3::new(min_x, min_y, min_z) + half);
        let gap = (offset.abs() - half).max(0.0);
        let distance_squared = offset.dot(offset).max(half.dot(half) * 0.25).max(1e-20);
        let mut guess = (power / distance_squared).only(gap.dot(gap).simd_le(range.square()));
        if self.is_directed {
            let [x, y, z, ..] = load_records(&self.nodes, node, 8);
            let facing = V3::new(x, y, z);
            let ahead = (offset.dot(facing) + half.dot(facing.abs())) * distance_squared.inverse_sqrt();
            guess *= ahead.saturate() + (1.0 - facing.dot(facing)).mul_add(0.25, 0.002);
        }
        guess
    }
}
