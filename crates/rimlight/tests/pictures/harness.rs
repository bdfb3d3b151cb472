//! Draws a scene on each back end, and reads the pictures.

use rimlight::glam::{Vec3, Vec4};
use rimlight::*;
use std::sync::{LazyLock, Mutex};

pub const SIDE: u32 = 96;
pub const MIDDLE: u32 = SIDE / 2;

/// One device serves all tests, which spares compiling each pipeline again.
static GPU: LazyLock<Result<Mutex<Renderer>>> =
    LazyLock::new(|| Renderer::with_options(RendererOptions::default().with_backend(Backend::Gpu)).map(Mutex::new));

pub fn cpu() -> Renderer {
    Renderer::with_options(RendererOptions::default().with_backend(Backend::Cpu)).unwrap()
}

/// `None`, with a word on stderr, where there is no adapter.
pub fn on_gpu(scene: &Scene) -> Option<Picture> {
    match &*GPU {
        Ok(gpu) => {
            let drawn = gpu.lock().unwrap().render(scene);
            Some(Picture(drawn.unwrap()))
        }
        Err(cause) => {
            assert!(std::env::var("RIMLIGHT_REQUIRE_GPU").as_deref() != Ok("1"), "a GPU is required: {cause}");
            static SAID: std::sync::Once = std::sync::Once::new();
            // Past the test runner's capture, so that it is seen.
            let say = || {
                _ = std::io::Write::write_all(
                    &mut std::io::stderr(),
                    format!("skipping the GPU back end: {cause}\n").as_bytes(),
                )
            };
            SAID.call_once(say);
            None
        }
    }
}

pub fn on_both(test: impl Fn(&mut dyn FnMut(&Scene) -> Picture)) {
    let mut renderer = cpu();
    println!("on the CPU back end");
    test(&mut |scene| Picture(renderer.render(scene).unwrap()));
    if on_gpu(&stage()).is_some() {
        println!("on the GPU back end");
        test(&mut |scene| on_gpu(scene).unwrap());
    }
}

/// Looks down -Z at the square from -2 to 2, with linear output and nothing automatic.
pub fn stage() -> Scene {
    let mut scene = Scene::new();
    scene.camera = parallel([0.0, 0.0, 10.0], 4.0);
    scene.background = Background::Transparent;
    scene.settings.size = [SIDE; 2];
    scene.settings.tone_map = ToneMap::None;
    scene.settings.ambient_occlusion = false;
    (scene.settings.passes.linear, scene.settings.passes.id) = (true, true);
    scene
}

pub fn parallel(position: impl Into<Vec3>, height: f32) -> Viewpoint {
    Camera::look_at(position, Vec3::ZERO).with_projection(Projection::Orthographic { height }).into()
}

/// Pure Lambert.
pub fn matte(color: f32) -> Material {
    let mut material = Material::pbr([color; 3], 0.0, 1.0);
    material.specular = 0.0;
    material
}

/// The square from -1 to 1, facing +Z.
pub fn wall(material: Material) -> Node {
    Node::mesh(Mesh::plane(), material).with_rotation([90.0, 0.0, 0.0])
}

pub fn blended(mut material: Material, opacity: f32) -> Material {
    (material.alpha_mode, material.opacity) = (AlphaMode::Blend, opacity);
    material
}

pub fn texture(width: u32, height: u32, space: ColorSpace, texel: impl Fn(u32, u32) -> [u8; 4]) -> Texture {
    let bytes: Vec<u8> = (0..width * height).flat_map(|at| texel(at % width, at / width)).collect();
    Texture::from_rgba(width, height, &bytes, space).unwrap()
}

pub fn grey(level: u8) -> [u8; 4] {
    [level, level, level, 255]
}

pub fn painted(map: impl Into<Map>) -> Material {
    Material::new(Shading::Unlit, [1.0; 3]).with_map(Slot::Color, map)
}

pub fn unlit(color: impl Into<Vec3>) -> Material {
    Material::new(Shading::Unlit, color)
}

/// A dim panorama with one bright texel, 45 degrees over +X.
pub fn one_sun(radiance: f32) -> Environment {
    let (width, height) = (256, 128);
    let mut rgb = vec![0.1; width * height * 3];
    rgb[(height / 4 * width + width / 2) * 3..][..3].fill(radiance);
    Environment::panorama(width as u32, height as u32, rgb).unwrap()
}

/// Seeded numbers in 0..1.
pub fn random(mut seed: u64) -> impl FnMut() -> f32 {
    move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 40) as f32 / (1 << 24) as f32
    }
}

pub struct Picture(pub Frame);

impl Picture {
    pub fn pixels(&self) -> impl Iterator<Item = Vec4> {
        self.0.linear().unwrap().chunks(4).map(Vec4::from_slice)
    }

    pub fn at(&self, x: u32, y: u32) -> Vec4 {
        Vec4::from_slice(&self.0.linear().unwrap()[(y * self.0.size()[0] + x) as usize * 4..])
    }
}

#[track_caller]
pub fn assert_near(actual: f32, expected: f32, tolerance: f32) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_color(actual: Vec4, expected: impl Into<Vec3>, tolerance: f32) {
    let expected = expected.into();
    assert!(actual.truncate().abs_diff_eq(expected, tolerance), "{actual} is not within {tolerance} of {expected}");
}
