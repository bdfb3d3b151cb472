//! All that lives on the device, and the submission of one frame.

use crate::cost;
use crate::fit::{Fit, Part};
use crate::pass::{Fixtures, FrameBindings, Pass};
use crate::pipelines::{BYTES, FLOATS, Pipelines, WORDS};
use crate::readback::Readback;
use crate::resources::{EnvironmentAtlas, Resources, Target};
use crate::ring::{FrameData, Ring};
use crate::schedule::{Outputs, Schedule};
use crate::shadow_atlas::{Placement, ShadowAtlas};
use crate::steps::Steps;
use crate::submissions;
use crate::tile::Tile;
use crate::trace::{Supplies, Tracer};
use crate::uniforms::{Frame, ListedMaterial, ShadowView, headroom};
use crate::{Gpu, GpuError, Result};
use rimlight_frame::{Clusters, Pixels, Plan};
use rimlight_trace::Progress;
use std::ops::Range;

/// A viewer rasterises while the view moves, and traces again when it rests.
const FRAMES_TRACER_IS_KEPT: u32 = 1000;

pub struct State {
    resources: Resources,
    pipelines: Pipelines,
    fixtures: Fixtures,
    shadows: ShadowAtlas,
    data: FrameData,
    ring: Ring,
    readback: Readback,
    /// With the number of frames that have been rasterised since its last picture.
    tracer: Option<(Tracer, u32)>,
    pub longest_submission: f32,
}

impl State {
    pub fn new(gpu: &Gpu, longest_submission: f32) -> Self {
        Self {
            resources: Resources::default(),
            pipelines: Pipelines::new(gpu),
            fixtures: Fixtures::new(gpu),
            shadows: ShadowAtlas::default(),
            data: FrameData::default(),
            ring: Ring::default(),
            readback: Readback::default(),
            tracer: None,
            longest_submission,
        }
    }

    /// Draws a frame tile by tile, and reads each back.
    pub fn draw(&mut self, gpu: &Gpu, fit: &Fit, pixels: &mut Pixels) -> Result<()> {
        let plan = fit.plan();
        self.frame(&plan, |state| {
            let outputs = state.own_outputs(gpu, &plan, fit.tile_size())?;
            for tile in Tile::all(plan.picture_view().size, fit.tile_size()) {
                gpu.guarded(|| state.submit(gpu, &plan, fit, tile, &outputs))?;
                state.readback.read(gpu, &outputs, tile, pixels)?;
            }
            Ok(())
        })
    }

    /// Submits a frame in one piece.
    pub fn draw_into(&mut self, gpu: &Gpu, fit: &Fit, outputs: &Outputs) -> Result<()> {
        let plan = fit.plan();
        self.frame(&plan, |state| state.submit(gpu, &plan, fit, Tile::whole(plan.picture_view().size), outputs))
    }

    /// Textures for all the arrays that a plan asks for.
    fn own_outputs(&mut self, gpu: &Gpu, plan: &Plan, size: [u32; 2]) -> Result<Outputs> {
        let mut target = |name, format| self.resources.target(gpu, Target::new(name, size, format));
        let mut outputs = Outputs { color: Some(target("colour", BYTES)?), ..Outputs::default() };
        if plan.passes.linear {
            outputs.linear = Some(target("linear colour", FLOATS)?);
        }
        if plan.pass_draws().is_some() {
            outputs.passes = Some([target("normal and depth", FLOATS)?, target("albedo and id", WORDS)?]);
        }
        Ok(outputs)
    }

    /// Drops the traced picture in the making.
    pub fn stop_tracing(&mut self) {
        self.tracer.iter_mut().for_each(|(tracer, _)| tracer.stop());
    }

    /// Goes on with the traced picture of a plan, which it starts if need be.
    pub fn trace_on(&mut self, gpu: &Gpu, fit: &Fit) -> Result<Progress> {
        let plan = &*fit.plan();
        let mut tracer = self.tracer.take().map_or_else(|| Tracer::new(gpu), |(tracer, _)| tracer);
        let mut started = Ok(());
        if let Some(tracing) = plan.tracing.filter(|_| tracer.progress(plan).is_none()) {
            started = self.frame(plan, |state| {
                let paint = plan.has_custom_shaders().then(|| state.paint(gpu, plan, fit)).transpose()?;
                let Self { resources, fixtures, longest_submission, .. } = state;
                tracer.start(Supplies { gpu, plan, fit, resources, fixtures, paint }, tracing, *longest_submission)
            });
            self.end_frame();
        }
        let (tracer, _) = self.tracer.insert((tracer, 0));
        let progress = started.and_then(|()| tracer.step(gpu, plan))?;
        // A lost device may take submissions without a word.
        if gpu.is_lost() { Err(GpuError::Lost) } else { Ok(progress) }
    }

    /// Traces at least so far, which it has done already unless it is new since then.
    pub fn catch_up(&mut self, gpu: &Gpu, fit: &Fit, reached: f32) -> Result<()> {
        let plan = fit.plan();
        let done =
            |state: &Self| state.tracer.as_ref().and_then(|(tracer, _)| tracer.progress(&plan)).map(|it| it.done);
        while plan.tracing.is_some() && done(self).is_none_or(|done| done < reached) {
            self.trace_on(gpu, fit)?;
        }
        Ok(())
    }

