//! Draws that do not overlap in the picture need not take turns.

use super::faces::{Rect, Source, pixel_of};
use crate::view::View;
use glam::{BVec3, Vec3};

/// Past this many draws, holding each against all others costs more than it saves.
const MOST_DRAWS: usize = 2048;

/// No draw of one group overlaps one of another. Each has its farthest draw first.
pub fn overlapping<'a>(sources: &[Source<'a>], view: &View) -> Vec<Vec<Source<'a>>> {
    let rect = |source: &Source| {
        let (bounds, to_view) = (source.draw.mesh.bounds(), view.view_from_object(&source.draw.world));
        let corner = |at: usize| Vec3::select(BVec3::new(at & 1 > 0, at & 2 > 0, at & 4 > 0), bounds.min, bounds.max);
        let pixels: [_; 8] = std::array::from_fn(|at| pixel_of(view, to_view.transform_point3(corner(at))));
        Rect::around(view, &pixels)
    };
    let mut left: Vec<(Source, Rect)> = sources.iter().map(|source| (*source, rect(source))).collect();
    let mut groups = Vec::new();
    while let Some(first) = left.pop() {
        let (mut group, mut next) = (vec![first], 0);
        while let Some(&(_, rect)) = group.get(next) {
            group.extend(left.extract_if(.., |(_, other)| sources.len() > MOST_DRAWS || rect.overlaps(other)));
            next += 1;
        }
        let mut group: Vec<Source> = group.into_iter().map(|(source, _)| source).collect();
        let depth = |source: &Source| view.depth_of(source.draw.bounds.center());
        group.sort_by(|a, b| depth(b).total_cmp(&depth(a)).then(a.index.cmp(&b.index)));
        groups.push(group);
    }
    groups
}
