//! Finds the voxels of triangles.
//!
//! A voxel is filled where a triangle crosses one of the three lines through its middle. No path from face to face
//! of the voxels then gets through a surface, and a wire that is thinner than they are fills only some of them:
//! Laine 2013, "A Topological Approach to Voxelization".

use crate::PlannedMaterial;
use glam::{Affine3A, IVec3, UVec2, Vec2, Vec3, Vec3A, Vec3Swizzles};
use rimlight_scene::{Map, MeshData, Slot};

/// In voxels. Lines that pass along an edge count for both of its triangles, whatever the rounding.
const SLACK: f32 = 1e-3;

/// Between which of the lines a point lies, in ten bits for each axis: once less the slack, and once with it.
#[derive(Clone, Copy)]
pub struct Cell([u32; 2]);

impl Cell {
    #[inline]
    pub fn of(point: Vec3A) -> Self {
        let packed = |point: Vec3A| {
            let cell = (point + 1.0).max(Vec3A::ZERO).min(Vec3A::splat(1023.0)).as_ivec3();
            (cell.x | cell.y << 10 | cell.z << 20) as u32
        };
        Self([packed(point - SLACK), packed(point + SLACK)])
    }
}

/// Most triangles of a fine mesh lie between the lines, which a few operations on whole numbers show.
#[inline]
pub fn may_cross_line([a, b, c]: [Cell; 3]) -> bool {
    let differences = [a.0, b.0, c.0].as_flattened().iter().fold(0, |all, cell| all | (cell ^ a.0[0]));
    (0..3).filter(|axis| differences >> (10 * axis) & 1023 != 0).count() >= 2
}

/// Calls `fill` for the voxels of some triangles that are within a grid of this `size`.
pub fn mark<'a>(
    triangles: impl Iterator<Item = &'a [u32; 3]>,
    mesh: &MeshData,
    planned: &PlannedMaterial,
    transform: &Affine3A,
    size: IVec3,
    fill: &impl Fn(IVec3),
) {
    let is_solid = !planned.has_opacity() && planned.factors.shadow_density >= 1.0;
    let last = (size - 1).as_vec3a();
    for triangle in triangles {
        let place = |corner: usize| transform.transform_point3a(mesh.positions[triangle[corner] as usize].into());
        let (a, b, c) = (place(0), place(1), place(2));
        let first = whole_from((a.min(b).min(c) - SLACK).max(Vec3A::ZERO).min(last + 1.0));
        let end = ((a.max(b).max(c) + (1.0 + SLACK)).max(Vec3A::ZERO).min(last + 1.0)).as_ivec3();
        let has_lines = first.cmplt(end);
        let fill_some = |voxel: IVec3, weights: Vec2| {
            if is_solid || stopped(mesh, planned, triangle, weights) > dither(voxel) {
                fill(voxel);
            }
        };
        if has_lines.x && has_lines.y {
            let span = [first, end, size];
            scan([a, b, c], span, fill_some);
        }
        if has_lines.x && has_lines.z {
            let span = [first.xzy(), end.xzy(), size.xzy()];
            scan([a.xzy(), b.xzy(), c.xzy()], span, |voxel, weights| fill_some(voxel.xzy(), weights));
        }
        if has_lines.y && has_lines.z {
            let span = [first.zyx(), end.zyx(), size.zyx()];
            scan([a.zyx(), b.zyx(), c.zyx()], span, |voxel, weights| fill_some(voxel.zyx(), weights));
        }
    }
}

/// Rounds up numbers from 0 on, without the call that `ceil` is on the oldest processors.
#[inline(always)]
fn whole_from(values: Vec3A) -> IVec3 {
    (values + 0.9999).as_ivec3()
}

