//! Filtered fetches from a cube map, sixteen directions at a time.

use crate::cube::{Cube, CubeLevel, CubeMap, unpack, unpack_one};
use rimlight_simd::fearless_simd::u32x8;
use rimlight_simd::{gather4, lookup, permute, prefetch, prelude::*, shared};

/// A place on the cube; `u` and `v` are 0..1.
#[derive(Clone, Copy)]
struct FacePoint<S: Simd> {
    face: F<S>,
    u: F<S>,
    v: F<S>,
}

impl<S: Simd> FacePoint<S> {
    #[inline(always)]
    fn new(d: V3<S>) -> Self {
        let simd = d.simd();
        let (x, y, z) = (d.x.abs(), d.y.abs(), d.z.abs());
        let (on_x, y_over_z) = (x.simd_ge(y.max(z)), y.simd_ge(z));
        let on_y = y_over_z & !on_x;
        let major = on_x.select(d.x, y_over_z.select(d.y, d.z));
        let signed = 0.5 / major;
        let unsigned = signed.abs();
        let u = on_x.select(-d.z, d.x).mul_add(on_y.select(unsigned, signed), 0.5);
        let v = on_y.select(d.z, -d.y).mul_add(on_y.select(signed, unsigned), 0.5);
        let axis = on_x.select(splat(simd, 0.0), y_over_z.select(splat(simd, 2.0), splat(simd, 4.0)));
        Self { face: major.simd_lt(0.0).select(axis + 1.0, axis), u, v }
    }
}

impl Cube<'_> {
    #[inline(always)]
    pub fn sample<S: Simd>(self, direction: V3<S>) -> V3<S> {
        let simd = direction.simd();
        Quad::new(FacePoint::new(direction), I::splat(simd, 0), I::splat(simd, self.layout.size as i32))
            .fetch(self.texels)
    }
}

impl CubeMap {
    /// A bilinear fetch from one level. `direction` need not have unit length.
    #[inline(always)]
    pub fn sample_level<S: Simd>(&self, direction: V3<S>, level: usize) -> V3<S> {
        self.fetch(&self.locate(direction, level))
    }

    /// The first half of [`sample_level`](Self::sample_level), for callers that have other work to do in between.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, direction: V3<S>, level: usize) -> Quad<S> {
        let (simd, CubeLevel { offset, size, .. }) = (direction.simd(), self.levels()[level]);
        Quad::new(FacePoint::new(direction), I::splat(simd, offset as i32), I::splat(simd, size as i32))
    }

    #[inline(always)]
    pub fn fetch<S: Simd>(&self, quad: &Quad<S>) -> V3<S> {
        quad.fetch(&self.texels)
    }

    /// Starts to bring the texels of [`fetch_close`](Self::fetch_close) into the cache.
    #[inline(always)]
    pub fn prefetch_close<S: Simd>(&self, quad: &Quad<S>) {
        let (top, stride) = (quad.rows[0][5], quad.rows[1][5] - quad.rows[0][5]);
        for row in -1..3 {
            prefetch(self.texels.as_flattened(), top.wrapping_add(row * stride) as u32);
        }
    }

    /// [`fetch`](Self::fetch) for the pixels of a skybox, which mostly share a few texels: those are unpacked just once.
    #[inline(always)]
    pub fn fetch_close<S: Simd>(&self, quad: &Quad<S>) -> V3<S> {
        let (simd, stride) = (quad.right.simd, quad.rows[1][5] - quad.rows[0][5]);
        let corner = quad.rows[0][5] - stride - 2;
        let (apart, none) = (quad.rows[0] - corner, I::splat(simd, 0));
        let (in_second, in_third) = (apart.simd_ge(stride), apart.simd_ge(2 * stride));
        let across = apart - in_third.select(none + 2 * stride, in_second.select(none + stride, none));
        let window =
            self.texels.as_flattened().get(corner as u32 as usize..).and_then(|it| it.get(..3 * stride as usize + 8));
        let Some(window) = window.filter(|_| across.cast_unsigned().simd_le(4).all_true()) else {
            return self.fetch(quad);
        };
        let mut rows = [u32x8::splat(simd, 0); 4];
        for (row, words) in rows.iter_mut().enumerate() {
            *words = u32x8::from_slice(simd, &window[row * stride as usize..][..8]);
        }
        let (first, second) = rows[0].combine(rows[1]).deinterleave(rows[2].combine(rows[3]));
        let V3 { x, y, z } = unpack(first, second);
        let top_left = (across >> 1) + in_third.select(none + 8, in_second.select(none + 4, none));
        V3::new(quad.within(x, top_left), quad.within(y, top_left), quad.within(z, top_left))
    }

    /// A trilinear fetch; `level` is clamped to the map's.
    #[inline(always)]
    pub fn sample<S: Simd>(&self, direction: V3<S>, level: F<S>) -> V3<S> {
        self.blend(&self.aim(direction, level))
    }

    /// The first half of [`sample`](Self::sample). It serves every map whose levels have the same sizes.
    #[inline(always)]
    pub fn aim<S: Simd>(&self, direction: V3<S>, level: F<S>) -> Aim<S> {
        let point = FacePoint::new(direction);
        let last = self.levels().len() as i32 - 1;
        let level = level.max(0.0).min(last as f32);
        let (sharp, blend) = (level.to_i32(), level - level.floor());
        let (first, second) = match shared(sharp) {
            Some(sharp) => {
                (self.same_level(level.simd, sharp), self.same_level(level.simd, (sharp + 1).min(last as usize)))
            }
            None => (self.each_level(sharp), self.each_level((sharp + 1).min(last))),
        };
        Aim { quads: [Quad::new(point, first[0], first[1]), Quad::new(point, second[0], second[1])], blend }
    }

    /// Starts to bring the texels into the cache.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, aim: &Aim<S>) {
        let [Quad { rows: [a, b], .. }, Quad { rows: [c, d], .. }] = &aim.quads;
        for rows in [a, b, c, d] {
            // Read back from memory, which is faster than pulling lanes out of a register.
            let rows = std::hint::black_box(rows.as_array());
            for (lane, &start) in rows.iter().enumerate() {
                prefetch(self.texels.as_flattened(), start as u32 + 2 * (lane as u32 % 2));
            }
        }
    }

    #[inline(always)]
    pub fn blend<S: Simd>(&self, aim: &Aim<S>) -> V3<S> {
        let sharp = self.fetch(&aim.quads[0]);
        if aim.blend.simd_gt(0.0).any_true() { sharp.mix(self.fetch(&aim.quads[1]), aim.blend) } else { sharp }
    }

    /// The offset and the size of each lane's level.
    #[inline(always)]
    fn each_level<S: Simd>(&self, level: I<S>) -> [I<S>; 2] {
        [lookup(&self.offsets, level).cast_signed(), lookup(&self.sizes, level).cast_signed()]
    }

    #[inline(always)]
    fn same_level<S: Simd>(&self, simd: S, level: usize) -> [I<S>; 2] {
        [I::splat(simd, self.offsets[level % LANES] as i32), I::splat(simd, self.sizes[level % LANES] as i32)]
    }
}

