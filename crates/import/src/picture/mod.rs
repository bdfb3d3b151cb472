//! Pictures read as textures: PNG, JPEG, WebP, TGA, BMP and KTX2, told apart by their content.

mod background;
pub(crate) mod content;
mod jpeg;
mod ktx2;

pub use background::read_background;

use crate::{Context, ImportError, guard::guarded, limits};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use rimlight_scene::{BlankTexture, ColorSpace, Texture};
use std::{io::Cursor, path::Path};

/// Reads a picture's file as a texture, with its mips.
pub fn read_texture(path: &Path, color_space: ColorSpace, context: &Context) -> Result<Texture, ImportError> {
    decode_texture(path, &context.read(path)?, color_space, context)
}

/// `path` is what messages call the picture.
pub(crate) fn decode_texture(
    path: &Path,
    bytes: &[u8],
    color_space: ColorSpace,
    context: &Context,
) -> Result<Texture, ImportError> {
    let read = || {
        let picture = Picture::open(bytes)?;
        picture.check_size()?;
        picture.flaw(bytes).inspect(|flaw| context.warn(path, flaw));
        Ok(picture.decode(bytes)?.finish(color_space))
    };
    read().map_err(|cause: String| ImportError::new(path, cause))
}

/// What a picture's header says.
#[derive(Clone, Copy)]
pub(crate) struct Picture {
    /// `None` is KTX2.
    format: Option<ImageFormat>,
    pub size: [u32; 2],
}

impl Picture {
    pub fn open(bytes: &[u8]) -> Result<Self, String> {
        if bytes.starts_with(ktx2::SIGNATURE) {
            return Ok(Self { format: None, size: ktx2::Header::read(bytes)?.size });
        }
        let format = format_of(bytes)?;
        let size = guarded(|| Ok(decoder(bytes, format)?.dimensions()))?;
        Ok(Self { format: Some(format), size: size.into() })
    }

    pub fn texels(self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    pub fn check_size(self) -> Result<(), String> {
        self.size.into_iter().try_for_each(|side| limits::IMAGE_SIDE.check(side))
    }

    /// Damage that the decoder passes over in silence.
    pub fn flaw(self, bytes: &[u8]) -> Option<&'static str> {
        let is_cut_off = self.format == Some(ImageFormat::Jpeg) && jpeg::is_cut_off(bytes);
        is_cut_off.then_some("the JPEG is cut off, so part may be missing")
    }

    fn check_length(self, bytes: &[u8]) -> Result<(), String> {
        // The JPEG decoder makes up what is missing, but each block of 64 pixels takes a bit at the least.
        if self.format == Some(ImageFormat::Jpeg) && self.texels() / (64 * 8) > bytes.len() as u64 {
            return Err(format!("{} bytes cannot hold a JPEG of {}x{}", bytes.len(), self.size[0], self.size[1]));
        }
        Ok(())
    }

    /// The picture at its own depth, turned as its Exif data says.
    pub fn decode_upright(self, bytes: &[u8]) -> Result<DynamicImage, String> {
        self.check_length(bytes)?;
        guarded(|| {
            let mut decoder = decoder(bytes, self.format.ok_or("KTX2 is read only as a texture")?)?;
            let orientation = decoder.orientation().unwrap_or(image::metadata::Orientation::NoTransforms);
            let mut image = DynamicImage::from_decoder(decoder).map_err(damaged)?;
            image.apply_orientation(orientation);
            Ok(image)
        })
    }

    pub fn decode(self, bytes: &[u8]) -> Result<BlankTexture, String> {
        self.check_length(bytes)?;
        guarded(|| match self.format {
            Some(ImageFormat::Jpeg) => jpeg::decode(bytes, self.size),
            Some(format) => decode_with(decoder(bytes, format)?),
            None => ktx2::decode(bytes),
        })
    }
}

pub(crate) fn format_of(bytes: &[u8]) -> Result<ImageFormat, String> {
    use ImageFormat::{Bmp, Jpeg, Png, Tga, WebP};
    const READ: &str = "textures can be PNG, JPEG, WebP, TGA, BMP or KTX2";
    match (bytes, image::guess_format(bytes)) {
        // TGA has no signature, only these few kinds of colour map and image.
        ([_, 0 | 1, 1..=3 | 9..=11, _, _, _, _, _, _, _, _, _, _, _, _, _, 8 | 15 | 16 | 24 | 32, ..], _) => Ok(Tga),
        (_, Ok(format @ (Png | Jpeg | WebP | Bmp))) => Ok(format),
        (_, Ok(other)) => Err(format!("it is {}; {READ}", format!("{other:?}").to_uppercase())),
        ([], _) => Err("the picture is empty".into()),
        _ => Err(format!("it is not a picture of a known kind; {READ}")),
    }
}

fn decoder(bytes: &[u8], format: ImageFormat) -> Result<impl ImageDecoder, String> {
    ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(damaged)
}

fn decode_with(decoder: impl ImageDecoder) -> Result<BlankTexture, String> {
    let (size, color) = (decoder.dimensions().into(), decoder.color_type());
    if color.bytes_per_pixel() == color.channel_count() {
        let mut texture = blank(size, color.channel_count().into())?;
        decoder.read_image(texture.bytes_mut()).map_err(damaged)?;
        return Ok(texture);
    }
    let deep = DynamicImage::from_decoder(decoder).map_err(damaged)?;
    let mut texture = blank(size, color.channel_count().into())?;
    for (level, &deep) in texture.bytes_mut().iter_mut().zip(deep.as_bytes().as_chunks().0) {
        *level = ((u32::from(u16::from_ne_bytes(deep)) + 128) / 257) as u8;
    }
    Ok(texture)
}

fn blank([width, height]: [u32; 2], channels: usize) -> Result<BlankTexture, String> {
    BlankTexture::new(width, height, channels).map_err(|error| error.to_string())
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the picture is damaged or cut off: {}", error.to_string().trim())
}
