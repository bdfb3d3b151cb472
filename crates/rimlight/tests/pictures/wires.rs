//! Wireframes, outlines, and the sizes of points and lines.

use crate::finish::in_every_quality;
use crate::harness::*;
use rimlight::glam::Vec3;
use rimlight::*;
use std::ops::Range;

/// How many pixels of red a part of a row has.
fn red_in_row(picture: &Picture, columns: Range<u32>, y: u32) -> f32 {
    columns.map(|x| picture.at(x, y).x).sum()
}

fn with_red_wires(node: Node) -> Scene {
    let mut scene = stage();
    scene.add(node);
    scene.settings.wire_color = Vec3::X;
    scene
}

#[test]
fn a_wireframe_has_its_width_on_a_steep_face_and_hides_behind_it() {
    // One edge of the cube is in the middle of its outline, and the one behind it would be in the next columns.
    let mut scene = with_red_wires(Node::mesh(Mesh::cube(), unlit(Vec3::Y)).with_rotation([0.0, 15.0, 0.0]));
    scene.settings.wireframe = 3.0;
    for bloom in [0.0, 1e-6] {
        scene.settings.bloom = bloom;
        in_every_quality(|draw| {
            let picture = draw(&scene);
            let edge = 48.0 + 24.0 * (15_f32.to_radians().sin() - 15_f32.to_radians().cos());
            assert_near(red_in_row(&picture, edge as u32 - 3..edge as u32 + 4, MIDDLE), 3.0, 0.3);
            assert_near(red_in_row(&picture, 61..70, MIDDLE), 0.0, 0.01);
            assert_eq!(picture.0.ids().unwrap().iter().max(), Some(&1));
        });
    }
}

#[test]
fn the_outline_of_a_ball_is_a_ring_of_its_width() {
    let mut scene = with_red_wires(Node::mesh(Mesh::sphere(), unlit(Vec3::Y)).with_rotation([30.0, 10.0, 0.0]));
    (scene.settings.outline, scene.settings.exposure) = (4.0, 1.0);
    in_every_quality(|draw| {
        let picture = draw(&scene);
        let ring = std::f32::consts::PI * (27.75_f32.powi(2) - 23.75_f32.powi(2));
        assert_near(picture.pixels().map(|pixel| pixel.x).sum(), ring, 0.05 * ring);
        assert_near(red_in_row(&picture, 27..69, MIDDLE), 0.0, 0.01);
    });
}

#[test]
fn outlines_take_in_creases_by_their_angle_and_never_the_diagonal_of_a_face() {
    let mut scene = with_red_wires(Node::mesh(Mesh::cube(), unlit(Vec3::Y)).with_rotation([0.0, 45.0, 0.0]));
    scene.settings.outline = 2.0;
    for (angle, lines) in [(40.0, 3.0), (100.0, 2.0)] {
        scene.settings.outline_angle = angle;
        on_both(|draw| assert_near(red_in_row(&draw(&scene), 0..SIDE, MIDDLE + 5), 2.0 * lines, 0.5));
    }
}

#[test]
fn points_and_lines_have_their_sizes() {
    let mut scene = stage();
    for (topology, positions, color) in [
        (Topology::Points, vec![Vec3::Y], Vec3::Y),
        (Topology::Lines, vec![Vec3::new(0.0, -3.0, 0.0), Vec3::ZERO], Vec3::X),
    ] {
        let mut data = MeshData::new(positions, Vec::new());
        data.topology = topology;
        scene.add(Node::mesh(Mesh::new(data).unwrap(), unlit(color)));
    }
    in_every_quality(|draw| {
        for (point_size, line_width) in [(10.0, 6.0), (4.0, 2.0)] {
            let mut scene = scene.clone();
            (scene.settings.point_size, scene.settings.line_width) = (Some(point_size), Some(line_width));
            let picture = draw(&scene);
            assert_near(picture.pixels().map(|pixel| pixel.y).sum(), point_size * point_size, 0.5);
            assert_near(red_in_row(&picture, 0..SIDE, 80), line_width, 0.1);
        }
    });
}
