//! What arrives from a light.

use crate::twinned;
use glam::{Vec2, Vec3};
use rimlight_simd::{SimdLevel, dispatch, prelude::*};
use std::sync::LazyLock;

twinned! {
    const KIND_SUN: u32 = PackedLight::KIND_SUN;
    const KIND_SPOT: u32 = PackedLight::KIND_SPOT;
    const SHAPE_POINT: u32 = PackedLight::SHAPE_POINT;
    const SHAPE_RECT: u32 = PackedLight::SHAPE_RECT;
}

/// A sun, point or spot light in world space. From afar, a rect is a spot.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct PackedLight {
    pub position: Vec3,
    /// One of the `KIND` constants.
    pub kind: u32,
    /// Against the way that a sun's or a spot's light travels.
    pub axis: Vec3,
    /// 0 is unlimited.
    pub inverse_range: f32,
    /// Colour times intensity.
    pub color: Vec3,
    /// The cone is `((cos - cone_edge) * cone_scale)^2`, saturated, times `cos^exponent`.
    pub cone_edge: f32,
    pub specular: Vec3,
    pub cone_scale: f32,
    pub ambient: Vec3,
    pub exponent: f32,
    pub attenuation: Vec3,
    /// 1 for a linear fade, 0 for a smooth one.
    pub linear_fade: u32,
    /// Its maps among the plan's: cascades from the finest, one for a spot, or the six faces of a cube.
    pub first_shadow: u32,
    pub shadow_count: u32,
    /// The angular radius, in radians, of a source of the environment.
    pub radius: f32,
    /// 1 where the shadow is so soft that the contact pass finds it.
    pub soft: u32,
    /// At right angles to `axis`: along a rect's width, or toward a profile's horizontal angle 0.
    pub across: Vec3,
    /// One of the `SHAPE` constants.
    pub shape: u32,
    /// Half a rect's width and height. Or, first, a ball's radius or the sine of the angular radius of a sun's disc.
    pub half_size: Vec2,
    /// Where its profile starts among the shares of the plan's.
    pub first_share: u32,
    /// Its profile's steps off the axis, and in the upper 16 bits those around it; 0 if it has none.
    pub profile_steps: u32,
}

impl PackedLight {
    pub const KIND_SUN: u32 = 0;
    pub const KIND_POINT: u32 = 1;
    pub const KIND_SPOT: u32 = 2;

    pub const SHAPE_POINT: u32 = 0;
    /// A ball, or a sun's disc.
    pub const SHAPE_ROUND: u32 = 1;
    pub const SHAPE_RECT: u32 = 2;

    /// Whether it is a lamp with a size.
    #[inline]
    pub fn is_sized(&self) -> bool {
        self.shape != Self::SHAPE_POINT
    }

    /// [`Incoming::fall`] at one point, for those who plan rather than draw.
    pub fn fall_at_point(&self, point: Vec3) -> f32 {
        static LEVEL: LazyLock<SimdLevel> = LazyLock::new(SimdLevel::best);
        dispatch!(*LEVEL, simd => incoming(self, V3::splat(simd, point)).fall[0])
    }

    /// About the sine of `radius`.
    #[inline]
    pub fn sin_radius(&self) -> f32 {
        self.radius * (1.0 - self.radius * self.radius / 6.0)
    }

    /// The most of a shadow map's side that its filter reaches over.
    #[inline]
    pub fn widest_kernel(&self) -> f32 {
        if self.soft == 1 { 0.75 } else { 1.0 / 24.0 }
    }

    /// About the tangent of `radius`, and finite: how fast a penumbra widens.
    #[inline]
    pub fn spread(&self) -> f32 {
        self.radius * (1.0 + self.radius * self.radius / 3.0)
    }
}

#[derive(Clone, Copy)]
pub struct Incoming<S: Simd> {
    pub direction: V3<S>,
    /// The loss with distance, which is all that the ambient term gets.
    pub fall: F<S>,
    /// `fall` times the cone.
    pub strength: F<S>,
}

/// The range's window and the cone are those of KHR_lights_punctual.
#[inline(always)]
pub fn incoming<S: Simd>(light: &PackedLight, position: V3<S>) -> Incoming<S> {
    let simd = position.simd();
    if light.kind == PackedLight::KIND_SUN {
        return Incoming { direction: V3::splat(simd, light.axis), fall: splat(simd, 1.0), strength: splat(simd, 1.0) };
    }
    let offset = V3::splat(simd, light.position) - position;
    // The floors keep a surface that touches the light finite.
    let squared = offset.dot(offset).max(1e-20);
    let distance = squared.sqrt();
    let direction = offset * (1.0 / distance);
    let fall = fall_at(light, distance, squared);
    let strength =
        if light.kind == PackedLight::KIND_SPOT { fall * cone(light, direction.along(light.axis)) } else { fall };
    Incoming { direction, fall, strength }
}

/// The loss at a distance, whose square is given too.
#[inline(always)]
pub fn fall_at<S: Simd>(light: &PackedLight, distance: F<S>, squared: F<S>) -> F<S> {
    let part = distance * light.inverse_range;
    let window = (1.0 - if light.linear_fade == 1 { part } else { part.square().square() }).max(0.0);
    let Vec3 { x: a, y: b, z: c } = light.attenuation;
    window / squared.mul_add(c, distance.mul_add(b, a)).max(1e-20)
}

#[inline(always)]
pub fn cone<S: Simd>(light: &PackedLight, cosine: F<S>) -> F<S> {
    let edge = ((cosine - light.cone_edge) * light.cone_scale).saturate().square();
    if light.exponent == 0.0 { edge } else { edge * cosine.pow(splat(cosine.simd, light.exponent)) }
}

/// N.L for a disc, which sinks below the horizon bit by bit.
#[inline(always)]
pub fn disc_cosine<S: Simd>(n_dot_l: F<S>, sin_radius: f32) -> F<S> {
    let sin_radius = sin_radius.max(1e-4);
    let setting = (n_dot_l + sin_radius).max(0.0).square() * (0.25 / sin_radius);
    n_dot_l.simd_lt(sin_radius).select(setting, n_dot_l)
}

/// What a disc's size adds to GGX's alpha squared: the median slope of its half vectors, squared.
#[inline]
pub fn disc_widening(radius: f32) -> f32 {
    0.125 * radius * radius
}

/// How much of the environment's sources a surface takes from the prefiltered map rather than as discs.
///
/// Smooth surfaces must show a window's true shape. On rough ones the discs are the more exact.
#[inline(always)]
pub fn share_from_map<S: Simd>(roughness: F<S>) -> F<S> {
    1.0 - roughness.smoothstep(0.2, 0.45)
}

/// A source's weight in the shadowing of a reflection, which is that of the source that it looks toward.
#[inline(always)]
pub fn reflection_weight<S: Simd>(reflected_dot_source: F<S>, radius: f32) -> F<S> {
    1.0 / (1.01 + 0.5 * radius * radius - reflected_dot_source).square()
}
