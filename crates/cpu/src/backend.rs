//! Draws the passes of a plan in turn.

use crate::batch::Assets;
use crate::contact::Contact;
use crate::cut::Cut;
use crate::data_passes;
use crate::glass::{BACKDROP_PLANES, backdrop_tile};
use crate::lighting::Lighting;
use crate::output::develop;
use crate::pass::{Pass, Rasterizer};
use crate::picture::{PICTURE_PLANES, light_tile};
use crate::shade::Backdrop;
use crate::shadow::{ShadowMaps, Shadows};
use crate::tiles::Bands;
use rimlight_frame::{Pixels, Plan};
use rimlight_simd::{SimdLevel, dispatch};
use rimlight_surface::{BundleCache, MaterialMaps};
use std::time::{Duration, Instant};

pub struct CpuBackend {
    rasterizer: Rasterizer,
    bundles: BundleCache,
    shadow_maps: ShadowMaps,
    contact: Contact,
    backdrop: Backdrop,
    stage_times: Vec<(&'static str, Duration)>,
}

impl CpuBackend {
    pub fn new(level: SimdLevel) -> Self {
        let (bundles, shadow_maps, contact, backdrop, stage_times) = Default::default();
        Self { rasterizer: Rasterizer::new(level), bundles, shadow_maps, contact, backdrop, stage_times }
    }

    pub fn level(&self) -> SimdLevel {
        self.rasterizer.level()
    }

    pub fn draw(&mut self, plan: &Plan, pixels: &mut Pixels) {
        let Self { rasterizer, bundles, shadow_maps, contact, backdrop, stage_times } = self;
        let mut start = Instant::now();
        let mut lap = || std::mem::replace(&mut start, Instant::now()).elapsed();
        stage_times.clear();

        pixels.fit(plan);
        rasterizer.begin_frame(plan);
        let maps = MaterialMaps::of(plan, bundles);
        let assets = Assets { plan, maps: &maps };
        stage_times.push(("prepare", lap()));

        let shadows = Shadows { plan, depths: &shadow_maps.update(rasterizer, assets) };
        let mut lighting = Lighting { assets, shadows, contact: None, backdrop: None };
        stage_times.push(("shadow maps", lap()));

        if let Some(pass) = &plan.contact {
            contact.draw(rasterizer, assets, &shadows, pass);
            lighting.contact = Some(contact);
            stage_times.push(("contact", lap()));
        }
        if plan.needs_backdrop() {
            draw_backdrop(rasterizer, &lighting, backdrop);
            lighting.backdrop = Some(backdrop);
            stage_times.push(("backdrop", lap()));
        }
        draw_picture(rasterizer, &lighting, pixels);
        let geometry = rasterizer.geometry_time;
        stage_times.extend([("geometry", geometry), ("tiles", lap().saturating_sub(geometry))]);

        if let Some(draws) = plan.pass_draws() {
            data_passes::draw(rasterizer, assets, &draws, pixels);
            stage_times.push(("passes", lap()));
        }
    }

    /// What each stage of the last frame took.
    pub fn stage_times(&self) -> &[(&'static str, Duration)] {
        &self.stage_times
    }
}

fn draw_backdrop(rasterizer: &mut Rasterizer, lighting: &Lighting, backdrop: &mut Backdrop) {
    let (level, plan) = (rasterizer.level(), lighting.assets.plan);
    let light = Bands::new(backdrop.first_level(plan.view.size), plan.view.size);
    let layers = Some(&plan.backdrop_layers);
    let pass = Pass { view: &plan.view, samples: 1, solid: &plan.opaque, layers, cut: Cut::Masks };
    rasterizer.draw(lighting.assets, &pass, BACKDROP_PLANES, |scratch, layers| {
        dispatch!(level, simd => backdrop_tile(simd, lighting, scratch, layers));
        light.store_pixels::<4>(scratch.visible.tile, std::array::from_fn(|channel| &scratch.planes[channel]));
    });
    backdrop.fill_mips();
}

fn draw_picture(rasterizer: &mut Rasterizer, lighting: &Lighting, pixels: &mut Pixels) {
    let (level, plan) = (rasterizer.level(), lighting.assets.plan);
    let (color, linear) = (Bands::new(&mut pixels.color, pixels.size), Bands::new(&mut pixels.linear, pixels.size));
    let solid = [&plan.opaque[..], &plan.transmissive].concat();
    let pass =
        Pass { view: &plan.view, samples: plan.samples, solid: &solid, layers: Some(&plan.layers), cut: Cut::Masks };
    rasterizer.draw(lighting.assets, &pass, PICTURE_PLANES, |scratch, blended| {
        dispatch!(level, simd => {
            light_tile(simd, lighting, scratch, blended);
            color.prefetch(scratch.visible.tile, 4);
            develop(simd, plan, &mut scratch.planes, &scratch.bright, &mut scratch.words);
        });
        color.store(scratch.visible.tile, &scratch.words);
        linear.store_pixels::<4>(scratch.visible.tile, std::array::from_fn(|channel| &scratch.planes[channel]));
    });
}
