use crate::harness::*;
use rimlight::glam::Vec3;
use rimlight::*;

/// Seen from above, with +X to the right: a white floor, and a small plate 1 over (1, 0, 0).
fn plate_over_floor(material: Material) -> (Scene, NodeId) {
    let mut scene = stage();
    let mut camera =
        Camera::look_at([0.0, 10.0, 0.0], Vec3::ZERO).with_projection(Projection::Orthographic { height: 4.0 });
    camera.up = Vec3::NEG_Z;
    scene.camera = camera.into();
    scene.add(Node::mesh(Mesh::plane(), matte(1.0)).with_scale([3.0; 3]).with_name("floor"));
    let plate = scene.add(Node::mesh(Mesh::plane(), material).with_scale([0.3; 3]).with_position([1.0, 1.0, 0.0]));
    (scene, plate)
}

fn slanting_sun() -> Light {
    Light::sun([-1.0, -1.0, 0.0]).with_intensity(2_f32.sqrt())
}

#[test]
fn shadows_are_the_same_at_any_scale() {
    let at_scale = |scale: f32| {
        let mut scene = stage();
        scene.camera = Camera::look_at(Vec3::new(1.0, 3.0, 5.0) * scale, Vec3::ZERO).into();
        scene.settings.ambient_occlusion = true;
        scene.add(Node::mesh(Mesh::plane(), matte(0.8)).with_scale([3.0 * scale; 3]));
        scene.add(
            Node::mesh(Mesh::sphere(), matte(0.8)).with_scale([0.5 * scale; 3]).with_position(Vec3::Y * 0.5 * scale),
        );
        scene.add(Light::ambient(0.1));
        scene.add(Light::sun([-1.0, -1.0, 0.3]).with_intensity(0.4));
        scene.add(Light::point(Vec3::new(-0.8, 0.9, 0.2) * scale).with_intensity(0.4 * scale * scale));
        scene.add(
            Light::spot(Vec3::new(0.0, 2.0, -2.0) * scale, [0.0, -1.0, 1.0], 40.0).with_intensity(3.0 * scale * scale),
        );
        scene
    };
    on_both(|draw| {
        let mut scene = at_scale(1.0);
        let expected = draw(&scene);
        draw(&at_scale(0.01)).assert_like(&expected, 0.1);
        draw(&at_scale(100.0)).assert_like(&expected, 0.1);
        scene.settings.terms.shadows = false;
        assert!(draw(&scene).difference(&expected) > 2.0);
    });
}

#[test]
fn a_bright_spot_in_a_panorama_casts_a_shadow_and_adds_no_light() {
    on_both(|draw| {
        let (mut scene, _) = plate_over_floor(matte(1.0));
        scene.environment = Some(one_sun(5000.0));
        let shadowed = draw(&scene);
        scene.environment.as_mut().unwrap().shadows = false;
        let open = draw(&scene);
        assert_near(shadowed.at(MIDDLE, MIDDLE).x, 0.1, 0.02);
        assert!(open.at(MIDDLE, MIDDLE).x > 0.5);
        assert_near(shadowed.at(15, 15).x / open.at(15, 15).x, 1.0, 0.01);
    });
}

#[test]
fn a_point_lights_shadow_has_no_seam() {
    on_both(|draw| {
        // The plate's shadow covers the floor from the light's -Y face out into its four side faces.
        let (mut scene, plate) = plate_over_floor(matte(1.0));
        scene[plate].position = Vec3::new(0.0, 0.4, 0.0);
        scene.add(Light::point([0.0, 0.5, 0.0]));
        let shadowed = draw(&scene);
        scene.settings.terms.shadows = false;
        let open = draw(&scene);
        for (x, y) in (0..SIDE * SIDE).map(|pixel| (pixel % SIDE, pixel / SIDE)) {
            let out = (x as f32 - 47.5).abs().max((y as f32 - 47.5).abs()) / 24.0;
            let seen = shadowed.at(x, y).x / open.at(x, y).x;
            if (0.35..1.4).contains(&out) {
                assert_near(seen, 0.0, 0.01);
            } else if out > 1.6 {
                assert_near(seen, 1.0, 0.01);
            }
        }
    });
}

