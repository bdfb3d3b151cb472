//! Shadows on meshes that are coarse, thin or in the way of their own lamp.

use crate::harness::*;
use rimlight::glam::{Affine2, Vec2, Vec3};
use rimlight::*;
use std::f32::consts::PI;

/// Twelve sides and six rings, with smooth normals.
fn coarse_ball() -> Mesh {
    let point = |at: u32| {
        let (down, around) = ((at / 12) as f32 * PI / 6.0, (at % 12) as f32 * PI / 6.0);
        Vec3::new(down.sin() * around.sin(), down.cos(), down.sin() * around.cos())
    };
    let quad = |a: u32| {
        let b = a / 12 * 12 + (a + 1) % 12;
        [a, a + 12, b + 12, a, b + 12, b]
    };
    let mut data = MeshData::new((0..84).map(point).collect(), (0..72).flat_map(quad).collect());
    data.normals = data.positions.clone();
    Mesh::new(data).unwrap()
}

#[test]
fn a_coarse_smooth_ball_does_not_shadow_its_lit_side() {
    on_both(|draw| {
        for light in [Light::sun([-1.0, -0.6, -0.25]), Light::point([-4.0, 2.0, 1.5]).with_intensity(16.0)] {
            let mut scene = stage();
            scene.add(Node::mesh(coarse_ball(), matte(1.0)).with_scale([1.9; 3]));
            scene.add(light);
            let shadowed = draw(&scene);
            scene.settings.terms.shadows = false;
            shadowed
                .pixels()
                .zip(draw(&scene).pixels())
                .for_each(|(with, without)| assert_near(with.x, without.x, 0.02));
        }
    });
}

#[test]
fn no_light_leaks_along_the_seams_of_a_room_with_thin_walls() {
    let mut walls = matte(1.0);
    walls.double_sided = true;
    let lights = [
        Light::sun([0.5, -0.7, 0.4]),
        Light::sun([-0.8, -0.3, -0.5]),
        Light::sun([-0.1, -1.0, 0.05]),
        Light::point([4.0, 3.0, -5.0]).with_intensity(50.0),
    ];
    on_both(|draw| {
        for light in lights {
            let mut scene = stage();
            scene.settings.size = [320; 2];
            let lens = Projection::Perspective { fov: 100.0 };
            scene.camera = Camera::look_at([0.3, 0.1, 0.9], [0.0, 0.0, -1.0]).with_projection(lens).into();
            scene.add(Node::mesh(Mesh::cube(), walls.clone()));
            scene.add(light);
            // Where three walls meet, no two by two texels are of one.
            let leaks = draw(&scene).pixels().filter(|pixel| pixel.x > 0.02).count();
            assert!(leaks <= 12, "{leaks} pixels are lit by {light:?}");
        }
    });
}

#[test]
fn a_lamp_shines_through_its_glowing_fixture_and_through_nothing_else() {
    let mut glowing = matte(1.0);
    glowing.emissive = Vec3::ONE;
    let mapped = |level: u8| {
        let mut map = Map::from(texture(2, 1, ColorSpace::Srgb, |x, _| grey(if x == 0 { level } else { 255 - level })));
        map.transform = Affine2::from_scale_angle_translation(Vec2::ZERO, 0.0, Vec2::splat(0.25));
        glowing.clone().with_map(Slot::Emissive, map)
    };
    on_both(|draw| {
        for (fixture, expected) in
            [(glowing.clone(), 1.0), (unlit(Vec3::ONE), 1.0), (mapped(255), 1.0), (mapped(0), 0.0), (matte(1.0), 0.0)]
        {
            let (mut scene, lamp) = (stage(), Vec3::new(1.0, 0.0, 1.0));
            scene.add(wall(matte(1.0)));
            let bulb = scene.add(Node::mesh(Mesh::sphere(), fixture).with_scale([0.2; 3]).with_position(lamp));
            let light = scene.add(Light::point(lamp).with_intensity(8_f32.sqrt()));
            assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, expected, 0.04);

            scene[light].light = Some(Light::point(lamp).with_intensity(1e-4));
            scene.add(Light::sun(-lamp));
            assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, 0.0, 0.01);

            scene[light].light = Some(Light::point(lamp));
            scene[bulb].position = lamp * 0.5;
            assert_near(draw(&scene).at(MIDDLE, MIDDLE).x, 0.0, 0.01);
        }
    });
}

#[test]
fn the_default_look_meters_a_lamp_on_what_it_lights_and_not_on_its_bulb() {
    let (mut scene, mut glowing) = (stage(), matte(1.0));
    glowing.emissive = Vec3::ONE;
    scene.add(wall(matte(1.0)));
    scene.add(Light::point(Vec3::Z).with_intensity(48.0));
    scene.add(Node::mesh(Mesh::sphere(), glowing).with_scale([0.02; 3]).with_position(Vec3::Z));
    apply_default_look(&mut scene, None);
    // The wall's corners get a third of 48.
    assert_near(scene.settings.exposure, -4.0, 0.01);
}

#[test]
fn a_steep_wall_that_floats_has_no_seam_and_keeps_the_soft_edge_of_its_shadow() {
    on_both(|draw| {
        let mut scene = stage();
        scene.camera = parallel([10.0, 1.0, 0.0], 1.0);
        scene.add(Node::mesh(Mesh::plane(), matte(1.0)).with_scale([9.0; 3]));
        let slab = Node::mesh(Mesh::cube(), matte(1.0)).with_scale([0.5, 0.5, 2.0]).with_position([0.5, 1.5, 0.0]);
        scene.add(slab.with_rotation([0.0, 10.0, 0.0]));
        scene.add(Light::sun([0.02, -1.0, 0.0]));
        let picture = draw(&scene);
        let half_dark = picture.pixels().filter(|pixel| (0.05..0.45).contains(&pixel.x)).count();
        let half_lit = picture.pixels().filter(|pixel| (0.55..0.95).contains(&pixel.x)).count();
        assert!(half_lit > 20 && half_dark as f32 > 0.7 * half_lit as f32, "{half_dark} and {half_lit}");
    });
}
