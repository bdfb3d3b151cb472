//! Maps for suns and the environment's sources: one around all casters, and finer ones near the camera if needed.
//!
//! The finer ones keep their size and move in whole texels, so their shadows do not shimmer.

use crate::View;
use glam::{Mat3, Vec2, Vec3};
use rimlight_scene::{Bounds, Camera};
use rimlight_shading::light::PackedLight;

pub(super) const MOST_MAPS: u64 = 5;
/// Texels that stay clear around the casters, so that a filter that is clamped to the map finds nothing outside.
const BORDER: f32 = 6.0;
/// Each cascade is at least this much finer than the next.
const LEAST_STEP: f32 = 3.0;

/// Finest first. `nearest` is the least distance from the eye to a receiver.
pub(super) fn cascades(
    light: &PackedLight,
    casters: &Bounds,
    scene: &Bounds,
    view: &View,
    nearest: f32,
    side: u32,
) -> Vec<View> {
    let axes = Mat3::from_mat4(Camera::look_at(light.axis, Vec3::ZERO).world_from_view());
    let light_from_world = glam::Mat4::from_mat3(axes.transpose());
    let (around, depths) = (casters.transformed(&light_from_world), scene.transformed(&light_from_world));
    let margin = 0.01 * casters.radius().max(1e-20);
    let square = |center: Vec2, width: f32| View {
        size: [side; 2],
        eye: axes * center.extend(around.max.z + margin),
        axes,
        focal: Vec2::splat(side as f32 / width),
        center: Vec2::splat(side as f32 * 0.5),
        perspective: false,
        near: 0.0,
        far: around.max.z - depths.min.z + 2.0 * margin,
        clip: View::UNCLIPPED,
    };
    let whole = around.size().truncate().max_element().max(margin) * side as f32 / (side as f32 - 2.0 * BORDER);
    let mut views = vec![square(around.center().truncate(), whole)];

    // A soft shadow hides coarse texels.
    let pixels_in_texel = if light.soft == 1 { 6.0 } else { 1.5 };
    let view_width = |depth: f32| view.pixel_size(depth) * view.extent().length();
    let finest = (view.pixel_size(nearest) * pixels_in_texel * side as f32).max(view_width(nearest) * 1.2);
    let most_finer = (1..MOST_MAPS).map(|_| LEAST_STEP).product::<f32>();
    let step = if whole > finest * most_finer { 2.0 * LEAST_STEP } else { LEAST_STEP };
    let mut width = whole;
    while views.len() < MOST_MAPS as usize && width / step * 1.5 > finest {
        width /= step;
        let ahead = if view.perspective { 0.35 * width } else { (view.near + view.far) * 0.5 };
        let focus = (axes.transpose() * (view.eye - view.axes.z_axis * ahead.max(nearest))).truncate();
        // Two texels, so that the pattern of thinned casters stands still too.
        let grid = 2.0 * width / side as f32;
        views.push(square((focus / grid).round() * grid, width));
    }
    views.reverse();
    views
}
