//! One buffer that holds the pyramids of all shadow maps from frame to frame, and the compute passes that build them.

use crate::compute::{self, WRITABLE};
use crate::device::part_of;
use crate::pass::{FrameBindings, Inputs, Pass};
use crate::pipelines::{UNIFORM, texture};
use crate::ring::FrameData;
use crate::shadow_atlas::Placement;
use crate::uniforms::PyramidStep;
use crate::{Gpu, GpuError, Result};
use rimlight_frame::ShadowMap;
use rimlight_shading::constants::declare;
use rimlight_shading::penumbra::PYRAMID_BORDER;
use std::collections::HashSet;
use std::ops::Range;
use wgpu::{BindingResource, BindingType, Buffer, ComputePipeline};

const CELL_BYTES: u64 = 16;
/// The side of a workgroup.
const GROUP: u32 = 8;

#[derive(Default)]
pub struct Pyramids {
    buffer: Option<Buffer>,
    /// The key and the first cell of each map in the buffer.
    held: HashSet<(u64, u32)>,
}

/// Where a frame's pyramids are.
pub struct PlacedPyramids {
    pub buffer: Buffer,
    /// The cells of each map.
    pub cells: Vec<Range<u32>>,
    /// The maps whose pyramids have yet to be built.
    pub stale: Vec<usize>,
}

/// The making of one level.
#[derive(Clone)]
pub struct Dispatch {
    pipeline: ComputePipeline,
    /// Where its [`PyramidStep`] is in the frame's data.
    step: Range<u64>,
    groups: [u32; 2],
}

pub fn wgsl() -> String {
    declare("PYRAMID_BORDER", PYRAMID_BORDER) + &declare("PYRAMID_GROUP", GROUP) + include_str!("wgsl/pyramid.wgsl")
}

pub fn pipeline(gpu: &Gpu) -> ComputePipeline {
    let types = [
        UNIFORM,
        WRITABLE,
        BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering),
        texture(wgpu::TextureSampleType::Depth, wgpu::TextureViewDimension::D2Array),
    ];
    let layout = compute::layout(gpu, types.into_iter().zip(0..));
    compute::pipeline(gpu, &compute::module(gpu, wgsl()), None, &[&layout])
}

pub fn cell_buffer(gpu: &Gpu, cells: u32) -> Buffer {
    gpu.blank_buffer("pyramids of shadow maps", wgpu::BufferUsages::STORAGE, u64::from(cells.max(1)) * CELL_BYTES)
}

impl Pyramids {
    /// From here on the stale pyramids count as built.
    pub fn place(&mut self, gpu: &Gpu, maps: &[ShadowMap]) -> Result<PlacedPyramids> {
        let (mut cells, mut end) = (Vec::new(), 0);
        for map in maps {
            let start = end;
            end += map.pyramid.map_or(0, |pyramid| pyramid.cells(map.view.size[0]));
            cells.push(start..end);
        }
        let bytes = u64::from(end.max(1)) * CELL_BYTES;
        let most = gpu.limits.max_storage_buffer_binding_size.min(gpu.limits.max_buffer_size);
        GpuError::unless_within(bytes, most, || format!("a frame with {bytes} bytes of soft shadows"))?;
        // It shrinks late, so that a cascade that comes and goes does not cost the other maps.
        let buffer = self.buffer.take().filter(|buffer| (bytes..=4 * bytes).contains(&buffer.size()));
        let buffer = buffer.unwrap_or_else(|| {
            self.held.clear();
            cell_buffer(gpu, end)
        });
        let entry = |map: usize| (maps[map].key, cells[map].start);
        let with_pyramids = (0..maps.len()).filter(|&map| maps[map].pyramid.is_some());
        let stale = with_pyramids.clone().filter(|&map| !self.held.contains(&entry(map))).collect();
        self.held = with_pyramids.map(entry).collect();
        Ok(PlacedPyramids { buffer: self.buffer.insert(buffer).clone(), cells, stale })
    }
}

/// The pass that builds the pyramid of the `nth` map.
pub fn pass(pipeline: &ComputePipeline, data: &mut FrameData, map: &ShadowMap, nth: usize, atlas: &Placement) -> Pass {
    let mut pass = Pass { name: "pyramid", ..Pass::default() };
    let Some(pyramid) = map.pyramid else { return pass };
    let mut finer = rimlight_frame::PyramidLevel::default();
    for level in pyramid.levels(map.view.size[0]) {
        let step = PyramidStep::new(&pyramid, &level, &finer, atlas.pyramids.cells[nth].start, atlas.corners[nth]);
        let groups = level.size.map(|size| size.div_ceil(GROUP));
        pass.dispatches.push(Dispatch { pipeline: pipeline.clone(), step: data.push(&[step]), groups });
        finer = level;
    }
    pass
}

impl Dispatch {
    pub fn cells(&self) -> u32 {
        self.groups[0] * self.groups[1] * GROUP * GROUP
    }

    pub fn encode(&self, gpu: &Gpu, bindings: &FrameBindings, inputs: &Inputs, encoder: &mut wgpu::CommandEncoder) {
        let (Some(atlas), Some(cells)) = (&inputs.shadows, &inputs.pyramids) else { return };
        let resources = [
            part_of(bindings.buffer, &self.step),
            cells.as_entire_binding(),
            BindingResource::Sampler(&bindings.fixtures.samplers[1]),
            BindingResource::TextureView(atlas),
        ];
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &gpu.bind(&self.pipeline.get_bind_group_layout(0), resources), &[]);
        pass.dispatch_workgroups(self.groups[0], self.groups[1], 1);
    }
}
