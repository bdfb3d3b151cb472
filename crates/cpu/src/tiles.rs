//! Tiles: the rectangles that one thread draws at a time, small enough to stay in cache.
//!
//! A tile's pixels lie in blocks of four by four, one vector each.

use glam::Vec2;
use rimlight_shading::sampling::{SAMPLE_COLUMNS, SAMPLE_ROWS};
use rimlight_simd::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub const TILE_WIDTH: u32 = 64;
pub const TILE_HEIGHT: u32 = 32;
pub const BLOCKS_ACROSS: usize = TILE_WIDTH as usize / 4;
pub const BLOCKS: usize = BLOCKS_ACROSS * TILE_HEIGHT as usize / 4;

pub const PLACE_BITS: u32 = (BLOCKS * LANES).ilog2();
const ROW_SHIFT: u32 = (BLOCKS_ACROSS * LANES).ilog2();

/// Where pixels of the picture are in their tile's [`Plane`].
#[inline(always)]
pub fn place<S: Simd>(x: I<S>, y: I<S>) -> I<S> {
    let across = ((x & (TILE_WIDTH as i32 - 4)) << 2) | (x & 3);
    across | ((y & (TILE_HEIGHT as i32 - 4)) << (ROW_SHIFT - 2)) | ((y & 3) << 2)
}

/// Where the samples of a pixel are, in 256ths.
pub const fn sample_positions(samples: usize) -> &'static [[i32; 2]] {
    const fn at(sample: usize) -> [i32; 2] {
        [SAMPLE_COLUMNS[sample] as i32, SAMPLE_ROWS[sample] as i32]
    }
    if samples == 1 { &[[128, 128]] } else { &const { [at(0), at(1), at(2), at(3)] } }
}

/// Tiles across and down a picture.
pub fn grid([width, height]: [u32; 2]) -> [u32; 2] {
    [width.div_ceil(TILE_WIDTH), height.div_ceil(TILE_HEIGHT)]
}

/// The part of a tile that is in the picture.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tile {
    pub index: usize,
    pub x: u32,
    pub y: u32,
    pub width: u32,
}

impl Tile {
    pub fn new(index: usize, size: [u32; 2]) -> Self {
        let across = grid(size)[0];
        let (x, y) = (index as u32 % across * TILE_WIDTH, index as u32 / across * TILE_HEIGHT);
        Self { index, x, y, width: TILE_WIDTH.min(size[0] - x) }
    }

    pub fn corners(self) -> (Vec2, Vec2) {
        let min = Vec2::new(self.x as f32, self.y as f32);
        (min, min + Vec2::new(TILE_WIDTH as f32, TILE_HEIGHT as f32))
    }

    /// The top left corners, in the picture, of the pixels at these places in a [`Plane`].
    #[inline(always)]
    pub fn pixels<S: Simd>(self, place: I<S>) -> (F<S>, F<S>) {
        let x = ((place >> 2) & (TILE_WIDTH as i32 - 4)) | (place & 3);
        let y = ((place >> ROW_SHIFT) << 2) | ((place >> 2) & 3);
        ((x + self.x as i32).to_float(), (y + self.y as i32).to_float())
    }

    #[inline(always)]
    pub fn block_centers<S: Simd>(self, simd: S, block: usize) -> (F<S>, F<S>) {
        let (x, y) = self.pixels(lane_numbers(simd) + (block * LANES) as i32);
        (x + 0.5, y + 0.5)
    }
}

/// One value for each pixel of a tile, and a gap that keeps neighbouring planes from competing for cache lines.
#[repr(C, align(64))]
pub struct Plane<T>(pub [[T; LANES]; BLOCKS], [u8; 320]);

impl<T: Copy + Default> Default for Plane<T> {
    fn default() -> Self {
        Self([[T::default(); LANES]; BLOCKS], [0; 320])
    }
}

impl<T: Copy> Plane<T> {
    #[inline(always)]
    pub fn fill(&mut self, value: T) {
        self.0.fill([value; LANES]);
    }

    #[inline(always)]
    pub fn at(&mut self, place: usize) -> &mut T {
        &mut self.0.as_flattened_mut()[place % (BLOCKS * LANES)]
    }

    /// The runs of four that make up a row.
    #[inline(always)]
    fn row(&self, y: usize) -> [[T; 4]; BLOCKS_ACROSS] {
        let blocks = &self.0[y / 4 * BLOCKS_ACROSS..][..BLOCKS_ACROSS];
        std::array::from_fn(|block| blocks[block].as_chunks().0[y % 4])
    }
}

