//! FBX's own Lambert and Phong, and the physical materials of Maya, 3ds Max and Blender, by ufbx's names.

use super::{finite, is_from_blender, quaternion, vector};
use crate::assembly::{Assembly, Draft, MapDraft, Source, Treatment};
use crate::plain_model;
use glam::{Affine2, DMat4, Vec3, Vec4Swizzles};
use rimlight_scene::{Material, Shading, Slot, Wrap};
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use ufbx::{MaterialMap, ShaderType};

/// The embedded pictures, by their index among the model's files.
pub struct Pictures(HashMap<u32, Source>);

impl Pictures {
    pub fn of(file: &ufbx::Scene, path: &Path) -> Self {
        let embedded = file.texture_files.iter().filter(|picture| !picture.content.is_empty());
        let source = |picture: &ufbx::TextureFile| {
            let name = picture.filename.rsplit(['/', '\\']).next().unwrap_or_default();
            let mut path = path.as_os_str().to_owned();
            path.push(format!("[{} {name}]", picture.index));
            (picture.index, Source { path: path.into(), bytes: Some(Arc::new(picture.content.to_vec())) })
        };
        Self(embedded.map(source).collect())
    }

    fn source(&self, texture: &ufbx::Texture, assembly: &Assembly) -> Option<Source> {
        if let Some(embedded) = self.0.get(&texture.file_index).filter(|_| texture.has_file) {
            return Some(embedded.clone());
        }
        let names =
            [&texture.relative_filename, &texture.absolute_filename].into_iter().filter(|name| !name.is_empty());
        let paths: Vec<_> = names.map(|name| assembly.context.find(assembly.path, name)).collect();
        paths.iter().find(|path| assembly.context.exists(path)).or(paths.first()).cloned().map(Source::file)
    }
}

pub fn draft(source: &ufbx::Material, pictures: &Pictures, assembly: &mut Assembly) -> Draft {
    let draft = Draft::new(&source.element.name, plain_model::material(&[]));
    let mut reader = Reader { source, pictures, assembly, draft };
    match source.shader_type {
        ShaderType::Unknown | ShaderType::FbxLambert | ShaderType::FbxPhong => reader.classic(),
        _ => reader.physical(),
    }
    let mut draft = reader.draft;
    // Beside a colour map they are masks for a game's shader.
    draft.takes_vertex_colors = draft.map(Slot::Color).is_none();
    draft
}

fn value(input: &MaterialMap) -> Option<Vec3> {
    let ufbx::Vec4 { x, y, z, .. } = input.value_vec4;
    let value = if input.value_components >= 3 { glam::dvec3(x, y, z) } else { glam::DVec3::splat(x) };
    Some(value.as_vec3()).filter(|value| input.has_value && value.is_finite())
}

fn number(input: &MaterialMap, usual: f32) -> f32 {
    value(input).map_or(usual, |value| value.x)
}

struct Reader<'a, 'b> {
    source: &'a ufbx::Material,
    pictures: &'a Pictures,
    assembly: &'a mut Assembly<'b>,
    draft: Draft,
}

impl Reader<'_, '_> {
    fn classic(&mut self) {
        let inputs = &self.source.fbx;
        self.draft.material.shading = Shading::Phong;
        self.draft.material.specular_color = Vec3::ZERO;
        self.fill(Slot::Color, &inputs.diffuse_color, number(&inputs.diffuse_factor, 1.0));
        self.fill(Slot::Emissive, &inputs.emission_color, number(&inputs.emission_factor, 1.0));
        let shininess = number(&inputs.specular_exponent, 20.0);
        if self.source.shader_type == ShaderType::FbxLambert || shininess <= 0.0 {
            self.draft.material.specular = 0.0;
        } else {
            self.draft.material.shininess = shininess;
            self.fill(Slot::SpecularColor, &inputs.specular_color, number(&inputs.specular_factor, 1.0));
        }
        // Maya sets the colour and 3ds Max the factor. An exporter that sets both to 1 says what it means in `Opacity`.
        let color = value(&inputs.transparency_color).unwrap_or(Vec3::ONE);
        let opacity = 1.0 - number(&inputs.transparency_factor, 0.0) * color.element_sum() / 3.0;
        let stated =
            ufbx::find_prop(&self.source.element.props, "Opacity").map(|found| finite(found.value_vec4.x, 1.0));
        self.draft.set(Slot::Opacity, Vec3::splat(if opacity > 0.0 { opacity } else { stated.unwrap_or(1.0) }));
        self.first_map(Slot::Opacity, [&inputs.transparency_color, &inputs.transparency_factor]);
        self.first_map(Slot::Normal, [&inputs.normal_map, &inputs.bump]);
    }

