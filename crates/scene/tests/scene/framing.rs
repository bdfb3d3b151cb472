use crate::assert_near;
use glam::{Vec2, Vec3};
use rimlight_scene::{Bounds, Material, Mesh, Node, Projection, Scene};

#[test]
fn framing_centres_and_nearly_fills_the_picture_at_any_scale() {
    for (scale, size) in [(0.001, [1280, 720]), (1.0, [300, 900]), (1000.0, [512, 512])] {
        let mut scene = Scene::new();
        scene.settings.size = size;
        let node = Node::mesh(Mesh::cube(), Material::default()).with_scale(Vec3::new(3.0, 1.0, 2.0) * scale);
        scene.add(node.with_position(Vec3::splat(20.0 * scale)));
        let camera = scene.resolved_camera().unwrap();
        let Projection::Perspective { fov } = camera.projection else { panic!("{camera:?}") };
        let slope = Vec2::new(size[0] as f32 / size[1] as f32, 1.0) * (fov.to_radians() / 2.0).tan();
        let seen = Bounds::around(scene.bounds().corners().map(|corner| {
            let view = camera.world_from_view().inverse().transform_point3(corner);
            (view.truncate() / -view.z / slope).extend(0.0)
        }));
        assert!((0.75..0.95).contains(&seen.max.max_element()), "{seen:?}");
        assert!(seen.center().length() < 0.02, "{seen:?}");
    }
}

#[test]
fn an_empty_scene_has_a_camera() {
    assert!(Scene::new().resolved_camera().unwrap().world_from_view().is_finite());
}

#[test]
fn a_camera_follows_its_parent() {
    let mut scene = Scene::new();
    let arm = scene.add(Node::default().with_rotation([0.0, 90.0, 0.0]));
    let eye = scene.add_child(arm, Node::default().with_position([0.0, 0.0, 5.0])).unwrap();
    scene.camera = eye.into();
    assert!(scene.resolved_camera().is_err());
    scene[eye].camera = Some(Projection::default());
    let camera = scene.resolved_camera().unwrap();
    assert_near(camera.position, [5.0, 0.0, 0.0]);
    assert_near((camera.target - camera.position).normalize(), Vec3::NEG_X);
}

#[test]
fn a_one_sided_model_is_framed_from_a_side_that_shows_it() {
    for (rotation, normal) in [(0.0, Vec3::Y), (90.0, Vec3::Z), (180.0, Vec3::NEG_Y), (-90.0, Vec3::NEG_Z)] {
        for mirror in [1.0, -1.0] {
            let mut scene = Scene::new();
            let plane = Node::mesh(Mesh::plane(), Material::default()).with_rotation([rotation, 0.0, 0.0]);
            scene.add(plane.with_scale([mirror, 1.0, 1.0]));
            let camera = scene.resolved_camera().unwrap();
            assert!((camera.position - camera.target).normalize().dot(normal) > 0.3, "{rotation} {mirror}");
        }
    }
}
