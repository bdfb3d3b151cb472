//! The passes of a frame, in the order that rimlight-frame lays down.

use crate::Result;
use crate::pass::{Inputs, Pass, SCRATCH_DEPTH};
use crate::pipelines::{DEPTH, FLOATS, LIGHT, WORDS};
use crate::resources::Target;
use crate::shader::{ScreenProgram, Stage};
use crate::shadow_atlas::Placement;
use crate::steps::Steps;
use rimlight_frame::{ContactPass, View};
use rimlight_scene::Background;
use wgpu::{LoadOp, Operations, StoreOp, TextureView};

const CONTACT_STEPS: [&str; 5] =
    ["contact_search", "contact_blur_across", "contact_blur_down", "contact_widen_across", "contact_widen_down"];

/// The textures that a frame ends in.
#[derive(Default)]
pub struct Outputs {
    pub color: Option<TextureView>,
    pub linear: Option<TextureView>,
    /// Normal and depth, then albedo and id.
    pub passes: Option<[TextureView; 2]>,
}

pub struct Schedule<'a> {
    steps: Steps<'a>,
    /// What the passes so far have made.
    inputs: Inputs,
    passes: Vec<Pass>,
}

impl<'a> Schedule<'a> {
    pub fn of_frame(steps: Steps<'a>, shadows: &Placement, outputs: &Outputs) -> Result<Vec<Pass>> {
        let plan = steps.plan;
        let mut schedule = Self { steps, inputs: Inputs::default(), passes: Vec::new() };
        schedule.shadows(shadows)?;
        if let Some(contact) = &plan.contact {
            schedule.contact(contact)?;
        }
        if plan.needs_backdrop() {
            schedule.backdrop()?;
        }
        schedule.picture(outputs)?;
        if let (Some(targets), Some(draws)) = (&outputs.passes, plan.pass_draws()) {
            schedule.surfaces(Stage::Passes, &plan.view, &draws, targets)?;
        }
        Ok(schedule.passes)
    }

    fn push(&mut self, pass: Pass) {
        self.passes.push(Pass { inputs: self.inputs.clone(), ..pass });
    }

    fn shadows(&mut self, atlas: &Placement) -> Result<()> {
        let maps = &self.steps.plan.shadows;
        let keeps_some = atlas.stale.len() < maps.len();
        let mut steps = Vec::new();
        for &map in &atlas.stale {
            steps.push(self.steps.view(&maps[map].view, atlas.corners[map]));
            if keeps_some {
                steps.push(self.steps.cover(ScreenProgram::ClearDepth, &[])?);
            }
            steps.extend(self.steps.batched(Stage::Shadow, &maps[map].casters)?);
        }
        if !steps.is_empty() {
            let ops =
                Operations { load: if keeps_some { LoadOp::Load } else { LoadOp::Clear(0.0) }, store: StoreOp::Store };
            self.push(Pass { name: "shadows", depth: Some((atlas.texture.clone(), ops)), steps, ..Pass::default() });
        }
        self.inputs.shadows = Some(atlas.texture.clone());
        Ok(())
    }

    /// Draws what is known of the nearest surface at each pixel's centre.
    fn surfaces(&mut self, stage: Stage, view: &View, draws: &[u32], targets: &[TextureView; 2]) -> Result<()> {
        let depth = Some((self.steps.target(Target::new("depth", view.size, DEPTH))?, SCRATCH_DEPTH));
        let mut steps = vec![self.steps.view(view, [0; 2])];
        steps.extend(self.steps.batched(stage, draws)?);
        self.push(Pass { name: "surfaces", colors: targets.into(), depth, steps, ..Pass::default() });
        Ok(())
    }

