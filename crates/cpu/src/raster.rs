//! Finds the nearest triangle at each sample of a tile, before anything is shaded.

use crate::batch::{Assets, Batch, opacity};
use crate::coverage::{Samples, cover};
use crate::cut::{Cut, Threshold};
use crate::geometry::{Bin, Geometry, Run, Triangle};
use crate::tiles::{BLOCKS, Plane, Tile};
use rimlight_frame::View;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::Fetches;

/// The id of a sample that no triangle covers.
pub const NOTHING: u32 = u32::MAX;

/// The visibility buffer of a tile.
#[derive(Default)]
pub struct Visible {
    pub tile: Tile,
    pub samples: usize,
    pub depths: [Plane<f32>; 4],
    /// Not kept for shadow maps.
    pub ids: [Plane<u32>; 4],
    pub is_empty: bool,
    /// The draws that are seen, in order, each with a bit for the blocks that show it.
    pub runs: Vec<(Run, u128)>,
    /// How many samples' planes are known to be clear.
    clear: usize,
}

impl Visible {
    #[inline(always)]
    fn begin(&mut self, tile: Tile, samples: usize, wants_ids: bool) {
        let clear = if self.is_empty { self.clear } else { 0 };
        for sample in clear..samples {
            self.depths[sample].fill(0.0);
            if wants_ids {
                self.ids[sample].fill(NOTHING);
            }
        }
        (self.tile, self.samples, self.clear) = (tile, samples, if wants_ids { clear.max(samples) } else { clear });
        self.runs.clear();
        self.is_empty = true;
    }

    #[inline(always)]
    pub fn ids<S: Simd>(&self, simd: S, sample: usize, block: usize) -> U<S> {
        U::load_array_ref(simd, &self.ids[sample].0[block % BLOCKS])
    }

    /// The depths, for more to be drawn into.
    pub fn depths_mut(&mut self) -> &mut [Plane<f32>] {
        self.clear = 0;
        &mut self.depths
    }

    #[inline(always)]
    fn find_runs<S: Simd, const N: usize>(&mut self, simd: S, geometry: &Geometry) {
        // A block mostly shows the draw that the one before it did.
        let mut at = 0;
        for block in 0..BLOCKS {
            let mut left = [U::splat(simd, NOTHING); N];
            for (sample, ids) in left.iter_mut().enumerate() {
                *ids = self.ids(simd, sample, block);
            }
            loop {
                let (mut is_shown, mut least) = (Mask::splat(simd, false), U::splat(simd, NOTHING));
                let (first_id, count) = self.runs.get(at).map_or((0, 0), |(run, _)| (run.first_id, run.triangles));
                for ids in &mut left {
                    let is_of_run = (*ids - first_id).simd_lt(count);
                    *ids |= is_of_run.to_vector().cast_unsigned();
                    (is_shown, least) = (is_shown | is_of_run, least.min(*ids));
                }
                if is_shown.any_true() {
                    self.runs[at].1 |= 1 << block;
                }
                if least.simd_eq(NOTHING).all_true() {
                    break;
                }
                at = self.place_of_run(least.reduce_min(), geometry);
            }
        }
    }

    /// The place in `runs` of the draw that has an id, which is added if it is new.
    fn place_of_run(&mut self, id: u32, geometry: &Geometry) -> usize {
        let at = self.runs.partition_point(|(run, _)| run.first_id + run.triangles <= id);
        if self.runs.get(at).is_none_or(|(run, _)| run.first_id > id) {
            self.runs.insert(at, (geometry.run_of(id), 0));
        }
        at
    }

    #[inline(always)]
    fn write_specks(&mut self, bin: &Bin) {
        let spans = bin.spans.of(self.tile.index);
        for (at, span) in spans.iter().enumerate() {
            self.is_empty = false;
            if let Some(later) = spans.get(at + 4) {
                bin.specks.prefetch(later);
            }
            for speck in bin.specks.of(span) {
                let (depth, id) = (self.depths[speck.sample].at(speck.place), self.ids[speck.sample].at(speck.place));
                (*depth, *id) =
                    std::hint::select_unpredictable(speck.depth > *depth, (speck.depth, speck.id), (*depth, *id));
            }
        }
    }
}

/// What a tile is drawn from.
pub struct Source<'a> {
    pub assets: Assets<'a>,
    pub view: &'a View,
    pub geometry: &'a Geometry,
    pub cut: Cut,
}

/// Where a triangle is nearer than what a block holds, it takes its place. Ids are left alone if there are none.
#[inline(always)]
fn write<S: Simd, const N: usize>(
    depths: &mut [Plane<f32>],
    mut ids: Option<&mut [Plane<u32>; 4]>,
    block: usize,
    id: U<S>,
    samples: Samples<S, N>,
) {
    // If the compiler saw that the place is the same, it would use masked stores, which AMD's processors are slow at.
    let same_block = std::hint::black_box(block);
    for (sample, (depth, inside)) in samples.into_iter().enumerate() {
        let held = depths[sample].load(id.simd, block);
        let nearer = inside & depth.simd_gt(held);
        depths[sample].store(same_block, nearer.select(depth, held));
        if let Some(ids) = &mut ids {
            let held = U::load_array_ref(id.simd, &ids[sample].0[block % BLOCKS]);
            nearer.select(id, held).store_array(&mut ids[sample].0[same_block % BLOCKS]);
        }
    }
}

