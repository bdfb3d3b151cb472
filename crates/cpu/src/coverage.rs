//! Which samples of a tile a triangle covers: exact edge functions with the top-left rule, a block at a time.

use crate::geometry::Triangle;
use crate::tiles::{BLOCKS_ACROSS, TILE_HEIGHT, TILE_WIDTH, Tile, sample_positions};
use rimlight_simd::prelude::*;

/// The first and last column and row of some of a tile's blocks.
#[derive(Clone, Copy)]
struct Blocks {
    columns: [usize; 2],
    rows: [usize; 2],
}

impl Blocks {
    #[inline(always)]
    fn under(triangle: &Triangle, tile: Tile) -> Self {
        let within = |[first, last]: [u16; 2], start: u32, side: u32| {
            [u32::from(first).saturating_sub(start) as usize / 4, (u32::from(last) - start).min(side - 1) as usize / 4]
        };
        Self { columns: within(triangle.columns, tile.x, TILE_WIDTH), rows: within(triangle.rows, tile.y, TILE_HEIGHT) }
    }
}

/// Each sample's depth, and whether it is inside.
pub type Samples<S, const N: usize> = [(F<S>, Mask<S>); N];

/// Calls `visit` for the blocks that the triangle may touch.
#[inline(always)]
pub fn cover<S: Simd, const N: usize>(
    simd: S,
    triangle: &Triangle,
    tile: Tile,

    mut visit: impl FnMut(usize, Samples<S, N>),
) {
    let (positions, blocks) = (sample_positions(N), Blocks::under(triangle, tile));
    let left = (tile.x as i32 + 4 * blocks.columns[0] as i32) << 8;
    let top = (tile.y as i32 + 4 * blocks.rows[0] as i32) << 8;
    let span = [blocks.columns, blocks.rows].map(|[first, last]| 4 * (last as i32 - first as i32) + 3);
    let (lane_x, lane_y) = (lane_numbers(simd) & 3, lane_numbers(simd) >> 2);

    // An edge's value is divided by 256 and rounded down. Its sign stays exact, since pixels are 256 apart.
    let (mut row_start, mut steps, mut offsets, mut most) = ([lane_x; 3], [[0; 2]; 3], [[0; N]; 3], [i32::MIN; 3]);
    for edge in 0..3 {
        let (x, y, next) = (triangle.x[edge], triangle.y[edge], (edge + 1) % 3);
        let (a, b) = (y - triangle.y[next], triangle.x[next] - x);
        let is_top_left = (a > 0) | ((a == 0) & (b > 0));
        let at_corner =
            i64::from(a) * i64::from(left - x) + i64::from(b) * i64::from(top - y) - i64::from(!is_top_left);
        for sample in 0..N {
            let [right, down] = positions[sample];
            let value = (at_corner + i64::from(a) * i64::from(right) + i64::from(b) * i64::from(down)) >> 8;
            offsets[edge][sample] = value.clamp(-(1 << 30), 1 << 30) as i32;
            most[edge] = most[edge].max(offsets[edge][sample]);
        }
        // A large triangle's box holds many tiles that lie wholly outside of it.
        if most[edge] + (a * span[0]).max(0) + (b * span[1]).max(0) < 0 {
            return;
        }
        (row_start[edge], steps[edge]) = (lane_x * a + lane_y * b, [4 * a, 4 * b]);
    }
    let [depth, right, down] = triangle.depth;
    let (lane_x, lane_y): (F<S>, F<S>) = ((lane_x << 8).to_float(), (lane_y << 8).to_float());
    let (first_x, mut y) = (lane_x + (left - triangle.x[0]) as f32, lane_y + (top - triangle.y[0]) as f32);
    let mut sample_depths = [0.0; N];
    for sample in 0..N {
        sample_depths[sample] = right * positions[sample][0] as f32 + down * positions[sample][1] as f32;
    }

    for row in blocks.rows[0]..blocks.rows[1] + 1 {
        let (mut edges, mut x, row_depth) = (row_start, first_x, y * down + depth);
        for column in blocks.columns[0]..blocks.columns[1] + 1 {
            // With one sample, the branch would cost more than the work that it saves.
            if N == 1 || ((edges[0] + most[0]) | (edges[1] + most[1]) | (edges[2] + most[2])).simd_ge(0).any_true() {
                let depth = x * right + row_depth;
                let mut samples = [(depth, Mask::splat(simd, false)); N];
                for (at, sample) in samples.iter_mut().enumerate() {
                    let signs = (edges[0] + offsets[0][at]) | (edges[1] + offsets[1][at]) | (edges[2] + offsets[2][at]);
                    *sample = (depth + sample_depths[at], signs.simd_ge(0));
                }
                visit(row * BLOCKS_ACROSS + column, samples);
            }
            edges = [edges[0] + steps[0][0], edges[1] + steps[1][0], edges[2] + steps[2][0]];
            x += 1024.0;
        }
        row_start = [row_start[0] + steps[0][1], row_start[1] + steps[1][1], row_start[2] + steps[2][1]];
        y += 1024.0;
    }
}
