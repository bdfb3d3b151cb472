//! Tells whether two plans have the same light, so that what was found for one holds for the other.

use rimlight_frame::{Plan, Role, Shape};
use std::hash::{DefaultHasher, Hash, Hasher};

/// A hash of all that bounced light depends on, which leaves out the camera and what is made for it.
pub fn scene_key(plan: &Plan, seed: u32) -> u64 {
    let mut hasher = DefaultHasher::new();
    let floats = |hasher: &mut DefaultHasher, values: &[f32]| hasher.write(bytemuck::cast_slice(values));
    (seed, plan.terms).hash(&mut hasher);
    floats(&mut hasher, bytemuck::cast_slice(&[plan.subject.min, plan.subject.max]));
    for draw in plan.draws.iter().filter(|draw| matches!(draw.role, Role::Object | Role::Ground)) {
        (draw.role, draw.mesh.id(), draw.material, draw.cast_shadows, draw.receive_shadows).hash(&mut hasher);
        floats(&mut hasher, draw.world.as_ref());
    }
    for planned in &plan.materials {
        (planned.model, planned.layer, planned.is_masked, planned.is_double_sided, planned.features).hash(&mut hasher);
        hasher.write(bytemuck::bytes_of(&planned.factors));
        for (slot, map) in planned.maps() {
            (slot, map.texture.id(), map.channel, map.uv_set, map.sampler()).hash(&mut hasher);
            floats(&mut hasher, &map.transform.to_cols_array());
        }
    }
    for lamp in &plan.lights.lamps {
        (bytemuck::bytes_of(&lamp.light), lamp.shadows, lamp.profile).hash(&mut hasher);
        match lamp.shape {
            Shape::Point => {}
            Shape::Ball { radius: size } | Shape::Disc { sin_radius: size } => floats(&mut hasher, &[size]),
            Shape::Rect { half_width, half_height } => {
                floats(&mut hasher, bytemuck::cast_slice(&[half_width, half_height]))
            }
        }
    }
    if let Some(environment) = &plan.environment {
        (environment.baked.id(), environment.shadows, environment.intensity.to_bits()).hash(&mut hasher);
        floats(&mut hasher, environment.env_from_world.as_ref());
    }
    hasher.finish()
}
