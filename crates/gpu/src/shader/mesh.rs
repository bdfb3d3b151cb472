//! The variants of the shader that draws meshes. A material pays only for what it and its frame have.

use super::{Bindings, CustomCode, MATERIALS, Wiring, common, switches};
use crate::Result;
use rimlight_frame::{Layer, Model, Plan, PlannedMaterial};
use rimlight_scene::{Show, Slot};
use std::sync::Arc;

const VERTICES: &str = include_str!("../wgsl/mesh.wgsl");
const FRAGMENTS: &str = concat!(
    include_str!("../wgsl/shade/surface.wgsl"),
    include_str!("../wgsl/shade/lights.wgsl"),
    include_str!("../wgsl/shade/shadow_lookup.wgsl"),
    include_str!("../wgsl/shade/shadow.wgsl"),
    include_str!("../wgsl/shade/shadow_soft.wgsl"),
    include_str!("../wgsl/shade/environment.wgsl"),
    include_str!("../wgsl/shade/backdrop.wgsl"),
    include_str!("../wgsl/shade/pbr.wgsl"),
    include_str!("../wgsl/shade/sized.wgsl"),
    include_str!("../wgsl/shade/models.wgsl"),
    include_str!("../wgsl/shade/ground.wgsl"),
    include_str!("../wgsl/shade/custom.wgsl"),
    include_str!("../wgsl/shade/stages.wgsl"),
    include_str!("../wgsl/shade/glass.wgsl"),
);

/// What a mesh is drawn into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Shadow,
    Contact,
    /// A depth just behind that of what is solid, so that what that hides is never shaded.
    Prepass {
        samples: u32,
        is_double_sided: bool,
    },
    Picture {
        samples: u32,
    },
    Passes,
    /// Depth alone, which of what is blended only the opaque parts have.
    SolidParts {
        samples: u32,
    },
    /// The bits of the depth of glass, as a colour.
    NearestGlass,
    /// What is blended, where it is behind that.
    BackdropLayer,
    /// The two draws of glass that is behind that.
    GlassTint,
    GlassLight,
}

/// What a frame has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lighting {
    pub show: Show,
    pub environment: bool,
    pub sources: bool,
    /// Sources whose shadows the contact pass does not find.
    pub hard_sources: bool,
    pub lights: bool,
    pub ranged_lights: bool,
    pub sized_lights: bool,
    pub profiles: bool,
    pub shadows: bool,
    pub contact: bool,
}

impl Lighting {
    pub fn new(plan: &Plan) -> Self {
        let lights = &plan.lights;
        Self {
            show: plan.show,
            environment: plan.environment.is_some(),
            sources: lights.sources_end > 0,
            hard_sources: lights.sources().iter().any(|source| source.soft == 0),
            lights: lights.packed.len() > lights.sources_end,
            ranged_lights: lights.packed.len() > lights.ranged_start,
            sized_lights: lights.has_sized,
            profiles: !lights.profile_shares.is_empty(),
            shadows: !plan.shadows.is_empty(),
            contact: plan.contact.is_some(),
        }
    }
}

/// All of a material that is code rather than data.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Look {
    model: Model,
    pub layer: Layer,
    pub is_masked: bool,
    is_double_sided: bool,
    shows_back_in_backdrop: bool,
    /// Whether its shadow is that of its triangles.
    is_solid: bool,
    is_in_contact_pass: bool,
    has_coverage: bool,
    pub bindings: Bindings,
    wgsl: String,
    custom: Option<CustomCode>,
}

