//! Anisotropic, trilinear filtering.

use super::hit::Uv;
use glam::Vec2;
use rimlight_scene::{ColorSpace, Filter, Map, Wrap};
use rimlight_shading::tone::decode_srgb;
use rimlight_simd::{gather, gather2, gather4, outlined, prelude::*};

/// The most fetches along a footprint.
const MOST_TAPS: f32 = 8.0;

/// A map, ready to be sampled.
pub struct Sampled<'a> {
    pub map: &'a Map,
    texels: &'a [u32],
    /// Offset and width as integers, then width and height as floats.
    levels: Vec<[u32; 4]>,
    pub needs_alpha: bool,
}

impl<'a> Sampled<'a> {
    pub fn new(map: &'a Map) -> Self {
        let mips = map.texture.mips();
        let levels = mips.levels.iter();
        let levels = levels.map(|it| [it.offset, it.width, (it.width as f32).to_bits(), (it.height as f32).to_bits()]);
        Self { map, texels: &mips.texels, levels: levels.collect(), needs_alpha: false }
    }
}

#[derive(Clone, Copy)]
struct Level<S: Simd> {
    offset: I<S>,
    stride: I<S>,
    size: [F<S>; 2],
    weight: F<S>,
}

/// Where to fetch. It serves every map with the same size, UV set and transform.
pub struct Footprint<S: Simd> {
    first: [F<S>; 2],
    step: [F<S>; 2],
    taps: F<S>,
    most_taps: u32,
    levels: [Level<S>; 2],
    level_count: usize,
    magnified: Mask<S>,
}

#[inline(always)]
fn turned<S: Simd>(map: &Map, [u, v]: [F<S>; 2], offset: Vec2) -> [F<S>; 2] {
    let (along_u, along_v) = (map.transform.matrix2.x_axis, map.transform.matrix2.y_axis);
    [u.mul_add(along_u.x, v.mul_add(along_v.x, offset.x)), u.mul_add(along_u.y, v.mul_add(along_v.y, offset.y))]
}

outlined! {
    pub fn footprint<S: Simd>(simd: S, sampled: &Sampled, uv: &Uv<S>) -> Footprint<S> {
        let map = sampled.map;
        let at = turned(map, uv.at, map.transform.translation);
        let (right, down) = (turned(map, uv.steps[0], Vec2::ZERO), turned(map, uv.steps[1], Vec2::ZERO));
        let [_, _, width, height] = sampled.levels[0].map(f32::from_bits);
        let right_squared = (right[0] * width).square() + (right[1] * height).square();
        let down_squared = (down[0] * width).square() + (down[1] * height).square();
        let (major, minor) = (right_squared.max(down_squared).min(1e30), right_squared.min(down_squared));
        let taps = (major / minor.max(1.0)).sqrt().floor().max(1.0).min(MOST_TAPS);
        let share = 1.0 / taps;

        let last = sampled.levels.len() as i32 - 1;
        let level = ((major * share.square()).max(1.0).log2() * 0.5).min(last as f32);
        let (sharp, blend) = (level.to_i32(), level - level.floor());
        let level_count = if blend.simd_gt(0.0).any_true() { 2 } else { 1 };
        let mut levels = [Level { offset: sharp, stride: sharp, size: at, weight: share }; 2];
        let choices = [(sharp, 1.0 - blend), ((sharp + 1).min(last), blend)];
        for index in 0..level_count {
            let [offset, stride, width, height] = gather4(sampled.levels.as_flattened(), choices[index].0 << 2);
            levels[index] = Level {
                offset: offset.cast_signed(),
                stride: stride.cast_signed(),
                size: [width.bitcast(), height.bitcast()],
                weight: choices[index].1 * share,
            };
        }
        let is_wide = right_squared.simd_gt(down_squared);
        let step = [is_wide.select(right[0], down[0]) * share, is_wide.select(right[1], down[1]) * share];
        let back = taps.mul_add(-0.5, splat(simd, 0.5));
        Footprint {
            first: [step[0].mul_add(back, at[0]), step[1].mul_add(back, at[1])],
            step,
            taps,
            most_taps: taps.reduce_max() as u32,
            levels,
            level_count,
            magnified: major.simd_le(1.0),
        }
    }
}

/// Into 0..1.
#[inline(always)]
fn wrapped<S: Simd>(at: F<S>, wrap: Wrap) -> F<S> {
    match wrap {
        Wrap::Clamp => at.saturate(),
        Wrap::Mirror => (at * 0.5).round_ties_even().mul_add(-2.0, at).abs(),
        _ => at - at.floor(),
    }
}

