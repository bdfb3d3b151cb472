//! A thin lens: the rays of a pixel start all over a disc, and meet again at the depth of the focus.

use crate::View;
use glam::Vec3;
use rimlight_scene::exhaustive::Focus;
use rimlight_scene::{Camera, Settings};

/// The height of a full-frame camera's picture, in metres. With it, a field of view gives a focal length.
const SENSOR_HEIGHT: f32 = 0.024;

#[derive(Clone, Copy, Debug)]
pub struct Lens {
    /// Of the aperture, in metres.
    pub radius: f32,
    /// The depth that is sharp.
    pub focus: f32,
    /// In pixels: the aperture's radius, as it would look at that depth.
    pub blur: f32,
    perspective: bool,
}

impl Lens {
    /// `origin` is where the view's world has its own.
    pub(crate) fn new(
        settings: &Settings,
        camera: &Camera,
        view: &View,
        origin: Vec3,
        warnings: &mut Vec<String>,
    ) -> Option<Self> {
        let (f_stop, to_target) = (settings.f_stop?, camera.offset().length());
        let mut focus = settings.focus.map_or(to_target, |focus| match focus.case() {
            Focus::Distance(distance) => distance,
            Focus::Point(point) => view.depth_of(point - origin),
        });
        if focus <= 0.0 {
            warnings.push("the point of `focus` is behind the camera, which is focused on its target instead".into());
            focus = to_target;
        }
        // A parallel view gets the lens that would show as much at the depth of the focus.
        let focal_length = SENSOR_HEIGHT * focus / (view.pixel_size(focus) * view.extent().y);
        // No lens is wider than this, and the numbers stay finite.
        let radius = (0.5 * focal_length / f_stop).min(focus);
        Some(Self { radius, focus, blur: radius / view.pixel_size(focus), perspective: view.perspective })
    }

    /// The radius in pixels of the disc that a point becomes; negative in front of the focus.
    #[inline]
    pub fn blur_at(&self, depth: f32) -> f32 {
        self.blur * if self.perspective { 1.0 - self.focus / depth } else { depth / self.focus - 1.0 }
    }
}
