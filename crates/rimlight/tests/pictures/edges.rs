//! From the samples of a pixel to its colour, and what the camera lets be seen.

use crate::harness::*;
use rimlight::glam::Vec3;
use rimlight::*;

#[test]
fn an_edge_is_smooth_however_bright_and_linear_light_is_kept() {
    let glowing = |light: f32| wall(unlit([light; 3])).with_rotation([90.0, 0.0, 5.0]);
    on_both(|draw| {
        for (tone_map, light) in [(ToneMap::None, 20.0), (ToneMap::Neutral, 20.0), (ToneMap::Agx, 2000.0)] {
            let (mut panel, mut before_sky, mut veil) = (stage(), stage(), stage());
            panel.add(glowing(light));
            panel.add(wall(unlit(Vec3::ZERO)).with_scale([3.0; 3]).with_position([0.0, 0.0, -1.0]));
            before_sky.add(glowing(0.0));
            veil.add(wall(blended(unlit(Vec3::ZERO), 0.9999)).with_rotation([90.0, 0.0, 5.0]));
            for scene in [&mut before_sky, &mut veil] {
                (scene.environment, scene.background) = (Some(Environment::color([light; 3])), Background::Environment);
            }
            for mut scene in [panel, before_sky, veil] {
                scene.settings.tone_map = tone_map;
                let picture = draw(&scene);
                let mut edge_pixels = 0;
                for (linear, shown) in picture.pixels().zip(picture.0.color().chunks(4)) {
                    // The screen shows the share of the pixel that is bright.
                    let share = linear.x / light;
                    if (0.1..0.9).contains(&share) && light < 100.0 {
                        assert_near(srgb(shown[0], 0, 0).x, share, 0.03);
                    }
                    edge_pixels += usize::from((0.1..0.9).contains(&share) && shown[0] < 240);
                }
                assert!(edge_pixels > 100, "{edge_pixels}");
            }
        }
    });
}

#[test]
fn a_camera_sees_only_what_is_between_its_near_and_its_far() {
    on_both(|draw| {
        for projection in [Projection::Perspective { fov: 30.0 }, Projection::Orthographic { height: 4.0 }] {
            let mut scene = stage();
            scene.settings.passes.depth = true;
            scene.add(wall(unlit(Vec3::X)).with_position([0.0, 0.0, 2.0]));
            scene.add(wall(blended(unlit(Vec3::Y), 0.5)));
            scene.add(wall(unlit(Vec3::Z)).with_position([0.0, 0.0, -2.0]));
            for (near, far, color, depth) in [
                (None, None, Vec3::X, 8.0),
                (Some(8.1), Some(12.1), Vec3::new(0.0, 0.5, 0.5), 10.0),
                (Some(8.1), Some(11.9), Vec3::Y * 0.5, 10.0),
                (Some(8.1), Some(9.9), Vec3::ZERO, 0.0),
                (None, Some(7.9), Vec3::ZERO, 0.0),
                (Some(13.0), None, Vec3::ZERO, 0.0),
            ] {
                let mut camera = Camera::look_at([0.0, 0.0, 10.0], Vec3::ZERO).with_projection(projection);
                (camera.near, camera.far) = (near, far);
                scene.camera = camera.into();
                let picture = draw(&scene);
                assert_color(picture.at(MIDDLE, MIDDLE), color, 0.005);
                assert_near(picture.0.depth().unwrap()[(MIDDLE * SIDE + MIDDLE) as usize], depth, 0.01);
            }
        }
    });
}

#[test]
fn unlit_colours_follow_the_exposure_that_was_not_metered() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(wall(unlit([0.4, 0.2, 0.1])));
        scene.add(Light::sun(Vec3::NEG_Z).with_intensity(200.0));
        apply_default_look(&mut scene, None);
        (scene.camera, scene.settings.passes.albedo) = (parallel([0.0, 0.0, 10.0], 4.0), true);
        assert!(scene.settings.exposure < -7.0);
        assert_color(draw(&scene).at(MIDDLE, MIDDLE), [0.4, 0.2, 0.1], 0.002);
        scene.settings.exposure += 1.0;
        let picture = draw(&scene);
        assert_color(picture.at(MIDDLE, MIDDLE), [0.8, 0.4, 0.2], 0.002);
        assert_near(picture.0.albedo().unwrap()[(MIDDLE * SIDE + MIDDLE) as usize * 3], 0.4, 1e-5);
    });
}

