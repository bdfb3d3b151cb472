//! Where a ray meets its triangle, and how much of the triangle the ray's beam covers.

use crate::placement::Placement;
use crate::vertices::Corners;
use glam::{Vec2, Vec4};
use rimlight_frame::View;
use rimlight_scene::MeshData;
use rimlight_simd::prelude::*;

/// A ray with a width: that of a pixel, or of a ray cone.
#[derive(Clone, Copy)]
pub struct Beam<S: Simd> {
    pub origin: V3<S>,
    /// Of any length.
    pub direction: V3<S>,
    /// Two ways across the ray. After `t` times `direction`, the beam spans `width + t * spread` times each.
    pub axes: [V3<S>; 2],
    pub width: F<S>,
    pub spread: F<S>,
}

impl<S: Simd> Beam<S> {
    /// One pixel wide, measured from the eye. Its direction gains one metre of depth.
    #[inline(always)]
    pub fn through_pixel(view: &View, x: F<S>, y: F<S>) -> Self {
        let simd = x.simd;
        let right = V3::splat(simd, view.axes.x_axis / view.focal.x);
        let down = V3::splat(simd, view.axes.y_axis / -view.focal.y);
        let across = right.scale_add(x - view.center.x, down * (y - view.center.y));
        let forward = V3::splat(simd, -view.axes.z_axis);
        let (axes, zero, one) = ([right, down], splat(simd, 0.0), splat(simd, 1.0));
        if view.perspective {
            Self { origin: V3::zero(simd), direction: across + forward, axes, width: zero, spread: one }
        } else {
            Self { origin: across, direction: forward, axes, width: one, spread: zero }
        }
    }
}

/// A triangle in the world.
pub struct Triangle<S: Simd> {
    corners: Corners<S>,
    pub first: V3<S>,
    /// From the first corner to the second and to the third.
    pub edges: [V3<S>; 2],
    /// Of unit length, by the right-hand rule.
    pub normal: V3<S>,
    /// One over twice its area.
    pub inverse_area: F<S>,
}

pub struct Hit<S: Simd> {
    pub triangle: Triangle<S>,
    /// The weights of the second and third corner.
    pub weights: [F<S>; 2],
    /// What the weights gain across the beam, along each of its axes.
    pub steps: [[F<S>; 2]; 2],
    /// The point, as the placement measures it.
    pub offset: V3<S>,
    /// Back along the ray.
    pub view: V3<S>,
    /// The triangle's own normal, on the side that the ray came from.
    pub face: V3<S>,
    /// 1 on the front and -1 on the back.
    pub side: F<S>,
}

impl<S: Simd> Triangle<S> {
    #[inline(always)]
    pub fn new(mesh: &MeshData, placement: &impl Placement<S>, number: I<S>) -> Self {
        let corners = Corners::new(&mesh.indices, number);
        let [first, second, third] = corners.vec3(&mesh.positions);
        corners.prefetch(&mesh.uvs[0]);
        corners.prefetch(&mesh.normals);
        corners.prefetch(&mesh.tangents);
        let edges = [placement.vector(second - first), placement.vector(third - first)];
        let normal = edges[0].cross(edges[1]);
        let inverse_area = normal.dot(normal).max(1e-36).inverse_sqrt();
        Self { corners, first: placement.point(first), edges, normal: normal * inverse_area, inverse_area }
    }

    /// The point with these weights of the second and third corner.
    #[inline(always)]
    pub fn point(&self, [second, third]: [F<S>; 2]) -> V3<S> {
        self.edges[0].scale_add(second, self.edges[1].scale_add(third, self.first))
    }

    /// Where a beam that is known to meet the triangle does so.
    #[inline(always)]
    pub fn meet(self, beam: &Beam<S>, placement: &impl Placement<S>) -> Hit<S> {
        self.meet_near(beam, placement, None)
    }

