//! What holds for whole pictures: their bytes, their passes and their noise.

use crate::harness::*;
use crate::rooms::*;
use rimlight::glam::{Mat4, Vec3};
use rimlight::*;

pub fn busy_room() -> Scene {
    let mut scene = furnished_room(1.0);
    let noise = texture(16, 16, ColorSpace::Srgb, |x, y| [(x * 16) as u8, (y * 16) as u8, 200, (x * y) as u8]);
    let ball =
        |material, place: [f32; 3]| Node::mesh(Mesh::sphere(), material).with_position(place).with_scale([0.2; 3]);
    scene.add(ball(changed(glass(1.0), |it| it.dispersion = 2.0), [0.3, -0.2, 0.0]));
    scene.add(ball(blended(glowing(2.0).with_map(Slot::Color, noise), 0.8), [-0.4, 0.2, 0.0]));
    scene.environment = Some(studio().unwrap());
    (scene.settings.size, scene.settings.samples, scene.settings.denoise) = ([70, 45], 6, true);
    scene
}

#[test]
fn the_bytes_are_the_same_on_any_number_of_threads_and_at_every_level_with_fma() {
    for quality in [Quality::High, Quality::Exact] {
        let mut scene = busy_room();
        scene.settings.quality = quality;
        let expected = draw(&scene).0;
        for (level, threads) in Renderer::simd_levels()
            .into_iter()
            .filter(|&level| level != "sse2")
            .flat_map(|level| [(level, 1), (level, 5)])
        {
            let mut options = RendererOptions::default().with_backend(Backend::Cpu).with_threads(threads);
            options.simd = Some(level.into());
            let frame = Renderer::with_options(options).unwrap().render(&scene).unwrap();
            assert!(frame.linear() == expected.linear(), "{quality:?}, {level}, {threads} threads");
        }
        scene.settings.seed = 1;
        assert!(draw(&scene).0.linear() != expected.linear());
    }
}

#[test]
fn the_data_passes_are_the_same_in_every_quality() {
    let mut scene = busy_room();
    let passes = &mut scene.settings.passes;
    (passes.depth, passes.normal, passes.albedo, passes.id) = (true, true, true, true);
    let [fast, high, exact] =
        [Quality::Fast, Quality::High, Quality::Exact].map(|quality| in_quality(&scene, quality).0);
    for traced in [high, exact] {
        assert!(traced.depth() == fast.depth() && traced.normal() == fast.normal());
        assert!(traced.albedo() == fast.albedo() && traced.ids() == fast.ids());
    }
}

#[test]
fn instances_strokes_and_back_faces_cover_what_they_do_in_fast_from_every_kind_of_camera() {
    let mut scene = exact(16);
    scene.settings.size = [SIDE; 2];
    let mut cubes = Node::mesh(Mesh::cube(), unlit([0.8, 0.3, 0.1]));
    let place = |at: i32| Vec3::new((at % 7 - 3) as f32, (at / 7 - 3) as f32, 0.0) * 0.5;
    cubes.instances =
        (0..49).map(|at| Mat4::from_translation(place(at)) * Mat4::from_scale(Vec3::new(-0.15, 0.15, 0.15))).collect();
    scene.add(cubes);
    scene.add(wall(unlit([1.0; 3])).with_rotation([-90.0, 0.0, 0.0]).with_position(Vec3::Z));
    let mut line = MeshData::new(vec![Vec3::new(-1.5, 1.8, 0.0), Vec3::new(1.5, 1.8, 0.0)], Vec::new());
    line.topology = Topology::Lines;
    scene.add(Node::mesh(Mesh::new(line).unwrap(), unlit([0.0, 0.0, 1.0])));
    let lens = Intrinsics { fx: 150.0, fy: 120.0, cx: 40.0, cy: 52.0 };
    for projection in
        [Projection::Orthographic { height: 4.0 }, Projection::Perspective { fov: 40.0 }, Projection::Calibrated(lens)]
    {
        scene.camera = Camera::look_at([1.0, 0.5, 6.0], Vec3::ZERO).with_projection(projection).into();
        let fast = in_quality(&scene, Quality::Fast);
        for traced in [draw(&scene), in_quality(&scene, Quality::High)] {
            assert!(traced.pixels().zip(fast.pixels()).all(|(a, b)| a.abs_diff_eq(b, 0.55)));
            assert!(mean(&traced).abs_diff_eq(mean(&fast), 0.006) && mean(&traced).z > mean(&traced).x / 7.0);
        }
    }
}

#[test]
fn degenerate_triangles_and_normals_give_no_nan() {
    let mut scene = busy_room();
    let corners = [
        Vec3::ZERO,
        Vec3::ZERO,
        Vec3::ZERO,
        Vec3::X,
        Vec3::X * 0.5,
        Vec3::Y * 0.5,
        Vec3::splat(1e-30),
        Vec3::splat(1e18),
    ];
    let mut data = MeshData::new(corners.into(), vec![0, 1, 2, 0, 3, 4, 0, 4, 5, 0, 6, 1, 7, 7, 3]);
    data.normals = vec![Vec3::ZERO; 8];
    scene.add(Node::mesh(Mesh::new(data).unwrap(), changed(glass(1.0), |it| (it.emissive, it.ior) = (Vec3::ONE, 0.0))));
    scene.add(Node::mesh(Mesh::cube(), glowing(1e25)).with_scale([0.0; 3]));
    for quality in [Quality::High, Quality::Exact] {
        let picture = in_quality(&scene, quality);
        assert!(picture.pixels().all(|pixel| pixel.is_finite()) && mean(&picture).y > 0.01);
    }
    on_gpu(&scene)
        .inspect(|picture| assert!(picture.pixels().all(|pixel| pixel.is_finite()) && mean(picture).y > 0.01));
}

#[test]
fn the_denoiser_takes_out_most_of_the_noise_and_leaves_a_map_sharp() {
    let mut scene = furnished_room(1.0);
    let checks = texture(16, 16, ColorSpace::Linear, |x, y| grey(if (x + y) % 2 == 0 { 220 } else { 30 }));
    scene.add(wall(matte(1.0).with_map(Slot::Color, checks)).with_position([-0.6, 0.3, -0.9]).with_scale([0.3; 3]));
    scene.settings.samples = 1024;
    let truth = draw(&scene);
    scene.settings.samples = 16;
    let noisy = draw(&scene).difference(&truth);
    scene.settings.denoise = true;
    let clean = draw(&scene);
    assert!(clean.difference(&truth) < 0.5 * noisy, "{} of {noisy}", clean.difference(&truth));
    assert_near(mean(&clean).y / mean(&truth).y, 1.0, 0.015);
    let worst = clean.pixels().zip(truth.pixels()).map(|(clean, truth)| clean.y / (truth.y + 0.05)).fold(0.0, f32::max);
    assert!(worst < 1.6, "a firefly of {worst}");
}
