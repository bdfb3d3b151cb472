//! Lenses that bend the view: OpenCV's two models, and the panorama.

use crate::{Camera, Convention, Projection, SceneError};
use glam::{DMat2, DVec2, DVec3, Mat3, Vec2, Vec3};
use std::f64::consts::{PI, TAU};

/// Newton's method gives up after this many steps, and is done when it misses by less than this, in focal lengths.
const MOST_STEPS: usize = 30;
const CLOSE_ENOUGH: f64 = 1e-9;
/// The search for the place where a distortion folds back takes this many steps.
const FOLD_STEPS: u32 = 2048;
/// No pinhole sees farther from its axis than this many radians.
const WIDEST_PINHOLE: f64 = 1.55;

/// How a lens maps directions to the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LensKind {
    /// Straight lines stay straight, but for the [distortion](Camera::distortion).
    #[default]
    Pinhole,
    /// The distance from the picture's middle grows with the angle off the axis. With a `fov`, of up to 360 degrees, it
    /// shows a circle as high as the picture.
    Fisheye,
    /// All directions: 360 degrees across and 180 down, with the target in the middle.
    Panorama,
}

impl Camera {
    /// The same camera with another kind of lens. A fisheye gets 180 degrees in place of the default projection.
    pub fn with_lens(self, lens: LensKind) -> Self {
        let widens = lens == LensKind::Fisheye && self.projection == Projection::default();
        Self { lens, projection: if widens { Projection::Perspective { fov: 180.0 } } else { self.projection }, ..self }
    }

    /// The same camera with 4, 5 or 8 of OpenCV's [coefficients](Self::distortion).
    pub fn with_distortion(mut self, coefficients: &[f32]) -> Result<Self, SceneError> {
        if !matches!(coefficients.len(), 4 | 5 | 8) {
            let cause = format!("it must be 4, 5 or 8 numbers, as in OpenCV, not {}", coefficients.len());
            return Err(SceneError::Value { place: "distortion".into(), cause });
        }
        self.distortion = std::array::from_fn(|nth| coefficients.get(nth).copied().unwrap_or(0.0));
        Ok(self)
    }

    /// Its coefficients without the zeros that OpenCV lets be left out; none if all are zero.
    #[doc(hidden)]
    pub fn coefficients(&self) -> &[f32] {
        let holds_all = |count: &usize| self.distortion[*count..].iter().all(|&rest| rest == 0.0);
        &self.distortion[..[0, 4, 5].into_iter().find(holds_all).unwrap_or(8)]
    }

    /// Whether straight lines come out curved.
    #[doc(hidden)]
    pub fn is_bent(&self) -> bool {
        self.lens != LensKind::Pinhole || !self.coefficients().is_empty()
    }

    /// Where points of the world lie in a picture of this size; (0, 0) is the centre of the top left pixel.
    ///
    /// A point may lie outside the picture. One that the lens cannot see, such as one behind a pinhole, gives `None`.
    pub fn project(&self, size: [u32; 2], points: &[Vec3]) -> Vec<Option<Vec2>> {
        let (optics, from_world) = (Optics::new(self, size), self.opencv_axes().transpose());
        points.iter().map(|&point| optics.project(from_world * (point - self.position))).collect()
    }

    /// Right, down and forward in the world.
    #[doc(hidden)]
    pub fn opencv_axes(&self) -> Mat3 {
        Mat3::from_mat4(self.pose(Convention::OpenCv))
    }
}

/// Between pixels and points in OpenCV's camera axes.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Optics {
    pub lens: LensKind,
    pub size: [u32; 2],
    is_parallel: bool,
    focal: DVec2,
    center: DVec2,
    distortion: [f64; 8],
    /// The greatest angle off the axis that is seen. Beyond it, a polynomial would fold the picture back on itself.
    widest: f64,
}

impl Optics {
    pub fn new(camera: &Camera, size: [u32; 2]) -> Self {
        let extent = DVec2::new(size[0].into(), size[1].into());
        let middle = (extent - 1.0) * 0.5;
        let (focal, center) = match (camera.intrinsics(size), camera.projection) {
            (Some(lens), _) => (Vec2::new(lens.fx, lens.fy).as_dvec2(), Vec2::new(lens.cx, lens.cy).as_dvec2()),
            (None, Projection::Orthographic { height }) => (DVec2::splat(extent.y / f64::from(height)), middle),
            (None, _) => (extent / DVec2::new(TAU, PI), middle),
        };
        let widest = match (camera.lens, camera.projection) {
            (LensKind::Pinhole, _) => WIDEST_PINHOLE,
            (LensKind::Fisheye, Projection::Perspective { fov }) => f64::from(fov).to_radians() * 0.5,
            _ => PI,
        };
        let is_parallel = matches!(camera.projection, Projection::Orthographic { .. });
        let distortion = camera.distortion.map(f64::from);
        let mut optics = Self { lens: camera.lens, size, is_parallel, focal, center, distortion, widest };
        if !camera.coefficients().is_empty() {
            optics.widest = optics.angle_of_fold();
        }
        optics
    }

