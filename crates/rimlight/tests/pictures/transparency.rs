//! What is seen through blended and transmissive surfaces.

use crate::harness::*;
use rimlight::glam::{Mat4, Quat, Vec2, Vec3, Vec4};
use rimlight::*;

const RED: Vec4 = Vec4::new(1.0, 0.0, 0.0, 0.5);
const BLUE: Vec4 = Vec4::new(0.0, 0.0, 1.0, 0.5);
const RED_OVER_BLUE: [f32; 3] = [0.5, 0.0, 0.25];
const BLUE_OVER_RED: [f32; 3] = [0.25, 0.0, 0.5];

/// One blended mesh of squares from -1 to 1 that face +Z, each placed, coloured, and cut into `cells` by `cells`.
fn squares(squares: &[(Mat4, Vec4, u32)]) -> Node {
    let mut data = MeshData::new(Vec::new(), Vec::new());
    for &(place, color, cells) in squares {
        for cell in 0..cells * cells {
            let (first, corner) =
                (data.positions.len() as u32, Vec2::new((cell % cells) as f32, (cell / cells) as f32));
            let corners =
                [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|step| (corner + step) * 2.0 / cells as f32 - 1.0);
            data.positions.extend(corners.map(|corner| place.transform_point3(corner.extend(0.0))));
            data.colors.extend([color; 4]);
            data.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
        }
    }
    Node::mesh(Mesh::new(data).unwrap(), blended(unlit(Vec3::ONE), 1.0))
}

fn placed(degrees: f32, scale: f32, position: [f32; 3]) -> Mat4 {
    Mat4::from_scale_rotation_translation(
        Vec3::splat(scale),
        Quat::from_rotation_y(degrees.to_radians()),
        position.into(),
    )
}

#[track_caller]
fn assert_all(picture: &Picture, columns: std::ops::Range<u32>, expected: [f32; 3]) {
    for (x, y) in columns.flat_map(|x| (MIDDLE - 4..MIDDLE + 4).map(move |y| (x, y))) {
        assert_color(picture.at(x, y), expected, 0.005);
    }
}

fn glass(color: impl Into<Vec3>, roughness: f32) -> Material {
    let mut glass = Material::pbr(color, 0.0, roughness);
    glass.transmission = 1.0;
    glass
}

#[test]
fn triangles_blend_by_depth_within_a_mesh() {
    let (near, far) = (placed(0.0, 1.0, [0.0, 0.0, 0.5]), placed(0.0, 1.0, [0.0; 3]));
    // The middles of the slanted squares' triangles are in another order than the squares are.
    let (close, closer) = (placed(50.0, 1.5, [0.0; 3]), placed(50.0, 1.5, [0.3, 0.1, -0.3]));
    on_both(|draw| {
        for (front, back, cells) in [(near, far, 1), (near, far, 24), (closer, close, 1)] {
            for camera in [parallel([0.0, 0.0, 10.0], 4.0), Camera::look_at([0.0, 0.0, 5.0], Vec3::ZERO).into()] {
                let mut scene = stage();
                scene.camera = camera;
                scene.add(squares(&[(front, RED, cells), (back, BLUE, cells)]));
                assert_all(&draw(&scene), 38..62, RED_OVER_BLUE);
            }
        }
    });
}

#[test]
fn small_triangles_are_on_their_own_side_of_a_large_one() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(squares(&[(placed(45.0, 2.5, [0.0; 3]), BLUE, 1)]));
        scene.add(squares(&[
            (placed(0.0, 0.25, [1.2, 0.0, -0.9]), RED, 8),
            (placed(0.0, 0.25, [-1.2, 0.0, 0.9]), RED, 8),
        ]));
        let picture = draw(&scene);
        assert_all(&picture, 73..81, RED_OVER_BLUE);
        assert_all(&picture, 15..23, BLUE_OVER_RED);
    });
}

