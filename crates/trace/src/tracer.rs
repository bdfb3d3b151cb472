//! Traces a plan in short steps, between which the caller may look, report or give up.

use crate::band::{BAND_ROWS, COLUMNS, Pass, Worker};
use crate::course::{Course, Progress, STEP_TIME, Sharing};
use crate::denoise::Pyramid;
use crate::develop::develop;
use crate::film::{Film, Planes};
use crate::high::Budget;
use crate::light_cache::LightCache;
use crate::rows::Rows;
use crate::scene_key::scene_key;
use crate::setting::Setting;
use crate::world::{World, WorldMaker, maps_of};
use rayon::prelude::*;
use rimlight_frame::{Plan, Radiance, Tracing};
use rimlight_simd::{SimdLevel, dispatch};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A band's share of a pass has at most about this many paths, so that no step is long.
const MOST_PATHS_IN_BAND: usize = 1 << 16;

/// Keep one for many frames: it holds the meshes' trees, the environment's table and the light cache.
pub struct Tracer {
    level: SimdLevel,
    maker: WorldMaker,
    light_cache: LightCache,
    workers: Vec<Worker>,
    budget: Budget,
    pyramid: Pyramid,
    picture: Radiance,
    job: Option<Job>,
    spare_rows: Rows,
    stage_times: Vec<(&'static str, Duration)>,
    longest_band: Duration,
}

/// One picture in the making.
struct Job {
    plan: Arc<Plan>,
    course: Course,
    world: World,
    film: Film,
    /// The bands that this pass has done.
    bands_done: usize,
}

impl Job {
    fn bands(&self) -> usize {
        self.film.rows.height.div_ceil(BAND_ROWS)
    }

    fn progress(&self) -> Progress {
        self.course.progress(self.bands_done as f32 / self.bands() as f32)
    }
}

impl Tracer {
    pub fn new(level: SimdLevel) -> Self {
        let (maker, light_cache, workers, budget, pyramid, picture, job, stage_times) = Default::default();
        Self {
            level,
            maker,
            light_cache,
            workers,
            budget,
            pyramid,
            picture,
            job,
            spare_rows: Rows::default(),
            stage_times,
            longest_band: Duration::ZERO,
        }
    }

    /// Drops the picture in the making. Its film is kept for the next, unless this is called again before that.
    pub fn stop(&mut self) {
        self.spare_rows = self.job.take().map_or_else(Rows::default, |job| job.film.rows);
        self.stage_times.clear();
        self.longest_band = Duration::ZERO;
    }

    /// `None` if no picture has been started.
    pub fn progress(&self) -> Option<Progress> {
        self.job.as_ref().map(Job::progress)
    }

    /// Prepares a plan's picture. A plan that is not traced leaves nothing to do.
    pub fn start(&mut self, plan: Arc<Plan>) {
        let (start, mut rows) = (Instant::now(), std::mem::take(&mut self.spare_rows));
        let Some(tracing) = plan.tracing else { return };
        let world = self.maker.make(self.level, &plan);
        let most_in_pass = 1 << (MOST_PATHS_IN_BAND / (BAND_ROWS * plan.view.size[0] as usize)).max(1).ilog2();
        let course = Course::new(&plan, tracing, world.enclosure, most_in_pass);
        let planes = Planes::new(&plan, &world, course.method().denoises);
        rows.fit(planes.layout, plan.view.size[1] as usize);
        if let Tracing::High { seed } = tracing {
            self.light_cache.keep_for(scene_key(&plan, seed));
        }
        self.job = Some(Job { plan, course, world, film: Film { planes, rows }, bands_done: 0 });
        self.add_time("prepare", start);
    }

    /// Works for about a tenth of a second, on the threads of the current pool. The picture does not depend on where
    /// the steps end.
    pub fn step(&mut self) -> Progress {
        let Some(mut job) = self.job.take() else { return Progress { done: 1.0, samples: 0 } };
        let deadline = Instant::now() + STEP_TIME;
        while !job.course.is_finished() && Instant::now() < deadline {
            let start = Instant::now();
            self.trace_bands(&mut job, deadline);
            let is_look = !job.course.method().bounces;
            if job.bands_done == job.bands() {
                job.bands_done = 0;
                job.course.next_pass();
                if let Some(round) = job.course.round_by_need() {
                    let film = (&job.film, job.plan.exposure);
                    self.budget.plan(self.level, round, film, job.world.enclosure, &mut self.pyramid);
                }
            }
            self.add_time(if is_look { "look" } else { "paths" }, start);
        }
        self.job.insert(job).progress()
    }

    fn trace_bands(&mut self, job: &mut Job, deadline: Instant) {
        let (level, budget, maps) = (self.level, &self.budget, maps_of(&job.plan));
        let setting = Setting::new(&job.plan, &maps, &job.world, job.course.method());
        let (sharing, all) = (job.course.sharing(), job.bands());
        let pass = Pass {
            setting: &setting,
            planes: &job.film.planes,
            cache: &self.light_cache,
            is_first: job.course.is_first_pass(),
            columns: if job.course.round_by_need().is_some() { COLUMNS } else { COLUMNS / 8 },
        };
        let share_of = |x: usize, y: usize| match &sharing {
            Sharing::Even(share) => share.of_pixel(x, y),
            Sharing::ByNeed(round) => budget.share(*round, x, y),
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
        if job.course.is_first_pass() {
            // The rows that no path has reached may hold an earlier picture.
            let reached = job.bands_done * BAND_ROWS * job.film.rows.layout.row_len();
            job.film.rows.values.iter_mut().skip(reached).for_each(|value| *value = 0.0);
        }
        let pyramid = job.course.method().denoises.then_some(&mut self.pyramid);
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
