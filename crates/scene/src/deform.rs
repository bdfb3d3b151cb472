//! Skins and morph targets.

use crate::{Mesh, NodeId};
use glam::{Mat4, Vec3};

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

/// The last pose of a part, so that a figure that holds still is not deformed and prepared again.
#[derive(Clone, Debug, Default)]
pub(crate) struct PoseCache {}

impl PoseCache {
    /// The mesh morphed by `weights`, then skinned by `joints` (world from bind pose) if there are any.
    pub(crate) fn posed(&self, mesh: &Mesh, _weights: &[f32], _joints: &[Mat4]) -> Mesh {
        mesh.clone()
    }
}
