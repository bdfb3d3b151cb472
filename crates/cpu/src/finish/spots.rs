//! The first step of a [`Defocus`]: the front surface in each pixel, and how much it is blurred.

use super::{Grid, Picture};
use crate::batch::Assets;
use crate::cut::Cut;
use crate::pass::{Pass, Rasterizer};
use crate::tiles::{BLOCKS, Bands, Plane, Tile};
use glam::Vec4;
use rimlight_frame::{Defocus, Plan};
use rimlight_simd::{dispatch, outlined, prelude::*};
use rimlight_surface::Beam;

#[derive(Clone, Copy, Default)]
pub struct Spot {
    /// Premultiplied by `cover`.
    pub light: Vec4,
    /// Its share of the pixel.
    pub cover: f32,
    /// The signed radius in pixels.
    pub blur: f32,
    pub layer: i32,
}

pub fn of(rasterizer: &mut Rasterizer, assets: Assets, defocus: &Defocus, picture: &Picture) -> Grid<Spot> {
    let blurs = sample_blurs(rasterizer, assets, defocus);
    Grid::from_fn(picture.size, |x, y| {
        let (samples, light) = (blurs.at(x, y), picture.light_at(x, y));
        let nearest = samples.min_element();
        let is_behind = |blur: f32| {
            blur > nearest + (0.125 * nearest.abs()).max(1.0) && Defocus::layer_of(blur) > Defocus::layer_of(nearest)
        };
        if !is_behind(samples.max_element()) {
            return Spot { light, cover: 1.0, blur: nearest, layer: Defocus::layer_of(nearest) };
        }
        let cover = 0.25 * samples.to_array().into_iter().filter(|&blur| !is_behind(blur)).count() as f32;
        let (mut behind, mut count) = (Vec4::ZERO, 0.0);
        for (x, y) in (0..9).map(|neighbour| (x - 1 + neighbour % 3, y - 1 + neighbour / 3)) {
            if is_behind(blurs.at(x, y).min_element()) {
                (behind, count) = (behind + picture.light_at(x, y), count + 1.0);
            }
        }
        let behind = if count > 0.0 { behind / count } else { light };
        let light = (light - behind * (1.0 - cover)).max(Vec4::ZERO);
        Spot { light, cover, blur: nearest, layer: Defocus::layer_of(nearest) }
    })
}

/// The signed radius at the four samples of each pixel.
fn sample_blurs(rasterizer: &mut Rasterizer, assets: Assets, defocus: &Defocus) -> Grid<Vec4> {
    let (level, plan) = (rasterizer.level(), assets.plan);
    let [width, height] = plan.view.size.map(|side| side as usize);
    let mut values = vec![Vec4::ZERO; width * height];
    let blurs = Bands::<f32>::new(bytemuck::cast_slice_mut(&mut values), plan.view.size);
    let pass =
        Pass { view: &plan.view, samples: defocus.samples, solid: &defocus.draws, layers: None, cut: Cut::Halves };
    rasterizer.draw(assets, &pass, 4, |scratch, _| {
        let (tile, depths) = (scratch.visible.tile, &scratch.visible.depths[..defocus.samples as usize]);
        dispatch!(level, simd => blur_tile(simd, plan, defocus, tile, depths, &mut scratch.planes[..4]));
        blurs.store_pixels::<4>(tile, std::array::from_fn(|sample| &scratch.planes[sample]));
    });
    drop(blurs);
    Grid { width, height, values }
}

outlined! {
    fn blur_tile<S: Simd>(simd: S, plan: &Plan, defocus: &Defocus, tile: Tile, depths: &[Plane<f32>], blurs: &mut [Plane<f32>]) {
        let (view, lens) = (&plan.view, &defocus.lens);
        // The radius is linear in the stored depth, as in the inverse of the true one.
        let at_far = view.pixel_from_view().project_point3(glam::Vec3::NEG_Z * view.far).z;
        let slope = (lens.blur_at(view.near) - lens.blur_at(view.far)) / (1.0 - at_far);
        for block in 0..BLOCKS {
            let mut background = splat(simd, defocus.background);
            if let Some(dome) = plan.dome() {
                let (x, y) = tile.block_centers(simd, block);
                let beam = Beam::through_pixel(view, x, y);
                let depth = dome.meet(beam.origin, beam.direction.normalize()).0 / beam.direction.length();
                background = F::from_fn(simd, |lane| lens.blur_at(depth[lane]));
            }
            for (sample, blurs) in blurs.iter_mut().enumerate() {
                let stored = depths[sample % depths.len()].load(simd, block);
                let blur = stored.simd_gt(0.0).select((stored - at_far).mul_add(slope, lens.blur_at(view.far)), background);
                blurs.store(block, blur.max(-defocus.widest).min(defocus.widest));
            }
        }
    }
}
