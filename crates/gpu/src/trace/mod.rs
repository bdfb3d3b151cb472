//! Traced light, in compute shaders. rimlight-trace prepares the world and says which paths to follow, as it does for
//! the CPU; this uploads the one and submits the other. Nothing comes back from the device.

mod film;
mod kernels;
mod scene;
mod wave;

pub use film::Film;
pub use kernels::Kernels;
pub use scene::{Supplies, TableTexture, bind_scene};
#[cfg(test)]
pub use wave::LAYOUTS;

use crate::{Gpu, GpuError, Result, cost, shader};
use film::{Dispatch, EndsOfWave, Format, Lister};
use rimlight_frame::{Plan, Tracing};
use rimlight_simd::SimdLevel;
use rimlight_trace::{Course, MOST_RATE, Planes, Progress, Round, STEP_TIME, Sharing, WorldMaker};
use std::collections::VecDeque;
use std::time::Instant;
use wave::{Slots, Wave, turns_for};

/// The side of a workgroup of the film's kernels, and the size of any.
pub const TILE: u32 = 8;
pub const GROUP: u32 = TILE * TILE;
/// What waves are made of. It is wide enough for the film's memory to be read in long runs.
pub const STRIP: [u32; 2] = [64, 4];
const STRIP_PIXELS: u32 = STRIP[0] * STRIP[1];
/// How many ways a line of sight may put by, where it goes both through glass and off it.
pub const FORKS: u32 = 3;
pub const MOST_TURNS: u32 = 64;
/// In quads. Every device has room for it.
pub const TABLE_WIDTH: u32 = 2048;
/// Enough to keep a large GPU busy.
const MOST_SLOTS: u32 = 1 << 18;
/// A pass of `exact` gives each pixel one path, so that all rays of a turn are of one kind. Only a picture with fewer
/// strips than this gets more, which would else spend its time on empty turns.
const LEAST_STRIPS: u32 = 128;
/// One submission runs while the next waits.
const MOST_IN_FLIGHT: usize = 2;

/// Keep one for many pictures: it holds the meshes' trees, the shaders and the film.
pub struct Tracer {
    maker: WorldMaker,
    kernels: Kernels,
    tables: TableTexture,
    darkroom: Option<Darkroom>,
    job: Option<Job>,
    in_flight: InFlight,
}

/// A film, with all that works on it.
struct Darkroom {
    film: Film,
    slots: Slots,
    slot_count: u32,
    ends_of_wave: EndsOfWave,
    development: Vec<Dispatch>,
    /// Each is listed when it is first needed.
    budgets: [Option<Vec<Dispatch>>; Round::ALL.len()],
}

/// One picture in the making.
struct Job {
    paths: wgpu::ComputePipeline,
    scene: wgpu::BindGroup,
    course: Course,
    enclosure: f32,
    /// The most paths that one submission should have, and the most pixels of the film's kernels.
    paths_in_wave: f32,
    pixels_at_once: f32,
    picture: Wave,
    /// The waves that this pass has submitted.
    waves_done: u32,
}

/// How a pass is cut into waves.
struct Cut {
    waves: u32,
    /// Of each wave.
    slots: u32,
    turns: u32,
}

#[derive(Default)]
struct InFlight(VecDeque<wgpu::SubmissionIndex>);

impl InFlight {
    /// Waits until the device is nearly ready for it, so that progress is true and work can be given up.
    fn submit(&mut self, gpu: &Gpu, encode: impl FnOnce(&mut wgpu::CommandEncoder)) -> Result<()> {
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        encode(&mut encoder);
        if self.0.len() == MOST_IN_FLIGHT {
            gpu.wait(self.0.pop_front())?;
        }
        self.0.push_back(gpu.submit(Some(encoder.finish())));
        Ok(())
    }

