//! Turns the lists of a plan into the steps of a pass.

use crate::cost::{self, Load};
use crate::pass::{MeshStep, Share, Step};
use crate::pipelines::{Pipelines, screen_layout};
use crate::resources::{Chunk, GpuMaterial, Resources, Target, streams_of};
use crate::ring::FrameData;
use crate::shader::{Lighting, MeshProgram, ScreenProgram, Stage};
use crate::tile::Tile;
use crate::uniforms::{self, Instance};
use crate::{Gpu, Result};
use rimlight_frame::{Draw, Ordered, Plan, PlannedMaterial, View};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use wgpu::{BindingResource, TextureView};

pub struct Steps<'a> {
    pub gpu: &'a Gpu,
    pub plan: &'a Plan,
    pub resources: &'a mut Resources,
    pub pipelines: &'a mut Pipelines,
    pub data: &'a mut FrameData,
    /// For each of the plan's, once it has been drawn.
    pub materials: Vec<Option<GpuMaterial>>,
    /// Mips with a longer side are left out.
    pub most_texture_side: u32,
    /// Where the table of materials starts in `data`.
    pub material_table: u64,
    /// What exposed light is multiplied by in the targets.
    pub headroom: f32,
    /// Of one fragment, at most.
    pub lighting_cost: f32,
}

/// Blended triangles, as they lie in the frame's data.
pub struct Layers<'a> {
    /// One for each run.
    instances: Range<u64>,
    runs: Vec<Run<'a>>,
}

/// A draw with its indices, unless those are its mesh's own.
type Run<'a> = (&'a Draw, Option<Range<u64>>);

/// Draws with the same key can be instances of one call.
fn batch_key(draw: &Draw) -> (u64, u32, bool) {
    (draw.mesh.id(), draw.material, draw.mirrored)
}

impl<'a> Steps<'a> {
    pub fn target(&mut self, target: Target) -> Result<TextureView> {
        self.resources.target(self.gpu, target)
    }

    pub fn view(&mut self, view: &View, corner: [u32; 2]) -> Step {
        Step::View { camera: self.data.push(&[uniforms::View::from(view)]).start, corner, view: *view }
    }

    /// A part of a view, on a target of that part's size.
    pub fn tile(&mut self, view: &View, tile: Tile) -> Step {
        Step::View {
            camera: self.data.push(&[uniforms::View::new(view, tile)]).start,
            corner: [0; 2],
            view: tile.of(view),
        }
    }

    pub fn cover(&mut self, program: ScreenProgram, textures: &[TextureView]) -> Result<Step> {
        let bind = |layout| self.gpu.bind(&layout, textures.iter().map(BindingResource::TextureView));
        let textures = screen_layout(self.gpu, program).map(bind);
        Ok(Step::Cover {
            pipeline: self.pipelines.screen(self.gpu, program)?,
            textures,
            pixel_cost: cost::of_cover(program),
        })
    }

    /// For draws that write depth: each joins the first that it can be an instance of.
    pub fn batched(&mut self, stage: Stage, draws: &[u32]) -> Result<Vec<Step>> {
        let mut firsts = HashMap::new();
        let ranked = draws
            .iter()
            .enumerate()
            .map(|(rank, &draw)| (*firsts.entry(batch_key(&self.plan.draws[draw as usize])).or_insert(rank), draw));
        let mut ranked: Vec<(usize, u32)> = ranked.collect();
        ranked.sort_by_key(|&(rank, _)| rank);
        let draws: Vec<&Draw> = ranked.into_iter().map(|(_, draw)| &self.plan.draws[draw as usize]).collect();
        let (mut steps, mut end) = (vec![self.instances(draws.iter().copied())], 0);
        for batch in draws.chunk_by(|a, b| batch_key(a) == batch_key(b)) {
            let start = end;
            end += batch.len() as u32;
            steps.push(self.mesh(stage, batch, start..end, None)?);
        }
        Ok(steps)
    }

