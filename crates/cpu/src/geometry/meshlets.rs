//! Runs of a mesh's triangles that are culled together.

use super::placement::{MESHLET_TRIANGLES, Placement, Target};
use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;
use rimlight_frame::{Frustum, Plan};
use rimlight_scene::{Bounds, Mesh, MeshData};
use rimlight_simd::{SimdLevel, dispatch, prelude::*};
use rimlight_surface::vertices;
use std::collections::HashMap;

pub struct Meshlet {
    bounds: Bounds,
    /// All its normals are within an angle of `axis`, whose sine is `spread`; over 1 if they point all over.
    axis: Vec3,
    spread: f32,
}

/// The meshlets of the last plan's meshes, by their ids.
#[derive(Default)]
pub struct MeshletCache {
    meshes: HashMap<u64, Option<Vec<Meshlet>>>,
}

impl MeshletCache {
    /// A mesh gets meshlets when it is drawn for the second time: for one frame they cost more than they save.
    pub fn update(&mut self, level: SimdLevel, plan: &Plan) {
        let large = plan.draws.iter().map(|draw| &draw.mesh).filter(|mesh| mesh.triangles() > 2 * MESHLET_TRIANGLES);
        let meshes: HashMap<u64, &Mesh> = large.map(|mesh| (mesh.id(), mesh)).collect();
        self.meshes.retain(|id, _| meshes.contains_key(id));
        for (id, mesh) in meshes {
            let make = |known: &mut Option<_>| _ = known.get_or_insert_with(|| meshlets(level, mesh));
            self.meshes.entry(id).and_modify(make).or_default();
        }
    }

    pub fn of(&self, mesh: &Mesh) -> Option<&[Meshlet]> {
        self.meshes.get(&mesh.id())?.as_deref()
    }
}

fn meshlets(level: SimdLevel, mesh: &Mesh) -> Vec<Meshlet> {
    let firsts = (0..mesh.triangles()).into_par_iter().step_by(MESHLET_TRIANGLES).with_min_len(32);
    firsts.map(|first| dispatch!(level, simd => Meshlet::new(simd, mesh.data(), first))).collect()
}

impl Meshlet {
    #[inline(always)]
    fn new<S: Simd>(simd: S, mesh: &MeshData, first: usize) -> Self {
        let mut normals = [V3::zero(simd); MESHLET_TRIANGLES / LANES];
        let (mut min, mut max) = (V3::splat(simd, Vec3::INFINITY), V3::splat(simd, Vec3::NEG_INFINITY));
        let mut sum = V3::zero(simd);
        for (batch, normal) in normals.iter_mut().enumerate() {
            let triangle =
                (lane_numbers(simd) + (first + batch * LANES) as i32).min((mesh.indices.len() / 3 - 1) as i32);
            let mut points = [min; 3];
            for (point, corner) in points.iter_mut().zip(vertices::corners(&mesh.indices, triangle)) {
                *point = vertices::vec3(&mesh.positions, corner);
                min = V3::new(min.x.min(point.x), min.y.min(point.y), min.z.min(point.z));
                max = V3::new(max.x.max(point.x), max.y.max(point.y), max.z.max(point.z));
            }
            *normal = (points[1] - points[0]).cross(points[2] - points[0]).normalize();
            sum += *normal;
        }
        let axis = Vec3::new(sum.x.reduce_sum(), sum.y.reduce_sum(), sum.z.reduce_sum()).normalize_or_zero();
        let mut cosine = splat(simd, 1.0);
        for normal in normals {
            cosine = normal.dot(normal).simd_eq(0.0).select(cosine, cosine.min(normal.along(axis)));
        }
        let cosine = cosine.reduce_min();
        Self {
            bounds: Bounds {
                min: Vec3::new(min.x.reduce_min(), min.y.reduce_min(), min.z.reduce_min()),
                max: Vec3::new(max.x.reduce_max(), max.y.reduce_max(), max.z.reduce_max()),
            },
            axis,
            // The margin keeps triangles that are nearly edge on, which snapping may turn to the front.
            spread: if cosine > 0.1 { (1.0 - cosine * cosine).max(0.0).sqrt() + 0.05 } else { 2.0 },
        }
    }
}

/// A view in a draw's own space.
pub struct MeshletCuller {
    frustum: Frustum,
    /// The eye, or with w = 0 the way toward it; `None` if back faces are drawn.
    eye: Option<Vec4>,
}

impl MeshletCuller {
    pub fn new(target: &Target, placement: &Placement) -> Self {
        let view = target.view;
        let object_from_view = view.view_from_object(&target.plan.draws[placement.draw as usize].world).try_inverse();
        let eye = object_from_view.map(|matrix| if view.perspective { matrix.w_axis } else { matrix.z_axis });
        Self {
            frustum: Frustum::new(&placement.pixel_from_object, Vec2::ZERO, view.extent()),
            eye: eye.filter(|eye| eye.is_finite() && !placement.both_sides),
        }
    }

    pub fn may_see(&self, meshlet: &Meshlet) -> bool {
        let faces_away = self.eye.is_some_and(|eye| {
            let sight = meshlet.bounds.center() * eye.w - eye.truncate();
            sight.dot(meshlet.axis) > sight.length() * meshlet.spread + meshlet.bounds.radius() * 2.0 * eye.w
        });
        !faces_away && self.frustum.touches(&meshlet.bounds)
    }
}
