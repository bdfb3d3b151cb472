//! What is known of one object in a picture.

use glam::{Mat4, Vec3};
use rimlight_scene::{Bounds, NodeId};
use std::ops::Range;

/// One object in a picture: a node that has a label with all that inherits it, or else one node's meshes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Annotation {
    /// The node that has the label, or else the meshes.
    pub node: NodeId,
    /// Its place among that node's instances; 0 if the node has none.
    pub instance: usize,
    /// The name of the node, or else of the nearest above that has one.
    pub name: String,
    /// 0 if it has none.
    pub label: u32,
    /// Where it is seen.
    pub mask: Mask,
    /// Where in the picture it would be seen if nothing hid it.
    pub whole_mask: Mask,
    /// From its own axes to the world, with its scale.
    pub pose: Mat4,
    /// The box around it, as it is posed, in its own axes.
    pub bounds: Bounds,
}

impl Annotation {
    #[doc(hidden)]
    pub fn new(node: NodeId, instance: usize, pose: Mat4) -> Self {
        let (name, mask, whole_mask) = Default::default();
        Self { node, instance, name, label: 0, mask, whole_mask, pose, bounds: Bounds::EMPTY }
    }

    /// The share of its whole mask that is seen.
    pub fn visible_share(&self) -> f32 {
        self.mask.area() as f32 / self.whole_mask.area().max(1) as f32
    }

    /// The corners of its box in the world. Bits 0, 1 and 2 of a corner's index pick the greater x, y and z.
    pub fn corners(&self) -> [Vec3; 8] {
        let Bounds { min, max } = self.bounds;
        let corner = |index: usize| Vec3::from([0, 1, 2].map(|axis| [min, max][index >> axis & 1][axis]));
        std::array::from_fn(|index| self.pose.transform_point3(corner(index)))
    }
}

/// Some of a picture's pixels.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mask {
    size: [u32; 2],
    runs: Vec<Range<u32>>,
}

impl Mask {
    /// From [`runs`](Self::runs) in any order. They may touch or overlap, and what is not in the picture is left out.
    pub fn new(size: [u32; 2], runs: impl IntoIterator<Item = Range<u32>>) -> Self {
        let count = size[0].saturating_mul(size[1]);
        let inside = runs.into_iter().map(|run| run.start..run.end.min(count));
        let mut runs: Vec<Range<u32>> = inside.filter(|run| !run.is_empty()).collect();
        runs.sort_unstable_by_key(|run| run.start);
        runs.dedup_by(|next, run| {
            let joins = next.start <= run.end;
            run.end = if joins { run.end.max(next.end) } else { run.end };
            joins
        });
        Self { size, runs }
    }

    /// The picture's width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Its pixels, numbered row by row from the top left, in rising order.
    pub fn runs(&self) -> &[Range<u32>] {
        &self.runs
    }

    /// The number of its pixels.
    pub fn area(&self) -> usize {
        self.runs.iter().map(Range::len).sum()
    }

    /// The left column, the top row, the width and the height of the box around it; `None` if it is empty.
    pub fn rectangle(&self) -> Option<[u32; 4]> {
        let width = self.size[0];
        let (top, bottom) = (self.runs.first()?.start / width, (self.runs.last()?.end - 1) / width);
        let columns = |run: &Range<u32>| {
            let is_in_one_row = run.start / width == (run.end - 1) / width;
            if is_in_one_row { (run.start % width, (run.end - 1) % width) } else { (0, width - 1) }
        };
        let (left, right) = self.runs.iter().map(columns).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        Some([left, top, right - left + 1, bottom - top + 1])
    }

    /// Whether each pixel of the picture is in it, row by row.
    pub fn to_pixels(&self) -> Vec<bool> {
        let mut pixels = vec![false; self.size[0] as usize * self.size[1] as usize];
        self.runs.iter().for_each(|run| pixels[run.start as usize..run.end as usize].fill(true));
        pixels
    }
}
