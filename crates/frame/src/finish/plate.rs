//! The background picture, cropped and scaled to the frame.

use crate::View;
use crate::kept::Kept;
use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;
use rimlight_scene::{BlankTexture, ColorSpace, SceneError, Texture, linear_to_srgb, srgb_to_linear};
use rimlight_shading::tone::decode_srgb;
use rimlight_simd::{gather, prelude::*};

/// By the source's id, the size and the bits of the colour under it.
pub(crate) type Plates = Kept<(u64, [u32; 2], [u32; 3]), Result<Texture, SceneError>>;

/// An opaque sRGB texture with a texel for each pixel of the picture.
#[derive(Clone, Debug)]
pub struct Plate(pub Texture);

impl Plate {
    /// `under` shows where the source is clear.
    pub(crate) fn new(source: &Texture, size: [u32; 2], under: Vec3, kept: &mut Plates) -> Result<Self, SceneError> {
        if source.size() == size && source.color_space() == ColorSpace::Srgb && source.is_opaque() {
            return Ok(Self(source.clone()));
        }
        kept.get((source.id(), size, under.to_array().map(f32::to_bits)), || fitted(source, size, under)).map(Self)
    }

    /// The linear colour at places in a view of any fineness. Beyond the picture, its border goes on.
    #[inline(always)]
    pub fn at<S: Simd>(&self, view: &View, x: F<S>, y: F<S>) -> V3<S> {
        let [width, height] = self.0.size();
        let scale = width as f32 / view.extent().x;
        let column = (x * scale).max(0.0).min(width as f32 - 1.0).to_i32();
        let row = (y * scale).max(0.0).min(height as f32 - 1.0).to_i32();
        let texel = gather(&self.0.mips().texels, row * width as i32 + column);
        V3::new(channel(texel), channel(texel >> 8), channel(texel >> 16))
    }
}

#[inline(always)]
fn channel<S: Simd>(word: U<S>) -> F<S> {
    decode_srgb((word & 255).cast_signed().to_float::<F<S>>())
}

/// For each pixel along one side, the texels under a tent and their weights. `scale` is texels in a pixel.
fn tents(pixels: u32, texels: u32, scale: f32) -> Vec<Vec<(usize, f32)>> {
    let radius = scale.max(1.0);
    let tent = |pixel: u32| {
        let center = (pixel as f32 + 0.5 - 0.5 * pixels as f32) * scale + 0.5 * texels as f32 - 0.5;
        let under = (center - radius).ceil() as i32..=(center + radius).floor() as i32;
        let weight = |texel: i32| (radius - (texel as f32 - center).abs()).max(0.0);
        let total: f32 = under.clone().map(weight).sum();
        under.map(|texel| (texel.clamp(0, texels as i32 - 1) as usize, weight(texel) / total)).collect()
    };
    (0..pixels).map(tent).collect()
}

/// Filtered in linear light.
fn fitted(source: &Texture, [width, height]: [u32; 2], under: Vec3) -> Result<Texture, SceneError> {
    let [source_width, source_height] = source.size();
    let scale =
        (Vec2::new(source_width as f32, source_height as f32) / Vec2::new(width as f32, height as f32)).min_element();
    let (columns, rows) = (tents(width, source_width, scale), tents(height, source_height, scale));
    let is_srgb = source.color_space() == ColorSpace::Srgb;
    let decoded: [f32; 256] =
        std::array::from_fn(|level| if is_srgb { srgb_to_linear(level as f32 / 255.0) } else { level as f32 / 255.0 });
    let light_of = |&[red, green, blue, alpha]: &[u8; 4]| {
        let color = Vec3::from([red, green, blue].map(|level| decoded[usize::from(level)]));
        under.lerp(color, f32::from(alpha) / 255.0).extend(1.0)
    };
    let texels = source.rgba().as_chunks::<4>().0;
    let mut plate = BlankTexture::new(width, height, 4)?;
    plate.rgba_mut().par_chunks_mut(width as usize).zip(&rows).for_each(|(pixels, tent)| {
        let mut line = vec![Vec4::ZERO; source_width as usize];
        for &(row, weight) in tent {
            let texels = &texels[row * source_width as usize..];
            line.iter_mut().zip(texels).for_each(|(sum, texel)| *sum += light_of(texel) * weight);
        }
        for (pixel, tent) in pixels.iter_mut().zip(&columns) {
            let light: Vec4 = tent.iter().map(|&(column, weight)| line[column] * weight).sum();
            *pixel = light.with_w(1.0).to_array().map(|value| (linear_to_srgb(value) * 255.0 + 0.5) as u8);
        }
    });
    Ok(plate.finish(ColorSpace::Srgb))
}