    fn submit_all(&mut self, gpu: &Gpu, slots: &Slots, mut dispatches: &[Dispatch], most_pixels: f32) -> Result<()> {
        while !dispatches.is_empty() {
            let mut pixels = 0.0;
            let fits = |dispatch: &&Dispatch| {
                pixels += dispatch.pixels() as f32;
                pixels <= most_pixels
            };
            let now;
            (now, dispatches) = dispatches.split_at(dispatches.iter().take_while(fits).count().max(1));
            self.submit(gpu, |encoder| {
                let mut pass = slots.begin_pass(encoder);
                now.iter().for_each(|dispatch| dispatch.encode(&mut pass));
            })?;
        }
        Ok(())
    }
}

fn strips_of(plan: &Plan) -> u32 {
    plan.view.size[0].div_ceil(STRIP[0]) * plan.view.size[1].div_ceil(STRIP[1])
}

impl Job {
    fn cut(&self, plan: &Plan, most_slots: u32) -> Cut {
        let (strips, pixels) = (strips_of(plan), plan.view.extent().element_product());
        let (paths, most_in_pixel) = match self.course.sharing() {
            Sharing::Even(share) => (pixels * share.numbers.len() as f32, share.numbers.len() as u32),
            // Rates are rounded up at times, and edges get more.
            Sharing::ByNeed(round) => {
                (round.paths(plan.view.size, self.enclosure) * 1.4 + pixels * 0.5, 1 << MOST_RATE)
            }
        };
        let waves =
            ((paths / self.paths_in_wave).ceil() as u32).clamp(strips.div_ceil(most_slots / STRIP_PIXELS), strips);
        Cut { waves, slots: strips.div_ceil(waves) * STRIP_PIXELS, turns: turns_for(most_in_pixel) }
    }
}

impl Tracer {
    pub fn new(gpu: &Gpu) -> Self {
        let (maker, tables, darkroom, job, in_flight) = Default::default();
        Self { maker, kernels: Kernels::new(gpu), tables, darkroom, job, in_flight }
    }

    /// `None` if no picture has been started.
    pub fn progress(&self, plan: &Plan) -> Option<Progress> {
        let (job, room) = self.job.as_ref().zip(self.darkroom.as_ref())?;
        Some(job.course.progress(job.waves_done as f32 / job.cut(plan, room.slot_count).waves as f32))
    }

    /// Drops the picture in the making.
    pub fn stop(&mut self) {
        self.job = None;
    }

    /// Prepares a picture. `longest` is the most that one submission should [cost].
    pub fn start(&mut self, supplies: Supplies, tracing: Tracing, longest: f32) -> Result<()> {
        let Supplies { gpu, plan, .. } = supplies;
        let world = self.maker.make(SimdLevel::best(), plan);
        let most_in_pass = 1 << (LEAST_STRIPS / strips_of(plan)).clamp(1, 16).ilog2();
        let course = Course::new(plan, tracing, world.enclosure, most_in_pass);
        let method = course.method();
        let scene = bind_scene(supplies, &world, &mut self.tables, &self.kernels.scene_layout)?;
        let paths = self.kernels.for_paths(gpu, shader::trace::for_paths(plan, &world, &method))?;

        let longest = longest * gpu.pace();
        let paths_in_wave = longest / cost::of_path(&world);
        let room = Slots::most(&gpu.limits);
        GpuError::unless_within(STRIP_PIXELS.into(), room, || format!("a wave of {STRIP_PIXELS} paths"))?;
        // A power of two, so that it seldom changes from one frame to the next.
        let most_slots = (1 << room.ilog2().min(MOST_SLOTS.ilog2())).min((paths_in_wave as u32).next_power_of_two());
        let slot_count = most_slots.clamp(STRIP_PIXELS, strips_of(plan) * STRIP_PIXELS);
        let planes = Planes::new(plan, &world, method.denoises);
        let (kept_quads, size) = (planes.kept_quads(), plan.view.size);
        self.fit_darkroom(
            gpu,
            Format { size, kept_quads, noisy: planes.noisy, denoises: method.denoises },
            slot_count,
        )?;
        self.job = Some(Job {
            paths,
            scene,
            course,
            enclosure: world.enclosure,
            paths_in_wave,
            pixels_at_once: longest / cost::FILM_PIXEL,
            picture: Wave::of_picture(plan, slot_count, kept_quads),
            waves_done: 0,
        });
        Ok(())
    }

