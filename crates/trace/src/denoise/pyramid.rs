//! Takes the film down the pyramid and up again.

use super::level::{evidence_layout, from_film, halve};
use super::refine::{Neighbourhood, estimate_layout, refine, widen, widened_layout};
use crate::film::Film;
use crate::rows::{Layout, Rows};
use rayon::prelude::*;
use rimlight_simd::{SimdLevel, dispatch};

/// The coarsest level has at least this many pixels along the picture's longer side.
const LEAST_SIDE: usize = 12;
/// The rows that a thread takes at a time.
const STRIP: usize = 16;

/// How many levels follow the finest, in a picture with this longer side.
pub fn halvings(side: usize) -> usize {
    (side / LEAST_SIDE).max(4).ilog2() as usize
}

/// The levels after the finest, which is as large as the film and so is only ever made a few rows at a time.
#[derive(Default)]
pub struct Pyramid {
    evidence: Vec<Rows>,
    estimates: Vec<Rows>,
}

/// The last three rows that were asked for, each in the place of its number.
struct Window {
    rows: Rows,
    numbers: [Option<usize>; 3],
}

impl Window {
    fn new(layout: Layout) -> Self {
        let mut rows = Rows::default();
        rows.fit(layout, 3);
        Self { rows, numbers: [None; 3] }
    }

    /// The place of a row, which is filled if it is new. Rows from `height` on are blank.
    fn place(&mut self, y: usize, height: usize, fill: impl FnOnce(&mut [f32])) -> usize {
        if y >= height {
            return 3;
        }
        if self.numbers[y % 3].replace(y) != Some(y) {
            fill(self.rows.row_mut(y % 3));
        }
        y % 3
    }

    /// The place of a row of the finest level.
    fn read(&mut self, level: SimdLevel, (film, unit): (&Film, f32), y: usize) -> usize {
        let (layout, source) = (self.rows.layout, film.rows.row(y));
        self.place(
            y,
            film.rows.height,
            |row| dispatch!(level, simd => from_film(simd, &film.planes, source, unit, layout, row)),
        )
    }
}

/// A level with the one above it, as a thread goes down its rows.
struct Refiner<'a> {
    level: SimdLevel,
    coarser: Option<(&'a Rows, &'a Rows)>,
    widened: Window,
    pixels: f32,
    channels: usize,
}

impl<'a> Refiner<'a> {
    fn new(
        level: SimdLevel,
        coarser: Option<(&'a Rows, &'a Rows)>,
        width: usize,
        pixels: f32,
        channels: usize,
    ) -> Self {
        Self { level, coarser, widened: Window::new(widened_layout(width, channels)), pixels, channels }
    }

    fn refine(&mut self, y: usize, evidence: (Layout, [&[f32]; 3]), layout: Layout, out: &mut [f32]) {
        let Self { level, pixels, channels, .. } = *self;
        let wide = self.widened.rows.layout;
        let places = self.coarser.map(|(sites, estimates)| {
            [y / 2, if y % 2 == 1 { y / 2 + 1 } else { (y / 2).wrapping_sub(1) }].map(|y| {
                let (from_sites, from_estimates) = ((sites.layout, sites.row(y)), (estimates.layout, estimates.row(y)));
                let fill = |row: &mut [f32]| dispatch!(level, simd => widen(simd, from_sites, from_estimates, channels, wide, row));
                self.widened.place(y, sites.height, fill)
            })
        });
        let coarser = places.map(|places| (wide, places.map(|place| self.widened.rows.row(place))));
        dispatch!(level, simd => refine(simd, &Neighbourhood { evidence, coarser, pixels, channels }, layout, out));
    }
}

