//! Cube maps laid out for the CPU's filter.
//!
//! Each face has a border of one texel from its neighbours, so a bilinear fetch never leaves its face and there is no
//! seam. A texel is two words that hold three floats of 13 mantissa bits: no range limit, and one load reads two.

use crate::paint::Tile;
use glam::Vec3;
use rimlight_simd::fearless_simd::u32x8;
use rimlight_simd::{gather2, gather4, lookup, permute, prefetch, prelude::*};
use std::ops::Range;

/// Where one level lies in [`CubeMap`]'s texels.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct CubeLevel {
    /// The first texel of face +X, border included. The faces follow each other: +X, -X, +Y, -Y, +Z, -Z.
    pub offset: u32,
    /// Texels along an edge, without the border.
    pub size: u32,
    /// Texels in a row: `size + 2`.
    pub stride: u32,
    /// Texels in a face: `stride * stride`.
    pub area: u32,
}

/// Levels of any sizes, sharpest first.
#[derive(Clone, Debug)]
pub struct CubeMap {
    levels: Vec<CubeLevel>,
    /// The levels' offsets and sizes again, as tables for vectors.
    offsets: [u32; LANES],
    sizes: [u32; LANES],
    pub(crate) texels: Vec<[u32; 2]>,
}

/// Each face's outward, rightward and downward axes, as graphics APIs have them.
pub(crate) const FACE_AXES: [[Vec3; 3]; 6] = [
    [Vec3::X, Vec3::NEG_Z, Vec3::NEG_Y],
    [Vec3::NEG_X, Vec3::Z, Vec3::NEG_Y],
    [Vec3::Y, Vec3::X, Vec3::Z],
    [Vec3::NEG_Y, Vec3::X, Vec3::NEG_Z],
    [Vec3::Z, Vec3::X, Vec3::NEG_Y],
    [Vec3::NEG_Z, Vec3::NEG_X, Vec3::NEG_Y],
];

/// The face whose middle is at this axis.
pub(crate) fn face_toward(axis: Vec3) -> usize {
    2 * axis.abs().max_position() + usize::from(axis.element_sum() < 0.0)
}

/// The direction, not of unit length, through `s` (rightward) and `t` (downward), both -1..1, of a face.
#[inline(always)]
pub fn face_direction<S: Simd>(face: usize, s: F<S>, t: F<S>) -> V3<S> {
    let [out, right, down] = FACE_AXES[face];
    let simd = s.simd;
    V3::splat(simd, right).scale_add(s, V3::splat(simd, down).scale_add(t, V3::splat(simd, out)))
}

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

#[inline(always)]
fn unpack<S: Simd>(first: U<S>, second: U<S>) -> V3<S> {
    const LOW: u32 = 0x7ff;
    V3::new((first & !LOW).bitcast(), (second & !LOW).bitcast(), ((first << 21) | ((second & LOW) << 10)).bitcast())
}

pub(crate) fn pack_one(color: Vec3) -> [u32; 2] {
    let [red, green, blue] = color.to_array().map(f32::to_bits);
    let blue = blue + 0x200;
    [(red + 0x400) & !0x7ff | blue >> 21, (green + 0x400) & !0x7ff | (blue >> 10) & 0x7ff]
}

pub(crate) fn unpack_one([first, second]: [u32; 2]) -> Vec3 {
    Vec3::from([first & !0x7ff, second & !0x7ff, first << 21 | (second & 0x7ff) << 10].map(f32::from_bits))
}

impl CubeLevel {
    #[inline]
    pub(crate) fn range(self) -> Range<usize> {
        self.offset as usize..(self.offset + 6 * self.area) as usize
    }

    /// Where a texel inside the border lies, from the level's start.
    pub(crate) fn index(self, face: usize, x: u32, y: u32) -> usize {
        face * self.area as usize + ((y + 1) * self.stride + x + 1) as usize
    }
}

/// One level of a map.
#[derive(Clone, Copy)]
pub(crate) struct Cube<'a> {
    pub layout: CubeLevel,
    pub texels: &'a [[u32; 2]],
}

impl Cube<'_> {
    pub fn texel(self, face: usize, x: u32, y: u32) -> Vec3 {
        unpack_one(self.texels[self.layout.index(face, x, y)])
    }

    /// The texels of a tile of this level's own size.
    #[inline(always)]
    pub fn tile<S: Simd>(self, tile: Tile<S>) -> V3<S> {
        let texel = tile.y * self.layout.stride as i32 + tile.x + self.layout.index(tile.face, 0, 0) as i32;
        let [first, second] = gather2(bytemuck::cast_slice(self.texels), texel << 1);
        unpack(first, second)
    }

    /// The four texels under each of a tile of half this level's size, row by row.
    #[inline(always)]
    pub fn quarters<S: Simd>(self, tile: Tile<S>) -> [V3<S>; 4] {
        let (words, stride) = (bytemuck::cast_slice(self.texels), self.layout.stride as i32);
        let first = ((tile.y * stride + tile.x) << 1) + self.layout.index(tile.face, 0, 0) as i32;
        let ([a, b, c, d], [e, f, g, h]) = (gather4(words, first << 1), gather4(words, (first + stride) << 1));
        [unpack(a, b), unpack(c, d), unpack(e, f), unpack(g, h)]
    }

    #[inline(always)]
    pub fn sample<S: Simd>(self, direction: V3<S>) -> V3<S> {
        let simd = direction.simd();
        Quad::new(FacePoint::new(direction), I::splat(simd, 0), I::splat(simd, self.layout.size as i32))
            .fetch(self.texels)
    }
}

