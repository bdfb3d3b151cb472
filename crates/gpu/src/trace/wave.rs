//! The pixels whose paths are followed in one submission: their slots, their queues, and the turns that they take.
//!
//! The host never learns how many paths are left. It orders enough turns for the longest, and each is dispatched by
//! the count that the one before has left on the device, so a turn with no paths costs almost nothing.

use super::film::EndsOfWave;
use super::{FORKS, GROUP, MOST_TURNS};
use crate::Gpu;
use crate::device::part_of;
use crate::uniforms::shared;
use bytemuck::{Zeroable, bytes_of, cast_slice};
use glam::UVec2;
use rimlight_frame::Plan;
use rimlight_scene::Background;
use rimlight_trace::tally::Routes;
use rimlight_trace::{Course, Sharing};
use wgpu::{BindGroup, Buffer, BufferUsages};

const QUAD_BYTES: u64 = 16;
/// The coarsest alignment that a device may ask of a binding.
const TURN_BYTES: u64 = 256;
const HEADS_BYTES: u64 = MOST_TURNS as u64 * QUAD_BYTES;

shared! {
    pub struct Wave {
        size: UVec2,
        /// See [`Routes::packed`].
        channels: UVec2,
        wanted_routes: UVec2,
        /// Four of the [`rimlight_trace::Method`].
        seed: u32,
        bounces: u32,
        faintest_sight: f32,
        faintest_bounce: f32,
        /// Which of its pass's waves it is, and how many slots there are.
        nth: u32,
        waves: u32,
        slots: u32,
        kept_quads: u32,
        /// Whether the film holds nothing of this picture yet.
        is_first: u32,
        /// An [`rimlight_trace::EvenShare`], unless `paths_by_need` is above 0.
        first_number: u32,
        count: u32,
        run: u32,
        shift: u32,
        is_centred: u32,
        paths_by_need: f32,
        favours_edges: u32,
        exposure: f32,
        keeps_shadow_inside: u32,
        shows_sky: u32,
        _end: u32,
    }
}

impl Wave {
    /// What all waves of a picture have in common.
    pub fn of_picture(plan: &Plan, slots: u32, kept_quads: u32) -> Self {
        Self {
            size: plan.view.size.into(),
            slots,
            kept_quads,
            exposure: plan.exposure,
            keeps_shadow_inside: plan.ground.as_ref().is_some_and(|ground| ground.keeps_inside).into(),
            shows_sky: (plan.background == Background::Environment).into(),
            ..Self::zeroed()
        }
    }

    /// The same for the `waves` of the pass that is to come.
    pub fn of_pass(self, plan: &Plan, course: &Course, enclosure: f32, waves: u32) -> Self {
        let method = course.method();
        let (channels, wanted_routes) = Routes::new(&plan.terms, method.denoises, method.bounces).packed();
        let wave = Self {
            channels: channels.into(),
            wanted_routes: wanted_routes.into(),
            seed: method.seed,
            bounces: method.bounces.into(),
            faintest_sight: method.faintest_sight,
            faintest_bounce: method.faintest_bounce,
            waves,
            is_first: course.is_first_pass().into(),
            ..self
        };
        match course.sharing() {
            Sharing::Even(share) => Self {
                first_number: share.numbers.start,
                count: share.numbers.len() as u32,
                run: share.run,
                shift: share.shift,
                is_centred: share.is_centred.into(),
                ..wave
            },
            Sharing::ByNeed(round) => Self {
                paths_by_need: round.paths(plan.view.size, enclosure),
                favours_edges: round.favours_edges().into(),
                ..wave
            },
        }
    }

    pub fn nth(self, nth: u32) -> Self {
        Self { nth, ..self }
    }

    /// In the first pass, this clears its pixels.
    pub fn without_paths(self) -> Self {
        Self { count: 0, ..self }
    }
}

/// The steps that each slot takes in a turn. The first turns are short, since most paths end there and leave gaps.
fn steps_of(turn: u32) -> u32 {
    1 << (turn / 6).min(5)
}

/// Enough turns for a pixel with so many paths. One that is cut short keeps the mean of those that it has started.
pub fn turns_for(paths: u32) -> u32 {
    let steps = 192 + (64 * paths).min(1024);
    (1..MOST_TURNS - 1).find(|&turns| (0..turns).map(steps_of).sum::<u32>() >= steps).unwrap_or(MOST_TURNS - 1)
}

