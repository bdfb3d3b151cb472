//! Rays a second on one thread, in a model: from a camera, and diffuse ones from where those land.
//!
//! `cargo bench --bench rays -- MODEL [FOLDER]`. The folder gets the triangles and the rays, for `beside-embree`.

use glam::Vec3;
use rimlight_bvh::{Caster, Hierarchy, Hit, Instance, Query, Ray, TreeCache};
use rimlight_scene::{PlacedPart, Scene};
use rimlight_simd::{SimdLevel, dispatch};
use std::path::Path;
use std::time::Instant;

const SIDE: usize = 1024;
const ROUNDS: usize = 5;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let Some(model) = arguments.first() else { return println!("give a model to cast rays at") };
    let scene = rimlight_import::load(Path::new(model), &Default::default()).unwrap().scene;
    let parts = scene.placed_parts();
    let start = Instant::now();
    let instances =
        parts.iter().map(|part| Instance { mesh: &part.mesh, world: part.world, mask: 1, is_double_sided: true });
    let hierarchy = Hierarchy::new(&instances.collect::<Vec<_>>(), &mut TreeCache::default());
    println!("built in {:.1?}", start.elapsed());

    let camera = camera_rays(&scene);
    let hits = cast(SimdLevel::best(), &hierarchy, &camera, true).0;
    let diffuse = diffuse_rays(&parts, &camera, &hits, scene.bounds().radius());
    for level in SimdLevel::available() {
        for (name, rays, nearest) in [("camera", &camera, true), ("diffuse", &diffuse, true), ("any", &diffuse, false)]
        {
            let (hits, seconds) = cast(level, &hierarchy, rays, nearest);
            let met = hits.iter().filter(|hit| !hit.is_miss()).count();
            println!(
                "{:7} {name:8} {:6.2} M rays a second, {met} hits",
                level.name(),
                rays.len() as f64 / seconds / 1e6
            );
        }
    }
    if let Some(folder) = arguments.get(1).map(Path::new) {
        let triangles = parts.iter().flat_map(|part| (0..part.mesh.triangles() as u32).map(|at| corners(part, at)));
        std::fs::write(folder.join("triangles"), bytemuck::cast_slice(&triangles.collect::<Vec<_>>())).unwrap();
        std::fs::write(folder.join("camera"), bytemuck::cast_slice(&camera)).unwrap();
        std::fs::write(folder.join("diffuse"), bytemuck::cast_slice(&diffuse)).unwrap();
    }
}

/// The hits, and the least time that they took.
fn cast(level: SimdLevel, hierarchy: &Hierarchy, rays: &[Ray], nearest: bool) -> (Vec<Hit>, f64) {
    let (mut caster, masks, mut hits) = (Caster::default(), vec![1; rays.len()], vec![Hit::MISS; rays.len()]);
    let query = Query { rays, masks: &masks, is_coherent: rays[0].origin == rays[1].origin };
    let round = |_| {
        let start = Instant::now();
        dispatch!(level, simd => match nearest {
            true => caster.nearest(simd, hierarchy, query, &mut hits),
            false => caster.any(simd, hierarchy, query, &mut hits),
        });
        start.elapsed().as_secs_f64()
    };
    let least = (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min);
    (hits, least)
}

fn camera_rays(scene: &Scene) -> Vec<Ray> {
    let camera = scene.resolved_camera().unwrap();
    let ray = |pixel: usize| {
        // In squares of four by four.
        let (square, across) = (pixel / 16, SIDE / 4);
        let [x, y] = [square % across * 4 + pixel % 4, square / across * 4 + pixel / 4 % 4]
            .map(|at| (at as f32 / SIDE as f32 - 0.5) * 0.5);
        let direction = camera.world_from_view().transform_vector3(Vec3::new(x, y, -1.0)).normalize();
        Ray { origin: camera.position, near: 0.0, direction, far: f32::INFINITY }
    };
    (0..SIDE * SIDE).map(ray).collect()
}

fn diffuse_rays(parts: &[PlacedPart], camera: &[Ray], hits: &[Hit], radius: f32) -> Vec<Ray> {
    let mut seed = 1_u64;
    let mut random = move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 40) as f32 / (1 << 24) as f32
    };
    let bounce = |(ray, hit): (&Ray, &Hit)| {
        let [a, b, c] = corners(&parts[hit.instance as usize], hit.triangle);
        let normal = (b - a).cross(c - a).normalize_or(Vec3::Y);
        let normal = normal * -normal.dot(ray.direction).signum();
        let (height, (sin, cos)) = (2.0 * random() - 1.0, libm::sincosf(random() * std::f32::consts::TAU));
        let on_sphere = (Vec3::new(cos, sin, 0.0) * (1.0 - height * height).sqrt()).with_z(height);
        let origin = ray.origin + ray.direction * hit.distance + normal * (radius * 1e-4);
        Ray { origin, direction: (normal + on_sphere).normalize_or(normal), ..*ray }
    };
    camera.iter().zip(hits).filter(|(_, hit)| !hit.is_miss()).map(bounce).collect()
}

fn corners(part: &PlacedPart, triangle: u32) -> [Vec3; 3] {
    let mesh = part.mesh.data();
    mesh.indices.as_chunks::<3>().0[triangle as usize]
        .map(|at| part.world.transform_point3(mesh.positions[at as usize]))
}
