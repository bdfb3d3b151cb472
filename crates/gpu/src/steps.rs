//! Turns the lists of a plan into the steps of a pass.

use crate::pass::Step;
use crate::pipelines::{Pipelines, screen_layout};
use crate::resources::{GpuMaterial, Resources, Target, streams_of};
use crate::ring::FrameData;
use crate::shader::{Lighting, MeshProgram, ScreenProgram, Stage};
use crate::uniforms::{self, Instance};
use crate::{Gpu, Result};
use rimlight_frame::{Draw, Plan, View};
use std::collections::HashMap;
use wgpu::{BindingResource, TextureView};

pub struct Steps<'a> {
    pub gpu: &'a Gpu,
    pub plan: &'a Plan,
    pub resources: &'a mut Resources,
    pub pipelines: &'a mut Pipelines,
    pub data: &'a mut FrameData,
    /// For each of the plan's.
    pub materials: Vec<GpuMaterial>,
}

/// Draws with the same key can be instances of one call.
fn batch_key(draw: &Draw) -> (u64, u32, bool) {
    (draw.mesh.id(), draw.material, draw.mirrored)
}

impl Steps<'_> {
    pub fn target(&mut self, target: Target) -> Result<TextureView> {
        self.resources.target(self.gpu, target)
    }

    pub fn view(&mut self, view: &View, corner: [u32; 2]) -> Step {
        Step::View { camera: self.data.push(&[uniforms::View::from(view)]).start, corner, size: view.size }
    }

    pub fn cover(&mut self, program: ScreenProgram, textures: &[TextureView]) -> Result<Step> {
        let bind = |layout| self.gpu.bind(&layout, textures.iter().map(BindingResource::TextureView));
        let textures = screen_layout(self.gpu, program).map(bind);
        Ok(Step::Cover { pipeline: self.pipelines.screen(self.gpu, program)?, textures })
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
        self.in_order(stage, &ranked.into_iter().map(|(_, draw)| draw).collect::<Vec<_>>())
    }

    pub fn in_order(&mut self, stage: Stage, draws: &[u32]) -> Result<Vec<Step>> {
        let draws: Vec<&Draw> = draws.iter().map(|&draw| &self.plan.draws[draw as usize]).collect();
        let instances: Vec<Instance> = draws.iter().copied().map(Instance::from).collect();
        let mut steps = vec![Step::Instances(self.data.push(&instances))];
        let (lighting, mut end) = (Lighting::new(self.plan), 0);
        for batch in draws.chunk_by(|a, b| batch_key(a) == batch_key(b)) {
            let (draw, start) = (batch[0], end);
            end += batch.len() as u32;
            let material = &self.materials[draw.material as usize];
            let program =
                MeshProgram::new(stage, &material.look, lighting, streams_of(draw.mesh.data()), draw.mirrored);
            steps.push(Step::Mesh {
                material: program.look.is_some().then(|| material.group.clone()),
                pipeline: self.pipelines.mesh(self.gpu, program)?,
                chunks: self.resources.mesh(self.gpu, &draw.mesh)?.clone(),
                instances: start..end,
            });
        }
        Ok(steps)
    }
}