impl Plane<f32> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, block: usize) -> F<S> {
        F::load_array_ref(simd, &self.0[block % BLOCKS])
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, block: usize, values: F<S>) {
        values.store_array(&mut self.0[block % BLOCKS]);
    }
}

/// A picture that all threads write tiles into. Each row of tiles has a lock, held only while a tile is copied.
pub struct Bands<'a, T> {
    bands: Vec<Mutex<&'a mut [T]>>,
    row_len: usize,
}

impl<'a, T: bytemuck::Pod> Bands<'a, T> {
    /// If `values` is empty, nothing is stored.
    pub fn new(values: &'a mut [T], size: [u32; 2]) -> Self {
        let row_len = (values.len() / size[1] as usize).max(1);
        Self { bands: values.chunks_mut(row_len * TILE_HEIGHT as usize).map(Mutex::new).collect(), row_len }
    }

    fn band(&self, tile: Tile) -> Option<MutexGuard<'_, &'a mut [T]>> {
        let band = self.bands.get((tile.y / TILE_HEIGHT) as usize)?;
        Some(band.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Asks for the memory that a tile is about to be stored in, where a pixel has `channels` values.
    pub fn prefetch(&self, tile: Tile, channels: usize) {
        let Some(band) = self.band(tile) else { return };
        let (start, length) = (tile.x as usize * channels, tile.width as usize * channels);
        for row in band.chunks(self.row_len) {
            for at in (start..start + length).step_by(64 / size_of::<T>()).chain([start + length - 1]) {
                rimlight_simd::prefetch(row, at as u32);
            }
        }
    }

    /// For pictures whose rows hold one channel after another, each from `start(channel)` on.
    pub fn store_rows<P: bytemuck::Pod>(&self, tile: Tile, planes: &[Plane<P>], start: impl Fn(usize) -> usize) {
        let Some(mut band) = self.band(tile) else { return };
        for (y, row) in band.chunks_mut(self.row_len).enumerate() {
            let row: &mut [u8] = bytemuck::cast_slice_mut(row);
            for (channel, plane) in planes.iter().enumerate() {
                let out = &mut row[(start(channel) + tile.x as usize) * size_of::<P>()..];
                if tile.width == TILE_WIDTH {
                    let out = out[..TILE_WIDTH as usize * size_of::<P>()].chunks_exact_mut(size_of::<[P; 4]>());
                    for (out, block) in out.zip(&plane.0[y / 4 * BLOCKS_ACROSS..][..BLOCKS_ACROSS]) {
                        out.copy_from_slice(bytemuck::bytes_of(&block.as_chunks::<4>().0[y % 4]));
                    }
                } else {
                    let length = tile.width as usize * size_of::<P>();
                    out[..length].copy_from_slice(&bytemuck::bytes_of(&plane.row(y))[..length]);
                }
            }
        }
    }

    /// For pictures of one channel.
    pub fn store<P: bytemuck::Pod>(&self, tile: Tile, plane: &Plane<P>) {
        self.store_rows(tile, std::slice::from_ref(plane), |_| 0);
    }
}

impl Bands<'_, f32> {
    /// For pictures whose pixels hold one channel after another.
    pub fn store_pixels<const N: usize>(&self, tile: Tile, planes: [&Plane<f32>; N]) {
        let Some(mut band) = self.band(tile) else { return };
        for (y, row) in band.chunks_mut(self.row_len).enumerate() {
            let pixels = &mut row.as_chunks_mut::<N>().0[tile.x as usize..][..tile.width as usize];
            let blocks = planes.map(|plane| &plane.0[y / 4 * BLOCKS_ACROSS..][..BLOCKS_ACROSS]);
            let four = |block: usize| {
                let channels = blocks.map(|blocks| blocks[block].as_chunks::<4>().0[y % 4]);
                std::array::from_fn::<_, 4, _>(|x| channels.map(|channel| channel[x]))
            };
            let (fours, rest) = pixels.as_chunks_mut::<4>();
            fours.iter_mut().enumerate().for_each(|(block, pixels)| *pixels = four(block));
            if !rest.is_empty() {
                rest.copy_from_slice(&four(fours.len())[..rest.len()]);
            }
        }
    }
}
