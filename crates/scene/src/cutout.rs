//! Copies of textures for materials whose alpha is opacity.
//!
//! A texture's own mips treat all four channels alike, as they must where alpha is ignored or holds data. Where it is
//! opacity, that lets the colour of clear texels seep in, and lets a mask wear away as its mean sinks under the cutoff.

use crate::{ColorSpace, MipLevel, Mips, Texture, srgb_to_linear};
use rayon::prelude::*;

const COLOR: u32 = 0x00ff_ffff;
/// A texel takes the colour of a neighbour that is more than this many times as opaque.
const OUTWEIGHED: u32 = 8;

/// The colours of a texture, with the product of some channels of textures of its size as their alpha. Clear texels
/// take the colour of what is near them, so that no filter can show their own.
///
/// With a `cutoff`, alpha becomes the share of each texel in which it reaches the cutoff. That is 1/2 on the mask's
/// outline, and its mean over any area is what the mask covers of it.
pub fn cut_out(colors: &Texture, opacities: &[(&Texture, u8)], cutoff: Option<f32>) -> Texture {
    let [width, height] = colors.size();
    let mut mips = Mips::zeroed(width, height);
    let first = mips.levels[0];
    let top = &mut mips.texels[..first.texel_count()];
    top.par_iter_mut().zip(&colors.mips().texels).for_each(|(texel, color)| *texel = color | !COLOR);
    for &(texture, channel) in opacities {
        multiply_alpha(top, texture, channel);
    }
    if let Some(cutoff) = cutoff {
        by_neighbours(top, first, |_, _, around| covered_share(around, cutoff * 255.0));
    }
    mips.fill_smaller_levels_by_alpha(colors.color_space());
    for pair in mips.levels.windows(2).rev() {
        let (larger, smaller) = mips.texels.split_at_mut(pair[1].offset as usize);
        fill_clear_texels(&mut larger[pair[0].offset as usize..], pair[0], smaller, pair[1]);
    }
    Texture::from_mips(mips, colors.color_space())
}

fn alpha(texel: u32) -> u32 {
    texel >> 24
}

fn multiply_alpha(texels: &mut [u32], texture: &Texture, channel: u8) {
    let is_encoded = channel < 3 && texture.color_space() == ColorSpace::Srgb;
    let decoded = |level: usize| (srgb_to_linear(level as f32 / 255.0) * 255.0).round() as u32;
    let factors: [u32; 256] = std::array::from_fn(|level| if is_encoded { decoded(level) } else { level as u32 });
    texels.par_iter_mut().zip(&texture.mips().texels).for_each(|(texel, source)| {
        let factor = factors[usize::from(source.to_ne_bytes()[usize::from(channel)])];
        *texel = *texel & COLOR | ((alpha(*texel) * factor + 127) / 255) << 24;
    });
}

/// A texel, and the clearest and the most opaque of the three by three around it.
#[derive(Clone, Copy)]
struct Around {
    own: u32,
    least: u32,
    most: u32,
}

/// Replaces each texel of a level by a function of its column, its row and its neighbours.
fn by_neighbours(texels: &mut [u32], level: MipLevel, new: impl Fn(usize, usize, Around) -> u32 + Sync) {
    let (width, height, old) = (level.width as usize, level.height as usize, texels.to_vec());
    texels.par_chunks_mut(width).enumerate().for_each(|(y, out)| {
        let [above, row, below] = [y.saturating_sub(1), y, (y + 1).min(height - 1)].map(|y| &old[y * width..][..width]);
        // Alpha is the top byte, so texels sort by it.
        let column = |x: usize| (above[x].min(row[x]).min(below[x]), above[x].max(row[x]).max(below[x]));
        let (mut left, mut middle) = (column(0), column(0));
        for (x, out) in out.iter_mut().enumerate() {
            let right = column((x + 1).min(width - 1));
            let (least, most) = (left.0.min(middle.0).min(right.0), left.1.max(middle.1).max(right.1));
            *out = new(x, y, Around { own: row[x], least, most });
            (left, middle) = (middle, right);
        }
    });
}

fn covered_share(around: Around, cutoff: f32) -> u32 {
    let [own, least, most] = [around.own, around.least, around.most].map(|texel| alpha(texel) as f32);
    if least >= cutoff {
        return around.own | !COLOR;
    } else if most < cutoff {
        return around.own & COLOR;
    }
    // Alpha is stretched about the cutoff, which leaves the outline where it is.
    let share = (0.5 + (own - cutoff) / (most - least)).clamp(0.0, 1.0);
    let color = if own < cutoff { around.most } else { around.own };
    color & COLOR | ((share * 255.0 + 0.5) as u32) << 24
}

/// With the colour of a neighbour, or where all are clear, that of the next mip, which has been filled already.
fn fill_clear_texels(texels: &mut [u32], level: MipLevel, smaller: &[u32], next: MipLevel) {
    let (width, height) = (next.width as usize, next.height as usize);
    by_neighbours(texels, level, |x, y, Around { own, most, .. }| {
        let color = match alpha(most) {
            0 => smaller[(y / 2).min(height - 1) * width + (x / 2).min(width - 1)],
            opaque if opaque > OUTWEIGHED * alpha(own) => most,
            _ => own,
        };
        color & COLOR | own & !COLOR
    });
}
