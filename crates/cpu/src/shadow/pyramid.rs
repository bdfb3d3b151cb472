//! Builds the pyramid of a shadow map. [`Pyramid`] says what it holds.

use rayon::prelude::*;
use rimlight_frame::{Pyramid, PyramidLevel};
use rimlight_shading::penumbra::PYRAMID_BORDER;
use rimlight_simd::{SimdLevel, dispatch, gather2, gather4_f32, prelude::*};

const BORDER: usize = PYRAMID_BORDER as usize;

/// The depths of the upper and the lower layer, then their shares.
pub type Cell = [f32; 4];

#[derive(Default)]
pub struct Cells {
    /// From the finest.
    pub levels: Vec<PyramidLevel>,
    pub cells: Vec<Cell>,
    /// For each cell, the greatest depth in the four by four cells that start there.
    pub tops: Vec<f32>,
}

impl Cells {
    /// `texels` has `side` rows of `stride`.
    pub fn new(pyramid: &Pyramid, texels: &[f32], side: u32, stride: i32) -> Self {
        let levels: Vec<PyramidLevel> = pyramid.levels(side).collect();
        let count = pyramid.cells(side) as usize;
        let (mut cells, mut tops) = (vec![[0.0; 4]; count], vec![0.0; count]);
        let finest = &levels[0];
        let from_texels = Texels { texels, stride, power: pyramid.finest };
        fill(finest, &from_texels, pyramid.is_whole, &mut cells[..finest.end() as usize]);
        finest_tops(finest, &from_texels, &mut tops[..finest.end() as usize]);
        for pair in levels.windows(2) {
            let (finer, level) = (&pair[0], &pair[1]);
            let halves = [0, 1].map(|axis| (level.powers[axis] - finer.powers[axis]) as usize);
            let count = (level.end() - level.first) as usize;
            let (done, rest) = cells.split_at_mut(level.first as usize);
            fill(level, &Finer { cells: done, level: finer, halves }, pyramid.is_whole, &mut rest[..count]);
            let (done, rest) = tops.split_at_mut(level.first as usize);
            coarser_tops(finer, &done[finer.first as usize..], halves, level.size[0] as usize, &mut rest[..count]);
        }
        Self { levels, cells, tops }
    }
}

/// What cells are made from.
trait Parts: Sync {
    /// Pairs of depths in a cell.
    fn pairs(&self) -> u32;
    /// The depths of the `nth` pair of some cells of a row, and their shares of the cell.
    fn pair<S: Simd>(&self, columns: I<S>, row: i32, nth: u32) -> [[F<S>; 2]; 2];
}

struct Texels<'a> {
    texels: &'a [f32],
    stride: i32,
    power: u32,
}

impl Parts for Texels<'_> {
    fn pairs(&self) -> u32 {
        1 << (2 * self.power - 1)
    }

    #[inline(always)]
    fn pair<S: Simd>(&self, columns: I<S>, row: i32, nth: u32) -> [[F<S>; 2]; 2] {
        let (right, down) = ((2 * nth) & ((1 << self.power) - 1), (2 * nth) >> self.power);
        let first = (columns << self.power) + (((row << self.power) + down as i32) * self.stride + right as i32);
        let [left, right] = gather2(bytemuck::cast_slice(self.texels), first);
        let depths = [F::from_bits(left), F::from_bits(right)];
        let share = splat(columns.simd, 0.5 / self.pairs() as f32);
        [depths, [share.only(depths[0].simd_gt(0.0)), share.only(depths[1].simd_gt(0.0))]]
    }
}

struct Finer<'a> {
    cells: &'a [Cell],
    level: &'a PyramidLevel,
    /// 1 for each axis along which two of its cells make one.
    halves: [usize; 2],
}

impl Parts for Finer<'_> {
    fn pairs(&self) -> u32 {
        1 << (self.halves[0] + self.halves[1])
    }

    #[inline(always)]
    fn pair<S: Simd>(&self, columns: I<S>, row: i32, nth: u32) -> [[F<S>; 2]; 2] {
        let (right, down) = (nth & self.halves[0] as u32, nth >> self.halves[0]);
        let row = ((row as u32) << self.halves[1]) + down + PYRAMID_BORDER;
        let start = self.level.first + row * self.level.size[0] + right + PYRAMID_BORDER;
        let cell = gather4_f32(self.cells.as_flattened(), ((columns << self.halves[0] as u32) + start as i32) << 2);
        let scale = 1.0 / self.pairs() as f32;
        [[cell[0], cell[1]], [cell[2] * scale, cell[3] * scale]]
    }
}

fn fill(level: &PyramidLevel, parts: &impl Parts, is_whole: bool, cells: &mut [Cell]) {
    let [width, height] = level.size.map(|size| size as usize);
    let simd_level = SimdLevel::best();
    let inner = cells[BORDER * width..(height - BORDER) * width].par_chunks_mut(width);
    inner.enumerate().with_min_len(16).for_each(|(row, cells)| {
        dispatch!(simd_level, simd => fill_row(simd, parts, row as i32, &mut cells[BORDER..width - BORDER]));
        if !is_whole {
            let (first, last) = (cells[BORDER], cells[width - BORDER - 1]);
            cells[..BORDER].fill(first);
            cells[width - BORDER..].fill(last);
        }
    });
    for row in (0..BORDER).chain(height - BORDER..height).filter(|_| !is_whole) {
        let edge = row.clamp(BORDER, height - BORDER - 1) * width;
        cells.copy_within(edge..edge + width, row * width);
    }
}

