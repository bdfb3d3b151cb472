use crate::assert_near;
use glam::{Mat4, Vec3, Vec4};
use rimlight_scene::{Influence, Material, Mesh, MeshData, MorphTarget, Node, NodeId, Scene, Skin};
use std::sync::Arc;

/// A triangle that faces (1, 1, 1).
fn slanted(joints: [u16; 4], weights: [f32; 4]) -> MeshData {
    let mut data = MeshData::new(Vec3::AXES.to_vec(), vec![]);
    data.normals = vec![Vec3::ONE.normalize(); 3];
    data.tangents = vec![Vec4::new(-1.0, 1.0, 0.0, 0.0).normalize().with_w(1.0); 3];
    data.influences = vec![vec![Influence { joints, weights }; 3]];
    data.morph_targets = vec![MorphTarget { positions: vec![Vec3::X, Vec3::ZERO, Vec3::ZERO], ..Default::default() }];
    data
}

fn rigged(data: MeshData, joints: Vec<Node>) -> (Scene, NodeId) {
    let mut scene = Scene::new();
    let joints: Vec<_> = joints.into_iter().map(|joint| (scene.add(joint), Mat4::IDENTITY)).collect();
    let mut node = Node::mesh(Mesh::new(data).unwrap(), Material::default());
    node.skin = Some(Arc::new(Skin { joints }));
    let id = scene.add(node);
    (scene, id)
}

fn posed(scene: &Scene) -> Mesh {
    scene.placed_parts()[0].mesh.clone()
}

fn facing(data: &MeshData) -> Vec3 {
    let [a, b, c] = [0, 1, 2].map(|corner| data.positions[data.indices[corner] as usize]);
    (b - a).cross(c - a).normalize()
}

#[test]
fn morphs_come_before_the_skin_and_weights_need_not_sum_to_one() {
    let joints = vec![Node::default().with_scale([3.0; 3]), Node::default().with_position([0.0, 4.0, 0.0])];
    let (mut scene, id) = rigged(slanted([0, 1, 0, 0], [0.2, 0.2, 0.0, 0.0]), joints);
    scene[id].morph_weights = vec![0.5, 9.0];
    scene[id].position = Vec3::splat(100.0);
    assert_near(posed(&scene).data().positions[0], [3.0, 2.0, 0.0]);
    assert_near(scene.bounds().max, [3.0, 4.0, 2.0]);
}

#[test]
fn uneven_and_mirrored_joints_keep_the_outside_out() {
    for scale in [Vec3::new(1.0, 4.0, 0.5), Vec3::new(-1.0, 2.0, 1.0), Vec3::splat(0.001)] {
        let (scene, _) = rigged(slanted([0; 4], [1.0, 0.0, 0.0, 0.0]), vec![Node::default().with_scale(scale)]);
        let mesh = posed(&scene);
        let data = mesh.data();
        assert_near(data.normals[0], scale.recip().normalize());
        assert_near(facing(data), data.normals[0]);
        assert_near(data.tangents[0].truncate(), (data.positions[1] - data.positions[0]).normalize());
        assert_eq!(data.tangents[0].w, scale.x.signum());
    }
}

#[test]
fn flat_normals_follow_a_morph() {
    let mut data = slanted([0; 4], [0.0; 4]);
    (data.normals, data.crease_angle) = (vec![], 0.0);
    let (mut scene, id) = rigged(data, vec![]);
    scene[id].morph_weights = vec![1.0];
    assert_near(posed(&scene).data().normals[0], Vec3::new(0.5, 1.0, 1.0).normalize());
}

#[test]
fn a_pose_is_made_once() {
    let (mut scene, id) = rigged(slanted([0; 4], [1.0; 4]), vec![Node::default()]);
    let first = posed(&scene);
    assert_eq!(posed(&scene), first);
    assert_eq!(posed(&scene.clone()), first);
    scene[id].morph_weights = vec![1.0];
    assert_ne!(posed(&scene), first);
    (scene[id].morph_weights, scene[id].skin) = (vec![0.0], None);
    assert_eq!(posed(&scene), scene[id].parts[0].mesh);
}

#[test]
fn wild_joints_and_weights_follow_the_first_joint() {
    for (joints, weights) in [([900; 4], [1.0; 4]), ([0; 4], [0.0; 4]), ([0; 4], [f32::NAN; 4])] {
        let (scene, _) = rigged(slanted(joints, weights), vec![Node::default().with_position(Vec3::Y)]);
        assert_near(posed(&scene).data().positions[0], [1.0, 1.0, 0.0]);
    }
}

#[test]
fn tangents_that_were_made_follow_a_morph() {
    let mut data = MeshData::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![]);
    data.uvs[0] = vec![glam::Vec2::Y, glam::Vec2::ONE, glam::Vec2::ZERO];
    // A quarter turn about Z.
    let positions = vec![Vec3::ZERO, Vec3::Y - Vec3::X, -Vec3::X - Vec3::Y];
    data.morph_targets = vec![MorphTarget { positions, ..Default::default() }];
    let mut scene = Scene::new();
    let id = scene.add(Node::mesh(Mesh::new(data).unwrap(), Material::default()));
    scene[id].parts[0].material_mut().anisotropy = 1.0;
    assert_near(posed(&scene).data().tangents[0].truncate(), Vec3::X);
    scene[id].morph_weights = vec![1.0];
    assert_near(posed(&scene).data().tangents[0].truncate(), Vec3::Y);
}
