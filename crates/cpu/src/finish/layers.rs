//! The second and third steps of a [`Defocus`]: one layer, spread into discs, and its opacity.

use super::Grid;
use super::spots::Spot;
use glam::Vec4;
use rayon::prelude::*;
use rimlight_frame::Defocus;
use std::ops::Range;
use std::sync::LazyLock;

const REACH: i32 = Defocus::REACH;
const SIDE: usize = 2 * REACH as usize + 1;
/// Discs in the table, for each texel of radius.
const STEPS: f32 = 32.0;
/// The rows that a thread spreads at a time.
pub const BAND: usize = 16;

/// What one layer has in a texel.
#[derive(Clone, Copy, Default)]
pub struct Texel {
    /// Premultiplied by `cover`.
    light: Vec4,
    cover: f32,
    /// In texels.
    radius: f32,
    /// The share that is known to be behind the layer.
    farther: f32,
}

impl Texel {
    #[inline]
    pub fn of(spot: Spot, layer: i32) -> Self {
        if spot.layer == layer {
            Self { light: spot.light, cover: spot.cover, radius: spot.blur.abs(), farther: 1.0 - spot.cover }
        } else {
            Self { farther: f32::from(spot.layer > layer), ..Self::default() }
        }
    }

    /// The mean of a square of pixels.
    fn reduced(spots: &Grid<Spot>, layer: i32, [left, top]: [i32; 2], scale: i32) -> Self {
        let (mut sum, mut total) = (Self::default(), 0.0_f32);
        for y in top..top + scale {
            for x in left..left + scale {
                let texel = Self::of(spots.at(x, y), layer);
                sum.light += texel.light;
                sum.cover += texel.cover;
                // The radius is that of what is brightest, since that is the disc that shows.
                let weight = texel.light.truncate().max_element().min(1e15) + 1e-6 * texel.cover;
                sum.radius += texel.radius * weight;
                total += weight;
                sum.farther += texel.farther;
            }
        }
        let (share, radius) = (1.0 / (scale * scale) as f32, sum.radius / (total.max(1e-9) * scale as f32));
        // Making it smaller and larger again blurs it too, as much as a disc of one texel.
        let radius = (radius * radius - 1.0).max(0.0).sqrt();
        Self { light: sum.light * share, cover: sum.cover * share, radius, farther: sum.farther * share }
    }
}

/// A layer after the blur.
#[derive(Clone, Copy, Default)]
pub struct Veil {
    /// Premultiplied by `opacity`.
    pub light: Vec4,
    pub opacity: f32,
}

/// Weights that add up to 1, with a rim one texel wide.
struct Disc {
    reach: i32,
    weights: [[f32; SIDE]; SIDE],
}

static DISCS: LazyLock<Vec<Disc>> =
    LazyLock::new(|| (0..=(REACH as f32 * STEPS) as usize).map(|step| Disc::new(step as f32 / STEPS)).collect());

impl Disc {
    fn new(radius: f32) -> Self {
        let weight = |x: usize, y: usize| {
            let (x, y) = (x as f32 - REACH as f32, y as f32 - REACH as f32);
            (radius + 0.5 - (x * x + y * y).sqrt()).clamp(0.0, 1.0)
        };
        let weights: [[f32; SIDE]; SIDE] = std::array::from_fn(|y| std::array::from_fn(|x| weight(x, y)));
        let area: f32 = weights.as_flattened().iter().sum();
        Self { reach: (radius - 0.5).ceil() as i32, weights: weights.map(|row| row.map(|weight| weight / area)) }
    }

    #[inline]
    fn of(discs: &[Self], radius: f32) -> &Self {
        &discs[((radius * STEPS + 0.5) as usize).min(discs.len() - 1)]
    }

    /// The weights within its reach, so many rows below its middle.
    #[inline]
    fn row(&self, down: i32) -> &[f32] {
        &self.weights[(REACH + down) as usize][(REACH - self.reach) as usize..=(REACH + self.reach) as usize]
    }
}

/// Some rows of a layer, none of whose discs reach farther than `reach`.
pub fn spread(width: usize, rows: Range<i32>, reach: i32, texel_at: impl Fn(i32, i32) -> Texel) -> Vec<Veil> {
    let (discs, margin) = (&DISCS[..], 2 * REACH);
    let stride = width + 2 * margin as usize;
    // The light; and the cover, alone and times the radius.
    let mut sums = vec![[Vec4::ZERO; 2]; stride * rows.len()];
    for y in rows.start - reach..rows.end + reach {
        for x in -reach..width as i32 + reach {
            let texel = texel_at(x, y);
            if texel.cover == 0.0 {
                continue;
            }
            let (disc, covers) =
                (Disc::of(discs, texel.radius), Vec4::new(texel.cover, texel.cover * texel.radius, 0.0, 0.0));
            for row in (y - disc.reach).max(rows.start)..(y + disc.reach + 1).min(rows.end) {
                let first = (row - rows.start) as usize * stride + (margin + x - disc.reach) as usize;
                for (sum, &weight) in sums[first..].iter_mut().zip(disc.row(row - y)) {
                    *sum = [sum[0] + texel.light * weight, sum[1] + covers * weight];
                }
            }
        }
    }
    let farther_around = |x: i32, y: i32, disc: &Disc| -> f32 {
        let in_row = |down: i32| -> f32 {
            disc.row(down).iter().zip(x - disc.reach..).map(|(weight, x)| texel_at(x, y + down).farther * weight).sum()
        };
        (-disc.reach..=disc.reach).map(in_row).sum()
    };
    let mut veils = vec![Veil::default(); width * rows.len()];
    for ((veils, sums), y) in veils.chunks_mut(width).zip(sums.chunks(stride)).zip(rows) {
        for ((veil, &[light, covers]), x) in veils.iter_mut().zip(&sums[margin as usize..]).zip(0..) {
            let cover = covers.x;
            if cover > 0.0 {
                let farther =
                    if cover < Defocus::FULL { farther_around(x, y, Disc::of(discs, covers.y / cover)) } else { 0.0 };
                *veil = Veil { light: light / (cover + farther), opacity: cover / (cover + farther) };
            }
        }
    }
    veils
}

/// The whole of a layer that has a texel for each square of `scale` pixels.
pub fn coarse(spots: &Grid<Spot>, layer: i32, scale: i32) -> Grid<Veil> {
    let [width, height] = spots.size().map(|side| side.div_ceil(scale as usize));
    let texels = Grid::from_fn([width, height], |x, y| Texel::reduced(spots, layer, [x * scale, y * scale], scale));
    let bands = (0..height)
        .into_par_iter()
        .step_by(BAND)
        .flat_map_iter(|top| spread(width, top as i32..(top + BAND).min(height) as i32, REACH, |x, y| texels.at(x, y)));
    Grid { width, height, values: bands.collect() }
}
