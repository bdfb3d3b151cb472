//! Puts the triangles that are blended in order, farthest first, within a mesh and between meshes.
//!
//! Small triangles go by the depths of their middles. That says little of a large one, so those are held against each
//! other and against the small ones where they overlap, and are cut where they cross.

mod faces;
mod groups;
mod pieces;
mod sorting;

use crate::draws::{DrawList, Role};
use crate::view::View;
pub use faces::Rect;
use faces::Source;
use rayon::prelude::*;
use std::ops::Range;

/// Back ends pay for each change of draw, so meshes that run through each other share about this many. Small
/// triangles lose less by it, and gain more from being drawn in company.
const SPARE_RUNS: usize = 1024;
const SPARE_RUNS_IF_DENSE: usize = 256;
const DENSE_TRIANGLES: usize = 8192;
const FEW_TRIANGLES: usize = 512;
/// Among more draws than this, a flat one is sorted as one thing.
const CROWD: usize = 256;

/// Triangles of one draw that follow each other.
#[derive(Clone, Debug)]
pub struct OrderedRun {
    pub draw: u32,
    /// Their place in [`Ordered::triangles`], or `None` for all of the mesh's, as they come.
    pub triangles: Option<Range<usize>>,
}

#[derive(Clone, Debug, Default)]
pub struct Ordered {
    pub runs: Vec<OrderedRun>,
    /// Each is counted in the mesh of its run.
    pub triangles: Vec<u32>,
}

impl Ordered {
    pub fn by_draw(draws: &[u32]) -> Self {
        Self { runs: draws.iter().map(|&draw| OrderedRun { draw, triangles: None }).collect(), triangles: Vec::new() }
    }

    pub(crate) fn for_picture(list: &mut DrawList, draws: &[u32], view: &View) -> Self {
        Self::new(list, draws, view, false)
    }

    /// Empty if nothing is transmissive.
    pub(crate) fn for_backdrop(list: &mut DrawList, draws: &[u32], view: &View) -> Self {
        let is_glass = |&draw: &u32| list.material_of(&list.draws[draw as usize]).features.transmission;
        if draws.iter().any(is_glass) { Self::new(list, draws, view, true) } else { Self::default() }
    }

    fn new(list: &mut DrawList, draws: &[u32], view: &View, is_backdrop: bool) -> Self {
        let with_roles = |roles: &[Role]| -> Vec<u32> {
            draws.iter().copied().filter(|&draw| roles.contains(&list.draws[draw as usize].role)).collect()
        };
        let (mut ordered, markers) = (Self::default(), with_roles(&[Role::Marker]));
        let source = |index: u32| {
            let draw = &list.draws[index as usize];
            let planned = list.material_of(draw);
            // Tints multiply, in any order. So the triangles of glass are sorted only where they are few.
            let is_dense_glass = is_backdrop && planned.features.transmission && draw.mesh.triangles() > FEW_TRIANGLES;
            // A crowd of sprites can then be drawn as instances.
            let is_whole = is_dense_glass || (draws.len() > CROWD && draw.flat_normal().is_some());
            Source { index, draw, shows_back: planned.is_double_sided, is_whole }
        };
        let sources: Vec<Source> = with_roles(&[Role::Object, Role::Stroke]).into_iter().map(source).collect();
        let total = sources.iter().map(|source| source.draw.mesh.triangles()).sum::<usize>().max(1);
        let spare_runs = if total > DENSE_TRIANGLES { SPARE_RUNS_IF_DENSE } else { SPARE_RUNS };
        let sort = |group: &Vec<Source>| {
            let share = group.iter().map(|source| source.draw.mesh.triangles()).sum::<usize>() * spare_runs / total;
            sorting::sorted(group, view, share + 2 * group.len())
        };
        let groups: Vec<_> = groups::overlapping(&sources, view).par_iter().map(sort).collect();
        for group in groups {
            let triangles = pieces::into_draws(list, group);
            for run in triangles.chunk_by(|a, b| a.0 == b.0) {
                let start = ordered.triangles.len();
                ordered.triangles.extend(run.iter().filter_map(|&(_, triangle)| triangle));
                let triangles = run[0].1.map(|_| start..ordered.triangles.len());
                ordered.runs.push(OrderedRun { draw: run[0].0, triangles });
            }
        }
        ordered.runs.extend(Self::by_draw(&markers).runs);
        ordered
    }
}
