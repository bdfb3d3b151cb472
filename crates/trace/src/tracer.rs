//! Traces a plan in short steps, between which the caller may look, report or give up.

use crate::band::{BAND_ROWS, COLUMNS, Pass, Share, Worker};
use crate::denoise::Pyramid;
use crate::develop::develop;
use crate::emitters::{Glowing, Lamps, Sky, SkyTable};
use crate::exact;
use crate::film::{Film, Planes};
use crate::high::{Budget, Round, enclosure};
use crate::light_cache::LightCache;
use crate::rows::Rows;
use crate::scene_key::scene_key;
use crate::setting::{Method, Setting, World};
use crate::stage::Stage;
use rayon::prelude::*;
use rimlight_bvh::TreeCache;
use rimlight_frame::{Plan, Radiance, Tracing};
use rimlight_simd::{SimdLevel, dispatch};
use rimlight_surface::{BundleCache, MaterialMaps};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Of the light cache, as a share of the subject's radius.
const FINEST_CELL: f32 = 0.04;
/// A step takes no new band after this long.
const STEP_TIME: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    /// From 0 to 1, which it is only when all is done.
    pub done: f32,
    /// The paths that every pixel has.
    pub samples: u32,
}

/// Keep one for many frames: it holds the meshes' trees, the environment's table and the light cache.
pub struct Tracer {
    level: SimdLevel,
    trees: TreeCache,
    sky_table: Option<Arc<SkyTable>>,
    light_cache: LightCache,
    workers: Vec<Worker>,
    budget: Budget,
    pyramid: Pyramid,
    picture: Radiance,
    job: Option<Job>,
    stage_times: Vec<(&'static str, Duration)>,
    longest_band: Duration,
}

/// One picture in the making.
struct Job {
    plan: Arc<Plan>,
    tracing: Tracing,
    world: World,
    film: Film,
    /// For `high`; see [`enclosure`].
    enclosure: f32,
    /// For `exact`, the numbers of this pass's paths in each pixel. For `high`, the number of its round.
    pass: Range<u32>,
    /// The bands that this pass has done.
    bands_done: usize,
}

impl Job {
    fn bands(&self) -> usize {
        self.film.rows.height.div_ceil(BAND_ROWS)
    }

    fn end(&self) -> u32 {
        match self.tracing {
            Tracing::High { .. } => Round::ALL.len() as u32,
            Tracing::Exact { samples, .. } => samples,
        }
    }

    fn round(&self) -> Round {
        Round::ALL.get(self.pass.start as usize).copied().unwrap_or(Round::Finish)
    }

    fn method(&self) -> Method {
        match self.tracing {
            Tracing::High { seed } => self.round().method(seed, self.enclosure),
            Tracing::Exact { seed, denoise, .. } => exact::method(seed, denoise),
        }
    }

    fn begin_pass(&mut self, start: u32) {
        self.bands_done = 0;
        self.pass = match self.tracing {
            Tracing::High { .. } => start..start + 1,
            Tracing::Exact { samples, .. } => exact::next_pass(start, samples, self.film.planes.layout.width),
        };
    }

    fn progress(&self) -> Progress {
        if self.pass.start >= self.end() {
            return Progress { done: 1.0, samples: self.end() };
        }
        let within = self.pass.len() as f32 * self.bands_done as f32 / self.bands() as f32;
        Progress { done: ((self.pass.start as f32 + within) / self.end() as f32).min(0.9999), samples: self.pass.start }
    }
}

impl Tracer {
    pub fn new(level: SimdLevel) -> Self {
        let (trees, sky_table, light_cache, workers, budget, pyramid, picture, job, stage_times) = Default::default();
        Self {
            level,
            trees,
            sky_table,
            light_cache,
            workers,
            budget,
            pyramid,
            picture,
            job,
            stage_times,
            longest_band: Duration::ZERO,
        }
    }

    /// Drops the picture in the making, and prepares this plan's. A plan that is not traced leaves nothing to do.
    pub fn start(&mut self, plan: Arc<Plan>) {
        let (start, mut rows) = (Instant::now(), self.job.take().map_or_else(Rows::default, |job| job.film.rows));
        self.stage_times.clear();
        self.longest_band = Duration::ZERO;
        let Some(tracing) = plan.tracing else { return };
        let mut world = self.prepare(&plan);
        let planes = Planes::new(&plan, &world, !matches!(tracing, Tracing::Exact { denoise: false, .. }));
        rows.fit(planes.layout, plan.view.size[1] as usize);
        let mut enclosed = 0.0;
        if let Tracing::High { seed } = tracing {
            world.sky.iter_mut().for_each(|sky| dispatch!(self.level, simd => sky.use_stand_ins(simd)));
            enclosed = dispatch!(self.level, simd => enclosure(simd, &world.stage, &plan.view));
            self.light_cache.keep_for(scene_key(&plan, seed));
        }
        let job = self.job.insert(Job {
            plan,
            tracing,
            world,
            enclosure: enclosed,
            film: Film { planes, rows },
            pass: 0..0,
            bands_done: 0,
        });
        job.begin_pass(0);
        self.add_time("prepare", start);
    }