    fn contact(&mut self, contact: &ContactPass) -> Result<()> {
        let mut target = |name, format| self.steps.target(Target::new(name, contact.view.size, format));
        let surfaces = [target("senders", FLOATS)?, target("guides", WORDS)?];
        let results = [target("contact", WORDS)?, target("half-blurred contact", WORDS)?];
        self.surfaces(Stage::Contact, &contact.view, &contact.draws, &surfaces)?;
        for (step, target) in CONTACT_STEPS.into_iter().zip(results.iter().cycle()) {
            let cover = self.steps.cover(ScreenProgram::Contact(step), &surfaces)?;
            let steps = vec![self.steps.view(&contact.view, [0; 2]), cover];
            self.push(Pass { name: "contact", colors: vec![target.clone()], steps, ..Pass::default() });
            self.inputs.contact = Some(target.clone());
        }
        Ok(())
    }

    /// Draws lit meshes and the skybox, and leaves the mean of the samples in `light`.
    fn lit(&mut self, light: TextureView, samples: u32, solid: &[u32], blended: &[u32]) -> Result<()> {
        let (plan, stage) = (self.steps.plan, Stage::Picture { samples });
        let mut target =
            |name, format| self.steps.target(Target { samples, ..Target::new(name, plan.view.size, format) });
        let depth = Some((target("depth", DEPTH)?, SCRATCH_DEPTH));
        let (color, resolve) = if samples > 1 { (target("samples", LIGHT)?, Some(light)) } else { (light, None) };
        let mut steps = vec![self.steps.view(&plan.view, [0; 2])];
        steps.extend(self.steps.batched(stage, solid)?);
        if let Some(environment) = plan.environment.as_ref().filter(|_| plan.background == Background::Environment) {
            let skybox =
                self.steps.cover(ScreenProgram::Skybox { samples, is_blurred: environment.blur > 0.0 }, &[])?;
            steps.extend([self.steps.view(&plan.view.of_sky(), [0; 2]), skybox, self.steps.view(&plan.view, [0; 2])]);
        }
        steps.extend(self.steps.in_order(stage, blended)?);
        self.push(Pass { name: "light", colors: vec![color], resolve, depth, steps, ..Pass::default() });
        Ok(())
    }

    fn backdrop(&mut self) -> Result<()> {
        let plan = self.steps.plan;
        let mips = plan.view.size[0].max(plan.view.size[1]).ilog2() + 1;
        let backdrop = self.steps.target(Target { mips, ..Target::new("backdrop", plan.view.size, LIGHT) })?;
        let level = |base_mip_level| {
            let descriptor =
                wgpu::TextureViewDescriptor { base_mip_level, mip_level_count: Some(1), ..Default::default() };
            backdrop.texture().create_view(&descriptor)
        };
        self.lit(level(0), 1, &plan.opaque, &plan.blended_in_backdrop())?;
        for mip in 1..mips {
            self.inputs.backdrop = Some(level(mip - 1));
            let steps = vec![self.steps.cover(ScreenProgram::ShrinkBackdrop, &[])?];
            self.push(Pass { name: "backdrop mip", colors: vec![level(mip)], steps, ..Pass::default() });
        }
        self.inputs.backdrop = Some(backdrop);
        Ok(())
    }

    fn picture(&mut self, outputs: &Outputs) -> Result<()> {
        let plan = self.steps.plan;
        let (light, tone_map) = ([self.steps.target(Target::new("light", plan.view.size, LIGHT))?], plan.tone_map);
        self.lit(light[0].clone(), plan.samples, &[&plan.opaque[..], &plan.transmissive].concat(), &plan.blended)?;
        let format = |view: &TextureView| view.texture().format();
        let color = outputs.color.iter().map(|to| (to, ScreenProgram::DevelopColor { format: format(to), tone_map }));
        let linear = outputs.linear.iter().map(|to| (to, ScreenProgram::DevelopLinear { format: format(to) }));
        for (target, program) in color.chain(linear) {
            let steps = vec![self.steps.cover(program, &light)?];
            self.push(Pass { name: "develop", colors: vec![target.clone()], steps, ..Pass::default() });
        }
        Ok(())
    }
}
