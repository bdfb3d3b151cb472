//! Anisotropic, trilinear filtering.
//!
//! Most of its time would be spent waiting for memory. So the fetches of a batch are listed first, once for all maps
//! that lie alike, and all their texels are asked for before any is used.

use crate::bundle::{Bundle, Layout, MOST_WORDS, Word};
use crate::hit::Uv;

use glam::Vec2;
use rimlight_scene::{ColorSpace, Filter, Map, Wrap};
use rimlight_shading::sampling::MOST_TAPS;
use rimlight_shading::tone::decode_scaled_srgb;
use rimlight_simd::{gather2, gather4, gather8, outlined, prefetch, prelude::*};

use std::sync::Arc;

/// One map, or a bundle of maps that lie like it, ready to be sampled.
pub struct Sampled<'a> {
    pub map: &'a Map,
    bundle: Option<Arc<Bundle>>,
    own_texels: &'a [u32],
    pub layout: Layout,
    last_level: i32,
    size: [i32; 2],
    /// For each word.
    is_srgb: [bool; MOST_WORDS],
    pub uses_top: [bool; MOST_WORDS],
}

impl<'a> Sampled<'a> {
    pub fn alone(map: &'a Map) -> Self {
        Self {
            map,
            bundle: None,
            own_texels: &map.texture.mips().texels,
            layout: Layout::of(&map.texture),
            last_level: map.texture.mips().levels.len() as i32 - 1,
            size: map.texture.size().map(|side| side as i32),
            is_srgb: [map.texture.color_space() == ColorSpace::Srgb; MOST_WORDS],
            uses_top: [false; MOST_WORDS],
        }
    }

    pub fn bundled(map: &'a Map, words: &[Word], bundle: Arc<Bundle>) -> Self {
        let each = |is: fn(&Word) -> bool| std::array::from_fn(|word| words.get(word).is_some_and(is));
        Self {
            layout: bundle.layout,
            bundle: Some(bundle),
            is_srgb: each(|word| word.rgb.color_space() == ColorSpace::Srgb),
            uses_top: each(|word| word.top.is_some()),
            ..Self::alone(map)
        }
    }

    pub fn is_alone(&self) -> bool {
        self.bundle.is_none()
    }

    #[inline(always)]
    fn texels(&self) -> &[u32] {
        self.bundle.as_ref().map_or(self.own_texels, |bundle| &bundle.texels)
    }

    /// Asks for the texels of some fetches. A pair may lie across two cache lines, so lanes take turns at its ends.
    #[inline(always)]
    pub fn prefetch(&self, fetches: &[Fetch]) {
        let ends = [self.texels(), &self.texels()[2 * self.layout.words - 1..]];
        for Fetch { rows: [top, bottom], .. } in fetches {
            for lane in 0..LANES {
                prefetch(ends[(lane + lane / 4) % 2], top[lane] as u32);
                prefetch(ends[(lane + lane / 4 + 1) % 2], bottom[lane] as u32);
            }
        }
    }
}

/// Two texels in each of two rows.
#[repr(align(64))]
pub struct Fetch {
    rows: [[i32; LANES]; 2],
    weights: [[f32; LANES]; 4],
}

impl Fetch {
    #[inline(always)]
    fn new<S: Simd>([top, bottom]: [I<S>; 2], [a, b, c, d]: [F<S>; 4]) -> Self {
        Self {
            rows: [top.to_array(), bottom.to_array()],
            weights: [a.to_array(), b.to_array(), c.to_array(), d.to_array()],
        }
    }
}

#[inline(always)]
fn turned<S: Simd>(map: &Map, [u, v]: [F<S>; 2], offset: Vec2) -> [F<S>; 2] {
    let (along_u, along_v) = (map.transform.matrix2.x_axis, map.transform.matrix2.y_axis);
    [u.mul_add(along_u.x, v.mul_add(along_v.x, offset.x)), u.mul_add(along_u.y, v.mul_add(along_v.y, offset.y))]
}

/// Exact at powers of two and within 0.001 between them, which is plenty for the blend of two levels.
#[inline(always)]
fn rough_log2<S: Simd>(value: F<S>) -> F<S> {
    let bits = value.to_bits().cast_signed();
    let rest = (bits & 0x7f_ffff).to_float::<F<S>>() * (1.0 / 8_388_608.0);
    rest.polynomial([1.422_865, -0.582_085, 0.159_22]).mul_add(rest, ((bits >> 23) - 127).to_float::<F<S>>())
}

/// Into 0..1.
#[inline(always)]
fn wrapped<S: Simd>(at: F<S>, wrap: Wrap) -> F<S> {
    use rimlight_scene::exhaustive::Wrap;
    match wrap.case() {
        Wrap::Clamp => at.saturate(),
        Wrap::Mirror => (at * 0.5).round_ties_even().mul_add(-2.0, at).abs(),
        Wrap::Repeat => at - at.floor(),
    }
}

