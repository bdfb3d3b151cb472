//! The passes of a frame, in the order that rimlight-frame lays down.

mod finish;
mod traced;

use crate::Result;
use crate::fit::fineness;
use crate::pass::{Inputs, Pass, SCRATCH_DEPTH, Step};
use crate::pipelines::{BYTES, DEPTH, FLOATS, LIGHT, WORDS};
use crate::pyramids;
use crate::resources::Target;
use crate::shader::{ScreenProgram, Stage};
use crate::shadow_atlas::Placement;
use crate::steps::{Layers, Steps};
use crate::tile::Tile;
use glam::Vec3;
use rimlight_frame::{ContactPass, Model, PlannedMaterial, View};
use rimlight_scene::Background;
use wgpu::{LoadOp, Operations, StoreOp, TextureView};

pub const CONTACT_STEPS: [&str; 5] =
    ["contact_search", "contact_blur_across", "contact_blur_down", "contact_widen_across", "contact_widen_down"];

/// The fewest pixels for each triangle at which a depth prepass is drawn.
const PIXELS_FOR_PREPASS: f32 = 8.0;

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
    /// Of the finished picture.
    tile: Tile,
}

impl<'a> Schedule<'a> {
    pub fn of_tile(
        steps: Steps<'a>,
        shadows: &Placement,
        backdrop_divisor: u32,
        tile: Tile,
        outputs: &Outputs,
    ) -> Result<Vec<Pass>> {
        let plan = steps.plan;
        let mut schedule = Self::new(steps, tile);
        schedule.shadows(shadows)?;
        if let Some(contact) = &plan.contact {
            schedule.contact(contact)?;
        }
        if plan.needs_backdrop() {
            schedule.backdrop(&plan.view.reduced(backdrop_divisor))?;
        }
        // The passes so far cover the whole picture, and their textures still hold what they drew for the first tile.
        if !tile.is_first() {
            schedule.passes.clear();
        }
        schedule.picture(outputs)?;
        schedule.with_data_passes(outputs)
    }

    fn new(steps: Steps<'a>, tile: Tile) -> Self {
        Self { steps, inputs: Inputs::default(), passes: Vec::new(), tile }
    }

    fn with_data_passes(mut self, outputs: &Outputs) -> Result<Vec<Pass>> {
        let plan = self.steps.plan;
        if let (Some(targets), Some(draws)) = (&outputs.passes, plan.pass_draws()) {
            self.surfaces(Stage::Passes, &plan.picture_view(), self.tile, &draws, targets)?;
        }
        Ok(self.passes)
    }

    fn push(&mut self, pass: Pass) {
        self.passes.push(Pass { inputs: self.inputs.clone(), ..pass });
    }

    fn shadows(&mut self, atlas: &Placement) -> Result<()> {
        let maps = &self.steps.plan.shadows;
        for layer in 0..atlas.texture.texture().depth_or_array_layers() {
            let is_here = |&map: &usize| atlas.corners[map][2] == layer;
            let stale: Vec<usize> = atlas.stale.iter().copied().filter(is_here).collect();
            let keeps_some = stale.len() < (0..maps.len()).filter(is_here).count();
            let mut steps = Vec::new();
            for map in stale {
                let [x, y, _] = atlas.corners[map];
                steps.push(self.steps.view(&maps[map].view, [x, y]));
                if keeps_some {
                    steps.push(self.steps.cover(ScreenProgram::ClearDepth, &[])?);
                }
                steps.extend(self.steps.batched(Stage::Shadow, &maps[map].casters)?);
            }
            if !steps.is_empty() {
                let load = if keeps_some { LoadOp::Load } else { LoadOp::Clear(0.0) };
                let depth = Some((atlas.layer(layer), Operations { load, store: StoreOp::Store }));
                self.push(Pass { name: "shadows", depth, steps, ..Pass::default() });
            }
        }
        self.inputs.shadows = Some(atlas.texture.clone());
        self.inputs.pyramids = Some(atlas.pyramids.buffer.clone());
        for &map in &atlas.pyramids.stale {
            let pipeline = self.steps.pipelines.pyramid(self.steps.gpu);
            let pass = pyramids::pass(&pipeline, self.steps.data, &maps[map], map, atlas);
            self.push(pass);
        }
        Ok(())
    }