impl Pyramid {
    /// Calls `finish` with each row's number, its estimates and its part of `picture`.
    pub fn denoise(
        &mut self,
        level: SimdLevel,
        (film, unit): (&Film, f32),
        picture: &mut [f32],
        finish: impl Fn(usize, (Layout, &[f32]), &mut [f32]) + Sync,
    ) {
        let (width, height, channels) = (film.planes.layout.width, film.rows.height, film.planes.noisy.len());
        let finest = evidence_layout(width, channels);
        self.descend(level, (film, unit));
        self.ascend(level, channels, 0);

        let (layout, row_len) = (estimate_layout(width, channels), picture.len() / height);
        let start = || {
            let coarser = Some((&self.evidence[0], &self.estimates[0]));
            (Window::new(finest), Refiner::new(level, coarser, width, 1.0, channels), vec![0.0; layout.row_len()])
        };
        let strips = picture.par_chunks_mut(row_len * STRIP).enumerate();
        strips.for_each_init(start, |(window, refiner, estimates), (strip, rows)| {
            for (out, y) in rows.chunks_mut(row_len).zip(strip * STRIP..) {
                let places = [y.wrapping_sub(1), y, y + 1].map(|y| window.read(level, (film, unit), y));
                refiner.refine(y, (finest, places.map(|place| window.rows.row(place))), layout, estimates);
                finish(y, (layout, estimates), out);
            }
        });
    }

    /// The sites and the estimates of blocks of four by four pixels, which cost less than the picture.
    pub fn sketch(&mut self, level: SimdLevel, (film, unit): (&Film, f32)) -> (&Rows, &Rows) {
        self.descend(level, (film, unit));
        self.ascend(level, film.planes.noisy.len(), 1);
        (&self.evidence[1], &self.estimates[1])
    }

    fn fit(&mut self, width: usize, height: usize, channels: usize) {
        let levels = halvings(width.max(height));
        self.evidence.resize_with(levels, Rows::default);
        self.estimates.resize_with(levels, Rows::default);
        for level in 0..levels {
            let (width, height) = (width.div_ceil(2 << level), height.div_ceil(2 << level));
            self.evidence[level].fit(evidence_layout(width, channels), height);
            self.estimates[level].fit(estimate_layout(width, channels), height);
        }
    }

    fn descend(&mut self, level: SimdLevel, (film, unit): (&Film, f32)) {
        let (width, channels) = (film.planes.layout.width, film.planes.noisy.len());
        let finest = evidence_layout(width, channels);
        self.fit(width, film.rows.height, channels);
        let layout = self.evidence[0].layout;
        let rows = self.evidence[0].values.par_chunks_mut(layout.row_len()).enumerate();
        rows.for_each_init(
            || Window::new(finest),
            |window, (y, row)| {
                let fine =
                    [2 * y, 2 * y + 1].map(|y| window.read(level, (film, unit), y)).map(|place| window.rows.row(place));
                dispatch!(level, simd => halve(simd, (finest, fine), 1.0, channels, layout, row));
            },
        );
        for number in 1..self.evidence.len() {
            let [.., fine, coarse] = &mut self.evidence[..=number] else { continue };
            let (layout, pixels) = (coarse.layout, (1 << number) as f32);
            coarse.values.par_chunks_mut(layout.row_len()).enumerate().for_each(|(y, row)| {
                let fine = (fine.layout, [fine.row(2 * y), fine.row(2 * y + 1)]);
                dispatch!(level, simd => halve(simd, fine, pixels, channels, layout, row));
            });
        }
    }

    fn ascend(&mut self, level: SimdLevel, channels: usize, last: usize) {
        for (number, evidence) in self.evidence.iter().enumerate().skip(last).rev() {
            let Some((estimates, above)) = self.estimates[number..].split_first_mut() else { continue };
            let (layout, coarser) = (estimates.layout, self.evidence.get(number + 1).zip(above.first()));
            estimates.values.par_chunks_mut(layout.row_len()).enumerate().for_each_init(
                || Refiner::new(level, coarser, layout.width, (2 << number) as f32, channels),
                |refiner, (y, row)| {
                    let rows = [y.wrapping_sub(1), y, y + 1].map(|y| evidence.row(y));
                    refiner.refine(y, (evidence.layout, rows), layout, row);
                },
            );
        }
    }
}
