//! Gathers the light that arrives at a batch from the earlier passes, and hands it to the batch's lighting model.

use crate::batch::{Assets, Batch};
use crate::contact::Contact;
use crate::pass::ShadingMemory;
use crate::shade::{Arriving, Backdrop, Nearby, Rgba, Shaded, behind, models, pbr};
use crate::shadow::{Shadows, Taps};
use crate::tile_lights::TileLights;
use rimlight_frame::{Layer, Model};
use rimlight_scene::Show;
use rimlight_shading::light::PackedLight;
use rimlight_shading::shadow::inside_border;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::{Layers, Surface};

/// No more light than this leaves a surface, so that sums stay finite.
const BRIGHTEST: f32 = 1e30;

/// What the passes before the picture have found.
#[derive(Clone, Copy)]
pub struct Lighting<'a> {
    pub assets: Assets<'a>,
    pub shadows: Shadows<'a>,
    pub contact: Option<&'a Contact>,
    pub backdrop: Option<&'a Backdrop>,
}

impl Lighting<'_> {
    /// The contact pass's result, with the shadows of the sources that it has not found.
    #[inline(always)]
    fn nearby<S: Simd>(&self, batch: &Batch<S>, surface: &Surface<S>) -> Nearby<S> {
        let plan = self.assets.plan;
        let contact = self.contact.filter(|_| surface.planned.is_in_contact_pass());
        let mut nearby = match contact {
            Some(contact) => contact.at(&plan.view, batch, surface),
            None => Nearby::open(batch.x.simd),
        };
        for (source, seen) in plan.lights.sources().iter().zip(&mut nearby.sources) {
            if source.soft == 0 || contact.is_none() || !surface.draw.receive_shadows {
                *seen = self.shadows.visibility(source, surface, Taps::Full);
            }
        }
        nearby
    }
}

outlined! {
    fn visibility<S: Simd>(simd: S, shadows: &Shadows, light: &PackedLight, surface: &Surface<S>) -> F<S> {
        shadows.visibility(light, surface, Taps::Hard)
    }
}

#[inline(always)]
fn lit<S: Simd>(
    lighting: &Lighting,
    lights: &mut TileLights,
    batch: &Batch<S>,
    surface: &Surface<S>,
    layers: Option<&Layers<S>>,
) -> Shaded<S> {
    let (simd, plan, model) = (batch.x.simd, lighting.assets.plan, surface.planned.model);
    // These need no light to be gathered.
    match model {
        Model::Unlit | Model::Custom => return Rgba::opaque(surface.color + surface.emissive).into(),
        Model::Mirror => return Rgba::opaque(models::mirror(simd, plan, surface)).into(),
        Model::Ground if !models::ground_fade(plan, surface).simd_gt(0.0).any_true() => {
            return Rgba { color: V3::zero(simd), alpha: splat(simd, 0.0) }.into();
        }
        Model::Pbr | Model::Phong | Model::Ground => {}
    }
    let arriving = Arriving {
        plan,
        lights: lights.near(&plan.lights, &surface.offset),
        visibility: &|light| visibility(simd, &lighting.shadows, light, surface),
        nearby: &lighting.nearby(batch, surface),
    };
    if model == Model::Ground {
        let shadow = models::ground(simd, &arriving, surface);
        Rgba { color: V3::zero(simd), alpha: inside_border(shadow, [batch.x, batch.y], plan.view.extent()) }.into()
    } else if model == Model::Phong {
        Rgba::opaque(models::phong(simd, &arriving, surface)).into()
    } else if let Some(layers) = layers {
        let shaded = pbr::lit::<S, true>(simd, &arriving, surface, Some(layers));
        match lighting.backdrop.filter(|_| surface.planned.features.transmission) {
            Some(backdrop) => {
                behind(simd, plan, backdrop, surface, layers, &shaded.passing, &shaded.light.color).into()
            }
            None => shaded,
        }
    } else {
        pbr::lit::<S, false>(simd, &arriving, surface, None)
    }
}

outlined! {
    pub fn shade<S: Simd>(simd: S, lighting: &Lighting, memory: &mut ShadingMemory, batch: &Batch<S>) -> Shaded<S> {
        let (plan, mut layers) = (lighting.assets.plan, None);
        let surface = batch.surface(lighting.assets, &mut memory.fetches, &mut layers);
        let Shaded { light: lit, passing } = if plan.show == Show::Lit {
            lit(lighting, &mut memory.lights, batch, &surface, layers.as_ref())
        } else {
            Rgba::opaque(models::shown(simd, plan, memory.lights.near(&plan.lights, &surface.offset), &surface)).into()
        };
        // The comparison also turns a NaN into black.
        let color = V3::select(lit.color.luminance().simd_ge(0.0), lit.color.min(BRIGHTEST), V3::zero(simd));
        let opacity = if surface.planned.layer == Layer::Blended { surface.opacity } else { splat(simd, 1.0) };
        Shaded { light: Rgba { color: color * opacity, alpha: lit.alpha * opacity }, passing: passing * opacity }
    }
}
