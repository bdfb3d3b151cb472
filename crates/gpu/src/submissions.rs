//! Cuts a frame's passes into submissions that are each too short for a system's watchdog.
//!
//! A pass is cut between its draws. A draw that is too long alone is cut by instances, then by triangles, and into
//! patches of pixels. Each pixel still gets the same fragments in the same order.

use crate::cost::{Cost, PYRAMID_CELL};
use crate::pass::{MeshStep, Pass, Share, Step};
use rimlight_frame::View;
use std::ops::Range;
use wgpu::{LoadOp, StoreOp};

/// Solid draws come nearest first, so most of what they overlap is hidden. They are reckoned to shade no pixel more
/// often than this.
const SOLID_OVERDRAW: f32 = 4.0;

/// Patches are made of blocks of this side, which suits GPUs that draw in tiles. Lavapipe needs it: its scissor lets
/// half of a multisampled pixel through unless it lies on the edge of one of its tiles.
const BLOCK: u32 = 64;

/// `longest` is the most that one submission should [cost](crate::cost).
pub fn cut(passes: Vec<Pass>, longest: f32) -> Vec<Vec<Pass>> {
    let mut cutter = Cutter { longest, ..Cutter::default() };
    passes.into_iter().for_each(|pass| cutter.add_pass(pass));
    cutter.finished.push(cutter.passes);
    cutter.finished
}

#[derive(Default)]
struct Cutter {
    longest: f32,
    finished: Vec<Vec<Pass>>,
    /// The whole passes of the submission under way, and its cost so far.
    passes: Vec<Pass>,
    spent: f32,
    /// The pass under way, and how much of `spent` is the shading of its solid draws.
    pass: Pass,
    solid_shading: f32,
    /// The steps of that pass whose state must be set again after a cut.
    view: Option<Step>,
    instances: Option<Step>,
}

impl Cutter {
    fn add_pass(&mut self, mut pass: Pass) {
        let computing = pass.dispatches.iter().map(|dispatch| dispatch.cells() as f32 * PYRAMID_CELL).sum();
        self.make_room(computing);
        self.spent += computing;
        let steps = std::mem::take(&mut pass.steps);
        (self.pass, self.solid_shading, self.view, self.instances) = (pass, 0.0, None, None);
        for step in steps {
            match step {
                Step::View { .. } => self.pass.steps.push(self.view.insert(step).clone()),
                Step::Instances(_) => self.pass.steps.push(self.instances.insert(step).clone()),
                Step::Scissor { .. } => self.pass.steps.push(step),
                Step::Mesh(mesh) => self.add_mesh(mesh),
                Step::Cover { pixel_cost, .. } => self.add_cover(step, pixel_cost),
            }
        }
        self.passes.push(std::mem::take(&mut self.pass));
    }

    /// The view in use, and the corner of its viewport.
    fn viewport(&self) -> Option<(View, [u32; 2])> {
        let Some(Step::View { view, corner, .. }) = self.view else { return None };
        Some((view, corner))
    }

    fn parts_for(&self, cost: f32) -> u32 {
        ((cost / self.longest).ceil() as u32).max(1)
    }

    fn add_cover(&mut self, cover: Step, pixel_cost: f32) {
        let (corner, size) = match (self.viewport(), self.pass.colors.first().map(wgpu::TextureView::texture)) {
            (Some((view, corner)), _) => (corner, view.size),
            (None, Some(target)) if target.mip_level_count() == 1 => ([0; 2], [target.width(), target.height()]),
            // A mip, which is made in a few steps from the one before.
            (None, _) => return self.pass.steps.push(cover),
        };
        self.add_in_patches(cover, corner, size, 0..size[1], 0.0, size[0] as f32 * size[1] as f32 * pixel_cost);
    }

