//! MikkTSpace tangents, which is what normal maps are baked against.
//!
//! Around a vertex, triangles that share edges and lie the same way up in the map form a fan. A fan's tangent is the
//! mean of their directions of u, weighted by their angles. Knowing the indices, this needs none of the reference
//! code's searches; a test holds the two together.

use crate::MeshData;
use glam::{Vec2, Vec3, Vec4};
use std::collections::HashMap;

/// Splits a vertex only where its corners get different tangents.
pub(crate) fn with_tangents(data: &MeshData, uv_set: usize) -> MeshData {
    let uvs = &data.uvs[uv_set];
    let welded = welded_indices(data, uvs);
    let (starts, corners) = corners_by_vertex(&welded, data.positions.len());
    let (mut fan_of, mut fan_tangents, mut around) = (vec![0; welded.len()], Vec::new(), Vec::new());
    for (vertex, range) in starts.windows(2).enumerate() {
        let normal = data.normals[vertex].normalize_or(Vec3::Y);
        around.clear();
        around.extend(
            corners[range[0]..range[1]].iter().map(|&at| Corner::new(at, &welded, &data.positions, uvs, normal)),
        );
        join_fans(&mut around);
        add_fans(&mut around, normal, &mut fan_of, &mut fan_tangents);
    }
    split(data, &fan_of, &fan_tangents)
}

/// Turns the tangents to suit vertices that have moved. They were split before, so each is one fan.
pub(crate) fn refit(data: &mut MeshData, uv_set: usize) {
    let mut sums = vec![Vec3::ZERO; data.positions.len()];
    for (at, &vertex) in (0..).zip(&data.indices) {
        let normal = data.normals[vertex as usize].normalize_or(Vec3::Y);
        sums[vertex as usize] += Corner::new(at, &data.indices, &data.positions, &data.uvs[uv_set], normal).share;
    }
    for (tangent, sum) in data.tangents.iter_mut().zip(sums) {
        *tangent = sum.normalize_or(tangent.truncate()).extend(tangent.w);
    }
}

/// The indices with each vertex replaced by the first that has its position, normal and UV.
fn welded_indices(data: &MeshData, uvs: &[Vec2]) -> Vec<u32> {
    let mut first = HashMap::with_capacity(uvs.len());
    let twins: Vec<u32> = (0..uvs.len())
        .map(|at| {
            let (p, n, uv) = (data.positions[at], data.normals[at], uvs[at]);
            // Adding zero turns -0 into 0.
            *first.entry([p.x, p.y, p.z, n.x, n.y, n.z, uv.x, uv.y].map(|x| (x + 0.0).to_bits())).or_insert(at as u32)
        })
        .collect();
    data.indices.iter().map(|&index| twins[index as usize]).collect()
}

/// The places in `indices` sorted by their vertex, and where each vertex's run starts.
fn corners_by_vertex(indices: &[u32], vertices: usize) -> (Vec<usize>, Vec<u32>) {
    let mut starts = vec![0; vertices + 1];
    indices.iter().for_each(|&vertex| starts[vertex as usize] += 1);
    (1..=vertices).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
    let mut corners = vec![0; indices.len()];
    for (corner, &vertex) in indices.iter().enumerate().rev() {
        starts[vertex as usize] -= 1;
        corners[starts[vertex as usize]] = corner as u32;
    }
    (starts, corners)
}

struct Corner {
    /// Its place in the indices.
    at: u32,
    /// The triangle's other two vertices.
    next: u32,
    previous: u32,
    /// 1, or -1 where the map is mirrored; 0 if the triangle has no area in space or in the map.
    side: f32,
    /// The direction of u times the corner's angle.
    share: Vec3,
    /// A corner of the same fan that is nearer to its head, or itself.
    leader: usize,
}

