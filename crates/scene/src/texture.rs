//! Textures.

use crate::{MipLevel, Mips, SceneError, next_id};
use std::sync::{Arc, OnceLock};

/// How a texture's red, green and blue are encoded. Alpha is always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Colour, decoded before it is filtered.
    Srgb,
    /// Data, such as normals or roughness.
    Linear,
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
        let mut blank = BlankTexture::new(width, height, channels)?;
        if bytes.len() != blank.bytes_mut().len() {
            return Err(SceneError::Texture(format!(
                "{} bytes are not {width}x{height} texels of {channels} channels",
                bytes.len()
            )));
        }
        blank.bytes_mut().copy_from_slice(bytes);
        Ok(blank.finish(color_space))
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        let MipLevel { width, height, .. } = self.0.mips.levels[0];
        [width, height]
    }

    /// How it is encoded.
    #[inline]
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

    pub(crate) fn from_mips(mips: Mips, color_space: ColorSpace) -> Self {
        Self(Arc::new(Shared { id: next_id(), color_space, mips, opaque: OnceLock::new() }))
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

/// A texture's own memory before it is filled, so that a decoder can write straight into it.
#[doc(hidden)]
pub struct BlankTexture {
    mips: Mips,
    channels: usize,
}

impl BlankTexture {
    pub fn new(width: u32, height: u32, channels: usize) -> Result<Self, SceneError> {
        let most = Texture::MAX_SIDE;
        if !(1..=most).contains(&width) || !(1..=most).contains(&height) {
            return Err(SceneError::Texture(format!("{width}x{height}: each side must be 1 to {most}")));
        }
        if !(1..=4).contains(&channels) {
            return Err(SceneError::Texture(format!("{channels} channels: there must be 1 to 4")));
        }
        Ok(Self { mips: Mips::zeroed(width, height), channels })
    }

    /// Room for the picture, top row first, in the channels of [`Texture::from_channels`].
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let length = self.mips.levels[0].texel_count() * self.channels;
        &mut bytemuck::cast_slice_mut(&mut self.mips.texels)[..length]
    }

    /// The picture as RGBA, once it has been filled.
    pub fn rgba_mut(&mut self) -> &mut [[u8; 4]] {
        let count = self.mips.levels[0].texel_count();
        let top = &mut self.mips.texels[..count];
        match std::mem::replace(&mut self.channels, 4) {
            1 => widen(top, |[v, ..]| [v, v, v, 255], 1),
            2 => widen(top, |[v, a, ..]| [v, v, v, a], 2),
            3 => widen(top, |[r, g, b, _]| [r, g, b, 255], 3),
            _ => {}
        }
        bytemuck::cast_slice_mut(top)
    }

    pub fn finish(mut self, color_space: ColorSpace) -> Texture {
        let opaque = if self.channels % 2 == 1 { OnceLock::from(true) } else { OnceLock::new() };
        self.rgba_mut();
        self.mips.fill_smaller_levels(color_space);
        Texture(Arc::new(Shared { id: next_id(), color_space, mips: self.mips, opaque }))
    }
}

/// Spreads packed texels of few channels out in place, from the end so that none is overwritten before it is read.
#[inline(always)]
fn widen(texels: &mut [u32], to_rgba: impl Fn([u8; 4]) -> [u8; 4], channels: usize) {
    const RUN: usize = 1024;
    let mut packed = [0; RUN * 4];
    for start in (0..texels.len()).step_by(RUN).rev() {
        let end = texels.len().min(start + RUN);
        packed[..(end - start) * channels]
            .copy_from_slice(&bytemuck::cast_slice(texels)[start * channels..end * channels]);
        for (texel, bytes) in texels[start..end].iter_mut().zip(packed.windows(4).step_by(channels)) {
            *texel = u32::from_ne_bytes(to_rgba([bytes[0], bytes[1], bytes[2], bytes[3]]));
        }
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
