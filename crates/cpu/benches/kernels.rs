//! Times the hot kernels at every SIMD level, each in a scene that spends its time there.
//!
//! `cargo bench --bench kernels [NAME]`.

use glam::{Mat4, Vec3};
use rimlight_cpu::CpuBackend;
use rimlight_environment::{Environment, Sky};
use rimlight_frame::{Pixels, Planner};
use rimlight_scene::{Camera, ColorSpace, Light, Material, Mesh, Node, Scene, Shading, Slot, Texture};
use rimlight_simd::SimdLevel;
use std::time::Instant;

const FRAMES: usize = 15;

/// A floor that fills the picture, with everything optional off.
fn floor(material: Material) -> Scene {
    let mut scene = Scene::new();
    scene.camera = Camera::look_at([0.0, 3.0, 3.0], Vec3::ZERO).into();
    (scene.settings.aa, scene.settings.ambient_occlusion) = (1, false);
    scene.add(Node::mesh(Mesh::plane(), material).with_scale([9.0; 3]));
    scene
}

fn unlit() -> Material {
    Material::new(Shading::Unlit, Vec3::ONE)
}

fn noise(color_space: ColorSpace) -> Texture {
    let bytes: Vec<u8> =
        (0..2048 * 2048 * 4_u32).map(|at| (at.wrapping_mul(2_654_435_761) >> 26) as u8 + 128).collect();
    Texture::from_rgba(2048, 2048, &bytes, color_space).expect("the bytes fit the size")
}

fn with_sky(mut scene: Scene, shadows: bool) -> Scene {
    let mut environment = Environment::sky(Sky::default());
    environment.shadows = shadows;
    scene.environment = Some(environment);
    scene
}

/// `side` by `side` balls of 16,000 triangles each.
fn with_balls(mut scene: Scene, side: u32, material: Material) -> Scene {
    let step = 4.0 / side as f32;
    let place =
        |at: u32| Vec3::new((at % side) as f32 + 0.5, 0.4, (at / side) as f32 + 0.5) * step - Vec3::new(2.0, 0.0, 2.0);
    let mut balls = Node::mesh(Mesh::sphere(), material);
    balls.instances = (0..side * side)
        .map(|at| Mat4::from_translation(place(at)) * Mat4::from_scale(Vec3::splat(0.4 * step)))
        .collect();
    scene.add(balls);
    scene
}

fn changed(mut scene: Scene, change: impl FnOnce(&mut Scene)) -> Scene {
    change(&mut scene);
    scene
}

fn scenes() -> Vec<(&'static str, Scene)> {
    let (plain, still_life) = (Material::default, || with_balls(floor(Material::default()), 2, Material::default()));
    let mapped = [Slot::Normal, Slot::Roughness].map(|slot| (slot, noise(ColorSpace::Linear)));
    let mapped = mapped.into_iter().fold(plain(), |material, (slot, texture)| material.with_map(slot, texture));
    let lamp =
        |at: u32| Light::point([(at % 32) as f32 * 0.25 - 4.0, 0.1, (at / 32) as f32 * 0.25 - 5.0]).with_range(0.4);
    vec![
        ("output", Scene::new()),
        ("skybox", with_sky(Scene::new(), false)),
        ("large triangles", floor(unlit())),
        ("tiny triangles", with_balls(floor(unlit()), 8, unlit())),
        ("tiny triangles, 4 samples", changed(with_balls(floor(unlit()), 8, unlit()), |it| it.settings.aa = 4)),
        ("one map", floor(unlit().with_map(Slot::Color, noise(ColorSpace::Srgb)))),
        ("environment light", with_sky(floor(plain()), false)),
        ("three maps, lit", with_sky(floor(mapped.with_map(Slot::Color, noise(ColorSpace::Srgb))), false)),
        (
            "1,024 lights",
            changed(floor(plain()), |it| (0..1024).for_each(|at| _ = it.add(lamp(at).with_shadows(false)))),
        ),
        ("hard shadow", changed(still_life(), |it| _ = it.add(Light::sun([-1.0, -1.0, 0.0])))),
        ("soft shadow", with_sky(still_life(), true)),
        ("contact", changed(with_sky(still_life(), false), |it| it.settings.ambient_occlusion = true)),
    ]
}

fn main() {
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("The median of {FRAMES} frames at 1280x720 on {} threads, in ms", rayon::current_num_threads());
    for (name, scene) in scenes().into_iter().filter(|(name, _)| name.contains(&wanted)) {
        let plan = Planner::new().plan(&scene).expect("the scene is valid");
        print!("{name:26}");
        for level in SimdLevel::available() {
            let (mut backend, mut pixels) = (CpuBackend::new(level), Pixels::default());
            let frame = |_| {
                let start = Instant::now();
                backend.draw(&plan, &mut pixels);
                start.elapsed()
            };
            let mut times: Vec<_> = (0..FRAMES).map(frame).collect();
            times.sort();
            print!("{:>8} {:6.1}", level.name(), times[FRAMES / 2].as_secs_f64() * 1e3);
        }
        println!();
    }
}