    fn fit_darkroom(&mut self, gpu: &Gpu, format: Format, slot_count: u32) -> Result<()> {
        self.darkroom.take_if(|held| held.film.format != format || held.slot_count != slot_count);
        if self.darkroom.is_none() {
            let slots = Slots::new(gpu, &self.kernels.wave_layout, slot_count, format.kept_quads.count_ones());
            let film = Film::new(gpu, format);
            let ends_of_wave = Lister::new(gpu, &mut self.kernels, &film).ends_of_wave()?;
            let development = Lister::new(gpu, &mut self.kernels, &film).development()?;
            let budgets = Default::default();
            self.darkroom = Some(Darkroom { film, slots, slot_count, ends_of_wave, development, budgets });
        }
        Ok(())
    }

    /// Submits waves for about a tenth of a second, or to the end of a pass. The picture does not depend on where the
    /// steps end.
    pub fn step(&mut self, gpu: &Gpu, plan: &Plan) -> Result<Progress> {
        let (Some(job), Some(room)) = (&mut self.job, &mut self.darkroom) else { return Ok(Progress::default()) };
        if job.course.is_finished() {
            return Ok(job.course.progress(0.0));
        }
        let (cut, deadline) = (job.cut(plan, room.slot_count), Instant::now() + STEP_TIME);
        let pass = job.picture.of_pass(plan, &job.course, job.enclosure, cut.waves);
        if let Some(round) = job.course.round_by_need().filter(|_| job.waves_done == 0) {
            let budget = match &mut room.budgets[round as usize] {
                Some(budget) => budget,
                none => none.insert(Lister::new(gpu, &mut self.kernels, &room.film).budget(round)?),
            };
            self.in_flight.submit_all(gpu, &room.slots, budget, job.pixels_at_once)?;
        }
        loop {
            room.submit_wave(gpu, &mut self.in_flight, job, &pass.nth(job.waves_done), &cut)?;
            job.waves_done = (job.waves_done + 1) % cut.waves;
            if job.waves_done == 0 {
                job.course.next_pass();
            }
            if job.waves_done == 0 || Instant::now() >= deadline {
                return Ok(job.course.progress(job.waves_done as f32 / cut.waves as f32));
            }
        }
    }

    /// The light of the paths so far and its bright part, after exposure. Pixels that have no path yet are clear.
    pub fn develop(&mut self, gpu: &Gpu, plan: &Plan) -> Result<Option<[wgpu::TextureView; 2]>> {
        let (Some(job), Some(room)) = (&self.job, &self.darkroom) else { return Ok(None) };
        if job.course.is_first_pass() {
            // The pixels that no wave has reached may hold an earlier picture.
            let cut = Cut { turns: 0, ..job.cut(plan, room.slot_count) };
            let pass = job.picture.of_pass(plan, &job.course, job.enclosure, cut.waves).without_paths();
            for nth in job.waves_done..cut.waves {
                room.submit_wave(gpu, &mut self.in_flight, job, &pass.nth(nth), &cut)?;
            }
        }
        self.in_flight.submit_all(gpu, &room.slots, &room.development, job.pixels_at_once)?;
        Ok(Some(room.film.developed()))
    }
}

impl Darkroom {
    fn submit_wave(&self, gpu: &Gpu, in_flight: &mut InFlight, job: &Job, wave: &Wave, cut: &Cut) -> Result<()> {
        let kernel = (&job.paths, &job.scene);
        in_flight.submit(gpu, |encoder| {
            self.slots.encode((gpu, encoder), wave, &self.ends_of_wave, kernel, cut.slots, cut.turns)
        })
    }
}
