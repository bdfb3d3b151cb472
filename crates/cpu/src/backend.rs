//! Draws the passes of a plan in turn.

use crate::batch::Assets;
use crate::contact::Contact;
use crate::cut::Cut;
use crate::data_passes;
use crate::finish;
use crate::geometry::Geometry;
use crate::glass::{BACKDROP_PLANES, GlassTiles, add_backing, backdrop_tile};
use crate::lighting::Lighting;
use crate::merging::Curvatures;
use crate::output::Output;
use crate::pass::{Pass, Rasterizer, Scratch};
use crate::picture::{PICTURE_PLANES, light_tile};
use crate::present;
use crate::shade::Backdrop;
use crate::shadow::{ShadowMaps, Shadows};
use crate::tiles::Bands;
use rimlight_frame::{Pixels, Plan, Radiance};
use rimlight_simd::{SimdLevel, dispatch};
use rimlight_surface::{BundleCache, MaterialMaps};
use std::time::{Duration, Instant};

pub struct CpuBackend {
    rasterizer: Rasterizer,
    bundles: BundleCache,
    curvatures: Curvatures,
    shadow_maps: ShadowMaps,
    contact: Contact,
    backdrop: Backdrop,
    /// The light of a picture that has a finish.
    kept: Pixels,
    stage_times: Vec<(&'static str, Duration)>,
}

impl CpuBackend {
    pub fn new(level: SimdLevel) -> Self {
        let (bundles, curvatures, shadow_maps, contact, backdrop, kept, stage_times) = Default::default();
        let rasterizer = Rasterizer::new(level);
        Self { rasterizer, bundles, curvatures, shadow_maps, contact, backdrop, kept, stage_times }
    }

    pub fn level(&self) -> SimdLevel {
        self.rasterizer.level()
    }

    pub fn draw(&mut self, plan: &Plan, pixels: &mut Pixels) {
        if plan.finish.is_some() && plan.kept_light.is_none() {
            return self.draw_and_finish(plan, pixels);
        }
        let Self { rasterizer, bundles, curvatures, shadow_maps, contact, backdrop, stage_times, .. } = self;
        let mut start = Instant::now();
        let mut lap = || std::mem::replace(&mut start, Instant::now()).elapsed();
        stage_times.clear();

        pixels.fit(plan);
        rasterizer.begin_frame(plan);
        let maps = MaterialMaps::of(plan, bundles);
        curvatures.update(rasterizer.level(), plan);
        let assets = Assets { plan, maps: &maps, curvatures };
        stage_times.push(("prepare", lap()));

        let shadows = Shadows { plan, depths: &shadow_maps.update(rasterizer, assets) };
        let mut lighting = Lighting { assets, shadows, contact: None, backdrop: None };
        stage_times.push(("shadow maps", lap()));

        if let Some(pass) = &plan.contact {
            contact.draw(rasterizer, assets, &shadows, pass);
            lighting.contact = Some(contact);
            stage_times.push(("contact", lap()));
        }
        let glass = plan.needs_backdrop().then(|| GlassTiles::of(plan));
        if let Some(glass) = &glass {
            draw_behind_glass(rasterizer, &lighting, glass, backdrop);
            stage_times.push(("backdrop", lap()));
        }
        draw_picture(rasterizer, &lighting, glass.as_ref().map(|glass| (glass, backdrop)), pixels);
        let geometry = rasterizer.geometry_time;
        stage_times.extend([("geometry", geometry), ("tiles", lap().saturating_sub(geometry))]);

        if let Some(draws) = plan.pass_draws().filter(|_| plan.kept_light.is_none()) {
            data_passes::draw(rasterizer, assets, &draws, pixels);
            stage_times.push(("passes", lap()));
        }
        stage_times.push(("longest task", rasterizer.longest_tile()));
    }

    fn draw_and_finish(&mut self, plan: &Plan, pixels: &mut Pixels) {
        let mut kept = std::mem::take(&mut self.kept);
        self.draw(&plan.for_light(), &mut kept);
        let start = Instant::now();
        self.present(plan, &mut kept.radiance, pixels);
        self.stage_times.push(("finish", start.elapsed()));
        self.kept = kept;
    }