    fn paint(&mut self, gpu: &Gpu, plan: &Plan, fit: &Fit) -> Result<wgpu::TextureView> {
        self.submit_passes(gpu, plan, fit, Schedule::of_paint)
    }

    fn frame(&mut self, plan: &Plan, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let result = work(self);
        if result.is_err() {
            // It counts maps as drawn that never were.
            self.shadows = ShadowAtlas::default();
        }
        // A traced picture is one frame, however often it is shown.
        if plan.tracing.is_none() {
            self.end_frame();
            self.tracer.iter_mut().for_each(|(_, idle)| *idle += 1);
            self.tracer.take_if(|(_, idle)| *idle > FRAMES_TRACER_IS_KEPT);
        }
        result
    }

    fn end_frame(&mut self) {
        self.resources.end_frame();
        self.pipelines.end_frame();
    }

    fn submit(&mut self, gpu: &Gpu, plan: &Plan, fit: &Fit, tile: Tile, outputs: &Outputs) -> Result<()> {
        let tracer = self.tracer.as_mut().filter(|_| plan.tracing.is_some());
        let traced = tracer.map(|(tracer, _)| tracer.develop(gpu, plan)).transpose()?.flatten();
        self.submit_passes(gpu, plan, fit, |mut steps, shadows| {
            if let Some((light, finish)) = traced.zip(plan.finish.as_ref()) {
                return Ok((Schedule::of_traced(steps, finish, light, outputs)?, ()));
            }
            // What is out of view stays too, so that turning the camera uploads nothing.
            (0..plan.materials.len()).try_for_each(|material| steps.material(material).map(drop))?;
            Ok((Schedule::of_tile(steps, shadows, fit.backdrop_divisor(), tile, outputs)?, ()))
        })
    }

    /// Submits the passes that `schedule` lists, and returns what else that gives.
    fn submit_passes<T>(
        &mut self,
        gpu: &Gpu,
        plan: &Plan,
        fit: &Fit,
        schedule: impl FnOnce(Steps<'_>, &Placement) -> Result<(Vec<Pass>, T)>,
    ) -> Result<T> {
        self.resources.meshes.place(gpu, &plan.draws);
        let environment = self.resources.environment(gpu, plan.environment.as_ref(), fit.most(Part::Environment))?;
        let shadows = self.shadows.place(gpu, &plan.shadows)?;

        let clusters = Clusters::new(&plan.lights, &plan.view);
        let ranges = self.start_data(gpu, plan, &clusters, &environment, &shadows)?;
        let Self { resources, pipelines, data, .. } = self;
        let table: Vec<ListedMaterial> = plan.materials.iter().map(Into::into).collect();
        let steps = Steps {
            gpu,
            plan,
            resources,
            pipelines,
            material_table: data.push(&table).start,
            data,
            materials: vec![None; plan.materials.len()],
            most_texture_side: fit.most(Part::Textures),
            headroom: headroom(plan, &environment),
            lighting_cost: cost::of_lighting(plan, &clusters),
        };
        let (passes, outcome) = schedule(steps, &shadows)?;

        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let bindings = FrameBindings {
            layout: &self.pipelines.frame_layout,
            fixtures: &self.fixtures,
            environment: &environment.texture,
            buffer: &self.ring.upload(gpu, &self.data, &mut encoder)?,
            ranges: &ranges,
        };
        for passes in submissions::cut(passes, self.longest_submission) {
            passes.iter().for_each(|pass| pass.encode(gpu, &bindings, &mut encoder));
            let full = std::mem::replace(&mut encoder, gpu.device.create_command_encoder(&Default::default()));
            self.ring.note_use(gpu.submit(Some(full.finish())));
        }
        Ok(outcome)
    }

    /// Starts the frame's data with what [`FrameBindings::ranges`] lists.
    fn start_data(
        &mut self,
        gpu: &Gpu,
        plan: &Plan,
        clusters: &Clusters,
        environment: &EnvironmentAtlas,
        shadows: &Placement,
    ) -> Result<[Range<u64>; 4]> {
        let lights = &plan.lights.packed;
        let most_lights =
            gpu.limits.max_storage_buffer_binding_size / size_of::<rimlight_shading::light::PackedLight>() as u64;
        GpuError::unless_within(lights.len() as u64, most_lights, || format!("a frame with {} lights", lights.len()))?;
        let maps = plan.shadows.iter().zip(&shadows.corners).zip(&shadows.pyramids.cells);
        let views: Vec<_> = maps.map(|((map, &corner), cells)| ShadowView::new(map, corner, cells.end)).collect();
        let words = [&clusters.words[..], bytemuck::cast_slice(&plan.lights.profile_shares)];
        self.data.clear();
        let frame = self.data.push(&[Frame::new(plan, clusters, environment)]);
        Ok([frame, self.data.push(lights), self.data.push_joined(&words), self.data.push(&views)])
    }
}
