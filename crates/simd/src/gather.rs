//! Loads from a different place in each lane.
//!
//! Indices are clamped to the slice, so a lane that holds nonsense reads nonsense but never out of bounds. Runs of
//! words are read together and transposed, which is several times as fast as one gather for each word.

use crate::{prelude::*, transpose::transpose4};

/// `words[index]`.
#[inline(always)]
pub fn gather<S: Simd>(words: &[u32], index: I<S>) -> U<S> {
    let [word] = runs(words, index);
    word
}

/// `words[index]` and the word after it.
#[inline(always)]
pub fn gather2<S: Simd>(words: &[u32], index: I<S>) -> [U<S>; 2] {
    runs(words, index)
}

/// `words[index]` and the three words after it.
#[inline(always)]
pub fn gather4<S: Simd>(words: &[u32], index: I<S>) -> [U<S>; 4] {
    runs(words, index)
}

#[inline(always)]
pub fn gather_f32<S: Simd>(values: &[f32], index: I<S>) -> F<S> {
    gather(bytemuck::cast_slice(values), index).bitcast()
}

#[inline(always)]
pub fn gather4_f32<S: Simd>(values: &[f32], index: I<S>) -> [F<S>; 4] {
    let [a, b, c, d] = gather4(bytemuck::cast_slice(values), index);
    [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()]
}

/// `words[index]` and the seven words after it.
#[inline(always)]
pub fn gather8<S: Simd>(words: &[u32], index: I<S>) -> [U<S>; 8] {
    runs(words, index)
}

/// Starts to bring `values[index]` into the cache. Any index will do.
#[inline(always)]
pub fn prefetch<T>(values: &[T], index: u32) {
    let at = values.as_ptr().wrapping_add(index as usize);
    // SAFETY: a prefetch neither faults nor changes anything, whatever its address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(at.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = at;
}

#[inline(always)]
fn runs<S: Simd, const N: usize>(words: &[u32], index: I<S>) -> [U<S>; N] {
    let simd = index.simd;
    assert!(words.len() >= N);
    let last = (words.len() - N).min(i32::MAX as usize) as u32;
    let starts = index.bitcast::<U<S>>().min(last).to_array();
    let mut out = [[0; LANES]; N];
    // SAFETY: every start is at most `words.len() - N`, and the token proves the instruction set.
    unsafe { load(simd, words.as_ptr(), &starts, &mut out) };
    let mut vectors = [U::splat(simd, 0); N];
    for word in 0..N {
        vectors[word] = U::load_array(simd, out[word]);
    }
    vectors
}

/// # Safety
/// `N` words must be readable at `base + start` for every start.
#[inline(always)]
unsafe fn load<S: Simd, const N: usize>(simd: S, base: *const u32, starts: &[u32; LANES], out: &mut [[u32; LANES]; N]) {
    // SAFETY: the caller vouches for the reads, and each token for its instructions.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        if simd.level().as_avx512().is_some() {
            return x86::load_avx512(base, starts, out);
        } else if simd.level().as_avx2().is_some() {
            return x86::load_avx2(base, starts, out);
        }
        load_by_fours(simd, base, starts, out);
    }
}

