//! Lets one fragment stand for the neighbouring triangles in its pixel, where the surface runs smoothly over them.
//!
//! With four samples, a fine mesh would otherwise be shaded two or three times in every pixel, to nearly the same
//! colour. After Fatahalian et al. 2010, "Reducing Shading on GPUs using Quad-Fragment Merging". Triangles must share
//! a vertex, so outlines, creases and seams keep their samples. They must also be over a pixel wide, with normals that
//! turn slowly, so bevels and fine detail do. Their edges are then shaded no more coarsely than their insides.

use glam::Mat3;
use rayon::prelude::*;
use rimlight_frame::{Plan, Role, View};
use rimlight_scene::{Mesh, MeshData};
use rimlight_simd::{SimdLevel, dispatch, gather_f32, outlined, prelude::*};
use rimlight_surface::vertices;
use std::collections::HashMap;

/// The most radians that a normal may turn in a pixel.
const MOST_TURN: f32 = 0.35;
/// The least width of a triangle, in pixels.
const LEAST_WIDTH: f32 = 1.25;
const TRIANGLES_IN_TASK: usize = 256 * LANES;

/// For the meshes of the last plan, by their ids: the most radians that each triangle's normal turns in a unit of length.
#[derive(Default)]
pub struct Curvatures(HashMap<u64, Vec<f32>>);

impl Curvatures {
    pub fn update(&mut self, level: SimdLevel, plan: &Plan) {
        let objects = plan.draws.iter().filter(|draw| draw.role == Role::Object && plan.samples > 1);
        let mut meshes: Vec<&Mesh> = objects.map(|draw| draw.mesh.at_rest()).collect();
        meshes.dedup();
        let meshes: HashMap<u64, &Mesh> = meshes.into_iter().map(|mesh| (mesh.id(), mesh)).collect();
        self.0.retain(|id, _| meshes.contains_key(id));
        let new: Vec<&Mesh> = meshes.into_values().filter(|mesh| !self.0.contains_key(&mesh.id())).collect();
        self.0.par_extend(new.into_par_iter().map(|mesh| (mesh.id(), curvatures(level, mesh))));
    }

    /// `None` if the draw's triangles are all shaded apart.
    pub fn of<'a>(&'a self, plan: &'a Plan, draw: u32) -> Option<Smoothness<'a>> {
        let (draw, view) = (&plan.draws[draw as usize], &plan.view);
        let curvatures = self.0.get(&draw.mesh.at_rest().id())?;
        let farthest = view.depth_of(draw.bounds.center()) + view.axes.z_axis.abs().dot(draw.bounds.size()) * 0.5;
        let axes = Mat3::from_mat4(draw.world);
        let least_scale = axes.x_axis.length().min(axes.y_axis.length()).min(axes.z_axis.length());
        // A skin scales the mesh too.
        let posed_scale = draw.mesh.bounds().radius() / draw.mesh.at_rest().bounds().radius();
        let most = MOST_TURN * least_scale * posed_scale / view.pixel_size(farthest);
        Some(Smoothness { indices: &draw.mesh.data().indices, curvatures, most, view })
    }
}

fn curvatures(level: SimdLevel, mesh: &Mesh) -> Vec<f32> {
    let mut all = vec![0.0; mesh.triangles().next_multiple_of(LANES)];
    all.par_chunks_mut(TRIANGLES_IN_TASK).enumerate().for_each(|(task, some)| {
        dispatch!(level, simd => for (batch, out) in some.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let triangles = lane_numbers(simd) + (task * TRIANGLES_IN_TASK + batch * LANES) as i32;
            curvature(mesh.data(), triangles).store_array(out);
        });
    });
    all
}

/// The greatest difference between a triangle's normals, over its least height. A narrow one counts as curved.
#[inline(always)]
fn curvature<S: Simd>(mesh: &MeshData, triangles: I<S>) -> F<S> {
    let [a, b, c] = vertices::corners(&mesh.indices, triangles);
    let points =
        [vertices::vec3(&mesh.positions, a), vertices::vec3(&mesh.positions, b), vertices::vec3(&mesh.positions, c)];
    let normals =
        [vertices::vec3(&mesh.normals, a), vertices::vec3(&mesh.normals, b), vertices::vec3(&mesh.normals, c)];
    let face = (points[1] - points[0]).cross(points[2] - points[0]);
    let (twice_area, normal) = (face.length(), (normals[0] + normals[1] + normals[2]).normalize());
    // Normals that lean away from their triangle hide a bend, which shadows still see.
    let lean = normal.cross(face).length() / twice_area;
    (longest_side(normals) / normals[0].length()).max(lean * 2.0).max(MOST_TURN * LEAST_WIDTH) * longest_side(points)
        / twice_area
}

