use crate::renderers;
use rimlight::glam::{EulerRot, Mat4, Quat, Vec2, Vec3};
use rimlight::{Background, Camera, Convention, Intrinsics, Material, Mesh, Node, Scene, Shading};

const SIZE: [u32; 2] = [96, 64];
const LENS: Intrinsics = Intrinsics { fx: 110.0, fy: 90.0, cx: 40.25, cy: 35.5 };

fn opencv_pose() -> Mat4 {
    Mat4::from_rotation_translation(Quat::from_euler(EulerRot::YXZ, 2.5, -0.4, 0.3), Vec3::new(1.0, -2.0, 3.0))
}

/// The point of the world that a pixel sees at a depth, by OpenCV's formula.
fn unprojected(pixel: Vec2, depth: f32) -> Vec3 {
    let ray = Vec3::new((pixel.x - LENS.cx) / LENS.fx, (pixel.y - LENS.cy) / LENS.fy, 1.0);
    opencv_pose().transform_point3(ray * depth)
}

fn pixel_at(index: usize) -> Vec2 {
    Vec2::new((index % SIZE[0] as usize) as f32, (index / SIZE[0] as usize) as f32)
}

fn scene_of(node: Node) -> Scene {
    let mut scene = Scene::new();
    scene.add(node);
    scene.camera = Camera::calibrated(LENS, opencv_pose(), Convention::OpenCv).unwrap().into();
    scene.background = Background::Transparent;
    scene.settings.size = SIZE;
    scene.settings.passes.depth = true;
    scene
}

fn white() -> Material {
    Material::new(Shading::Unlit, Vec3::ONE)
}

#[test]
fn a_known_point_lands_on_its_pixel() {
    for mut renderer in renderers() {
        for pixel in [Vec2::new(10.0, 50.0), Vec2::new(80.0, 12.0), Vec2::new(40.5, 30.5)] {
            let dot = Node::mesh(Mesh::sphere(), white()).with_position(unprojected(pixel, 5.0)).with_scale([0.2; 3]);
            let frame = renderer.render(&scene_of(dot)).unwrap();
            let coverage = frame.color().chunks(4).map(|rgba| f32::from(rgba[3])).enumerate();
            let weighted: Vec3 = coverage.map(|(index, alpha)| pixel_at(index).extend(1.0) * alpha).sum();
            let centre = weighted.truncate() / weighted.z;
            assert!(centre.distance(pixel) < 0.2, "{centre} is not {pixel} on {renderer:?}");
        }
    }
}

#[test]
fn depth_unprojects_to_the_surface() {
    let cube = Node::mesh(Mesh::cube(), white())
        .with_position(unprojected(Vec2::new(50.0, 30.0), 6.0))
        .with_rotation([20.0, 35.0, 10.0]);
    let to_cube = cube.local_matrix().inverse();
    for mut renderer in renderers() {
        let frame = renderer.render(&scene_of(cube.clone())).unwrap();
        let seen: Vec<_> = frame.depth().unwrap().iter().enumerate().filter(|(_, depth)| **depth > 0.0).collect();
        assert!(seen.len() > 1000);
        for (index, &depth) in seen {
            let off = to_cube.transform_point3(unprojected(pixel_at(index), depth)).abs().max_element() - 1.0;
            assert!(off.abs() < 3e-3, "pixel {} is {off} off the cube on {renderer:?}", pixel_at(index));
        }
    }
}

#[test]
fn the_conventions_differ_by_a_half_turn_about_x() {
    let opengl_pose = opencv_pose() * Mat4::from_scale(Vec3::new(1.0, -1.0, -1.0));
    let camera = Camera::calibrated(LENS, opengl_pose, Convention::OpenGl).unwrap();
    assert!(camera.pose(Convention::OpenCv).abs_diff_eq(opencv_pose(), 1e-5));
    assert!(camera.pose(Convention::OpenGl).abs_diff_eq(opengl_pose, 1e-5));
}

#[test]
fn a_right_angle_of_view_has_a_focal_length_of_half_the_height() {
    let camera = Camera::look_at(Vec3::Z, Vec3::ZERO).with_projection(rimlight::Projection::Perspective { fov: 90.0 });
    let lens = camera.intrinsics([200, 100]).unwrap();
    assert!((lens.fx - 50.0).abs() < 1e-4 && lens.fx == lens.fy && (lens.cx, lens.cy) == (99.5, 49.5), "{lens:?}");
}

#[test]
fn a_transposed_or_mirrored_pose_is_refused() {
    let cause = |pose| Camera::from_pose(pose, Convention::OpenCv).unwrap_err().to_string();
    assert!(cause(opencv_pose().transpose()).contains("transposed"));
    assert!(cause(Mat4::from_scale(Vec3::new(1.0, 1.0, -1.0))).contains("right-handed"));
    assert!(cause(Mat4::NAN).contains("NaN"));
}