impl Look {
    pub fn new(planned: &PlannedMaterial, wiring: &Wiring) -> Result<Self> {
        let (material, features) = (&planned.source, planned.features);
        let switches = switches(&[
            ("IS_MASKED", planned.is_masked),
            ("HAS_COVERAGE", planned.coverage_map.is_some()),
            ("IS_BLENDED", planned.layer == Layer::Blended),
            ("IS_DOUBLE_SIDED", planned.is_double_sided),
            ("HAS_NORMAL_MAP", planned.map(Slot::Normal).is_some()),
            ("HAS_CLEARCOAT", features.clearcoat),
            ("HAS_SHEEN", features.sheen),
            ("HAS_ANISOTROPY", features.anisotropy),
            ("HAS_IRIDESCENCE", features.iridescence),
            ("TRANSMITS", features.transmission),
            ("DIFFUSES_THROUGH", features.diffuse_transmission),
            ("DISPERSES", features.dispersion),
            ("IS_PHONG", planned.model == Model::Phong),
            ("IS_GROUND", planned.model == Model::Ground),
            ("IS_UNLIT", planned.model == Model::Unlit),
        ]);
        let shader = material.shader.as_ref().filter(|_| planned.model == Model::Custom);
        Ok(Self {
            model: planned.model,
            layer: planned.layer,
            is_masked: planned.is_masked,
            is_double_sided: planned.is_double_sided,
            shows_back_in_backdrop: planned.shows_back_in_backdrop(),
            is_solid: !planned.has_opacity() && planned.factors.shadow_density >= 1.0,
            is_in_contact_pass: planned.is_in_contact_pass(),
            has_coverage: planned.coverage_map.is_some(),
            bindings: wiring.bindings(),
            wgsl: switches + &wiring.wgsl(),
            custom: shader.map(CustomCode::new).transpose()?,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MeshProgram {
    pub stage: Stage,
    /// `None` draws depth alone.
    pub look: Option<Arc<Look>>,
    /// A bit for each vertex stream that the mesh has.
    pub streams: u32,
    pub is_mirrored: bool,
    lighting: Lighting,
}

impl MeshProgram {
    /// Leaves out what the stage has no use for, so that draws share as many pipelines as they can.
    pub fn new(stage: Stage, look: &Arc<Look>, frame: Lighting, streams: u32, is_mirrored: bool) -> Self {
        let none = Lighting::default();
        let lighting = match stage {
            Stage::Shadow if look.is_solid => {
                return Self { stage, look: None, streams: 1, is_mirrored: false, lighting: none };
            }
            Stage::Prepass { .. } => return Self { stage, look: None, streams: 1, is_mirrored, lighting: none },
            Stage::Shadow | Stage::Passes | Stage::SolidParts { .. } | Stage::NearestGlass | Stage::GlassTint => none,
            _ if look.model == Model::Unlit && frame.show == Show::Lit && stage != Stage::Contact => none,
            Stage::Contact => {
                Lighting { lights: false, ranged_lights: false, sized_lights: false, profiles: false, ..frame }
            }
            Stage::Picture { .. } | Stage::BackdropLayer | Stage::GlassLight => {
                Lighting { contact: frame.contact && look.is_in_contact_pass, ..frame }
            }
        };
        Self { stage, look: Some(look.clone()), streams, is_mirrored, lighting }
    }

    pub fn culls_back_faces(&self) -> bool {
        let look = self.look.as_deref();
        match self.stage {
            Stage::Shadow => false,
            Stage::Prepass { is_double_sided, .. } => !is_double_sided,
            Stage::Contact | Stage::Picture { .. } | Stage::Passes | Stage::SolidParts { .. } => {
                look.is_some_and(|look| !look.is_double_sided)
            }
            Stage::NearestGlass | Stage::BackdropLayer | Stage::GlassTint | Stage::GlassLight => {
                look.is_some_and(|look| !look.shows_back_in_backdrop)
            }
        }
    }

    /// Of the vertex and the fragment shader.
    pub fn entry_points(&self) -> (&'static str, Option<&'static str>) {
        let fragment = match self.stage {
            Stage::Shadow => "thinned_caster",
            Stage::Prepass { .. } => "keep_colors",
            Stage::Contact => "contact_prepass",
            Stage::Picture { samples: 4 } if self.look.as_ref().is_some_and(|look| look.has_coverage) => {
                "covering_picture"
            }
            Stage::Picture { .. } => "picture",
            Stage::Passes => "passes",
            Stage::SolidParts { .. } => "solid_parts",
            Stage::NearestGlass => "nearest_glass",
            Stage::BackdropLayer => "backdrop_layer",
            Stage::GlassTint => "glass_tint",
            Stage::GlassLight => "glass_light",
        };
        let vertex = if self.look.is_some() { "place_vertex" } else { "place_position" };
        (vertex, (self.look.is_some() || self.stage != Stage::Shadow).then_some(fragment))
    }

    pub fn wgsl(&self) -> Result<String> {
        let has_stream = |stream: u32| self.streams >> stream & 1 == 1;
        let lighting = self.lighting;
        let switches = switches(&[
            ("HAS_TANGENTS", has_stream(2)),
            ("HAS_FIRST_UV", has_stream(3)),
            ("HAS_SECOND_UV", has_stream(4)),
            ("HAS_COLORS", has_stream(5)),
            ("IS_MULTISAMPLED", matches!(self.stage, Stage::Picture { samples: 2.. })),
            ("HAS_ENVIRONMENT", lighting.environment),
            ("HAS_SOURCES", lighting.sources),
            ("HAS_HARD_SOURCES", lighting.hard_sources),
            ("HAS_LIGHTS", lighting.lights),
            ("HAS_RANGED_LIGHTS", lighting.ranged_lights),
            ("HAS_SIZED_LIGHTS", lighting.sized_lights),
            ("HAS_PROFILES", lighting.profiles),
            ("HAS_SHADOWS", lighting.shadows),
            ("HAS_CONTACT", lighting.contact),
        ]);
        let Some(look) = &self.look else { return Ok(common() + &switches + VERTICES) };
        let custom =
            look.custom.as_ref().filter(|_| matches!(self.stage, Stage::Picture { .. } | Stage::BackdropLayer));
        let lit =
            format!("fn lit(surface: Surface) -> vec4f {{ return {}; }}\n", self.lit(look.model, custom.is_some()));
        let library = [common().as_str(), &switches, &look.wgsl, &lit, VERTICES, MATERIALS, FRAGMENTS].concat();
        if let Some(custom) = custom { custom.joined_to(&library) } else { Ok(library) }
    }

    /// Premultiplied light, as an expression of `surface`.
    fn lit(&self, model: Model, is_custom: bool) -> String {
        use rimlight_scene::exhaustive::Show;
        let opaque = |color: &str| format!("faded(vec4({color}, 1.0), surface)");
        // These are decoded, so that the picture's levels are their values.
        let levels = |value: &str| opaque(&format!("decode_srgb(vec3({value}) * 255.0)"));
        match (self.lighting.show.case(), model) {
            (Show::Lit, _) if is_custom => "premultiplied(shade(surface))".into(),
            (Show::Lit, Model::Pbr) => "faded(lit_pbr(surface), surface)".into(),
            (Show::Lit, Model::Phong) => opaque("lit_phong(surface)"),
            (Show::Lit, Model::Mirror) => opaque("lit_mirror(surface)"),
            (Show::Lit, Model::Ground) => "vec4(vec3(0.0), ground_shadow(surface))".into(),
            (Show::Lit, Model::Unlit | Model::Custom) => opaque("surface.color + surface.emissive"),
            (Show::Normals, _) => levels("surface.normal * 0.5 + 0.5"),
            (Show::Roughness, _) => levels("surface.roughness"),
            (Show::Metallic, _) => levels("surface.metallic"),
            (Show::NDotL, _) => levels("greatest_n_dot_l(surface)"),
            (Show::BaseColor, _) => opaque("surface.color"),
        }
    }
}
