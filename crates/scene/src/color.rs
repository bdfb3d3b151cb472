//! The sRGB transfer curve.

use glam::Vec3;

/// Decodes one sRGB value in 0..1.
pub fn srgb_to_linear(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { libm::powf((value + 0.055) / 1.055, 2.4) }
}

/// Encodes one linear value in 0..1.
pub fn linear_to_srgb(value: f32) -> f32 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * libm::powf(value, 1.0 / 2.4) - 0.055 }
}

/// The linear colour of 8-bit sRGB levels, as in `#rrggbb`.
pub fn srgb(red: u8, green: u8, blue: u8) -> Vec3 {
    Vec3::from([red, green, blue].map(|level| srgb_to_linear(f32::from(level) / 255.0)))
}
