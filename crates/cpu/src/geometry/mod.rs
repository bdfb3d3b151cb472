//! Turns draws into triangles on the screen, sorted into tiles.

mod bin;
mod by_tile;
mod clip;
mod meshlets;
mod placement;
mod setup;
mod specks;

pub use bin::{Bin, Triangle};
pub use meshlets::MeshletCache;
pub use placement::{Run, Target};

use meshlets::MeshletCuller;
use placement::{MESHLET_TRIANGLES, Placement};
use rayon::prelude::*;
use rimlight_frame::OrderedRun;
use rimlight_simd::{SimdLevel, dispatch};

/// A job is not worth its bookkeeping with fewer meshlets.
const LEAST_MESHLETS: usize = 8;
const JOBS_PER_THREAD: usize = 6;

/// One bin for each job. Read in turn, they give a tile's triangles in the order of the draws, however many there are.
#[derive(Default)]
pub struct Geometry {
    bins: Vec<Bin>,
    used: usize,
    runs: Vec<Run>,
}

impl Geometry {
    pub fn fill(
        &mut self,
        level: SimdLevel,
        meshlets: &MeshletCache,
        target: &Target,
        draws: impl Iterator<Item = OrderedRun>,
    ) {
        let (mut first_id, mut total) = (0, 0);
        self.runs.clear();
        for OrderedRun { draw, triangles: order } in draws {
            let all = target.plan.draws[draw as usize].mesh.triangles();
            let triangles = order.as_ref().map_or(all, |order| order.len()) as u32;
            let first_in_order = order.map(|order| order.start);
            let run = Run { draw, first_id, triangles, first_meshlet: total, first_in_order };
            (first_id, total) = (first_id + triangles, run.end_meshlet());
            self.runs.push(run);
        }
        self.used = total.div_ceil(LEAST_MESHLETS).min(rayon::current_num_threads() * JOBS_PER_THREAD);
        self.bins.resize_with(self.used.max(self.bins.len()), Bin::default);
        let (jobs, runs) = (self.used, &self.runs);
        self.bins[..jobs].par_iter_mut().with_max_len(1).enumerate().for_each(|(job, bin)| {
            let (from, to) = (total * job / jobs, total * (job + 1) / jobs);
            bin.begin(target.view.size, target.samples);
            let first = runs.partition_point(|run| run.end_meshlet() <= from);
            for run in runs[first..].iter().take_while(|run| run.first_meshlet < to) {
                let range = from.saturating_sub(run.first_meshlet)..to.min(run.end_meshlet()) - run.first_meshlet;
                add_meshlets(level, meshlets, target, run, range, bin);
            }
            bin.sort();
        });
    }

    pub fn bins(&self) -> &[Bin] {
        &self.bins[..self.used]
    }

    pub fn touches(&self, tile: usize) -> bool {
        self.bins().iter().any(|bin| !bin.numbers(tile).is_empty())
    }

    pub fn run_of(&self, id: u32) -> Run {
        self.runs[self.runs.partition_point(|run| run.first_id <= id) - 1]
    }
}

fn add_meshlets(
    level: SimdLevel,
    cache: &MeshletCache,
    target: &Target,
    run: &Run,
    range: std::ops::Range<usize>,
    bin: &mut Bin,
) {
    let placement = Placement::new(target, run);
    let mesh = &target.plan.draws[run.draw as usize].mesh;
    let order = target.order.zip(run.first_in_order).map(|(order, first)| &order[first..][..run.triangles as usize]);
    let culler =
        cache.of(mesh).filter(|_| order.is_none()).map(|meshlets| (meshlets, MeshletCuller::new(target, &placement)));
    for meshlet in range {
        if culler.as_ref().is_none_or(|(meshlets, culler)| culler.may_see(&meshlets[meshlet])) {
            let triangles =
                meshlet * MESHLET_TRIANGLES..(run.triangles as usize).min((meshlet + 1) * MESHLET_TRIANGLES);
            dispatch!(level, simd => setup::add_triangles(simd, mesh.data(), &placement, order, triangles, bin));
        }
    }
}
