//! The framing of models that are far away, or that hold more than their subject.

use glam::{Vec3, vec3};
use rimlight_scene::{AlphaMode, Camera, Material, Mesh, MeshData, Node, Scene, Topology};

fn ball() -> Node {
    Node::mesh(Mesh::sphere(), Material::default())
}

fn camera_of(nodes: impl IntoIterator<Item = Node>) -> Camera {
    let mut scene = Scene::new();
    nodes.into_iter().for_each(|node| _ = scene.add(node));
    scene.resolved_camera().unwrap()
}

fn is_framed_as_the_ball(nodes: impl IntoIterator<Item = Node>) -> bool {
    camera_of(nodes).position.abs_diff_eq(camera_of([ball()]).position, 0.05)
}

/// The ball with more vertices, and with more triangles, which count from the first of them.
fn ball_with(positions: &[Vec3], indices: &[u32]) -> Node {
    let mut data = Mesh::sphere().data().clone();
    data.indices.extend(indices.iter().map(|index| index + data.positions.len() as u32));
    data.positions.extend(positions);
    (data.normals, data.tangents, data.uvs) = (vec![Vec3::Y; data.positions.len()], Vec::new(), Default::default());
    Node::mesh(Mesh::new(data).unwrap(), Material::default())
}

#[test]
fn map_coordinates_change_nothing() {
    let (place, small) = (vec3(500_000.0, 100.0, -5_400_000.0), || ball().with_scale([0.05; 3]));
    let (home, far) = (camera_of([small()]), camera_of([small().with_position(place)]));
    for degrees in [0.0, 100.0] {
        let (home, far) = (home.turned(degrees), far.turned(degrees).shifted(-place));
        assert!(far.position.abs_diff_eq(home.position, 1e-4) && far.target.abs_diff_eq(home.target, 1e-4), "{far:?}");
    }
    // A turned parent, such as the one that stands a model upright, must not shake its children apart.
    let mut scene = Scene::new();
    let turn = scene.add(Node::default().with_rotation([-70.0, 20.0, 0.0]));
    for step in [0.0, 1.0] {
        scene.add_child(turn, ball().with_position(place + Vec3::X * step)).unwrap();
    }
    let (_, nodes) = scene.placed_near_origin();
    assert!((nodes[1].world.w_axis.distance(nodes[2].world.w_axis) - 1.0).abs() < 1e-4);
}

#[test]
fn vertices_in_map_coordinates_are_framed_as_at_the_origin() {
    let place = vec3(500_000.0, 100.0, -5_400_000.0);
    let mut data = Mesh::cube().data().clone();
    data.positions.iter_mut().for_each(|position| *position += place);
    let [far, home] =
        [Mesh::new(data).unwrap(), Mesh::cube()].map(|mesh| camera_of([Node::mesh(mesh, Material::default())]));
    assert!(far.shifted(-place).position.abs_diff_eq(home.position, 1e-4), "{far:?}");
}

#[test]
fn what_draws_nothing_takes_no_room() {
    let far = vec3(9.0, -3.0, 0.0);
    let mut clear = Material::default();
    (clear.alpha_mode, clear.opacity) = (AlphaMode::Blend, 0.0);
    assert!(is_framed_as_the_ball([ball(), Node::mesh(Mesh::cube(), clear).with_position(far)]));
    assert!(is_framed_as_the_ball([ball(), ball().with_scale([0.0; 3]).with_position(Vec3::X * 3.0)]));
    assert!(is_framed_as_the_ball([ball_with(&[far; 9000], &[])]));
    assert!(is_framed_as_the_ball([ball_with(&[Vec3::ZERO, far], &[0, 1, 1])]));
}

#[test]
fn strays_take_no_room_but_small_and_thin_things_do() {
    let speck = [Vec3::ZERO, Vec3::X * 0.05, Vec3::Y * 0.05].map(|corner| corner + 40.0);
    assert!(is_framed_as_the_ball([ball_with(&speck, &[0, 1, 2])]));
    assert!(is_framed_as_the_ball([ball(), ball().with_scale([0.01; 3]).with_position([40.0; 3])]));

    assert!(!is_framed_as_the_ball([ball(), ball().with_scale([0.2; 3]).with_position([40.0; 3])]));
    assert!(!is_framed_as_the_ball([ball(), ball().with_scale([0.01; 3]).with_position([2.0; 3])]));
    let mast: Vec<Vec3> = (1..30).flat_map(|y| [0.0, 1e-4, 0.0].map(|x| vec3(x, y as f32, 0.0))).collect();
    let triangles: Vec<u32> = (0..28).flat_map(|piece| [0, 1, 3].map(|corner| piece * 3 + corner)).collect();
    assert!(camera_of([ball_with(&mast, &triangles)]).target.y > 10.0);
}

#[test]
fn a_cloud_is_framed_without_its_noise() {
    let cloud = |others: usize| {
        let mut data = MeshData::new(Mesh::sphere().data().positions.clone(), Vec::new());
        data.positions.extend((0..others).map(|index| Vec3::AXES[index % 3] * (5.0 + index as f32)));
        data.topology = Topology::Points;
        Node::mesh(Mesh::new(data).unwrap(), Material::default())
    };
    let count = Mesh::sphere().data().positions.len();
    assert!(is_framed_as_the_ball([cloud(count / 100)]));
    assert!(!is_framed_as_the_ball([cloud(count / 5)]));
}

#[test]
fn only_a_floor_that_dwarfs_its_subject_is_left_out() {
    let floor = |mesh, scale: [f32; 3]| Node::mesh(mesh, Material::default()).with_scale(scale).with_position(-Vec3::Y);
    assert!(is_framed_as_the_ball([ball(), floor(Mesh::plane(), [10.0; 3])]));
    assert!(is_framed_as_the_ball([ball(), floor(Mesh::cube(), [10.0, 0.05, 10.0])]));
    assert!(!is_framed_as_the_ball([ball(), floor(Mesh::plane(), [2.0; 3])]));
    // A relief with a plain pin on it is the subject itself.
    let relief = [Node::mesh(Mesh::cube(), Material::default()), floor(Mesh::sphere(), [10.0, 0.05, 10.0])];
    assert!(camera_of(relief).position.length() > 15.0);
}
