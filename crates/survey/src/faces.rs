//! The flat views that a bent picture is made from.

use glam::{Mat3, Vec2, Vec3};
use rayon::prelude::*;
use rimlight_scene::{Camera, Focus, Intrinsics, LensKind, Optics, Projection, Scene, Settings};

/// A face has this many pixels along each one of the picture, or more. So resampling it blurs little.
const FINENESS: f32 = 1.5;
/// Up to this tangent off the axis, one face holds the view of a pinhole. A wider view takes the faces of a cube.
const WIDEST_ALONE: f32 = 2.0;
/// A cube's faces overlap by this tangent and fade into each other, since what is found on the screen differs by face.
const OVERLAP: f32 = 0.08;
/// The pixels that a face has on each side, beyond what is read of it.
const MARGIN: f32 = 2.0;
/// The longest side that 16 samples a pixel allow.
const LONGEST: f32 = (Settings::MAX_SIDE / 2) as f32;

/// The right, downward and forward axes of each face of the cube, in those of the camera.
const CUBE: [Mat3; 6] = [
    Mat3::IDENTITY,
    Mat3::from_cols(Vec3::NEG_Z, Vec3::Y, Vec3::X),
    Mat3::from_cols(Vec3::Z, Vec3::Y, Vec3::NEG_X),
    Mat3::from_cols(Vec3::X, Vec3::NEG_Z, Vec3::Y),
    Mat3::from_cols(Vec3::X, Vec3::Z, Vec3::NEG_Y),
    Mat3::from_cols(Vec3::NEG_X, Vec3::Y, Vec3::NEG_Z),
];

pub struct Faces {
    pub optics: Optics,
    pub(crate) each: Vec<Face>,
    /// Where each pixel's centre looks, in OpenCV's camera axes; zero where the lens shows nothing.
    pub(crate) centers: Vec<Vec3>,
    /// The same for the pixels' corners, of which there is one more across and down.
    corners: Vec<Vec3>,
}

#[derive(Clone, Copy)]
pub(crate) struct Face {
    axes: Mat3,
    is_alone: bool,
    focal: f32,
    /// The tangents at the top left corner of its picture.
    corner: Vec2,
    pub size: [u32; 2],
}

impl Face {
    fn tangents(&self, direction: Vec3) -> Option<Vec2> {
        let ahead = direction.dot(self.axes.z_axis);
        (ahead > 0.0).then(|| Vec2::new(direction.dot(self.axes.x_axis), direction.dot(self.axes.y_axis)) / ahead)
    }

    /// Where in its picture a direction lies, and how much it has to say there; `None` if nothing.
    pub fn place(&self, direction: Vec3) -> Option<(Vec2, f32)> {
        let tangents = self.tangents(direction)?;
        let inward = (1.0 + OVERLAP - tangents.abs().max_element()) / (2.0 * OVERLAP);
        let weight = if self.is_alone { 1.0 } else { inward.min(1.0) };
        (weight > 0.0).then(|| ((tangents - self.corner) * self.focal, weight))
    }
}

impl Faces {
    pub fn new(optics: Optics) -> Self {
        let [width, height] = optics.size;
        let directions = |across: u32, down: u32, shift: f32| -> Vec<Vec3> {
            let pixel = move |number: u32| Vec2::new((number % across) as f32, (number / across) as f32) + shift;
            (0..across * down)
                .into_par_iter()
                .map(|number| optics.direction(pixel(number)).unwrap_or_default())
                .collect()
        };
        let (centers, corners) = (directions(width, height, 0.0), directions(width + 1, height + 1, -0.5));
        let is_narrow = |way: &Vec3| way.truncate().abs().max_element() <= way.z * WIDEST_ALONE;
        let is_alone = optics.lens == LensKind::Pinhole && corners.iter().all(is_narrow);
        let mut faces = Self { optics, each: Vec::new(), centers, corners };
        let blank = |axes: &Mat3| Face { axes: *axes, is_alone, focal: 1.0, corner: Vec2::ZERO, size: [1; 2] };
        let candidates = &CUBE[..if is_alone { 1 } else { 6 }];
        faces.each = candidates.par_iter().filter_map(|axes| faces.fitted(blank(axes))).collect();
        if faces.each.is_empty() {
            faces.each.push(blank(&CUBE[0]));
        }
        faces
    }

