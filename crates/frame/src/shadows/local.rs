//! Maps for spot and point lights.

use crate::View;
use glam::{Mat3, Vec2, Vec3};
use rimlight_scene::{Bounds, Camera};
use rimlight_shading::light::PackedLight;

/// Texels by which a map reaches past what it must cover, so that the filter stays inside and cube faces show no seam.
pub(super) const BORDER: f32 = 6.0;
/// The cosine of the widest half-angle that one map covers well.
pub(super) const WIDEST_CONE: f32 = 0.5;

/// The most maps that a light takes.
pub(super) fn map_count(light: &PackedLight) -> u64 {
    if light.kind == PackedLight::KIND_SPOT && light.cone_edge > WIDEST_CONE { 1 } else { 6 }
}

/// One map, or six in the order +X, -X, +Y, -Y, +Z, -Z. Nothing outside a single map is in shadow.
pub(super) fn views(light: &PackedLight, casters: &Bounds, side: u32) -> Vec<View> {
    let offset = casters.center() - light.position;
    let far = offset.length() + casters.radius();
    let far = if light.inverse_range > 0.0 { far.min(1.0 / light.inverse_range) } else { far };
    let cone = |forward: Vec3, cosine: f32| View {
        size: [side; 2],
        eye: light.position,
        axes: Mat3::from_mat4(Camera::look_at(Vec3::ZERO, forward).world_from_view()),
        focal: Vec2::splat((side as f32 * 0.5 - BORDER) * cosine / (1.0 - cosine * cosine).max(1e-10).sqrt()),
        center: Vec2::splat(side as f32 * 0.5),
        perspective: true,
        near: far * 1e-4,
        far,
        clip: View::UNCLIPPED,
    };
    // From far away, the casters fill a narrower cone than the light does.
    let around_casters = (1.0 - casters.radius() * casters.radius() / offset.length_squared()).max(0.0).sqrt();
    let own = if map_count(light) == 1 { light.cone_edge } else { 0.0 };
    if around_casters > own.max(WIDEST_CONE + 0.2) {
        vec![cone(offset, around_casters)]
    } else if own > 0.0 {
        vec![cone(-light.axis, own)]
    } else {
        let faces = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z];
        faces.map(|forward| cone(forward, std::f32::consts::FRAC_1_SQRT_2)).into()
    }
}