    fn add_mesh(&mut self, mesh: MeshStep) {
        let Some((view, corner)) = self.viewport() else { return self.pass.steps.push(Step::Mesh(mesh)) };
        let count = mesh.instances.len() as u32;
        let cost = mesh.load.cost(&view, 0..count);
        let shading_left = |spent_on_solids: f32| match mesh.load.is_solid {
            true => cost.shading.min((SOLID_OVERDRAW * cost.shading_of_view - spent_on_solids).max(0.0)),
            false => cost.shading,
        };
        let alone = cost.geometry + cost.testing + shading_left(0.0);
        if alone <= self.longest {
            self.make_room(cost.geometry + cost.testing + shading_left(self.solid_shading));
            let shading = shading_left(self.solid_shading);
            self.spent += cost.geometry + cost.testing + shading;
            self.solid_shading += if mesh.load.is_solid { shading } else { 0.0 };
            return self.pass.steps.push(Step::Mesh(mesh));
        }
        for some in Share::all(self.parts_for(alone).min(count)) {
            let Cost { geometry, testing, shading, shading_of_view, rows } = mesh.load.cost(&view, some.of(0..count));
            let most_shading = if mesh.load.is_solid { SOLID_OVERDRAW * shading_of_view } else { f32::INFINITY };
            let fragments = testing + shading.min(most_shading);
            // Each has half of a submission. Fewer triangles may still cover all the pixels.
            let shares = self.parts_for(2.0 * geometry);
            for share in Share::all(shares) {
                let part = Step::Mesh(MeshStep { instances: some.of(mesh.instances.clone()), share, ..mesh.clone() });
                self.add_in_patches(part, corner, view.size, rows.clone(), geometry / shares as f32, fragments);
            }
        }
    }

    /// Adds a draw once for each patch of a viewport. Each pays for its `geometry`, and they share the `fragments`,
    /// which lie in the `busy` rows.
    fn add_in_patches(
        &mut self,
        draw: Step,
        [x, y]: [u32; 2],
        size: [u32; 2],
        busy: Range<u32>,
        geometry: f32,
        fragments: f32,
    ) {
        let scissor = |columns: &Range<u32>, rows: &Range<u32>| Step::Scissor {
            columns: x + columns.start..x + columns.end,
            rows: y + rows.start..y + rows.end,
        };
        let patches = self.parts_for(2.0 * fragments);
        let down = strips(size[1], busy, patches);
        let across = strips(size[0], 0..size[0], patches.div_ceil(down.len() as u32));
        let each = geometry + fragments / (across.len() * down.len()) as f32;
        for rows in &down {
            for columns in &across {
                self.make_room(each);
                self.spent += each;
                self.pass.steps.extend([scissor(columns, rows), draw.clone(), scissor(&(0..size[0]), &(0..size[1]))]);
            }
        }
    }

    /// Ends the submission if it has no room for so much more. The pass under way goes on in the next.
    fn make_room(&mut self, cost: f32) {
        if self.spent == 0.0 || self.spent + cost <= self.longest {
            return;
        }
        if self.pass.steps.iter().any(|step| matches!(step, Step::Mesh(_) | Step::Cover { .. })) {
            let state = self.view.iter().chain(&self.instances).cloned().collect();
            let steps = std::mem::replace(&mut self.pass.steps, state);
            let mut so_far = Pass { steps, ..self.pass.clone() };
            so_far.depth.iter_mut().for_each(|(_, operations)| operations.store = StoreOp::Store);
            self.pass.depth.iter_mut().for_each(|(_, operations)| operations.load = LoadOp::Load);
            self.pass.keeps_colors = true;
            self.passes.push(so_far);
        }
        self.finished.push(std::mem::take(&mut self.passes));
        (self.spent, self.solid_shading) = (0.0, 0.0);
    }
}

/// Cuts `0..side` into at most `count` strips, which share the blocks of `busy` evenly.
fn strips(side: u32, busy: Range<u32>, count: u32) -> Vec<Range<u32>> {
    let blocks = busy.start / BLOCK..busy.end.div_ceil(BLOCK);
    let cuts = Share::all(count.min(blocks.len() as u32)).skip(1).map(|strip| strip.of(blocks.clone()).start * BLOCK);
    let edges: Vec<u32> = [0].into_iter().chain(cuts).chain([side]).collect();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}
