//! From counts of hidden directions to the ground's map.
//!
//! Each row of the map looks in a quarter of the directions, and a blur over four rows adds them up.

use super::directions::COUNT;
use super::sweep::{self, Counts, MOST_PATHS, Path};
use super::voxels::{Grid, Voxels};
use glam::{Vec2, Vec3};
use rayon::prelude::*;
use rimlight_scene::{BlankTexture, ColorSpace, Texture};
use rimlight_shading::ground::WIDENING;
use rimlight_simd::{SimdLevel, dispatch};

const TURNS: usize = 4;
const _: () = assert!(COUNT / TURNS <= MOST_PATHS);
/// Every fourth row has the same directions, so the ends share a weight.
const KERNEL: [u64; 5] = [1, 2, 2, 2, 1];
/// Voxels around the grid that still have a texel each.
const MARGIN: i32 = 4;
/// A sample is its two counts and its weight in one word, with this many bits for each, so that they add up at once.
const FIELD: u32 = 16;
const ROWS_IN_BAND: usize = 32;

/// Which points of the floor have a texel: each one under the objects, and ever fewer beyond them.
pub struct Layout {
    /// The voxels of the columns, and those of the rows.
    places: [Vec<i32>; 2],
    fine_half: [i32; 2],
    /// The most voxels between any of those and the far side of the grid.
    reach: i32,
}

impl Layout {
    /// The inverse of [`map_place`](rimlight_shading::ground::map_place).
    pub fn new(grid: &Grid, radius: f32) -> Self {
        let (halves, radius) = ([grid.size.x / 2, grid.size.z / 2], (radius / grid.voxel) as i32);
        let places = halves.map(|half| {
            let out = |texel: i32| {
                let beyond = (texel - half - MARGIN).max(0) as f32;
                texel + (beyond * beyond * (0.5 / WIDENING) + 0.5) as i32
            };
            let last = (0..).find(|&texel| out(texel) >= radius).unwrap_or(0);
            (-last..=last).map(|texel| half + out(texel.abs()) * texel.signum()).collect::<Vec<_>>()
        });
        let reach = places.iter().flatten().copied().max().unwrap_or(0);
        Self { places, fine_half: halves.map(|half| half + MARGIN), reach }
    }

    pub fn fine_half(&self) -> Vec2 {
        Vec2::from(self.fine_half.map(|half| half as f32))
    }
}

/// `directions` has a list for red and one for green.
pub fn draw(voxels: &Voxels, layout: &Layout, directions: [&[Vec3]; 2]) -> Texture {
    let follow = |direction: &Vec3| Path::new(*direction, &voxels.grid, layout.reach);
    let paths = directions.map(|list| list.par_iter().map(follow).collect::<Vec<_>>());
    let in_turn = |turn: usize| paths.each_ref().map(|list| list.iter().skip(turn).step_by(TURNS).collect::<Vec<_>>());
    let turns: [_; TURNS] = std::array::from_fn(in_turn);

    let (width, height, level) = (layout.places[0].len(), layout.places[1].len(), SimdLevel::best());
    let mut samples = vec![0; width * height];
    let memory = || [Counts::new(layout.reach), Counts::new(layout.reach)];
    samples.par_chunks_mut(width).with_max_len(8).enumerate().for_each_init(memory, |counts, (y, row)| {
        let z = layout.places[1][y];
        for (paths, counts) in turns[y % TURNS].iter().zip(&mut *counts) {
            dispatch!(level, simd => sweep::count(simd, voxels, paths, z, counts));
        }
        for (sample, &x) in row.iter_mut().zip(&layout.places[0]) {
            let hidden = [counts[0].at(x), counts[1].at(x)].map(u64::from);
            // What is under an object is never seen, and its blackness would leak out in steps.
            let is_buried = voxels.covers(x, z) || hidden[0] as usize == COUNT / TURNS;
            *sample = if is_buried { 0 } else { hidden[0] | hidden[1] << FIELD | 1 << (2 * FIELD) };
        }
    });

    let mut map = BlankTexture::new(width as u32, height as u32, 4).expect("the grid's size has a bound");
    let buried = directions.map(|list| if list.is_empty() { 0 } else { u8::MAX });
    map.rgba_mut().par_chunks_mut(width * ROWS_IN_BAND).enumerate().for_each(|(band, rows)| {
        let mut columns = vec![0; width + KERNEL.len() - 1];
        for (row, y) in rows.chunks_mut(width).zip(band * ROWS_IN_BAND..) {
            blur_row(&samples, y, &mut columns, buried, row);
        }
    });
    map.finish(ColorSpace::Linear)
}

/// The mean of the samples around each texel that are not buried.
fn blur_row(samples: &[u64], y: usize, columns: &mut [u64], buried: [u8; 2], row: &mut [[u8; 4]]) {
    let (width, middle) = (row.len(), KERNEL.len() / 2);
    columns.fill(0);
    for (tap, weight) in KERNEL.into_iter().enumerate() {
        let other = (y + tap).saturating_sub(middle).min(samples.len() / width - 1);
        let pairs = columns[middle..].iter_mut().zip(&samples[other * width..][..width]);
        pairs.for_each(|(column, sample)| *column += sample << weight.ilog2());
    }
    for (texel, columns) in row.iter_mut().zip(columns.array_windows::<{ KERNEL.len() }>()) {
        let sums: u64 = columns.iter().zip(KERNEL).map(|(column, weight)| column * weight).sum();
        let [even, wide, weight] = [0, 1, 2].map(|field| f32::from((sums >> (field * FIELD)) as u16));
        let scale = 255.0 / (COUNT / TURNS) as f32 / weight;
        let [red, green] = if weight > 0.0 { [even, wide].map(|sum| (sum * scale + 0.5) as u8) } else { buried };
        *texel = [red, green, 0, u8::MAX];
    }
}
