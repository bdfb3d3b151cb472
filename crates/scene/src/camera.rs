//! Cameras. Near and far are always fitted to the scene, so none has them.

use crate::NodeId;
use glam::{Mat3, Mat4, Quat, Vec3};

/// How the view is mapped to the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// A centred perspective view.
    Perspective {
        /// The vertical field of view in degrees.
        fov: f32,
    },
    /// A parallel view.
    Orthographic {
        /// The picture's height in metres.
        height: f32,
    },
    /// A calibrated pinhole camera.
    Calibrated(Intrinsics),
}

impl Default for Projection {
    fn default() -> Self {
        Self::Perspective { fov: 45.0 }
    }
}

/// A pinhole camera in pixels of the picture, as in OpenCV: (0, 0) is the centre of the top left pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intrinsics {
    /// The horizontal focal length.
    pub fx: f32,
    /// The vertical focal length.
    pub fy: f32,
    /// The principal point's column.
    pub cx: f32,
    /// The principal point's row.
    pub cy: f32,
}

/// A camera placed in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it stands.
    pub position: Vec3,
    /// The point that it looks at, and that turntables circle.
    pub target: Vec3,
    /// The direction that is up in the picture.
    pub up: Vec3,
    /// Its lens.
    pub projection: Projection,
}

impl Camera {
    /// A 45 degree perspective camera with +Y up.
    pub fn look_at(position: impl Into<Vec3>, target: impl Into<Vec3>) -> Self {
        Self { position: position.into(), target: target.into(), up: Vec3::Y, projection: Projection::default() }
    }

    /// The same camera with another lens.
    pub fn with_projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// The camera turned about the vertical through its target.
    pub fn turned(self, degrees: f32) -> Self {
        let turn = Quat::from_rotation_y(degrees.to_radians());
        Self { position: self.target + turn * (self.position - self.target), up: turn * self.up, ..self }
    }

    /// Its pose: the camera looks down its local -Z with +Y up.
    pub fn world_from_view(&self) -> Mat4 {
        let back = (self.position - self.target).normalize_or(Vec3::Z);
        // Looking straight along `up` is a natural thing to ask for; -Z is then at the top, as on a map.
        let right = [self.up.normalize_or_zero(), Vec3::NEG_Z * back.y.signum(), Vec3::Y]
            .into_iter()
            .map(|up| up.cross(back))
            .find(|right| right.length() > 1e-6)
            .map_or(Vec3::X, Vec3::normalize);
        Mat4::from_translation(self.position) * Mat4::from_mat3(Mat3::from_cols(right, back.cross(right), back))
    }
}

/// Where a scene is seen from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Viewpoint {
    /// A three-quarter view that frames the objects.
    #[default]
    Framed,
    /// A camera placed in the world.
    Camera(Camera),
    /// The camera of a node, which follows its parents.
    Node(NodeId),
}

impl From<Camera> for Viewpoint {
    fn from(camera: Camera) -> Self {
        Self::Camera(camera)
    }
}

impl From<NodeId> for Viewpoint {
    fn from(node: NodeId) -> Self {
        Self::Node(node)
    }
}