pub struct Slots {
    uniform: Buffer,
    tallies: Buffer,
    /// Each turn reads one and writes the other.
    queues: [Buffer; 2],
    /// What each wave's queues start with.
    empty_heads: Buffer,
    /// The first writes the first queue.
    groups: [BindGroup; 2],
}

impl Slots {
    /// An order and its paths, which are more than any tally.
    const STATE_BYTES: u64 = (1 + 4 * (1 + FORKS as u64)) * QUAD_BYTES;

    /// How many a device has room for.
    pub fn most(limits: &wgpu::Limits) -> u64 {
        let bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        bytes / Self::STATE_BYTES
    }

    pub fn new(gpu: &Gpu, layout: &wgpu::BindGroupLayout, count: u32, tally_quads: u32) -> Self {
        let count = u64::from(count);
        let uniform = gpu.blank_buffer("wave", BufferUsages::UNIFORM, size_of::<Wave>().next_multiple_of(16) as u64);
        let states = gpu.blank_buffer("paths", BufferUsages::STORAGE, count * Self::STATE_BYTES);
        let tallies = gpu.blank_buffer("tallies", BufferUsages::STORAGE, count * u64::from(tally_quads) * QUAD_BYTES);
        let usage = BufferUsages::STORAGE | BufferUsages::INDIRECT;
        let queues = [(); 2].map(|()| gpu.blank_buffer("queue", usage, HEADS_BYTES + 4 * count));
        let no_groups = [[0_u32, 1, 1, 0]; MOST_TURNS as usize];
        let empty_heads = gpu.buffer("empty heads", BufferUsages::COPY_SRC, cast_slice(&no_groups));
        let mut turns = vec![[0; TURN_BYTES as usize / 4]; MOST_TURNS as usize];
        turns.iter_mut().zip(0..).for_each(|(words, turn)| words[..2].copy_from_slice(&[turn, steps_of(turn)]));
        let turns = gpu.buffer("turns", BufferUsages::STORAGE, cast_slice(&turns));
        let groups = [0, 1].map(|written| {
            let whole = [&uniform, &states, &tallies, &queues[written], &queues[1 - written]];
            gpu.bind(layout, whole.map(Buffer::as_entire_binding).into_iter().chain([part_of(&turns, &(0..16))]))
        });
        Self { uniform, tallies, queues, empty_heads, groups }
    }

    /// Starts a pass in which the film's kernels can run.
    pub fn begin_pass<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::ComputePass<'a> {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_bind_group(1, &self.groups[0], &[0]);
        pass
    }

    /// A whole wave of so many pixels, which must be the only one in its submission.
    pub fn encode(
        &self,
        (gpu, encoder): (&Gpu, &mut wgpu::CommandEncoder),
        wave: &Wave,
        ends: &EndsOfWave,
        (paths, scene): (&wgpu::ComputePipeline, &BindGroup),
        pixels: u32,
        turns: u32,
    ) {
        gpu.fill(&self.uniform, 0, bytes_of(wave));
        for queue in &self.queues {
            encoder.copy_buffer_to_buffer(&self.empty_heads, 0, queue, 0, HEADS_BYTES);
        }
        if wave.is_first == 1 {
            let quads = u64::from(pixels * wave.kept_quads.count_ones());
            encoder.clear_buffer(&self.tallies, 0, Some(quads * QUAD_BYTES));
        }
        let mut pass = self.begin_pass(encoder);
        ends.begin.encode_over(&mut pass, [pixels / GROUP, 1]);
        if wave.is_first == 0 {
            ends.take_sums.bind(&mut pass);
            self.dispatch_queue(&mut pass, 0);
        }
        pass.set_pipeline(paths);
        pass.set_bind_group(0, scene, &[]);
        (0..turns as usize).for_each(|turn| self.dispatch_queue(&mut pass, turn));
        ends.put_sums_back.bind(&mut pass);
        self.dispatch_queue(&mut pass, 0);
    }

    /// One invocation for each slot that a turn has. The first has them all.
    fn dispatch_queue(&self, pass: &mut wgpu::ComputePass, turn: usize) {
        pass.set_bind_group(1, &self.groups[1 - turn % 2], &[turn as u32 * TURN_BYTES as u32]);
        pass.dispatch_workgroups_indirect(&self.queues[turn % 2], turn as u64 * QUAD_BYTES);
    }
}
