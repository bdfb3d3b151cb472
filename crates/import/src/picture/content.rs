//! What a picture holds, where its file does not say.

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use rimlight_scene::{AlphaMode, ColorSpace, Map, Material, Slot, Texture};

/// The height between black and white in a bump map, as a share of the map's width.
const BUMP_HEIGHT: f32 = 0.005;

/// A few thousand texels from all over a picture.
fn sample(texture: &Texture) -> impl ExactSizeIterator<Item = &[u8; 4]> {
    let texels = texture.rgba().as_chunks().0;
    texels.iter().step_by((texels.len() / 4096) | 1)
}

/// Exporters give normal maps and height maps the same keyword. Only a normal map is blue.
pub fn holds_normals(texture: &Texture) -> bool {
    let blue = sample(texture).filter(|&&[r, g, b, _]| b >= 128 && b.saturating_sub(r.min(g)) > 32).count();
    let grey =
        sample(texture).filter(|&&[r, g, b, _]| r.max(g).max(b) > 16 && b.saturating_sub(r.min(g)) <= 32).count();
    blue > grey
}

pub fn normals_of_heights(heights: &Texture) -> Option<Texture> {
    let [width, height] = heights.size().map(|side| side as usize);
    let texels = heights.rgba().as_chunks::<4>().0;
    let level = |x: usize, y: usize| f32::from(texels[y % height * width + x % width][1]) / 255.0;
    let mut normals = vec![[0; 4]; texels.len()];
    normals.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
        for (x, texel) in row.iter_mut().enumerate() {
            let fall = Vec2::new(level(x + width - 1, y) - level(x + 1, y), level(x, y + 1) - level(x, y + height - 1));
            let normal: Vec3 = (fall * 0.5 * BUMP_HEIGHT * width as f32).extend(1.0).normalize();
            *texel = (normal * 127.5 + 128.0).extend(255.0).to_array().map(|level| level as u8);
        }
    });
    Texture::from_rgba(width as u32, height as u32, normals.as_flattened(), ColorSpace::Linear).ok()
}

/// Whether a channel is a stencil, as of leaves: full in places, and nearly everywhere either full or empty.
fn is_cutout(texture: &Texture, channel: u8) -> bool {
    let levels = || sample(texture).map(|texel| texel[usize::from(channel)]);
    levels().any(|level| level >= 240)
        && levels().filter(|level| (16..240).contains(level)).count() * 10 <= levels().len()
}

/// Whether every texel has the most of a channel.
pub fn is_full(texture: &Texture, channel: u8) -> bool {
    texture.rgba().as_chunks::<4>().0.iter().all(|texel| texel[usize::from(channel)] == 255)
}

/// `alpha_is_wanted` if the file names the colour map as its opacity too.
pub fn guessed_alpha_mode(material: &Material, alpha_is_wanted: bool) -> AlphaMode {
    let color = material.map(Slot::Color).filter(|map| !map.texture.is_opaque());
    let cuts = |map: &Map, channel| is_cutout(&map.texture, channel);
    match (material.map(Slot::Opacity), color) {
        _ if material.opacity < 1.0 => AlphaMode::Blend,
        (Some(map), _) if cuts(map, map.channel) => AlphaMode::Mask,
        (Some(_), _) => AlphaMode::Blend,
        (None, Some(map)) if cuts(map, 3) => AlphaMode::Mask,
        // Unasked for, a smooth alpha channel is more often gloss or nothing than opacity.
        (None, Some(_)) if alpha_is_wanted => AlphaMode::Blend,
        _ => AlphaMode::Opaque,
    }
}
