//! The passes of a plan's finish, from the light as it was drawn to the outputs.

use super::{Outputs, Schedule};
use crate::Result;
use crate::pass::{Pass, SCRATCH_DEPTH};
use crate::pipelines::{DEPTH, FLOATS, LIGHT, WORDS};
use crate::resources::Target;
use crate::shader::{FinishProgram, ScreenProgram, Stage};
use crate::tile::Tile;
use glam::Vec2;
use rimlight_frame::{Bloom, Defocus, Finish, Ordered, View};
use rimlight_scene::ToneMap;
use rimlight_shading::sampling::{SAMPLE_COLUMNS, SAMPLE_ROWS};
use std::slice::from_ref;
use wgpu::TextureView;

/// Light, and its bright part.
pub type Parts = [TextureView; 2];

impl Schedule<'_> {
    pub(super) fn plate(&mut self) -> Result<Option<TextureView>> {
        self.steps.plan.plate.as_ref().map(|plate| self.steps.resources.plate(self.steps.gpu, plate)).transpose()
    }

    /// The mean of each pixel's samples, in targets with these names.
    pub(super) fn keep_light(&mut self, drawn: &TextureView, names: [&'static str; 2]) -> Result<Parts> {
        self.filter("keep_light", from_ref(drawn), names, self.tile.size)
    }

    pub(super) fn finish(&mut self, finish: &Finish, mut parts: Parts, outputs: &Outputs) -> Result<()> {
        if let Some(defocus) = &finish.defocus {
            parts = self.defocus(defocus, parts)?;
        }
        if let Some(bloom) = &finish.bloom {
            parts = self.bloom(bloom, parts)?;
        }
        let [markers, plate] =
            [self.late_markers()?, self.plate()?].map(|texture| texture.unwrap_or_else(|| parts[0].clone()));
        let [light, bright] = parts;
        let reads = [light, bright, markers, plate];
        for (entry_point, target) in [("finish_color", &outputs.color), ("finish_linear", &outputs.linear)] {
            target.iter().try_for_each(|target| self.cover_targets(entry_point, &reads, from_ref(target)))?;
        }
        Ok(())
    }

    /// One pass, into targets of floats with these names.
    fn filter<const N: usize>(
        &mut self,
        entry_point: &'static str,
        reads: &[TextureView],
        names: [&'static str; N],
        size: [u32; 2],
    ) -> Result<[TextureView; N]> {
        let targets =
            names.iter().map(|name| self.steps.target(Target::new(name, size, FLOATS))).collect::<Result<Vec<_>>>()?;
        self.cover_targets(entry_point, reads, &targets)?;
        Ok(std::array::from_fn(|target| targets[target].clone()))
    }

    fn cover_targets(
        &mut self,
        entry_point: &'static str,
        reads: &[TextureView],
        targets: &[TextureView],
    ) -> Result<()> {
        let (plan, read, target) = (self.steps.plan, reads[0].texture(), targets[0].texture());
        let program = FinishProgram {
            entry_point,
            reads: reads.len(),
            samples: read.sample_count(),
            fineness: if entry_point == "keep_light" { read.width() / target.width() } else { 1 },
            targets: targets.len(),
            format: target.format(),
            tone_map: if entry_point == "finish_color" { plan.tone_map } else { ToneMap::None },
        };
        // The shaders get the picture's camera, whatever the size of their target.
        let camera =
            self.steps.tile(&plan.picture_view(), Tile { size: [target.width(), target.height()], ..self.tile });
        let steps = vec![camera, self.steps.cover(ScreenProgram::Finish(program), reads)?];
        self.push(Pass { name: entry_point, colors: targets.into(), steps, ..Pass::default() });
        Ok(())
    }

    fn defocus(&mut self, defocus: &Defocus, [light, bright]: Parts) -> Result<Parts> {
        let size @ [width, height] = self.steps.plan.picture_view().size;
        let depths = self.sample_depths(defocus)?;
        let [blurs] = self.filter("sample_blurs", &depths, ["blurs"], size)?;
        let spots = self.filter("find_spots", &[light, blurs], ["spots", "facts of spots"], size)?;
        let heights = (1..=defocus.coarse_layers()).map(|halvings| height.div_ceil(1 << halvings));
        let all_layers = [2 * width.div_ceil(2), heights.sum()];
        let layers = self.filter("reduce_layers", &spots, ["layers", "facts of layers"], all_layers)?;
        let veils = self.filter("spread_layers", &layers, ["veils", "opacity of veils"], all_layers)?;
        let reads = [&spots[..], &veils, &[bright]].concat();
        self.filter("compose_layers", &reads, ["defocused light", "defocused bright"], size)
    }

    /// Not every device can read a depth buffer by samples. So each sample is moved to the middle of its pixel.
    fn sample_depths(&mut self, defocus: &Defocus) -> Result<Vec<TextureView>> {
        let view = self.steps.plan.picture_view();
        let unused = self.steps.target(Target::new("albedo of samples", view.size, WORDS))?;
        let mut depths = Vec::new();
        let names = ["first depths", "second depths", "third depths", "fourth depths"];
        for (sample, name) in names.into_iter().enumerate().take(defocus.samples as usize) {
            let place = Vec2::new(SAMPLE_COLUMNS[sample] as f32, SAMPLE_ROWS[sample] as f32) / 256.0;
            let shift = if defocus.samples == 1 { Vec2::ZERO } else { 0.5 - place };
            let targets = [self.steps.target(Target::new(name, view.size, FLOATS))?, unused.clone()];
            self.surfaces(
                Stage::Passes,
                &View { center: view.center + shift, ..view },
                Tile::whole(view.size),
                &defocus.draws,
                &targets,
            )?;
            depths.push(targets[0].clone());
        }
        Ok(depths.into_iter().cycle().take(names.len()).collect())
    }

    fn bloom(&mut self, bloom: &Bloom, [light, bright]: Parts) -> Result<Parts> {
        let full = self.steps.plan.picture_view().size;
        let size = |halvings: u32| full.map(|side| side.div_ceil(1 << halvings));
        let mut copies = vec![light];
        for halvings in 1..=bloom.last {
            let halved = self.filter("halve_light", &copies[copies.len() - 1..], ["halved light"], size(halvings))?;
            copies.extend(halved);
        }
        let mut glow = copies[bloom.last as usize].clone();
        for halvings in (1..bloom.last).rev() {
            let entry_point = if halvings >= bloom.first { "double_and_add_glow" } else { "double_glow" };
            [glow] = self.filter(entry_point, &[glow, copies[halvings as usize].clone()], ["glow"], size(halvings))?;
        }
        self.filter("add_bloom", &[glow, copies.swap_remove(0), bright], ["bloomed light", "bloomed bright"], full)
    }

    /// The wires and the markers alone, where no object hides them.
    fn late_markers(&mut self) -> Result<Option<TextureView>> {
        let plan = self.steps.plan;
        let (markers, view, samples) = (plan.late_markers(), plan.picture_view(), plan.samples);
        if markers.is_empty() {
            return Ok(None);
        }
        let tile = self.tile;
        let mut target = |name, format| self.steps.target(Target { samples, ..Target::new(name, tile.size, format) });
        let (drawn, depth) = (target("markers", LIGHT)?, target("depth", DEPTH)?);
        let mut steps = vec![self.steps.tile(&view, tile)];
        steps.extend(
            self.steps.batched(Stage::SolidParts { samples }, &[&plan.opaque[..], &plan.transmissive].concat())?,
        );
        let layers = self.steps.upload(&Ordered::by_draw(&markers))?;
        steps.extend(self.steps.in_order(&layers, |_| [Stage::Picture { samples }])?);
        let depth = Some((depth, SCRATCH_DEPTH));
        self.push(Pass { name: "markers", colors: vec![drawn.clone()], depth, steps, ..Pass::default() });
        let [markers, _] = self.keep_light(&drawn, ["kept markers", "bright markers"])?;
        Ok(Some(markers))
    }
}
