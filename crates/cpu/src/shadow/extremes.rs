//! The least and the greatest depth in each small cell of a shadow map.
//!
//! A filter's taps are scattered over a map that is too large for the cache. Away from a shadow's edge, a few rows of
//! these cells tell what all of them would find.

use crate::tiles::{BLOCKS_ACROSS, Plane, TILE_HEIGHT, TILE_WIDTH, Tile};
use rimlight_simd::prelude::*;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The side of a cell in texels: two by two of a tile's blocks.
const SIDE: usize = 8;
/// Beyond so many rows, the cells would cost more than they save.
const MOST_ROWS: usize = 12;

#[derive(Default)]
pub struct Extremes {
    across: usize,
    /// Row by row, with a vector's worth to spare.
    least: Vec<f32>,
    greatest: Vec<f32>,
}

/// The same while the tiles of its map are being drawn. Those that are left out stay empty.
pub struct SharedExtremes {
    across: usize,
    bits: [Vec<AtomicU32>; 2],
}

impl SharedExtremes {
    pub fn new(map_side: u32) -> Self {
        let across = map_side as usize / SIDE;
        let empty = |()| std::iter::repeat_with(AtomicU32::default).take(across * across + LANES).collect();
        Self { across, bits: [(); 2].map(empty) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&self, simd: S, tile: Tile, depths: &Plane<f32>) {
        let first_cell = tile.y as usize / SIDE * self.across + tile.x as usize / SIDE;
        for row in 0..TILE_HEIGHT as usize / SIDE {
            for column in 0..TILE_WIDTH as usize / SIDE {
                let block = 2 * (row * BLOCKS_ACROSS + column);
                let mut least = depths.load(simd, block);
                let mut greatest = least;
                for apart in [1, BLOCKS_ACROSS, BLOCKS_ACROSS + 1] {
                    least = least.min(depths.load(simd, block + apart));
                    greatest = greatest.max(depths.load(simd, block + apart));
                }
                let cell = first_cell + row * self.across + column;
                self.bits[0][cell].store(least.reduce_min().to_bits(), Relaxed);
                self.bits[1][cell].store(greatest.reduce_max().to_bits(), Relaxed);
            }
        }
    }

    pub fn finish(self) -> Extremes {
        let floats = |bits: Vec<AtomicU32>| bits.into_iter().map(|it| f32::from_bits(it.into_inner())).collect();
        let [least, greatest] = self.bits.map(floats);
        Extremes { across: self.across, least, greatest }
    }
}

impl Extremes {
    /// The least and the greatest depth within `reach` texels of any of the points, unless those are too far apart.
    #[inline(always)]
    pub fn around<S: Simd>(&self, x: F<S>, y: F<S>, reach: F<S>) -> Option<[f32; 2]> {
        let simd = x.simd;
        let [left, right] = self.cells_along(x, reach);
        let [top, bottom] = self.cells_along(y, reach);
        if right.wrapping_sub(left) >= LANES || bottom.wrapping_sub(top) >= MOST_ROWS {
            return None;
        }
        let mut least = splat(simd, f32::MAX);
        let mut greatest = splat(simd, 0.0);
        for row in top..bottom + 1 {
            let first = row * self.across + left;
            least = least.min(F::from_slice(simd, &self.least[first..][..LANES]));
            greatest = greatest.max(F::from_slice(simd, &self.greatest[first..][..LANES]));
        }
        let is_within = lane_numbers(simd).simd_le((right - left) as i32);
        Some([is_within.select(least, splat(simd, f32::MAX)).reduce_min(), greatest.only(is_within).reduce_max()])
    }

    /// The first and the last cell.
    #[inline(always)]
    fn cells_along<S: Simd>(&self, places: F<S>, reach: F<S>) -> [usize; 2] {
        let ends = [(places - reach).reduce_min(), (places + reach).reduce_max()];
        [(ends[0] as usize / SIDE).min(self.across - 1), (ends[1] as usize / SIDE).min(self.across - 1)]
    }

    /// The greatest depth in each square of so many texels, row by row.
    pub fn tops(&self, side: usize) -> Vec<f32> {
        let cells = side / SIDE;
        let mut tops = Vec::new();
        for band in self.greatest[..self.across * self.across].chunks(cells * self.across) {
            // Depths are not negative, so they sort as their bits do.
            let mut columns = vec![0; self.across];
            for row in band.chunks(self.across) {
                columns.iter_mut().zip(row).for_each(|(top, depth)| *top = depth.to_bits().max(*top));
            }
            tops.extend(columns.chunks(cells).map(|square| f32::from_bits(square.iter().fold(0, |a, &b| a.max(b)))));
        }
        tops
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rimlight_simd::{SimdLevel, dispatch};

    /// A map of 128 texels that is 0.5 all over, but for a peak at (70, 37) and a pit at (3, 100).
    fn extremes() -> Extremes {
        let shared = SharedExtremes::new(128);
        dispatch!(SimdLevel::best(), simd => for index in 0..8 {
            let (tile, mut depths) = (Tile::new(index, [128; 2]), Plane::default());
            for block in 0..crate::tiles::BLOCKS {
                let (x, y) = tile.block_centers(simd, block);
                let peak = splat(simd, 0.25).only(x.simd_eq(70.5) & y.simd_eq(37.5));
                let pit = splat(simd, 0.25).only(x.simd_eq(3.5) & y.simd_eq(100.5));
                depths.store(block, peak - pit + 0.5);
            }
            shared.store(simd, tile, &depths);
        });
        shared.finish()
    }

    #[test]
    fn they_hold_every_texel_in_reach_and_none_that_is_a_cell_beyond() {
        let extremes = extremes();
        let around = |x: f32, y: f32, reach: f32| {
            dispatch!(SimdLevel::best(), simd => {
                let to_right = lane_numbers(simd).to_float::<F<_>>();
                extremes.around(to_right + x, splat(simd, y), splat(simd, reach))
            })
        };
        assert_eq!(around(50.0, 37.0, 5.0), Some([0.5, 0.75]));
        assert_eq!(around(40.0, 37.0, 5.0), Some([0.5; 2]));
        assert_eq!(around(70.0, 47.0, 9.5), Some([0.5, 0.75]));
        assert_eq!(around(70.0, 47.0, 6.0), Some([0.5; 2]));
        // Taps beyond the map read its border.
        assert_eq!(around(-500.0, 100.0, 2.0), Some([0.25, 0.5]));
        assert_eq!(around(500.0, 500.0, 2.0), Some([0.5; 2]));
        assert_eq!(around(60.0, 60.0, 60.0), None);
    }

    #[test]
    fn a_peak_is_the_top_of_its_own_square_alone() {
        let mut expected = vec![0.5; 16];
        expected[4 + 2] = 0.75;
        assert_eq!(extremes().tops(32), expected);
    }
}