/// The two texels on either side of a coordinate in 0..1, and the weight of the second.
#[inline(always)]
fn pair<S: Simd>(at: F<S>, size: F<S>, wrap: Wrap) -> (F<S>, F<S>, F<S>) {
    let (texel, last) = (at.mul_sub(size, 0.5), size - 1.0);
    if wrap == Wrap::Repeat {
        let first = texel.floor();
        let second = first.simd_ge(last).select(splat(at.simd, 0.0), first + 1.0);
        (first.simd_lt(0.0).select(last, first), second, texel - first)
    } else {
        let texel = texel.max(0.0).min(last);
        (texel.floor(), (texel.floor() + 1.0).min(last), texel - texel.floor())
    }
}

/// The four texels around a point, and their weights.
#[inline(always)]
fn quad<S: Simd>(sampled: &Sampled, level: &Level<S>, at: [F<S>; 2], blocky: Option<Mask<S>>) -> [(U<S>, F<S>); 4] {
    let wrap = sampled.map.wrap;
    let (left, right, mut across) = pair(at[0], level.size[0], wrap[0]);
    let (top, bottom, mut down) = pair(at[1], level.size[1], wrap[1]);
    if let Some(blocky) = blocky {
        across = blocky.select(across.round_ties_even(), across);
        down = blocky.select(down.round_ties_even(), down);
    }
    let (top, bottom) = (top.to_i32() * level.stride + level.offset, bottom.to_i32() * level.stride + level.offset);
    let [a, mut b] = gather2(sampled.texels, top + left.to_i32());
    let [c, mut d] = gather2(sampled.texels, bottom + left.to_i32());
    if wrap[0] == Wrap::Repeat && right.simd_eq(0.0).any_true() {
        (b, d) = (gather(sampled.texels, top + right.to_i32()), gather(sampled.texels, bottom + right.to_i32()));
    }
    let lower = down * level.weight;
    let upper = level.weight - lower;
    [(a, upper - upper * across), (b, upper * across), (c, lower - lower * across), (d, lower * across)]
}

#[inline(always)]
fn channel<S: Simd>(texel: U<S>, shift: u32) -> F<S> {
    ((texel >> shift) & 255).cast_signed().to_float()
}

outlined! {
    /// Linear RGBA. Alpha is 1 unless the map needs it.
    pub fn sample<S: Simd>(simd: S, sampled: &Sampled, footprint: &Footprint<S>) -> [F<S>; 4] {
        let map = sampled.map;
        let is_srgb = map.texture.color_space() == ColorSpace::Srgb;
        let blocky = if map.filter == Filter::Nearest { Some(footprint.magnified) } else { None };
        let zero = splat(simd, 0.0);
        let (mut color, mut alpha, mut at) = (V3::zero(simd), zero, footprint.first);
        for tap in 0..footprint.most_taps {
            let counts = footprint.taps.simd_gt(tap as f32);
            let inside = [wrapped(at[0], map.wrap[0]), wrapped(at[1], map.wrap[1])];
            for level in &footprint.levels[..footprint.level_count] {
                let level = Level { weight: counts.select(level.weight, zero), ..*level };
                let quad = quad(sampled, &level, inside, blocky);
                if is_srgb {
                    for (texel, weight) in quad {
                        let red = decode_srgb(channel(texel, 0));
                        let light = V3::new(red, decode_srgb(channel(texel, 8)), decode_srgb(channel(texel, 16)));
                        color = light.scale_add(weight, color);
                    }
                } else {
                    for (texel, weight) in quad {
                        color = V3::new(channel(texel, 0), channel(texel, 8), channel(texel, 16)).scale_add(weight, color);
                    }
                }
                if sampled.needs_alpha {
                    for (texel, weight) in quad {
                        alpha = channel(texel, 24).mul_add(weight, alpha);
                    }
                }
            }
            // Lanes that are done stay where they are, on texels that are in cache.
            let goes_on = footprint.taps.simd_gt(tap as f32 + 1.0);
            at = [goes_on.select(at[0] + footprint.step[0], at[0]), goes_on.select(at[1] + footprint.step[1], at[1])];
        }
        let color = if is_srgb { color } else { color * (1.0 / 255.0) };
        [color.x, color.y, color.z, if sampled.needs_alpha { alpha * (1.0 / 255.0) } else { splat(simd, 1.0) }]
    }
}
