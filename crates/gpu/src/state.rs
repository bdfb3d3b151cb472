//! All that lives on the device, and the submission of one frame.

use crate::pass::{Fixtures, FrameBindings};
use crate::pipelines::{BYTES, FLOATS, Pipelines, WORDS};
use crate::readback::Readback;
use crate::resources::{EnvironmentAtlas, Resources, Target};
use crate::ring::{FrameData, Ring};
use crate::schedule::{Outputs, Schedule};
use crate::shadow_atlas::{Placement, ShadowAtlas};
use crate::steps::Steps;
use crate::uniforms::{Frame, ShadowView, headroom};
use crate::{Gpu, GpuError, Result};
use rimlight_frame::{Clusters, Plan};
use std::ops::Range;

pub struct State {
    resources: Resources,
    pipelines: Pipelines,
    fixtures: Fixtures,
    shadows: ShadowAtlas,
    data: FrameData,
    ring: Ring,
    pub readback: Readback,
}

impl State {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            resources: Resources::default(),
            pipelines: Pipelines::new(gpu),
            fixtures: Fixtures::new(gpu),
            shadows: ShadowAtlas::default(),
            data: FrameData::default(),
            ring: Ring::default(),
            readback: Readback::default(),
        }
    }

    /// Textures for all the arrays that a plan asks for.
    pub fn own_outputs(&mut self, gpu: &Gpu, plan: &Plan) -> Result<Outputs> {
        let mut target = |name, format| self.resources.target(gpu, Target::new(name, plan.view.size, format));
        let mut outputs = Outputs { color: Some(target("colour", BYTES)?), ..Outputs::default() };
        if plan.passes.linear {
            outputs.linear = Some(target("linear colour", FLOATS)?);
        }
        if plan.pass_draws().is_some() {
            outputs.passes = Some([target("normal and depth", FLOATS)?, target("albedo and id", WORDS)?]);
        }
        Ok(outputs)
    }

    pub fn submit(&mut self, gpu: &Gpu, plan: &Plan, outputs: &Outputs) -> Result<()> {
        let result = self.try_submit(gpu, plan, outputs);
        if result.is_err() {
            // It counts maps as drawn that never were.
            self.shadows = ShadowAtlas::default();
        }
        self.resources.end_frame();
        self.pipelines.end_frame();
        result
    }

    fn try_submit(&mut self, gpu: &Gpu, plan: &Plan, outputs: &Outputs) -> Result<()> {
        // What is out of view stays too, so that turning the camera uploads nothing.
        plan.draws.iter().try_for_each(|draw| self.resources.mesh(gpu, &draw.mesh).map(drop))?;
        let materials =
            plan.materials.iter().map(|planned| self.resources.material(gpu, planned)).collect::<Result<_>>()?;
        let environment = self.resources.environment(gpu, plan.environment.as_ref())?;
        let shadows = self.shadows.place(gpu, &plan.shadows)?;

        let ranges = self.start_data(gpu, plan, &environment, &shadows)?;
        let Self { resources, pipelines, data, .. } = self;
        let steps = Steps { gpu, plan, resources, pipelines, data, materials, headroom: headroom(plan, &environment) };
        let passes = Schedule::of_frame(steps, &shadows, outputs)?;

        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let bindings = FrameBindings {
            layout: &self.pipelines.frame_layout,
            fixtures: &self.fixtures,
            environment: &environment.texture,
            buffer: &self.ring.upload(gpu, &self.data, &mut encoder)?,
            ranges: &ranges,
        };
        passes.iter().for_each(|pass| pass.encode(gpu, &bindings, &mut encoder));
        self.ring.submit(gpu, encoder);
        Ok(())
    }

    /// Starts the frame's data with what [`FrameBindings::ranges`] lists.
    fn start_data(
        &mut self,
        gpu: &Gpu,
        plan: &Plan,
        environment: &EnvironmentAtlas,
        shadows: &Placement,
    ) -> Result<[Range<u64>; 4]> {
        let lights = &plan.lights.packed;
        let most_lights =
            gpu.limits.max_storage_buffer_binding_size / size_of::<rimlight_shading::light::PackedLight>() as u64;
        GpuError::unless_within(lights.len() as u64, most_lights, || format!("a frame with {} lights", lights.len()))?;
        let clusters = Clusters::new(&plan.lights, &plan.view);
        let maps = plan.shadows.iter().zip(&shadows.corners);
        let views: Vec<_> = maps.map(|(map, &corner)| ShadowView::new(&map.view, corner)).collect();
        self.data.clear();
        let frame = self.data.push(&[Frame::new(plan, &clusters, environment)]);
        Ok([frame, self.data.push(lights), self.data.push(&clusters.words), self.data.push(&views)])
    }
}
