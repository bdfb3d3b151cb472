//! `high` is near `exact`, and its cache never shows.

use crate::harness::*;
use crate::rooms::*;
use rimlight::glam::Vec3;
use rimlight::*;

fn still_life() -> Scene {
    let mut scene = exact(256);
    let materials =
        [glass(1.0), Material::pbr([0.9, 0.7, 0.3], 1.0, 0.3), changed(matte(0.4), |it| it.clearcoat = 1.0)];
    for (material, x) in materials.into_iter().zip([-1.1, 0.0, 1.1]) {
        scene.add(Node::mesh(Mesh::sphere(), material).with_position([x, 0.5, x * 0.3]).with_scale([0.5; 3]));
    }
    scene.add(Node::mesh(Mesh::plane(), Material::pbr([0.5; 3], 0.0, 0.25)).with_scale([4.0; 3]));
    scene.add(Light::rect([-2.0, 3.0, 1.0], [2.0, -3.0, -1.0], [1.5, 1.0]).with_intensity(5.0));
    scene.environment = Some(studio().unwrap());
    scene.environment.as_mut().unwrap().intensity = 0.4;
    scene.camera = Camera::look_at([0.0, 1.6, 3.5], [0.0, 0.4, 0.0]).into();
    scene.settings.size = [120, 80];
    scene
}

#[test]
fn it_is_within_two_and_a_half_levels_of_exact_indoors_at_any_scale_and_in_a_studio() {
    let [room, studio] = [furnished_room(1.0), still_life()].map(|mut scene| {
        scene.settings.denoise = true;
        draw(&scene)
    });
    for (scene, truth) in [
        (furnished_room(1e-3), &room),
        (furnished_room(1.0), &room),
        (furnished_room(1e3), &room),
        (still_life(), &studio),
    ] {
        let difference = in_quality(&scene, Quality::High).difference(truth);
        assert!(difference < 2.5, "{difference}");
    }
}

#[test]
fn a_picture_never_depends_on_earlier_ones() {
    let (mut scene, mut renderer) = (furnished_room(1.0), cpu());
    (scene.settings.quality, scene.settings.size) = (Quality::High, [48, 32]);
    let ball = scene.add(Node::mesh(Mesh::sphere(), matte(0.8)).with_scale([0.2; 3]));
    let lamp = scene.add(Light::point([0.0, 0.7, 0.0]).with_intensity(0.2));
    let changes: [&dyn Fn(&mut Scene); 7] = [
        &|_| {},
        &|scene| scene.camera = Camera::look_at([-0.5, 0.2, 0.8], Vec3::ZERO).into(),
        &|scene| scene[lamp].position.x = 0.5,
        &|scene| scene[ball].position.y = -0.5,
        &|scene| scene[ball].parts[0].material_mut().color.x = 0.1,
        &|scene| scene.environment.as_mut().unwrap().intensity = 2.0,
        &|scene| scene.camera = Camera::look_at([0.5, 0.2, 0.8], Vec3::ZERO).into(),
    ];
    for (number, change) in changes.iter().enumerate() {
        change(&mut scene);
        assert!(renderer.render(&scene).unwrap().linear() == draw(&scene).0.linear(), "change {number}");
    }
}