    pub fn is_parallel(&self) -> bool {
        self.is_parallel
    }

    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        let point = point.as_dvec3();
        let (across, aside) = (point.truncate(), point.truncate().length());
        let is_plain = self.distortion == [0.0; 8];
        let seen = || Some(libm::atan2(aside, point.z)).filter(|&angle| angle <= self.widest);
        let place = match self.lens {
            LensKind::Pinhole if self.is_parallel => across,
            LensKind::Pinhole if is_plain => (point.z > 0.0).then(|| across / point.z)?,
            LensKind::Pinhole => seen().map(|_| self.distorted(across / point.z))?,
            LensKind::Fisheye => across.normalize_or_zero() * self.radius_at(seen()?),
            LensKind::Panorama => {
                DVec2::new(libm::atan2(point.x, point.z), libm::atan2(point.y, libm::hypot(point.x, point.z)))
            }
        };
        Some((place * self.focal + self.center).as_vec2()).filter(|pixel| pixel.is_finite())
    }

    /// The direction, of unit length, in which a place of the picture looks.
    pub fn direction(&self, pixel: Vec2) -> Option<Vec3> {
        let place = (pixel.as_dvec2() - self.center) / self.focal;
        let direction = match self.lens {
            LensKind::Pinhole if self.is_parallel => DVec3::Z,
            LensKind::Pinhole => self.undistorted(place)?.extend(1.0).normalize(),
            LensKind::Fisheye => {
                let (sine, cosine) = libm::sincos(self.angle_at(place.length())?);
                (place.normalize_or_zero() * sine).extend(cosine)
            }
            LensKind::Panorama => {
                let ((right, ahead), (down, level)) = (libm::sincos(place.x), libm::sincos(place.y));
                DVec3::new(right * level, down, ahead * level)
            }
        };
        Some(direction.as_vec3())
    }

    /// The factor of OpenCV's rational model.
    fn radial(&self, squared: f64) -> f64 {
        let [k1, k2, _, _, k3, k4, k5, k6] = self.distortion;
        let series = |a: f64, b: f64, c: f64| 1.0 + squared * (a + squared * (b + squared * c));
        series(k1, k2, k3) / series(k4, k5, k6)
    }

    /// Brown and Conrady's model, as in OpenCV's `projectPoints`.
    fn distorted(&self, place: DVec2) -> DVec2 {
        let ([_, _, p1, p2, ..], DVec2 { x, y }, squared) = (self.distortion, place, place.length_squared());
        let tangential = DVec2::new(
            2.0 * p1 * x * y + p2 * (squared + 2.0 * x * x),
            p1 * (squared + 2.0 * y * y) + 2.0 * p2 * x * y,
        );
        place * self.radial(squared) + tangential
    }

    /// How far from the middle an angle off the axis is shown. The fisheye's is Kannala and Brandt's polynomial.
    fn radius_at(&self, angle: f64) -> f64 {
        if self.lens == LensKind::Pinhole {
            let slope = libm::tan(angle);
            return slope * self.radial(slope * slope);
        }
        let ([k1, k2, k3, k4, ..], squared) = (self.distortion, angle * angle);
        angle * (1.0 + squared * (k1 + squared * (k2 + squared * (k3 + squared * k4))))
    }

    fn angle_of_fold(&self) -> f64 {
        let angle = |step: u32| self.widest * f64::from(step) / f64::from(FOLD_STEPS);
        let grows = |step: &u32| self.radius_at(angle(*step)) > self.radius_at(angle(step - 1));
        angle((1..=FOLD_STEPS).take_while(grows).last().unwrap_or(0))
    }

    /// Undoes [`radius_at`](Self::radius_at), by Newton's method within a bracket.
    fn angle_at(&self, radius: f64) -> Option<f64> {
        const NUDGE: f64 = 1e-7;
        if radius > self.radius_at(self.widest) {
            return None;
        }
        let (mut low, mut high) = (0.0, self.widest);
        let mut angle = if self.lens == LensKind::Pinhole { libm::atan(radius) } else { radius }.min(high);
        for _ in 0..MOST_STEPS {
            let miss = self.radius_at(angle) - radius;
            if miss.abs() < CLOSE_ENOUGH {
                break;
            }
            *(if miss < 0.0 { &mut low } else { &mut high }) = angle;
            let next = angle - miss * NUDGE / (self.radius_at(angle + NUDGE) - radius - miss);
            angle = if low < next && next < high { next } else { 0.5 * (low + high) };
        }
        Some(angle)
    }

    /// Undoes [`distorted`](Self::distorted), starting from what the radial part alone would give.
    fn undistorted(&self, wanted: DVec2) -> Option<DVec2> {
        const NUDGE: f64 = 1e-7;
        let mut place = wanted.normalize_or_zero() * libm::tan(self.angle_at(wanted.length())?);
        for _ in 0..MOST_STEPS {
            let reached = self.distorted(place);
            if reached.distance(wanted) < 10.0 * CLOSE_ENOUGH {
                return Some(place).filter(|place| libm::atan(place.length()) <= self.widest);
            }
            let slope = |axis: DVec2| (self.distorted(place + axis * NUDGE) - reached) / NUDGE;
            place += DMat2::from_cols(slope(DVec2::X), slope(DVec2::Y)).inverse() * (wanted - reached);
        }
        None
    }
}