    fn physical(&mut self) {
        let (inputs, classic, features) = (&self.source.pbr, &self.source.fbx, &self.source.features);
        let is_blender = self.source.shader_type == ShaderType::BlenderPhong;
        self.fill(Slot::Color, &inputs.base_color, number(&inputs.base_factor, 1.0));
        self.fill(Slot::Emissive, &inputs.emission_color, number(&inputs.emission_factor, 1.0));
        self.fill(Slot::Metallic, &inputs.metalness, 1.0);
        self.fill_roughness(Slot::Roughness, &inputs.roughness, &inputs.glossiness);
        self.first_map(Slot::Occlusion, [&inputs.ambient_occlusion]);
        self.first_map(Slot::Normal, [&inputs.normal_map, &classic.normal_map, &classic.bump]);
        if is_blender {
            // Blender writes its alpha as 1 - transparency, but the map of it as it is.
            self.draft.set(Slot::Opacity, Vec3::splat(1.0 - number(&classic.transparency_factor, 0.0)));
            self.first_map(Slot::Opacity, [&classic.transparency_factor, &classic.transparency_color]);
            self.draft.set(Slot::Specular, Vec3::splat(4.0 * number(&classic.specular_factor, 0.25)));
            return;
        }
        self.fill(Slot::Opacity, &inputs.opacity, 1.0);
        self.fill(Slot::Specular, &inputs.specular_factor, 1.0);
        self.fill(Slot::SpecularColor, &inputs.specular_color, 1.0);
        self.fill(Slot::Transmission, &inputs.transmission_factor, 1.0);
        self.fill(Slot::Clearcoat, &inputs.coat_factor, 1.0);
        self.fill_roughness(Slot::ClearcoatRoughness, &inputs.coat_roughness, &inputs.coat_glossiness);
        self.fill(Slot::SheenColor, &inputs.sheen_color, number(&inputs.sheen_factor, 0.0));
        self.fill(Slot::SheenRoughness, &inputs.sheen_roughness, 1.0);
        let Material { ior, shading, .. } = &mut self.draft.material;
        *ior = match self.source.shader_type {
            // Its specular colour is the reflectance itself.
            ShaderType::E3DsMaxPbrSpecGloss => 0.0,
            _ => number(&inputs.specular_ior, *ior).max(1.0),
        };
        if features.unlit.enabled {
            *shading = Shading::Unlit;
        }
        if self.source.shader_type == ShaderType::E3DsMaxPhysicalMaterial {
            self.scale_max_bump();
        }
    }

    /// 3ds Max's Physical Material keeps the strength of its bump map apart.
    fn scale_max_bump(&mut self) {
        if let Some(map) = self.draft.map_mut(Slot::Normal) {
            map.factor = value(&self.source.pbr.normal_map).unwrap_or(Vec3::ONE);
        }
    }

    /// A map takes the place of its input's value, but not of the weight beside it.
    fn fill(&mut self, slot: Slot, input: &MaterialMap, weight: f32) {
        if let Some(value) = value(input) {
            self.draft.set(slot, value * weight);
        }
        if let Some(map) = self.map(slot, input).filter(|_| weight > 0.0 || slot == Slot::Color) {
            self.draft.add_map(MapDraft { factor: Vec3::splat(weight), ..map });
        }
    }

    fn fill_roughness(&mut self, slot: Slot, roughness: &MaterialMap, gloss: &MaterialMap) {
        self.fill(slot, roughness, 1.0);
        if let Some(gloss) = value(gloss).filter(|_| !roughness.has_value) {
            self.draft.set(slot, 1.0 - gloss);
        }
        if let Some(map) = self.map(slot, gloss).filter(|_| self.draft.map(slot).is_none()) {
            self.draft.add_map(MapDraft { treatment: Treatment::INVERT, ..map });
        }
    }

    fn first_map<const N: usize>(&mut self, slot: Slot, inputs: [&MaterialMap; N]) {
        if let Some(map) = inputs.into_iter().find_map(|input| self.map(slot, input)) {
            let treatment = if slot == Slot::Normal { Treatment::Bump } else { Treatment::None };
            self.draft.add_map(MapDraft { treatment, ..map });
        }
    }

    fn map(&mut self, slot: Slot, input: &MaterialMap) -> Option<MapDraft> {
        let connected = input.texture.as_ref().filter(|_| input.texture_enabled)?;
        let found = (&connected.file_textures)
            .into_iter()
            .find_map(|texture| self.pictures.source(texture, self.assembly).map(|source| (texture, source)));
        let Some((texture, source)) = found else {
            self.assembly.leave_out("procedural textures");
            return None;
        };
        if connected.layers.len() > 1 {
            self.assembly.leave_out("all but the first of a texture's layers");
        }
        let ufbx::Transform { translation, rotation, scale } = texture.uv_transform;
        let scale = if is_from_blender(&texture.element.scene) { vector(scale).recip() } else { vector(scale) };
        let m = DMat4::from_scale_rotation_translation(scale.with_z(1.0), quaternion(rotation), vector(translation))
            .as_mat4();
        let wrap = |mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat };
        Some(MapDraft {
            uv_name: texture.uv_set.to_string(),
            transform: Affine2::from_cols(m.x_axis.xy(), m.y_axis.xy(), m.w_axis.xy()),
            wrap: [texture.wrap_u, texture.wrap_v].map(wrap),
            ..MapDraft::new(slot, source)
        })
    }
}
