//! Swaps the rows and the columns of four by four words, for processors whose registers hold four: NEON and SSE2.

use crate::prelude::*;
use fearless_simd::u32x4;

#[inline(always)]
pub fn transpose4<S: Simd>(simd: S, rows: [[u32; 4]; 4]) -> [[u32; 4]; 4] {
    let (a, b) = (u32x4::load_array(simd, rows[0]), u32x4::load_array(simd, rows[1]));
    let (c, d) = (u32x4::load_array(simd, rows[2]), u32x4::load_array(simd, rows[3]));
    let (low_ac, low_bd) = (a.zip_low(c), b.zip_low(d));
    let (high_ac, high_bd) = (a.zip_high(c), b.zip_high(d));
    [
        low_ac.zip_low(low_bd).to_array(),
        low_ac.zip_high(low_bd).to_array(),
        high_ac.zip_low(high_bd).to_array(),
        high_ac.zip_high(high_bd).to_array(),
    ]
}