#[test]
fn squares_that_cross_change_places_where_they_do() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(squares(&[(placed(30.0, 1.5, [0.0; 3]), RED, 1)]));
        scene.add(squares(&[(placed(-30.0, 1.5, [0.0; 3]), BLUE, 1)]));
        let picture = draw(&scene);
        assert_all(&picture, 22..MIDDLE, RED_OVER_BLUE);
        assert_all(&picture, MIDDLE..74, BLUE_OVER_RED);
    });
}

#[test]
fn of_two_squares_in_one_plane_the_later_is_on_top() {
    on_both(|draw| {
        let mut scene = stage();
        scene.add(squares(&[(placed(40.0, 2.0, [0.0; 3]), BLUE, 1), (placed(40.0, 1.0, [0.0; 3]), RED, 1)]));
        assert_all(&draw(&scene), 32..64, RED_OVER_BLUE);
    });
}

#[test]
fn a_blended_ball_lies_between_the_sides_of_one_around_it() {
    on_both(|draw| {
        let mut scene = stage();
        for (color, radius) in [(Vec3::X, 1.5), (Vec3::Z, 1.0)] {
            let mut material = blended(unlit(color), 0.5);
            material.double_sided = true;
            scene.add(Node::mesh(Mesh::sphere(), material).with_scale([radius; 3]));
        }
        assert_all(&draw(&scene), 40..56, [0.5 + 0.0625, 0.0, 0.25 + 0.125]);
    });
}

#[test]
fn a_crowd_of_instances_blends_in_order() {
    on_both(|draw| {
        let mut scene = stage();
        // Each lets 0.99 through, and the blue square lies behind 100 of the 300.
        let mut crowd = squares(&[(Mat4::IDENTITY, RED.with_w(0.01), 1)]);
        crowd.instances = (0..300).map(|at| placed(0.0, 1.0, [0.0, 0.0, (at * 7 % 300) as f32 * 0.01])).collect();
        scene.add(crowd);
        scene.add(squares(&[(placed(0.0, 1.0, [0.0, 0.0, 1.995]), BLUE, 1)]));
        let seen = draw(&scene).at(MIDDLE, MIDDLE);
        let (front, back) = (0.99_f32.powi(100), 0.99_f32.powi(200));
        // Half floats lose a little with each layer.
        assert_color(seen, [1.0 - front + front * 0.5 * (1.0 - back), 0.0, 0.5 * front], 0.03);
    });
}

#[test]
fn the_opaque_parts_of_a_blended_mesh_hide_what_lies_just_under_them() {
    on_both(|draw| {
        let (mut scene, under) = (stage(), placed(50.0, 1.5, [0.0, 0.0, -0.002]));
        scene.add(squares(&[(placed(50.0, 1.5, [0.0; 3]), RED.with_w(1.0), 31), (under, BLUE, 43)]));
        assert_all(&draw(&scene), 30..66, [1.0, 0.0, 0.0]);
    });
}

#[test]
fn glass_shows_the_glass_behind_it_and_tints_each_layer_once() {
    let tints = [Vec3::new(1.0, 0.5, 0.5), Vec3::new(0.5, 1.0, 0.5), Vec3::new(0.8, 0.8, 1.0)];
    on_both(|draw| {
        let mut scene = stage();
        scene.background = Background::Color(Vec3::ONE);
        let mut expected = Vec3::ONE;
        for (tint, z) in tints.into_iter().zip([0.0, 1.0, -1.0]) {
            scene.add(wall(glass(tint, 0.0)).with_position([0.0, 0.0, z]));
            expected *= tint * 0.96;
            assert_color(draw(&scene).at(MIDDLE, MIDDLE), expected, 0.01);
        }
        scene.add(wall(blended(unlit(Vec3::ZERO), 0.5)).with_position([0.0, 0.0, 2.0]));
        assert_color(draw(&scene).at(MIDDLE, MIDDLE), expected * 0.5, 0.01);
    });
}

