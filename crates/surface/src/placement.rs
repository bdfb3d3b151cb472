//! How a mesh stands in the world.

use glam::{Mat3, Vec3};
use rimlight_frame::Draw;
use rimlight_simd::prelude::*;

/// From a mesh's own space to the world's axes. Each lane may have an instance of its own.
pub trait Placement<S: Simd> {
    /// As an offset from some point nearby, such as the eye, which keeps its precision far from the origin.
    fn point(&self, point: V3<S>) -> V3<S>;
    fn vector(&self, vector: V3<S>) -> V3<S>;
    /// Of any length.
    fn normal(&self, normal: V3<S>) -> V3<S>;
    /// `value`, negated where the winding is turned round.
    fn flipped_if_mirrored(&self, value: F<S>) -> F<S>;
    fn mean_scale(&self, simd: S) -> F<S>;
}

/// One draw in all lanes.
pub struct OneDraw<'a> {
    pub draw: &'a Draw,
    /// What points are measured from.
    pub origin: Vec3,
}

impl<S: Simd> Placement<S> for OneDraw<'_> {
    #[inline(always)]
    fn point(&self, point: V3<S>) -> V3<S> {
        self.vector(point) + (self.draw.world.w_axis.truncate() - self.origin)
    }

    #[inline(always)]
    fn vector(&self, vector: V3<S>) -> V3<S> {
        vector.transform(&Mat3::from_mat4(self.draw.world))
    }

    #[inline(always)]
    fn normal(&self, normal: V3<S>) -> V3<S> {
        normal.transform(&self.draw.normal_matrix)
    }

    #[inline(always)]
    fn flipped_if_mirrored(&self, value: F<S>) -> F<S> {
        if self.draw.mirrored { -value } else { value }
    }

    #[inline(always)]
    fn mean_scale(&self, simd: S) -> F<S> {
        splat(simd, self.draw.mean_scale())
    }
}
