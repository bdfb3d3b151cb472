//! JPEG, decoded straight into a texture's RGBA.

use super::{blank, damaged};
use rimlight_scene::BlankTexture;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

/// The decoder fills in what is missing and says nothing.
pub fn is_cut_off(bytes: &[u8]) -> bool {
    const SCAN: [u8; 2] = [0xff, 0xda];
    const END: [u8; 2] = [0xff, 0xd9];
    bytes.windows(2).rfind(|pair| *pair == SCAN || *pair == END) != Some(&END)
}

pub fn decode(bytes: &[u8], size: [u32; 2]) -> Result<BlankTexture, String> {
    let options = DecoderOptions::default().set_strict_mode(false);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let wanted = match decoder.input_colorspace() {
        Some(ColorSpace::YCbCr) => ColorSpace::RGBA,
        Some(ColorSpace::Luma) => ColorSpace::Luma,
        _ => ColorSpace::RGB,
    };
    // A decoder settles on its conversion when it reads the headers, so it takes a second one.
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options.jpeg_set_out_colorspace(wanted));
    let mut texture = blank(size, wanted.num_components())?;
    decoder.decode_into(texture.bytes_mut()).map_err(damaged)?;
    Ok(texture)
}
