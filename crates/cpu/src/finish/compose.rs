//! The last step of a [`Defocus`]: the layers over each other, and what they hide.

use super::layers::{self, BAND, Texel, Veil};
use super::spots::Spot;
use super::{Grid, Picture};
use glam::{Vec2, Vec4};
use rayon::prelude::*;
use rimlight_frame::Defocus;
use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

/// Points out to a distance of 1, each turned by the golden angle from the last. They crowd toward the middle.
static SPIRAL: LazyLock<[Vec2; Defocus::SEARCH_TAPS as usize]> = LazyLock::new(|| {
    std::array::from_fn(|tap| {
        let (sine, cosine) = libm::sincosf((tap as f32 * 0.381_966).fract() * TAU);
        Vec2::new(cosine, sine) * ((tap + 1) as f32 / Defocus::SEARCH_TAPS as f32)
    })
});

/// A layer as one band of the picture reads it.
enum Layer<'a> {
    /// The band's own pixels.
    Fine(Vec<Veil>),
    /// With the pixels along a texel.
    Coarse(&'a Grid<Veil>, i32),
}

impl Layer<'_> {
    #[inline]
    fn at(&self, x: i32, y: i32, place_in_band: usize) -> Veil {
        match self {
            Self::Fine(veils) => veils[place_in_band],
            Self::Coarse(grid, scale) => {
                grid.around(x, y, *scale).into_iter().fold(Veil::default(), |sum, (veil, weight)| Veil {
                    light: sum.light + veil.light * weight,
                    opacity: sum.opacity + veil.opacity * weight,
                })
            }
        }
    }
}

impl Veil {
    #[inline]
    fn over(self, behind: Self) -> Self {
        let clear = 1.0 - self.opacity;
        Self { light: self.light + behind.light * clear, opacity: self.opacity + behind.opacity * clear }
    }

    fn is_opaque(&self) -> bool {
        self.opacity > 0.9999
    }
}

/// The pixels along a texel of a layer.
fn scale_of(layer: i32) -> i32 {
    1 << (layer.abs() - Defocus::FINE_LAYERS).max(0)
}

/// How many pixels the light of a layer can travel.
fn reach_of(layer: i32) -> i32 {
    match scale_of(layer) {
        1 => (Defocus::SHARP * (1 << layer.abs()) as f32) as i32,
        scale => (Defocus::REACH + 2) * scale,
    }
}

pub fn defocus(spots: &Grid<Spot>, picture: &mut Picture) {
    // For each row, a bit for each layer that it has.
    let bit = |layer: i32| 1_u32 << (16 + layer);
    let in_rows: Vec<u32> = spots
        .values
        .par_chunks(spots.width)
        .map(|row| row.iter().fold(0, |bits, spot| bits | bit(spot.layer)))
        .collect();
    let is_in = |layer: i32, rows: Range<i32>| {
        in_rows.iter().take(rows.end as usize).skip(rows.start.max(0) as usize).any(|bits| bits & bit(layer) != 0)
    };
    let whole: Vec<(i32, Option<Grid<Veil>>)> = (-15..16)
        .filter(|&layer| is_in(layer, 0..spots.height as i32))
        .map(|layer| (layer, (scale_of(layer) > 1).then(|| layers::coarse(spots, layer, scale_of(layer)))))
        .collect();

    let bands = picture.light.par_chunks_mut(BAND * spots.width).zip(picture.bright.par_chunks_mut(BAND * spots.width));
    bands.enumerate().with_max_len(1).for_each(|(band, (light, bright))| {
        let top = (band * BAND) as i32;
        let rows = top..top + (light.len() / spots.width) as i32;
        let near =
            whole.iter().filter(|&&(layer, _)| is_in(layer, rows.start - reach_of(layer)..rows.end + reach_of(layer)));
        let fine =
            |layer| layers::spread(spots.width, rows.clone(), reach_of(layer), |x, y| Texel::of(spots.at(x, y), layer));
        let layers: Vec<(i32, Layer)> = near
            .map(|&(layer, ref grid)| {
                (
                    layer,
                    grid.as_ref().map_or_else(|| Layer::Fine(fine(layer)), |grid| Layer::Coarse(grid, scale_of(layer))),
                )
            })
            .collect();
        let pixels = rows.clone().flat_map(|y| (0..spots.width as i32).map(move |x| (x, y)));
        for (place, ((light, bright), (x, y))) in light.iter_mut().zip(bright).zip(pixels).enumerate() {
            [*light, *bright] = pixel(spots, &layers, (x, y, place), (*bright).into()).map(Vec4::into);
        }
    });
}

/// Its light and its bright part. `layers` start with the nearest.
#[inline]
fn pixel(spots: &Grid<Spot>, layers: &[(i32, Layer)], (x, y, place): (i32, i32, usize), bright: Vec4) -> [Vec4; 2] {
    let own = spots.at(x, y);
    let (mut front, mut back, mut unveiled) = (Veil::default(), Veil::default(), 0.0);
    for (number, layer) in layers {
        if *number == own.layer {
            unveiled = 1.0 - front.opacity;
        }
        let stack = if *number <= own.layer { &mut front } else { &mut back };
        *stack = stack.over(layer.at(x, y, place));
        if stack.is_opaque() {
            break;
        }
    }
    if !front.is_opaque() {
        front = front.over(hidden(spots, x, y, back));
    }
    let light = front.light / front.opacity.max(1e-6);
    // Only a sharp edge needs its bright part, which cannot be more than the whole.
    let sharpness = (2.0 - 2.0 * own.blur.abs()).clamp(0.0, 1.0) * unveiled;
    let fits = (light.truncate().max_element() / bright.truncate().max_element().max(1e-20)).min(1.0);
    [light.with_w(light.w.min(1.0)), bright * (sharpness * fits)]
}

/// What is behind a pixel's own layer, by the nearest pixels that are. The blur of some reaches it, and is in `back`.
fn hidden(spots: &Grid<Spot>, x: i32, y: i32, back: Veil) -> Veil {
    let own = spots.at(x, y);
    let radius = own.blur.abs() + 2.0 * scale_of(own.layer) as f32;
    let blurred = back.light / back.opacity.max(1e-6);
    // With no such pixel, `back` is all that there is.
    let mut total = if back.opacity > 0.0 { 1e-4 } else { 0.0 };
    let mut sum = blurred * total;
    for (tap, point) in SPIRAL.iter().enumerate() {
        // Rounded by way of numbers above 0, which needs no call.
        let offset = (*point * radius + 4096.5).as_ivec2() - 4096;
        let other = spots.at(x + offset.x, y + offset.y);
        if other.layer > own.layer {
            let distance = (tap + 1) as f32 * (radius / Defocus::SEARCH_TAPS as f32);
            let reaches = back.opacity > 0.0 && other.blur.abs() > 0.75 * distance;
            let weight = 1.0 / (distance + 1.0);
            sum += if reaches { blurred } else { other.light / other.cover } * weight;
            total += weight;
        }
    }
    if total > 0.0 { Veil { light: sum / total, opacity: 1.0 } } else { Veil::default() }
}
