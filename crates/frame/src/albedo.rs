//! What a material looks like from afar.

use glam::Vec3;
use rimlight_scene::{ColorSpace, Material, Slot, srgb_to_linear};

/// Its colour, with the mean of its colour map.
pub fn mean_albedo(material: &Material) -> Vec3 {
    let Some(map) = material.map(Slot::Color) else { return material.color };
    let mips = map.texture.mips();
    let [red, green, blue, _] = mips.texels[mips.levels[mips.levels.len() - 1].offset as usize].to_ne_bytes();
    let stored = Vec3::new(red.into(), green.into(), blue.into()) / 255.0;
    material.color * if map.texture.color_space() == ColorSpace::Srgb { stored.map(srgb_to_linear) } else { stored }
}
