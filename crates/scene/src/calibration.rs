//! Cameras to and from the matrices of computer vision.

use crate::{Camera, Intrinsics, LensKind, Projection, SceneError};
use glam::{Mat3, Mat4, Vec3, Vec4};

/// Which way a camera's own axes point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Convention {
    /// +X right, +Y down, looking along +Z.
    OpenCv,
    /// +X right, +Y up, looking along -Z, as in glTF, Blender and pyrender.
    OpenGl,
}

impl Convention {
    /// Turns a pose between this convention and OpenGL's, either way.
    fn flipped(self, pose: Mat4) -> Mat4 {
        match self {
            Self::OpenCv => Mat4 { y_axis: Vec4::ZERO - pose.y_axis, z_axis: Vec4::ZERO - pose.z_axis, ..pose },
            Self::OpenGl => pose,
        }
    }
}

impl Intrinsics {
    /// The matrix K, which takes a point in OpenCV's camera axes to homogeneous pixels.
    pub fn matrix(&self) -> Mat3 {
        Mat3::from_cols(Vec3::X * self.fx, Vec3::Y * self.fy, Vec3::new(self.cx, self.cy, 1.0))
    }
}

impl Camera {
    /// A calibrated pinhole camera. `pose` takes points from the camera's axes to the world.
    pub fn calibrated(intrinsics: Intrinsics, pose: Mat4, convention: Convention) -> Result<Self, SceneError> {
        Ok(Self::from_pose(pose, convention)?.with_projection(Projection::Calibrated(intrinsics)))
    }

    /// A 45 degree perspective camera. `pose` takes points from the camera's axes to the world.
    pub fn from_pose(pose: Mat4, convention: Convention) -> Result<Self, SceneError> {
        let refuse = |cause: &str| Err(SceneError::Value { place: "camera pose".into(), cause: cause.into() });
        if !pose.is_finite() {
            return refuse("it holds a NaN or an infinity");
        }
        if !pose.row(3).abs_diff_eq(Vec4::W, 1e-4) {
            return refuse("its last row must be 0, 0, 0, 1; is the matrix transposed?");
        }
        let pose = convention.flipped(pose);
        let [right, up, back] = [pose.x_axis, pose.y_axis, pose.z_axis].map(|axis| axis.truncate().normalize_or_zero());
        if up.cross(back).dot(right) < 0.999 {
            return refuse("its axes must be perpendicular and right-handed");
        }
        let position = pose.w_axis.truncate();
        // A near target would lose the direction to rounding when the camera is far from the origin.
        let target = position - back * position.length().max(1.0);
        let mut camera = Self::look_at(position, target);
        camera.up = up;
        Ok(camera)
    }

    /// The matrix that takes points from the camera's axes to the world. Its inverse is the extrinsic matrix.
    pub fn pose(&self, convention: Convention) -> Mat4 {
        convention.flipped(self.world_from_view())
    }

    /// Its lens in the pixels of a picture of this size; `None` if it is orthographic or a panorama.
    pub fn intrinsics(&self, size: [u32; 2]) -> Option<Intrinsics> {
        let [width, height] = size.map(|side| side as f32);
        let centred = |focal| Intrinsics { fx: focal, fy: focal, cx: 0.5 * (width - 1.0), cy: 0.5 * (height - 1.0) };
        match (self.projection, self.lens) {
            (Projection::Orthographic { .. }, _) | (_, LensKind::Panorama) => None,
            (Projection::Calibrated(intrinsics), _) => Some(intrinsics),
            (Projection::Perspective { fov }, LensKind::Fisheye) => Some(centred(height / fov.to_radians())),
            (Projection::Perspective { fov }, LensKind::Pinhole) => {
                Some(centred(0.5 * height / libm::tanf(0.5 * fov.to_radians())))
            }
        }
    }
}
