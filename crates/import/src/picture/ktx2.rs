//! The largest level of a KTX2 file: plain 8-bit texels, or Basis Universal.

use super::{blank, damaged};
use rimlight_scene::BlankTexture;
use std::{borrow::Cow, io::Read};

pub const SIGNATURE: &[u8] = b"\xabKTX 20\xbb\r\n\x1a\n";

pub struct Header<'a> {
    pub size: [u32; 2],
    vulkan_format: u32,
    supercompression: u32,
    level: &'a [u8],
    unpacked_length: u64,
}

impl<'a> Header<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, String> {
        let cut_off = || "the KTX2 file is cut off".to_owned();
        let words = bytes.first_chunk::<104>().ok_or_else(cut_off)?.as_chunks().0;
        let word = |offset: usize| u32::from_le_bytes(words[offset / 4]);
        let long = |offset: usize| u64::from(word(offset)) | u64::from(word(offset + 4)) << 32;
        let [depth, layers, faces] = [28, 32, 36].map(word);
        if depth > 1 || layers > 1 || faces > 1 {
            return Err("the KTX2 file holds a volume, an array or a cube, not one picture".into());
        }
        let level = || bytes.get(long(80).try_into().ok()?..)?.get(..long(88).try_into().ok()?);
        Ok(Self {
            size: [word(20), word(24).max(1)],
            vulkan_format: word(12),
            supercompression: word(44),
            level: level().ok_or_else(cut_off)?,
            unpacked_length: long(96),
        })
    }

    fn unpacked(&self, length: usize) -> Result<Cow<'a, [u8]>, String> {
        let texels: Cow<[u8]> = match self.supercompression {
            0 => self.level.into(),
            2 => {
                let (stream, mut texels) = (ruzstd::StreamingDecoder::new(self.level).map_err(damaged)?, Vec::new());
                stream.take(length as u64).read_to_end(&mut texels).map_err(damaged)?;
                texels.into()
            }
            3 => fdeflate::decompress_to_vec_bounded(self.level, length).map_err(|_| damaged("bad zlib data"))?.into(),
            other => return Err(format!("KTX2 supercompression scheme {other} is not supported")),
        };
        if texels.len() == length { Ok(texels) } else { Err(damaged("its texels do not match its size")) }
    }
}

pub fn decode(bytes: &[u8]) -> Result<BlankTexture, String> {
    let header = Header::read(bytes)?;
    // Each Vulkan format comes as UNORM and as SRGB.
    let (channels, blue_first) = match header.vulkan_format {
        0 => return transcode(bytes, &header),
        9 | 15 => (1, false),
        16 | 22 => (2, false),
        23 | 29 => (3, false),
        30 | 36 => (3, true),
        37 | 43 => (4, false),
        44 | 50 => (4, true),
        other => return Err(format!("KTX2 format {other} is not supported; use Basis Universal or 8-bit channels")),
    };
    let texels = header.unpacked(header.size[0] as usize * header.size[1] as usize * channels)?;
    // Two channels are red and green here, not grey and alpha.
    let kept = if channels == 2 { 3 } else { channels };
    let mut texture = blank(header.size, kept)?;
    for (to, from) in texture.bytes_mut().chunks_exact_mut(kept).zip(texels.chunks_exact(channels)) {
        to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
        if blue_first {
            to.swap(0, 2);
        }
    }
    Ok(texture)
}

fn transcode(bytes: &[u8], header: &Header) -> Result<BlankTexture, String> {
    // No Basis format takes more than 16 bytes for a block of 4x4.
    if header.unpacked_length > header.size.iter().map(|side| u64::from(side.div_ceil(4))).product::<u64>() * 16 {
        return Err(damaged("its blocks do not match its size"));
    }
    let mut texture = basis(bytes, header.size)?;
    if has_green_in_alpha(bytes) == Some(true) {
        texture.rgba_mut().iter_mut().for_each(|texel| *texel = [texel[0], texel[3], 0, 255]);
    }
    Ok(texture)
}

/// Basis Universal holds a picture of red and green as grey and alpha, and the data format descriptor says so.
fn has_green_in_alpha(bytes: &[u8]) -> Option<bool> {
    const ETC1S: u8 = 163;
    const ETC1S_GGG: u8 = 4;
    const UASTC: u8 = 166;
    const UASTC_RRRG: u8 = 5;
    let word = |offset: usize| Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?) as usize);
    let descriptor = bytes.get(word(48)?..)?.get(..word(52)?)?;
    // After its length come 24 bytes about the whole, and then 16 for each sample.
    let channel = |sample: usize| descriptor.get(28 + 16 * sample + 3).map(|byte| byte & 15);
    Some(match *descriptor.get(12)? {
        ETC1S => channel(1)? == ETC1S_GGG,
        UASTC => channel(0)? == UASTC_RRRG,
        _ => false,
    })
}

#[cfg(feature = "basis")]
fn basis(bytes: &[u8], size: [u32; 2]) -> Result<BlankTexture, String> {
    use basisu::{DecodeFlags, TargetFormat, Transcoder};
    let fail = |error| format!("its Basis Universal data is damaged or not 8-bit colour ({error:?})");
    let (transcoder, mut texture) = (Transcoder::new(bytes).map_err(fail)?, blank(size, 4)?);
    transcoder.transcode_into(0, TargetFormat::Rgba32, DecodeFlags::NONE, texture.bytes_mut()).map_err(fail)?;
    Ok(texture)
}

#[cfg(not(feature = "basis"))]
fn basis(_: &[u8], _: [u32; 2]) -> Result<BlankTexture, String> {
    Err("it is in Basis Universal, and this build was made without the `basis` feature".into())
}
