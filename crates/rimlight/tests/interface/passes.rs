use crate::renderers;
use rimlight::glam::{Mat4, Vec3};
use rimlight::{Camera, Light, Material, Mesh, Node, Projection, Scene};
use std::collections::BTreeSet;

const SIDE: usize = 65;
const MIDDLE: usize = SIDE * SIDE / 2;

/// A cube whose front is 4 m from the camera, with every pass.
fn scene(projection: Projection) -> Scene {
    let mut scene = Scene::new();
    scene.add(Node::mesh(Mesh::cube(), Material::pbr([0.5, 0.25, 0.125], 0.0, 0.5)).with_name("cube"));
    scene.add(Light::sun([0.0, -1.0, -1.0]));
    scene.camera = Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]).with_projection(projection).into();
    scene.ground = true;
    scene.settings.size = [SIDE as u32; 2];
    let passes = &mut scene.settings.passes;
    (passes.depth, passes.normal, passes.albedo, passes.id) = (true, true, true, true);
    scene
}

#[test]
fn a_face_toward_the_camera_has_one_depth_normal_and_albedo_to_its_edge() {
    for mut renderer in renderers() {
        for projection in [Projection::default(), Projection::Orthographic { height: 3.0 }] {
            let frame = renderer.render(&scene(projection)).unwrap();
            let ids = frame.ids().unwrap();
            assert_eq!((ids[0], ids[MIDDLE]), (0, 1));
            for (at, &id) in ids.iter().enumerate() {
                let vector = |pass: Option<&[f32]>| Vec3::from_slice(&pass.unwrap()[at * 3..]);
                let seen = id as f32;
                assert!((frame.depth().unwrap()[at] - 4.0 * seen).abs() < 1e-4, "{projection:?} on {renderer:?}");
                assert!(vector(frame.normal()).abs_diff_eq(Vec3::Z * seen, 2e-3));
                assert!(vector(frame.albedo()).abs_diff_eq(Vec3::new(0.5, 0.25, 0.125) * seen, 2e-3));
            }
        }
    }
}

#[test]
fn passes_leave_the_colour_as_it_is() {
    for mut renderer in renderers() {
        let mut scene = scene(Projection::default());
        let with = renderer.render(&scene).unwrap();
        scene.settings.passes = Default::default();
        let without = renderer.render(&scene).unwrap();
        assert!(with.color() == without.color());
        assert!(without.depth().is_none() && without.ids().is_none() && without.objects().is_empty());
    }
}

#[test]
fn ids_are_never_blended_and_name_each_instance() {
    let mut scene = scene(Projection::default());
    let shelf = scene.add(Node::default().with_name("shelf"));
    let mut balls = Node::mesh(Mesh::sphere(), Material::default()).with_name("ball").with_scale([0.5; 3]);
    // The middle one is hidden inside the cube, so a blend of its neighbours' ids would show.
    balls.instances = [[-1.5, 0.0, 2.0], [0.0; 3], [1.5, 1.0, 2.0]].map(|at| Mat4::from_translation(at.into())).into();
    scene.add_child(shelf, balls).unwrap();
    for mut renderer in renderers() {
        let frame = renderer.render(&scene).unwrap();
        let seen = frame.ids().unwrap().iter().filter(|&&id| id != 0).map(|&id| frame.object(id).unwrap());
        let seen: BTreeSet<_> = seen.map(|object| (object.path.as_str(), object.instance)).collect();
        assert_eq!(seen, [("cube", 0), ("shelf/ball", 0), ("shelf/ball", 2)].into());
    }
}
