//! The triangles that one job has set up, listed by tile.

use super::by_tile::ByTile;
use super::placement::Placement;
use super::specks::{Span, Specks};
use crate::tiles::{TILE_HEIGHT, TILE_WIDTH, grid, sample_positions};

/// Corners are snapped to this many steps in a pixel.
pub const SUBPIXELS: f32 = 256.0;

/// Clockwise on the screen, in [`SUBPIXELS`].
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Triangle {
    pub x: [i32; 3],
    pub y: [i32; 3],
    /// The stored depth at the first corner, and what it gains in a subpixel right and in one down.
    pub depth: [f32; 3],
    /// The first and last column, and the first and last row, of the pixels that it may cover.
    pub columns: [u16; 2],
    pub rows: [u16; 2],
    pub draw: u32,
    /// In the draw's mesh.
    pub index: u32,
    /// Among all triangles of the pass.
    pub id: u32,
}

#[derive(Default)]
pub struct Bin {
    pub size: [u32; 2],
    /// The least and the greatest offset of a sample in its pixel.
    pub sample_span: [i32; 2],
    pub samples: u32,
    pub tiles_across: u32,
    triangles: Vec<Triangle>,
    /// The triangles that may touch each tile.
    numbers: ByTile<u32>,
    pub specks: Specks,
    pub spans: ByTile<Span>,
}

impl Bin {
    pub fn begin(&mut self, size: [u32; 2], samples: u32) {
        let first = sample_positions(samples as usize).iter().map(|[x, _]| *x).min().unwrap_or(0);
        let [across, down] = grid(size);
        (self.size, self.sample_span, self.tiles_across) = (size, [first, 256 - first], across);
        self.triangles.clear();
        self.samples = samples;
        self.specks.clear();
        self.numbers.clear((across * down) as usize);
        self.spans.clear((across * down) as usize);
    }

    /// The pixels along an axis that have a sample within a triangle's extent.
    #[inline(always)]
    fn pixels(&self, [a, b, c]: [i32; 3], side: u32) -> [i32; 2] {
        let [first, last] = self.sample_span;
        [((a.min(b).min(c) + 255 - last) >> 8).max(0), ((a.max(b).max(c) - first) >> 8).min(side as i32 - 1)]
    }

    #[inline(always)]
    pub fn add(&mut self, placement: &Placement, index: u32, x: [i32; 3], y: [i32; 3], z: [f32; 3]) {
        let (x1, y1, x2, y2) = (x[1] - x[0], y[1] - y[0], x[2] - x[0], y[2] - y[0]);
        let area = i64::from(x1) * i64::from(y2) - i64::from(x2) * i64::from(y1);
        let (columns, rows) = (self.pixels(x, self.size[0]), self.pixels(y, self.size[1]));
        let is_back = (area > 0) != placement.mirrored;
        if area == 0 || (is_back && !placement.both_sides) || columns[0] > columns[1] || rows[0] > rows[1] {
            return;
        }
        let (z1, z2, inverse_area) = (z[1] - z[0], z[2] - z[0], 1.0 / area as f32);
        let slopes = [z1 * y2 as f32 - z2 * y1 as f32, z2 * x1 as f32 - z1 * x2 as f32];
        let clockwise = |[a, b, c]: [i32; 3]| if area > 0 { [a, b, c] } else { [a, c, b] };
        let number = self.triangles.len() as u32;
        self.triangles.push(Triangle {
            x: clockwise(x),
            y: clockwise(y),
            depth: [z[0], slopes[0] * inverse_area, slopes[1] * inverse_area],
            columns: [columns[0] as u16, columns[1] as u16],
            rows: [rows[0] as u16, rows[1] as u16],
            draw: placement.draw,
            index,
            id: placement.first_id + index,
        });
        for row in rows[0] as u32 / TILE_HEIGHT..rows[1] as u32 / TILE_HEIGHT + 1 {
            for column in columns[0] as u32 / TILE_WIDTH..columns[1] as u32 / TILE_WIDTH + 1 {
                self.numbers.push(row * self.tiles_across + column, number);
            }
        }
    }

    pub fn sort(&mut self) {
        self.numbers.sort();
        self.spans.sort();
    }

    /// The numbers of the triangles that may touch a tile.
    #[inline(always)]
    pub fn numbers(&self, tile: usize) -> &[u32] {
        self.numbers.of(tile)
    }

    #[inline(always)]
    pub fn triangle(&self, number: u32) -> &Triangle {
        &self.triangles[number as usize]
    }

    /// They were mostly written by another core, and a while ago.
    #[inline(always)]
    pub fn prefetch(&self, numbers: &[u32]) {
        for &number in numbers {
            rimlight_simd::prefetch(&self.triangles, number);
        }
    }
}
