//! Skins and morph targets.

use crate::{Mesh, MeshData, NodeId, Topology, normals, tangents};
use glam::{Mat3, Mat4, Vec3};
use std::sync::{Arc, Mutex, PoisonError};

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Influence {
    pub joints: [u16; 4],
    pub weights: [f32; 4],
}

/// Offsets for each vertex; an empty array moves nothing.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec3>,
}

#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct Skin {
    /// Each joint's node with its inverse bind matrix.
    pub joints: Vec<(NodeId, Mat4)>,
}

#[derive(Debug)]
struct Pose {
    rest_id: u64,
    weights: Vec<f32>,
    joints: Vec<Mat4>,
    posed: Mesh,
}

/// The last pose of a part, so that a figure that holds still is not deformed and prepared again.
#[derive(Debug, Default)]
pub(crate) struct PoseCache(Mutex<Option<Arc<Pose>>>);

impl Clone for PoseCache {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.last()))
    }
}

impl PoseCache {
    /// The mesh morphed by `weights`, then skinned by `joints` (world from bind pose) if there are any.
    pub(crate) fn posed(&self, mesh: &Mesh, weights: &[f32], joints: &[Mat4]) -> Mesh {
        let weights = &weights[..weights.len().min(mesh.data().morph_targets.len())];
        if joints.is_empty() && weights.iter().all(|&weight| weight == 0.0) {
            return mesh.clone();
        }
        let same = |pose: &Arc<Pose>| pose.rest_id == mesh.id() && pose.weights == weights && pose.joints == joints;
        if let Some(pose) = self.last().filter(same) {
            return pose.posed.clone();
        }
        let mut data = deformed(mesh.data(), weights, joints);
        // A file's morph targets move its own tangents. Those that we made have to be made again.
        if let Some(uv_set) = mesh.tangents_along().filter(|_| weights.iter().any(|&weight| weight != 0.0)) {
            tangents::refit(&mut data, uv_set);
        }
        let posed = mesh.in_pose(data);
        let pose =
            Pose { rest_id: mesh.id(), weights: weights.to_vec(), joints: joints.to_vec(), posed: posed.clone() };
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(pose));
        posed
    }

    fn last(&self) -> Option<Arc<Pose>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

fn deformed(rest: &MeshData, weights: &[f32], joints: &[Mat4]) -> MeshData {
    let mut data = MeshData {
        topology: rest.topology,
        normals: rest.normals.clone(),
        tangents: rest.tangents.clone(),
        uvs: rest.uvs.clone(),
        colors: rest.colors.clone(),
        crease_angle: rest.crease_angle,
        ..MeshData::new(rest.positions.clone(), rest.indices.clone())
    };
    for (target, &weight) in rest.morph_targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
        morph(&mut data, target, weight);
    }
    if !joints.is_empty() {
        skin(&mut data, &rest.influences, joints);
    }
    // Back ends count on finite numbers, and huge weights or joints overflow.
    for (position, &rest) in data.positions.iter_mut().zip(&rest.positions) {
        *position = if position.is_finite() { *position } else { rest };
    }
    for (normal, &rest) in data.normals.iter_mut().zip(&rest.normals) {
        *normal = normal.normalize_or(rest);
    }
    for (tangent, rest) in data.tangents.iter_mut().zip(&rest.tangents) {
        *tangent = tangent.truncate().normalize_or(rest.truncate()).extend(tangent.w);
    }
    if data.crease_angle == 0.0 && data.topology == Topology::Triangles {
        data.normals.clear();
        return normals::with_normals(data);
    }
    data
}

fn morph(data: &mut MeshData, target: &MorphTarget, weight: f32) {
    for (values, offsets) in [(&mut data.positions, &target.positions), (&mut data.normals, &target.normals)] {
        values.iter_mut().zip(offsets).for_each(|(value, offset)| *value += offset * weight);
    }
    data.tangents.iter_mut().zip(&target.tangents).for_each(|(value, offset)| *value += offset.extend(0.0) * weight);
}

fn skin(data: &mut MeshData, influences: &[Vec<Influence>], joints: &[Mat4]) {
    let joints: Vec<(Mat4, f32)> = joints.iter().map(|joint| (*joint, joint.determinant().signum())).collect();
    let mut mirrored = vec![false; data.positions.len()];
    for (vertex, position) in data.positions.iter_mut().enumerate() {
        let (matrix, handedness) = blend(influences, vertex, &joints);
        let axes @ Mat3 { x_axis: x, y_axis: y, z_axis: z } = Mat3::from_mat4(matrix);
        *position = matrix.transform_point3(*position);
        mirrored[vertex] = handedness < 0.0;
        if let Some(normal) = data.normals.get_mut(vertex) {
            // The inverse transpose but for its size, which a flattened joint would make infinite.
            *normal = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * *normal * handedness;
        }
        if let Some(tangent) = data.tangents.get_mut(vertex) {
            *tangent = (axes * tangent.truncate()).extend(tangent.w * handedness);
        }
    }
    // A skinned mesh is drawn with no transform, so nothing later turns a mirrored triangle's front out again.
    if data.topology == Topology::Triangles && mirrored.contains(&true) {
        for triangle in data.indices.as_chunks_mut::<3>().0 {
            if triangle.iter().filter(|&&vertex| mirrored[vertex as usize]).count() >= 2 {
                triangle.swap(1, 2);
            }
        }
    }
}

/// The weighted mean of a vertex's joints, and -1 if most of them mirror it. With no usable weight it follows the first.
fn blend(influences: &[Vec<Influence>], vertex: usize, joints: &[(Mat4, f32)]) -> (Mat4, f32) {
    let (mut sum, mut handedness, mut total) = (Mat4::ZERO, 0.0, 0.0);
    for influence in influences.iter().map(|set| &set[vertex]) {
        for (&joint, &weight) in influence.joints.iter().zip(&influence.weights) {
            if let Some((matrix, sign)) = joints.get(usize::from(joint)).filter(|_| weight > 0.0) {
                sum += *matrix * weight;
                handedness += sign * weight;
                total += weight;
            }
        }
    }
    let (matrix, handedness) = if total > 0.0 { (sum * (1.0 / total), handedness) } else { joints[0] };
    (matrix, if handedness < 0.0 { -1.0 } else { 1.0 })
}
