//! A texture's smaller copies.

use crate::{ColorSpace, linear_to_srgb, srgb_to_linear};
use std::sync::LazyLock;

/// Where one mip lies in [`Mips::texels`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MipLevel {
    pub offset: u32,
    pub width: u32,
    pub height: u32,
}

/// All levels of a texture, from the full picture to one texel, each half the last and rounded down.
#[doc(hidden)]
#[derive(Debug)]
pub struct Mips {
    pub levels: Vec<MipLevel>,
    /// RGBA bytes in memory order, row after row, with one spare texel at the end so that pairs can be read.
    pub texels: Vec<u32>,
}

impl MipLevel {
    pub(crate) fn texel_count(&self) -> usize {
        self.width as usize * self.height as usize
    }
}

impl Mips {
    pub(crate) fn zeroed(width: u32, height: u32) -> Self {
        let levels = mip_levels(width, height);
        let mut texels = vec![0; levels[levels.len() - 1].offset as usize + 2];
        prefer_huge_pages(&mut texels);
        Self { levels, texels }
    }

    pub(crate) fn fill_smaller_levels(&mut self, color_space: ColorSpace) {
        for pair in self.levels.windows(2) {
            let (larger, smaller) = self.texels.split_at_mut(pair[1].offset as usize);
            shrink(&larger[pair[0].offset as usize..], pair[0], smaller, pair[1], color_space);
        }
    }

    /// As [`fill_smaller_levels`](Self::fill_smaller_levels), but a texel's colour counts as much as its alpha.
    pub(crate) fn fill_smaller_levels_by_alpha(&mut self, color_space: ColorSpace) {
        let tables = (color_space == ColorSpace::Srgb).then(|| (&*DECODE, &*ENCODE));
        for pair in self.levels.windows(2) {
            let (larger, smaller) = self.texels.split_at_mut(pair[1].offset as usize);
            let larger = &larger[pair[0].offset as usize..];
            shrink_with(larger, pair[0], smaller, pair[1], |four| mean_by_alpha(four, tables));
        }
    }
}

/// Faulting a large texture in by 4 KiB pages takes about as long as decoding it, and sampling it misses the TLB.
#[cfg(target_os = "linux")]
#[doc(hidden)]
pub fn prefer_huge_pages(texels: &mut [u32]) {
    const HUGE_PAGE: usize = 2 << 20;
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(texels);
    let skipped = bytes.as_ptr().align_offset(HUGE_PAGE).min(bytes.len());
    let pages = bytes[skipped..].as_chunks_mut::<HUGE_PAGE>().0;
    if !pages.is_empty() {
        // SAFETY: the range is whole pages of memory that we hold, and this advice never changes what is in them.
        unsafe { libc::madvise(pages.as_mut_ptr().cast(), size_of_val(pages), libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
#[doc(hidden)]
pub fn prefer_huge_pages(_: &mut [u32]) {}

fn mip_levels(width: u32, height: u32) -> Vec<MipLevel> {
    let next = |last: &MipLevel| {
        (last.width > 1 || last.height > 1).then(|| MipLevel {
            offset: last.offset + last.width * last.height,
            width: (last.width / 2).max(1),
            height: (last.height / 2).max(1),
        })
    };
    std::iter::successors(Some(MipLevel { offset: 0, width, height }), next).collect()
}

/// Linear light in 14 bits, so that four texels add up within 16.
const LINEAR_ONE: f32 = 16_383.0;
static DECODE: LazyLock<[u16; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| (srgb_to_linear(level as f32 / 255.0) * LINEAR_ONE + 0.5) as u16));
static ENCODE: LazyLock<[u8; 16_384]> =
    LazyLock::new(|| std::array::from_fn(|light| (linear_to_srgb(light as f32 / LINEAR_ONE) * 255.0 + 0.5) as u8));

fn shrink(larger: &[u32], from: MipLevel, smaller: &mut [u32], to: MipLevel, color_space: ColorSpace) {
    let (decode, encode) = (&*DECODE, &*ENCODE);
    match color_space {
        ColorSpace::Linear => shrink_with(larger, from, smaller, to, mean_of_bytes),
        ColorSpace::Srgb => shrink_with(larger, from, smaller, to, |four| {
            // Maps have large even areas, and the tables below are slow.
            if four == [four[0]; 4] {
                return four[0];
            }
            let mut mean = mean_of_bytes(four).to_ne_bytes();
            for (channel, level) in mean.iter_mut().enumerate().take(3) {
                let light: u16 = four.iter().map(|texel| decode[usize::from(texel.to_ne_bytes()[channel])]).sum();
                *level = encode[usize::from((light + 2) >> 2)];
            }
            u32::from_ne_bytes(mean)
        }),
    }
}

fn mean_of_bytes(four: [u32; 4]) -> u32 {
    const EVEN: u32 = 0x00ff_00ff;
    let mean = |shift: u32| ((four.iter().map(|texel| (texel >> shift) & EVEN).sum::<u32>() + 0x0002_0002) >> 2) & EVEN;
    mean(0) | mean(8) << 8
}

/// `tables` decode and encode sRGB, if that is what the texels hold.
fn mean_by_alpha(four: [u32; 4], tables: Option<(&[u16; 256], &[u8; 16_384])>) -> u32 {
    let texels = four.map(u32::to_ne_bytes);
    let total: u32 = texels.iter().map(|texel| u32::from(texel[3])).sum();
    if total == 0 || four == [four[0]; 4] {
        return four[0];
    }
    let mut mean = [((total + 2) / 4) as u8; 4];
    for (channel, level) in mean.iter_mut().enumerate().take(3) {
        let light = |level: u8| tables.map_or(level.into(), |(decode, _)| u32::from(decode[usize::from(level)]));
        let sum: u32 = texels.iter().map(|texel| light(texel[channel]) * u32::from(texel[3])).sum();
        let light = (sum + total / 2) / total;
        *level = tables.map_or(light as u8, |(_, encode)| encode[light as usize]);
    }
    u32::from_ne_bytes(mean)
}

fn shrink_with(larger: &[u32], from: MipLevel, smaller: &mut [u32], to: MipLevel, mean: impl Fn([u32; 4]) -> u32) {
    // With an odd side the pair moves on by one halfway along, so that the picture does not drift.
    let pair = |at: usize, from: u32, to: u32| {
        let first = ((2 * at + 1) * from as usize / (2 * to as usize)).max(1) - 1;
        (first, (first + 1).min(from as usize - 1))
    };
    let row = |y: usize| &larger[y * from.width as usize..][..from.width as usize];
    for (y, out) in smaller.chunks_exact_mut(to.width as usize).take(to.height as usize).enumerate() {
        let (top, bottom) = pair(y, from.height, to.height);
        let (top, bottom) = (row(top), row(bottom));
        if from.width == 2 * to.width {
            for ((out, &[a, b]), &[c, d]) in out.iter_mut().zip(top.as_chunks().0).zip(bottom.as_chunks().0) {
                *out = mean([a, b, c, d]);
            }
        } else {
            for (x, out) in out.iter_mut().enumerate() {
                let (left, right) = pair(x, from.width, to.width);
                *out = mean([top[left], top[right], bottom[left], bottom[right]]);
            }
        }
    }
}