    /// The same for a beam that may pass beside it. `inward` leads from there into the triangle, along the beam's axes,
    /// and the hit goes that way as far as it must.
    #[inline(always)]
    pub fn meet_near(self, beam: &Beam<S>, placement: &impl Placement<S>, inward: Option<&[F<S>; 2]>) -> Hit<S> {
        let (normal, ray) = (self.normal, beam.direction);
        // A vector in the plane gives its weights as its dot products with these.
        let duals = [self.edges[1].cross(normal) * self.inverse_area, normal.cross(self.edges[0]) * self.inverse_area];
        let from_first = beam.origin - self.first;
        let slant = ray.dot(normal);
        let inverse_slant = 1.0 / slant.abs().max(1e-6).copysign(slant);
        let travelled = -from_first.dot(normal) * inverse_slant;
        let in_plane = ray.scale_add(travelled, from_first);

        let mut weights = [in_plane.dot(duals[0]), in_plane.dot(duals[1])];
        let width = beam.spread.mul_add(travelled, beam.width);
        let mut steps = [weights; 2];
        for (step, axis) in steps.iter_mut().zip(beam.axes) {
            let moved = ray.scale_add(-normal.dot(axis) * inverse_slant, axis) * width;
            *step = [moved.dot(duals[0]), moved.dot(duals[1])];
        }
        if let Some(inward) = inward {
            weights = moved_inside(weights, steps, inward);
        }
        // Rounding can leave the point just outside a sliver, where its weights would run wild.
        let weights = [weights[0].max(0.0), weights[1].max(0.0)];
        let inside = 1.0 / (weights[0] + weights[1]).max(1.0);
        let weights = [weights[0] * inside, weights[1] * inside];

        let facing = splat(slant.simd, 1.0).copysign(-slant);
        Hit {
            weights,
            steps,
            offset: self.point(weights),
            view: -ray.normalize(),
            face: normal * facing,
            side: placement.flipped_if_mirrored(facing),
            triangle: self,
        }
    }
}

#[inline(always)]
fn moved_inside<S: Simd>([u, v]: [F<S>; 2], steps: [[F<S>; 2]; 2], [right, down]: &[F<S>; 2]) -> [F<S>; 2] {
    let gains = [steps[0][0].mul_add(*right, steps[1][0] * *down), steps[0][1].mul_add(*right, steps[1][1] * *down)];
    let mut share = splat(u.simd, 0.0);
    for (weight, gain) in [(u, gains[0]), (v, gains[1]), (1.0 - u - v, -gains[0] - gains[1])] {
        share = share.max(-weight / gain.max(1e-20));
    }
    [gains[0].mul_add(share.min(1.0), u), gains[1].mul_add(share.min(1.0), v)]
}

/// Texture coordinates, and what they gain along each of the beam's axes.
#[derive(Clone, Copy)]
pub struct Uv<S: Simd> {
    pub at: [F<S>; 2],
    pub steps: [[F<S>; 2]; 2],
}

impl<S: Simd> Hit<S> {
    #[inline(always)]
    pub fn vec4(&self, values: &[Vec4]) -> (V3<S>, F<S>) {
        let (a, a_w) = self.triangle.corners.vec4(values, 0);
        let (b, b_w) = self.triangle.corners.vec4(values, 1);
        let (c, c_w) = self.triangle.corners.vec4(values, 2);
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
        let [a, b, c] = self.triangle.corners.vec2(values);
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
    pub fn normal(&self, mesh: &MeshData, placement: &impl Placement<S>) -> (V3<S>, F<S>) {
        let (normal, turn_squared, _) = self.curve(mesh, placement);
        (normal, turn_squared)
    }

    /// [`normal`](Self::normal), and how far the surface that the normals describe lies in front of the triangle.
    #[inline(always)]
    pub fn curve(&self, mesh: &MeshData, placement: &impl Placement<S>) -> (V3<S>, F<S>, F<S>) {
        let [a, b, c] = self.triangle.corners.vec3(&mesh.normals);
        let (to_b, to_c) = (placement.normal(b - a), placement.normal(c - a));
        let normal = to_b.scale_add(self.weights[0], to_c.scale_add(self.weights[1], placement.normal(a)));
        let squared = normal.dot(normal);
        let inverse_length = squared.max(1e-30).inverse_sqrt();
        let normal = V3::select(squared.simd_gt(1e-30), normal * inverse_length, self.face * self.side);
        let mut turn = splat(squared.simd, 0.0);
        for [u, v] in self.steps {
            let change = to_b.scale_add(u, to_c * v) * inverse_length;
            turn += change.dot(change) - change.dot(normal).square();
        }
        // The corners' tangent planes, weighted as the corners are, lie twice as high as a parabola between them.
        let ([u, v], [first, second]) = (self.weights, self.triangle.edges);
        let at_corners = to_b.dot(first).mul_add(u, to_c.dot(second) * v);
        let at_point = to_b.scale_add(u, to_c * v).dot(first.scale_add(u, second * v));
        let bulge = squared.simd_gt(1e-30).select((at_corners - at_point) * inverse_length * 0.5, splat(u.simd, 0.0));
        (normal, turn.max(0.0), bulge)
    }
}
