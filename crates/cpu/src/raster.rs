//! Finds the nearest triangle at each sample of a tile, before anything is shaded.

use crate::batch::{Assets, Batch, opacity};
use crate::coverage::{Samples, cover};
use crate::cut::{Cut, Threshold};
use crate::geometry::{Bin, Geometry, Run, Triangle};
use crate::tiles::{BLOCKS, BLOCKS_ACROSS, Plane, Tile};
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
    pub ids: [Plane<u32>; 4],
    pub is_empty: bool,
    /// The draws that are seen, in order; not kept for shadow maps.
    pub runs: Vec<Run>,
    /// The least id in each row of blocks, and the one past the greatest.
    pub id_ranges: [[u32; 2]; BLOCKS / BLOCKS_ACROSS],
    /// How many samples' planes are known to be clear.
    clear: usize,
}

impl Visible {
    #[inline(always)]
    fn begin(&mut self, tile: Tile, samples: usize) {
        let clear = if self.is_empty { self.clear } else { 0 };
        for sample in clear..samples {
            self.depths[sample].fill(0.0);
            self.ids[sample].fill(NOTHING);
        }
        (self.tile, self.samples, self.clear) = (tile, samples, clear.max(samples));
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

    /// Each scan finds the least id that is past the last draw.
    #[inline(always)]
    fn find_runs<S: Simd, const N: usize>(&mut self, simd: S, source: &Source) {
        self.runs.clear();
        if self.is_empty || source.cut == Cut::Shadows {
            return;
        }
        for row in 0..self.id_ranges.len() {
            // One more turns `NOTHING` into the least.
            let (mut least, mut past) = (U::splat(simd, NOTHING), U::splat(simd, 0));
            for block in row * BLOCKS_ACROSS..(row + 1) * BLOCKS_ACROSS {
                for sample in 0..N {
                    (least, past) =
                        (least.min(self.ids(simd, sample, block)), past.max(self.ids(simd, sample, block) + 1));
                }
            }
            self.id_ranges[row] = [least.reduce_min(), past.reduce_max()];
        }
        let mut next = self.id_ranges.iter().fold(NOTHING, |least, range| least.min(range[0]));
        while next != NOTHING {
            let run = source.geometry.run_of(next);
            self.runs.push(run);
            let end = run.first_id + run.triangles;
            let mut beyond = U::splat(simd, NOTHING - end);
            for row in (0..self.id_ranges.len()).filter(|&row| self.id_ranges[row][1] > end) {
                for block in row * BLOCKS_ACROSS..(row + 1) * BLOCKS_ACROSS {
                    for sample in 0..N {
                        beyond = beyond.min(self.ids(simd, sample, block) - end);
                    }
                }
            }
            next = beyond.reduce_min() + end;
        }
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
    for (sample, (depth, inside)) in samples.into_iter().enumerate() {
        let held = depths[sample].load(id.simd, block);
        let nearer = inside & depth.simd_gt(held);
        depths[sample].store(block, nearer.select(depth, held));
        if let Some(ids) = &mut ids {
            let held = &mut ids[sample].0[block % BLOCKS];
            nearer.select(id, U::load_array_ref(id.simd, held)).store_array(held);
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
        visible.begin(tile, N);
        visible.is_empty =
            !draw_triangles::<S, N>(simd, source, tile, &mut visible.depths, Some(&mut visible.ids), fetches);
        for bin in source.geometry.bins() {
            visible.write_specks(bin);
        }
        visible.find_runs::<S, N>(simd, source);
    }
}
