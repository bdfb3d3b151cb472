//! A frame that is drawn in tiles, or in many submissions, is the frame that is drawn at once.

use super::{plan, scene_of, share_apart};
use crate::cost::LONGEST_SUBMISSION;
use crate::fit::{Fit, Part};
use crate::state::State;
use crate::{Detail, Gpu};
use rimlight_environment::{Environment, Sky};
use rimlight_frame::{Pixels, Plan};
use rimlight_scene::{AlphaMode, Background, Camera, Light, Material, Mesh, Node, Scene};

/// It has every pass, and all that depends on a pixel's place.
fn busy_scene() -> Scene {
    let mut scene = scene_of(Mesh::sphere(), Material::pbr([0.8, 0.3, 0.1], 0.0, 0.4));
    let (mut glass, mut veil) = (Material::pbr([0.7, 1.0, 0.8], 0.0, 0.2), Material::default());
    (glass.transmission, glass.thickness) = (1.0, 1.0);
    (veil.alpha_mode, veil.opacity) = (AlphaMode::Blend, 0.4);
    scene.add(Node::mesh(Mesh::sphere(), glass).with_position([0.9, 0.0, 1.8]));
    let mut veils = Node::mesh(Mesh::cube(), veil).with_position([-1.6, 0.0, 1.0]).with_scale([0.5; 3]);
    veils.instances =
        (0..3).map(|nth| glam::Mat4::from_translation(glam::Vec3::new(0.7, 0.4, 2.5) * nth as f32)).collect();
    scene.add(veils);
    let mut lamp = Light::point([-1.5, 0.8, -0.3]).with_intensity(2.0).with_shadows(false);
    lamp.range = Some(1.5);
    scene.add(lamp);
    scene.environment = Some(Environment::sky(Sky::default()));
    (scene.ground, scene.background) = (true, Background::Environment);
    scene.camera = Camera::look_at([0.0, 2.0, 7.0], [0.0; 3]).into();
    scene.settings.size = [171, 141];
    let passes = &mut scene.settings.passes;
    (passes.linear, passes.depth, passes.normal, passes.albedo, passes.id) = (true, true, true, true, true);
    scene
}

/// The frame, and the submissions that it took.
fn draw(gpu: &Gpu, state: &mut State, plan: &Plan, limit: Option<(Part, u32)>) -> (Pixels, u64) {
    let mut fit = Fit::new(plan, 8192, u64::MAX, true, Detail::Full).unwrap();
    limit.into_iter().for_each(|(part, side)| fit.limit(part, side));
    let (mut pixels, before) = (Pixels::default(), super::submissions(gpu));
    pixels.fit(plan);
    gpu.guarded(|| state.draw(gpu, &fit, &mut pixels)).unwrap();
    (pixels, super::submissions(gpu) - before - 1)
}

#[test]
fn tiles_and_short_submissions_leave_no_trace() {
    let (Some(gpu), plan) = (super::gpu(), plan(&busy_scene())) else { return };
    assert!(plan.contact.is_some() && plan.needs_backdrop() && !plan.shadows.is_empty());
    let mut state = State::new(&gpu, LONGEST_SUBMISSION);
    draw(&gpu, &mut state, &plan, None);
    let (whole, few) = draw(&gpu, &mut state, &plan, None);

    // A vertex may be rounded to another 256th of a pixel.
    let (tiled, _) = draw(&gpu, &mut state, &plan, Some((Part::Tile, 50)));
    assert!(share_apart(&tiled, &whole, 1) < 0.002, "{}", share_apart(&tiled, &whole, 1));
    assert_eq!(tiled.id, whole.id);
    let floats = |pixels: &Pixels| [&pixels.linear[..], &pixels.depth, &pixels.normal, &pixels.albedo].concat();
    let apart = floats(&tiled).into_iter().zip(floats(&whole)).filter(|(a, b)| (a - b).abs() > 0.01 * b.abs().max(1.0));
    assert!(apart.count() < 80);

    // Only what shows through the glass is coarser.
    let (coarse, _) = draw(&gpu, &mut state, &plan, Some((Part::Backdrop, 86)));
    assert!(share_apart(&coarse, &whole, 0) > 0.0 && share_apart(&coarse, &whole, 24) < 0.02);

    // A sphere alone then takes several, for its triangles and for its pixels.
    state.longest_submission = crate::cost::TRIANGLE * Mesh::sphere().triangles() as f32;
    let (cut, many) = draw(&gpu, &mut state, &plan, None);
    // Most of the few are for reading back.
    assert!(few < 10 && many > 50, "{few} and {many}");
    assert!(cut.color == whole.color && cut.id == whole.id && floats(&cut) == floats(&whole));
}
