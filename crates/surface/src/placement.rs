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

    /// What a thickness in the mesh's units is multiplied by, under a surface with this unit normal in the world.
    #[inline(always)]
    fn scale_along(&self, normal: V3<S>) -> F<S> {
        let mut squared = splat(normal.simd(), 0.0);
        for axis in Vec3::AXES {
            squared += self.vector(V3::splat(normal.simd(), axis)).dot(normal).square();
        }
        squared.sqrt()
    }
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
}
