//! The passes that come before and after a traced picture's paths.

use super::finish::Parts;
use super::{Outputs, Schedule};
use crate::Result;
use crate::pass::{Pass, SCRATCH_DEPTH};
use crate::pipelines::{DEPTH, LIGHT};
use crate::resources::Target;
use crate::shader::Stage;
use crate::shadow_atlas::Placement;
use crate::steps::Steps;
use crate::tile::Tile;
use rimlight_frame::{Finish, Model, PlannedMaterial};
use wgpu::TextureView;

impl Schedule<'_> {
    /// Draws the custom shaders alone, for the camera's rays to take their colour from. They may take derivatives and
    /// discard, which only a fragment can. Gives the texture too.
    pub fn of_paint(steps: Steps, shadows: &Placement) -> Result<(Vec<Pass>, TextureView)> {
        let plan = steps.plan;
        let (tile, samples) = (Tile::whole(plan.view.size), 4);
        let mut schedule = Schedule::new(steps, tile);
        schedule.shadows(shadows)?;
        let steps = &mut schedule.steps;
        let mut target = |name, format| steps.target(Target { samples, ..Target::new(name, tile.size, format) });
        let (drawn, depth) = (target("light", LIGHT)?, Some((target("depth", DEPTH)?, SCRATCH_DEPTH)));
        let stage = |planned: &PlannedMaterial| (planned.model == Model::Custom).then_some(Stage::Picture { samples });
        let solid: Vec<u32> =
            plan.opaque.iter().copied().filter(|&draw| stage(plan.material_of(draw)).is_some()).collect();
        let layers = steps.upload(&plan.layers)?;
        let view = vec![steps.tile(&plan.view, tile)];
        let steps =
            [view, steps.batched(Stage::Picture { samples }, &solid)?, steps.in_order(&layers, stage)?].concat();
        schedule.push(Pass { name: "paint", colors: vec![drawn.clone()], depth, steps, ..Pass::default() });
        let [paint, _] = schedule.keep_light(&drawn, ["paint", "bright paint"])?;
        Ok((schedule.passes, paint))
    }

    /// From the light that was traced to the outputs.
    pub fn of_traced(steps: Steps, finish: &Finish, light: Parts, outputs: &Outputs) -> Result<Vec<Pass>> {
        let tile = Tile::whole(steps.plan.view.size);
        let mut schedule = Schedule::new(steps, tile);
        schedule.finish(finish, light, outputs)?;
        schedule.with_data_passes(outputs)
    }
}
