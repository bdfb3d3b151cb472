//! The ground projection of a panorama, and how the sky shows.

use crate::finish::in_every_quality;
use crate::harness::*;
use rimlight::glam::{Vec2, Vec3};
use rimlight::internal::View;
use rimlight::*;
use std::f32::consts::{PI, TAU};

/// Each texel's colour is its direction, brought into 0..1.
fn compass() -> Environment {
    let texel = |at: u32| {
        let (around, down) = (((at % 128) as f32 + 0.5) / 128.0 - 0.5, ((at / 128) as f32 + 0.5) / 64.0);
        let level = Vec2::from_angle(around * TAU) * (down * PI).sin();
        (Vec3::new(level.x, (down * PI).cos(), level.y) * 0.5 + 0.5).to_array()
    };
    Environment::panorama(128, 64, (0..128 * 64).flat_map(texel).collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_projected_panorama_lies_on_the_floor_and_the_dome_and_takes_the_shadow() {
    let mut scene = stage();
    let environment = scene.environment.insert(compass());
    (environment.ground_height, environment.ground_radius) = (Some(2.0), Some(10.0));
    scene.background = Background::Environment;
    (scene.settings.terms.environment, scene.settings.size) = (false, [2 * SIDE; 2]);
    // The floor is at its foot, and the panorama was taken 2 m above that.
    scene.add(Node::mesh(Mesh::cube(), matte(0.5)).with_scale([0.5; 3]).with_position([1.0, 3.5, 0.0]));
    scene.add(Light::sun([1.0, -1.0, 0.0]));
    let middle = Vec3::new(1.0, 5.0, 0.0);
    for projection in [Projection::Perspective { fov: 70.0 }, Projection::Orthographic { height: 12.0 }] {
        let camera = Camera::look_at([0.0, 6.0, 7.0], [1.0, 4.0, 0.0]).with_projection(projection);
        scene.camera = camera.into();
        in_every_quality(|draw| {
            let (picture, view) = (draw(&scene), View::new(&camera, scene.settings.size));
            let at = |point: Vec3| picture.at(view.place_of(point).x as u32, view.place_of(point).y as u32);
            for point in [Vec3::new(-2.0, 3.0, 1.0), Vec3::new(3.5, 3.0, -4.0), middle + Vec3::new(0.0, 0.6, -9.982)] {
                assert_color(at(point), (point - middle).normalize() * 0.5 + 0.5, 0.025);
            }
            let shadowed = Vec3::new(2.0, 3.0, 0.1);
            assert!(at(shadowed).x < 0.3 * ((shadowed - middle).normalize().x * 0.5 + 0.5), "{}", at(shadowed));
        });
    }
}

#[test]
fn a_low_sun_is_a_disc_of_its_true_size() {
    let mut sky = Sky::default();
    (sky.sun_elevation, sky.sun_azimuth) = (3.0, 20.0);
    let mut scene = stage();
    scene.environment.insert(Environment::sky(sky)).rotation = 70.0;
    scene.background = Background::Environment;
    let toward = Vec3::new(0.0, 3_f32.to_radians().tan(), -1.0);
    scene.camera = Camera::look_at(Vec3::ZERO, toward).with_projection(Projection::Perspective { fov: 1.5 }).into();
    let radius = 0.533 / 2.0 / 1.5 * SIDE as f32;
    in_every_quality(|draw| {
        let picture = draw(&scene);
        let sun = picture.at(MIDDLE, MIDDLE).x;
        for (x, y) in (0..SIDE * SIDE).map(|at| (at % SIDE, at / SIDE)) {
            let (from_rim, share) =
                ((Vec2::new(x as f32, y as f32) - 47.5).length() - radius, picture.at(x, y).x / sun);
            assert!(from_rim > -1.0 || (share - 1.0).abs() < 0.01, "{share} at {x}, {y}");
            assert!(from_rim < 2.0 || share < 0.005, "{share} at {x}, {y}");
        }
    });
}

#[test]
fn the_usual_view_under_the_sky_has_the_horizon_in_it() {
    let mut scene = stage();
    scene.add(Node::mesh(Mesh::sphere(), matte(0.5)));
    scene.environment = Some(Environment::sky(Sky::default()));
    (scene.camera, scene.background) = (Viewpoint::Framed, Background::Environment);
    on_both(|draw| {
        let picture = draw(&scene);
        let blueness = |y: u32| picture.at(0, y).z / picture.at(0, y).x;
        assert!(blueness(0) > 1.5 && blueness(SIDE - 1) < 1.2, "{} and {}", blueness(0), blueness(SIDE - 1));
    });
}