#[test]
fn light_that_was_found_elsewhere_is_presented_as_if_it_had_been_drawn() {
    let mut scene = stage();
    (scene.settings.size, scene.settings.tone_map, scene.settings.exposure) = ([101, 67], ToneMap::Neutral, 1.0);
    scene.add(wall(unlit([0.4, 0.2, 0.1])).with_rotation([90.0, 0.0, 5.0]));
    scene.add(Light::point([0.0, 0.0, 1.0]));
    scene.add(Light::point([0.5, 0.5, -1.0]));
    let light = cpu().render(&scene).unwrap().linear().unwrap().to_vec();
    let unexposed = light.chunks(4).flat_map(|pixel| [pixel[0] / 2.0, pixel[1] / 2.0, pixel[2] / 2.0, pixel[3]]);
    let mut picture = rimlight_frame::Radiance { light: unexposed.collect(), bright: Vec::new() };
    let present = |scene: &Scene, picture: &rimlight_frame::Radiance| {
        let mut traced = scene.clone();
        traced.settings.quality = Quality::High;
        let (plan, mut pixels) = (rimlight_frame::Planner::new().plan(&traced).unwrap(), Default::default());
        rimlight_cpu::CpuBackend::new(rimlight_simd::SimdLevel::best()).present(
            &plan,
            &mut picture.clone(),
            &mut pixels,
        );
        Picture(internal::restore_frame(pixels, Default::default(), Vec::new()).unwrap())
    };
    for show_lights in [false, true] {
        scene.settings.show_lights = show_lights;
        let (presented, drawn) = (present(&scene, &picture), Picture(cpu().render(&scene).unwrap()));
        presented.assert_like(&drawn, 0.01);
        assert_eq!(presented.0.ids(), drawn.0.ids());
    }

    // A quarter of the first pixel is far brighter than white.
    picture.bright = vec![0.0; picture.light.len()];
    picture.light[..4].copy_from_slice(&[50.0, 50.0, 50.0, 1.0]);
    picture.bright[..4].copy_from_slice(&[50.0, 50.0, 50.0, 0.25]);
    assert_near(srgb(present(&scene, &picture).0.color()[0], 0, 0).x, 0.25, 0.005);
}

/// For each row, the light that a strip of `facets` adds between two slopes. Its normals turn by `turn` radians in all.
fn across_bevel(aa: u32, width: f32, facets: u32, turn: f32) -> Vec<f32> {
    let mut data = MeshData::new(Vec::new(), Vec::new());
    let inner = (0..=facets).map(|facet| facet as f32 / facets as f32 - 0.5);
    for (x, lean) in [(-2.0, -0.5)].into_iter().chain(inner.map(|part| (part * width, part))).chain([(2.0, 0.5)]) {
        // The strip is askew, so that each row of pixels meets it at another place.
        data.positions.extend([Vec3::new(x - 0.1, -2.0, 0.0), Vec3::new(x + 0.1, 2.0, 0.0)]);
        data.normals.extend([Vec3::new((lean * turn).sin(), 0.0, (lean * turn).cos()); 2]);
    }
    data.indices = (0..facets + 2).flat_map(|facet| [0, 2, 3, 0, 3, 1].map(|corner| 2 * facet + corner)).collect();
    let mut scene = stage();
    scene.add(Node::mesh(Mesh::new(data).unwrap(), matte(1.0)));
    scene.add(Light::sun([0.0, 0.0, -1.0]));
    scene.settings.aa = aa;
    let picture = Picture(cpu().render(&scene).unwrap());
    (0..SIDE).map(|y| (40..56).map(|x| picture.at(x, y).y - picture.at(20, y).y).sum()).collect()
}

#[test]
fn a_bevel_under_a_pixel_wide_keeps_its_samples() {
    // Half a pixel wide, it takes two of the four samples in every row, and is brighter than the slopes.
    let light_in_rows = across_bevel(4, 0.5 * 4.0 / SIDE as f32, 2, 2.4);
    let (least, most) =
        light_in_rows.iter().fold((1.0_f32, 0.0_f32), |(least, most), &it| (least.min(it), most.max(it)));
    assert!(least > 0.1 && most < 0.33, "{least} to {most}");
}

#[test]
fn a_fine_smooth_mesh_is_shaded_at_the_middles_of_its_pixels() {
    let [one, four] = [1, 4].map(|aa| across_bevel(aa, 0.5, 6, 0.8));
    one.iter().zip(four).for_each(|(one, four)| assert_near(four, *one, 0.02));
}
