//! Cameras.

use crate::origin::{is_far, remainder};
use crate::{LensKind, NodeId};
use glam::{DVec3, Mat3, Mat4, Quat, Vec3};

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

impl Projection {
    /// The lens whose view is this many times as high. A calibrated lens belongs to its picture, and stays.
    pub(crate) fn heightened(self, factor: f32) -> Self {
        match self {
            Self::Perspective { fov } => {
                let slope = libm::tanf(fov.to_radians() * 0.5) * factor;
                Self::Perspective { fov: (2.0 * libm::atanf(slope).to_degrees()).min(fov.max(179.0)) }
            }
            Self::Orthographic { height } => Self::Orthographic { height: height * factor },
            Self::Calibrated(_) => self,
        }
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
    /// How the lens bends the view.
    pub lens: LensKind,
    /// OpenCV's coefficients: k1, k2, p1, p2 and k3 to k6 of a pinhole, or k1 to k4 of a fisheye.
    pub distortion: [f32; 8],
    /// What is nearer than this, in metres along the view axis, is cut away.
    pub near: Option<f32>,
    /// What is farther than this is cut away.
    pub far: Option<f32>,
    /// What rounding took from `position` and `target`. In map coordinates, single precision has steps of half a metre.
    pub(crate) remainders: [Vec3; 2],
}

/// What a node's camera sees, besides its projection.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CameraLimits {
    /// As [`Camera::near`].
    pub near: Option<f32>,
    /// As [`Camera::far`].
    pub far: Option<f32>,
    /// The width over the height of its view. A narrower picture shows all of that view, and more above and below.
    pub aspect: Option<f32>,
    /// As [`Camera::lens`].
    pub lens: LensKind,
    /// As [`Camera::distortion`].
    pub distortion: [f32; 8],
}

impl From<&Camera> for CameraLimits {
    fn from(&Camera { near, far, lens, distortion, .. }: &Camera) -> Self {
        Self { near, far, aspect: None, lens, distortion }
    }
}

impl Camera {
    /// A 45 degree perspective camera with +Y up.
    pub fn look_at(position: impl Into<Vec3>, target: impl Into<Vec3>) -> Self {
        Self {
            position: position.into(),
            target: target.into(),
            up: Vec3::Y,
            projection: Projection::default(),
            lens: LensKind::Pinhole,
            distortion: [0.0; 8],
            near: None,
            far: None,
            remainders: [Vec3::ZERO; 2],
        }
    }

    /// The same camera with another lens.
    pub fn with_projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// The camera turned about the vertical through its target.
    pub fn turned(self, degrees: f32) -> Self {
        let turn = Quat::from_rotation_y(degrees.to_radians());
        self.changed(|camera| Self { position: camera.target + turn * camera.offset(), up: turn * camera.up, ..camera })
    }

    /// From its target to its position.
    #[doc(hidden)]
    pub fn offset(&self) -> Vec3 {
        (self.position - self.target) + (self.remainders[0] - self.remainders[1])
    }

    /// The same camera shifted, with no loss however far.
    #[doc(hidden)]
    pub fn shifted(self, shift: Vec3) -> Self {
        let moved = |point: Vec3, remainder: Vec3| point.as_dvec3() + remainder.as_dvec3() + shift.as_dvec3();
        self.placed(moved(self.position, self.remainders[0]), moved(self.target, self.remainders[1]))
    }

    /// The same camera with a position and a target in double precision.
    #[doc(hidden)]
    pub fn placed(self, position: DVec3, target: DVec3) -> Self {
        Self {
            position: position.as_vec3(),
            target: target.as_vec3(),
            remainders: [position, target].map(remainder),
            ..self
        }
    }

    /// Makes a change that does not depend on where the camera is, near the origin, where numbers are fine.
    #[doc(hidden)]
    pub fn changed(self, change: impl FnOnce(Self) -> Self) -> Self {
        if is_far(self.target) { change(self.shifted(-self.target)).shifted(self.target) } else { change(self) }
    }

    /// Its pose: the camera looks down its local -Z with +Y up.
    pub fn world_from_view(&self) -> Mat4 {
        let back = self.offset().normalize_or(Vec3::Z);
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
