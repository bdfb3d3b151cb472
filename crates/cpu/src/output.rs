//! From a tile's light to its pixels: exposure, the tone map, the background's colour and sRGB.

use crate::bright::BrightSamples;
use crate::kept_light::{KeptLight, keep_tile};
use crate::pass::Scratch;
use crate::tiles::{BLOCKS, Bands, Plane, Tile};
use rimlight_frame::{Pixels, Plan, Plate};
use rimlight_scene::{Background, ToneMap};
use rimlight_shading::tone::{aces, agx, encode_srgb, neutral};
use rimlight_simd::{SimdLevel, dispatch, outlined, prelude::*};

/// The colour arrays of a frame, as all threads write to them.
pub struct Output<'a> {
    level: SimdLevel,
    plan: &'a Plan,
    color: Bands<'a, u8>,
    linear: Bands<'a, f32>,
    kept: Option<KeptLight<'a>>,
}

impl<'a> Output<'a> {
    pub fn new(level: SimdLevel, plan: &'a Plan, pixels: &'a mut Pixels) -> Self {
        let (color, linear) = (Bands::new(&mut pixels.color, pixels.size), Bands::new(&mut pixels.linear, pixels.size));
        Self { level, plan, color, linear, kept: KeptLight::new(plan, &mut pixels.radiance) }
    }

    /// Develops the light in the first four planes of a tile, or keeps it for the finish.
    pub fn store(&self, scratch: &mut Scratch) {
        if let Some(kept) = &self.kept {
            return dispatch!(self.level, simd => keep_tile(simd, kept, self.plan, scratch));
        }
        let Scratch { visible, planes, bright, words, .. } = scratch;
        self.color.prefetch(visible.tile, 4);
        dispatch!(self.level, simd => develop(simd, self.plan, visible.tile, planes, bright, words));
        self.color.store(visible.tile, words);
        self.linear.store_pixels::<4>(visible.tile, std::array::from_fn(|channel| &planes[channel]));
    }
}

#[inline(always)]
fn byte<S: Simd>(value: F<S>) -> U<S> {
    value.mul_add(255.0, 0.5).to_i32().min(255).cast_unsigned()
}

#[inline(always)]
fn tone_mapped<S: Simd>(tone_map: ToneMap, light: V3<S>) -> V3<S> {
    use rimlight_scene::exhaustive::ToneMap;
    match tone_map.case() {
        ToneMap::Neutral => neutral(light),
        ToneMap::Agx => agx(light),
        ToneMap::Aces => aces(light),
        ToneMap::None => light,
    }
}

outlined! {
    /// Tone maps the bright samples of a pixel apart from the others. Each pair is a share of the pixel and its
    /// premultiplied light; `in_one` is what the tone map makes of the whole.
    fn in_two_parts<S: Simd>(
        simd: S,
        tone_map: ToneMap,
        whole: &(F<S>, V3<S>),
        bright: &(F<S>, V3<S>),
        in_one: &V3<S>,
    ) -> V3<S> {
        let (alpha, light) = *whole;
        let share = bright.0.min(alpha);
        let mut sum = V3::zero(simd);
        for (share, light) in [(share, bright.1), (alpha - share, (light - bright.1).max(0.0))] {
            let straight = light * (1.0 / share.max(1e-6));
            sum += tone_mapped(tone_map, straight.min(1e30)).max(0.0).min(1.0) * share;
        }
        V3::select(share.simd_gt(0.0) & share.simd_lt(alpha), sum * (1.0 / alpha.max(1e-6)), *in_one)
    }
}

outlined! {
    fn plate_in_block<S: Simd>(simd: S, plan: &Plan, plate: &Plate, tile: Tile, block: usize) -> V3<S> {
        let (x, y) = tile.block_centers(simd, block);
        plate.at(&plan.view, x, y)
    }
}

outlined! {
    /// Fills `rgba`. If the plan asks for the linear pass, `light` becomes that.
    fn develop<S: Simd>(simd: S, plan: &Plan, tile: Tile, light: &mut [Plane<f32>], bright: &BrightSamples, rgba: &mut Plane<u32>) {
        let [red, green, blue, coverage] = &mut light[..4] else { return };
        let (one, spreads_light) = (splat(simd, 1.0), plan.spreads_light());
        for block in 0..BLOCKS {
            let mut linear =
                V3::new(red.load(simd, block), green.load(simd, block), blue.load(simd, block)) * plan.exposure;
            let mut alpha =
                if plan.background == Background::Environment { one } else { coverage.load(simd, block).min(1.0) };
            let (bright, mut filled) = (bright.of_block(simd, block), alpha);
            if spreads_light {
                let (share, light) = bright.unwrap_or((splat(simd, 0.0), V3::zero(simd)));
                filled = (share + (linear - light).max_element()).min(1.0).max(alpha);
            }
            let mut shown = linear;
            // Much of a picture is only background and shadow.
            if linear.max_element().simd_ne(0.0).any_true() {
                let straight = if filled.simd_lt(1.0).any_true() { linear * (1.0 / filled.max(1e-6)) } else { linear };
                shown = tone_mapped(plan.tone_map, straight.min(1e30));
            }
            if let Some(bright) = bright {
                shown = in_two_parts(simd, plan.tone_map, &(filled, linear), &bright, &shown);
            }
            if let Background::Color(background) = plan.background {
                let behind = match &plan.plate {
                    Some(plate) => plate_in_block(simd, plan, plate, tile, block),
                    None => V3::splat(simd, background),
                };
                shown = shown.max(0.0).min(1.0).scale_add(filled, behind * (1.0 - filled));
                (linear, alpha, filled) = (linear + behind * (1.0 - alpha), one, one);
            }
            let color =
                byte(encode_srgb(shown.x)) | (byte(encode_srgb(shown.y)) << 8) | (byte(encode_srgb(shown.z)) << 16);
            (color | (byte(filled) << 24)).store_array(&mut rgba.0[block]);
            if plan.passes.linear {
                red.store(block, linear.x);
                green.store(block, linear.y);
                blue.store(block, linear.z);
                coverage.store(block, alpha);
            }
        }
    }
}
