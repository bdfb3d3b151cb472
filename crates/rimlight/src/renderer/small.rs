//! Tells the pictures that the CPU has drawn before a GPU would be ready to.
//!
//! It goes by the plan and not by a clock, so that the same picture always comes from the same back end.

use rimlight_frame::{Plan, Tracing};
use rimlight_trace::Round;

/// About what it takes to load a driver, open a device and compile a frame's shaders, in nanoseconds.
const GPU_START: f64 = 400e6;

/// What the tracer's shaders add to that. They are several times as large as a material's.
const TRACER_START: f64 = 2e9;

/// What one core takes over a first frame, in nanoseconds.
const PIXEL: f64 = 150.0;
const LIGHT_IN_PIXEL: f64 = 3.0;
const SHADOW_TEXEL: f64 = 2.0;
const TRIANGLE: f64 = 15.0;
const PATH: f64 = 400.0;
/// Of a light with a range: the share of the picture that it is reckoned to reach.
const RANGED_SHARE: f64 = 0.01;

pub fn is_sooner_on_cpu(plan: &Plan, threads: usize) -> bool {
    let area = |[width, height]: [u32; 2]| f64::from(width) * f64::from(height);
    let triangles =
        |draws: &[u32]| draws.iter().map(|&draw| plan.draws[draw as usize].mesh.triangles() as f64).sum::<f64>();

    if let Some(tracing) = plan.tracing {
        let paths = match tracing {
            Tracing::High { .. } => Round::ALL.map(|round| f64::from(round.paths(plan.view.size, 0.5))).iter().sum(),
            Tracing::Exact { samples, .. } => area(plan.view.size) * f64::from(samples),
        };
        return (paths + area(plan.view.size)) * PATH / (threads as f64) < GPU_START + TRACER_START;
    }
    let everywhere = plan.lights.ranged_start as f64;
    let lights = everywhere + (plan.lights.packed.len() as f64 - everywhere) * RANGED_SHARE;
    let pixels = area(plan.view.size) * (PIXEL + lights * LIGHT_IN_PIXEL);
    let geometry = (triangles(&plan.opaque) + triangles(&plan.transmissive) + triangles(&plan.blended)) * TRIANGLE;
    let passes = 1.0 + f64::from(plan.needs_backdrop());
    let shadows =
        plan.shadows.iter().map(|map| area(map.view.size) * SHADOW_TEXEL + triangles(&map.casters) * TRIANGLE);
    ((pixels + geometry) * passes + shadows.sum::<f64>()) / (threads as f64) < GPU_START
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Light, Material, Mesh, Node, Scene};

    #[test]
    fn pixels_lights_and_few_cores_make_a_gpu_worth_opening() {
        let is_small = |size, suns, threads| {
            let mut scene = Scene::new();
            scene.add(Node::mesh(Mesh::sphere(), Material::default()));
            for _ in 0..suns {
                scene.add(Light::sun([0.0, -1.0, 0.0]).with_shadows(false));
            }
            scene.settings.size = size;
            is_sooner_on_cpu(&rimlight_frame::Planner::new().plan(&scene).unwrap(), threads)
        };
        assert!(is_small([1280, 720], 1, 2) && is_small([7680, 4320], 1, 64));
        assert!(!is_small([7680, 4320], 1, 2) && !is_small([1280, 720], 1000, 2));
    }
}