/// The two texels on either side of a coordinate in 0..1, and the weight of the second.
#[inline(always)]
fn pair<S: Simd>(at: F<S>, size: I<S>, wrap: Wrap) -> (I<S>, I<S>, F<S>) {
    let (texel, last) = (at.mul_sub(size.to_float::<F<S>>(), 0.5), size - 1);
    if wrap == Wrap::Repeat {
        let first = texel.floor().to_i32();
        let second = first.simd_ge(last).select(I::splat(at.simd, 0), first + 1);
        (first.simd_lt(0).select(last, first), second, texel - texel.floor())
    } else {
        let texel = texel.max(0.0).min(last.to_float::<F<S>>());
        (texel.to_i32(), (texel.to_i32() + 1).min(last), texel - texel.floor())
    }
}

#[inline(always)]
fn add_bilinear<S: Simd>(
    sampled: &Sampled,
    level: I<S>,
    weight: F<S>,
    at: [F<S>; 2],
    in_blocks: Mask<S>,
    fetches: &mut Vec<Fetch>,
) {
    let (simd, wrap) = (level.simd, sampled.map.wrap);
    let width = (I::splat(simd, sampled.size[0]) >> level).max(1);
    let (left, right, mut across) = pair(at[0], width, wrap[0]);
    let height = (I::splat(simd, sampled.size[1]) >> level).max(1);
    let (top, bottom, mut down) = pair(at[1], height, wrap[1]);
    if sampled.map.filter == Filter::Nearest || sampled.map.min_filter == Filter::Nearest {
        across = in_blocks.select(across.round_ties_even(), across);
        down = in_blocks.select(down.round_ties_even(), down);
    }
    let (upper, lower, zero) = (weight - down * weight, down * weight, splat(simd, 0.0));
    let mut rights = [upper * across, lower * across];
    let lefts = [upper - rights[0], lower - rights[1]];
    let wraps = right.simd_eq(0);
    if wrap[0] == Wrap::Repeat && wraps.any_true() {
        let weights = [wraps.select(rights[0], zero), zero, wraps.select(rights[1], zero), zero];
        fetches.push(Fetch::new(sampled.layout.indices(level, [width, height], right, [top, bottom]), weights));
        rights = [wraps.select(zero, rights[0]), wraps.select(zero, rights[1])];
    }
    let rows = sampled.layout.indices(level, [width, height], left, [top, bottom]);
    fetches.push(Fetch::new(rows, [lefts[0], rights[0], lefts[1], rights[1]]));
}

/// The list serves every map with the same size, UV set, transform, wrap and filters.
///
/// Gives the squares of the texels that the footprint spans along its longer and its shorter axis.
#[inline(always)]
pub fn list_fetches<S: Simd>(simd: S, sampled: &Sampled, uv: &Uv<S>, fetches: &mut Vec<Fetch>) -> [F<S>; 2] {
    let (map, zero) = (sampled.map, splat(simd, 0.0));
    let middle = turned(map, uv.at, map.transform.translation);
    let (right, down) = (turned(map, uv.steps[0], Vec2::ZERO), turned(map, uv.steps[1], Vec2::ZERO));
    let (width, height) = (sampled.size[0] as f32, sampled.size[1] as f32);
    let right_squared = (right[0] * width).square() + (right[1] * height).square();
    let down_squared = (down[0] * width).square() + (down[1] * height).square();
    let (major, minor) = (right_squared.max(down_squared).min(1e30), right_squared.min(down_squared));
    // Most batches take one tap, and need not wait for the divisions.
    let (mut taps, mut share) = (zero + 1.0, zero + 1.0);
    // Without mips there is one too, at the point itself: others could fall outside its triangle.
    if map.mip_filter.is_some() && major.simd_gt(minor.max(1.0) * 3.99).any_true() {
        taps = (major / minor.max(1.0)).sqrt().floor().max(1.0).min(MOST_TAPS as f32);
        share = 1.0 / taps;
    }
    let level = (rough_log2((major * share.square()).max(1.0)) * 0.5).min(sampled.last_level as f32);
    let level = match map.mip_filter {
        None => zero,
        Some(Filter::Nearest) => level.round_ties_even(),
        Some(_) => level,
    };
    let (sharp, blend) = (level.to_i32(), level - level.floor());
    let (soft, magnified) = ((sharp + 1).min(sampled.last_level), major.simd_le(1.0));
    let in_blocks = (magnified & Mask::splat(simd, map.filter == Filter::Nearest))
        | (!magnified & Mask::splat(simd, map.min_filter == Filter::Nearest));
    let is_wide = right_squared.simd_gt(down_squared);
    let step = [is_wide.select(right[0], down[0]) * share, is_wide.select(right[1], down[1]) * share];
    let (mut along, mut left) = (taps.mul_add(-0.5, 0.5), taps);
    fetches.clear();
    for _ in 0..MOST_TAPS {
        let weight = left.simd_gt(0.0).select(share, zero);
        let at = [
            wrapped(step[0].mul_add(along, middle[0]), map.wrap[0]),
            wrapped(step[1].mul_add(along, middle[1]), map.wrap[1]),
        ];
        add_bilinear(sampled, sharp, weight - weight * blend, at, in_blocks, fetches);
        if (weight * blend).simd_gt(0.0).any_true() {
            add_bilinear(sampled, soft, weight * blend, at, in_blocks, fetches);
        }
        left -= 1.0;
        if !left.simd_gt(0.0).any_true() {
            break;
        }
        // Lanes that are done stay where they are, on texels that are in cache.
        along = left.simd_gt(0.0).select(along + 1.0, along);
    }
    [major, minor]
}