#[test]
fn a_nearly_opaque_ball_shows_inside_glass_as_it_does_alone() {
    on_both(|draw| {
        let (mut scene, mut inner) = (stage(), matte(0.5));
        (inner.transmission, inner.double_sided) = (0.01, true);
        scene.add(Light::ambient(1.0));
        scene.add(Node::mesh(Mesh::sphere(), inner));
        scene.add(Node::mesh(Mesh::sphere(), glass(Vec3::ONE, 0.0)).with_scale([1.5; 3]));
        assert_color(draw(&scene).at(MIDDLE, MIDDLE), [0.5 * 0.96 + 0.04; 3], 0.015);
    });
}

#[test]
fn thickness_follows_the_scale_along_the_normal() {
    on_both(|draw| {
        let (mut scene, mut pane) = (stage(), glass(Vec3::ONE, 0.0));
        (pane.thickness, pane.attenuation_distance, pane.attenuation_color) = (2.0, 0.1, Vec3::splat(0.5));
        scene.background = Background::Color(Vec3::ONE);
        scene.add(Node::mesh(Mesh::cube(), pane).with_scale([0.05, 1.0, 1.5]).with_rotation([0.0, 90.0, 0.0]));
        assert_color(draw(&scene).at(MIDDLE, MIDDLE), [0.5 * 0.96; 3], 0.01);
    });
}

#[test]
fn a_light_shows_through_rough_glass() {
    on_both(|draw| {
        let mut scene = stage();
        scene.background = Background::Color(Vec3::ZERO);
        scene.add(wall(glass([1.0, 0.5, 0.0], 0.6)));
        scene.add(Light::sun(Vec3::Z));
        // Head on, GGX times pi is 1 / (4 alpha^2).
        let peak = 0.96 / (4.0 * 0.36 * 0.36);
        assert_color(draw(&scene).at(MIDDLE, MIDDLE), [peak, 0.5 * peak, 0.0], 0.02);
    });
}

#[test]
fn diffuse_transmission_moves_light_to_the_far_side_and_takes_shadows_there() {
    let mut paper = matte(0.8);
    (paper.diffuse_transmission, paper.diffuse_transmission_color) = (0.25, Vec3::new(1.0, 0.5, 0.0));
    let (reflected, passed) = (Vec3::splat(0.8 * 0.75), paper.diffuse_transmission_color * 0.25);
    on_both(|draw| {
        for (light, expected) in [
            (Light::sun(Vec3::NEG_Z), reflected),
            (Light::sun([0.6, 0.0, 0.8]), passed * 0.8),
            (Light::point([0.0, 0.0, -2.0]), passed / 4.0),
            (Light::ambient(1.0), reflected + passed),
        ] {
            let mut scene = stage();
            scene.add(wall(paper.clone()));
            scene.add(light);
            assert_color(draw(&scene).at(MIDDLE, MIDDLE), expected, 0.005);
            scene.add(wall(matte(1.0)).with_position([0.0, 0.0, -0.5]));
            let unshadowed =
                if light.kind == LightKind::Ambient { expected } else { expected * f32::from(expected.z > 0.0) };
            assert_color(draw(&scene).at(MIDDLE, MIDDLE), unshadowed, 0.005);
        }
    });
}

#[test]
fn a_white_translucent_ball_vanishes_in_a_white_furnace() {
    on_both(|draw| {
        let (mut scene, mut wax) = (stage(), Material::pbr(Vec3::ONE, 0.0, 0.5));
        wax.diffuse_transmission = 0.6;
        scene.environment = Some(Environment::color(Vec3::ONE));
        scene.add(Node::mesh(Mesh::sphere(), wax));
        let picture = draw(&scene);
        (MIDDLE..MIDDLE + 20).for_each(|x| assert_color(picture.at(x, MIDDLE), Vec3::ONE, 0.01));
    });
}
