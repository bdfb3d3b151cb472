//! Cube maps laid out for the CPU's filter.
//!
//! Each face has a border of one texel from its neighbours, so a bilinear fetch never leaves its face and there is no
//! seam. A texel is two words that hold three floats of 13 mantissa bits: no range limit, and one load reads two.

use crate::paint::Tile;
use glam::Vec3;
use rimlight_simd::{gather2, gather4, prelude::*};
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
    pub(crate) offsets: [u32; LANES],
    pub(crate) sizes: [u32; LANES],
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

#[inline(always)]
pub(crate) fn unpack<S: Simd>(first: U<S>, second: U<S>) -> V3<S> {
    const LOW: u32 = 0x7ff;
    V3::new((first & !LOW).bitcast(), (second & !LOW).bitcast(), ((first << 21) | ((second & LOW) << 10)).bitcast())
}

pub(crate) fn pack_one(color: Vec3) -> [u32; 2] {
    let [red, green, blue] = color.to_array().map(f32::to_bits);
    let blue = blue + 0x200;
    [(red + 0x400) & !0x7ff | blue >> 21, (green + 0x400) & !0x7ff | (blue >> 10) & 0x7ff]
}

#[inline(always)]
pub(crate) fn unpack_one([first, second]: [u32; 2]) -> Vec3 {
    let blue = first << 21 | (second & 0x7ff) << 10;
    Vec3::new(f32::from_bits(first & !0x7ff), f32::from_bits(second & !0x7ff), f32::from_bits(blue))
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

    /// The texels of all levels, as they are kept.
    pub fn packed(&self) -> &[[u32; 2]] {
        &self.texels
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
}
