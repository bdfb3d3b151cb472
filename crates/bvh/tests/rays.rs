//! The hierarchy gives the answers that looking at every triangle gives.

use glam::{DVec3, Mat4, Quat, Vec3};
use rimlight_bvh::{Caster, Hierarchy, Hit, Instance, Query, Ray, SKIPS_BACKS, TreeCache};
use rimlight_scene::{Material, Mesh, MeshData, MorphTarget, Node, Scene};
use rimlight_simd::{SimdLevel, dispatch};

/// Seeded points in the cube from -1 to 1.
fn points(mut seed: u64) -> impl FnMut() -> Vec3 {
    move || {
        Vec3::from_array(std::array::from_fn(|_| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (seed >> 40) as f32 / (1 << 23) as f32 - 1.0
        }))
    }
}

fn soup(seed: u64, triangles: u32) -> MeshData {
    let mut next = points(seed);
    let corners = (0..triangles).flat_map(|_| [next(); 3].map(|middle| middle + next() * 0.2));
    MeshData::new(corners.collect(), (0..3 * triangles).collect())
}

fn placed(mesh: &Mesh, worlds: &[Mat4]) -> Hierarchy {
    let instances: Vec<_> =
        worlds.iter().map(|&world| Instance { mesh, world, mask: 1, is_double_sided: false }).collect();
    Hierarchy::new(&instances, &mut TreeCache::default())
}

/// `mesh`'s triangles, as a pose of others.
fn posed_as(mesh: &MeshData) -> Mesh {
    let mut rest = soup(3, mesh.indices.len() as u32 / 3);
    let positions = mesh.positions.iter().zip(&rest.positions).map(|(to, from)| to - from).collect();
    rest.morph_targets.push(MorphTarget { positions, ..MorphTarget::default() });
    let (mut scene, mut node) = (Scene::new(), Node::mesh(Mesh::from_checked(rest), Material::default()));
    node.morph_weights = vec![1.0];
    scene.add(node);
    scene.placed_parts().remove(0).mesh
}

fn ray(origin: Vec3, direction: Vec3) -> Ray {
    Ray { origin, near: 0.0, direction, far: f32::INFINITY }
}

/// Also checks, at every level, that the quick question and packets give the same answers.
fn nearest(hierarchy: &Hierarchy, rays: &[Ray], mask: u32) -> Vec<Hit> {
    let cast = |(level, is_coherent)| {
        let (mut caster, masks) = (Caster::default(), vec![mask; rays.len()]);
        let (mut hits, mut any) = (vec![Hit::MISS; rays.len()], vec![Hit::MISS; rays.len()]);
        let query = Query { rays, masks: &masks, is_coherent };
        dispatch!(level, simd => {
            caster.nearest(simd, hierarchy, query, &mut hits);
            caster.any(simd, hierarchy, query, &mut any);
        });
        assert!(hits.iter().map(Hit::is_miss).eq(any.iter().map(Hit::is_miss)));
        hits
    };
    let all: Vec<_> =
        SimdLevel::available().into_iter().flat_map(|level| [(level, false), (level, true)]).map(cast).collect();
    assert!(all.iter().all(|hits| hits.iter().map(Hit::is_miss).eq(all[0].iter().map(Hit::is_miss))));
    assert!(all[0].iter().zip(&all[1]).all(|(alone, in_packet)| alone.distance == in_packet.distance));
    all[0].clone()
}

/// By Cramer's rule in doubles.
fn by_looking_at_all(mesh: &MeshData, worlds: &[Mat4], ray: &Ray) -> Option<f64> {
    let (origin, direction) = (ray.origin.as_dvec3(), ray.direction.as_dvec3());
    let meet = |[a, b, c]: [DVec3; 3]| {
        let (normal, turn) = ((b - a).cross(c - a), (a - origin).cross(direction));
        let [u, v, t] =
            [turn.dot(c - a), -turn.dot(b - a), normal.dot(a - origin)].map(|it| it / normal.dot(direction));
        (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && t > 0.0).then_some(t)
    };
    let triangles = worlds.iter().flat_map(|world| {
        let place = |corner: Vec3| world.transform_point3(corner).as_dvec3();
        mesh.positions.as_chunks::<3>().0.iter().map(move |corners| corners.map(place))
    });
    triangles.filter_map(meet).min_by(f64::total_cmp)
}