#[test]
fn a_lit_ball_has_no_acne_and_a_box_no_gap_under_it() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(Node::mesh(Mesh::sphere(), matte(1.0)).with_scale([1.9; 3]));
        scene.add(Light::sun([-1.0, -0.3, -0.4]));
        scene.add(Light::point([-3.0, 2.0, 2.0]).with_intensity(2.0));
        let shadowed = draw(&scene);
        scene.settings.terms.shadows = false;
        shadowed.pixels().zip(draw(&scene).pixels()).for_each(|(with, without)| assert_near(with.x, without.x, 0.03));

        let (mut scene, plate) = plate_over_floor(matte(1.0));
        scene[plate] = Node::mesh(Mesh::cube(), matte(1.0)).with_scale([0.5; 3]).with_position([0.5, 0.5, 0.0]);
        scene.add(slanting_sun());
        assert_near(draw(&scene).at(MIDDLE - 1, MIDDLE).x, 0.0, 0.01);
    });
}

#[test]
fn opacity_and_opting_out_change_the_shadow() {
    let mut masked = matte(1.0);
    (masked.alpha_mode, masked.opacity) = (AlphaMode::Mask, 0.3);
    on_both(|draw| {
        for (material, expected) in [(matte(1.0), 0.0), (blended(matte(1.0), 0.5), 0.5), (masked.clone(), 1.0)] {
            let (mut scene, plate) = plate_over_floor(material);
            scene.add(slanting_sun());
            assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, expected, 0.01);
            scene[plate].cast_shadows = false;
            assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, 1.0, 0.01);
            let floor = scene.find("floor").unwrap();
            (scene[plate].cast_shadows, scene[floor].receive_shadows) = (true, false);
            assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, 1.0, 0.01);
        }
    });
}

#[test]
fn a_corner_is_occluded_and_a_white_one_gets_the_light_back() {
    let foot_of_wall = |draw: &mut dyn FnMut(&Scene) -> Picture, color: f32| {
        let mut scene = stage();
        scene.camera = parallel([0.0, 7.0, 7.0], 4.0);
        scene.settings.ambient_occlusion = true;
        scene.add(Light::ambient(1.0));
        scene.add(Node::mesh(Mesh::plane(), matte(color)).with_scale([9.0; 3]));
        scene.add(Node::mesh(Mesh::cube(), matte(color)).with_scale([1.5, 0.6, 0.2]).with_position([0.0, 0.6, -0.2]));
        let picture = draw(&scene);
        assert_near(picture.at(2, 2).x, color, 0.03 * color);
        picture.at(MIDDLE, MIDDLE + 1).x / color
    };
    on_both(|draw| {
        // A wall hides half of the sky from its foot.
        assert_near(foot_of_wall(draw, 0.05), 0.55, 0.12);
        assert_near(foot_of_wall(draw, 1.0), 1.0, 0.05);
    });
}

#[test]
fn the_unseen_ground_shows_only_its_shadow_in_alpha() {
    on_both(|draw| {
        let (mut scene, plate) = plate_over_floor(matte(1.0));
        let floor = scene.find("floor").unwrap();
        scene[floor] = Node::mesh(Mesh::cube(), matte(1.0)).with_scale([0.1; 3]).with_position([1.0, 0.1, 1.0]);
        scene[plate].scale = Vec3::splat(0.5);
        scene.ground = true;
        scene.add(slanting_sun());
        scene.add(Light::ambient(1.0));
        let picture = draw(&scene);
        assert_eq!(picture.at(MIDDLE, MIDDLE).truncate(), Vec3::ZERO);
        assert_near(picture.at(MIDDLE, MIDDLE).w, 0.5, 0.02);
        assert_near(picture.at(10, 10).w, 0.0, 0.002);
    });
}

#[test]
fn lights_past_the_shadow_budget_are_named_in_a_warning() {
    let (mut scene, _) = plate_over_floor(matte(1.0));
    for index in 0..200 {
        scene.add(Light::point([1.0, 1.1 + index as f32 * 1e-4, 0.0]));
    }
    let plan = rimlight_frame::Planner::new().plan(&scene).unwrap();
    let texels: u64 = plan.shadows.iter().map(|map| u64::from(map.view.size[0]).pow(2)).sum();
    assert!(texels <= rimlight_frame::SHADOW_BUDGET_TEXELS);
    assert!(plan.warnings[0].starts_with("30 of the 200 lights"), "{:?}", plan.warnings);
}
