//! Where texels lie in memory.
//!
//! In the scene's own layout each row of a large texture is a page of memory, and each map of a material is another
//! wait for the cache. So when large maps are drawn again, those that lie alike are copied into a bundle:
//! interleaved, without unused channels, and in narrow strips, where a page is nearly a square. Each frame copies a
//! little, so that none stalls.

use rayon::prelude::*;
use rimlight_scene::{MipLevel, Texture, prefer_huge_pages};
use rimlight_simd::{lookup, prelude::*};
use std::collections::HashMap;
use std::sync::Arc;

/// The most words in a bundle's texel.
pub const MOST_WORDS: usize = 4;
/// Texels in a strip's row. The last repeats the first of the next strip, so that a pair is always side by side.
const STRIDE: u32 = 16;
const STRIP: u32 = STRIDE - 1;
/// Strips that are filled together, so that each visit to a row of the source reads a good part of it.
const STRIPS_AT_ONCE: usize = 16;
/// Narrower textures do well as they are.
const LEAST_WIDTH: u32 = 512;
/// The copies take at most 1 GiB.
const MOST_COPIED_WORDS: usize = 1 << 28;

/// The words that a frame copies for each of its pixels, which takes about as long as drawing it.
const COPIED_FOR_PIXEL: usize = 8;

/// What one word of a texel holds: a picture's RGB, and in its top byte one linear channel of any picture.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub rgb: &'a Texture,
    pub top: Option<(&'a Texture, u8)>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    /// The texel at which each level starts.
    offsets: [u32; LANES],
    in_strips: bool,
    /// In a texel.
    pub words: usize,
}

impl Layout {
    /// The scene's own.
    pub fn of(texture: &Texture) -> Self {
        let offsets = std::array::from_fn(|level| texture.mips().levels.get(level).map_or(0, |level| level.offset));
        Self { offsets, in_strips: false, words: 1 }
    }

    /// The first words of the texels of one column in two rows. The texel after each is of the next column.
    #[inline(always)]
    pub fn indices<S: Simd>(
        &self,
        level: I<S>,
        [width, height]: [I<S>; 2],
        x: I<S>,
        [top, bottom]: [I<S>; 2],
    ) -> [I<S>; 2] {
        let offset = lookup(&self.offsets, level).cast_signed();
        if !self.in_strips {
            return [top * width + (offset + x), bottom * width + (offset + x)];
        }
        let strip = x.to_float::<F<S>>().mul_add(1.0 / STRIP as f32, 0.5 / STRIP as f32).to_i32();
        let (start, words) = (((strip * height - strip) << STRIDE.ilog2()) + (offset + x + strip), self.words as i32);
        [(start + (top << STRIDE.ilog2())) * words, (start + (bottom << STRIDE.ilog2())) * words]
    }
}

pub struct Bundle {
    pub layout: Layout,
    pub texels: Vec<u32>,
    /// The groups of strips that are still to be filled, counted from the last.
    groups_left: usize,
}

impl Bundle {
    fn blank(words: &[Word]) -> Self {
        let (levels, mut offsets, mut count, mut groups) = (&words[0].rgb.mips().levels, [0; LANES], 0, 0);
        for (level, offset) in levels.iter().zip(&mut offsets) {
            *offset = count;
            count += level.width.div_ceil(STRIP) * STRIDE * level.height;
            groups += (level.width.div_ceil(STRIP) as usize).div_ceil(STRIPS_AT_ONCE);
        }
        let mut texels = vec![0; count as usize * words.len() + 2 * MOST_WORDS];
        prefer_huge_pages(&mut texels);
        Self { layout: Layout { offsets, in_strips: true, words: words.len() }, texels, groups_left: groups }
    }