/// NEON and SSE2 have no gather. Each lane loads up to four words at once, and four lanes are transposed together.
///
/// # Safety
/// As for [`load`].
#[inline(always)]
unsafe fn load_by_fours<S: Simd, const N: usize>(
    simd: S,
    base: *const u32,
    starts: &[u32; LANES],
    out: &mut [[u32; LANES]; N],
) {
    for (quarter, starts) in starts.as_chunks::<4>().0.iter().enumerate() {
        for (part, words) in out.chunks_mut(4).enumerate() {
            let mut rows = [[0; 4]; 4];
            for (row, &start) in rows.iter_mut().zip(starts) {
                // SAFETY: these words are among the `N` that the caller vouches for.
                let run = unsafe { std::slice::from_raw_parts(base.add(start as usize + 4 * part), words.len()) };
                row[..run.len()].copy_from_slice(run);
            }
            for (lanes, column) in words.iter_mut().zip(transpose4(simd, rows)) {
                lanes.as_chunks_mut().0[quarter] = column;
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use crate::LANES;
    use std::arch::x86_64::*;

    /// Where the run of each lane starts. Left to itself, the compiler would pull each out of its register, which
    /// is much slower than either of these ways.
    trait Starts {
        fn of(&self, lane: usize) -> usize;
    }

    /// The volatile read keeps them in memory.
    impl Starts for [u32; LANES] {
        #[inline(always)]
        fn of(&self, lane: usize) -> usize {
            // SAFETY: it reads through a reference.
            unsafe { std::ptr::read_volatile(&self[lane]) as usize }
        }
    }

    /// Eight lanes, two to a register, which makes a gather with AVX2 a fifth quicker than memory does.
    struct Pairs([u64; 4]);

    impl Pairs {
        #[inline(always)]
        fn new(starts: &[u32; 8]) -> Self {
            let mut pairs: [u64; 4] = bytemuck::cast(*starts);
            for pair in &mut pairs {
                // SAFETY: it has no instruction, and only hides from the compiler where the pair came from.
                unsafe {
                    std::arch::asm!("/* {0} */", inout(reg) * pair, options(pure, nomem, nostack, preserves_flags))
                };
            }
            Self(pairs)
        }
    }

    impl Starts for Pairs {
        #[inline(always)]
        fn of(&self, lane: usize) -> usize {
            (self.0[lane / 2] >> (32 * (lane % 2))) as u32 as usize
        }
    }

    /// The run of one lane in the low words of a register.
    #[inline(always)]
    unsafe fn run<const N: usize>(base: *const u32, start: usize) -> __m128 {
        // SAFETY: the caller of `load` vouches for `N` words at each start.
        unsafe {
            let at = base.add(start);
            if N >= 4 { _mm_loadu_ps(at.cast()) } else { _mm_castsi128_ps(_mm_loadl_epi64(at.cast())) }
        }
    }

    /// For runs of 4 or more, lane `first`; for runs of 2, that lane and the next.
    #[inline(always)]
    unsafe fn block<const N: usize>(base: *const u32, starts: &impl Starts, first: usize) -> __m128 {
        // SAFETY: as for `run`.
        unsafe {
            let low = run::<N>(base, starts.of(first));
            if N >= 4 { low } else { _mm_movelh_ps(low, run::<N>(base, starts.of(first + 1))) }
        }
    }

    #[inline(always)]
    unsafe fn row512<const N: usize>(base: *const u32, starts: &impl Starts, first: usize) -> __m512 {
        // SAFETY: as for `run`; only reached with AVX-512.
        unsafe {
            let (low, high) = (row256::<N>(base, starts, first), row256::<N>(base, starts, first + 8));
            _mm512_insertf32x8::<1>(_mm512_castps256_ps512(low), high)
        }
    }

    #[inline(always)]
    unsafe fn row256<const N: usize>(base: *const u32, starts: &impl Starts, first: usize) -> __m256 {
        // SAFETY: as for `run`; only reached with AVX2.
        unsafe { _mm256_set_m128(block::<N>(base, starts, first + 4), block::<N>(base, starts, first)) }
    }

    /// Turns rows of runs into one register for each word, within each 128-bit block.
    macro_rules! transpose {
        ($n:ident, $row:ident($base:ident, $starts:ident, $first:expr), $shuffle:ident, $store:expr) => {{
            let (a, c) = ($row::<$n>($base, $starts, $first), $row::<$n>($base, $starts, $first + 2));
            if $n == 2 {
                $store(0, $shuffle::<0b10_00_10_00>(a, c));
                $store(1, $shuffle::<0b11_01_11_01>(a, c));
            } else {
                let (b, d) = ($row::<$n>($base, $starts, $first + 1), $row::<$n>($base, $starts, $first + 3));
                let (low_ab, low_cd) = ($shuffle::<0b01_00_01_00>(a, b), $shuffle::<0b01_00_01_00>(c, d));
                let (high_ab, high_cd) = ($shuffle::<0b11_10_11_10>(a, b), $shuffle::<0b11_10_11_10>(c, d));
                $store(0, $shuffle::<0b10_00_10_00>(low_ab, low_cd));
                $store(1, $shuffle::<0b11_01_11_01>(low_ab, low_cd));
                $store(2, $shuffle::<0b10_00_10_00>(high_ab, high_cd));
                $store(3, $shuffle::<0b11_01_11_01>(high_ab, high_cd));
            }
        }};
    }

    /// One load of 256 bits for each lane, and a transposition of eight by eight in each half of a register.
    #[inline(always)]
    unsafe fn load_eights<const N: usize>(base: *const u32, starts: &[u32; LANES], out: &mut [[u32; LANES]; N]) {
        // SAFETY: the caller vouches for eight words at each start and for AVX-512; each store fills one array of `out`.
        unsafe {
            let mut rows = [_mm512_setzero_ps(); 8];
            for (row, lane) in rows.iter_mut().zip([0, 1, 2, 3, 8, 9, 10, 11]) {
                let low = _mm256_loadu_ps(base.add(starts.of(lane)).cast());
                let high = _mm256_loadu_ps(base.add(starts.of(lane + 4)).cast());
                *row = _mm512_insertf32x8::<1>(_mm512_castps256_ps512(low), high);
            }
            for four in rows.as_chunks_mut::<4>().0 {
                let (low_ab, low_cd) = (_mm512_unpacklo_ps(four[0], four[1]), _mm512_unpacklo_ps(four[2], four[3]));
                let (high_ab, high_cd) = (_mm512_unpackhi_ps(four[0], four[1]), _mm512_unpackhi_ps(four[2], four[3]));
                *four = [
                    _mm512_shuffle_ps::<0b01_00_01_00>(low_ab, low_cd),
                    _mm512_shuffle_ps::<0b11_10_11_10>(low_ab, low_cd),
                    _mm512_shuffle_ps::<0b01_00_01_00>(high_ab, high_cd),
                    _mm512_shuffle_ps::<0b11_10_11_10>(high_ab, high_cd),
                ];
            }
            for word in 0..4 {
                let (first, second) = (rows[word], rows[word + 4]);
                _mm512_storeu_ps(out[word].as_mut_ptr().cast(), _mm512_shuffle_f32x4::<0b10_00_10_00>(first, second));
                _mm512_storeu_ps(
                    out[word + 4].as_mut_ptr().cast(),
                    _mm512_shuffle_f32x4::<0b11_01_11_01>(first, second),
                );
            }
        }
    }

    #[inline(always)]
    pub unsafe fn load_avx512<const N: usize>(base: *const u32, starts: &[u32; LANES], out: &mut [[u32; LANES]; N]) {
        // SAFETY: the caller vouches for the reads and for AVX-512; each store fills one array of `out`.
        unsafe {
            let all = _mm512_loadu_si512(starts.as_ptr().cast());
            if N == 1 {
                return _mm512_storeu_si512(out[0].as_mut_ptr().cast(), _mm512_i32gather_epi32::<4>(all, base.cast()));
            }
            let (low, high) = (_mm512_castsi512_si256(all), _mm512_extracti64x4_epi64::<1>(all));
            if N == 2 {
                let (low, high) =
                    (_mm512_i32gather_epi64::<4>(low, base.cast()), _mm512_i32gather_epi64::<4>(high, base.cast()));
                let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
                for (word, lanes) in out.iter_mut().enumerate() {
                    let picks = _mm512_add_epi32(even, _mm512_set1_epi32(word as i32));
                    _mm512_storeu_si512(lanes.as_mut_ptr().cast(), _mm512_permutex2var_epi32(low, picks, high));
                }
                return;
            }
            // Words are read back from two stores of 256 bits nearly twice as fast as from one of 512.
            let mut halves = std::mem::MaybeUninit::<[__m256i; 2]>::uninit();
            halves.as_mut_ptr().cast::<__m256i>().write_volatile(low);
            halves.as_mut_ptr().cast::<__m256i>().add(1).write_volatile(high);
            let starts = &*halves.as_ptr().cast::<[u32; LANES]>();
            if N == 8 {
                return load_eights(base, starts, out);
            }
            let out = out.as_mut_ptr();
            let store = |word: usize, lanes: __m512| out.add(word).cast::<__m512>().write_unaligned(lanes);
            transpose!(N, row512(base, starts, 0), _mm512_shuffle_ps, store);
        }
    }

    #[inline(always)]
    pub unsafe fn load_avx2<const N: usize>(base: *const u32, starts: &[u32; LANES], out: &mut [[u32; LANES]; N]) {
        for half in 0..2 {
            // SAFETY: the caller vouches for the reads and for AVX2; each store fills half an array of `out`.
            unsafe {
                let out = out.as_mut_ptr();
                let store =
                    |word: usize, lanes: __m256| out.add(word).cast::<__m256>().add(half).write_unaligned(lanes);
                let eight = &starts.as_chunks::<8>().0[half];
                if N == 1 {
                    store(0, _mm256_i32gather_ps::<4>(base.cast(), bytemuck::cast(*eight)));
                    continue;
                }
                let pairs = &Pairs::new(eight);
                transpose!(N, row256(base, pairs, 0), _mm256_shuffle_ps, store);
                if N == 8 {
                    let (base, store) = (base.add(4), |word: usize, lanes: __m256| store(word + 4, lanes));
                    transpose!(N, row256(base, pairs, 0), _mm256_shuffle_ps, store);
                }
            }
        }
    }
}