    /// Makes the pixels of a picture whose light is known: it finishes that in place, adds the markers, develops it,
    /// and draws the data passes.
    ///
    /// # Panics
    ///
    /// If the picture is not of the plan's size.
    pub fn present(&mut self, plan: &Plan, picture: &mut Radiance, pixels: &mut Pixels) {
        let (markers, draws) = (plan.late_markers(), plan.pass_draws());
        let mut maps = Vec::new();
        if !markers.is_empty() || draws.is_some() || plan.lens.is_some() {
            self.rasterizer.begin_frame(plan);
            maps = MaterialMaps::of(plan, &mut self.bundles);
        }
        let assets = Assets { plan, maps: &maps, curvatures: &self.curvatures };
        if let Some(finish) = &plan.finish {
            finish::apply(&mut self.rasterizer, assets, finish, picture);
        }
        pixels.fit(plan);
        present::draw(&mut self.rasterizer, assets, picture, &markers, pixels);
        if let Some(draws) = draws {
            data_passes::draw(&mut self.rasterizer, assets, &draws, pixels);
        }
    }

    /// What each stage of the last frame took.
    pub fn stage_times(&self) -> &[(&'static str, Duration)] {
        &self.stage_times
    }
}

/// Fills the backdrop's first level where there is glass.
fn draw_behind_glass(rasterizer: &mut Rasterizer, lighting: &Lighting, glass: &GlassTiles, backdrop: &mut Backdrop) {
    let (level, plan) = (rasterizer.level(), lighting.assets.plan);
    let light = Bands::new(backdrop.first_level(plan.view.size), plan.view.size);
    let layers = Some((&plan.backdrop_layers, Cut::Glass));
    let pass = Pass { view: &plan.view, samples: 1, solid: &plan.opaque, layers, cut: Cut::Masks };
    rasterizer.set_up(plan, &pass);
    rasterizer.draw_tiles(lighting.assets, &pass, BACKDROP_PLANES, &|tile| glass.has(tile), &|scratch, layers| {
        dispatch!(level, simd => backdrop_tile(simd, lighting, scratch, layers));
        light.store_pixels::<4>(scratch.visible.tile, std::array::from_fn(|channel| &scratch.planes[channel]));
    });
}

/// The tiles without glass go first, and complete the backdrop for the others.
fn draw_picture(
    rasterizer: &mut Rasterizer,
    lighting: &Lighting,
    glass: Option<(&GlassTiles, &mut Backdrop)>,
    pixels: &mut Pixels,
) {
    let (level, assets, plan) = (rasterizer.level(), lighting.assets, lighting.assets.plan);
    let output = Output::new(level, plan, pixels);
    let solid = [&plan.opaque[..], &plan.transmissive].concat();
    let layers = Some((&plan.layers, Cut::SolidParts));
    let pass = Pass { view: &plan.view, samples: plan.samples, solid: &solid, layers, cut: Cut::Masks };
    let light_up = |lighting: &Lighting, scratch: &mut Scratch, blended: &Geometry| {
        dispatch!(level, simd => light_tile(simd, lighting, scratch, blended));
    };
    let Some((glass, backdrop)) = glass else {
        return rasterizer.draw(assets, &pass, PICTURE_PLANES, |scratch, blended| {
            light_up(lighting, scratch, blended);
            output.store(scratch);
        });
    };
    rasterizer.set_up(plan, &pass);
    let first_level = Bands::new(backdrop.first_level(plan.view.size), plan.view.size);
    rasterizer.draw_tiles(assets, &pass, PICTURE_PLANES, &|tile| !glass.has(tile), &|scratch, blended| {
        light_up(lighting, scratch, blended);
        let (light, backed) = scratch.planes.split_at_mut(4);
        backed.iter_mut().zip(light).for_each(|(to, from)| to.0 = from.0);
        dispatch!(level, simd => add_backing(simd, plan, scratch.visible.tile, backed));
        first_level.store_pixels::<4>(scratch.visible.tile, std::array::from_fn(|channel| &backed[channel]));
        output.store(scratch);
    });
    backdrop.fill_mips();
    let lighting = &Lighting { backdrop: Some(backdrop), ..*lighting };
    rasterizer.draw_tiles(assets, &pass, PICTURE_PLANES, &|tile| glass.has(tile), &|scratch, blended| {
        light_up(lighting, scratch, blended);
        output.store(scratch);
    });
}
