//! Gathers the light that arrives at a batch from the earlier passes, and hands it to the batch's lighting model.

use crate::batch::{Assets, Batch};
use crate::contact::Contact;
use crate::ground::Floor;
use crate::pass::ShadingMemory;
use crate::shade::{Arriving, Backdrop, Nearby, Rgba, Shaded, behind, models, pbr, sized};
use crate::shadow::{Shadows, Taps};
use crate::tile_lights::TileLights;
use rimlight_frame::{Ground, Layer, Model};
use rimlight_scene::Show;
use rimlight_shading::ground::{given_back, inside_border};
use rimlight_shading::light::PackedLight;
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
        Model::Mirror if !plan.lights.has_sized => {
            return Rgba::opaque(models::mirror(simd, plan, surface, &V3::zero(simd))).into();
        }
        Model::Pbr | Model::Phong | Model::Mirror | Model::Ground => {}
    }
    let arriving = Arriving {
        plan,
        lights: lights.near(&plan.lights, &surface.offset),
        visibility: &|light| visibility(simd, &lighting.shadows, light, surface),
        nearby: &lighting.nearby(batch, surface),
    };
    if model == Model::Phong {
        Rgba::opaque(models::phong(simd, &arriving, surface)).into()
    } else if model == Model::Mirror {
        Rgba::opaque(models::mirror(simd, plan, surface, &sized::in_mirror(simd, &arriving, surface))).into()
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

/// The share of the unseen floor's light that objects take away, at some pixels.
#[inline(always)]
pub fn ground_shadow<S: Simd>(lighting: &Lighting, ground: &Ground, lights: &mut TileLights, x: F<S>, y: F<S>) -> F<S> {
    let (simd, plan, soft) = (x.simd, lighting.assets.plan, &ground.soft);
    let Some(floor) = Floor::through(ground, &plan.view, x, y) else { return splat(simd, 0.0) };
    let (even, wide) = (V3::splat(simd, soft.even).luminance(), V3::splat(simd, soft.wide).luminance());
    let (mut open, mut taken) = (even + wide, even.mul_add(floor.hidden[0], wide * floor.hidden[1]));
    if ground.has_sharp_light {
        let [sharp_open, sharp_taken] = sharp_light_on(simd, lighting, ground, lights, &floor);
        (open, taken) = (open + sharp_open, taken + sharp_taken);
    }
    let share = taken / open.max(1e-20) - given_back(floor.hidden[0], soft.bounce);
    let shadow = share.saturate() * floor.presence;
    if ground.keeps_inside { inside_border(shadow, [x, y], plan.view.extent()) } else { shadow }
}

outlined! {
    /// The luminance that lamps and small sources would give to the open floor, and what objects take of that.
    fn sharp_light_on<S: Simd>(
        simd: S,
        lighting: &Lighting,
        ground: &Ground,
        lights: &mut TileLights,
        floor: &Floor<S>,
    ) -> [F<S>; 2] {
        let (plan, surface) = (lighting.assets.plan, floor.surface(lighting.assets, ground));
        let [seen, small] = lighting.shadows.small_sources_on_floor(&surface);
        let (mut open, mut taken) = (small.luminance(), (small - seen).luminance());
        for &index in lights.near(&plan.lights, &floor.offset) {
            let light = &plan.lights.packed[index as usize];
            let ray = plan.lights.incoming(light, floor.offset + plan.view.eye);
            let fill = V3::splat(simd, light.ambient).luminance() * ray.fall;
            let direct = V3::splat(simd, light.color).luminance() * ray.direction.y.max(0.0) * ray.strength;
            open += fill + direct;
            taken += fill * floor.hidden[0] + direct * (1.0 - visibility(simd, &lighting.shadows, light, &surface));
        }
        [open, taken]
    }
}

outlined! {
    pub fn shade<S: Simd>(simd: S, lighting: &Lighting, memory: &mut ShadingMemory, batch: &Batch<S>) -> Shaded<S> {
        let assets = lighting.assets;
        match &batch.flat_surface(&assets.subject(batch.draw), &assets.plan.view, &mut memory.last_triangle) {
            Some(surface) => shade_surface(simd, lighting, memory, batch, surface, None),
            None => shade_any(simd, lighting, memory, batch),
        }
    }
}

outlined! {
    fn shade_any<S: Simd>(simd: S, lighting: &Lighting, memory: &mut ShadingMemory, batch: &Batch<S>) -> Shaded<S> {
        let mut layers = None;
        let surface = batch.surface(lighting.assets, &mut memory.fetches, &mut layers);
        shade_surface(simd, lighting, memory, batch, &surface, layers.as_ref())
    }
}

outlined! {
    fn shade_surface<S: Simd>(
        simd: S,
        lighting: &Lighting,
        memory: &mut ShadingMemory,
        batch: &Batch<S>,
        surface: &Surface<S>,
        layers: Option<&Layers<S>>,
    ) -> Shaded<S> {
        let plan = lighting.assets.plan;
        let Shaded { light: lit, passing } = if plan.show == Show::Lit {
            lit(lighting, &mut memory.lights, batch, surface, layers)
        } else {
            Rgba::opaque(models::shown(simd, plan, memory.lights.near(&plan.lights, &surface.offset), surface)).into()
        };
        // The comparison also turns a NaN into black.
        let color = V3::select(lit.color.luminance().simd_ge(0.0), lit.color.min(BRIGHTEST), V3::zero(simd));
        let opacity = if surface.planned.layer == Layer::Blended { surface.opacity } else { splat(simd, 1.0) };
        Shaded { light: Rgba { color: color * opacity, alpha: lit.alpha * opacity }, passing: passing * opacity }
    }
}
