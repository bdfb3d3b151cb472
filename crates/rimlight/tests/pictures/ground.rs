//! The soft shadow on the unseen floor.

use crate::harness::*;
use rimlight::glam::Vec3;
use rimlight::*;

/// Black things under an even sky, seen from above, with the middle of the picture at the origin.
fn under_even_sky(objects: impl IntoIterator<Item = Node>) -> Scene {
    let mut scene = stage();
    objects.into_iter().for_each(|object| _ = scene.add(object));
    scene.camera = parallel([0.0, 10.0, 1e-3], 8.0);
    scene.environment = Some(Environment::color([1.0; 3]));
    (scene.ground, scene.settings.ambient_occlusion, scene.settings.size) = (true, true, [240; 2]);
    scene
}

/// The middle of the pixel at `x` metres, and the shadow there.
fn shadow_at(picture: &Picture, x: f32) -> (f32, f32) {
    let column = (120.0 + x * 30.0) as u32;
    ((column as f32 - 119.5) / 30.0, picture.at(column, 120).w)
}

#[test]
fn a_ball_hides_the_share_of_the_sky_that_its_form_factor_gives() {
    let scene = under_even_sky([Node::mesh(Mesh::sphere(), matte(0.0)).with_position(Vec3::Y)]);
    on_both(|draw| {
        let picture = draw(&scene);
        for x in [-2.0, -1.2, 1.1, 1.5, 2.2] {
            // The solid angle of a ball is as 1 / distance^2, and the cosine of its middle 1 / distance.
            let (x, shadow) = shadow_at(&picture, x);
            assert_near(shadow, (1.0 + x * x).powf(-1.5), 0.02);
        }
    });
}

#[test]
fn the_foot_of_a_round_plinth_is_evenly_dark() {
    // A fan of boards makes the plinth.
    let side = |step: u32| {
        let board = Node::mesh(Mesh::cube(), matte(0.0)).with_scale([1.0, 0.5, 0.05]).with_position([0.0, 0.5, 0.0]);
        board.with_rotation([0.0, step as f32 * 3.0, 0.0])
    };
    let scene = under_even_sky((0..60).map(side));
    on_both(|draw| {
        let picture = draw(&scene);
        let pixels = (0..240).flat_map(|y| (0..240).map(move |x| (x, y)));
        let is_at_foot = |&(x, y): &(u32, u32)| (31.2..31.8).contains(&(x as f32 - 119.5).hypot(y as f32 - 119.5));
        pixels.filter(is_at_foot).for_each(|(x, y)| assert_near(picture.at(x, y).w, 0.44, 0.05));
    });
}

#[test]
fn the_floor_darkens_toward_the_leg_of_a_table() {
    let leg = Node::mesh(Mesh::cube(), matte(0.0)).with_scale([0.1, 0.5, 0.1]).with_position([0.0, 0.5, 0.0]);
    let top = Node::mesh(Mesh::cube(), matte(0.0)).with_scale([0.05, 0.02, 2.0]).with_position([0.0, 1.0, 0.0]);
    let scene = under_even_sky([leg, top]);
    on_both(|draw| {
        let picture = draw(&scene);
        let shadows = [0.14, 0.2, 0.3, 0.5, 1.0].map(|x| shadow_at(&picture, x).1);
        assert!(shadows.is_sorted_by(|near, far| near > far) && shadows[0] > 0.3, "{shadows:?}");
    });
}

#[test]
fn holes_in_a_mask_let_the_sky_through() {
    let shadow_under = |alpha: fn(u32) -> u8| {
        let map = texture(16, 16, ColorSpace::Srgb, |x, _| [0, 0, 0, alpha(x)]);
        let mut roof = matte(1.0).with_map(Slot::Color, map);
        roof.alpha_mode = AlphaMode::Mask;
        let pebble = Node::mesh(Mesh::cube(), matte(0.0)).with_scale([0.01; 3]).with_position([0.0, 0.01, 1.0]);
        let scene = under_even_sky([Node::mesh(Mesh::plane(), roof).with_position(Vec3::Y), pebble]);
        shadow_at(&Picture(cpu().render(&scene).unwrap()), 1.3).1
    };
    assert_near(shadow_under(|x| if x % 4 < 2 { 255 } else { 0 }) / shadow_under(|_| 255), 0.55, 0.12);
}

#[test]
fn the_shadow_follows_its_object_and_depends_on_no_earlier_frame() {
    let mut scene = under_even_sky([Node::mesh(Mesh::cube(), matte(0.5)).with_name("box")]);
    scene.environment = Some(studio().unwrap());
    let mut renderer = cpu();
    let mut before = renderer.render(&scene).unwrap();
    let changes: [fn(&mut Scene); 2] = [
        |scene| scene.environment.as_mut().unwrap().rotation = 90.0,
        |scene| {
            let node = scene.find("box").unwrap();
            scene[node].scale.x = 0.5;
        },
    ];
    for change in changes {
        change(&mut scene);
        let after = renderer.render(&scene).unwrap();
        assert!(after.color() != before.color() && after.color() == cpu().render(&scene).unwrap().color());
        before = after;
    }
}
