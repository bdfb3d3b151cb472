//! Maps for lamps with a size. They reach farther than those of a point, and lie along a rect's sides.

use super::local::{BORDER, WIDEST_CONE};
use super::pyramid::Pyramid;
use crate::View;
use glam::{Mat3, Vec2, Vec3};
use rimlight_scene::Bounds;
use rimlight_shading::light::PackedLight;
use rimlight_shading::penumbra::CASCADE_LEVELS;

/// The tangent of the half-angle of a cube's face. What is over 1 lets a penumbra cross to the next.
const FACE_TANGENT: f32 = 1.4;
/// How much wider than a spot's cone its map is.
const CONE_MARGIN: f32 = 1.25;
/// The cells of a map that is cut off are at most its side, halved this often.
const CUT_OFF_LEVELS: u32 = 3;
/// A cell is at most two to this power times as long as it is wide.
const MOST_LAG: f32 = 3.0;

/// The maps of a ball or a rect, and whether there is a single one that holds all casters.
pub(super) fn views(light: &PackedLight, casters: &Bounds, side: u32) -> (Vec<View>, bool) {
    let offset = casters.center() - light.position;
    let is_rect = light.shape == PackedLight::SHAPE_RECT;
    let far = offset.length() + casters.radius();
    let reach = 1.0 / light.inverse_range + light.half_size.length();
    let far = if light.inverse_range > 0.0 { far.min(reach) } else { far };
    // What is inside a ball, as a bulb's own glass, casts no shadow. This is the cube that fits in it.
    let near = if is_rect { 0.0 } else { light.half_size.x / 3_f32.sqrt() }.clamp(far * 1e-4, far * 0.5);
    let cone = |forward: Vec3, up: Vec3, tangent: f32| {
        let right = forward.cross(up).try_normalize().unwrap_or_else(|| forward.any_orthonormal_vector());
        View {
            size: [side; 2],
            eye: light.position,
            axes: Mat3::from_cols(right, right.cross(forward), -forward),
            focal: Vec2::splat((side as f32 * 0.5 - BORDER) / tangent.max(1e-5)),
            center: Vec2::splat(side as f32 * 0.5),
            perspective: true,
            near,
            far,
            clip: View::UNCLIPPED,
        }
    };
    let tangent = |cosine: f32| (1.0 - cosine * cosine).max(0.0).sqrt() / cosine;
    let (ahead, across, up) = (-light.axis, light.across, light.axis.cross(light.across));
    let around_casters = (1.0 - casters.radius() * casters.radius() / offset.length_squared()).max(0.0).sqrt();
    let own = if super::local::map_count(light) == 1 { light.cone_edge } else { 0.0 };
    if around_casters > own.max(WIDEST_CONE + 0.2) {
        // The map lies along the side of a rect that looks the longer from the casters.
        let forward = offset.normalize();
        let [wide, high] = [across * light.half_size.x, up * light.half_size.y].map(|half| half.cross(forward));
        let longer = if wide.length_squared() > high.length_squared() { across } else { up };
        (vec![cone(forward, longer, tangent(around_casters))], true)
    } else if own > 0.0 {
        (vec![cone(ahead, up, tangent(own) * CONE_MARGIN)], false)
    } else if is_rect {
        // The side faces end at the rect's plane, so that the ceiling that it hangs from blocks nothing.
        let side_face =
            |forward| View { center: Vec2::new(side as f32 * 0.5, side as f32), ..cone(forward, ahead, FACE_TANGENT) };
        let sides = [across, -across, up, -up].map(side_face);
        ([cone(ahead, up, FACE_TANGENT)].into_iter().chain(sides).collect(), false)
    } else {
        let faces = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z];
        (faces.map(|forward| cone(forward, Vec3::Y, FACE_TANGENT)).into(), false)
    }
}

/// For the `nth` of a light's maps.
pub(super) fn pyramid(light: &PackedLight, views: &[View], nth: usize, is_whole: bool, most_cells: u32) -> Pyramid {
    let (view, side) = (&views[nth], views[nth].size[0]);
    let cut = match views.get(nth + 1) {
        // A cascade takes over below the cells at which the next coarser one stops.
        Some(coarser) if !view.perspective => {
            (CASCADE_LEVELS + 1).saturating_sub(libm::log2f(view.focal.x / coarser.focal.x).round() as u32)
        }
        _ if is_whole => 0,
        _ => CUT_OFF_LEVELS,
    };
    Pyramid::new(side, side.ilog2().saturating_sub(cut), lag(light, view), is_whole && cut == 0, most_cells)
}

fn lag(light: &PackedLight, view: &View) -> [u32; 2] {
    if light.shape != PackedLight::SHAPE_RECT {
        return [0; 2];
    }
    // A side face sees the rect edge on at its foot, and is judged higher up.
    let rise = if view.center.y > view.center.x { 0.6 } else { 0.0 };
    let halves = [light.across * light.half_size.x, light.axis.cross(light.across) * light.half_size.y];
    let [wide, high] = halves.map(|half| view.axes.transpose() * half);
    let extent =
        Vec2::new(wide.x, high.x).length() / Vec2::new(wide.y + rise * wide.z, high.y + rise * high.z).length();
    let levels = libm::log2f(extent).round().clamp(-MOST_LAG, MOST_LAG);
    [(-levels) as u32, levels as u32]
}
