//! Where a pixel's ray meets its triangle, and how that point moves from one pixel to the next.

use super::Batch;
use crate::vertices::Corners;
use glam::{Mat3, Vec2, Vec4};
use rimlight_frame::{Draw, View};
use rimlight_simd::prelude::*;

/// The direction through a pixel, in the world, that gains one metre of depth.
#[inline(always)]
pub fn pixel_ray<S: Simd>(view: &View, x: F<S>, y: F<S>) -> V3<S> {
    let forward = V3::splat(x.simd, -view.axes.z_axis);
    if view.perspective { across(view, x, y) + forward } else { forward }
}

#[inline(always)]
fn across<S: Simd>(view: &View, x: F<S>, y: F<S>) -> V3<S> {
    let right = V3::splat(x.simd, view.axes.x_axis / view.focal.x);
    right.scale_add(x - view.center.x, V3::splat(x.simd, view.axes.y_axis / -view.focal.y) * (y - view.center.y))
}

pub struct Hit<S: Simd> {
    corners: Corners<S>,
    /// The weights of the second and third corner.
    pub weights: [F<S>; 2],
    /// What the weights gain in a step right, and in a step down.
    pub steps: [[F<S>; 2]; 2],
    /// From the eye to the point, which keeps its precision far from the origin.
    pub offset: V3<S>,
    /// Toward the eye.
    pub view: V3<S>,
    /// The triangle's own normal, on the eye's side.
    pub face: V3<S>,
    /// 1 on the front and -1 on the back.
    pub side: F<S>,
}

#[inline(always)]
pub fn hit<S: Simd>(simd: S, view: &View, draw: &Draw, batch: &Batch<S>) -> Hit<S> {
    let mesh = draw.mesh.data();
    let corners = Corners::new(&mesh.indices, batch.triangle);
    let [first, second, third] = corners.vec3(&mesh.positions);
    corners.prefetch(&mesh.uvs[0]);
    corners.prefetch(&mesh.normals);
    corners.prefetch(&mesh.tangents);
    let linear = Mat3::from_mat4(draw.world);
    let (edge1, edge2) = ((second - first).transform(&linear), (third - first).transform(&linear));
    let first = first.transform(&linear) + (draw.world.w_axis.truncate() - view.eye);

    let normal = edge1.cross(edge2);
    let inverse_area = normal.dot(normal).max(1e-36).inverse_sqrt();
    let normal = normal * inverse_area;
    let duals = [edge2.cross(normal) * inverse_area, normal.cross(edge1) * inverse_area];

    let ray = pixel_ray(view, batch.x, batch.y);
    let from_first = if view.perspective { -first } else { across(view, batch.x, batch.y) - first };
    let slant = ray.dot(normal);
    let inverse_slant = 1.0 / slant.abs().max(1e-6).copysign(slant);
    let depth = -from_first.dot(normal) * inverse_slant;
    let in_plane = ray.scale_add(depth, from_first);

    // Snapping to the pixel grid can leave a sample just outside a sliver, where its weights would run wild.
    let weights = [in_plane.dot(duals[0]).max(0.0), in_plane.dot(duals[1]).max(0.0)];
    let inside = 1.0 / (weights[0] + weights[1]).max(1.0);
    let weights = [weights[0] * inside, weights[1] * inside];

    let pixel = if view.perspective { depth } else { splat(simd, 1.0) };
    let mut steps = [weights; 2];
    for (step, axis) in steps.iter_mut().zip([view.axes.x_axis / view.focal.x, view.axes.y_axis / -view.focal.y]) {
        let moved = ray.scale_add(-normal.along(axis) * inverse_slant, V3::splat(simd, axis)) * pixel;
        *step = [moved.dot(duals[0]), moved.dot(duals[1])];
    }
    let facing = splat(simd, 1.0).copysign(-slant);
    Hit {
        corners,
        weights,
        steps,
        offset: edge1.scale_add(weights[0], edge2.scale_add(weights[1], first)),
        view: -ray.normalize(),
        face: normal * facing,
        side: if draw.mirrored { -facing } else { facing },
    }
}

/// Texture coordinates, and what they gain in a step right and in a step down.
#[derive(Clone, Copy)]
pub struct Uv<S: Simd> {
    pub at: [F<S>; 2],
    pub steps: [[F<S>; 2]; 2],
}

impl<S: Simd> Hit<S> {
    #[inline(always)]
    pub fn vec4(&self, values: &[Vec4]) -> (V3<S>, F<S>) {
        let (a, a_w) = self.corners.vec4(values, 0);
        let (b, b_w) = self.corners.vec4(values, 1);
        let (c, c_w) = self.corners.vec4(values, 2);
        let [u, v] = self.weights;
        ((b - a).scale_add(u, (c - a).scale_add(v, a)), (b_w - a_w).mul_add(u, (c_w - a_w).mul_add(v, a_w)))
    }

    /// Zero for a mesh without them.
    #[inline(always)]
    pub fn uv(&self, values: &[Vec2]) -> Uv<S> {
        let zero = [splat(self.side.simd, 0.0); 2];
        let mut uv = Uv { at: zero, steps: [zero; 2] };
        if values.is_empty() {
            return uv;
        }
        let [a, b, c] = self.corners.vec2(values);
        for axis in 0..2 {
            let (to_b, to_c) = (b[axis] - a[axis], c[axis] - a[axis]);
            uv.at[axis] = to_b.mul_add(self.weights[0], to_c.mul_add(self.weights[1], a[axis]));
            for step in 0..2 {
                uv.steps[step][axis] = to_b.mul_add(self.steps[step][0], to_c * self.steps[step][1]);
            }
        }
        uv
    }

    /// The front's interpolated unit normal, and `|dN/dx|^2 + |dN/dy|^2`.
    #[inline(always)]
    pub fn normal(&self, draw: &Draw) -> (V3<S>, F<S>) {
        let [a, b, c] = self.corners.vec3(&draw.mesh.data().normals);
        let (to_b, to_c) = ((b - a).transform(&draw.normal_matrix), (c - a).transform(&draw.normal_matrix));
        let normal = to_b.scale_add(self.weights[0], to_c.scale_add(self.weights[1], a.transform(&draw.normal_matrix)));
        let squared = normal.dot(normal);
        let inverse_length = squared.max(1e-30).inverse_sqrt();
        let normal = V3::select(squared.simd_gt(1e-30), normal * inverse_length, self.face * self.side);
        let mut turn = splat(squared.simd, 0.0);
        for [u, v] in self.steps {
            let change = to_b.scale_add(u, to_c * v) * inverse_length;
            turn += change.dot(change) - change.dot(normal).square();
        }
        (normal, turn.max(0.0))
    }
}
