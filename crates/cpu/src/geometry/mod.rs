//! Turns draws into triangles on the screen, sorted into tiles.

mod bin;
mod clip;
mod meshlets;
mod setup;

pub use bin::Triangle;
pub use meshlets::MeshletCache;

use bin::Bin;
use meshlets::{MESHLET_TRIANGLES, MeshletCuller};
use rayon::prelude::*;
use rimlight_frame::{Plan, View};
use rimlight_simd::{SimdLevel, dispatch};
use setup::Placement;

/// A job is not worth its bookkeeping with fewer meshlets.
const LEAST_MESHLETS: usize = 8;
const JOBS_PER_THREAD: usize = 6;

/// What the triangles of a list of draws are set up for.
pub struct Target<'a> {
    pub plan: &'a Plan,
    pub view: &'a View,
    pub samples: u32,
    /// Whether back faces are drawn whatever the material says.
    pub both_sides: bool,
}

/// One bin for each job. Read in turn, they give a tile's triangles in the order of the draws, however many there are.
#[derive(Default)]
pub struct Geometry {
    bins: Vec<Bin>,
    used: usize,
}

impl Geometry {
    pub fn fill(&mut self, level: SimdLevel, meshlets: &MeshletCache, target: &Target, draws: &[u32]) {
        let count = |&draw: &u32| target.plan.draws[draw as usize].mesh.triangles().div_ceil(MESHLET_TRIANGLES);
        let ends: Vec<usize> = (draws.iter().map(count))
            .scan(0, |end, count| {
                *end += count;
                Some(*end)
            })
            .collect();
        let total = ends.last().copied().unwrap_or(0);
        self.used = total.div_ceil(LEAST_MESHLETS).min(rayon::current_num_threads() * JOBS_PER_THREAD);
        self.bins.resize_with(self.used.max(self.bins.len()), Bin::default);
        let jobs = self.used;
        self.bins[..jobs].par_iter_mut().with_max_len(1).enumerate().for_each(|(job, bin)| {
            let (from, to) = (total * job / jobs, total * (job + 1) / jobs);
            bin.begin(target.view.size, target.samples);
            for at in ends.partition_point(|&end| end <= from)..draws.len() {
                let start = ends[at] - count(&draws[at]);
                if start >= to {
                    break;
                }
                let range = from.max(start) - start..to.min(ends[at]) - start;
                add_meshlets(level, meshlets, target, draws[at], range, bin);
            }
            bin.sort();
        });
    }

    pub fn bins(&self) -> &[Bin] {
        &self.bins[..self.used]
    }

    pub fn touches(&self, tile: usize) -> bool {
        self.bins().iter().any(|bin| bin.triangles(tile).next().is_some())
    }
}

fn add_meshlets(
    level: SimdLevel,
    cache: &MeshletCache,
    target: &Target,
    draw: u32,
    range: std::ops::Range<usize>,
    bin: &mut Bin,
) {
    let placement = Placement::new(target, draw);
    let mesh = &target.plan.draws[draw as usize].mesh;
    let culler = cache.of(mesh).map(|meshlets| (meshlets, MeshletCuller::new(target, &placement)));
    for meshlet in range {
        if culler.as_ref().is_none_or(|(meshlets, culler)| culler.may_see(&meshlets[meshlet])) {
            let triangles = meshlet * MESHLET_TRIANGLES..mesh.triangles().min((meshlet + 1) * MESHLET_TRIANGLES);
            dispatch!(level, simd => setup::add_triangles(simd, mesh.data(), &placement, triangles, bin));
        }
    }
}