    /// The directions halfway from a pixel's centre to each corner that the lens shows.
    pub(crate) fn quarters(&self, pixel: usize) -> impl Iterator<Item = Vec3> {
        let (width, center) = (self.optics.size[0] as usize, self.centers[pixel]);
        let first = pixel + pixel / width;
        let corners = [0, 1, width + 1, width + 2].map(|step| self.corners[first + step]);
        corners
            .into_iter()
            .filter(move |&corner| corner != Vec3::ZERO && center != Vec3::ZERO)
            .map(move |corner| center + corner)
    }

    /// The face that has the centre of a pixel nearest to its axis, and the place in its picture.
    pub(crate) fn owner(&self, pixel: usize) -> Option<(usize, Vec2)> {
        let direction = self.centers[pixel];
        let nearness = |face: &usize| direction.dot(self.each[*face].axes.z_axis);
        let face = (0..self.each.len()).max_by(|a, b| nearness(a).total_cmp(&nearness(b)))?;
        Some((face, self.each[face].place(direction)?.0))
    }

    /// A face that just holds what is read of it, as finely as the picture's most enlarged pixel needs.
    fn fitted(&self, blank: Face) -> Option<Face> {
        let (mut low, mut high, mut least_pixel) = (Vec2::INFINITY, Vec2::NEG_INFINITY, f32::INFINITY);
        for (pixel, &center) in self.centers.iter().enumerate() {
            let mut places = [Vec2::NAN; 4];
            for (place, quarter) in places.iter_mut().zip(self.quarters(pixel)) {
                *place = blank.place(quarter).map_or(Vec2::NAN, |(tangents, _)| tangents);
            }
            let middle = blank.place(center).map(|(tangents, _)| tangents);
            for place in places.into_iter().chain(middle).filter(|place| place.is_finite()) {
                (low, high) = (low.min(place), high.max(place));
            }
            // Its longer side, since a panorama's pixels have no width at the poles.
            if places.iter().all(|place| place.is_finite()) {
                least_pixel = least_pixel.min(2.0 * places[0].distance(places[1]).max(places[0].distance(places[2])));
            }
        }
        let span = Some(high - low).filter(|span| span.is_finite())?;
        let focal =
            (FINENESS / least_pixel).min((LONGEST - 2.0 * MARGIN - 1.0) / span.max_element().max(1e-6)).max(1.0);
        let size = (span * focal + 2.0 * MARGIN).ceil().as_uvec2().to_array();
        Some(Face { focal, corner: low - MARGIN / focal, size, ..blank })
    }

    /// The camera and the settings of each face, which give what the scene's own ask for.
    pub fn views(&self, scene: &Scene, camera: &Camera) -> Vec<(Camera, Settings)> {
        let (own, height) = (scene.settings, self.optics.size[1] as f32);
        let own_focal = camera.intrinsics(own.size).map_or(height / std::f32::consts::PI, |lens| lens.fy);
        let growth = (height / 720.0).max(1.0);
        let to_target = camera.offset().length();
        let of_face = |face: &Face| {
            let fineness = face.focal / own_focal;
            let wider = |pixels: f32| (pixels * fineness).min(Settings::MAX_STROKE);
            let mut settings = own;
            settings.size = face.size;
            settings.samples = own.samples.min((own.samples as f32 / (FINENESS * FINENESS)).ceil() as u32);
            (settings.wireframe, settings.outline) = (wider(own.wireframe), wider(own.outline));
            settings.point_size = Some(wider(own.point_size.unwrap_or(rimlight_frame::POINT_WIDTH * growth)));
            settings.line_width = Some(wider(own.line_width.unwrap_or(rimlight_frame::LINE_WIDTH * growth)));
            // The aperture keeps its diameter, though a face has another focal length for its height.
            settings.f_stop = own.f_stop.map(|f_stop| f_stop * fineness * height / face.size[1] as f32);
            settings.focus = match own.focus {
                Some(Focus::Point(point)) if !face.is_alone => Some(Focus::Distance(point.distance(camera.position))),
                focus => focus.or(Some(Focus::Distance(to_target))),
            };
            (face.camera(camera), settings)
        };
        self.each.iter().map(of_face).collect()
    }
}

impl Face {
    fn camera(&self, bent: &Camera) -> Camera {
        let mut camera = bent.changed(|mut camera| {
            let axes = camera.opencv_axes() * self.axes;
            // A near target would lose the direction to rounding.
            camera.target = camera.position + axes.z_axis * camera.position.length().max(1.0);
            camera.up = -axes.y_axis;
            camera
        });
        let center = -self.corner * self.focal - 0.5;
        camera.projection =
            Projection::Calibrated(Intrinsics { fx: self.focal, fy: self.focal, cx: center.x, cy: center.y });
        (camera.lens, camera.distortion) = Default::default();
        camera
    }
}
