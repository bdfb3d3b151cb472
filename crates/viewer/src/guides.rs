//! The grid on the plane y = 0, and the world's axes.

use rimlight::glam::{Vec3, Vec4};
use rimlight::internal::Guide;

/// Of X, Y and Z, in sRGB.
pub const AXIS_COLORS: [[u8; 3]; 3] = [[240, 80, 80], [120, 215, 80], [80, 145, 255]];
/// A line is drawn in this many pieces, each fainter than the one nearer the middle.
const PIECES: usize = 12;

/// What the guides need to know of the view.
#[derive(Clone, Copy)]
pub struct Guides {
    /// The point of the plane under the camera's target.
    middle: Vec3,
    /// How far from there they have faded away.
    radius: f32,
    /// The side of a square: a power of ten.
    pub step: f32,
}

impl Guides {
    /// `height` is how much the picture shows at the target.
    pub fn new(target: Vec3, height: f32) -> Self {
        Self { middle: target.with_y(0.0), radius: height * 1.6, step: 10_f32.powf((height * 0.15).log10().round()) }
    }

    pub fn grid(self) -> impl Iterator<Item = Guide> {
        let count = (self.radius / self.step) as i64;
        [(Vec3::X, Vec3::Z), (Vec3::Z, Vec3::X)].into_iter().flat_map(move |(along, across)| {
            let nearest = (self.middle.dot(across) / self.step).round() as i64;
            (nearest.saturating_sub(count)..=nearest.saturating_add(count)).flat_map(move |line| {
                let center = along * self.middle.dot(along) + across * (line as f32 * self.step);
                self.fading(center, along, Vec3::splat(0.35).extend(if line % 10 == 0 { 1.0 } else { 0.7 }))
            })
        })
    }

    /// X and Z as far as the grid goes, and Y upward.
    pub fn axes(self) -> impl Iterator<Item = Guide> {
        Vec3::AXES.into_iter().zip(AXIS_COLORS).flat_map(move |(axis, [red, green, blue])| {
            let pieces = self.fading(axis * self.middle.dot(axis), axis, rimlight::srgb(red, green, blue).extend(1.0));
            pieces.filter(|piece| piece.from.y + piece.to.y >= 0.0)
        })
    }

    fn fading(self, center: Vec3, along: Vec3, color: Vec4) -> impl Iterator<Item = Guide> {
        let point = move |piece: usize| center + along * (self.radius * (2.0 * piece as f32 / PIECES as f32 - 1.0));
        (0..PIECES).filter_map(move |piece| {
            let (from, to) = (point(piece), point(piece + 1));
            let strength = 1.0 - (from.midpoint(to).distance(self.middle) / self.radius).powi(2);
            (strength > 0.0).then_some(Guide { from, to, color: color.with_w(color.w * strength) })
        })
    }
}