impl Corner {
    fn new(at: u32, indices: &[u32], positions: &[Vec3], uvs: &[Vec2], normal: Vec3) -> Self {
        let [own, next, previous] = [0, 1, 2].map(|step| indices[(at - at % 3 + (at + step) % 3) as usize]);
        let edges = [next, previous].map(|other| positions[other as usize] - positions[own as usize]);
        let [a, b] = [next, previous].map(|other| uvs[other as usize] - uvs[own as usize]);
        // MikkTSpace's v runs up the picture and ours down, which flips both of these.
        let (area, along_u) = (b.perp_dot(a), edges[1] * a.y - edges[0] * b.y);
        let is_whole = area.is_normal() && !edges.contains(&Vec3::ZERO) && edges[0] != edges[1];
        let side = if is_whole { area.signum() } else { 0.0 };
        let flat = |vector: Vec3| vector.reject_from_normalized(normal).normalize_or_zero();
        let angle = libm::acosf(flat(edges[0]).dot(flat(edges[1])).clamp(-1.0, 1.0));
        Self { at, next, previous, side, share: flat(along_u) * (side * angle), leader: 0 }
    }
}

fn head(around: &mut [Corner], mut corner: usize) -> usize {
    while around[corner].leader != corner {
        around[corner].leader = around[around[corner].leader].leader;
        corner = around[corner].leader;
    }
    corner
}

fn join_fans(around: &mut [Corner]) {
    let usual_side = around.iter().map(|corner| corner.side).find(|&side| side != 0.0).unwrap_or(1.0);
    around.iter_mut().filter(|corner| corner.side == 0.0).for_each(|corner| corner.side = usual_side);
    around.sort_unstable_by_key(|corner| (corner.previous, corner.side < 0.0, corner.at));
    around.iter_mut().enumerate().for_each(|(index, corner)| corner.leader = index);
    for index in 0..around.len() {
        let edge = (around[index].next, around[index].side < 0.0);
        let beside = around.partition_point(|other| (other.previous, other.side < 0.0) < edge);
        if around.get(beside).is_some_and(|other| (other.previous, other.side < 0.0) == edge) {
            let heads = [index, beside].map(|corner| head(around, corner));
            around[heads[0].max(heads[1])].leader = heads[0].min(heads[1]);
        }
    }
}

/// Numbers the fans around one vertex, and gives each its tangent.
fn add_fans(around: &mut [Corner], normal: Vec3, fan_of: &mut [u32], tangents: &mut Vec<Vec4>) {
    let first = tangents.len();
    for index in 0..around.len() {
        // A head comes before the rest of its fan.
        let head = head(around, index);
        if head == index {
            fan_of[around[head].at as usize] = tangents.len() as u32;
            tangents.push(Vec4::W * around[head].side);
        }
        let fan = fan_of[around[head].at as usize];
        fan_of[around[index].at as usize] = fan;
        tangents[fan as usize] += around[index].share.extend(0.0);
    }
    let unit = |sum: &Vec4| Some(sum.truncate().try_normalize()?.extend(sum.w));
    let fallback =
        tangents[first..].iter().find_map(unit).unwrap_or_else(|| normal.any_orthonormal_vector().extend(1.0));
    tangents[first..].iter_mut().for_each(|sum| *sum = unit(sum).unwrap_or(fallback));
}

fn split(data: &MeshData, fan_of: &[u32], fan_tangents: &[Vec4]) -> MeshData {
    let (mut sources, mut tangents) = (Vec::new(), Vec::new());
    // Nearly all corners are in the fan that their vertex met first, so only the rest are hashed.
    let (mut first, mut others) = (vec![None; data.positions.len()], HashMap::new());
    let indices = data.indices.iter().zip(fan_of).map(|(&vertex, &fan)| {
        let mut copy = || {
            sources.push(vertex);
            tangents.push(fan_tangents[fan as usize]);
            sources.len() as u32 - 1
        };
        match *first[vertex as usize].get_or_insert_with(|| (fan, copy())) {
            (known, index) if known == fan => index,
            _ => *others.entry((vertex, fan)).or_insert_with(copy),
        }
    });
    let indices = indices.collect();
    MeshData { tangents, ..data.remapped(&sources, indices) }
}
