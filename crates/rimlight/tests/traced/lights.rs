//! Lights with a size, against their closed forms.

use crate::harness::*;
use crate::rooms::*;
use rimlight::glam::Vec3;
use rimlight::*;
use std::f32::consts::PI;

fn on_white_floor(lights: impl IntoIterator<Item = Node>) -> f32 {
    let mut scene = exact(512);
    scene.add(Node::mesh(Mesh::plane(), matte(1.0)).with_scale([1e-2; 3]));
    lights.into_iter().for_each(|light| _ = scene.add(light));
    peer_at(&mut scene, Vec3::ZERO, [0.0, 0.01, 0.01]);
    mean(&draw(&scene)).y
}

/// The share of a point's light that comes from a parallel rectangle, centred one unit above it.
fn form_factor([width, height]: [f32; 2]) -> f32 {
    let term = |a: f32, b: f32| a / a.hypot(1.0) * (b / a.hypot(1.0)).atan();
    (term(width / 2.0, height / 2.0) + term(height / 2.0, width / 2.0)) * 2.0 / PI
}

#[test]
fn a_rect_and_a_glowing_panel_give_their_form_factor_from_one_side() {
    for size in [[0.01, 0.01], [1.0, 3.0], [20.0, 10.0]] {
        let radiance = PI * 2.0 / (size[0] * size[1]);
        let expected = radiance * form_factor(size);
        let rect = |way: Vec3| Node::from(Light::rect(Vec3::Y, way, size).with_intensity(2.0));
        let panel = |turn: f32| {
            let scale = [size[0] / 2.0, 1.0, size[1] / 2.0];
            Node::mesh(Mesh::plane(), glowing(radiance))
                .with_position(Vec3::Y)
                .with_rotation([turn, 0.0, 0.0])
                .with_scale(scale)
        };
        assert_near(on_white_floor([rect(Vec3::NEG_Y)]), expected, 0.01 * expected);
        assert_near(on_white_floor([panel(180.0)]), expected, 0.01 * expected);
        assert_eq!(on_white_floor([rect(Vec3::Y), panel(0.0)]), 0.0);
    }
}

#[test]
fn a_ball_and_a_disc_give_what_their_points_would_until_they_set() {
    for radius in [0.0, 0.01, 1.5] {
        assert_near(
            on_white_floor([Light::point([1.0, 2.0, 0.0]).with_radius(radius).into()]),
            0.2 * 0.8_f32.sqrt(),
            0.002,
        );
    }
    for diameter in [0.0, 0.01, 80.0] {
        assert_near(
            on_white_floor([Light::sun([1.0, -2.0, 0.0]).with_diameter(diameter).into()]),
            0.8_f32.sqrt(),
            0.005,
        );
    }
    // Half of a disc of angular radius a gives (a - sin a cos a) / (pi sin^2 a).
    let angle = 20_f32.to_radians();
    let half_set = (angle - angle.sin() * angle.cos()) / (PI * angle.sin().powi(2));
    assert_near(on_white_floor([Light::sun(Vec3::X).with_diameter(40.0).into()]), half_set, 0.002);
}

#[test]
fn a_map_dims_a_glowing_panel_by_its_mean() {
    let stripes = texture(64, 64, ColorSpace::Linear, |x, _| grey(if x / 4 % 2 == 0 { 255 } else { 0 }));
    let panel = Node::mesh(Mesh::plane(), glowing(2.0).with_map(Slot::Emissive, stripes));
    assert_near(
        on_white_floor([panel.with_position(Vec3::Y).with_rotation([180.0, 0.0, 0.0])]),
        form_factor([2.0; 2]),
        0.01,
    );
}

#[test]
fn thousands_of_lamps_add_up() {
    let mut next = random(5);
    let lamp = |number: usize| {
        let place = Vec3::new(next() * 20.0 - 10.0, 0.5 + next(), next() * 20.0 - 10.0);
        Light::point(place).with_intensity(0.01).with_radius(if number.is_multiple_of(2) { 0.05 } else { 0.0 })
    };
    let lamps: Vec<Light> = (0..3000).map(lamp).collect();
    let expected: f32 = lamps.iter().map(|lamp| 0.01 * lamp.position.y / lamp.position.length().powi(3)).sum();
    assert_near(on_white_floor(lamps.into_iter().map(Node::from)), expected, 0.01 * expected);
}

#[test]
fn a_mirror_shows_a_lamps_radiance_and_the_camera_does_not() {
    let lamps = [
        (Light::rect([0.0, 1.0, -1.0], [0.0, -1.0, 1.0], [0.5, 2.0]), PI),
        (Light::point([0.0, 1.0, -1.0]).with_radius(0.5), 4.0),
        (Light::sun([0.0, -1.0, 1.0]).with_diameter(60.0), 4.0),
    ];
    for (lamp, radiance) in lamps {
        let mut scene = exact(4);
        scene.add(Node::mesh(Mesh::plane(), Material::new(Shading::Mirror, [0.5; 3])));
        scene.add(lamp);
        peer_at(&mut scene, Vec3::ZERO, [0.0, 1.0, 1.0]);
        assert_near(mean(&draw(&scene)).y, 0.5 * radiance, 0.01);
        peer_at(&mut scene, [0.0, 1.0, -1.0], [0.0, -0.7, 0.7]);
        assert_eq!(mean(&draw(&scene)), glam::Vec4::ZERO);
    }
}

#[test]
fn what_is_in_the_way_shadows_by_its_opacity_unless_it_is_told_not_to() {
    let lit = |roof: Material, change: fn(&mut Node, &mut Light)| {
        let mut roof = Node::mesh(Mesh::plane(), roof).with_position(Vec3::Y).with_scale([50.0; 3]);
        let mut lamp = Light::point([0.0, 2.0, 0.0]).with_intensity(4.0).with_radius(0.8);
        change(&mut roof, &mut lamp);
        on_white_floor([roof, lamp.into()])
    };
    let masked = |opacity| changed(blended(matte(0.0), opacity), |it| it.alpha_mode = AlphaMode::Mask);
    for (roof, expected) in [(matte(0.0), 0.0), (blended(matte(0.0), 0.3), 0.7), (masked(0.3), 1.0), (masked(0.7), 0.0)]
    {
        assert_near(lit(roof, |_, _| {}), expected, 0.005);
    }
    assert_near(lit(matte(0.0), |roof, _| roof.cast_shadows = false), 1.0, 0.005);
    assert_near(lit(matte(0.0), |_, lamp| lamp.shadows = false), 1.0, 0.005);
    // Straight through the glass, less its one reflection.
    assert_near(lit(changed(glass(0.0), |it| it.color = Vec3::splat(0.5)), |_, _| {}), 0.48, 0.01);
}

#[test]
fn bad_values_are_errors_that_name_their_key() {
    let lights = [
        (Light::rect(Vec3::Y, Vec3::X, [1.0, 0.0]), "size"),
        (Light::point(Vec3::Y).with_radius(-1.0), "radius"),
        (Light::sun(Vec3::Y).with_diameter(f32::NAN), "diameter"),
        (Light::ambient(1.0), "samples"),
    ];
    for (light, key) in lights {
        let mut scene = exact(u32::from(key != "samples"));
        scene.add(light);
        assert!(cpu().render(&scene).unwrap_err().to_string().contains(key), "{key}");
    }
}
