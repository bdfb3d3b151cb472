//! Develops a picture whose light was traced or finished, under the markers.

use crate::batch::Assets;
use crate::cut::Cut;
use crate::lighting::Lighting;
use crate::output::Output;
use crate::pass::{Pass, Rasterizer, Scratch};
use crate::picture::{PICTURE_PLANES, add_layers};
use crate::shadow::Shadows;
use crate::tiles::{BLOCKS_ACROSS, TILE_HEIGHT};
use glam::Vec4;
use rimlight_frame::{Ordered, Pixels, Plan, Radiance};
use rimlight_simd::{LANES, dispatch};

pub fn draw(rasterizer: &mut Rasterizer, assets: Assets, picture: &Radiance, markers: &[u32], pixels: &mut Pixels) {
    let (level, plan) = (rasterizer.level(), assets.plan);
    let values = 4 * plan.view.size[0] as usize * plan.view.size[1] as usize;
    assert!(
        picture.light.len() == values && [0, values].contains(&picture.bright.len()),
        "the picture has another size"
    );
    // The objects are only there to hide markers.
    let solid = if markers.is_empty() { Vec::new() } else { [&plan.opaque[..], &plan.transmissive].concat() };
    let (layers, samples) = (Ordered::by_draw(markers), if markers.is_empty() { 1 } else { plan.samples });
    let pass =
        Pass { view: &plan.view, samples, solid: &solid, layers: Some((&layers, Cut::SolidParts)), cut: Cut::Masks };
    let lighting = Lighting { assets, shadows: Shadows { plan, depths: &[] }, contact: None, backdrop: None };
    let output = Output::new(level, plan, pixels);
    rasterizer.draw(assets, &pass, PICTURE_PLANES, |scratch, markers| {
        let is_marked = dispatch!(level, simd => add_layers(simd, &lighting, scratch, markers));
        add_picture(plan, picture, is_marked, scratch);
        output.store(scratch);
    });
}

fn add_picture(plan: &Plan, picture: &Radiance, is_marked: bool, scratch: &mut Scratch) {
    let (tile, [width, height]) = (scratch.visible.tile, plan.view.size.map(|side| side as usize));
    let (sums, clearness) = scratch.planes.split_at_mut(4);
    let clearness = &clearness[..scratch.visible.samples];
    let (light, bright) = (picture.light.as_chunks::<4>().0, picture.bright.as_chunks::<4>().0);
    for y in 0..(height - tile.y as usize).min(TILE_HEIGHT as usize) {
        let start = (tile.y as usize + y) * width + tile.x as usize;
        for (x, light) in light[start..][..tile.width as usize].iter().enumerate() {
            let (block, lane) = (y / 4 * BLOCKS_ACROSS + x / 4, y % 4 * 4 + x % 4);
            let mean_clearness =
                || clearness.iter().map(|plane| plane.0[block][lane]).sum::<f32>() / clearness.len() as f32;
            let weight = if is_marked { mean_clearness() } else { 1.0 };
            for (plane, value) in sums.iter_mut().zip(light) {
                plane.0[block][lane] += value * weight;
            }
            if let Some(&bright) = bright.get(start + x).filter(|bright| bright[3] > 0.0 && bright[3] < 1.0) {
                let bright = Vec4::from(bright) * weight;
                scratch.bright.add(block * LANES + lane, bright.truncate() * plan.exposure, bright.w);
            }
        }
    }
}
