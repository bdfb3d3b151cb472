//! Draws that do not overlap in the picture need not take turns.

use super::faces::{Rect, Source};
use crate::view::View;

/// Past this many draws, holding each against all others costs more than it saves.
const MOST_DRAWS: usize = 2048;

/// No draw of one group overlaps one of another. Each has its farthest draw first.
pub fn overlapping<'a>(sources: &[Source<'a>], view: &View) -> Vec<Vec<Source<'a>>> {
    let mut left: Vec<(Source, Rect)> =
        sources.iter().map(|source| (*source, Rect::of_draw(view, source.draw))).collect();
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
