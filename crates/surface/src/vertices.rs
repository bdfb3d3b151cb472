//! Loads a different vertex or triangle into each lane.

use glam::{Vec2, Vec3, Vec4};
use rimlight_simd::{gather, gather2, gather4, gather4_f32, prefetch, prelude::*};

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
pub fn vec3<S: Simd>(values: &[Vec3], vertex: I<S>) -> V3<S> {
    let [x, y, z] = triples(bytemuck::cast_slice(values), vertex);
    V3::new(x.bitcast(), y.bitcast(), z.bitcast())
}

/// The vertices of a batch of fragments. Within a large triangle all lanes have the same, and nothing is gathered.
pub struct Corners<S: Simd> {
    lanes: [I<S>; 3],
    shared: Option<[usize; 3]>,
}

impl<S: Simd> Corners<S> {
    #[inline(always)]
    pub fn new(indices: &[u32], triangle: I<S>) -> Self {
        let first = triangle[0];
        match indices.as_chunks::<3>().0.get(first as usize) {
            Some(&[a, b, c]) if triangle.simd_eq(first).all_true() => {
                Self { lanes: [triangle; 3], shared: Some([a as usize, b as usize, c as usize]) }
            }
            _ => Self { lanes: corners(indices, triangle), shared: None },
        }
    }

    #[inline(always)]
    pub fn vec2(&self, values: &[Vec2]) -> [[F<S>; 2]; 3] {
        let simd = self.lanes[0].simd;
        let mut out = [[splat(simd, 0.0); 2]; 3];
        if let Some(shared) = self.shared {
            for corner in 0..3 {
                out[corner] = [splat(simd, values[shared[corner]].x), splat(simd, values[shared[corner]].y)];
            }
            return out;
        }
        for corner in 0..3 {
            let [x, y] = gather2(bytemuck::cast_slice(values), self.lanes[corner] << 1);
            out[corner] = [x.bitcast(), y.bitcast()];
        }
        out
    }

    #[inline(always)]
    pub fn vec3(&self, values: &[Vec3]) -> [V3<S>; 3] {
        let [a, b, c] = self.lanes;
        match self.shared {
            Some([i, j, k]) => {
                [V3::splat(a.simd, values[i]), V3::splat(a.simd, values[j]), V3::splat(a.simd, values[k])]
            }
            None => [vec3(values, a), vec3(values, b), vec3(values, c)],
        }
    }

    #[inline(always)]
    pub fn vec4(&self, values: &[Vec4], corner: usize) -> (V3<S>, F<S>) {
        let simd = self.lanes[0].simd;
        if let Some(shared) = self.shared {
            return (V3::splat(simd, values[shared[corner]].truncate()), splat(simd, values[shared[corner]].w));
        }
        let [x, y, z, w] = gather4_f32(bytemuck::cast_slice(values), self.lanes[corner] << 2);
        (V3::new(x, y, z), w)
    }

    /// Asks for the values of a few lanes, whose neighbours mostly have the same.
    #[inline(always)]
    pub fn prefetch<T>(&self, values: &[T]) {
        if self.shared.is_none() && !values.is_empty() {
            for lane in [0, 3, 12, 15] {
                for corner in &self.lanes {
                    prefetch(values, corner[lane] as u32);
                }
            }
        }
    }
}
