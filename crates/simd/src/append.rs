//! Adds some of a vector's lanes to a list.

use crate::prelude::*;
use fearless_simd::{i32x4, u32x4};

/// Writes the lanes that are kept to the start of `room`, which must hold all sixteen. The rest of it is overwritten.
#[inline(always)]
pub fn append<S: Simd>(values: U<S>, kept: Mask<S>, room: &mut [u32]) {
    let (simd, room) = (values.simd, &mut room[..LANES]);
    #[cfg(target_arch = "x86_64")]
    if simd.level().as_avx512().is_some() {
        return values.compress(kept).store_slice(room);
    }
    if cfg!(target_arch = "aarch64") {
        // NEON packs four lanes by one table, and more only byte by byte.
        let (values, kept, mut count) = (values.to_array(), kept.to_vector().to_array(), 0);
        for (values, kept) in values.as_chunks().0.iter().zip(kept.as_chunks().0) {
            let kept = i32x4::load_array(simd, *kept).simd_ne(0);
            u32x4::load_array(simd, *values).compress(kept).store_slice(&mut room[count..][..4]);
            count += kept.to_bitmask().count_ones() as usize;
        }
        return;
    }
    // Narrower registers would have to be joined, which costs more than a second store.
    let ((low, high), (low_kept, high_kept)) = (values.split(), simd.split_mask32x16(kept));
    low.compress(low_kept).store_slice(&mut room[..LANES / 2]);
    let count = (low_kept.to_bitmask() as u8).count_ones() as usize;
    high.compress(high_kept).store_slice(&mut room[count..][..LANES / 2]);
}
