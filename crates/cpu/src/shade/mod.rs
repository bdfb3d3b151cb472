//! Turns batches of visible fragments into light.

mod backdrop;
mod environment;
mod lights;
mod models;
mod pbr;
mod shadow;
mod shadow_lookup;

pub use backdrop::Backdrop;
pub use environment::sample_cube;
pub use lights::{TileLights, set_bits};
pub use models::diffuse_light;
pub use shadow::{Taps, visibility};

use crate::batch::Batch;
use crate::contact::Contact;
use crate::shadow_maps::Depths;
use rimlight_frame::{Layer, Model, Plan};
use rimlight_scene::Show;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::{Fetches, MaterialMaps, Surface};

/// All that shading reads.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub plan: &'a Plan,
    /// For each of the plan's materials.
    pub maps: &'a [MaterialMaps<'a>],
    /// For each of the plan's shadow maps.
    pub shadows: &'a [&'a Depths],
    pub contact: Option<&'a Contact>,
    pub backdrop: Option<&'a Backdrop>,
}

/// A thread's own memory for shading.
#[derive(Default)]
pub struct Shader {
    pub lights: TileLights,
    pub fetches: Fetches,
}

/// Premultiplied.
#[derive(Clone, Copy)]
pub struct Rgba<S: Simd> {
    pub color: V3<S>,
    pub alpha: F<S>,
}

impl<S: Simd> Rgba<S> {
    #[inline(always)]
    fn opaque(color: V3<S>) -> Self {
        Self { color, alpha: splat(color.simd(), 1.0) }
    }
}

/// No more light than this leaves a surface, so that sums stay finite.
const BRIGHTEST: f32 = 1e30;

outlined! {
    pub fn shade<S: Simd>(simd: S, context: &Context, shader: &mut Shader, batch: &Batch<S>) -> Rgba<S> {
        let (plan, planned) = (context.plan, context.plan.material_of(batch.draw));
        let (lights, mut layers) = (&mut shader.lights, None);
        let surface = batch.surface(plan, context.maps, &mut shader.fetches, &mut layers);
        let pixel = [batch.x, batch.y];
        let lit = match planned.model {
            _ if plan.show != Show::Lit => Rgba::opaque(models::shown(simd, context, lights, &surface)),
            Model::Pbr if planned.features.any() => pbr::lit::<S, true>(simd, context, lights, &surface, &pixel, layers.as_ref()),
            Model::Pbr => pbr::lit::<S, false>(simd, context, lights, &surface, &pixel, None),
            Model::Phong => Rgba::opaque(models::phong(simd, context, lights, &surface, &pixel)),
            Model::Mirror => Rgba::opaque(models::mirror(simd, context, &surface)),
            Model::Ground => Rgba { color: V3::zero(simd), alpha: models::ground(simd, context, lights, &surface, &pixel) },
            Model::Unlit | Model::Custom => Rgba::opaque(surface.color + surface.emissive),
        };
        // The comparison also turns a NaN into black.
        let color = V3::select(lit.color.luminance().simd_ge(0.0), lit.color.min(BRIGHTEST), V3::zero(simd));
        let opacity = if planned.layer == Layer::Blended { surface.opacity } else { splat(simd, 1.0) };
        Rgba { color: color * opacity, alpha: lit.alpha * opacity }
    }
}
