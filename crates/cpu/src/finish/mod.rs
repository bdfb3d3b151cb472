//! The stages of a plan's finish. Each takes the whole picture's light and changes it in place.

mod bloom;
mod compose;
mod layers;
mod spots;

use crate::batch::Assets;
use crate::pass::Rasterizer;
use glam::{Mat3, Vec3, Vec4};
use rayon::prelude::*;
use rimlight_frame::{Finish, Radiance};

/// Pixels, top row first.
struct Grid<T> {
    width: usize,
    height: usize,
    values: Vec<T>,
}

impl<T: Copy + Default + Send> Grid<T> {
    /// Filled on all threads.
    fn from_fn([width, height]: [usize; 2], value: impl Fn(i32, i32) -> T + Sync) -> Self {
        let mut values = vec![T::default(); width * height];
        values.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
            row.iter_mut().zip(0..).for_each(|(to, x)| *to = value(x, y as i32));
        });
        Self { width, height, values }
    }

    fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    /// Beyond the grid, its border goes on.
    #[inline]
    fn at(&self, x: i32, y: i32) -> T {
        self.values[index([self.width, self.height], x, y)]
    }

    /// The four texels around a pixel of a picture that is `scale` times as large, with their bilinear weights.
    #[inline]
    fn around(&self, x: i32, y: i32, scale: i32) -> [(T, f32); 4] {
        let between = |pixel: i32| {
            // In halves of a pixel, from the middle of the first texel.
            let halves = 2 * pixel + 1 - scale;
            (halves >> (scale.trailing_zeros() + 1), (halves & (2 * scale - 1)) as f32 / (2 * scale) as f32)
        };
        let ((left, right), (top, down)) = (between(x), between(y));
        [
            (self.at(left, top), (1.0 - right) * (1.0 - down)),
            (self.at(left + 1, top), right * (1.0 - down)),
            (self.at(left, top + 1), (1.0 - right) * down),
            (self.at(left + 1, top + 1), right * down),
        ]
    }
}

#[inline]
fn index([width, height]: [usize; 2], x: i32, y: i32) -> usize {
    (y.max(0) as usize).min(height - 1) * width + (x.max(0) as usize).min(width - 1)
}

/// The arrays of a [`Radiance`], by pixels.
struct Picture<'a> {
    size: [usize; 2],
    light: &'a mut [[f32; 4]],
    bright: &'a mut [[f32; 4]],
}

impl Picture<'_> {
    #[inline]
    fn light_at(&self, x: i32, y: i32) -> Vec4 {
        self.light[index(self.size, x, y)].into()
    }

    /// Gives each pixel a new light and a new bright part, from its place and its old ones.
    fn change(&mut self, change: impl Fn(i32, i32, [Vec4; 2]) -> [Vec4; 2] + Sync) {
        let rows = self.light.par_chunks_mut(self.size[0]).zip(self.bright.par_chunks_mut(self.size[0]));
        rows.enumerate().for_each(|(y, (light, bright))| {
            for ((light, bright), x) in light.iter_mut().zip(bright).zip(0..) {
                [*light, *bright] = change(x, y as i32, [(*light).into(), (*bright).into()]).map(Vec4::into);
            }
        });
    }
}

pub fn apply(rasterizer: &mut Rasterizer, assets: Assets, finish: &Finish, radiance: &mut Radiance) {
    radiance.bright.resize(radiance.light.len(), 0.0);
    let picture = &mut Picture {
        size: assets.plan.view.size.map(|side| side as usize),
        light: radiance.light.as_chunks_mut().0,
        bright: radiance.bright.as_chunks_mut().0,
    };
    if let Some(defocus) = &finish.defocus {
        compose::defocus(&spots::of(rasterizer, assets, defocus, picture), picture);
    }
    if let Some(bloom) = &finish.bloom {
        bloom::apply(bloom, picture);
    }
    if let Some(matrix) = &finish.white_balance {
        picture.change(|_, _, parts| parts.map(|light| balanced(matrix, light)));
    }
}

fn balanced(matrix: &Mat3, light: Vec4) -> Vec4 {
    (*matrix * light.truncate()).max(Vec3::ZERO).extend(light.w)
}
