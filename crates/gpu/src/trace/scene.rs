//! Puts all that rays may meet on the device, behind one bind group.

use super::TABLE_WIDTH;
use super::kernels::SCENE_BINDINGS;
use crate::device::texture_descriptor;
use crate::fit::{Fit, Part};
use crate::pass::Fixtures;
use crate::pipelines::WORDS;
use crate::resources::{Pool, Resources};
use crate::uniforms::{Frame, ListedMaterial, View};
use crate::{Gpu, GpuError, Result};
use bytemuck::{bytes_of, cast_slice};
use rimlight_bvh::{MeshTree, Quad, Quads};
use rimlight_frame::{Clusters, Plan, PlannedMaterial};
use rimlight_scene::{Map, Slot};
use rimlight_trace::{Tables, World};
use std::sync::Arc;
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::BufferUsages;

/// The most slots that one read of a map serves.
const MOST_USES: usize = 4;

/// The texture that holds the tables, with the meshes' trees that are in it already.
#[derive(Default)]
pub struct TableTexture {
    texture: Option<wgpu::Texture>,
    /// In their order, each with its address.
    trees: Vec<(Arc<MeshTree>, u32)>,
}

impl TableTexture {
    fn upload(&mut self, gpu: &Gpu, quads: &Quads) -> Result<wgpu::TextureView> {
        let (rows, most) = (quads.count().div_ceil(TABLE_WIDTH as usize) as u64, gpu.limits.max_texture_dimension_2d);
        let bytes = |rows: u64| rows * u64::from(TABLE_WIDTH) * size_of::<Quad>() as u64;
        GpuError::unless_within(bytes(rows), bytes(most.into()), || {
            format!("a traced scene with {} bytes of trees and tables", bytes(rows))
        })?;
        let kept = self.texture.take().filter(|texture| (rows..=2 * rows + 16).contains(&texture.height().into()));
        let held = if kept.is_some() { std::mem::take(&mut self.trees) } else { Vec::new() };
        let size = [TABLE_WIDTH, (rows as u32 + rows as u32 / 16 + 1).min(most)];
        let usage = wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_DST;
        let descriptor = wgpu::TextureDescriptor { usage, ..texture_descriptor("tables", size, WORDS) };
        let texture = kept.unwrap_or_else(|| gpu.device.create_texture(&descriptor));
        let mut address = 0;
        self.trees.clear();
        for (nth, tree) in quads.trees.iter().enumerate() {
            let is_there = held.get(nth).is_some_and(|(held, at)| Arc::ptr_eq(held, tree) && *at == address);
            self.trees.push((tree.clone(), address));
            if !is_there {
                let nodes = tree.node_quads();
                gpu.write_run(&texture, address, &nodes);
                gpu.write_run(&texture, address + nodes.len() as u32, tree.leaf_quads());
            }
            address += tree.quad_count() as u32;
        }
        gpu.write_run(&texture, address, &quads.rest);
        Ok(self.texture.insert(texture).create_view(&Default::default()))
    }
}

/// A material's maps as `read_maps` in hit.wgsl takes them. Slots that read a texture alike share one entry.
fn listed_maps<'a>(planned: &'a PlannedMaterial, pool: &mut Pool<'a>) -> Vec<[Quad; 3]> {
    let mut reads: Vec<Vec<(Slot, &Map)>> = Vec::new();
    let is_coverage = |slot: Slot| planned.coverage_map == Some(slot);
    for (slot, map) in planned.maps() {
        let is_alike = |uses: &&mut Vec<(Slot, &Map)>| {
            let (first_slot, first) = uses[0];
            let may_share = uses.len() < MOST_USES && !is_coverage(slot) && !is_coverage(first_slot);
            may_share && first.texture == map.texture && first.lies_like(map)
        };
        match reads.iter_mut().find(is_alike) {
            Some(uses) => uses.push((slot, map)),
            None => reads.push(vec![(slot, map)]),
        }
    }
    let entry = |uses: Vec<(Slot, &'a Map)>| {
        let (slot, map) = uses[0];
        let slots = uses.iter().map(|&(slot, _)| 1 << slot as u32).sum();
        let channels = uses.iter().rev().fold(0, |channels, (_, map)| channels << 2 | u32::from(map.channel.min(3)));
        let switches = [map.uv_set > 0, map.mip_filter.is_some(), is_coverage(slot)];
        let switches: u32 = switches.into_iter().zip(0..).map(|(is_on, bit)| u32::from(is_on) << bit).sum();
        let [right, down] = map.transform.translation.to_array().map(f32::to_bits);
        let turn = map.transform.matrix2.to_cols_array().map(f32::to_bits);
        [pool.entry(&map.texture).words(map), turn, [right, down, slots, switches | channels << 4]]
    };
    reads.into_iter().map(entry).collect()
}