/// Meets a triangle with the lines along Z from `first` to `end`. Each voxel comes with the weights of `b` and `c`.
#[inline(always)]
fn scan([a, b, c]: [Vec3A; 3], [first, end, size]: [IVec3; 3], visit: impl Fn(IVec3, Vec2)) {
    let (to_b, to_c) = (b - a, c - a);
    let inverse_area = 1.0 / to_b.xy().perp_dot(to_c.xy());
    if !inverse_area.is_finite() {
        return;
    }
    // What the weights of a, b and c gain in a step along X and in one along Y.
    let with_first = |second: f32, third: f32| Vec3A::new(-second - third, second, third) * inverse_area;
    let (along_x, along_y) = (with_first(to_c.y, -to_b.y), with_first(-to_c.x, to_b.x));
    let slack = (along_x.abs() + along_y.abs()) * SLACK;
    let (steps_in_weight, depths) = (along_x.recip(), Vec3A::new(a.z, b.z, c.z));
    let (rises, falls) = (along_x.cmpgt(Vec3A::ZERO), along_x.cmplt(Vec3A::ZERO));
    let width = (end.x - first.x) as f32;
    for y in first.y..end.y {
        let at_start = Vec3A::X + along_x * (first.x as f32 - a.x) + along_y * (y as f32 - a.y);
        // The steps after which each weight is 0 bound the triangle's part of the row.
        let zeros = -(at_start + slack) * steps_in_weight;
        let from = Vec3A::select(rises, zeros, Vec3A::ZERO).max_element().max(0.0).min(width);
        let to = (Vec3A::select(falls, zeros, Vec3A::splat(width)).min_element() + 1.0).min(width);
        for step in (from + 0.9999) as i32..to as i32 {
            let weights = at_start + along_x * step as f32;
            let depth = weights.dot(depths) + 0.5;
            if depth >= 0.0 && depth < size.z as f32 && depth_is_within(depth - 0.5, depths) {
                visit(IVec3::new(first.x + step, y, depth as i32), weights.yz());
            }
        }
    }
}

/// The plane of a triangle that is seen edge on runs far beyond it within the slack.
#[inline(always)]
fn depth_is_within(depth: f32, corners: Vec3A) -> bool {
    depth > corners.min_element() - 0.5 && depth < corners.max_element() + 0.5
}

/// A number in 0..1 that differs most between neighbours, by the powers of the root of `x^4 = x + 1`.
fn dither(voxel: IVec3) -> f32 {
    let steps = glam::UVec3::new(0xd1b5_4a33, 0xabc9_8389, 0x8cb9_2ba7);
    let turns = voxel.as_uvec3().wrapping_mul(steps);
    (turns.x.wrapping_add(turns.y).wrapping_add(turns.z) >> 8) as f32 / (1 << 24) as f32
}

/// The share of light that a point of a see-through triangle stops.
fn stopped(mesh: &MeshData, planned: &PlannedMaterial, triangle: &[u32; 3], weights: Vec2) -> f32 {
    let density = planned.factors.shadow_density;
    if !planned.has_opacity() {
        // Glass lets light through at each of its faces, and a path through voxels meets more of those than a ray.
        return density * density;
    }
    let weights = Vec3::new(1.0 - weights.x - weights.y, weights.x, weights.y);
    let corners = [0, 1, 2].map(|corner| (triangle[corner] as usize, weights[corner]));
    let read = |map: &Map, channel: u8| {
        let uvs = &mesh.uvs[usize::from(map.uv_set.min(1))];
        let uv = corners.iter().map(|&(vertex, weight)| uvs.get(vertex).copied().unwrap_or_default() * weight).sum();
        let size = UVec2::from(map.texture.size());
        let texel = (map.transform.transform_point2(uv).fract_gl() * size.as_vec2()).as_uvec2().min(size - 1);
        f32::from(map.texture.rgba()[4 * (texel.y * size.x + texel.x) as usize + usize::from(channel.min(3))]) / 255.0
    };
    let of_vertex = |&(vertex, weight): &(usize, f32)| mesh.colors.get(vertex).map_or(1.0, |color| color.w) * weight;
    let opacity = planned.factors.opacity
        * corners.iter().map(of_vertex).sum::<f32>()
        * planned.map(Slot::Color).map_or(1.0, |map| read(map, 3))
        * planned.map(Slot::Opacity).map_or(1.0, |map| read(map, map.channel));
    let kept = if planned.is_masked { f32::from(opacity >= planned.factors.alpha_cutoff) } else { opacity };
    kept * density * density
}
