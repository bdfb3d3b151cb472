//! From a latitude-longitude panorama to a cube map.

use crate::border::Border;
use crate::filter::SHARP_SIZE;
use crate::paint::{Field, Painter, Tile};
use crate::{CubeMap, EnvironmentError, MAX_FACE_SIZE, clean, luminance, resample};
use glam::Vec3;
use rayon::prelude::*;
use rimlight_simd::{gather, gather4_f32, prelude::*};
use std::f32::consts::{PI, TAU};

/// Texels along the edge of a cell of [`Panorama::glare`].
const CELL: usize = 8;
/// How many times the mean luminance is glare.
const GLARE: f32 = 100.0;
/// Taps along each panorama texel near glare; six keep a lone texel's energy within half a percent.
const GLARE_TAPS: f32 = 6.0;
const MOST_TAPS: u32 = 32;

pub fn radiance(width: u32, height: u32, mut rgb: Vec<f32>) -> Result<CubeMap, EnvironmentError> {
    let needed = u128::from(width) * u128::from(height) * 3;
    if needed == 0 || needed >= i32::MAX as u128 {
        return Err(EnvironmentError::Panorama(format!("{width}x{height} is not between 1 and 700 million pixels")));
    }
    if needed != rgb.len() as u128 {
        let found = rgb.len();
        return Err(EnvironmentError::Panorama(format!("{width}x{height} RGB takes {needed} values, not {found}")));
    }
    clean(&mut rgb, width as usize);
    let glare = find_glare(&rgb, width as usize, height as usize);
    // Texels are read four values at a time.
    rgb.reserve_exact(1);
    rgb.push(0.0);
    let size = face_size(width.max(2 * height));
    Ok(resample::with_mips(size, &Panorama { width: width as i32, height: height as i32, rgb, glare }))
}

/// A small panorama is always seen magnified, so it gets faces of half its width, which hide the second resampling.
fn face_size(width: u32) -> u32 {
    if width > 6000 { MAX_FACE_SIZE } else { (width * 2 / 5).next_power_of_two().clamp(SHARP_SIZE, MAX_FACE_SIZE / 2) }
}

struct Panorama {
    width: i32,
    height: i32,
    rgb: Vec<f32>,
    /// For each cell, whether it is near a texel so bright that one tap a texel would change the total light.
    glare: Vec<u32>,
}

fn find_glare(rgb: &[f32], width: usize, height: usize) -> Vec<u32> {
    let (columns, rows) = (width.div_ceil(CELL), height.div_ceil(CELL));
    let survey = |(band, rgb): (usize, &[f32])| {
        let (mut peaks, mut sum) = (vec![0.0f32; columns], 0.0);
        for row in rgb.as_chunks().0.chunks(width) {
            for (peak, texels) in peaks.iter_mut().zip(row.chunks(CELL)) {
                let run: f32 = texels.iter().map(|&texel| luminance(Vec3::from_array(texel))).sum();
                (*peak, sum) = (peak.max(run), sum + run);
            }
        }
        (peaks, sum * libm::sinf((band as f32 + 0.5) / rows as f32 * PI))
    };
    let (peaks, sums): (Vec<_>, Vec<f32>) = rgb.par_chunks(3 * width * CELL).enumerate().map(survey).unzip();
    let limit = GLARE * sums.iter().sum::<f32>() * (PI / 2.0) / (width * height) as f32;
    let mut glare = vec![0; columns * rows];
    for (row, peaks) in peaks.iter().enumerate() {
        for column in (0..columns).filter(|&column| peaks[column] > limit) {
            // At the poles one texel of the cube spans many cells.
            let reach = if row < 2 || row + 2 >= rows { columns / 2 } else { 1 };
            for y in row.saturating_sub(1)..(row + 2).min(rows) {
                for x in column + columns - reach..=column + columns + reach {
                    glare[y * columns + x % columns] = 1;
                }
            }
        }
    }
    glare
}

impl Panorama {
    /// In texels from the top left corner.
    #[inline(always)]
    fn place<S: Simd>(&self, direction: V3<S>) -> (F<S>, F<S>) {
        let (width, height) = (self.width as f32, self.height as f32);
        let level = direction.x.mul_add(direction.x, direction.z.square()).sqrt();
        (direction.z.atan2(direction.x).mul_add(width / TAU, 0.5 * width), level.atan2(direction.y) * (height / PI))
    }

    #[inline(always)]
    fn texel<S: Simd>(&self, x: I<S>, y: I<S>) -> V3<S> {
        let [red, green, blue, _] = gather4_f32(&self.rgb, (y * self.width + x) * 3);
        V3::new(red, green, blue)
    }

    #[inline(always)]
    fn bilinear<S: Simd>(&self, (x, y): (F<S>, F<S>)) -> V3<S> {
        let (x, y) = (x - 0.5, (y - 0.5).max(0.0));
        let (left, top) = (x.floor().to_i32(), y.to_i32().min(self.height - 1));
        let (right, bottom) = (left + 1, (top + 1).min(self.height - 1));
        let left = left.simd_lt(0).select(left + self.width, left);
        let right = right.simd_ge(self.width).select(right - self.width, right);
        let across = x - x.floor();
        let upper = self.texel(left, top).mix(self.texel(right, top), across);
        upper.mix(self.texel(left, bottom).mix(self.texel(right, bottom), across), y - y.floor())
    }
}

impl Field for Panorama {
    #[inline(always)]
    fn at<S: Simd>(&self, direction: V3<S>) -> V3<S> {
        self.bilinear(self.place(direction))
    }
}

impl Painter for Panorama {
    const BORDER: Border = Border::Copied;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let (x, y) = self.place(tile.direction());
        let columns = (self.width as usize).div_ceil(CELL) as i32;
        let (column, row) = (x.to_i32().min(self.width - 1), y.to_i32().min(self.height - 1));
        let cell = (row >> CELL.ilog2()) * columns + (column >> CELL.ilog2());
        let (rows_a_texel, columns_a_texel) =
            (tile.step * self.height as f32 / PI, tile.step * self.width as f32 / TAU);
        let taps = if gather(&self.glare, cell).simd_gt(0).any_true() {
            let up = tile.direction().normalize().y.abs().reduce_max();
            GLARE_TAPS * rows_a_texel.max(columns_a_texel / (1.0 - up * up).max(1e-6).sqrt())
        } else if rows_a_texel > 1.5 {
            rows_a_texel
        } else {
            return self.bilinear((x, y));
        };
        tile.mean((taps.ceil() as u32).clamp(1, MOST_TAPS), self)
    }
}
