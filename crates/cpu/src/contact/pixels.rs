//! What a pixel of the contact pass stands for.

use rimlight_frame::{CONTACT_PATTERN, View};
use rimlight_simd::prelude::*;

/// A pixel's point in view space.
#[inline(always)]
pub fn unproject<S: Simd>(view: &View, x: F<S>, y: F<S>, depth: F<S>) -> V3<S> {
    let (x, y) = ((x - view.center.x) * (1.0 / view.focal.x), (y - view.center.y) * (-1.0 / view.focal.y));
    if view.perspective { V3::new(x * depth, y * depth, -depth) } else { V3::new(x, y, -depth) }
}

/// The height of a pixel in metres.
#[inline(always)]
pub fn pixel_size<S: Simd>(view: &View, depth: F<S>) -> F<S> {
    (if view.perspective { depth.max(1e-30) } else { splat(depth.simd, 1.0) }) * (1.0 / view.focal.y)
}

/// Each pixel's number in [`CONTACT_PATTERN`].
#[inline(always)]
pub fn pattern<S: Simd>(x: F<S>, y: F<S>) -> F<S> {
    let half = |from: usize| (0..8).fold(0, |word, at| word | CONTACT_PATTERN[from + at] << (4 * at));
    let (column, row) = (x.to_i32().cast_unsigned() & 3, y.to_i32().cast_unsigned());
    let word = (row & 2).simd_eq(0).select(U::splat(x.simd, half(0)), U::splat(x.simd, half(8)));
    ((word >> ((((row & 1) << 2) | column) << 2)) & 15).cast_signed().to_float()
}
