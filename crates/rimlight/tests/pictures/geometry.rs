use crate::harness::*;
use rimlight::glam::{Vec3, Vec4};
use rimlight::*;

#[test]
fn a_mirrored_object_shows_its_outside_lit_from_the_same_side() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(Light::sun([-1.0, 0.0, -0.5]));
        let ball = scene.add(Node::mesh(Mesh::sphere(), matte(1.0)));
        let plain = draw(&scene);
        scene[ball].scale = Vec3::new(-1.0, 1.0, 1.0);
        let mirrored = draw(&scene);
        assert!(mirrored.at(MIDDLE + 18, MIDDLE).x > 0.9 && mirrored.at(MIDDLE - 18, MIDDLE).x < 0.01);
        mirrored.assert_like(&plain, 0.3);
    });
}

#[test]
fn edges_on_a_transparent_background_keep_their_colour() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(Node::mesh(Mesh::sphere(), Material::new(Shading::Unlit, [1.0; 3])));
        let picture = draw(&scene);
        let edges: Vec<_> = picture.0.color().chunks(4).filter(|pixel| (1..255).contains(&pixel[3])).collect();
        assert!(edges.len() > 50);
        assert!(edges.iter().all(|pixel| pixel[..3] == [255; 3]));
    });
}

#[test]
fn uneven_scale_keeps_normals_perpendicular() {
    on_both(|draw| {
        let (mut scene, scale) = (stage(), Vec3::new(1.8, 0.6, 1.0));
        scene.settings.passes.normal = true;
        scene.add(Node::mesh(Mesh::sphere(), matte(1.0)).with_scale(scale));
        let picture = draw(&scene);
        for (x, y) in [(70, 42), (30, 55), (48, 38)] {
            let across = Vec3::new(x as f32 + 0.5 - MIDDLE as f32, MIDDLE as f32 - y as f32 - 0.5, 0.0) / 24.0 / scale;
            let expected = (across.with_z((1.0 - across.length_squared()).sqrt()) / scale).normalize();
            let normal = Vec3::from_slice(&picture.0.normal().unwrap()[(y * SIDE + x) as usize * 3..]);
            assert!(normal.distance(expected) < 0.01, "{normal} is not {expected}");
        }
    });
}

#[test]
fn shared_edges_leave_no_crack_and_cover_nothing_twice() {
    const CELLS: u32 = 24;
    // Every other vertex lies exactly on a sample or a pixel's centre, where only the fill rule decides.
    let mut next = random(7);
    let mut jitter = |exact: bool| if exact { (next() * 16.0).floor() / 8.0 } else { next() * 2.0 } / 24.0;
    let positions = (0..(CELLS + 1) * (CELLS + 1)).map(|vertex| {
        let (x, y, exact) = (vertex % (CELLS + 1), vertex / (CELLS + 1), vertex % 2 == 0);
        Vec3::new(x as f32 * 0.25 - 3.0 + jitter(exact), y as f32 * 0.25 - 3.0 + jitter(exact), 0.0)
    });
    let corners = (0..CELLS * CELLS).map(|cell| cell + cell / CELLS);
    let indices = corners.flat_map(|at| [at, at + 1, at + CELLS + 2, at, at + CELLS + 2, at + CELLS + 1]);
    let mesh = Mesh::new(MeshData::new(positions.collect(), indices.collect())).unwrap();
    on_both(|draw| {
        let mut scene = stage();
        scene.add(Node::mesh(mesh.clone(), blended(Material::new(Shading::Unlit, [1.0; 3]), 0.5)));
        for aa in [1, 4] {
            scene.settings.aa = aa;
            draw(&scene).pixels().for_each(|pixel| assert_near(pixel.w, 0.5, 0.01));
        }
    });
}

#[test]
fn a_floor_that_runs_behind_the_camera_is_clipped() {
    on_both(|draw| {
        let mut scene = stage();
        scene.camera = Camera::look_at([0.0, 1.0, 0.0], [0.3, 1.0, -1.0]).into();
        scene.settings.passes.depth = true;
        scene.add(Node::mesh(Mesh::plane(), Material::new(Shading::Unlit, [1.0; 3])).with_scale([5000.0; 3]));
        let picture = draw(&scene);
        for (index, pixel) in picture.pixels().enumerate() {
            assert_eq!(pixel, Vec4::splat(if index as u32 / SIDE < MIDDLE { 0.0 } else { 1.0 }), "pixel {index}");
        }
        let focal = MIDDLE as f32 / 22.5_f32.to_radians().tan();
        assert_near(picture.0.depth().unwrap()[((MIDDLE + 30) * SIDE + 5) as usize], focal / 30.5, 0.02);
    });
}

#[test]
fn back_faces_show_only_when_double_sided_and_are_lit_as_fronts() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(Light::sun([0.0, 0.0, -1.0]));
        let card = scene.add(wall(matte(0.5)).with_rotation([-90.0, 0.0, 0.0]));
        assert_eq!(draw(&scene).at(MIDDLE, MIDDLE).w, 0.0);
        scene[card].parts[0].material_mut().double_sided = true;
        assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, 0.5, 0.005);
    });
}

#[test]
fn a_renderer_follows_changes_between_frames() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(Light::sun([-1.0, 0.0, -1.0]));
        scene.add(wall(matte(1.0)).with_scale([2.0; 3]));
        let ball =
            scene.add(Node::mesh(Mesh::sphere(), matte(1.0)).with_scale([0.3; 3]).with_position([1.0, 0.0, 1.0]));
        assert!(draw(&scene).at(MIDDLE, MIDDLE).x < 0.01);
        scene[ball].position.y = 1.0;
        let moved = draw(&scene);
        assert!(moved.at(MIDDLE, MIDDLE).x > 0.7 && moved.at(MIDDLE, MIDDLE - 24).x < 0.01);
        scene.remove(ball);
        assert!(draw(&scene).at(MIDDLE, MIDDLE - 24).x > 0.7);
    });
}

#[test]
fn pictures_of_any_size_are_filled_to_their_edges() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(Light::ambient(1.0));
        scene.add(wall(matte(0.5)).with_scale([1000.0; 3]));
        scene.settings.ambient_occlusion = true;
        for size in [[1, 1], [3, 70], [65, 33], [131, 2]] {
            scene.settings.size = size;
            draw(&scene).pixels().for_each(|pixel| assert!(pixel.abs_diff_eq(Vec4::new(0.5, 0.5, 0.5, 1.0), 0.005)));
        }
    });
}
