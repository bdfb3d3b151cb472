//! Untidy models look as tidy ones do, in every quality and on both back ends.

use rimlight::glam::Vec3;
use rimlight::{Backend, Frame, Light, Loader, Material, Mesh, Node, Quality, Scene};

fn each_frame(scene: &Scene) -> Vec<Frame> {
    let mut scene = scene.clone();
    (scene.settings.size, scene.settings.samples) = ([48, 48], 16);
    let mut frames = Vec::new();
    for mut renderer in crate::renderers() {
        let count = if renderer.backend() == Backend::Cpu { 3 } else { 1 };
        for &quality in &[Quality::Fast, Quality::High, Quality::Exact][..count] {
            scene.settings.quality = quality;
            frames.push(renderer.render(&scene).unwrap());
        }
    }
    frames
}

#[track_caller]
fn assert_alike(untidy: &Scene, tidy: &Scene) {
    for (index, (untidy, tidy)) in each_frame(untidy).iter().zip(each_frame(tidy)).enumerate() {
        let differences = untidy.color().iter().zip(tidy.color()).map(|(a, b)| f32::from(a.abs_diff(*b)));
        let mean = differences.sum::<f32>() / tidy.color().len() as f32;
        assert!(mean < 0.7, "frame {index} is {mean} levels off");
    }
}

fn dressed(nodes: impl IntoIterator<Item = Node>) -> Scene {
    let mut scene = Scene::new();
    nodes.into_iter().for_each(|node| _ = scene.add(node));
    rimlight::apply_default_look(&mut scene, Some(rimlight::studio().unwrap()));
    scene
}

fn ball() -> Node {
    Node::mesh(Mesh::sphere(), Material::pbr([0.2, 0.4, 0.8], 0.0, 0.4))
}

#[test]
fn a_model_in_map_coordinates_is_lit_as_at_the_origin() {
    let at =
        |place: Vec3| dressed([ball(), Light::point([1.2, 1.7, 1.3]).into()].map(|node| node.with_position(place)));
    assert_alike(&at(Vec3::new(500_000.0, 100.0, -5_400_000.0)), &at(Vec3::ZERO));
}

#[test]
fn a_stray_does_not_take_the_ground_away() {
    assert_alike(
        &dressed([ball(), ball().with_scale([0.001; 3]).with_position([30.0, -50.0, 0.0])]),
        &dressed([ball()]),
    );
}

#[test]
fn the_seen_side_of_a_face_is_lit_in_its_own_colour() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.mtl"), "newmtl red\nKd 0.8 0 0\nnewmtl blue\nKd 0 0 0.8\n").unwrap();
    let model = |faces: &str| {
        let text = format!("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nvn 0 0 -1\n{faces}");
        let mut scene = Loader::default().load_bytes(folder.path().join("a.obj"), text).unwrap().scene;
        (scene.environment, scene.ground) = (None, false);
        scene.add(Light::sun([0.0, 0.0, -1.0]));
        scene
    };
    let tidy = model("usemtl red\nf 1 2 3");
    for faces in [
        "usemtl red\nf 1//2 2//2 3//2",
        "usemtl red\nf 3//1 2//1 1//1",
        "usemtl blue\nf 3//1 2//1 1//1\nusemtl red\nf 1//1 2//1 3//1",
        "usemtl red\nf 1 2 3\nusemtl blue\nf 3 2 1",
    ] {
        println!("{faces}");
        assert_alike(&model(faces), &tidy);
    }
}

#[test]
fn near_and_far_cut_the_scene() {
    let card = |color, z| {
        Node::mesh(Mesh::cube(), Material::pbr(color, 0.0, 1.0))
            .with_scale([1.0, 1.0, 0.1])
            .with_position([0.0, 0.0, z])
    };
    let mut camera = rimlight::Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]);
    let mut scenes = [
        vec![card(Vec3::X, 3.0), card(Vec3::Y, 0.0), card(Vec3::Z, -3.0).with_scale([9.0, 9.0, 0.1])],
        vec![card(Vec3::Y, 0.0)],
    ]
    .map(|nodes| {
        let mut scene = Scene::new();
        nodes.into_iter().for_each(|node| _ = scene.add(node));
        scene.add(Light::ambient(1.0));
        scene.settings.ambient_occlusion = false;
        (scene.settings.terms.bounce, scene.settings.terms.reflections, scene.settings.terms.occlusion) =
            (false, false, false);
        scene
    });
    scenes[1].camera = camera.into();
    (camera.near, camera.far) = (Some(3.0), Some(7.0));
    scenes[0].camera = camera.into();
    assert_alike(&scenes[0], &scenes[1]);
}
