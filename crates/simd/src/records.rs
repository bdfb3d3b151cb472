//! Moves records of eight words, one for each lane, between memory and vectors.

use crate::{gather8, prelude::*, transpose::transpose4};

/// `records[index]`, with one vector for each of its words.
#[inline(always)]
pub fn load_records<S: Simd, T: bytemuck::Pod>(records: &[T], index: I<S>, first_word: usize) -> [F<S>; 8] {
    let words = (size_of::<T>() / 4) as i32;
    let [a, b, c, d, e, f, g, h] = gather8(bytemuck::cast_slice(records), index * words + first_word as i32);
    [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast(), e.bitcast(), f.bitcast(), g.bitcast(), h.bitcast()]
}

/// Writes the record of each lane that is kept, one after another. `records` needs room for all sixteen.
#[inline(always)]
pub fn store_records<S: Simd, T: bytemuck::Pod>(records: &mut [T], words: &[F<S>; 8], kept: Mask<S>) {
    let records: &mut [[f32; 8]] = bytemuck::cast_slice_mut(&mut records[..LANES]);
    let (mut bits, mut next) = (kept.to_bitmask() as usize, 0);
    // A lane that is not kept is overwritten by the next, which spares a branch that cannot be predicted.
    for record in transposed(words) {
        records[next % LANES] = record;
        next += bits & 1;
        bits >>= 1;
    }
}

#[inline(always)]
fn transposed<S: Simd>(words: &[F<S>; 8]) -> [[f32; 8]; LANES] {
    let mut records = [[0.0; 8]; LANES];
    #[cfg(target_arch = "x86_64")]
    if words[0].simd.level().as_avx2().is_some() {
        use std::arch::x86_64::*;
        for (half, records) in records.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            // SAFETY: the token proves AVX2, and no pointer is used.
            unsafe {
                let mut rows = [_mm256_setzero_ps(); 8];
                for (row, word) in rows.iter_mut().zip(words) {
                    *row = bytemuck::cast::<_, [__m256; 2]>(word.to_array())[half];
                }
                for four in rows.as_chunks_mut::<4>().0 {
                    let (low_ab, low_cd) = (_mm256_unpacklo_ps(four[0], four[1]), _mm256_unpacklo_ps(four[2], four[3]));
                    let (high_ab, high_cd) =
                        (_mm256_unpackhi_ps(four[0], four[1]), _mm256_unpackhi_ps(four[2], four[3]));
                    *four = [
                        _mm256_shuffle_ps::<0b01_00_01_00>(low_ab, low_cd),
                        _mm256_shuffle_ps::<0b11_10_11_10>(low_ab, low_cd),
                        _mm256_shuffle_ps::<0b01_00_01_00>(high_ab, high_cd),
                        _mm256_shuffle_ps::<0b11_10_11_10>(high_ab, high_cd),
                    ];
                }
                for lane in 0..4 {
                    records[lane] = bytemuck::cast(_mm256_permute2f128_ps::<0x20>(rows[lane], rows[lane + 4]));
                    records[lane + 4] = bytemuck::cast(_mm256_permute2f128_ps::<0x31>(rows[lane], rows[lane + 4]));
                }
            }
        }
        return records;
    }
    for (quarter, records) in records.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        for (half, words) in words.as_chunks::<4>().0.iter().enumerate() {
            let mut rows = [[0; 4]; 4];
            for (row, word) in rows.iter_mut().zip(words) {
                *row = word.to_bits().to_array().as_chunks().0[quarter];
            }
            for (record, column) in records.iter_mut().zip(transpose4(words[0].simd, rows)) {
                record.as_chunks_mut::<4>().0[half] = bytemuck::cast(column);
            }
        }
    }
    records
}
