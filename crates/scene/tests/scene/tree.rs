use crate::assert_near;
use glam::{Mat4, Vec3};
use rimlight_scene::{Channel, Clip, Curve, Material, Mesh, Node, Property, Scene, SceneError};

#[test]
fn a_transform_is_scale_then_x_y_z_then_position_under_the_parent() {
    let mut scene = Scene::new();
    let parent = Node::default().with_scale([2.0; 3]).with_rotation([90.0, 90.0, 0.0]).with_position([0.0, 0.0, 7.0]);
    let parent = scene.add(parent);
    let child = scene.add_child(parent, Node::default().with_position(Vec3::Y)).unwrap();
    assert_near(scene.world_matrix(child).unwrap().w_axis.truncate(), [2.0, 0.0, 7.0]);
}

#[test]
fn a_cycle_is_refused_and_a_removed_id_never_comes_back() {
    let mut scene = Scene::new();
    let top = scene.add(Node::default().with_name("top"));
    let below = scene.add_child(top, Node::default()).unwrap();
    assert_eq!(scene.set_parent(top, Some(below)), Err(SceneError::Cycle("top".into())));
    assert_eq!(scene.remove(top).unwrap().name, "top");
    let new = [scene.add(Node::default()), scene.add(Node::default())];
    assert!(scene.node(top).is_none() && scene.node(below).is_none());
    assert_eq!(scene.roots().count(), new.len());
    assert_eq!(scene.add_child(below, Node::default()), Err(SceneError::NoSuchNode));
}

#[test]
fn bounds_count_instances_and_skip_what_a_parent_hides() {
    let mut scene = Scene::new();
    let group = scene.add(Node::default().with_position([0.0, 10.0, 0.0]));
    let cubes = scene.add_child(group, Node::mesh(Mesh::cube(), Material::default())).unwrap();
    scene[cubes].instances = vec![Mat4::IDENTITY, Mat4::from_translation(Vec3::X * 5.0)];
    assert_near(scene.bounds().max, [6.0, 11.0, 1.0]);
    scene[group].visible = false;
    assert!(scene.bounds().is_empty());
}

#[test]
fn an_added_scene_keeps_its_clips() {
    let mut model = Scene::new();
    let node = model.add(Node::default().with_name("mover"));
    let mut clip = Clip::default();
    clip.channels.push(Channel { node, property: Property::Position, curve: Curve::constant(&[1.0, 2.0, 3.0]) });
    model.clips.push(clip);
    let mut scene = Scene::new();
    let group = scene.add_scene(model);
    scene.animate(0, 0.0);
    assert_eq!(scene[group].position, Vec3::ZERO);
    assert_near(scene[scene.find("mover").unwrap()].position, [1.0, 2.0, 3.0]);
}