#[inline(always)]
fn longest_side<S: Simd>([a, b, c]: [V3<S>; 3]) -> F<S> {
    (b - a).dot(b - a).max((c - b).dot(c - b)).max((a - c).dot(a - c)).sqrt()
}

/// What tells which triangles of a draw may be shaded as one.
pub struct Smoothness<'a> {
    indices: &'a [u32],
    curvatures: &'a [f32],
    most: f32,
    view: &'a View,
}

/// The one fragment of each pixel of a block that stands for most samples.
pub struct Merged<S: Simd> {
    pub triangle: U<S>,
    /// For each sample, whether the fragment stands for it.
    pub takes: [Mask<S>; 4],
}

/// How many times its own width a pixel spans on a surface, by the depths of its samples.
#[inline(always)]
fn foreshortening<S: Simd>(view: &View, present: &[Mask<S>; 4], depths: &[F<S>; 4]) -> F<S> {
    const PIXELS_BETWEEN_SAMPLES: f32 = 0.75;
    let (mut nearest, mut farthest) = (splat(depths[0].simd, 0.0), splat(depths[0].simd, f32::MAX));
    for (&depth, &is_present) in depths.iter().zip(present) {
        nearest = nearest.max(depth.only(is_present));
        farthest = is_present.select(depth.min(farthest), farthest);
    }
    let spread = (nearest - farthest) * (view.focal.y / PIXELS_BETWEEN_SAMPLES);
    let slope = if view.perspective { spread / nearest } else { spread * (view.far - view.near) };
    slope.mul_add(slope, 1.0).sqrt()
}

outlined! {
    /// `present` says which samples show the draw, and `depths` are their stored depths.
    pub fn merge<S: Simd>(simd: S, draw: &Smoothness, triangles: &[U<S>; 4], present: &[Mask<S>; 4], depths: &[F<S>; 4]) -> Merged<S> {
        let none = Mask::splat(simd, false);
        // The leader is a triangle with two samples if there is one, and so is near the pixel's middle.
        let mut leads = [none; 4];
        let mut is_paired = none;
        for first in 0..3 {
            for second in first + 1..4 {
                leads[first] |= present[first] & triangles[first].simd_eq(triangles[second]) & !is_paired;
            }
            is_paired |= leads[first];
        }
        let mut has_leader = is_paired;
        for sample in 0..4 {
            leads[sample] |= present[sample] & !has_leader;
            has_leader |= leads[sample];
        }

        let (zero, most) = (I::splat(simd, 0), draw.most / foreshortening(draw.view, present, depths));
        let (mut corners, mut is_calm) = ([[zero; 3]; 4], [none; 4]);
        let (mut leader, mut leader_corners, mut leader_is_calm) = (triangles[0], [zero; 3], none);
        for sample in 0..4 {
            let triangle = present[sample].select(triangles[sample].cast_signed(), zero);
            corners[sample] = vertices::corners(draw.indices, triangle);
            is_calm[sample] = gather_f32(draw.curvatures, triangle).simd_lt(most);
            leader = leads[sample].select(triangles[sample], leader);
            leader_is_calm |= leads[sample] & is_calm[sample];
            for corner in 0..3 {
                leader_corners[corner] = leads[sample].select(corners[sample][corner], leader_corners[corner]);
            }
        }
        let mut takes = [none; 4];
        for sample in 0..4 {
            let mut touches = none;
            for corner in corners[sample] {
                for other in leader_corners {
                    touches |= corner.simd_eq(other);
                }
            }
            let joins = touches & is_calm[sample] & leader_is_calm;
            takes[sample] = present[sample] & (joins | triangles[sample].simd_eq(leader));
        }
        Merged { triangle: leader, takes }
    }
}
