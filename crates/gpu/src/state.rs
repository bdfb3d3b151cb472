//! All that lives on the device, and the submission of one frame.

use crate::cost;
use crate::fit::{Fit, Part};
use crate::pass::{Fixtures, FrameBindings};
use crate::pipelines::{BYTES, FLOATS, Pipelines, WORDS};
use crate::readback::Readback;
use crate::resources::{EnvironmentAtlas, Resources, Target};
use crate::ring::{FrameData, Ring};
use crate::schedule::{Outputs, Schedule};
use crate::shadow_atlas::{Placement, ShadowAtlas};
use crate::steps::Steps;
use crate::submissions;
use crate::tile::Tile;
use crate::uniforms::{Frame, ShadowView, headroom};
use crate::{Gpu, GpuError, Result};
use rimlight_frame::{Clusters, Pixels, Plan};
use std::ops::Range;

pub struct State {
    resources: Resources,
    pipelines: Pipelines,
    fixtures: Fixtures,
    shadows: ShadowAtlas,
    data: FrameData,
    ring: Ring,
    readback: Readback,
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
            longest_submission,
        }
    }

    /// Draws a frame tile by tile, and reads each back.
    pub fn draw(&mut self, gpu: &Gpu, fit: &Fit, pixels: &mut Pixels) -> Result<()> {
        let plan = fit.plan();
        self.frame(|state| {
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
        self.frame(|state| state.submit(gpu, &plan, fit, Tile::whole(plan.picture_view().size), outputs))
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

    fn frame(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let result = work(self);
        if result.is_err() {
            // It counts maps as drawn that never were.
            self.shadows = ShadowAtlas::default();
        }
        self.resources.end_frame();
        self.pipelines.end_frame();
        result
    }

    fn submit(&mut self, gpu: &Gpu, plan: &Plan, fit: &Fit, tile: Tile, outputs: &Outputs) -> Result<()> {
        // What is out of view stays too, so that turning the camera uploads nothing.
        plan.draws.iter().try_for_each(|draw| self.resources.mesh(gpu, &draw.mesh).map(drop))?;
        let material = |planned| self.resources.material(gpu, planned, fit.most(Part::Textures));
        let materials = plan.materials.iter().map(material).collect::<Result<_>>()?;
        let environment = self.resources.environment(gpu, plan.environment.as_ref(), fit.most(Part::Environment))?;
        let shadows = self.shadows.place(gpu, &plan.shadows)?;

        let clusters = Clusters::new(&plan.lights, &plan.view);
        let ranges = self.start_data(gpu, plan, &clusters, &environment, &shadows)?;
        let Self { resources, pipelines, data, .. } = self;
        let (headroom, lighting_cost) = (headroom(plan, &environment), cost::of_lighting(plan, &clusters));
        let steps = Steps { gpu, plan, resources, pipelines, data, materials, headroom, lighting_cost };
        let passes = Schedule::of_tile(steps, &shadows, fit.backdrop_divisor(), tile, outputs)?;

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
        Ok(())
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
