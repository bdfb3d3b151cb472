//! What shading is given, and what it gives.

use rimlight_environment::MAX_SOURCES;
use rimlight_frame::Plan;
use rimlight_shading::light::PackedLight;
use rimlight_simd::prelude::*;

/// What the surroundings of a point do to it.
#[derive(Clone, Copy)]
pub struct Nearby<S: Simd> {
    /// The share of ambient and environment light that is blocked.
    pub occlusion: F<S>,
    /// What the blockers send in its place.
    pub bounce: V3<S>,
    /// How much is seen of each of the environment's sources.
    pub sources: [F<S>; MAX_SOURCES],
}

impl<S: Simd> Nearby<S> {
    #[inline(always)]
    pub fn open(simd: S) -> Self {
        Self { occlusion: splat(simd, 0.0), bounce: V3::zero(simd), sources: [splat(simd, 1.0); MAX_SOURCES] }
    }
}

/// How much of a light the points of a batch see. It is compiled for no instruction set, so it should only call an
/// outlined function.
pub type Visibility<'a, S> = &'a dyn Fn(&PackedLight) -> F<S>;

/// The light that arrives at a batch, however it was found.
pub struct Arriving<'a, S: Simd> {
    pub plan: &'a Plan,
    /// The suns, points and spots that may reach it, among the plan's packed lights.
    pub lights: &'a [u32],
    pub visibility: Visibility<'a, S>,
    pub nearby: &'a Nearby<S>,
}

impl<S: Simd> Arriving<'_, S> {
    #[inline(always)]
    pub fn sized_lights(&self) -> impl Iterator<Item = &PackedLight> {
        self.lights.iter().map(|&index| &self.plan.lights.packed[index as usize]).filter(|light| light.is_sized())
    }

    #[inline(always)]
    pub fn has_sized_lights(&self) -> bool {
        self.plan.lights.has_sized && self.sized_lights().next().is_some()
    }

    #[inline(always)]
    pub fn seen_of(&self, light: &PackedLight) -> F<S> {
        if light.shadow_count == 0 { splat(self.nearby.occlusion.simd, 1.0) } else { (self.visibility)(light) }
    }
}

/// Premultiplied.
#[derive(Clone, Copy)]
pub struct Rgba<S: Simd> {
    pub color: V3<S>,
    pub alpha: F<S>,
}

impl<S: Simd> Rgba<S> {
    #[inline(always)]
    pub fn opaque(color: V3<S>) -> Self {
        Self { color, alpha: splat(color.simd(), 1.0) }
    }
}

#[derive(Clone, Copy)]
pub struct Shaded<S: Simd> {
    pub light: Rgba<S>,
    /// The share of what is behind glass that is still to be added to `light`.
    pub passing: V3<S>,
}

impl<S: Simd> From<Rgba<S>> for Shaded<S> {
    #[inline(always)]
    fn from(light: Rgba<S>) -> Self {
        Self { light, passing: V3::zero(light.alpha.simd) }
    }
}