    /// Draws what is known of the nearest surface at each pixel's centre.
    fn surfaces(
        &mut self,
        stage: Stage,
        view: &View,
        tile: Tile,
        draws: &[u32],
        targets: &[TextureView; 2],
    ) -> Result<()> {
        let depth = Some((self.steps.target(Target::new("depth", tile.size, DEPTH))?, SCRATCH_DEPTH));
        let mut steps = vec![self.steps.tile(view, tile)];
        steps.extend(self.steps.batched(stage, draws)?);
        self.push(Pass { name: "surfaces", colors: targets.into(), depth, steps, ..Pass::default() });
        Ok(())
    }

    fn contact(&mut self, contact: &ContactPass) -> Result<()> {
        let mut target = |name, format| self.steps.target(Target::new(name, contact.view.size, format));
        let surfaces = [target("senders", FLOATS)?, target("guides", WORDS)?];
        let results = [target("contact", WORDS)?, target("half-blurred contact", WORDS)?];
        let plan = self.steps.plan;
        let draws: Vec<u32> = plan.opaque.iter().copied().chain(plan.ground_draw()).collect();
        self.surfaces(Stage::Contact, &contact.view, Tile::whole(contact.view.size), &draws, &surfaces)?;
        for (step, target) in CONTACT_STEPS.into_iter().zip(results.iter().cycle()) {
            let cover = self.steps.cover(ScreenProgram::Contact(step), &surfaces)?;
            let steps = vec![self.steps.view(&contact.view, [0; 2]), cover];
            self.push(Pass { name: "contact", colors: vec![target.clone()], steps, ..Pass::default() });
            self.inputs.contact = Some(target.clone());
        }
        Ok(())
    }

    /// The depth of those draws that have no holes, if drawing them twice costs less than the shading that it saves.
    fn prepass(&mut self, view: &View, samples: u32, solid: &[u32]) -> Result<Vec<Step>> {
        let (plan, mut steps) = (self.steps.plan, Vec::new());
        let triangles: usize = solid.iter().map(|&draw| plan.draws[draw as usize].mesh.triangles()).sum();
        if triangles as f32 * PIXELS_FOR_PREPASS > view.extent().element_product() {
            return Ok(steps);
        }
        // A custom shader may discard.
        let has_holes = |planned: &PlannedMaterial| planned.is_masked || planned.model == Model::Custom;
        for is_double_sided in [false, true] {
            let belongs = |planned: &PlannedMaterial| !has_holes(planned) && planned.is_double_sided == is_double_sided;
            let draws: Vec<u32> = solid.iter().copied().filter(|&draw| belongs(plan.material_of(draw))).collect();
            steps.extend(self.steps.batched(Stage::Prepass { samples, is_double_sided }, &draws)?);
        }
        Ok(steps)
    }

    /// Draws lit meshes and the skybox into `light`, and then some layers.
    fn lit(
        &mut self,
        view: &View,
        tile: Tile,
        light: TextureView,
        (clear, plate): (Vec3, Option<Step>),
        solid: &[u32],
        layers: Vec<Step>,
    ) -> Result<()> {
        let (plan, samples) = (self.steps.plan, light.texture().sample_count());
        let depth = self.steps.target(Target { samples, ..Target::new("depth", tile.size, DEPTH) })?;
        let mut steps = vec![self.steps.tile(view, tile)];
        steps.extend(plate);
        steps.extend(self.prepass(view, samples, solid)?);
        steps.extend(self.steps.batched(Stage::Picture { samples }, solid)?);
        if let Some(environment) = plan.environment.as_ref().filter(|_| plan.background == Background::Environment) {
            let skybox = self.steps.cover(
                ScreenProgram::Skybox { samples, is_blurred: environment.blur > 0.0, is_plain: environment.is_plain() },
                &[],
            )?;
            let of_sky = if plan.dome().is_some() { *view } else { view.of_sky() };
            steps.extend([self.steps.tile(&of_sky, tile), skybox, self.steps.tile(view, tile)]);
        }
        steps.extend(self.steps.batched(Stage::Picture { samples }, plan.ground_draw().as_slice())?);
        steps.extend(layers);
        let depth = Some((depth, SCRATCH_DEPTH));
        self.push(Pass { name: "light", colors: vec![light], clear, depth, steps, ..Pass::default() });
        Ok(())
    }

