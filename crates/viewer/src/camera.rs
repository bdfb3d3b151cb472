//! Moves of the camera. Each gives a new camera, and keeps the old one's up.

use rimlight::glam::{Mat3, Quat, Vec2, Vec3};
use rimlight::internal::View;
use rimlight::{Camera, Intrinsics, LensKind, Projection, Scene};
use std::f32::consts::PI;

/// An orbit stops this many radians short of straight up and straight down.
const POLE_GAP: f32 = 0.01;

/// The camera's right, up and backward.
fn axes(camera: &Camera) -> Mat3 {
    Mat3::from_mat4(camera.world_from_view())
}

fn up(camera: &Camera) -> Vec3 {
    camera.up.normalize_or(Vec3::Y)
}

pub fn distance(camera: &Camera) -> f32 {
    camera.offset().length()
}

/// How much a picture shows at the target, from its top to its bottom.
pub fn height_at_target(camera: &Camera, size: [u32; 2]) -> f32 {
    View::new(&straightened(*camera), size).pixel_size(distance(camera)) * size[1] as f32
}

/// Circles the target, so that the scene turns by these radians rightward and downward.
pub fn orbit(camera: Camera, turn: Vec2) -> Camera {
    let (axes, up) = (axes(&camera), up(&camera));
    let from_pole = (axes.z_axis.angle_between(up) - turn.y).clamp(POLE_GAP, PI - POLE_GAP);
    let level = Quat::from_axis_angle(up, -turn.x) * axes.x_axis.cross(up).normalize_or(axes.z_axis);
    placed(camera, (up * from_pole.cos() + level * from_pole.sin()) * distance(&camera))
}

/// The camera at an offset from its target.
fn placed(camera: Camera, offset: Vec3) -> Camera {
    camera.changed(|mut camera| {
        camera.position = camera.target + offset;
        camera
    })
}

/// Slides sideways, so that what is at the target moves by these pixels of a view.
pub fn pan(camera: Camera, view: &View, pixels: Vec2) -> Camera {
    let step = pixels * view.pixel_size(distance(&camera));
    camera.shifted(view.axes * Vec3::new(-step.x, step.y, 0.0))
}

/// Makes what is at the target `factor` times as large.
pub fn zoom(mut camera: Camera, factor: f32) -> Camera {
    // Any closer, and rounding would put the camera on its target.
    let least = (camera.target.length() * 1e-4).clamp(1e-6, 0.5);
    match &mut camera.projection {
        Projection::Orthographic { height } => *height = (*height / factor).clamp(least, 1e9),
        _ => {
            let distance = (distance(&camera) / factor).clamp(least, 1e9);
            camera = placed(camera, axes(&camera).z_axis * distance);
        }
    }
    camera
}

/// Steps rightward and forward on the level. The unit is the distance to the target, which comes along.
pub fn walk(camera: Camera, step: Vec2) -> Camera {
    let right = axes(&camera).x_axis;
    camera.shifted((right * step.x + up(&camera).cross(right) * step.y) * distance(&camera))
}

/// Turns on the spot, by radians to the right.
pub fn turn(camera: Camera, radians: f32) -> Camera {
    camera.changed(|mut camera| {
        camera.target = camera.position - Quat::from_axis_angle(up(&camera), -radians) * camera.offset();
        camera
    })
}

/// Fills the picture with the scene from a side, through the same lens.
pub fn framing(scene: &Scene, from: Vec3, camera: Camera) -> Camera {
    with_lens_of(camera, scene.framed(from, camera.projection))
}

/// Fills a picture with some points, from the present side.
pub fn framing_points(points: &[Vec3], size: [u32; 2], camera: Camera) -> Camera {
    with_lens_of(camera, Camera::framing(points, camera.offset(), camera.projection, size[0] as f32 / size[1] as f32))
}

fn with_lens_of(camera: Camera, mut framed: Camera) -> Camera {
    (framed.lens, framed.distortion) = (camera.lens, camera.distortion);
    if up(&camera).cross(framed.offset().normalize_or_zero()).length() > POLE_GAP * 0.5 {
        framed.up = camera.up;
    }
    framed
}

/// Handles and picking need straight lines, so the window shows a lens that bends the view as a plain pinhole.
fn straightened(mut camera: Camera) -> Camera {
    const WIDEST: f32 = 110.0;
    match (camera.lens, &mut camera.projection) {
        (LensKind::Panorama, projection) => *projection = Projection::Perspective { fov: WIDEST },
        (LensKind::Fisheye, Projection::Perspective { fov }) => *fov = fov.min(WIDEST),
        _ => {}
    }
    (camera.lens, camera.distortion) = Default::default();
    camera
}

/// The size at which a picture just fits in a window.
pub fn fitted_size(picture: [u32; 2], window: Vec2) -> Vec2 {
    let picture = Vec2::from(picture.map(|side| side as f32));
    picture * (window / picture).min_element()
}

