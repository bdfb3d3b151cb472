//! One pass over some draws: geometry on all threads, and then each tile on one.

use crate::batch::{Assets, LastTriangle};
use crate::bright::BrightSamples;
use crate::cut::Cut;
use crate::fragments::Queue;
use crate::geometry::{Geometry, MeshletCache, Target};
use crate::raster::{Source, Visible, rasterize};
use crate::tile_lights::TileLights;
use crate::tiles::{Plane, Tile, grid};
use rayon::prelude::*;
use rimlight_frame::{Ordered, OrderedRun, Plan, View};
use rimlight_simd::{SimdLevel, dispatch};
use rimlight_surface::Fetches;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

pub struct Pass<'a> {
    pub view: &'a View,
    pub samples: u32,
    /// The draws that write depth.
    pub solid: &'a [u32],
    /// The triangles that are blended over those, and which of them write a depth of their own.
    pub layers: Option<(&'a Ordered, Cut)>,
    pub cut: Cut,
}

/// The part of a thread's memory that batches are shaded with.
#[derive(Default)]
pub struct ShadingMemory {
    pub lights: TileLights,
    pub fetches: Fetches,
    /// Of this pass alone, since it is measured from the eye.
    pub last_triangle: LastTriangle,
}

/// A thread's own memory.
#[derive(Default)]
pub struct Scratch {
    pub visible: Visible,
    pub queue: Queue,
    pub shading: ShadingMemory,
    pub planes: Vec<Plane<f32>>,
    pub bright: BrightSamples,
    pub words: Plane<u32>,
    longest_tile: Duration,
}

pub struct Rasterizer {
    level: SimdLevel,
    meshlets: MeshletCache,
    solid: Geometry,
    blended: Geometry,
    scratch: Vec<Box<Scratch>>,
    /// What the last pass spent before its tiles.
    pub geometry_time: Duration,
}

impl Rasterizer {
    pub fn new(level: SimdLevel) -> Self {
        let (meshlets, solid, blended) = Default::default();
        Self { level, meshlets, solid, blended, scratch: Vec::new(), geometry_time: Duration::ZERO }
    }

    pub fn level(&self) -> SimdLevel {
        self.level
    }

    /// Before any pass of a frame that draws meshes.
    pub fn begin_frame(&mut self, plan: &Plan) {
        self.meshlets.update(self.level, plan);
        self.scratch.iter_mut().for_each(|scratch| scratch.longest_tile = Duration::ZERO);
    }

    /// Of this frame's passes. However many cores there are, the frame takes as long.
    pub fn longest_tile(&self) -> Duration {
        self.scratch.iter().map(|scratch| scratch.longest_tile).max().unwrap_or_default()
    }

    /// Calls `finish` for each tile, with its visibility found and `planes` planes to work in, and the blended triangles.
    pub fn draw(
        &mut self,
        assets: Assets,
        pass: &Pass,
        planes: usize,
        finish: impl Fn(&mut Scratch, &Geometry) + Sync,
    ) {
        self.set_up(assets.plan, pass);
        self.draw_tiles(assets, pass, planes, &|_| true, &finish);
    }

    /// The first half of [`draw`](Self::draw).
    pub fn set_up(&mut self, plan: &Plan, pass: &Pass) {
        let start = Instant::now();
        let target = Target { plan, view: pass.view, samples: pass.samples, cut: pass.cut, order: None };
        let solid = pass.solid.iter().map(|&draw| OrderedRun { draw, triangles: None });
        self.solid.fill(self.level, &self.meshlets, &target, solid);
        let none = Ordered::default();
        let (layers, cut) = pass.layers.unwrap_or((&none, pass.cut));
        let target = Target { order: Some(&layers.triangles), cut, ..target };
        self.blended.fill(self.level, &self.meshlets, &target, layers.runs.iter().cloned());
        self.geometry_time = start.elapsed();
    }

    /// The second half, for some of the tiles.
    pub fn draw_tiles(
        &mut self,
        assets: Assets,
        pass: &Pass,
        planes: usize,
        is_wanted: &(dyn Fn(Tile) -> bool + Sync),
        finish: &(dyn Fn(&mut Scratch, &Geometry) + Sync),
    ) {
        let level = self.level;
        let source = Source { assets, view: pass.view, geometry: &self.solid, cut: pass.cut };
        self.scratch.resize_with(rayon::current_num_threads(), Box::default);
        let ([across, down], next) = (grid(pass.view.size), AtomicUsize::new(0));
        let count = (across * down) as usize;
        self.scratch.par_iter_mut().with_max_len(1).for_each(|scratch| {
            scratch.planes.resize_with(planes.max(scratch.planes.len()), Plane::default);
            scratch.shading.lights = TileLights::new(&assets.plan.lights, pass.view);
            scratch.shading.last_triangle = LastTriangle::default();
            for index in
                std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&index| index < count)
            {
                // Down the columns, so that threads seldom meet at the lock of a row.
                let tile = Tile::new(index % down as usize * across as usize + index / down as usize, pass.view.size);
                if !is_wanted(tile) {
                    continue;
                }
                let start = Instant::now();
                dispatch!(level, simd => match pass.samples {
                    1 => rasterize::<_, 1>(simd, &source, tile, &mut scratch.visible, &mut scratch.shading.fetches),
                    _ => rasterize::<_, 4>(simd, &source, tile, &mut scratch.visible, &mut scratch.shading.fetches),
                });
                scratch.shading.lights.enter(tile);
                finish(scratch, &self.blended);
                scratch.longest_tile = scratch.longest_tile.max(start.elapsed());
            }
        });
    }
}
