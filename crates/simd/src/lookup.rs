//! Tables of sixteen words, read without leaving the registers where the processor can.

use crate::{gather, prelude::*};
use fearless_simd::u32x8;

/// NEON picks bytes from up to four registers in one instruction. Word n is the bytes 4n to 4n + 3.
const HAS_BYTE_TABLES: bool = cfg!(target_arch = "aarch64");
const WORD_TO_BYTES: u32 = 0x0404_0404;
const BYTES_OF_WORD: u32 = 0x0302_0100;

/// `table[index % 16]`.
#[inline(always)]
pub fn lookup<S: Simd>(table: &[u32; LANES], index: I<S>) -> U<S> {
    permute(U::load_array_ref(index.simd, table), index)
}

/// Lane `index % 16` of `table`.
#[inline(always)]
pub fn permute<S: Simd>(table: U<S>, index: I<S>) -> U<S> {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::*;
        let simd = index.simd;
        if simd.level().as_avx512().is_some() {
            // SAFETY: the token proves AVX-512.
            return unsafe { _mm512_permutexvar_epi32(index.into(), table.into()) }.simd_into(simd);
        } else if simd.level().as_avx2().is_some() {
            let [low, high]: [__m256; 2] = bytemuck::cast(table.to_array());
            let mut halves: [__m256i; 2] = bytemuck::cast(index.to_array());
            for half in &mut halves {
                // SAFETY: the token proves AVX2.
                *half = unsafe {
                    let (low, high) = (_mm256_permutevar8x32_ps(low, *half), _mm256_permutevar8x32_ps(high, *half));
                    _mm256_castps_si256(_mm256_blendv_ps(
                        low,
                        high,
                        _mm256_castsi256_ps(_mm256_slli_epi32::<28>(*half)),
                    ))
                };
            }
            return U::load_array(simd, bytemuck::cast(halves));
        }
    }
    if HAS_BYTE_TABLES {
        let bytes = (index.cast_unsigned() & 15) * WORD_TO_BYTES + BYTES_OF_WORD;
        return U::from_bytes(index.simd.swizzle_dyn_u8x64(table.to_bytes(), bytes.to_bytes()));
    }
    gather(table.as_slice(), index & 15)
}

/// Lane `index % 8` of `table`.
#[inline(always)]
pub fn permute8<S: Simd>(table: u32x8<S>, index: u32x8<S>) -> u32x8<S> {
    let simd = index.simd;
    #[cfg(target_arch = "x86_64")]
    if simd.level().as_avx2().is_some() {
        // SAFETY: the token proves AVX2.
        return unsafe { std::arch::x86_64::_mm256_permutevar8x32_epi32(table.into(), index.into()) }.simd_into(simd);
    }
    if HAS_BYTE_TABLES {
        let bytes = (index & 7) * WORD_TO_BYTES + BYTES_OF_WORD;
        return u32x8::from_bytes(simd.swizzle_dyn_u8x32(table.to_bytes(), bytes.to_bytes()));
    }
    let mut picked = index.to_array();
    for lane in &mut picked {
        *lane = table[*lane as usize % 8];
    }
    u32x8::load_array(simd, picked)
}