    fn nearest_glass(&mut self, view: &View, layers: &Layers) -> Result<TextureView> {
        let nearest = self.steps.target(Target::new("nearest glass", view.size, BYTES))?;
        let depth = Some((self.steps.target(Target::new("depth", view.size, DEPTH))?, SCRATCH_DEPTH));
        let mut steps = vec![self.steps.view(view, [0; 2])];
        steps.extend(
            self.steps.in_order(layers, |planned| planned.features.transmission.then_some(Stage::NearestGlass))?,
        );
        self.push(Pass { name: "nearest glass", colors: vec![nearest.clone()], depth, steps, ..Pass::default() });
        Ok(nearest)
    }

    fn backdrop(&mut self, view: &View) -> Result<()> {
        let plan = self.steps.plan;
        let mips = view.size[0].max(view.size[1]).ilog2() + 1;
        let backdrop = self.steps.target(Target { mips, ..Target::new("backdrop", view.size, LIGHT) })?;
        let level = |base_mip_level| {
            let descriptor =
                wgpu::TextureViewDescriptor { base_mip_level, mip_level_count: Some(1), ..Default::default() };
            backdrop.texture().create_view(&descriptor)
        };
        let layers = self.steps.upload(&plan.backdrop_layers)?;
        self.inputs.backdrop = Some(self.nearest_glass(view, &layers)?);
        let stages = |planned: &PlannedMaterial| {
            if planned.features.transmission {
                vec![Stage::GlassTint, Stage::GlassLight]
            } else {
                vec![Stage::BackdropLayer]
            }
        };
        let layers = self.steps.in_order(&layers, stages)?;
        let backing = plan.backing() * (plan.exposure * self.steps.headroom);
        let plate = self.plate()?.map(|plate| self.steps.cover(ScreenProgram::Plate, &[plate])).transpose()?;
        self.lit(view, Tile::whole(view.size), level(0), (backing, plate), &plan.opaque, layers)?;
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
        let tile = self.tile.enlarged(fineness(plan));
        let (samples, tone_map) = (plan.samples, plan.tone_map);
        let light = [self.steps.target(Target { samples, ..Target::new("light", tile.size, LIGHT) })?];
        let layers = self.steps.upload(&plan.layers)?;
        let solid_parts =
            |planned: &PlannedMaterial| planned.has_solid_parts().then_some(Stage::SolidParts { samples });
        let mut steps = self.steps.in_order(&layers, solid_parts)?;
        steps.extend(self.steps.in_order(&layers, |_| [Stage::Picture { samples }])?);
        self.lit(
            &plan.view,
            tile,
            light[0].clone(),
            (Vec3::ZERO, None),
            &[&plan.opaque[..], &plan.transmissive].concat(),
            steps,
        )?;
        if let Some(finish) = &plan.finish {
            let parts = self.keep_light(&light[0], ["kept light", "kept bright"])?;
            return self.finish(finish, parts, outputs);
        }
        let format = |view: &TextureView| view.texture().format();
        let color =
            outputs.color.iter().map(|to| (to, ScreenProgram::DevelopColor { format: format(to), tone_map, samples }));
        let linear = outputs.linear.iter().map(|to| (to, ScreenProgram::DevelopLinear { format: format(to), samples }));
        for (target, program) in color.chain(linear) {
            let steps = vec![self.steps.cover(program, &light)?];
            self.push(Pass { name: "develop", colors: vec![target.clone()], steps, ..Pass::default() });
        }
        Ok(())
    }
}