    fn prepare(&mut self, plan: &Plan) -> World {
        let kept = self.sky_table.take();
        let survey_sky = || {
            let baked = &plan.environment.as_ref()?.baked;
            Some(kept.filter(|table| table.id == baked.id()).unwrap_or_else(|| Arc::new(SkyTable::new(baked))))
        };
        let stage;
        (stage, self.sky_table) = rayon::join(|| Stage::new(plan, &mut self.trees), survey_sky);
        World {
            sky: plan
                .environment
                .as_ref()
                .zip(self.sky_table.clone())
                .map(|(environment, table)| Sky::new(environment, table)),
            lamps: Lamps::new(&plan.lights.lamps, stage.origin),
            glowing: Glowing::new(self.level, plan, &stage, &maps_of(plan)),
            finest_cell: plan.subject.radius() * FINEST_CELL,
            stage,
        }
    }

    /// Works for about a tenth of a second, on the threads of the current pool. The picture does not depend on where
    /// the steps end.
    pub fn step(&mut self) -> Progress {
        let Some(mut job) = self.job.take() else { return Progress { done: 1.0, samples: 0 } };
        let deadline = Instant::now() + STEP_TIME;
        while job.pass.start < job.end() && Instant::now() < deadline {
            let start = Instant::now();
            self.trace_bands(&mut job, deadline);
            let is_look = !job.method().bounces;
            if job.bands_done == job.bands() {
                job.begin_pass(job.pass.end);
                if matches!(job.tracing, Tracing::High { .. }) && job.pass.start < job.end() {
                    self.budget.plan(
                        self.level,
                        job.round(),
                        (&job.film, job.plan.exposure),
                        job.enclosure,
                        &mut self.pyramid,
                    );
                }
            }
            self.add_time(if is_look { "look" } else { "paths" }, start);
        }
        self.job.insert(job).progress()
    }

    fn trace_bands(&mut self, job: &mut Job, deadline: Instant) {
        let (level, budget, maps) = (self.level, &self.budget, maps_of(&job.plan));
        let setting = Setting::new(&job.plan, &maps, &job.world, job.method());
        let (tracing, round, numbers, all) = (job.tracing, job.round(), job.pass.clone(), job.bands());
        let is_supersampled = job.plan.is_supersampled;
        let columns = match tracing {
            Tracing::High { .. } if numbers.start > 0 => COLUMNS,
            Tracing::High { .. } | Tracing::Exact { .. } => COLUMNS / 8,
        };
        let pass = Pass {
            setting: &setting,
            planes: &job.film.planes,
            cache: &self.light_cache,
            is_first: numbers.start == 0,
            columns,
        };
        let share_of = |x: usize, y: usize| -> Share {
            match tracing {
                Tracing::High { .. } => budget.share(round, x, y, is_supersampled),
                Tracing::Exact { samples, .. } => exact::share(x, y, numbers.clone(), samples),
            }
        };
        let band_len = BAND_ROWS * job.film.rows.layout.row_len();
        let bands = Mutex::new(job.film.rows.values.chunks_mut(band_len).enumerate().skip(job.bands_done));
        let next_band = || bands.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.workers.resize_with(rayon::current_num_threads(), Worker::default);
        let work = |worker: &mut Worker| {
            let mut longest = Duration::ZERO;
            while let Some((band, rows)) = next_band() {
                let start = Instant::now();
                dispatch!(level, simd => worker.trace(simd, &pass, band * BAND_ROWS, rows, share_of));
                longest = longest.max(start.elapsed());
                if Instant::now() >= deadline {
                    break;
                }
            }
            longest
        };
        let longest = self.workers.par_iter_mut().with_max_len(1).map(work).max().unwrap_or_default();
        self.longest_band = self.longest_band.max(longest);
        job.bands_done = all - bands.into_inner().unwrap_or_else(PoisonError::into_inner).len();
    }

    /// The light of the paths so far. Pixels that have none yet are clear.
    pub fn picture(&mut self) -> &mut Radiance {
        let start = Instant::now();
        let Some(job) = &mut self.job else { return &mut self.picture };
        if job.pass.start == 0 {
            // The rows that no path has reached may hold an earlier picture.
            let reached = job.bands_done * BAND_ROWS * job.film.rows.layout.row_len();
            job.film.rows.values.iter_mut().skip(reached).for_each(|value| *value = 0.0);
        }
        let pyramid = job.method().denoises.then_some(&mut self.pyramid);
        develop(self.level, &job.plan, &job.film, pyramid, &mut self.picture);
        self.add_time("denoise", start);
        &mut self.picture
    }

    /// What each stage of the picture has taken so far.
    pub fn stage_times(&self) -> Vec<(&'static str, Duration)> {
        let longest = self.job.is_some().then_some(("longest task", self.longest_band));
        self.stage_times.iter().copied().chain(longest).collect()
    }

    fn add_time(&mut self, stage: &'static str, start: Instant) {
        match self.stage_times.iter_mut().find(|(known, _)| *known == stage) {
            Some((_, time)) => *time += start.elapsed(),
            None => self.stage_times.push((stage, start.elapsed())),
        }
    }
}

/// Rays read maps all over, so the rasteriser's interleaved copies would only take memory.
fn maps_of(plan: &Plan) -> Vec<MaterialMaps<'_>> {
    MaterialMaps::of(plan, &mut BundleCache::default())
}
