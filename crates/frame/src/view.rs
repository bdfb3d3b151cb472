//! A camera at a picture size: the view of the frame, of a low-resolution pass or of a shadow map.

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};
use rimlight_scene::exhaustive::Projection;
use rimlight_scene::{Bounds, Camera};

/// Pixels count from the picture's top left corner, so the first one's centre is (0.5, 0.5). Depth is the distance
/// along the view axis, and a point's place in view space is `((pixel - center) / focal * w, depth)` with y and z
/// negated, where `w` is the depth in perspective and 1 otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub size: [u32; 2],
    pub eye: Vec3,
    /// Right, up and backward in the world.
    pub axes: Mat3,
    pub focal: Vec2,
    pub center: Vec2,
    pub perspective: bool,
    pub near: f32,
    /// Beyond all objects, unless `clip` cuts some off.
    pub far: f32,
    /// The least and the greatest depth that the camera itself lets be seen.
    pub clip: [f32; 2],
}

impl View {
    /// The `clip` of a camera that sees all that is before it.
    pub const UNCLIPPED: [f32; 2] = [0.0, f32::INFINITY];

    /// With near and far still to be fitted.
    pub fn new(camera: &Camera, size: [u32; 2]) -> Self {
        let extent = Vec2::new(size[0] as f32, size[1] as f32);
        let (focal, center) = match camera.projection.case() {
            Projection::Orthographic { height } => (Vec2::splat(extent.y / height), extent * 0.5),
            Projection::Calibrated(lens) => (Vec2::new(lens.fx, lens.fy), Vec2::new(lens.cx, lens.cy) + 0.5),
            Projection::Perspective { fov } => {
                (Vec2::splat(extent.y * 0.5 / libm::tanf(fov.to_radians() * 0.5)), extent * 0.5)
            }
        };
        let perspective = !matches!(camera.projection.case(), Projection::Orthographic { .. });
        let clip = [camera.near.unwrap_or(0.0), camera.far.unwrap_or(f32::INFINITY)];
        let axes = Mat3::from_mat4(camera.world_from_view());
        Self { size, eye: camera.position, axes, focal, center, perspective, near: 0.0, far: 1.0, clip }
    }

    /// Puts near and far just outside of some boxes, as far as `clip` lets them.
    pub fn fit_depth(&mut self, boxes: impl IntoIterator<Item = Bounds>) {
        let (near, far) = boxes.into_iter().fold((f32::INFINITY, 0.0_f32), |(near, far), bounds| {
            let (middle, half) = (self.depth_of(bounds.center()), self.axes.z_axis.abs().dot(bounds.size()) * 0.5);
            if middle + half < 0.0 { (near, far) } else { (near.min(middle - half), far.max(middle + half)) }
        });
        let [least, most] = self.clip;
        let far = if far > 0.0 { far } else { 1.0 }.max(least).min(most);
        self.far = (far * 1.01).min(most);
        // Reversed float depth loses nothing to a close near plane.
        self.near = (near.min(far) * 0.9).max(if self.perspective { far * 1e-6 } else { 0.0 }).max(least);
    }

    /// The same view with pixels `divisor` times as large.
    pub fn reduced(&self, divisor: u32) -> Self {
        let size = self.size.map(|side| side.div_ceil(divisor));
        Self { size, focal: self.focal / divisor as f32, center: self.center / divisor as f32, ..*self }
    }

    /// The view of the skybox. A parallel view would show one colour; it gets the sky of a view 45 degrees high.
    pub fn of_sky(&self) -> Self {
        let focal = if self.perspective { self.focal } else { Vec2::splat(self.extent().y * 1.207_106_8) };
        Self { focal, perspective: true, ..*self }
    }

    #[inline]
    pub fn extent(&self) -> Vec2 {
        Vec2::new(self.size[0] as f32, self.size[1] as f32)
    }

    pub fn depth_of(&self, point: Vec3) -> f32 {
        (self.eye - point).dot(self.axes.z_axis)
    }

    /// The height of a pixel, in metres, at a depth.
    pub fn pixel_size(&self, depth: f32) -> f32 {
        (if self.perspective { depth } else { 1.0 }) / self.focal.y
    }

    pub fn view_from_world(&self) -> Mat4 {
        Mat4::from_mat3(self.axes.transpose()) * Mat4::from_translation(-self.eye)
    }

    /// To (pixel x, pixel y, stored depth, 1), times w. Stored depth is 1 at `near` and falls toward 0,
    /// which it reaches at `far` in a parallel view or one that is clipped there.
    pub fn pixel_from_view(&self) -> Mat4 {
        let (x, y) = (Vec4::X * self.focal.x, Vec4::NEG_Y * self.focal.y);
        if self.perspective {
            let fall = if self.far >= self.clip[1] { self.near / (self.far - self.near) } else { 0.0 };
            let ahead = Vec4::new(self.center.x, self.center.y, -fall, 1.0);
            Mat4::from_cols(x, y, -ahead, Vec4::Z * self.near * (1.0 + fall))
        } else {
            let scale = 1.0 / (self.far - self.near);
            Mat4::from_cols(x, y, Vec4::Z * scale, Vec4::new(self.center.x, self.center.y, self.far * scale, 1.0))
        }
    }

    /// To wgpu's clip space, with the same stored depth.
    pub fn clip_from_view(&self) -> Mat4 {
        let scale = Vec2::new(2.0, -2.0) / self.extent();
        Mat4::from_translation(Vec3::new(-1.0, 1.0, 0.0)) * Mat4::from_scale(scale.extend(1.0)) * self.pixel_from_view()
    }

    /// Takes the eye from the translation first, which keeps the precision of scenes far from the origin.
    pub fn view_from_object(&self, world: &Mat4) -> Mat4 {
        let relative = Mat4 { w_axis: world.w_axis - self.eye.extend(0.0), ..*world };
        Mat4::from_mat3(self.axes.transpose()) * relative
    }

    pub fn frustum(&self) -> Frustum {
        Frustum::new(&(self.pixel_from_view() * self.view_from_world()), Vec2::ZERO, self.extent())
    }
}

/// The four sides and the near plane of a view, facing inward.
#[derive(Clone, Copy, Debug)]
pub struct Frustum(pub [Vec4; 5]);

impl Frustum {
    /// Of a rectangle of pixels, in whatever space `to_pixel` starts from.
    pub fn new(to_pixel: &Mat4, min: Vec2, max: Vec2) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| to_pixel.row(row));
        Self([x - w * min.x, w * max.x - x, y - w * min.y, w * max.y - y, w - z])
    }

    /// False only if the box is wholly outside.
    pub fn touches(&self, bounds: &Bounds) -> bool {
        let (center, half) = (bounds.center().extend(1.0), bounds.size() * 0.5);
        // The slack keeps flat boxes that lie in a plane, whatever the rounding.
        self.0
            .iter()
            .all(|plane| plane.dot(center) + plane.truncate().abs().dot(half) >= -1e-5 * plane.abs().dot(center.abs()))
    }
}
