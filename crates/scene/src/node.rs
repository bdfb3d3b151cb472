//! Nodes of the scene's tree.

use crate::{CameraLimits, Light, Material, Mesh, Projection, Skin, deform::PoseCache};
use glam::{EulerRot, Mat4, Quat, Vec3};
use std::sync::Arc;

/// Names a node of one scene for as long as the node is in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId {
    pub(crate) index: u32,
    pub(crate) generation: u32,
}

/// For the Python module.
#[doc(hidden)]
impl NodeId {
    pub fn to_bits(self) -> u64 {
        u64::from(self.generation) << 32 | u64::from(self.index)
    }

    pub fn from_bits(bits: u64) -> Self {
        Self { index: bits as u32, generation: (bits >> 32) as u32 }
    }
}

/// A mesh with its material.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// The geometry.
    pub mesh: Mesh,
    /// May be shared with other parts; see [`Part::material_mut`].
    pub material: Arc<Material>,
    pub(crate) pose: PoseCache,
}

impl Part {
    /// A mesh with a material.
    pub fn new(mesh: Mesh, material: impl Into<Arc<Material>>) -> Self {
        Self { mesh, material: material.into(), pose: PoseCache::default() }
    }

    /// The material, copied first if other parts share it.
    pub fn material_mut(&mut self) -> &mut Material {
        Arc::make_mut(&mut self.material)
    }
}

/// A place in the tree with any of meshes, a light and a camera. Its transform is scale, then rotation, then position.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// For people, and for [`Scene::find`](crate::Scene::find).
    pub name: String,
    /// Relative to its parent.
    pub position: Vec3,
    /// Relative to its parent.
    pub rotation: Quat,
    /// Along its own axes.
    pub scale: Vec3,
    /// If set, this affine matrix stands in for position, rotation and scale.
    pub matrix: Option<Mat4>,
    /// What is drawn here.
    pub parts: Vec<Part>,
    /// If not empty, the parts are drawn once for each of these transforms, which are local to the node.
    pub instances: Vec<Mat4>,
    /// A light that moves with it.
    pub light: Option<Light>,
    /// A camera that looks down its -Z.
    pub camera: Option<Projection>,
    /// Where that camera's view ends.
    pub camera_limits: CameraLimits,
    /// False hides its parts and its light, and those of all below it.
    pub visible: bool,
    /// False stops it, and all below it, from casting shadows.
    pub cast_shadows: bool,
    /// False keeps shadows off it and all below it.
    pub receive_shadows: bool,
    /// Its value in the label pass, and that of all below it that have none. Together they make one annotation.
    pub label: Option<u32>,
    /// The weights of its meshes' morph targets.
    pub morph_weights: Vec<f32>,
    #[doc(hidden)]
    pub skin: Option<Arc<Skin>>,
    /// What rounding took from the position that its file gives. It counts only in map coordinates.
    #[doc(hidden)]
    pub remainder: Vec3,
}

impl Default for Node {
    fn default() -> Self {
        Self {
            name: String::new(),
            position: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            scale: Vec3::ONE,
            matrix: None,
            parts: Vec::new(),
            instances: Vec::new(),
            light: None,
            camera: None,
            camera_limits: CameraLimits::default(),
            visible: true,
            cast_shadows: true,
            receive_shadows: true,
            label: None,
            morph_weights: Vec::new(),
            skin: None,
            remainder: Vec3::ZERO,
        }
    }
}

impl Node {
    /// A node that draws one mesh.
    pub fn mesh(mesh: Mesh, material: impl Into<Arc<Material>>) -> Self {
        Self { parts: vec![Part::new(mesh, material)], ..Self::default() }
    }

    /// The same node with a name.
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The same node with a [label](Self::label).
    pub fn with_label(self, label: u32) -> Self {
        Self { label: Some(label), ..self }
    }

    /// The same node at a position.
    pub fn with_position(self, position: impl Into<Vec3>) -> Self {
        Self { position: position.into(), ..self }
    }

    /// The same node turned by these degrees about X, then Y, then Z.
    pub fn with_rotation(self, degrees: impl Into<Vec3>) -> Self {
        let Vec3 { x, y, z } = degrees.into().map(f32::to_radians);
        Self { rotation: Quat::from_euler(EulerRot::ZYX, z, y, x), ..self }
    }

    /// The same node with a scale along each axis.
    pub fn with_scale(self, scale: impl Into<Vec3>) -> Self {
        Self { scale: scale.into(), ..self }
    }

    /// From its own space to its parent's.
    pub fn local_matrix(&self) -> Mat4 {
        self.matrix.unwrap_or_else(|| Mat4::from_scale_rotation_translation(self.scale, self.rotation, self.position))
    }
}

impl From<Light> for Node {
    fn from(light: Light) -> Self {
        Self { light: Some(light), ..Self::default() }
    }
}
