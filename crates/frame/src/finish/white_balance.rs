//! White balance: scales the eye's three responses so that a light's colour becomes neutral, as von Kries proposed.

use glam::{Mat3, Vec2, Vec3};
use rimlight_scene::exhaustive::WhiteBalance;

/// Row by row.
const XYZ_FROM_RGB: [[f32; 3]; 3] = [
    [0.412_456_4, 0.357_576_1, 0.180_437_5],
    [0.212_672_9, 0.715_152_2, 0.072_175],
    [0.019_333_9, 0.119_192, 0.950_304_1],
];
/// The Bradford responses, row by row.
const CONES_FROM_XYZ: [[f32; 3]; 3] = [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]];
/// No response is raised by more than one over this.
const WEAKEST: f32 = 0.02;

/// The light keeps its luminance.
pub(super) fn matrix(white: rimlight_scene::WhiteBalance) -> Mat3 {
    let [xyz_from_rgb, cones_from_xyz] =
        [XYZ_FROM_RGB, CONES_FROM_XYZ].map(|rows| Mat3::from_cols_array_2d(&rows).transpose());
    let light = match white.case() {
        WhiteBalance::Color(color) => xyz_from_rgb * (color / color.max_element()),
        WhiteBalance::Kelvin(kelvin) => {
            let Vec2 { x, y } = chromaticity(kelvin);
            Vec3::new(x, y, 1.0 - x - y)
        }
    };
    let cones_from_rgb = cones_from_xyz * xyz_from_rgb;
    let gains = cones_from_rgb * Vec3::ONE / (cones_from_xyz * light / light.y).max(Vec3::splat(WEAKEST));
    cones_from_rgb.inverse() * Mat3::from_diagonal(gains) * cones_from_rgb
}

/// Lamps glow as black bodies. Daylight is a little greener, and at 6504 K it is the white of sRGB.
fn chromaticity(kelvin: f32) -> Vec2 {
    black_body(kelvin.min(5000.0)).lerp(daylight(kelvin.max(4000.0)), ((kelvin - 4000.0) / 1000.0).clamp(0.0, 1.0))
}

/// The lowest power first.
fn polynomial<const N: usize>(x: f32, coefficients: [f32; N]) -> f32 {
    coefficients.into_iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// Krystek's fit (1985), which gives the u and v of CIE 1960.
fn black_body(kelvin: f32) -> Vec2 {
    let u = polynomial(kelvin, [0.860_117_8, 1.541_182_5e-4, 1.286_412e-7])
        / polynomial(kelvin, [1.0, 8.424_202e-4, 7.081_452e-7]);
    let v = polynomial(kelvin, [0.317_398_73, 4.228_062_4e-5, 4.204_817e-8])
        / polynomial(kelvin, [1.0, -2.897_418_2e-5, 1.614_560_5e-7]);
    Vec2::new(3.0 * u, 2.0 * v) / (2.0 * u - 8.0 * v + 4.0)
}

/// The CIE's D series.
fn daylight(kelvin: f32) -> Vec2 {
    let coefficients =
        if kelvin <= 7000.0 { [0.244_063, 0.099_11, 2.9678, -4.607] } else { [0.237_04, 0.247_48, 1.9018, -2.0064] };
    let x = polynomial(1000.0 / kelvin, coefficients);
    Vec2::new(x, polynomial(x, [-0.275, 2.87, -3.0]))
}
