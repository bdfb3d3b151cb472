use crate::*;

fn coded(direction: Vec3) -> Vec3 {
    direction.normalize() * 0.5 + 0.5
}

#[track_caller]
fn assert_coded(environment: &Environment, tolerance: f32) {
    for direction in all_around(3000) {
        let found = fetch(environment.baked().radiance(), 0, direction);
        assert!(found.abs_diff_eq(coded(direction), tolerance), "{found} toward {direction}");
    }
}

/// What a camera at the origin sees.
fn view(size: u32, forward: Vec3, up: Vec3) -> Vec<f32> {
    let place = |index: u32| (2 * index + 1) as f32 / size as f32 - 1.0;
    let pixel = |index| coded(forward + forward.cross(up) * place(index % size) - up * place(index / size));
    (0..size * size).flat_map(|index| pixel(index).to_array()).collect()
}

#[test]
fn a_panoramas_centre_is_x_and_its_right_is_z() {
    assert!(texel(HEIGHT / 2 * WIDTH + WIDTH / 2).0.abs_diff_eq(Vec3::X, 0.01));
    assert!(texel(HEIGHT / 2 * WIDTH + WIDTH * 3 / 4).0.abs_diff_eq(Vec3::Z, 0.01));
    assert_coded(&panorama(coded), 0.003);
}

#[test]
fn faces_join_up_unmirrored_whatever_their_convention() {
    for front in [Vec3::Z, Vec3::NEG_Z] {
        for (size, top_up) in [(32, Vec3::Z), (50, Vec3::NEG_Z), (256, Vec3::X), (300, Vec3::NEG_X)] {
            let side = |forward| view(size, forward, Vec3::Y);
            let (top, bottom) = (view(size, Vec3::Y, top_up), view(size, Vec3::NEG_Y, top_up));
            let faces = [side(Vec3::X), side(Vec3::NEG_X), top, bottom, side(front), side(-front)];
            assert_coded(&Environment::cube(faces).unwrap(), 0.01);
        }
    }
}

#[test]
fn plain_faces_stay_at_the_axes_that_they_are_named_for() {
    let colors = [Vec3::X, Vec3::Y, Vec3::Z, Vec3::ONE, Vec3::new(1.0, 1.0, 0.0), Vec3::new(0.0, 1.0, 1.0)];
    let environment = Environment::cube(colors.map(|color| color.to_array())).unwrap();
    for (axis, color) in Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).zip(colors) {
        assert!(fetch(environment.baked().radiance(), 0, axis).abs_diff_eq(color, 0.01));
    }
}

#[test]
fn values_that_are_not_light_are_mended() {
    let mut rgb = [1.0, 1.0, 1.0, f32::NAN, f32::INFINITY, -3.0, 2.0, 0.5, 1.0];
    assert_eq!(rimlight_environment::clean(&mut rgb, 3), 1);
    assert_eq!(rgb[3..6], [2.0, 1.0, 0.0]);
    for value in [f32::NAN, f32::INFINITY, f32::MAX, 1e-42] {
        let environment = Environment::panorama(2, 1, [value; 6]).unwrap();
        let specular = &environment.baked().whole().specular;
        assert!((0..specular.levels().len()).flat_map(|level| specular.colors(level)).all(Vec3::is_finite));
        assert!(environment.baked().split().is_none());
    }
}

#[test]
fn data_of_the_wrong_size_is_refused() {
    let message = |made: Result<Environment, _>| made.map(drop).map_err(|error| format!("{error}")).unwrap_err();
    assert!(message(Environment::panorama(4, 2, [0.0; 5])).contains("24 values, not 5"));
    assert!(message(Environment::panorama(0, 0, [])).contains("0x0"));
    assert!(message(Environment::cube([3, 3, 12, 3, 3, 3].map(|count| vec![0.0; count]))).contains("+Y is 2x2"));
    assert!(message(Environment::cube([3, 6, 3, 3, 3, 3].map(|count| vec![0.0; count]))).contains("-X has 6 values"));
}