#[inline(always)]
fn fill_row<S: Simd>(simd: S, parts: &impl Parts, row: i32, cells: &mut [Cell]) {
    let (zero, last) = (splat(simd, 0.0), cells.len() as i32 - 1);
    for (batch, cells) in cells.chunks_mut(LANES).enumerate() {
        let columns = (lane_numbers(simd) + (batch * LANES) as i32).min(last);
        let (mut highest, mut lowest) = (zero, splat(simd, f32::MAX));
        for nth in 0..parts.pairs() {
            let [depths, shares] = parts.pair(columns, row, nth);
            for layer in 0..2 {
                highest = highest.max(depths[layer]);
                lowest = shares[layer].simd_gt(0.0).select(lowest.min(depths[layer]), lowest);
            }
        }
        if !highest.simd_gt(0.0).any_true() {
            continue;
        }
        // Depths are added up from the middle, which keeps their last digits.
        let middle = (highest + lowest.min(highest)) * 0.5;
        let (mut sums, mut covered) = ([zero; 2], [zero; 2]);
        for nth in 0..parts.pairs() {
            let [depths, shares] = parts.pair(columns, row, nth);
            for layer in 0..2 {
                let height = depths[layer] - middle;
                let upper = shares[layer].only(height.simd_ge(0.0));
                let lower = shares[layer] - upper;
                sums = [upper.mul_add(height, sums[0]), lower.mul_add(height, sums[1])];
                covered = [covered[0] + upper, covered[1] + lower];
            }
        }
        let upper = (sums[0] / covered[0] + middle).only(covered[0].simd_gt(0.0));
        let lower = (sums[1] / covered[1] + middle).only(covered[1].simd_gt(0.0));
        for (lane, cell) in cells.iter_mut().enumerate() {
            *cell = [upper[lane], lower[lane], covered[0][lane], covered[1][lane]];
        }
    }
}

/// A window in the border counts the cells at the edge, which errs on the safe side if the border is empty.
fn finest_tops(level: &PyramidLevel, from: &Texels, tops: &mut [f32]) {
    let [width, height] = level.size.map(|size| size as usize);
    let (span, inner) = (1 << from.power, width - 2 * BORDER);
    // Depths are not negative, so they sort as their bits do, which the compiler can vectorise.
    let words: &[u32] = bytemuck::cast_slice(from.texels);
    let mut in_rows = vec![0_u32; width * (height - 2 * BORDER)];
    let scratch = || (vec![0; inner * span], vec![0; width + 3]);
    in_rows.par_chunks_mut(width).enumerate().with_min_len(16).for_each_init(
        scratch,
        |(columns, peaks), (row, tops)| {
            columns.fill(0);
            for texels in words.chunks(from.stride as usize).skip(row * span).take(span) {
                columns.iter_mut().zip(texels).for_each(|(column, &texel)| *column = texel.max(*column));
            }
            for (peak, texels) in peaks[BORDER..].iter_mut().zip(columns.chunks_exact(span)) {
                *peak = texels.iter().copied().fold(0, u32::max);
            }
            let (first, last) = (peaks[BORDER], peaks[BORDER + inner - 1]);
            peaks[..BORDER].fill(first);
            peaks[BORDER + inner..].fill(last);
            for (top, four) in tops.iter_mut().zip(peaks.windows(4)) {
                *top = four[0].max(four[1]).max(four[2].max(four[3]));
            }
        },
    );
    let tops: &mut [u32] = bytemuck::cast_slice_mut(tops);
    for (row, tops) in tops.chunks_mut(width).enumerate() {
        for row in (row..row + 4).map(|row| row.clamp(BORDER, height - BORDER - 1) - BORDER) {
            tops.iter_mut().zip(&in_rows[row * width..]).for_each(|(top, &other)| *top = other.max(*top));
        }
    }
}

/// A window is two by two windows of the finer level.
fn coarser_tops(finer: &PyramidLevel, finer_tops: &[f32], halves: [usize; 2], width: usize, tops: &mut [f32]) {
    let starts = |at: usize, axis: usize| {
        let first = ((at as i32 - BORDER as i32) << halves[axis]) + BORDER as i32;
        [first, first + 4 * halves[axis] as i32].map(|start| start.clamp(0, finer.size[axis] as i32 - 1) as usize)
    };
    for (row, tops) in tops.chunks_mut(width).enumerate() {
        let [upper, lower] = starts(row, 1).map(|row| &finer_tops[row * finer.size[0] as usize..]);
        for (column, top) in tops.iter_mut().enumerate() {
            let [left, right] = starts(column, 0);
            *top = upper[left].max(upper[right]).max(lower[left].max(lower[right]));
        }
    }
}