impl CubeMap {
    /// A black map with levels of these sizes.
    pub fn new(sizes: impl IntoIterator<Item = u32>) -> Self {
        let mut count = 0;
        let levels = sizes.into_iter().map(|size| {
            let level = CubeLevel { offset: count, size, stride: size + 2, area: (size + 2) * (size + 2) };
            count += 6 * level.area;
            level
        });
        let levels: Vec<_> = levels.collect();
        let table = |value: fn(&CubeLevel) -> u32| std::array::from_fn(|level| levels.get(level).map_or(0, value));
        Self {
            offsets: table(|level| level.offset),
            sizes: table(|level| level.size),
            levels,
            texels: vec![[0; 2]; count as usize],
        }
    }

    pub(crate) fn from_levels(levels: &[Cube]) -> Self {
        let mut map = Self::new(levels.iter().map(|level| level.layout.size));
        for (layout, level) in map.levels.iter().zip(levels) {
            map.texels[layout.range()].copy_from_slice(level.texels);
        }
        map
    }

    /// Levels of one texel a face.
    pub(crate) fn uniform(color: Vec3, levels: usize) -> Self {
        let mut map = Self::new(std::iter::repeat_n(1, levels));
        map.texels.fill(pack_one(color));
        map
    }

    #[inline]
    pub fn levels(&self) -> &[CubeLevel] {
        &self.levels
    }

    /// The colours of one level: six faces of `stride` rows, borders included.
    pub fn colors(&self, level: usize) -> impl ExactSizeIterator<Item = Vec3> {
        self.level(level).texels.iter().copied().map(unpack_one)
    }

    /// The colours of one row of a face, without the border.
    pub fn row(&self, level: usize, face: usize, y: u32) -> impl ExactSizeIterator<Item = Vec3> {
        let Cube { layout, texels } = self.level(level);
        texels[layout.index(face, 0, y)..][..layout.size as usize].iter().copied().map(unpack_one)
    }

    #[inline(always)]
    pub(crate) fn level(&self, level: usize) -> Cube<'_> {
        let layout = self.levels[level];
        Cube { layout, texels: &self.texels[layout.range()] }
    }

    /// The smallest level of at least this size, or else the first.
    pub(crate) fn level_for(&self, size: u32) -> Cube<'_> {
        self.level(self.levels.iter().rposition(|level| level.size >= size).unwrap_or(0))
    }

    /// The two words of each lane's texel.
    #[inline(always)]
    pub fn pack<S: Simd>(color: V3<S>) -> [U<S>; 2] {
        let red = (color.x.bitcast::<U<S>>() + 0x400) & !0x7ff;
        let green = (color.y.bitcast::<U<S>>() + 0x400) & !0x7ff;
        let blue = color.z.bitcast::<U<S>>() + 0x200;
        [red | (blue >> 21), green | ((blue >> 10) & 0x7ff)]
    }

    /// A bilinear fetch from one level. `direction` need not have unit length.
    #[inline(always)]
    pub fn sample_level<S: Simd>(&self, direction: V3<S>, level: usize) -> V3<S> {
        self.fetch(&self.locate(direction, level))
    }

    /// The first half of [`sample_level`](Self::sample_level), for callers that have other work to do in between.
    #[inline(always)]
    pub fn locate<S: Simd>(&self, direction: V3<S>, level: usize) -> Quad<S> {
        let (simd, CubeLevel { offset, size, .. }) = (direction.simd(), self.levels[level]);
        Quad::new(FacePoint::new(direction), I::splat(simd, offset as i32), I::splat(simd, size as i32))
    }

    #[inline(always)]
    pub fn fetch<S: Simd>(&self, quad: &Quad<S>) -> V3<S> {
        quad.fetch(&self.texels)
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
        let last = self.levels.len() as i32 - 1;
        let level = level.max(0.0).min(last as f32);
        let (sharp, blend) = (level.to_i32(), level - level.floor());
        Aim { quads: [self.quad(point, sharp), self.quad(point, (sharp + 1).min(last))], blend }
    }

    /// Starts to bring the texels into the cache.
    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, aim: &Aim<S>) {
        let [Quad { rows: [a, b], .. }, Quad { rows: [c, d], .. }] = &aim.quads;
        for rows in [a, b, c, d] {
            for lane in 0..LANES {
                prefetch(self.texels.as_flattened(), rows[lane] as u32 + 2 * (lane as u32 % 2));
            }
        }
    }

    #[inline(always)]
    pub fn blend<S: Simd>(&self, aim: &Aim<S>) -> V3<S> {
        let sharp = self.fetch(&aim.quads[0]);
        if aim.blend.simd_gt(0.0).any_true() { sharp.mix(self.fetch(&aim.quads[1]), aim.blend) } else { sharp }
    }

    #[inline(always)]
    fn quad<S: Simd>(&self, point: FacePoint<S>, level: I<S>) -> Quad<S> {
        Quad::new(point, lookup(&self.offsets, level).cast_signed(), lookup(&self.sizes, level).cast_signed())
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
        let (top, bottom) =
            (gather4(texels.as_flattened(), self.rows[0]), gather4(texels.as_flattened(), self.rows[1]));
        let top = unpack(top[0], top[1]).mix(unpack(top[2], top[3]), self.right);
        top.mix(unpack(bottom[0], bottom[1]).mix(unpack(bottom[2], bottom[3]), self.right), self.down)
    }
}
