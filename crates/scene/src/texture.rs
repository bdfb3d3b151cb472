//! Textures and their mips.

use crate::{SceneError, linear_to_srgb, next_id, srgb_to_linear};
use std::sync::{Arc, LazyLock, OnceLock};

/// How a texture's red, green and blue are encoded. Alpha is always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Colour, decoded before it is filtered.
    Srgb,
    /// Data, such as normals or roughness.
    Linear,
}

/// Where one mip lies in [`Mips::texels`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MipLevel {
    pub offset: u32,
    pub width: u32,
    pub height: u32,
}

/// All levels of a texture, from the full picture to one texel, each half the last and rounded down.
#[doc(hidden)]
#[derive(Debug)]
pub struct Mips {
    pub levels: Vec<MipLevel>,
    /// RGBA bytes in memory order, row after row, with one spare texel at the end so that pairs can be read.
    pub texels: Vec<u32>,
}

/// An 8-bit RGBA picture that never changes. Clones share it.
#[derive(Clone)]
pub struct Texture(Arc<Shared>);

struct Shared {
    id: u64,
    color_space: ColorSpace,
    mips: Mips,
    opaque: OnceLock<bool>,
}

impl Texture {
    /// The longest side of a texture.
    pub const MAX_SIDE: u32 = 16_384;

    /// A texture from RGBA bytes, top row first. This makes its mips.
    pub fn from_rgba(width: u32, height: u32, rgba: &[u8], color_space: ColorSpace) -> Result<Self, SceneError> {
        Self::from_channels(width, height, 4, rgba, color_space)
    }

    /// A texture from grey (1), grey and alpha (2), RGB (3) or RGBA (4) bytes, top row first.
    pub fn from_channels(
        width: u32,
        height: u32,
        channels: usize,
        bytes: &[u8],
        color_space: ColorSpace,
    ) -> Result<Self, SceneError> {
        if !(1..=Self::MAX_SIDE).contains(&width) || !(1..=Self::MAX_SIDE).contains(&height) {
            return Err(SceneError::Texture(format!("{width}x{height}: each side must be 1 to {}", Self::MAX_SIDE)));
        }
        let count = width as usize * height as usize;
        if !(1..=4).contains(&channels) || bytes.len() != count * channels {
            return Err(SceneError::Texture(format!(
                "{} bytes are not {width}x{height} texels of {channels} channels",
                bytes.len()
            )));
        }
        let levels = mip_levels(width, height);
        let mut texels = vec![0; levels[levels.len() - 1].offset as usize + 2];
        let top: &mut [[u8; 4]] = bytemuck::cast_slice_mut(&mut texels[..count]);
        match channels {
            1 => top.iter_mut().zip(bytes).for_each(|(to, &v)| *to = [v, v, v, 255]),
            2 => top.iter_mut().zip(bytes.as_chunks().0).for_each(|(to, &[v, a])| *to = [v, v, v, a]),
            3 => top.iter_mut().zip(bytes.as_chunks().0).for_each(|(to, &[r, g, b])| *to = [r, g, b, 255]),
            _ => top.copy_from_slice(bytes.as_chunks().0),
        }
        for pair in levels.windows(2) {
            let (larger, smaller) = texels.split_at_mut(pair[1].offset as usize);
            shrink(&larger[pair[0].offset as usize..], pair[0], smaller, pair[1], color_space);
        }
        Ok(Self(Arc::new(Shared {
            id: next_id(),
            color_space,
            mips: Mips { levels, texels },
            opaque: OnceLock::new(),
        })))
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        let MipLevel { width, height, .. } = self.0.mips.levels[0];
        [width, height]
    }

    /// How it is encoded.
    pub fn color_space(&self) -> ColorSpace {
        self.0.color_space
    }

    /// Its RGBA bytes, top row first.
    pub fn rgba(&self) -> &[u8] {
        let [width, height] = self.size();
        bytemuck::cast_slice(&self.0.mips.texels[..width as usize * height as usize])
    }