    /// Fills about `budget` words, and takes them off it.
    fn fill_some(&mut self, words: &[Word], budget: &mut usize) {
        let (mut groups, mut rest) = (Vec::new(), &mut self.texels[..]);
        for level in &words[0].rgb.mips().levels {
            let strip_len = (STRIDE * level.height) as usize * words.len();
            let texels;
            (texels, rest) = rest.split_at_mut(strip_len * level.width.div_ceil(STRIP) as usize);
            let lefts = (0..).step_by(STRIPS_AT_ONCE * STRIP as usize);
            groups
                .extend(texels.chunks_mut(strip_len * STRIPS_AT_ONCE).zip(lefts).map(|(out, left)| (level, left, out)));
        }
        groups.drain(..groups.len() - self.groups_left);
        let is_afforded =
            |(_, _, out): &&(_, _, &mut [u32])| std::mem::replace(budget, budget.saturating_sub(out.len())) > 0;
        let count = groups.iter().take_while(is_afforded).count();
        groups[..count]
            .par_iter_mut()
            .with_max_len(1)
            .for_each(|(level, left, out)| fill_strips(words, level, *left, out));
        self.groups_left -= count;
    }
}

fn fill_strips(words: &[Word], level: &MipLevel, left: usize, out: &mut [u32]) {
    let (row_len, mut merged) = (STRIDE as usize * words.len(), [0; STRIPS_AT_ONCE * STRIDE as usize * MOST_WORDS]);
    let length = (level.width as usize - left).min(STRIPS_AT_ONCE * STRIP as usize + 1);
    for y in 0..level.height as usize {
        let start = level.offset as usize + y * level.width as usize + left;
        for (index, word) in words.iter().enumerate() {
            let (top, channel) = word.top.unwrap_or((word.rgb, 3));
            let sources = word.rgb.mips().texels[start..][..length].iter().zip(&top.mips().texels[start..][..length]);
            for (texel, (rgb, top)) in merged.chunks_exact_mut(words.len()).zip(sources) {
                texel[index] = rgb & 0x00ff_ffff | top << (24 - 8 * channel) & 0xff00_0000;
            }
        }
        for (strip, out) in out.chunks_mut(row_len * level.height as usize).enumerate() {
            out[y * row_len..][..row_len].copy_from_slice(&merged[strip * STRIP as usize * words.len()..][..row_len]);
        }
    }
}

/// The ids and channels of a bundle's words.
type Recipe = Vec<(u64, Option<(u64, u8)>)>;

#[derive(Default)]
pub struct BundleCache {
    /// What the last frame and this one asked for; `None` until it is asked for in two frames.
    last: HashMap<Recipe, Option<Arc<Bundle>>>,
    current: HashMap<Recipe, Option<Arc<Bundle>>>,
    words_held: usize,
    /// The words that this frame may still copy.
    budget: usize,
}

impl BundleCache {
    pub fn begin_frame(&mut self, pixels: usize) {
        self.budget = pixels * COPIED_FOR_PIXEL;
        (self.last, self.words_held) = (std::mem::take(&mut self.current), 0);
    }

    /// Frees what this frame did not ask for.
    pub fn end_frame(&mut self) {
        self.last.clear();
    }

    pub fn get(&mut self, words: &[Word]) -> Option<Arc<Bundle>> {
        if words[0].rgb.size()[0] < LEAST_WIDTH {
            return None;
        }
        let recipe =
            words.iter().map(|word| (word.rgb.id(), word.top.map(|(top, channel)| (top.id(), channel)))).collect();
        let held = self.current.entry(recipe).or_insert_with_key(|recipe| {
            self.words_held += words[0].rgb.mips().texels.len() * words.len();
            let known = self.last.remove(recipe).filter(|_| self.words_held <= MOST_COPIED_WORDS)?;
            let mut bundle = known.unwrap_or_else(|| Arc::new(Bundle::blank(words)));
            // No frame has a share in it before it is full.
            if let Some(unshared) = Arc::get_mut(&mut bundle).filter(|bundle| bundle.groups_left > 0) {
                unshared.fill_some(words, &mut self.budget);
            }
            Some(bundle)
        });
        held.clone().filter(|bundle| bundle.groups_left == 0)
    }
}
