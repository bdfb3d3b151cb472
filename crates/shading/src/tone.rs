//! Tone maps, from linear light to linear values in 0..1, and the sRGB curve.

use crate::twinned;
use glam::Mat3;
use rimlight_simd::prelude::*;

twinned! {
    /// The samples of a pixel that are brighter than this, after exposure, are tone mapped apart from the others.
    ///
    /// In one mean, a single sample of 20 would make the whole pixel white, and an edge would show its steps.
    pub const BRIGHT: f32 = 1.0;
    /// Where [`neutral`] starts to compress, and what is left above that.
    const NEUTRAL_START: f32 = 0.76;
    const NEUTRAL_ROOM: f32 = 1.0 - NEUTRAL_START;
    const AGX_INSET: Mat3 = Mat3::from_cols_array_2d(&[
        [0.842_479_05, 0.042_328_24, 0.042_375_654],
        [0.078_433_6, 0.878_468_63, 0.078_433_6],
        [0.079_223_745, 0.079_166_13, 0.879_143],
    ]);
    const AGX_OUTSET: Mat3 = Mat3::from_cols_array_2d(&[
        [1.196_879, -0.052_896_854, -0.052_971_635],
        [-0.098_020_88, 1.151_903_2, -0.098_043_45],
        [-0.099_029_74, -0.098_961_174, 1.151_073_7],
    ]);
    /// Log2 of the light that is black, and the stops from there to white.
    const AGX_DARKEST: f32 = -12.473_93;
    const AGX_STOPS: f32 = 16.5;
    const ACES_INPUT: Mat3 = Mat3::from_cols_array_2d(&[
        [0.59719, 0.076, 0.0284],
        [0.35458, 0.90834, 0.13383],
        [0.04823, 0.01566, 0.83777],
    ]);
    const ACES_OUTPUT: Mat3 = Mat3::from_cols_array_2d(&[
        [1.60475, -0.10208, -0.00327],
        [-0.53108, 1.10813, -0.07276],
        [-0.07367, -0.00605, 1.07602],
    ]);
}

/// Khronos PBR Neutral.
#[inline(always)]
pub fn neutral<S: Simd>(color: V3<S>) -> V3<S> {
    let least = color.min_element().min(0.08);
    let color = color - least.square().mul_add(-6.25, least);
    let peak = color.max_element();
    let over = peak.simd_gt(NEUTRAL_START);
    if !over.any_true() {
        return color;
    }
    let peak = peak.max(NEUTRAL_START);
    let new_peak = 1.0 - (NEUTRAL_ROOM * NEUTRAL_ROOM) / (peak + (NEUTRAL_ROOM - NEUTRAL_START));
    let kept = 1.0 / (peak - new_peak).mul_add(0.15, 1.0);
    V3::select(over, color.scale_add(new_peak / peak * kept, V3::grey(new_peak * (1.0 - kept))), color)
}

/// AgX, with its default contrast as a polynomial.
#[inline(always)]
pub fn agx<S: Simd>(color: V3<S>) -> V3<S> {
    let inset = color.transform(&AGX_INSET);
    let display = V3::new(agx_contrast(inset.x), agx_contrast(inset.y), agx_contrast(inset.z)).transform(&AGX_OUTSET);
    let gamma = splat(color.simd(), 2.2);
    V3::new(display.x.pow(gamma), display.y.pow(gamma), display.z.pow(gamma))
}

#[inline(always)]
fn agx_contrast<S: Simd>(light: F<S>) -> F<S> {
    let x = ((light.max(1e-10).log2() - AGX_DARKEST) * (1.0 / AGX_STOPS)).saturate();
    x.polynomial([-0.002_32, 0.119_1, 0.429_8, -6.868, 31.96, -40.14, 15.5])
}

/// Stephen Hill's fit of the ACES rendering and output transforms, brightened to keep middle grey near its place.
#[inline(always)]
pub fn aces<S: Simd>(color: V3<S>) -> V3<S> {
    let v = (color * (1.0 / 0.6)).min(1e4).transform(&ACES_INPUT);
    ((v * (v + 0.024_578_6) - 0.000_090_537) / (v * (v * 0.983_729 + 0.432_951) + 0.238_081)).transform(&ACES_OUTPUT)
}

/// Encodes a linear value, clamped to 0..1, to within a tenth of an 8-bit level.
#[inline(always)]
pub fn encode_srgb<S: Simd>(linear: F<S>) -> F<S> {
    let linear = linear.saturate();
    let curve = linear.sqrt().polynomial([-0.040_111_3, 1.517_976, -1.402_857, 2.031_819, -1.623_877_7, 0.517_374_2]);
    linear.simd_lt(0.003_130_8).select(linear * 12.92, curve)
}

/// Decodes an sRGB level in 0..255 to within a tenth of a level.
#[inline(always)]
pub fn decode_srgb<S: Simd>(level: F<S>) -> F<S> {
    decode_scaled_srgb(level, 1.0)
}

/// [`decode_srgb`] of `level / unit`, which spares shifting a byte down when `unit` is a power of two.
#[inline(always)]
pub fn decode_scaled_srgb<S: Simd>(level: F<S>, unit: f32) -> F<S> {
    let (once, twice) = (1.0 / unit, 1.0 / (unit * unit));
    let high = [3.110_515e-8 * twice * once, -2.598_403_7e-11 * twice * twice];
    let curve = level.polynomial([1.079_425_6e-3, 1.083_162_6e-4 * once, 8.695_123e-6 * twice, high[0], high[1]]);
    level.simd_lt(10.5 * unit).select(level * (once / (12.92 * 255.0)), curve)
}
