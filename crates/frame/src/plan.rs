//! The plan of one frame.

use crate::{
    ContactPass, Draw, Finish, Ground, Lens, Lights, Model, Ordered, PlannedEnvironment, PlannedMaterial, Plate, Role,
    ShadowMap, View,
};
use glam::Vec3;
use rimlight_scene::{Background, Bounds, Camera, NodeId, Passes, Quality, Settings, Show, Terms, ToneMap};

/// What an id stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Object {
    pub node: NodeId,
    /// Its place among the node's instances; 0 if the node has none.
    pub instance: usize,
}

/// How light is followed past the first surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tracing {
    High { seed: u32 },
    Exact { seed: u32, samples: u32, denoise: bool },
}

impl Tracing {
    /// An input of the lighting that is shown alone is the same in every quality, and is rasterised.
    pub(crate) fn of(settings: &Settings) -> Option<Self> {
        let Settings { seed, samples, denoise, .. } = *settings;
        let is_lit = settings.show == Show::Lit;
        let high = (settings.quality == Quality::High).then_some(Self::High { seed });
        let exact = (settings.quality == Quality::Exact).then_some(Self::Exact { seed, samples, denoise });
        high.or(exact).filter(|_| is_lit)
    }
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// `None` if the picture is rasterised. A traced plan has no contact pass, and shadow maps only for custom shaders.
    pub tracing: Option<Tracing>,
    /// The box around what the picture is of, without floors and walls.
    pub subject: Bounds,
    /// In the scene's world. All else may be shifted from there, to be near the origin.
    pub camera: Camera,
    pub view: View,
    /// 1 or 4, in the standard pattern.
    pub samples: u32,
    /// Whether a pixel gets 16 samples in all.
    pub is_supersampled: bool,
    pub lens: Option<Lens>,
    pub finish: Option<Finish>,
    /// Only in a [plan for the light](Self::for_light), which is kept and not developed: its fineness.
    pub kept_light: Option<u32>,
    /// A factor.
    pub exposure: f32,
    pub tone_map: ToneMap,
    /// `ambient`, `environment` and `shadows` have been applied to the lights; the others are left for the back end.
    pub terms: Terms,
    pub show: Show,
    pub passes: Passes,
    /// `Environment` only if there is one. A colour goes behind the picture after exposure and the tone map.
    pub background: Background,
    /// Takes the place of the background's colour.
    pub plate: Option<Plate>,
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
    /// In view: farthest first, then the markers.
    pub blended: Vec<u32>,
    /// The triangles of `blended`, in the order to blend them. They test depth, and only their solid parts write it.
    pub layers: Ordered,
    /// Those of `blended` and `transmissive` together, if there is a backdrop. It shows the ones behind the nearest
    /// glass, where glass tints what is behind it and does not bend it.
    pub backdrop_layers: Ordered,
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

    pub fn ground_draw(&self) -> Option<u32> {
        self.ground.as_ref().map(|ground| ground.draw)
    }

    /// Whether any triangle in view shows the backdrop through it.
    pub fn needs_backdrop(&self) -> bool {
        !self.backdrop_layers.runs.is_empty()
    }

    /// The light, before exposure, that glass takes to be behind the picture where nothing is drawn.
    ///
    /// Alpha has no colour. So in a transparent picture, the grey part of a tint goes into it, and the rest is shown as
    /// if over white.
    pub fn backing(&self) -> Vec3 {
        let color = if let Background::Color(color) = self.background { color } else { Vec3::ONE };
        color / self.exposure
    }

    /// The draws of the depth, normal, albedo and id passes, or `None` if no such pass is asked for.
    ///
    /// Blended draws count where their opacity is a half or more.
    pub fn pass_draws(&self) -> Option<Vec<u32>> {
        let Passes { depth, normal, albedo, id, .. } = self.passes;
        let visible = self.opaque.iter().chain(&self.transmissive).chain(&self.blended).copied();
        let is_of_scene = |draw: &Draw| matches!(draw.role, Role::Object | Role::Stroke);
        (depth || normal || albedo || id)
            .then(|| visible.filter(|&draw| is_of_scene(&self.draws[draw as usize])).collect())
    }
}
