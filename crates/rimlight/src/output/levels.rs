//! The formats that hold whole levels: PNG, JPEG and WebP.

use super::animation;
use crate::{Error, Format, Result};
use image::ExtendedColorType;
use image::codecs::{jpeg::JpegEncoder, webp::WebPEncoder};
use std::io::Write;

const JPEG_QUALITY: u8 = 92;

/// Encodes straight sRGB RGBA.
pub(super) fn encode(size: [u32; 2], rgba: &[u8], format: Format) -> Result<Vec<u8>> {
    let ([width, height], mut bytes) = (size, Vec::new());
    match format {
        Format::Jpeg => {
            let rgb: Vec<u8> = rgba.as_chunks().0.iter().flat_map(|&pixel| over_white(pixel)).collect();
            let mut encoder = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
            encoder.encode(&rgb, width, height, ExtendedColorType::Rgb8).map_err(Error::encode)?;
        }
        Format::WebP => {
            let encoder = WebPEncoder::new_lossless(&mut bytes);
            encoder.encode(rgba, width, height, ExtendedColorType::Rgba8).map_err(Error::encode)?;
        }
        Format::Gif => animation::still_gif(&mut bytes, size, rgba).map_err(Error::encode)?,
        _ => write_png(color_png(&mut bytes, size), rgba)?,
    }
    Ok(bytes)
}

/// Encodes RGBA that is not colour. A PNG of it does not say that it is sRGB, so that no reader converts it.
pub(crate) fn encode_data(size: [u32; 2], rgba: &[u8], format: Format) -> Result<Vec<u8>> {
    if format != Format::Png {
        return encode(size, rgba, format);
    }
    let mut bytes = Vec::new();
    write_png(fast_png(&mut bytes, size, png::ColorType::Rgba, png::BitDepth::Eight), rgba)?;
    Ok(bytes)
}

pub(super) fn grey16_png(size: [u32; 2], values: impl Iterator<Item = u16>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let encoder = fast_png(&mut bytes, size, png::ColorType::Grayscale, png::BitDepth::Sixteen);
    write_png(encoder, &values.flat_map(u16::to_be_bytes).collect::<Vec<_>>())?;
    Ok(bytes)
}

pub(super) fn color_png<W: Write>(out: W, size: [u32; 2]) -> png::Encoder<'static, W> {
    let mut encoder = fast_png(out, size, png::ColorType::Rgba, png::BitDepth::Eight);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder
}

/// Deflate at its usual effort would take several times as long as drawing the picture.
fn fast_png<W: Write>(out: W, size: [u32; 2], color: png::ColorType, depth: png::BitDepth) -> png::Encoder<'static, W> {
    let mut encoder = png::Encoder::new(out, size[0], size[1]);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::Fast);
    encoder
}

fn write_png(encoder: png::Encoder<&mut Vec<u8>>, data: &[u8]) -> Result<()> {
    let mut writer = encoder.write_header().map_err(Error::encode)?;
    writer.write_image_data(data).and_then(|()| writer.finish()).map_err(Error::encode)
}

fn over_white([red, green, blue, alpha]: [u8; 4]) -> [u8; 3] {
    [red, green, blue].map(|level| 255 - ((u32::from(255 - level) * u32::from(alpha) + 127) / 255) as u8)
}