    /// Puts the instances and the indices of some layers in the frame's data, for any number of draws of them.
    pub fn upload(&mut self, layers: &Ordered) -> Result<Layers<'a>> {
        let (plan, mut runs, mut indices) = (self.plan, Vec::new(), Vec::<[u32; 3]>::new());
        let mut drawn_whole = HashSet::new();
        for run in &layers.runs {
            let (draw, start) = (&plan.draws[run.draw as usize], size_of_val(&indices[..]) as u64);
            // A mesh that is too large for one buffer has other vertices there, and is drawn once, as it comes.
            let is_whole = matches!(self.resources.meshes.chunks(&draw.mesh)[..], [Chunk { is_whole: true, .. }]);
            match run.triangles.clone().filter(|_| is_whole) {
                Some(range) => {
                    let all = draw.mesh.data().indices.as_chunks::<3>().0;
                    indices.extend(layers.triangles[range].iter().map(|&triangle| all[triangle as usize]));
                    runs.push((draw, Some(start..size_of_val(&indices[..]) as u64)));
                }
                None => runs.extend(drawn_whole.insert(run.draw).then_some((draw, None))),
            }
        }
        let first = self.data.push(&indices).start;
        for range in runs.iter_mut().filter_map(|(_, range)| range.as_mut()) {
            *range = first + range.start..first + range.end;
        }
        let instances: Vec<Instance> = runs.iter().map(|&(draw, _)| draw.into()).collect();
        Ok(Layers { instances: self.data.push(&instances), runs })
    }

    /// Draws each run in turn, in the stages that its material asks for.
    pub fn in_order<I: IntoIterator<Item = Stage>>(
        &mut self,
        layers: &Layers,
        stages: impl Fn(&PlannedMaterial) -> I,
    ) -> Result<Vec<Step>> {
        let plan = self.plan;
        let material = |draw: &Draw| &plan.materials[draw.material as usize];
        let mut steps = vec![Step::Instances(layers.instances.clone())];
        // Glass is drawn twice in the backdrop, and each must be done before the next.
        let can_be_instanced = |(draw, indices): &Run| indices.is_none() && !material(draw).features.transmission;
        let mut end = 0;
        for batch in
            layers.runs.chunk_by(|a, b| can_be_instanced(a) && can_be_instanced(b) && batch_key(a.0) == batch_key(b.0))
        {
            let ((draw, indices), start) = (&batch[0], end);
            end += batch.len() as u32;
            let draws: Vec<&Draw> = batch.iter().map(|&(draw, _)| draw).collect();
            for stage in stages(material(draw)) {
                steps.push(self.mesh(stage, &draws, start..end, indices.clone())?);
            }
        }
        Ok(steps)
    }

    /// Uploads its maps if they are new.
    pub fn material(&mut self, number: usize) -> Result<GpuMaterial> {
        Ok(match &mut self.materials[number] {
            Some(material) => material.clone(),
            none => none
                .insert(self.resources.material(self.gpu, &self.plan.materials[number], self.most_texture_side)?)
                .clone(),
        })
    }

    fn instances<'d>(&mut self, draws: impl Iterator<Item = &'d Draw>) -> Step {
        Step::Instances(self.data.push(&draws.map(Instance::from).collect::<Vec<_>>()))
    }

    fn mesh(
        &mut self,
        stage: Stage,
        draws: &[&Draw],
        instances: Range<u32>,
        indices: Option<Range<u64>>,
    ) -> Result<Step> {
        let draw = draws[0];
        let material = self.material(draw.material as usize)?;
        let row = self.material_table + u64::from(draw.material) * size_of::<uniforms::ListedMaterial>() as u64;
        let streams = streams_of(draw.mesh.data());
        let program = MeshProgram::new(stage, &material.look, Lighting::new(self.plan), streams, draw.mirrored);
        let chunks = self.resources.meshes.chunks(&draw.mesh).clone();
        let triangles = indices.as_ref().map_or(draw.mesh.triangles() as u64, |range| (range.end - range.start) / 12);
        let layers = chunks.iter().map(|chunk| chunk.layers).sum();
        Ok(Step::Mesh(MeshStep {
            load: Load::new(&program, self.lighting_cost, draws, triangles, layers),
            material: program.look.is_some().then_some((material.group, row as u32)),
            pipeline: self.pipelines.mesh(self.gpu, program)?,
            chunks,
            instances,
            indices,
            share: Share::WHOLE,
        }))
    }
}
