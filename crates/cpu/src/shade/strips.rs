//! Where a texture's texels lie.
//!
//! In the scene's own layout each row of a large texture is a page of memory, and all rows compete for the same few
//! cache lines. A texture that is drawn again therefore gets a copy in narrow strips, where a page is nearly a square.

use rayon::prelude::*;
use rimlight_frame::Plan;
use rimlight_scene::{Texture, prefer_huge_pages};
use rimlight_simd::{lookup, prelude::*};
use std::collections::{BTreeMap, HashMap};

/// Texels in a strip's row. The last repeats the first of the next strip, so that a pair is always side by side.
const STRIDE: u32 = 32;
const STRIP: u32 = STRIDE - 1;
/// Narrower textures do well as they are.
const LEAST_WIDTH: u32 = 512;
/// The copies take at most 1 GiB.
const MOST_TEXELS: usize = 1 << 28;

#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    /// Where each level starts.
    offsets: [u32; LANES],
    in_strips: bool,
}

impl Layout {
    /// Where the texels of one column in two rows are. The next word of each holds the next column.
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
        let start = ((strip * height - strip) << STRIDE.ilog2()) + (offset + x + strip);
        [start + (top << STRIDE.ilog2()), start + (bottom << STRIDE.ilog2())]
    }
}

struct Strips {
    layout: Layout,
    texels: Vec<u32>,
}

impl Strips {
    fn new(texture: &Texture) -> Self {
        let (mips, mut offsets, mut count) = (texture.mips(), [0; LANES], 0);
        for (level, offset) in mips.levels.iter().zip(&mut offsets) {
            *offset = count;
            count += level.width.div_ceil(STRIP) * STRIDE * level.height;
        }
        let mut texels = vec![0; count as usize];
        prefer_huge_pages(&mut texels);
        for (level, offset) in mips.levels.iter().zip(offsets) {
            let (width, height) = (level.width as usize, level.height as usize);
            let strips =
                texels[offset as usize..].par_chunks_mut(STRIDE as usize * height).take(width.div_ceil(STRIP as usize));
            strips.enumerate().for_each(|(strip, rows)| {
                let left = strip * STRIP as usize;
                let length = (width - left).min(STRIDE as usize);
                for (y, row) in rows.chunks_mut(STRIDE as usize).enumerate() {
                    row[..length].copy_from_slice(&mips.texels[level.offset as usize + y * width + left..][..length]);
                }
            });
        }
        Self { layout: Layout { offsets, in_strips: true }, texels }
    }
}

/// The last plan's large textures, by their ids; `None` until they have a copy.
#[derive(Default)]
pub struct StripCache {
    textures: HashMap<u64, Option<Strips>>,
}

impl StripCache {
    pub fn update(&mut self, plan: &Plan) {
        let textures = plan.materials.iter().flat_map(|planned| planned.material.maps()).map(|(_, map)| &map.texture);
        let large: BTreeMap<_, _> = textures.filter(|it| it.size()[0] >= LEAST_WIDTH).map(|it| (it.id(), it)).collect();
        self.textures.retain(|id, _| large.contains_key(id));
        let mut texels = 0;
        for (id, texture) in large {
            texels += texture.mips().texels.len();
            let copy = |known: &mut Option<_>| {
                if texels <= MOST_TEXELS {
                    known.get_or_insert_with(|| Strips::new(texture));
                }
            };
            self.textures.entry(id).and_modify(copy).or_default();
        }
    }

    pub fn texels<'a>(&'a self, texture: &'a Texture) -> (&'a [u32], Layout) {
        if let Some(Some(strips)) = self.textures.get(&texture.id()) {
            return (&strips.texels, strips.layout);
        }
        let mips = texture.mips();
        let offsets = std::array::from_fn(|level| mips.levels.get(level).map_or(0, |level| level.offset));
        (&mips.texels, Layout { offsets, in_strips: false })
    }
}
