//! Loads a different vertex or triangle into each lane.

use glam::{Vec2, Vec3, Vec4};
use rimlight_simd::{gather, gather2, gather4, gather4_f32, prelude::*};

/// The three words from `3 * index` on.
#[inline(always)]
fn triples<S: Simd>(words: &[u32], index: I<S>) -> [U<S>; 3] {
    let start = (index << 1) + index;
    if words.len() < 4 {
        return [gather(words, start), gather(words, start + 1), gather(words, start + 2)];
    }
    // A run of four that would pass the end starts a word early.
    let [a, b, c, d] = gather4(words, start);
    let early = start.simd_gt(words.len() as i32 - 4);
    [early.select(b, a), early.select(c, b), early.select(d, c)]
}

/// The vertices of triangles.
#[inline(always)]
pub fn corners<S: Simd>(indices: &[u32], triangle: I<S>) -> [I<S>; 3] {
    let [a, b, c] = triples(indices, triangle);
    [a.cast_signed(), b.cast_signed(), c.cast_signed()]
}

#[inline(always)]
pub fn vec2<S: Simd>(values: &[Vec2], vertex: I<S>) -> [F<S>; 2] {
    let [x, y] = gather2(bytemuck::cast_slice(values), vertex << 1);
    [x.bitcast(), y.bitcast()]
}

#[inline(always)]
pub fn vec3<S: Simd>(values: &[Vec3], vertex: I<S>) -> V3<S> {
    let [x, y, z] = triples(bytemuck::cast_slice(values), vertex);
    V3::new(x.bitcast(), y.bitcast(), z.bitcast())
}

#[inline(always)]
pub fn vec4<S: Simd>(values: &[Vec4], vertex: I<S>) -> (V3<S>, F<S>) {
    let [x, y, z, w] = gather4_f32(bytemuck::cast_slice(values), vertex << 2);
    (V3::new(x, y, z), w)
}