/// The camera that shows the whole of a picture in the middle of a window of another shape, and more around it.
pub fn fitted(camera: Camera, picture: [u32; 2], window: Vec2) -> Camera {
    let (camera, inner) = (straightened(camera), fitted_size(picture, window));
    let (wider, scale) = (window.y / inner.y, inner.y / picture[1] as f32);
    camera.with_projection(match camera.projection {
        Projection::Perspective { fov } => {
            Projection::Perspective { fov: 2.0 * ((fov.to_radians() * 0.5).tan() * wider).atan().to_degrees() }
        }
        Projection::Orthographic { height } => Projection::Orthographic { height: height * wider },
        Projection::Calibrated(Intrinsics { fx, fy, cx, cy }) => {
            let center = (Vec2::new(cx, cy) + 0.5) * scale + (window - inner) * 0.5 - 0.5;
            Projection::Calibrated(Intrinsics { fx: fx * scale, fy: fy * scale, cx: center.x, cy: center.y })
        }
        other => other,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const LENSES: [Projection; 3] = [
        Projection::Perspective { fov: 40.0 },
        Projection::Orthographic { height: 3.0 },
        Projection::Calibrated(Intrinsics { fx: 700.0, fy: 700.0, cx: 300.0, cy: 260.0 }),
    ];

    fn front() -> Camera {
        Camera::look_at([0.0, 0.0, 4.0], Vec3::ZERO)
    }

    #[track_caller]
    fn assert_near(found: Vec3, wanted: impl Into<Vec3>) {
        assert!(found.abs_diff_eq(wanted.into(), 2e-3), "{found}");
    }

    #[test]
    fn dragging_right_shows_the_left_side_and_dragging_down_the_top() {
        assert_near(orbit(front(), Vec2::new(PI / 2.0, 0.0)).position, [-4.0, 0.0, 0.0]);
        assert_near(orbit(front(), Vec2::new(0.0, PI / 6.0)).position, [0.0, 2.0, 12_f32.sqrt()]);
    }

    #[test]
    fn an_orbit_stops_at_the_pole_and_can_leave_it() {
        let top = orbit(front(), Vec2::new(0.0, 10.0));
        assert!(top.position.y > 3.99 && top.position.z > 0.0);
        let above = Camera::look_at([0.0, 4.0, 0.0], Vec3::ZERO);
        assert_near(orbit(above, Vec2::new(0.0, -PI / 2.0)).position, [0.0, 0.0, 4.0]);
    }

    #[test]
    fn a_pan_follows_the_pointer_and_a_zoom_magnifies() {
        for camera in LENSES.map(|lens| orbit(front(), Vec2::splat(0.4)).with_projection(lens)) {
            let pixel = |camera: Camera, point: Vec3| View::new(&camera, [640, 480]).place_of(point).with_z(0.0);
            let (view, middle) = (View::new(&camera, [640, 480]), pixel(camera, Vec3::ZERO));
            assert_near(pixel(pan(camera, &view, Vec2::new(30.0, -20.0)), Vec3::ZERO) - middle, [30.0, -20.0, 0.0]);
            let aside = view.axes.x_axis * 0.1;
            assert_near(pixel(zoom(camera, 2.0), aside) - middle, (pixel(camera, aside) - middle) * 2.0);
        }
    }

    #[test]
    fn framing_leaves_out_a_vast_floor() {
        let mut scene = Scene::new();
        scene.add(rimlight::Node::mesh(rimlight::Mesh::sphere(), rimlight::Material::default()));
        let alone = framing(&scene, Vec3::ONE, front());
        scene.add(rimlight::Node::mesh(rimlight::Mesh::plane(), rimlight::Material::default()).with_scale([400.0; 3]));
        assert_eq!(framing(&scene, Vec3::ONE, front()), alone);
    }

    #[test]
    fn no_zoom_reaches_the_target() {
        let far_away = Camera::look_at([1000.0, 0.0, 4.0], [1000.0, 0.0, 0.0]);
        assert!(distance(&(0..200).fold(far_away, |camera, _| zoom(camera, 10.0))) > 0.0);
    }

    #[test]
    fn walking_keeps_the_height_and_turning_keeps_the_place() {
        let looking_down = Camera::look_at([0.0, 3.0, 4.0], Vec3::ZERO);
        assert_near(walk(looking_down, Vec2::new(0.2, 0.4)).position, [1.0, 3.0, 2.0]);
        let turned = turn(front(), PI / 2.0);
        assert_near(turned.position, front().position);
        assert_near(turned.target, [4.0, 0.0, 4.0]);
    }

    #[test]
    fn the_picture_fits_in_a_window_of_any_shape() {
        for camera in LENSES.map(|lens| front().with_projection(lens)) {
            let corner = View::new(&camera, [640, 480]).point_at(Vec3::new(0.0, 0.0, 4.0));
            for (window, pixel) in [([320, 400], [0.0, 80.0, 4.0]), ([1000, 240], [340.0, 0.0, 4.0])] {
                let fitted = fitted(camera, [640, 480], Vec2::from(window.map(|side| side as f32)));
                assert_near(View::new(&fitted, window).place_of(corner), pixel);
            }
        }
    }
}
