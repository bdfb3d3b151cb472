//! A picture of light, from any of the formats that environments come in.

use super::{openexr, radiance};
use crate::{Context, ImportError, guard::guarded, limits, picture};
use glam::Vec3;
use rayon::prelude::*;
use rimlight_scene::srgb_to_linear;
use std::path::Path;
use std::sync::LazyLock;

static LINEAR_FROM_LEVEL: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| srgb_to_linear(level as f32 / 255.0)));

/// RGB, top row first.
pub struct Picture {
    pub width: u32,
    pub height: u32,
    values: Values,
}

enum Values {
    Srgb(Vec<u8>),
    Linear(Vec<f32>),
}

impl Picture {
    pub fn read(path: &Path, context: &Context) -> Result<Self, ImportError> {
        Self::decode(path, &context.read(path)?, context)
    }

    pub fn decode(path: &Path, bytes: &[u8], context: &Context) -> Result<Self, ImportError> {
        let picture = match bytes {
            [] => Err("it is empty".into()),
            [b'#', b'?', ..] => guarded(|| radiance::decode(bytes)),
            [0x76, 0x2f, 0x31, 0x01, ..] => guarded(|| openexr::decode(bytes)),
            _ => decode_srgb(path, bytes, context),
        };
        picture.map_err(|cause| ImportError::new(path, cause))
    }

    /// How many values a picture of this size has, if it is within the limits.
    pub fn count_values(width: usize, height: usize) -> Result<usize, String> {
        limits::IMAGE_SIDE.check(width.max(height))?;
        limits::DECOMPRESSED_BYTES.check(3 * size_of::<f32>() as u64 * width as u64 * height as u64)?;
        if width == 0 || height == 0 { Err("it has no pixels".into()) } else { Ok(3 * width * height) }
    }

    pub fn linear(width: usize, height: usize, rgb: Vec<f32>) -> Self {
        Self { width: width as u32, height: height as u32, values: Values::Linear(rgb) }
    }

    #[inline]
    pub fn color(&self, x: u32, y: u32) -> Vec3 {
        let first = 3 * (y as usize * self.width as usize + x as usize);
        match &self.values {
            Values::Srgb(levels) => {
                let (levels, linear) = (&levels[first..first + 3], &*LINEAR_FROM_LEVEL);
                Vec3::from([0, 1, 2].map(|channel| linear[usize::from(levels[channel])]))
            }
            Values::Linear(values) => Vec3::from_slice(&values[first..]),
        }
    }

    /// Mends the texels that are not light, and counts them.
    pub fn clean(&mut self) -> usize {
        match &mut self.values {
            Values::Srgb(_) => 0,
            Values::Linear(values) => rimlight_environment::clean(values, self.width as usize),
        }
    }

    pub fn into_linear(self) -> Vec<f32> {
        let linear = &*LINEAR_FROM_LEVEL;
        match self.values {
            Values::Srgb(levels) => levels.par_iter().map(|&level| linear[usize::from(level)]).collect(),
            Values::Linear(values) => values,
        }
    }
}

fn decode_srgb(path: &Path, bytes: &[u8], context: &Context) -> Result<Picture, String> {
    picture::format_of(bytes).or(Err("it is not a Radiance HDR, OpenEXR, PNG, JPEG, WebP, TGA or BMP picture"))?;
    let header = picture::Picture::open(bytes)?;
    Picture::count_values(header.size[0] as usize, header.size[1] as usize)?;
    header.flaw(bytes).inspect(|flaw| context.warn(path, flaw));
    let image = header.decode_upright(bytes)?;
    let (width, height, color) = (image.width(), image.height(), image.color());
    let values = if color.bytes_per_pixel() == color.channel_count() {
        Values::Srgb(image.into_rgb8().into_raw())
    } else {
        let linear: Vec<f32> = (0..=u16::MAX).map(|level| srgb_to_linear(f32::from(level) / 65535.0)).collect();
        Values::Linear(image.into_rgb16().into_raw().par_iter().map(|&level| linear[usize::from(level)]).collect())
    };
    Ok(Picture { width, height, values })
}
