//! The plan of one frame.

use crate::{ContactPass, Draw, Lights, Model, PlannedEnvironment, PlannedMaterial, ShadowMap, View};
use glam::Vec3;
use rimlight_scene::{Background, Camera, NodeId, Passes, Show, Terms, ToneMap};

/// What an id stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Object {
    pub node: NodeId,
    /// Its place among the node's instances; 0 if the node has none.
    pub instance: usize,
}

/// The unseen floor. Its shadow fades out between half of `radius` and `radius`, and before the picture's border.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ground {
    pub center: Vec3,
    pub radius: f32,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub camera: Camera,
    pub view: View,
    /// 1 or 4, in the standard pattern.
    pub samples: u32,
    /// A factor.
    pub exposure: f32,
    pub tone_map: ToneMap,
    /// Only `diffuse`, `specular` and `occlusion` are left for the back end to apply.
    pub terms: Terms,
    pub show: Show,
    pub passes: Passes,
    /// `Environment` only if there is one. A colour goes behind the picture after exposure and the tone map.
    pub background: Background,
    pub environment: Option<PlannedEnvironment>,
    pub lights: Lights,
    pub shadows: Vec<ShadowMap>,
    pub contact: Option<ContactPass>,
    pub ground: Option<Ground>,
    pub materials: Vec<PlannedMaterial>,
    /// Everything that the scene shows, in view or not. The lists below index it.
    pub draws: Vec<Draw>,
    /// In view, nearest first; masked draws too.
    pub opaque: Vec<u32>,
    /// In view, nearest first. They write depth like opaque draws, and show the backdrop through them.
    pub transmissive: Vec<u32>,
    /// In view, in the order to blend them: the ground, then farthest first. They test depth and do not write it.
    pub blended: Vec<u32>,
    /// Id `n` is `objects[n - 1]`.
    pub objects: Vec<Object>,
    pub warnings: Vec<String>,
}

impl Plan {
    pub fn has_custom_shaders(&self) -> bool {
        self.materials.iter().any(|material| material.model == Model::Custom)
    }

    #[inline]
    pub fn material_of(&self, draw: u32) -> &PlannedMaterial {
        &self.materials[self.draws[draw as usize].material as usize]
    }

    /// Whether any draw in view shows the backdrop through it.
    pub fn needs_backdrop(&self) -> bool {
        self.transmissive.iter().chain(&self.blended).any(|&draw| self.material_of(draw).transmits)
    }

    /// The draws of the backdrop that are blended over its opaque ones.
    pub fn blended_in_backdrop(&self) -> Vec<u32> {
        self.blended.iter().copied().filter(|&draw| !self.material_of(draw).transmits).collect()
    }

    /// The draws of the depth, normal, albedo and id passes, or `None` if no such pass is asked for.
    ///
    /// Blended draws count where their opacity is a half or more.
    pub fn pass_draws(&self) -> Option<Vec<u32>> {
        let Passes { depth, normal, albedo, id, .. } = self.passes;
        let visible = self.opaque.iter().chain(&self.transmissive).chain(&self.blended).copied();
        (depth || normal || albedo || id).then(|| visible.filter(|&draw| self.draws[draw as usize].id != 0).collect())
    }
}
