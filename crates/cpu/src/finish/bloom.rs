//! Spreads a share of the light into a [`Bloom`].

use super::{Grid, Picture};
use glam::Vec4;
use rimlight_frame::Bloom;

pub fn apply(bloom: &Bloom, picture: &mut Picture) {
    let mut copies = vec![halved(picture.size, |x, y| picture.light_at(x, y))];
    while copies.len() < bloom.last as usize {
        let last = &copies[copies.len() - 1];
        copies.push(halved(last.size(), |x, y| last.at(x, y)));
    }
    // From the smallest up. Doubling one step at a time rounds the glow off.
    let Some(mut sum) = copies.pop() else { return };
    for (halvings, copy) in (1..bloom.last).zip(&copies).rev() {
        let own = f32::from(halvings >= bloom.first);
        sum = Grid::from_fn(copy.size(), |x, y| doubled(&sum, x, y) + copy.at(x, y) * own);
    }
    let (kept, weight) = (1.0 - bloom.share, bloom.weight());
    picture.change(|x, y, [light, bright]| {
        let glow = doubled(&sum, x, y) * weight;
        [light * kept + glow, (bright * kept + glow * bright.w).with_w(bright.w)]
    });
}

/// Each texel is a tent of four by four, so every pixel gives a quarter of itself in all.
fn halved(size: [usize; 2], pixel: impl Fn(i32, i32) -> Vec4 + Sync) -> Grid<Vec4> {
    let tent = |[first, second, third, fourth]: [Vec4; 4]| (first + fourth) * 0.125 + (second + third) * 0.375;
    Grid::from_fn(size.map(|side| side.div_ceil(2)), |x, y| {
        let row = |y: i32| tent([pixel(2 * x - 1, y), pixel(2 * x, y), pixel(2 * x + 1, y), pixel(2 * x + 2, y)]);
        tent([row(2 * y - 1), row(2 * y), row(2 * y + 1), row(2 * y + 2)])
    })
}

#[inline]
fn doubled(half: &Grid<Vec4>, x: i32, y: i32) -> Vec4 {
    half.around(x, y, 2).into_iter().map(|(texel, weight)| texel * weight).sum()
}
