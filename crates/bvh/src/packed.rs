//! A node as shaders read it: in 96 bytes and not 256, since a GPU spends its walk waiting for memory.
//!
//! After Ylitie, Karras and Laine 2017, "Efficient Incoherent Ray Traversal on GPUs Through Compressed Wide BVHs".

use crate::aabb::Aabb;
use crate::node::{NOWHERE, Node, WIDTH};
use glam::{BVec3A, DVec3, Vec3, Vec3A};

/// The steps of a node's grid that its children may span. The others of a byte's 255 are for the margins.
const STEPS: f64 = 252.0;
/// Each box is wider by this much of a step, which is far more than a shader's rounding.
const MARGIN: f64 = 1.0 / 64.0;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct PackedNode {
    /// Where the grid starts that the children's boxes lie on.
    corner: Vec3,
    /// Its step along each axis is a power of two. These are their exponents, as floats hold them.
    exponents: [u8; 3],
    /// A bit for each slot that has a child.
    filled: u8,
    /// For each axis, the children's least and greatest coordinates in steps.
    bounds: [[[u8; WIDTH]; 2]; 3],
    links: [u32; WIDTH],
}

impl PackedNode {
    /// `relink` gives what a shader is to find in the place of each link.
    pub fn new(node: &Node, relink: impl Fn(u32) -> u32) -> Self {
        let count = node.children.iter().take_while(|&&link| link != NOWHERE).count();
        let boxes: [Aabb; WIDTH] = std::array::from_fn(|child| {
            let [min, max] = node.box_of(child);
            Aabb { min: min.into(), max: max.into() }
        });
        let whole = boxes[..count].iter().fold(Aabb::EMPTY, |whole, &aabb| whole.union(aabb));
        let least_step = (whole.max.as_dvec3() - whole.min.as_dvec3()) / STEPS;
        let exponents = least_step.to_array().map(|step| (((step as f32).to_bits() >> 23) + 1).min(254) as u8);
        let step = Vec3::from_array(exponents.map(|exponent| f32::from_bits(u32::from(exponent) << 23)));
        let corner = Vec3::from(whole.min) - step * 0.5;

        let mut packed = Self { corner, exponents, filled: 0, bounds: [[[0; WIDTH]; 2]; 3], links: [NOWHERE; WIDTH] };
        let in_steps = |point: Vec3A| -> DVec3 { (point.as_dvec3() - corner.as_dvec3()) / step.as_dvec3() };
        for (child, slot) in slots(&boxes[..count], whole).into_iter().enumerate().take(count) {
            let least = (in_steps(boxes[child].min) - MARGIN).floor();
            let greatest = (in_steps(boxes[child].max) + MARGIN).ceil();
            for axis in 0..3 {
                packed.bounds[axis][0][slot] = least[axis] as u8;
                packed.bounds[axis][1][slot] = greatest[axis] as u8;
            }
            packed.links[slot] = relink(node.children[child]);
            packed.filled |= 1 << slot;
        }
        packed
    }
}

/// The slot of each child. Bit `n` of a slot is set on the far side of axis `n`, so a ray meets the slots about in the
/// order of their numbers, once the bits of the axes that it runs against are flipped. The best fits are made first.
fn slots(boxes: &[Aabb], whole: Aabb) -> [usize; WIDTH] {
    let mut fits = [[f32::MIN; WIDTH]; WIDTH];
    for (fits, aabb) in fits.iter_mut().zip(boxes) {
        let offset = aabb.center() - whole.center();
        for (slot, fit) in fits.iter_mut().enumerate() {
            let is_far = BVec3A::new(slot & 1 != 0, slot & 2 != 0, slot & 4 != 0);
            *fit = Vec3A::select(is_far, offset, -offset).element_sum();
        }
    }
    let (mut slots, mut is_taken) = ([WIDTH; WIDTH], [false; WIDTH]);
    for _ in boxes {
        let waiting = (0..boxes.len()).filter(|&child| slots[child] == WIDTH);
        let pairs = waiting.flat_map(|child| (0..WIDTH).filter(|&slot| !is_taken[slot]).map(move |slot| (child, slot)));
        if let Some((child, slot)) = pairs.max_by(|a, b| fits[a.0][a.1].total_cmp(&fits[b.0][b.1])) {
            slots[child] = slot;
            is_taken[slot] = true;
        }
    }
    slots
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(boxes: &[Aabb]) -> PackedNode {
        let mut node = Node::new(boxes);
        (0..boxes.len()).for_each(|child| node.children[child] = child as u32);
        PackedNode::new(&node, |link| link)
    }

    #[test]
    fn each_box_holds_its_child_within_a_fiftieth_of_the_node_at_any_scale_and_place() {
        let mut seed = 1_u32;
        let mut number = || {
            seed = seed.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
            (seed >> 8) as f32 / 16_777_216.0
        };
        for round in 0..2000 {
            let scale = [1e-12, 1e-3, 1.0, 1e9][round % 4];
            let start = Vec3A::splat(scale * [0.0, -0.5, 300.0][round % 3]);
            // Some are flat.
            let shape = Vec3A::new(1.0, (round % 5) as f32, 0.01) * scale;
            let mut point = || Vec3A::new(number(), number(), number()) * shape + start;
            let boxes: Vec<_> =
                (0..1 + round % 7 + round % 2).map(|_| Aabb::around([point(), point(), point()])).collect();
            let node = packed(&boxes);
            assert_eq!(node.filled.count_ones() as usize, boxes.len());
            for slot in (0..WIDTH).filter(|slot| node.filled >> slot & 1 == 1) {
                let given = boxes[node.links[slot] as usize].padded();
                for axis in 0..3 {
                    let step = 2_f64.powi(i32::from(node.exponents[axis]) - 127);
                    let plane =
                        |side: usize| f64::from(node.corner[axis]) + step * f64::from(node.bounds[axis][side][slot]);
                    let margins = [f64::from(given.min[axis]) - plane(0), plane(1) - f64::from(given.max[axis])];
                    let most = f64::from(shape[axis] / 50.0 + scale * 1e-4);
                    assert!(margins.iter().all(|margin| (0.0..most).contains(margin)), "{round}: {margins:?}");
                }
            }
        }
    }

    #[test]
    fn a_child_in_each_corner_gets_the_slot_of_that_corner() {
        let corners = [5, 2, 7, 0, 3, 6, 1, 4];
        let at = |corner: u32| Vec3A::from_array([0, 1, 2].map(|axis| (corner >> axis & 1) as f32));
        let node = packed(&corners.map(|corner| Aabb { min: at(corner), max: at(corner) + 0.9 }));
        assert_eq!(node.links.map(|child| corners[child as usize]), [0, 1, 2, 3, 4, 5, 6, 7]);
    }
}
