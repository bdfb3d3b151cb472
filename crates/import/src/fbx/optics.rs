//! Lights and cameras.

use super::{finite, is_from_blender, vector};
use crate::assembly::Assembly;
use glam::Vec3;
use rimlight_scene::{Light, LightKind, Node, NodeId, Projection};
use std::f32::consts::PI;
use ufbx::{LightDecay, LightType};

pub fn add(file: &ufbx::Scene, source: &ufbx::Node, id: NodeId, assembly: &mut Assembly) {
    let unit = file.settings.unit_meters as f32;
    if let Some(source) = source.light.as_ref().filter(|light| light.cast_light) {
        let is_blender = is_from_blender(file);
        let mut light = shaped(source, assembly.metres_along(id), is_blender);
        match is_blender {
            true => in_watts(&mut light),
            false => with_decay(&mut light, source.decay, unit),
        }
        assembly.scene[id].light = Some(light).filter(|light| (light.color * light.intensity).is_finite());
    }
    if let Some(camera) = &source.camera {
        add_camera(camera, unit, &mut assembly.scene[id]);
    }
}

fn shaped(source: &ufbx::Light, scale: Vec3, is_blender: bool) -> Light {
    let mut light = Light::new(match source.type_ {
        LightType::Directional => LightKind::Sun,
        LightType::Spot => LightKind::Spot,
        LightType::Area => LightKind::Rect,
        LightType::Point | LightType::Volume => LightKind::Point,
    });
    light.color = vector(source.color).as_vec3().max(Vec3::ZERO);
    // As in Arnold and Cycles, it takes a sun of pi to make a white surface white.
    light.intensity = (source.intensity as f32).max(0.0) / PI;
    light.direction = vector(source.local_direction).as_vec3().normalize_or(Vec3::NEG_Y);
    light.up = Vec3::Z;
    light.angle = (finite(source.outer_angle, 80.0) / 2.0).clamp(0.01, 180.0);
    light.inner_angle = Some((finite(source.inner_angle, 0.0) / 2.0).clamp(0.0, light.angle));
    // The file has no size but the node's scale, and Maya's area light is two units wide.
    light.size = [scale.x, scale.z].map(|side| (side * if is_blender { 1.0 } else { 2.0 }).clamp(1e-6, 1e6));
    light
}

/// Blender gives a lamp's power in all directions together.
fn in_watts(light: &mut Light) {
    light.intensity /= match light.kind {
        LightKind::Sun => 1.0,
        LightKind::Rect => PI,
        _ => 4.0 * PI,
    };
}

/// Its intensity holds at one of the file's units, or everywhere.
fn with_decay(light: &mut Light, decay: LightDecay, unit: f32) {
    match decay {
        _ if light.kind == LightKind::Sun => {}
        LightDecay::None => light.attenuation = [1.0, 0.0, 0.0],
        LightDecay::Linear => (light.attenuation, light.intensity) = ([0.0, 1.0, 0.0], light.intensity * unit),
        LightDecay::Quadratic | LightDecay::Cubic => light.intensity *= unit * unit,
    }
}

fn add_camera(source: &ufbx::Camera, unit: f32, node: &mut Node) {
    let positive = |number: f32| Some(number).filter(|number| *number > 0.0 && number.is_finite());
    node.camera = match source.projection_mode {
        ufbx::ProjectionMode::Perspective => positive(source.field_of_view_deg.y as f32)
            .filter(|fov| *fov < 180.0)
            .map(|fov| Projection::Perspective { fov }),
        ufbx::ProjectionMode::Orthographic => {
            positive(source.orthographic_size.y as f32 * unit).map(|height| Projection::Orthographic { height })
        }
    };
    let limits = &mut node.camera_limits;
    limits.near = positive(source.near_plane as f32 * unit);
    limits.far = positive(source.far_plane as f32 * unit).filter(|far| Some(*far) > limits.near);
    limits.aspect = positive((source.projection_plane.x / source.projection_plane.y) as f32);
}
