//! Cube maps at other sizes.

use crate::CubeMap;
use crate::border::Border;
use crate::cube::Cube;
use crate::paint::{Field, Painter, Tile, fill};
use rimlight_simd::prelude::*;

/// A picture whose size is a power of two, with box-filtered levels down to one texel.
pub fn with_mips(size: u32, painter: &impl Painter) -> CubeMap {
    let mut map = CubeMap::new((0..=size.ilog2()).map(|level| size >> level));
    map.paint(0, painter);
    for level in 1..map.levels().len() {
        let (larger, layout) = (map.levels()[level - 1], map.levels()[level]);
        let (before, texels) = map.texels[..layout.range().end].split_at_mut(layout.offset as usize);
        fill(layout, texels, &Halved(Cube { layout: larger, texels: &before[larger.range()] }));
    }
    map
}

impl CubeMap {
    /// One level of any size, from the nearest one that is large enough.
    pub fn resized(&self, size: u32) -> Self {
        let cube = self.level_for(size);
        if cube.layout.size == size {
            Self::from_levels(&[cube])
        } else {
            Self::painted(size, &Resized::new(cube, size))
        }
    }
}

impl Field for Cube<'_> {
    #[inline(always)]
    fn at<S: Simd>(&self, direction: V3<S>) -> V3<S> {
        self.sample(direction)
    }
}

pub struct Resized<'a> {
    cube: Cube<'a>,
    taps: u32,
}

impl<'a> Resized<'a> {
    pub fn new(cube: Cube<'a>, size: u32) -> Self {
        // Where the grids do not line up, it takes several taps on each old texel to keep a sun's energy.
        let from = cube.layout.size;
        let lined_up = from.is_multiple_of(size) || size.is_multiple_of(from);
        Self { cube, taps: (if lined_up { from } else { 4 * from }).div_ceil(size) }
    }
}

impl Painter for Resized<'_> {
    const BORDER: Border = Border::Copied;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        tile.mean(self.taps, &self.cube)
    }
}

struct Halved<'a>(Cube<'a>);

impl Painter for Halved<'_> {
    const BORDER: Border = Border::Copied;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let [top_left, top_right, bottom_left, bottom_right] = self.0.quarters(tile);
        // Texels nearer the face's middle cover more of the sphere.
        let slope = (-0.375 * tile.step) / tile.s.mul_add(tile.s, tile.t.mul_add(tile.t, 1.0));
        let (right, down) = (tile.s.mul_add(slope, 0.5), tile.t.mul_add(slope, 0.5));
        top_left.mix(top_right, right).mix(bottom_left.mix(bottom_right, right), down)
    }
}
