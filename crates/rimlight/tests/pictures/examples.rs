//! The scene files in examples/ show what they say, and look the same on both back ends.

use crate::harness::{Picture, assert_near, cpu, on_both, on_gpu};
use rimlight::glam::Vec3;
use rimlight::internal::{Term, View};
use rimlight::*;

fn example(name: &str) -> Scene {
    let loaded = load(format!("{}/../../examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    let mut scene = loaded.scene;
    (scene.settings.size, scene.settings.passes.linear) = ([640, 360], true);
    scene.settings.passes.id = true;
    scene
}

/// The linear colour where a point of the world shows.
fn seen(picture: &Picture, point: impl Into<Vec3>) -> Vec3 {
    let place = View::new(&picture.0.camera(), picture.0.size()).place_of(point.into());
    picture.at(place.x as u32, place.y as u32).truncate()
}

/// The point of a sphere that faces the camera.
fn front_of(scene: &Scene, name: &str) -> Vec3 {
    let ball = &scene[scene.find(name).unwrap()];
    ball.position + (scene.resolved_camera().unwrap().position - ball.position).normalize() * ball.scale
}

#[test]
fn the_back_ends_agree() {
    for name in ["cube", "downlights", "lights", "lamps", "metals", "metals-noon"] {
        let scene = example(name);
        let expected = Picture(cpu().render(&scene).unwrap());
        assert_eq!(expected.0.warnings(), [""; 0], "{name}");
        println!("{name}");
        on_gpu(&scene).inspect(|picture| picture.assert_like(&expected, 1.0));
    }
}

#[test]
fn the_cube_is_the_sum_of_its_three_terms() {
    on_both(|draw| {
        let mut scene = example("cube");
        let whole = draw(&scene);
        let [ambient, diffuse, specular] = [Term::Ambient, Term::Diffuse, Term::Specular].map(|term| {
            scene.settings.terms = Term::only(&[term, Term::Shadows, Term::Occlusion]);
            draw(&scene)
        });
        let (lit, shaded) = ([0.3, -0.2, 1.0], [1.0, 0.3, 0.3]);
        let sum = seen(&ambient, lit) + seen(&diffuse, lit) + seen(&specular, lit);
        assert_near(sum.x, seen(&whole, lit).x, 0.01);
        // The texture cancels, and leaves intensity * N.L / ambient.
        assert_near(seen(&diffuse, lit).x / seen(&ambient, lit).x, 1.4 * 0.8955 / 0.2, 0.15);
        assert!(seen(&specular, lit).z > 0.03 && seen(&diffuse, shaded) == Vec3::ZERO);
        assert!(seen(&whole, shaded).x > 2.0 * seen(&whole, shaded).z, "the wood is brown");
    });
}

#[test]
fn each_light_colours_its_side_and_has_a_marker() {
    on_both(|draw| {
        let mut scene = example("lights");
        let marked = draw(&scene);
        let [left, right, under] = [[-0.8, 1.0, 0.6], [0.75, 1.4, 0.53], [0.2, 0.3, 0.69]].map(|at| seen(&marked, at));
        assert!(left.x > 3.0 * left.z && right.x.min(right.z) > 2.0 * right.y, "{left} {right}");
        scene.settings.show_lights = false;
        let plain = draw(&scene);
        assert!(under.y > under.z, "only the green ambient light comes from below: {under}");
        for (lamp, color) in [([-2.3, 1.7, 1.3], [1.0, 0.02, 0.01]), ([2.9, 3.1, 1.3], [1.0, 0.0, 1.0])] {
            assert!(seen(&marked, lamp).abs_diff_eq(color.into(), 0.02), "{}", seen(&marked, lamp));
            assert!(seen(&plain, lamp).max_element() < 0.01, "only the background is there");
        }
        let white = |picture: &Picture| (0..60 * 640).filter(|at| picture.at(at % 640, at / 640).y > 0.5).count();
        assert!(white(&marked) > 40 && white(&plain) == 0, "the sun's arrows are at the top");
        assert_eq!(seen(&marked, [-2.3, 0.0, 1.3]), seen(&plain, [-2.3, 0.0, 1.3]), "a marker casts no shadow");
    });
}

#[test]
fn a_lamp_follows_its_ball_and_ends_at_its_range() {
    on_both(|draw| {
        let mut scene = example("lamps");
        let (near, beyond) = ([-3.3, 0.0, 1.7], [3.3, 0.0, 1.7]);
        let before = draw(&scene);
        let [red, green] = ["red", "green"].map(|name| scene.find(name).unwrap());
        (scene[red].position, scene[green].position) = (scene[green].position, scene[red].position);
        let after = draw(&scene);
        assert!(
            seen(&before, near).x > 10.0 * seen(&before, near).y && seen(&after, near).y > 10.0 * seen(&after, near).x
        );
        scene[green].visible = false;
        let alone = draw(&scene);
        assert!(seen(&alone, beyond).x > 0.3 && seen(&alone, near).max_element() < 0.012);
    });
}

#[test]
fn the_sky_is_blue_at_noon_and_red_at_sunset_and_the_metals_mirror_it() {
    on_both(|draw| {
        let mut scene = example("metals-noon");
        let (noon, sunset) = (draw(&scene), draw(&example("metals")));
        let [blue, red] = [noon.at(20, 10), sunset.at(20, 150)];
        assert!(blue.z > 1.3 * blue.x && red.x > 2.0 * red.z, "{blue} {red}");
        let [gold, silver, teal] = ["gold 7", "silver 7", "teal 7"].map(|name| seen(&noon, front_of(&scene, name)));
        assert!(gold.x / gold.z > 2.0 * silver.x / silver.z && teal.y > 3.0 * teal.x);
        scene.environment = Some(Environment::color(Vec3::ONE));
        let copper = seen(&draw(&scene), front_of(&scene, "copper mirror") + Vec3::Y);
        assert!(copper.abs_diff_eq(Vec3::new(0.96, 0.52, 0.32), 0.01), "{copper}");
    });
}