#[test]
fn instances_of_a_built_or_refitted_tree_give_the_nearest_triangle() {
    let (mesh, mut next) = (soup(1, 300), points(2));
    let world = |_| Mat4::from_scale_rotation_translation(next() + 0.3, Quat::from_scaled_axis(next()), next() * 2.0);
    let mut worlds: Vec<Mat4> = (0..40).map(world).collect();
    worlds.push(Mat4::from_scale(Vec3::new(0.5, 0.5, 0.5)));
    let bundle = |_| [(next() * 3.0, next()); 16].map(|(origin, way)| ray(origin + next() * 0.1, way + next() * 0.01));
    let rays: Vec<Ray> = (0..45).flat_map(bundle).collect();
    for (built, worlds) in [(Mesh::from_checked(mesh.clone()), &worlds[..]), (posed_as(&mesh), &worlds[25..])] {
        let hits = nearest(&placed(&built, worlds), &rays, 1);
        assert!((50..650).contains(&hits.iter().filter(|hit| hit.is_miss()).count()));
        for (ray, hit) in rays.iter().zip(hits) {
            match by_looking_at_all(&mesh, worlds, ray) {
                Some(distance) => assert!((distance - f64::from(hit.distance)).abs() < 1e-3, "{distance} {hit:?}"),
                None => assert!(hit.is_miss()),
            }
        }
    }
}

#[test]
fn no_ray_slips_through_a_vertex_or_an_edge_at_any_scale() {
    let (sphere, mut next) = (Mesh::sphere(), points(4));
    for scale in [1e-4, 1.0, 1e5] {
        let world =
            Mat4::from_scale_rotation_translation(Vec3::splat(scale), Quat::from_rotation_x(0.3), next() * scale);
        let vertex = |at: u32| sphere.data().positions[at as usize];
        let targets =
            sphere.data().indices.chunks(3).flat_map(|at| [vertex(at[0]), vertex(at[0]).midpoint(vertex(at[1]))]);
        let toward = |target: Vec3| {
            let origin = world.transform_point3(next() * 0.3);
            ray(origin, (world.transform_point3(target) - origin).normalize())
        };
        let rays: Vec<Ray> = targets.map(toward).collect();
        assert!(nearest(&placed(&sphere, &[world]), &rays, 1).iter().all(|hit| !hit.is_miss()));
    }
}

#[test]
fn masks_back_faces_and_limits_are_honoured() {
    for mirror in [1.0, -1.0] {
        let cube = placed(&Mesh::cube(), &[Mat4::from_scale(Vec3::new(mirror, 1.0, 1.0))]);
        for direction in Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            let outside = ray(direction * -3.0, direction);
            let first = nearest(&cube, &[outside], 1 | SKIPS_BACKS)[0];
            assert!((first.distance - 2.0).abs() < 1e-5);
            let onward = Ray { near: first.distance, ..outside };
            assert!((nearest(&cube, &[onward], 1)[0].distance - 4.0).abs() < 1e-5);
            assert!(nearest(&cube, &[onward], 1 | SKIPS_BACKS)[0].is_miss());
            assert!(nearest(&cube, &[outside], 2)[0].is_miss());
            assert!(nearest(&cube, &[Ray { far: 1.9, ..outside }], 1)[0].is_miss());
        }
    }
}

#[test]
fn flat_empty_and_degenerate_things_do_no_harm() {
    let down = [ray(Vec3::new(0.1, 1.0, 0.2), Vec3::NEG_Y), ray(Vec3::NAN, Vec3::Y), ray(Vec3::ZERO, Vec3::ZERO)];
    let met = |mesh: &MeshData, scale: Vec3| -> Vec<bool> {
        let hits = nearest(&placed(&Mesh::from_checked(mesh.clone()), &[Mat4::from_scale(scale)]), &down, 1);
        hits.iter().map(|hit| !hit.is_miss()).collect()
    };
    assert_eq!(met(Mesh::plane().data(), Vec3::new(1.0, 0.0, 1.0)), [true, false, false]);
    assert_eq!(met(Mesh::cube().data(), Vec3::ZERO), [false; 3]);
    assert_eq!(met(&MeshData::new(Vec::new(), Vec::new()), Vec3::ONE), [false; 3]);
    assert_eq!(met(&MeshData::new(vec![Vec3::ZERO], vec![0; 30_000]), Vec3::ONE), [false; 3]);
}

#[test]
fn the_parts_of_a_model_keep_their_numbers() {
    let (plane, sphere) = (Mesh::plane(), Mesh::sphere());
    let far_away = Mat4::from_translation(Vec3::X * 10.0);
    let parts = [(&plane, Mat4::IDENTITY), (&sphere, far_away), (&sphere, Mat4::IDENTITY), (&plane, far_away)];
    // In the first list the two share a tree. In the second they are in another order each time, and do not.
    for (parts, expected) in [(vec![parts[0], parts[2]], [0, 1]), (parts.into(), [0, 2])] {
        let instances: Vec<_> =
            parts.iter().map(|&(mesh, world)| Instance { mesh, world, mask: 1, is_double_sided: true }).collect();
        let rays = [ray(Vec3::new(0.9, 3.0, 0.8), Vec3::NEG_Y), ray(Vec3::new(0.1, -3.0, 0.1), Vec3::Y)];
        let hits = nearest(&Hierarchy::new(&instances, &mut TreeCache::default()), &rays, 1);
        assert_eq!([hits[0].instance, hits[1].instance], expected);
        assert!(hits[0].triangle < 2 && (8192..16_384).contains(&hits[1].triangle));
    }
}