    /// Whether every texel has full alpha.
    pub fn is_opaque(&self) -> bool {
        *self.0.opaque.get_or_init(|| self.rgba().as_chunks::<4>().0.iter().all(|texel| texel[3] == 255))
    }

    #[doc(hidden)]
    pub fn id(&self) -> u64 {
        self.0.id
    }

    #[doc(hidden)]
    pub fn mips(&self) -> &Mips {
        &self.0.mips
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Texture").field("size", &self.size()).field("color_space", &self.color_space()).finish()
    }
}

fn mip_levels(width: u32, height: u32) -> Vec<MipLevel> {
    let next = |last: &MipLevel| {
        (last.width > 1 || last.height > 1).then(|| MipLevel {
            offset: last.offset + last.width * last.height,
            width: (last.width / 2).max(1),
            height: (last.height / 2).max(1),
        })
    };
    std::iter::successors(Some(MipLevel { offset: 0, width, height }), next).collect()
}

/// Linear light in 14 bits, so that four texels add up within 16.
const LINEAR_ONE: f32 = 16_383.0;
static DECODE: LazyLock<[u16; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| (srgb_to_linear(level as f32 / 255.0) * LINEAR_ONE + 0.5) as u16));
static ENCODE: LazyLock<[u8; 16_384]> =
    LazyLock::new(|| std::array::from_fn(|light| (linear_to_srgb(light as f32 / LINEAR_ONE) * 255.0 + 0.5) as u8));

fn shrink(larger: &[u32], from: MipLevel, smaller: &mut [u32], to: MipLevel, color_space: ColorSpace) {
    let (decode, encode) = (&*DECODE, &*ENCODE);
    match color_space {
        ColorSpace::Linear => shrink_with(larger, from, smaller, to, mean_of_bytes),
        ColorSpace::Srgb => shrink_with(larger, from, smaller, to, |four| {
            let mut mean = mean_of_bytes(four).to_ne_bytes();
            for (channel, level) in mean.iter_mut().enumerate().take(3) {
                let light: u16 = four.iter().map(|texel| decode[usize::from(texel.to_ne_bytes()[channel])]).sum();
                *level = encode[usize::from((light + 2) >> 2)];
            }
            u32::from_ne_bytes(mean)
        }),
    }
}

fn mean_of_bytes(four: [u32; 4]) -> u32 {
    const EVEN: u32 = 0x00ff_00ff;
    let mean = |shift: u32| ((four.iter().map(|texel| (texel >> shift) & EVEN).sum::<u32>() + 0x0002_0002) >> 2) & EVEN;
    mean(0) | mean(8) << 8
}

fn shrink_with(larger: &[u32], from: MipLevel, smaller: &mut [u32], to: MipLevel, mean: impl Fn([u32; 4]) -> u32) {
    // With an odd side the pair moves on by one halfway along, so that the picture does not drift.
    let pair = |at: usize, from: u32, to: u32| {
        let first = ((2 * at + 1) * from as usize / (2 * to as usize)).max(1) - 1;
        (first, (first + 1).min(from as usize - 1))
    };
    let row = |y: usize| &larger[y * from.width as usize..][..from.width as usize];
    for (y, out) in smaller.chunks_exact_mut(to.width as usize).take(to.height as usize).enumerate() {
        let (top, bottom) = pair(y, from.height, to.height);
        let (top, bottom) = (row(top), row(bottom));
        if from.width == 2 * to.width {
            for ((out, &[a, b]), &[c, d]) in out.iter_mut().zip(top.as_chunks().0).zip(bottom.as_chunks().0) {
                *out = mean([a, b, c, d]);
            }
        } else {
            for (x, out) in out.iter_mut().enumerate() {
                let (left, right) = pair(x, from.width, to.width);
                *out = mean([top[left], top[right], bottom[left], bottom[right]]);
            }
        }
    }
}
