//! Boxes in the registers that the builder works in.

use glam::Vec3A;

#[derive(Clone, Copy, Debug)]
pub struct Aabb {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Aabb {
    pub const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    #[inline]
    pub fn around([a, b, c]: [Vec3A; 3]) -> Self {
        Self { min: a.min(b).min(c), max: a.max(b).max(c) }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub fn center(self) -> Vec3A {
        self.min * 0.5 + self.max * 0.5
    }

    /// In proportion to the chance that a random ray meets it.
    #[inline]
    pub fn half_area(self) -> f32 {
        let size = (self.max - self.min).max(Vec3A::ZERO);
        size.x * size.y + size.y * size.z + size.z * size.x
    }

    /// Wider by a few roundings, so that no ray misses it and yet meets what is inside.
    pub fn padded(self) -> Self {
        let magnitude = self.min.abs().max(self.max.abs());
        let padding = magnitude * 4e-7 + (self.max - self.min).max_element() * 1e-7;
        Self { min: self.min - padding, max: self.max + padding }
    }
}
