//! Triangles in view space, and which of two hides the other.

use crate::draws::Draw;
use crate::view::View;
use glam::{Vec2, Vec3, Vec4};

/// Distances under this share of the distance from the eye are rounding.
const TOLERANCE: f32 = 2e-5;

/// A draw whose triangles are to be sorted.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub index: u32,
    pub draw: &'a Draw,
    pub shows_back: bool,
    /// Whether it is sorted as one thing, by its middle.
    pub is_whole: bool,
}

/// A rectangle of pixels.
#[derive(Clone, Copy)]
pub struct Rect {
    pub min: Vec2,
    pub max: Vec2,
}

/// The pixel of a point in view space, or NaN if it is not before the camera.
pub fn pixel_of(view: &View, point: Vec3) -> Vec2 {
    let scale = if view.perspective { 1.0 / -point.z } else { 1.0 };
    if scale > 0.0 { Vec2::new(point.x, -point.y) * view.focal * scale + view.center } else { Vec2::NAN }
}

impl Rect {
    /// The whole picture, if any point is not before the camera.
    pub fn around(view: &View, pixels: &[Vec2]) -> Self {
        if !pixels.iter().all(|pixel| pixel.is_finite()) {
            return Self { min: Vec2::ZERO, max: view.extent() };
        }
        let min = pixels.iter().copied().fold(Vec2::INFINITY, Vec2::min);
        let max = pixels.iter().copied().fold(Vec2::NEG_INFINITY, Vec2::max);
        Self { min: min.max(Vec2::ZERO), max: max.min(view.extent()) }
    }

    /// Around a draw's box.
    pub fn of_draw(view: &View, draw: &Draw) -> Self {
        let to_view = view.view_from_object(&draw.world);
        let corners = draw.mesh.bounds().corners();
        Self::around(view, &corners.map(|corner| pixel_of(view, to_view.transform_point3(corner))))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }
}

/// Where one thing is from another, as far as they overlap in the picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Apart,
    InFront,
    Behind,
    Level,
    Crossing,
}

/// A corner of a face, which may be a piece of a triangle.
#[derive(Clone, Copy)]
pub struct Corner {
    pub point: Vec3,
    /// Of the corners of the whole triangle.
    pub weights: Vec3,
}

pub struct Face {
    pub corners: [Corner; 3],
    pub rect: Rect,
    /// Facing the eye.
    plane: Vec4,
    /// Through the eye and each edge, facing inward.
    sides: [Vec4; 3],
    tolerance: f32,
}

/// The part of a convex polygon that is more than `margin` in front of a plane.
fn clipped(polygon: &[Corner], plane: Vec4, margin: f32) -> Vec<Corner> {
    let height = |corner: &Corner| plane.dot(corner.point.extend(1.0)) - margin;
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (start, end) = (height(from), height(to));
        kept.extend((start > 0.0).then_some(*from));
        if (start > 0.0) != (end > 0.0) {
            let part = start / (start - end);
            kept.push(Corner { point: from.point.lerp(to.point, part), weights: from.weights.lerp(to.weights, part) });
        }
    }
    kept
}

impl Face {
    pub fn new(view: &View, corners: [Corner; 3]) -> Self {
        let [a, b, c] = corners.map(|corner| corner.point);
        let to_eye = |point: Vec3| if view.perspective { -point } else { Vec3::Z };
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let turn = normal.dot(to_eye(a)).signum();
        let through = |normal: Vec3, point: Vec3| normal.extend(-normal.dot(point)) * turn;
        let side = |from: Vec3, to: Vec3| through(to_eye(from).cross(to - from).normalize_or_zero(), from);
        Self {
            corners,
            rect: Rect::around(view, &[a, b, c].map(|point| pixel_of(view, point))),
            plane: through(normal, a),
            sides: [side(a, b), side(b, c), side(c, a)],
            tolerance: TOLERANCE * a.abs().max(b.abs()).max(c.abs()).max_element(),
        }
    }

    pub fn depth(&self) -> f32 {
        self.corners.iter().map(|corner| corner.point.z).sum::<f32>() / -3.0
    }

    fn relation_of_heights(&self, points: impl Iterator<Item = Vec3>) -> Relation {
        let heights = points.map(|point| self.plane.dot(point.extend(1.0)));
        let (least, most) = heights
            .fold((f32::INFINITY, f32::NEG_INFINITY), |(least, most), height| (least.min(height), most.max(height)));
        match (least < -self.tolerance, most > self.tolerance) {
            _ if least > most => Relation::Apart,
            (false, true) => Relation::InFront,
            (true, false) => Relation::Behind,
            (false, false) => Relation::Level,
            (true, true) => Relation::Crossing,
        }
    }

    pub fn relation_of_point(&self, point: Vec3) -> Relation {
        let is_inside = self.sides.iter().all(|side| side.dot(point.extend(1.0)) >= 0.0);
        self.relation_of_heights(is_inside.then_some(point).into_iter())
    }

    /// Whether another face is wholly outside one of its sides. The margin counts faces that only share an edge.
    fn is_beside(&self, other: &Self) -> bool {
        let is_outside = |side: &Vec4| other.corners.iter().all(|it| side.dot(it.point.extend(1.0)) <= self.tolerance);
        self.sides.iter().any(is_outside)
    }

    pub fn relation_of_face(&self, other: &Self) -> Relation {
        if !self.rect.overlaps(&other.rect) || self.is_beside(other) || other.is_beside(self) {
            return Relation::Apart;
        }
        let as_a_whole = self.relation_of_heights(other.corners.iter().map(|corner| corner.point));
        if as_a_whole != Relation::Crossing {
            return as_a_whole;
        }
        let overlap =
            self.sides.iter().fold(other.corners.to_vec(), |part, &side| clipped(&part, side, self.tolerance));
        self.relation_of_heights(overlap.iter().map(|corner| corner.point))
    }

    /// The two or three triangles into which the plane of another face cuts it.
    pub fn cut_by(&self, other: &Self, view: &View) -> Vec<Self> {
        let halves = [other.plane, -other.plane].map(|plane| clipped(&self.corners, plane, 0.0));
        let fan = |half: &Vec<Corner>| -> Vec<Self> {
            (2..half.len()).map(|last| Self::new(view, [half[0], half[last - 1], half[last]])).collect()
        };
        halves.iter().flat_map(fan).collect()
    }
}