/// What a traced picture takes from the rest of the back end.
pub struct Supplies<'a> {
    pub gpu: &'a Gpu,
    pub plan: &'a Plan,
    pub fit: &'a Fit<'a>,
    pub resources: &'a mut Resources,
    pub fixtures: &'a Fixtures,
    /// What the plan's custom shaders drew.
    pub paint: Option<wgpu::TextureView>,
}

pub fn bind_scene(
    supplies: Supplies,
    world: &World,
    texture: &mut TableTexture,
    layout: &wgpu::BindGroupLayout,
) -> Result<wgpu::BindGroup> {
    let Supplies { gpu, plan, fit, resources, fixtures, paint } = supplies;
    let geometry = resources.meshes.place_for_rays(gpu, &plan.draws)?;
    let Tables { mut quads, contents } =
        Tables::new(plan, world, |draw| resources.meshes.chunks(&draw.mesh)[0].starts());
    let (mut pool, mut materials) = (Pool::new(fit.most(Part::Textures)), Vec::new());
    for (number, planned) in plan.materials.iter().enumerate() {
        let maps = quads.push(&listed_maps(planned, &mut pool))..quads.count() as u32;
        materials.push(ListedMaterial::from(planned).for_rays(maps, world.stage.media.number_of(number)));
    }
    let most_materials = gpu.limits.max_storage_buffer_binding_size / size_of::<ListedMaterial>() as u64;
    GpuError::unless_within(materials.len() as u64, most_materials, || {
        format!("a scene of {} materials", materials.len())
    })?;
    materials.resize(materials.len().max(1), bytemuck::Zeroable::zeroed());
    let materials = gpu.buffer("materials", BufferUsages::STORAGE, cast_slice(&materials));

    let (tables, maps) = (texture.upload(gpu, &quads)?, resources.pool(gpu, &pool)?);
    let environment = resources.environment(gpu, plan.environment.as_ref(), fit.most(Part::Environment))?;
    let plate = plan.plate.as_ref().map(|plate| resources.plate(gpu, plate)).transpose()?;
    let (view, frame) =
        (View::from(&plan.view), Frame::new(plan, &Clusters::new(&plan.lights, &plan.view), &environment));
    let [view, frame] = [bytes_of(&view), bytes_of(&frame)].map(|it| gpu.buffer("scene", BufferUsages::UNIFORM, it));
    let contents = gpu.buffer("contents", BufferUsages::STORAGE, bytes_of(&contents));
    let resources = [
        view.as_entire_binding(),
        frame.as_entire_binding(),
        Sampler(&fixtures.samplers[0]),
        TextureView(&fixtures.tables),
        TextureView(&environment.texture),
        contents.as_entire_binding(),
        TextureView(&tables),
        geometry.as_entire_binding(),
        materials.as_entire_binding(),
        TextureView(&maps),
        // Where the plan lacks one of these, any texture is bound.
        TextureView(plate.as_ref().unwrap_or(&fixtures.tables)),
        TextureView(paint.as_ref().unwrap_or(&fixtures.tables)),
    ];
    let entry = |(resource, (_, binding))| wgpu::BindGroupEntry { binding, resource };
    let entries: Vec<_> = resources.into_iter().zip(SCENE_BINDINGS).map(entry).collect();
    Ok(gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries }))
}
