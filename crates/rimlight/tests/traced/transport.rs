//! Light that goes from surface to surface, in both traced qualities.

use crate::harness::*;
use crate::rooms::*;
use rimlight::glam::Vec3;
use rimlight::internal::Term;
use rimlight::*;

const QUALITIES: [Quality; 2] = [Quality::High, Quality::Exact];

fn inside(material: &Material, half: f32) -> Scene {
    let mut scene = exact(64);
    walls(material, half).into_iter().for_each(|wall| _ = scene.add(wall));
    scene.camera = Camera::look_at(Vec3::new(0.5, 0.3, 0.6) * half, Vec3::splat(-half)).into();
    scene
}

#[test]
fn a_glowing_room_is_as_bright_as_the_sum_of_all_its_bounces_at_any_scale() {
    for (quality, half) in QUALITIES.into_iter().flat_map(|quality| [1e-3, 1.0, 1e4].map(|half| (quality, half))) {
        let scene = inside(&changed(matte(0.8), |it| it.emissive = Vec3::splat(0.1)), half);
        assert_near(mean(&in_quality(&scene, quality)).y, 0.1 / (1.0 - 0.8), 0.01);
    }
}

#[test]
fn no_daylight_gets_through_walls_with_no_thickness() {
    let mut scene = inside(&matte(0.9), 1.0);
    scene.environment = Some(one_sun(1e6));
    scene.add(Light::sun([1.0, -1.0, 0.3]).with_intensity(100.0));
    for quality in QUALITIES {
        let brightest = in_quality(&scene, quality).pixels().map(|pixel| pixel.y).fold(0.0, f32::max);
        assert!(brightest < 1e-3, "{quality:?}: {brightest}");
    }
}

#[test]
fn paths_end_in_a_room_of_perfect_white_or_of_perfect_mirrors() {
    for material in [matte(1.0), Material::new(Shading::Mirror, [1.0; 3])] {
        let mut scene = inside(&material, 1.0);
        scene.add(Light::point(Vec3::ZERO));
        (scene.settings.size, scene.settings.samples) = ([8; 2], 4);
        assert!(QUALITIES.iter().all(|&quality| mean(&in_quality(&scene, quality)).is_finite()));
    }
}

#[test]
fn a_mirror_within_a_mirror_shows_what_is_behind_the_camera() {
    let mut scene = exact(4);
    let mirror = || Node::mesh(Mesh::plane(), Material::new(Shading::Mirror, [0.5, 0.8, 1.0]));
    scene.add(mirror().with_rotation([45.0, 0.0, 0.0]));
    scene.add(mirror().with_rotation([135.0, 0.0, 0.0]).with_position([0.0, 3.0, 0.0]));
    scene.add(wall(matte(0.5)).with_rotation([-90.0, 0.0, 0.0]).with_position([0.0, 3.0, 20.0]));
    scene.add(Light::sun([0.0, -0.6, 0.8]));
    peer_at(&mut scene, Vec3::ZERO, [0.0, 0.0, 5.0]);
    QUALITIES.iter().for_each(|&quality| assert_color(mean(&in_quality(&scene, quality)), [0.1, 0.256, 0.4], 0.002));
}

#[test]
fn the_picture_is_the_sum_of_its_four_terms() {
    let mut scene = furnished_room(1.0);
    scene.settings.samples = 8;
    let whole = mean(&draw(&scene)).y;
    let parts = [Term::Diffuse, Term::Specular, Term::Bounce, Term::Reflections].map(|term| {
        scene.settings.terms = Term::only(&[term, Term::Environment, Term::Shadows, Term::Occlusion]);
        mean(&draw(&scene)).y
    });
    assert!(parts.iter().all(|&part| part > 0.0), "{parts:?}");
    assert_near(parts.iter().sum(), whole, 1e-3 * whole);
}

#[test]
fn ambient_light_is_a_fill_that_walls_do_not_block() {
    let mut scene = inside(&matte(0.5), 1.0);
    scene.add(Light::ambient(0.6));
    QUALITIES.iter().for_each(|&quality| assert_near(mean(&in_quality(&scene, quality)).y, 0.3, 1e-4));
}

/// A ball of radius r whose middle is h up hides r^2 h / d^3 of the sky from a point d away.
#[test]
fn the_ground_shows_the_share_of_its_light_that_a_ball_takes() {
    let mut scene = exact(256);
    scene.add(Node::mesh(Mesh::sphere(), matte(0.0)).with_position(Vec3::Y));
    (scene.environment, scene.ground) = (Some(Environment::color([1.0; 3])), true);
    peer_at(&mut scene, [0.0, 0.0, 1.2], [0.0, 1.0, 3.0]);
    for quality in QUALITIES {
        let shadow = in_quality(&scene, quality).at(4, 4);
        assert!(
            shadow.truncate() == Vec3::ZERO && (shadow.w - 2.44_f32.powf(-1.5)).abs() < 0.02,
            "{quality:?}: {shadow}"
        );
    }
}