/// The eight texels of a trilinear fetch.
pub struct Aim<S: Simd> {
    quads: [Quad<S>; 2],
    blend: F<S>,
}

/// The four texels of a bilinear fetch.
#[derive(Clone, Copy)]
pub struct Quad<S: Simd> {
    /// The first word of each pair.
    rows: [I<S>; 2],
    right: F<S>,
    down: F<S>,
}

impl<S: Simd> Quad<S> {
    #[inline(always)]
    fn new(point: FacePoint<S>, offset: I<S>, size: I<S>) -> Self {
        let (stride, size): (_, F<S>) = (size + 2, size.to_float());
        let (x, y) = (point.u.mul_add(size, 0.5), point.v.mul_add(size, 0.5));
        let top = point.face.mul_add(size + 2.0, y.floor()).to_i32() * stride + (x.to_i32() + offset);
        Self { rows: [top << 1, (top + stride) << 1], right: x - x.floor(), down: y - y.floor() }
    }

    /// One channel, from four by four texels.
    #[inline(always)]
    fn within(&self, window: F<S>, top_left: I<S>) -> F<S> {
        let mut texels = [window; 4];
        for (texel, offset) in texels.iter_mut().zip([0, 1, 4, 5]) {
            *texel = permute(window.to_bits(), top_left + offset).bitcast();
        }
        texels[0].mix(texels[1], self.right).mix(texels[2].mix(texels[3], self.right), self.down)
    }

    #[inline(always)]
    fn fetch(&self, texels: &[[u32; 2]]) -> V3<S> {
        if let Some(first) = shared(self.rows[0])
            && let Some(&[a, b]) = texels.get(first / 2..first / 2 + 2)
            && let Some(&[c, d]) = texels.get(self.rows[1][0] as u32 as usize / 2..).and_then(|row| row.get(..2))
        {
            let simd = self.right.simd;
            let top = V3::splat(simd, unpack_one(a)).mix(V3::splat(simd, unpack_one(b)), self.right);
            return top.mix(V3::splat(simd, unpack_one(c)).mix(V3::splat(simd, unpack_one(d)), self.right), self.down);
        }
        let (top, bottom) =
            (gather4(texels.as_flattened(), self.rows[0]), gather4(texels.as_flattened(), self.rows[1]));
        let top = unpack(top[0], top[1]).mix(unpack(top[2], top[3]), self.right);
        top.mix(unpack(bottom[0], bottom[1]).mix(unpack(bottom[2], bottom[3]), self.right), self.down)
    }
}