/// What the triangles of a tile are drawn into.
struct Canvas<'a> {
    tile: Tile,
    depths: &'a mut [Plane<f32>],
    ids: Option<&'a mut [Plane<u32>; 4]>,
}

outlined! {
    fn draw_cut<S: Simd, const N: usize>(
        simd: S,
        source: &Source,
        triangle: &Triangle,
        threshold: &Threshold,
        canvas: &mut Canvas,
        fetches: &mut Fetches,
    ) {
        let tile = canvas.tile;
        let subject = source.assets.subject(triangle.draw);
        cover::<S, N>(
            simd,
            triangle,
            tile,
            #[inline(always)]
            |block, mut samples| {
                let mut nearer = Mask::splat(simd, false);
                for (sample, (depth, inside)) in samples.into_iter().enumerate() {
                    nearer |= inside & depth.simd_gt(canvas.depths[sample].load(simd, block));
                }
                if !nearer.any_true() {
                    return;
                }
                let (x, y) = tile.block_centers(simd, block);
                let batch = Batch { draw: triangle.draw, triangle: I::splat(simd, triangle.index as i32), x, y, inward: None };
                let opacity = if threshold.is_read {
                    opacity(simd, &subject, source.view, &batch, fetches)
                } else {
                    splat(simd, 1.0)
                };
                // The first and the last sample lie opposite each other.
                let kept = threshold.keeps::<S, N>(opacity, (samples[0].0 + samples[N - 1].0) * 0.5);
                for ((_, inside), kept) in samples.iter_mut().zip(kept) {
                    *inside &= kept;
                }
                write(canvas.depths, canvas.ids.as_deref_mut(), block, U::splat(simd, triangle.id), samples);
            },
        );
    }
}

/// Draws all but the specks, and says whether there was any triangle.
#[inline(always)]
fn draw_triangles<S: Simd, const N: usize>(
    simd: S,
    source: &Source,
    tile: Tile,
    depths: &mut [Plane<f32>],
    mut ids: Option<&mut [Plane<u32>; 4]>,
    fetches: &mut Fetches,
) -> bool {
    const AHEAD: usize = 8;
    let depths = &mut depths[..N];
    let (mut draw, mut is_drawn, mut threshold) = (NOTHING, false, None);
    for bin in source.geometry.bins() {
        let numbers = bin.numbers(tile.index);
        bin.prefetch(&numbers[..numbers.len().min(AHEAD)]);
        for (at, &number) in numbers.iter().enumerate() {
            bin.prefetch(numbers.get(at + AHEAD..at + AHEAD + 1).unwrap_or_default());
            let triangle = bin.triangle(number);
            if triangle.draw != draw {
                draw = triangle.draw;
                let planned = source.assets.plan.material_of(draw);
                (is_drawn, threshold) = (source.cut.draws(planned), source.cut.threshold(planned));
            }
            match &threshold {
                _ if !is_drawn => {}
                Some(threshold) => {
                    let canvas = &mut Canvas { tile, depths, ids: ids.as_deref_mut() };
                    draw_cut::<S, N>(simd, source, triangle, threshold, canvas, fetches);
                }
                None => cover::<S, N>(
                    simd,
                    triangle,
                    tile,
                    #[inline(always)]
                    |block, samples| write(depths, ids.as_deref_mut(), block, U::splat(simd, triangle.id), samples),
                ),
            }
        }
    }
    draw != NOTHING
}

outlined! {
    /// For blended triangles, which have no ids.
    pub fn draw_depths<S: Simd, const N: usize>(
        simd: S,
        source: &Source,
        tile: Tile,
        depths: &mut [Plane<f32>],
        fetches: &mut Fetches,
    ) {
        draw_triangles::<S, N>(simd, source, tile, depths, None, fetches);
    }
}

outlined! {
    /// Specks go after all other triangles, so that a tie in depth does not depend on how the bins were shared out.
    pub fn rasterize<S: Simd, const N: usize>(
        simd: S,
        source: &Source,
        tile: Tile,
        visible: &mut Visible,
        fetches: &mut Fetches,
    ) {
        let wants_ids = source.cut != Cut::Shadows;
        visible.begin(tile, N, wants_ids);
        let ids = wants_ids.then_some(&mut visible.ids);
        visible.is_empty = !draw_triangles::<S, N>(simd, source, tile, &mut visible.depths, ids, fetches);
        for bin in source.geometry.bins() {
            visible.write_specks(bin);
        }
        if wants_ids && !visible.is_empty {
            visible.find_runs::<S, N>(simd, source.geometry);
        }
    }
}
