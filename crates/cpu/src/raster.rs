//! Finds the nearest triangle at each sample of a tile, before anything is shaded.

use crate::coverage::{Blocks, cover};
use crate::geometry::{Geometry, Triangle};
use crate::shade::{Batch, Context, opacity};
use crate::tiles::{BLOCKS, Plane, Tile};
use rimlight_frame::{PlannedMaterial, View};
use rimlight_scene::AlphaMode;
use rimlight_simd::{outlined, prelude::*};

/// The id of a sample that no triangle covers.
pub const NOTHING: u32 = u32::MAX;

/// What opacity does in a pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    /// Masked materials are cut.
    Masks,
    /// Blended ones are cut too, at a half.
    Halves,
    /// Blended ones and glass are thinned out by a pattern, and back faces are drawn.
    Shadows,
}

/// The least opacity that is kept in each pixel of a block, and whether the draw's has to be looked up.
#[derive(Clone, Copy)]
struct Threshold {
    least: [f32; LANES],
    is_read: bool,
}

impl Cut {
    fn threshold(self, planned: &PlannedMaterial) -> Option<Threshold> {
        const PATTERN: [f32; 4] = [0.125, 0.625, 0.875, 0.375];
        let (mode, density) =
            (planned.material.alpha_mode, if self == Self::Shadows { planned.shadow_density() } else { 1.0 });
        let least = |lane: usize| {
            let thinning = PATTERN[lane / 4 % 2 * 2 + lane % 2] / density;
            match mode {
                _ if thinning > 1.0 => 2.0,
                AlphaMode::Mask => planned.material.alpha_cutoff,
                AlphaMode::Blend if self == Self::Shadows => thinning,
                AlphaMode::Blend if self == Self::Halves => 0.5,
                _ => 0.0,
            }
        };
        let is_read = mode == AlphaMode::Mask || (mode == AlphaMode::Blend && self != Self::Masks);
        (is_read || density < 1.0).then(|| Threshold { least: std::array::from_fn(least), is_read })
    }
}

/// A draw that won some samples. Its triangles have the ids from `first_id` on.
#[derive(Clone, Copy)]
pub struct Run {
    pub draw: u32,
    pub first_id: u32,
    pub triangles: u32,
    pub blocks: Blocks,
}

/// The visibility buffer of a tile.
#[derive(Default)]
pub struct Visible {
    pub tile: Tile,
    pub samples: usize,
    pub depths: [Plane<f32>; 4],
    pub ids: [Plane<u32>; 4],
    pub runs: Vec<Run>,
    /// How many samples' planes are known to be clear.
    clear: usize,
}

impl Visible {
    #[inline(always)]
    fn begin(&mut self, tile: Tile, samples: usize) {
        let clear = if self.runs.is_empty() { self.clear } else { 0 };
        for sample in clear..samples {
            self.depths[sample].fill(0.0);
            self.ids[sample].fill(NOTHING);
        }
        (self.tile, self.samples, self.clear) = (tile, samples, clear.max(samples));
        self.runs.clear();
    }

    #[inline(always)]
    pub fn ids<S: Simd>(&self, simd: S, sample: usize, block: usize) -> U<S> {
        U::load_array_ref(simd, &self.ids[sample].0[block % BLOCKS])
    }

    /// Gives the lanes in which any sample was won.
    #[inline(always)]
    fn write<S: Simd, const N: usize>(&mut self, block: usize, id: U<S>, samples: [(F<S>, Mask<S>); N]) -> Mask<S> {
        let mut won = Mask::splat(id.simd, false);
        for (sample, (depth, inside)) in samples.into_iter().enumerate() {
            let held = self.depths[sample].load(id.simd, block);
            let nearer = inside & depth.simd_gt(held);
            self.depths[sample].store(block, nearer.select(depth, held));
            nearer.select(id, self.ids(id.simd, sample, block)).store_array(&mut self.ids[sample].0[block % BLOCKS]);
            won |= nearer;
        }
        won
    }
}

/// What a tile is drawn from.
pub struct Source<'a> {
    pub context: &'a Context<'a>,
    pub view: &'a View,
    pub geometry: &'a Geometry,
    pub cut: Cut,
}

outlined! {
    /// Whether any sample was won.
    fn draw_cut<S: Simd, const N: usize>(
        simd: S,
        source: &Source,
        triangle: &Triangle,
        id: u32,
        threshold: &Threshold,
        visible: &mut Visible,
    ) -> bool {
        let (tile, mut won) = (visible.tile, Mask::splat(simd, false));
        cover::<S, N>(
            simd,
            triangle,
            tile,
            Blocks::under(triangle, tile),
            #[inline(always)]
            |block, mut samples| {
                let mut nearer = Mask::splat(simd, false);
                for (sample, (depth, inside)) in samples.into_iter().enumerate() {
                    nearer |= inside & depth.simd_gt(visible.depths[sample].load(simd, block));
                }
                if !nearer.any_true() {
                    return;
                }
                let (x, y) = tile.block_centers(simd, block);
                let batch = Batch { draw: triangle.draw, triangle: I::splat(simd, triangle.index as i32), x, y };
                let opacity = if threshold.is_read { opacity(simd, source.context, source.view, &batch) } else { splat(simd, 1.0) };
                for (_, inside) in &mut samples {
                    *inside &= opacity.simd_ge(F::load_array_ref(simd, &threshold.least));
                }
                won |= visible.write(block, U::splat(simd, id), samples);
            },
        );
        won.any_true()
    }
}

outlined! {
    pub fn rasterize<S: Simd, const N: usize>(simd: S, source: &Source, tile: Tile, visible: &mut Visible) {
        visible.begin(tile, N);
        let (plan, none) = (source.context.plan, Mask::splat(simd, false));
        let mut run = Run { draw: NOTHING, first_id: 0, triangles: 0, blocks: Blocks::NONE };
        let (mut threshold, mut won) = (None, none);
        for bin in source.geometry.bins() {
            for triangle in bin.triangles(tile.index) {
                if triangle.draw != run.draw {
                    if won.any_true() {
                        visible.runs.push(run);
                        run.first_id = run.first_id.wrapping_add(run.triangles);
                    }
                    let triangles = plan.draws[triangle.draw as usize].mesh.triangles() as u32;
                    run = Run { draw: triangle.draw, triangles, blocks: Blocks::NONE, ..run };
                    (threshold, won) = (source.cut.threshold(plan.material_of(run.draw)), none);
                }
                let (blocks, id) = (Blocks::under(triangle, tile), run.first_id.wrapping_add(triangle.index));
                run.blocks = run.blocks.union(blocks);
                if let Some(threshold) = &threshold {
                    won |= Mask::splat(simd, draw_cut::<S, N>(simd, source, triangle, id, threshold, visible));
                } else {
                    cover::<S, N>(
                        simd,
                        triangle,
                        tile,
                        blocks,
                        #[inline(always)]
                        |block, samples| won |= visible.write(block, U::splat(simd, id), samples),
                    );
                }
            }
        }
        if won.any_true() {
            visible.runs.push(run);
        }
    }
}
