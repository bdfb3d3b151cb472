//! The picture without the nearest glass, and what that shows of it.

use super::inputs::Rgba;
use glam::Vec4;
use rayon::prelude::*;
use rimlight_frame::{Plan, View};
use rimlight_scene::Background;
use rimlight_shading::layers::{refracted, transmission_blur};
use rimlight_simd::{gather4, gather4_f32, outlined, prelude::*};
use rimlight_surface::{Layers, Surface};

/// Light before exposure, over the plan's backing, and the alpha that it has without that; with mips.
#[derive(Default)]
pub struct Backdrop {
    /// Offset, width, height and a spare word.
    levels: Vec<[u32; 4]>,
    texels: Vec<Vec4>,
}

impl Backdrop {
    /// Makes room, and gives the first level to be drawn into.
    pub fn first_level(&mut self, [width, height]: [u32; 2]) -> &mut [f32] {
        let next = |&[offset, width, height, _]: &[u32; 4]| {
            (width > 1 || height > 1).then(|| [offset + width * height, (width / 2).max(1), (height / 2).max(1), 0])
        };
        self.levels = std::iter::successors(Some([0, width, height, 0]), next).collect();
        self.texels.resize(self.levels[self.levels.len() - 1][0] as usize + 1, Vec4::ZERO);
        bytemuck::cast_slice_mut(&mut self.texels[..(width * height) as usize])
    }

    /// Each texel is a tent of four by four of the level before, which leaves no blocks in a strong blur.
    pub fn fill_mips(&mut self) {
        const TENT: [f32; 4] = [0.125, 0.375, 0.375, 0.125];
        for pair in self.levels.windows(2) {
            let ([from, wide, high, _], [to, width, height, _]) =
                (pair[0].map(|it| it as usize), pair[1].map(|it| it as usize));
            let (larger, smaller) = self.texels.split_at_mut(to);
            let near = |at: usize, tap: usize, side: usize| (2 * at + tap).saturating_sub(1).min(side - 1);
            smaller[..width * height].par_chunks_mut(width).with_min_len(8).enumerate().for_each(|(y, row)| {
                let rows: [&[Vec4]; 4] = std::array::from_fn(|tap| &larger[from + near(y, tap, high) * wide..][..wide]);
                for (x, texel) in row.iter_mut().enumerate() {
                    let column = |at: usize| (0..4).map(|tap| rows[tap][at] * TENT[tap]).sum::<Vec4>();
                    *texel = (0..4).map(|tap| column(near(x, tap, wide)) * TENT[tap]).sum();
                }
            });
        }
    }
}

outlined! {
    /// A trilinear fetch at `at` in 0..1.
    fn sample<S: Simd>(simd: S, backdrop: &Backdrop, at: &[F<S>; 2], level: &F<S>) -> Rgba<S> {
        let last = backdrop.levels.len() as i32 - 1;
        let level = level.min(last as f32);
        let (sharp, blend) = (level.to_i32(), level - level.floor());
        let mut sum = Rgba { color: V3::zero(simd), alpha: splat(simd, 0.0) };
        for (level, share) in [(sharp, 1.0 - blend), ((sharp + 1).min(last), blend)] {
            if !share.simd_gt(0.0).any_true() {
                continue;
            }
            let [offset, width, height, _] = gather4(backdrop.levels.as_flattened(), level << 2);
            let (offset, stride) = (offset.cast_signed(), width.cast_signed());
            let (width, height): (F<S>, F<S>) = (stride.to_float(), height.cast_signed().to_float());
            let x = at[0].mul_sub(width, 0.5).max(0.0).min(width - 1.0);
            let y = at[1].mul_sub(height, 0.5).max(0.0).min(height - 1.0);
            for (row, down) in [(y.floor(), 1.0 - (y - y.floor())), (y.ceil(), y - y.floor())] {
                for (column, across) in [(x.floor(), 1.0 - (x - x.floor())), (x.ceil(), x - x.floor())] {
                    let index = offset + row.to_i32() * stride + column.to_i32();
                    let [red, green, blue, alpha] = gather4_f32(bytemuck::cast_slice(&backdrop.texels), index << 2);
                    let weight = down * across * share;
                    sum = Rgba {
                        color: V3::new(red, green, blue).scale_add(weight, sum.color),
                        alpha: alpha.mul_add(weight, sum.alpha),
                    };
                }
            }
        }
        sum
    }
}

/// Where an offset from the eye is in the picture, in 0..1.
#[inline(always)]
fn in_picture<S: Simd>(view: &View, offset: V3<S>) -> [F<S>; 2] {
    let local = offset.transform(&view.axes.transpose());
    let scale = if view.perspective { 1.0 / (-local.z).max(view.near) } else { splat(local.simd(), 1.0) };
    let (focal, center) = (view.focal / view.extent(), view.center / view.extent());
    [(local.x * scale).mul_add(focal.x, center.x), (local.y * scale).mul_add(-focal.y, center.y)]
}

outlined! {
    /// Adds what is seen through a surface to its own `color`. `passing` is the share of light that gets through.
    pub fn behind<S: Simd>(
        simd: S,
        plan: &Plan,
        backdrop: &Backdrop,
        surface: &Surface<S>,
        layers: &Layers<S>,
        passing: &V3<S>,
        color: &V3<S>,
    ) -> Rgba<S> {
        let material = &surface.planned.factors;
        let pixels_in_radian = if plan.view.perspective { plan.view.focal.y } else { plan.view.extent().y };
        let level = (transmission_blur(surface.roughness, material.ior) * pixels_in_radian).max(1.0).log2();
        let mut seen = Rgba::opaque(*color);
        for &channel in if surface.planned.features.dispersion { &[1, 0, 2][..] } else { &[1] } {
            let exit = refracted(surface.normal, surface.view, material.iors[channel])
                .scale_add(layers.thickness, surface.offset);
            let texel = sample(simd, backdrop, &in_picture(&plan.view, exit), &level);
            match channel {
                0 => seen.color.x = texel.color.x,
                2 => seen.color.z = texel.color.z,
                _ => seen = texel,
            }
        }
        let color = seen.color.mul_add(*passing, *color);
        if plan.background != Background::Transparent {
            return Rgba::opaque(color);
        }
        // The grey part of the backing that shows is left to whatever the picture is laid over.
        let clear = passing.min_element() * (1.0 - seen.alpha);
        let color = (color - V3::splat(simd, plan.backing()) * clear).max(0.0);
        Rgba { color, alpha: (1.0 - clear).max(color.max_element() * plan.exposure).saturate() }
    }
}
