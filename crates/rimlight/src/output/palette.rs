//! One palette for all the frames of a GIF, so that no colour flickers.

use color_quant::NeuQuant;
use std::collections::HashMap;

/// The index of transparent pixels.
pub(super) const CLEAR: u8 = 255;
/// The index of the commonest colour, usually the backdrop, which is kept exactly and never dithered.
const BACKDROP: u8 = 254;
const MOST_SAMPLES: usize = 1 << 18;
/// An ordered dither stays in place from frame to frame, where error diffusion would crawl.
const BAYER: [[i8; 4]; 4] = [[-4, 0, -3, 1], [2, -2, 3, -1], [-2, 2, -3, 1], [4, 0, 3, -1]];

/// An even sample of the opaque pixels of any number of frames.
#[derive(Default)]
pub(super) struct Samples {
    pixels: Vec<[u8; 4]>,
    /// How often the sample has been halved.
    halvings: u32,
    /// Pixels until the next is taken.
    wait: usize,
}

impl Samples {
    pub fn add(&mut self, rgba: &[u8]) {
        for &[red, green, blue, _] in rgba.as_chunks().0.iter().filter(|pixel| !is_clear(pixel)) {
            if self.wait > 0 {
                self.wait -= 1;
                continue;
            }
            self.pixels.push([red, green, blue, 255]);
            if self.pixels.len() == MOST_SAMPLES {
                self.pixels = self.pixels.iter().copied().step_by(2).collect();
                self.halvings += 1;
            }
            // An odd stride does not keep to the same few columns.
            self.wait = (1 << self.halvings) & !1;
        }
    }
}

pub(super) struct Palette {
    backdrop: [u8; 4],
    others: NeuQuant,
}

impl Palette {
    pub fn new(Samples { mut pixels, .. }: Samples) -> Self {
        let mut counts = HashMap::new();
        pixels.iter().for_each(|&pixel| *counts.entry(pixel).or_insert(0) += 1);
        let backdrop = counts.into_iter().max_by_key(|&(pixel, count)| (count, pixel)).unwrap_or_default().0;
        pixels.retain(|&pixel| pixel != backdrop);
        pixels.push(backdrop);
        // The network needs many samples to settle, even if they are the same few again.
        let pixels = pixels.repeat((MOST_SAMPLES / 4).div_ceil(pixels.len()));
        Self { backdrop, others: NeuQuant::new(1, BACKDROP.into(), pixels.as_flattened()) }
    }

    /// 256 colours, as RGB.
    pub fn colors(&self) -> Vec<u8> {
        [&self.others.color_map_rgb(), &self.backdrop[..3], &[0; 3]].concat()
    }

    pub fn indices(&self, rgba: &[u8], width: usize) -> Vec<u8> {
        let index = |(at, pixel): (usize, &[u8; 4])| {
            if is_clear(pixel) {
                return CLEAR;
            }
            if pixel[..3] == self.backdrop[..3] {
                return BACKDROP;
            }
            let [red, green, blue, _] =
                pixel.map(|level| level.saturating_add_signed(BAYER[at / width % 4][at % width % 4]));
            self.others.index_of(&[red, green, blue, 255]) as u8
        };
        rgba.as_chunks().0.iter().enumerate().map(index).collect()
    }
}

fn is_clear(pixel: &[u8; 4]) -> bool {
    pixel[3] < 128
}
