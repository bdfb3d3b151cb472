//! The fast path for triangles of a few pixels: sixteen are scanned side by side, and only their samples are kept.

use crate::tiles::{PLACE_BITS, TILE_HEIGHT, TILE_WIDTH, place, sample_positions};
use rimlight_simd::{append, prelude::*};

/// The most pixels across and down of a triangle that takes this path. Its edge functions are then exact in floats.
const MOST_PIXELS: i32 = 4;
const LANE_SHIFT: u32 = PLACE_BITS + 2;

/// Sixteen snapped triangles.
pub struct Snapped<S: Simd> {
    pub x: [F<S>; 3],
    pub y: [F<S>; 3],
    pub z: [F<S>; 3],
    /// The first and last pixel that each may cover.
    pub columns: [I<S>; 2],
    pub rows: [I<S>; 2],
}

impl<S: Simd> Snapped<S> {
    /// Those that are small and lie in one tile.
    #[inline(always)]
    pub fn are_specks(&self) -> Mask<S> {
        let ([left, right], [top, bottom]) = (self.columns, self.rows);
        let in_one_tile = (left ^ right).simd_lt(TILE_WIDTH as i32) & (top ^ bottom).simd_lt(TILE_HEIGHT as i32);
        in_one_tile & (right - left).max(bottom - top).simd_lt(MOST_PIXELS)
    }
}

/// The samples that one batch has in one tile.
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub first_id: u32,
    pub start: u32,
    pub end: u32,
}

pub struct Speck {
    pub sample: usize,
    pub place: usize,
    pub depth: f32,
    pub id: u32,
}

/// Covered samples. The arrays are longer than `len`, so that whole vectors can be stored.
#[derive(Default)]
pub struct Specks {
    /// The place in the tile, the sample, and the lane of the triangle.
    words: Vec<u32>,
    depths: Vec<f32>,
    len: usize,
}

impl Specks {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Scans the triangles in `lanes`, which are all in one tile.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, batch: &Snapped<S>, lanes: Mask<S>, samples: u32, first_id: u32) -> Span {
        let (simd, start) = (batch.x[0].simd, self.len);
        let room = start + LANES * (4 * (MOST_PIXELS * MOST_PIXELS) as usize + 1);
        if self.words.len() < room {
            self.words.resize(2 * room, 0);
            self.depths.resize(2 * room, 0.0);
        }
        let (Snapped { x, y, z, columns, rows }, zero) = (batch, splat(simd, 0.0));
        let area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
        let (turn, inverse_area) = (splat(simd, 1.0).copysign(area), 1.0 / area.abs());
        let (left, top): (F<S>, F<S>) = ((columns[0] << 8).to_float(), (rows[0] << 8).to_float());
        let (mut edges, mut least) = ([[zero; 3]; 3], [zero; 3]);
        for edge in 0..3 {
            let next = (edge + 1) % 3;
            let (a, b) = ((y[edge] - y[next]) * turn, (x[next] - x[edge]) * turn);
            edges[edge] = [a, b, a.mul_add(left - x[edge], b * (top - y[edge]))];
            least[edge] = (a.simd_gt(0.0) | (a.simd_eq(0.0) & b.simd_gt(0.0))).select(zero, zero + 1.0);
        }
        let (to_second, to_third) = ((z[1] - z[0]) * inverse_area, (z[2] - z[0]) * inverse_area);
        let (wide, high) = (columns[1] - columns[0], rows[1] - rows[0]);
        let (words, depths) = (&mut self.words[..], bytemuck::cast_slice_mut(&mut self.depths));
        // Each lane goes through the pixels of its own box. One loop ends at one wrong guess of the processor's.
        let none = I::splat(simd, 0);
        let (mut across, mut down, mut len) = (none, none, start);
        let mut reaches = lanes & area.simd_ne(0.0);
        loop {
            let word = place(columns[0] + across, rows[0] + down) | (lane_numbers(simd) << LANE_SHIFT);
            let corner: [F<S>; 2] = [(across << 8).to_float(), (down << 8).to_float()];
            for (sample, offset) in sample_positions(samples as usize).iter().enumerate() {
                let (right, below) = (corner[0] + offset[0] as f32, corner[1] + offset[1] as f32);
                let (mut values, mut inside) = ([zero; 3], reaches);
                for edge in 0..3 {
                    values[edge] = edges[edge][0].mul_add(right, edges[edge][1].mul_add(below, edges[edge][2]));
                    inside &= values[edge].simd_ge(least[edge]);
                }
                let depth = values[2] * to_second + values[0] * to_third + z[0];
                let word = (word | ((sample as i32) << PLACE_BITS)).cast_unsigned();
                append(word, inside, &mut words[len..]);
                append(depth.to_bits(), inside, &mut depths[len..]);
                len += inside.to_bitmask().count_ones() as usize;
            }
            let ends_row = across.simd_ge(wide);
            across = ends_row.select(none, across + 1);
            down = ends_row.select(down + 1, down);
            reaches &= down.simd_le(high);
            if !reaches.any_true() {
                break;
            }
        }
        self.len = len;
        Span { first_id, start: start as u32, end: len as u32 }
    }

    #[inline(always)]
    pub fn prefetch(&self, span: &Span) {
        rimlight_simd::prefetch(&self.words, span.start);
        rimlight_simd::prefetch(&self.depths, span.start);
    }

    #[inline(always)]
    pub fn of(&self, span: &Span) -> impl Iterator<Item = Speck> {
        let range = span.start as usize..span.end as usize;
        self.words[range.clone()].iter().zip(&self.depths[range]).map(|(&word, &depth)| Speck {
            sample: (word >> PLACE_BITS) as usize % 4,
            place: word as usize,
            depth,
            id: span.first_id + (word >> LANE_SHIFT),
        })
    }
}
