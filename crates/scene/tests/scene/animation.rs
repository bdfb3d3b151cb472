use crate::assert_near;
use glam::{Quat, Vec3};
use rimlight_scene::{Channel, Clip, Curve, Interpolation, Node, Property, Scene};

fn posed(property: Property, interpolation: Interpolation, times: &[f32], values: &[f32], seconds: f32) -> Node {
    let mut scene = Scene::new();
    let node = scene.add(Node::default());
    let mut clip = Clip::default();
    clip.channels.push(Channel {
        node,
        property,
        curve: Curve { interpolation, times: times.into(), values: values.into() },
    });
    scene.clips.push(clip);
    scene.animate(0, seconds);
    scene.animate(1, seconds);
    assert_eq!(scene.clips.len(), 1);
    scene[node].clone()
}

#[test]
fn steps_and_lines_hold_still_outside_the_clip() {
    let at = |interpolation, seconds| {
        posed(Property::MorphWeights, interpolation, &[1.0, 3.0, 4.0], &[10.0, 20.0, 0.0], seconds).morph_weights[0]
    };
    let times = [f32::NAN, -5.0, 1.0, 1.5, 3.0, 3.5, 4.0, f32::INFINITY];
    assert_eq!(times.map(|time| at(Interpolation::Step, time)), [10.0, 10.0, 10.0, 10.0, 20.0, 20.0, 0.0, 0.0]);
    assert_eq!(times.map(|time| at(Interpolation::Linear, time)), [10.0, 10.0, 10.0, 12.5, 20.0, 10.0, 0.0, 0.0]);
}

#[test]
fn a_spline_gives_back_the_cubic_that_its_keys_came_from() {
    let key = |t: f32| [[3.0 * t * t, 2.0 * t, 1.0], [t * t * t, t * t, t], [3.0 * t * t, 2.0 * t, 1.0]];
    let values = [key(1.0), key(3.0)];
    for t in [1.0, 1.4, 2.5, 3.0] {
        let node =
            posed(Property::Position, Interpolation::CubicSpline, &[1.0, 3.0], values.concat().as_flattened(), t);
        assert_near(node.position, key(t)[1]);
    }
}

#[test]
fn rotations_go_the_short_way_at_an_even_pace() {
    let end = Quat::from_rotation_z(120f32.to_radians());
    for end in [end, -end, end * 2.0] {
        let values = [Quat::IDENTITY.to_array(), end.to_array()].concat();
        let node = posed(Property::Rotation, Interpolation::Linear, &[0.0, 4.0], &values, 1.0);
        assert_near(node.rotation * Vec3::X, [0.75f32.sqrt(), 0.5, 0.0]);
    }
}

#[test]
fn keys_that_do_not_fit_move_nothing() {
    assert_eq!(posed(Property::Scale, Interpolation::Linear, &[], &[2.0; 3], 0.0).scale, Vec3::ONE);
    assert_eq!(posed(Property::Scale, Interpolation::CubicSpline, &[0.0], &[2.0; 3], 0.0).scale, Vec3::ONE);
}
