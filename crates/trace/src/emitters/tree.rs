//! Picks one of many lights, in proportion to a guess at what it gives to a point (after Conty and Kulla 2018).

use glam::Vec3;
use rimlight_bvh::{Quad, Quads};
use rimlight_shading::twinned;
use rimlight_simd::{gather, load_records, prelude::*};

/// One light, or all those under a node.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Cluster {
    pub min: Vec3,
    /// What it gives at one metre.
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
        let power = self.power + other.power;
        let facing = self.facing.lerp(other.facing, other.power / power);
        let (min, max) = (self.min.min(other.min), self.max.max(other.max));
        Self { min, power, max, range: self.range.max(other.range), facing, _spare: [0.0; 5] }
    }
}

/// Set in the link of a node that is one light, whose number is the other bits.
const LEAF: u32 = 1 << 31;
twinned! {
    /// The way to a leaf must fit in a word.
    const DEEPEST_LIGHT: u32 = 30;
}

pub struct LightTree {
    /// The root comes first.
    nodes: Vec<Cluster>,
    /// For each node, its first child. The second is next to it.
    links: Vec<u32>,
    /// For each light, the way to it: from the lowest bit, whether to take the second child, and then a 1. It is 0 for
    /// a light that is not in the tree.
    trails: Vec<u32>,
    is_directed: bool,
}

impl LightTree {
    /// `None` if there is no light.
    pub fn new(lights: &[Cluster]) -> Option<Self> {
        let mut order: Vec<u32> =
            (0..lights.len() as u32).filter(|&light| lights[light as usize].power > 0.0).collect();
        let root = lights[*order.first()? as usize];
        let is_directed = lights.iter().any(|light| light.facing != Vec3::ZERO);
        let mut tree = Self { nodes: vec![root], links: vec![0], trails: vec![0; lights.len()], is_directed };
        tree.fill(0, (0, 0), lights, &mut order);
        Some(tree)
    }

    /// Parts the lights in the middle of their longest extent, which soon separates one lamp's triangles from another's.
    fn fill(&mut self, node: usize, (trail, depth): (u32, u32), lights: &[Cluster], order: &mut [u32]) {
        if let [light] = *order {
            (self.nodes[node], self.links[node]) = (lights[light as usize], LEAF | light);
            self.trails[light as usize] = trail | 1 << depth;
            return;
        }
        let center = |&light: &u32| lights[light as usize].min + lights[light as usize].max;
        let least = order.iter().map(center).fold(Vec3::MAX, Vec3::min);
        let most = order.iter().map(center).fold(Vec3::MIN, Vec3::max);
        let axis = (most - least).max_position();
        let below = order.iter().filter(|light| center(light)[axis] < least[axis].midpoint(most[axis])).count();
        let has_room = depth + order.len().next_power_of_two().ilog2() < DEEPEST_LIGHT;
        let middle = if has_room && (1..order.len()).contains(&below) { below } else { order.len() / 2 };
        order.select_nth_unstable_by(middle, |a, b| center(a)[axis].total_cmp(&center(b)[axis]).then(a.cmp(b)));

        let (first, (low, high)) = (self.nodes.len(), order.split_at_mut(middle));
        self.nodes.extend([Cluster::default(); 2]);
        self.links.extend([0; 2]);
        self.fill(first, (trail, depth + 1), lights, low);
        self.fill(first + 1, (trail | 1 << depth, depth + 1), lights, high);
        (self.nodes[node], self.links[node]) = (self.nodes[first].union(self.nodes[first + 1]), first as u32);
    }

    /// Lists it for `tree.wgsl`, and gives the `LightTree` there.
    pub fn flatten(&self, quads: &mut Quads) -> Quad {
        let linked = |(&cluster, &link): (&Cluster, &u32)| {
            let [least, most, [x, y, z, _], _]: [Quad; 4] = bytemuck::cast(cluster);
            [least, most, [x, y, z, link]]
        };
        let nodes: Vec<_> = self.nodes.iter().zip(&self.links).map(linked).collect();
        [quads.push(&nodes), quads.push(&self.trails), self.is_directed.into(), 0]
    }

    /// A light for each point, and the chance of having picked it, which is 0 where none reaches.
    #[inline(always)]
    pub fn pick<S: Simd>(&self, point: V3<S>, mut number: F<S>) -> (I<S>, F<S>) {
        let (mut link, mut chance) = (I::splat(number.simd, self.links[0] as i32), splat(number.simd, 1.0));
        while link.simd_ge(0).any_true() {
            let (is_inner, [first, second]) = (link.simd_ge(0), self.chances_of_children(link, point));
            let takes_second = number.simd_ge(first);
            let taken = takes_second.select(second, first);
            number = ((number - first.only(takes_second)) / taken.max(1e-30)).min(0.999_999_9);
            chance = is_inner.select(chance * taken, chance);
            link = is_inner.select(gather(&self.links, link - takes_second.to_vector()).cast_signed(), link);
        }
        (link & i32::MAX, chance)
    }

    /// The chance that [`pick`](Self::pick) gives these lights.
    #[inline(always)]
    pub fn chance<S: Simd>(&self, point: V3<S>, light: I<S>) -> F<S> {
        let mut trail = gather(&self.trails, light).cast_signed();
        let (mut link, mut chance) =
            (I::splat(light.simd, self.links[0] as i32), splat(light.simd, 1.0).only(trail.simd_gt(0)));
        while trail.simd_gt(1).any_true() {
            let [first, second] = self.chances_of_children(link, point);
            chance = trail.simd_gt(1).select(chance * (trail & 1).simd_eq(0).select(first, second), chance);
            link = gather(&self.links, link + (trail & 1)).cast_signed();
            trail >>= 1;
        }
        chance
    }

    /// Lists the lights whose boxes any of some rays meet.
    #[inline(always)]
    pub fn along<S: Simd>(&self, origin: V3<S>, direction: V3<S>, lanes: Mask<S>, found: &mut Vec<u32>) {
        let inverse = V3::splat(origin.simd(), Vec3::ONE) / (direction + 1e-20);
        let (mut stack, mut top) = ([0; DEEPEST_LIGHT as usize + 2], 1);
        found.clear();
        while top > 0 {
            top -= 1;
            let (cluster, link) = (&self.nodes[stack[top] as usize], self.links[stack[top] as usize]);
            let (a, b) = ((origin - cluster.min) * -inverse, (origin - cluster.max) * -inverse);
            let entry = a.x.min(b.x).max(a.y.min(b.y)).max(a.z.min(b.z)).max(0.0);
            let exit = a.x.max(b.x).min(a.y.max(b.y)).min(a.z.max(b.z));
            if !(lanes & entry.simd_le(exit * 1.000_01)).any_true() {
                continue;
            } else if link & LEAF != 0 {
                found.push(link ^ LEAF);
            } else {
                (stack[top], stack[top + 1]) = (link, link + 1);
                top += 2;
            }
        }
    }

    #[inline(always)]
    fn chances_of_children<S: Simd>(&self, first: I<S>, point: V3<S>) -> [F<S>; 2] {
        let mut guesses = [point.x; 2];
        for child in 0..2 {
            guesses[child] = self.guess(first + child as i32, point);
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
