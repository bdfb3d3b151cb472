//! An inner crate of rimlight, with no stable interface: 16-lane vectors, gathers and run-time dispatch.
//!
//! Every kernel works on 16 lanes whatever the processor's own width, so that choices made for a whole batch, and
//! with them the picture's bytes, are the same at every level.
//!
//! Code gets its instruction set only by being inlined into [`dispatch!`] or [`outlined!`]: mark every function and
//! closure that touches a vector `#[inline(always)]`, and use `for` loops in place of iterator adapters and `map`.

mod append;
mod gather;
mod level;
mod lookup;
mod math;
mod records;
mod transpose;
mod vector;

pub use append::append;
pub use fearless_simd;
pub use gather::{gather, gather_f32, gather2, gather4, gather4_f32, gather8, prefetch};
pub use level::{SimdLevel, is_built};
pub use lookup::{lookup, permute, permute8};
pub use math::FloatExt;
pub use records::{load_records, store_records};
pub use vector::V3;

/// Lanes in a batch.
pub const LANES: usize = 16;

pub type F<S> = fearless_simd::f32x16<S>;
pub type I<S> = fearless_simd::i32x16<S>;
pub type U<S> = fearless_simd::u32x16<S>;
pub type Mask<S> = fearless_simd::mask32x16<S>;

/// All that a kernel needs in scope.
pub mod prelude {
    pub use crate::{F, FloatExt, I, LANES, Mask, U, V3, lane_numbers, lanes_of, splat};
    pub use fearless_simd::prelude::*;
}

use prelude::*;

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> F<S> {
    F::splat(simd, value)
}

/// The numbers of the lanes that are set.
#[inline(always)]
pub fn lanes_of<S: Simd>(mask: Mask<S>) -> impl Iterator<Item = usize> {
    let mut bits = mask.to_bitmask();
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// The value of all lanes, if they have the same. Neighbouring pixels often do, and then nothing need be gathered.
#[inline(always)]
pub fn shared<S: Simd>(lanes: I<S>) -> Option<usize> {
    lanes.simd_eq(lanes[0]).all_true().then_some(lanes[0] as u32 as usize)
}

/// 0, 1, ... 15.
#[inline(always)]
pub fn lane_numbers<S: Simd>(simd: S) -> I<S> {
    I::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
}

/// Compiles a function's body once for each level rather than into each caller. The first argument is the token.
#[macro_export]
macro_rules! outlined {
    ($(#[$meta:meta])* $vis:vis fn $name:ident<S: Simd $(, const $constant:ident: $constant_ty:ty)*>(
        $simd:ident: S $(, $arg:ident: $ty:ty)* $(,)?
    ) $(-> $ret:ty)? $body:block) => {
        $(#[$meta])*
        #[inline(never)]
        $vis fn $name<S: Simd $(, const $constant: $constant_ty)*>($simd: S $(, $arg: $ty)*) $(-> $ret)? {
            $simd.vectorize(#[inline(always)] || $body)
        }
    };
}