/// A byte of each word, where it stands.
#[inline(always)]
fn masked<S: Simd>(texel: U<S>, shift: u32) -> F<S> {
    (texel & (255 << shift)).cast_signed().to_float()
}

/// Each word of a texel, with that of the texel to its right.
#[inline(always)]
fn pairs<S: Simd, const WORDS: usize>(source: &[u32], first: I<S>) -> [[U<S>; 2]; MOST_WORDS] {
    if WORDS == 2 {
        let [a, b, c, d] = gather4(source, first);
        return [[a, c], [b, d], [a, c], [b, d]];
    }
    let words = gather8(source, first);
    let last = WORDS - 1;
    [
        [words[0], words[WORDS]],
        [words[1], words[WORDS + 1]],
        [words[2], words[WORDS + 2]],
        [words[last], words[WORDS + last]],
    ]
}

/// Adds one word of a fetch's four texels to its sums.
#[inline(always)]
fn add_word<S: Simd>(sampled: &Sampled, word: usize, texels: [U<S>; 4], weights: [F<S>; 4], sums: &mut [F<S>; 4]) {
    let mut color = V3::new(sums[0], sums[1], sums[2]);
    if !sampled.is_srgb[word] {
        for (texel, weight) in texels.into_iter().zip(weights) {
            color = V3::new(masked(texel, 0), masked(texel, 8), masked(texel, 16)).scale_add(weight, color);
        }
    } else if ((texels[0] | texels[1] | texels[2] | texels[3]) & 0xff_ffff).simd_ne(0).any_true() {
        for (texel, weight) in texels.into_iter().zip(weights) {
            let (red, green) = (decode_scaled_srgb(masked(texel, 0), 1.0), decode_scaled_srgb(masked(texel, 8), 256.0));
            color = V3::new(red, green, decode_scaled_srgb(masked(texel, 16), 65_536.0)).scale_add(weight, color);
        }
    }
    (sums[0], sums[1], sums[2]) = (color.x, color.y, color.z);
    if sampled.uses_top[word] {
        for (texel, weight) in texels.into_iter().zip(weights) {
            sums[3] = (texel >> 24).cast_signed().to_float::<F<S>>().mul_add(weight, sums[3]);
        }
    }
}

outlined! {
    /// Fills `values` with the linear channels of the first words.
    pub fn sample<S: Simd>(simd: S, sampled: &Sampled, fetches: &[Fetch], values: &mut [[[f32; LANES]; 4]]) {
        let (source, words, zero) = (sampled.texels(), sampled.layout.words, splat(simd, 0.0));
        let mut sums = [[zero; 4]; MOST_WORDS];
        for fetch in fetches {
            let (top, bottom) = (I::load_array_ref(simd, &fetch.rows[0]), I::load_array_ref(simd, &fetch.rows[1]));
            let mut weights = [zero; 4];
            for (weight, lanes) in weights.iter_mut().zip(&fetch.weights) {
                *weight = F::load_array_ref(simd, lanes);
            }
            if words == 1 {
                let ([a, b], [c, d]) = (gather2(source, top), gather2(source, bottom));
                add_word(sampled, 0, [a, b, c, d], weights, &mut sums[0]);
                continue;
            }
            let (upper, lower) = match words {
                2 => (pairs::<S, 2>(source, top), pairs::<S, 2>(source, bottom)),
                3 => (pairs::<S, 3>(source, top), pairs::<S, 3>(source, bottom)),
                _ => (pairs::<S, 4>(source, top), pairs::<S, 4>(source, bottom)),
            };
            for word in 0..values.len().min(MOST_WORDS) {
                let ([a, b], [c, d]) = (upper[word], lower[word]);
                add_word(sampled, word, [a, b, c, d], weights, &mut sums[word]);
            }
        }
        for ((values, sums), is_srgb) in values.iter_mut().zip(&sums).zip(sampled.is_srgb) {
            const BYTES: [f32; 4] = [1.0 / 255.0, 1.0 / (255.0 * 256.0), 1.0 / (255.0 * 65_536.0), 1.0 / 255.0];
            for channel in 0..4 {
                (sums[channel] * if is_srgb && channel < 3 { 1.0 } else { BYTES[channel] })
                    .store_array(&mut values[channel]);
            }
        }
    }
}
