//! Materials whose pictures are not read yet.

use super::pictures::{self, Source, Treatment};
use crate::picture::content::{guessed_alpha_mode, is_full};
use crate::{Context, ImportError, plain_model};
use glam::{Affine2, Vec2, Vec3};
use rimlight_scene::{AlphaMode, ColorSpace, Filter, Map, Material, Slot, Texture, Wrap};
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

#[derive(Clone, PartialEq)]
pub struct MapDraft {
    pub slot: Slot,
    pub source: Source,
    pub space: ColorSpace,
    pub treatment: Treatment,
    /// `None` is red, or for opacity the alpha if there is any.
    pub channel: Option<u8>,
    /// Replaces the material's own value, which stays if the picture cannot be read.
    pub factor: Vec3,
    pub uv_name: String,
    /// For UVs whose v runs up the picture.
    pub transform: Affine2,
    pub wrap: [Wrap; 2],
    pub filter: Filter,
}

impl MapDraft {
    pub fn new(slot: Slot, source: Source) -> Self {
        Self {
            slot,
            source,
            space: if slot.is_color() { ColorSpace::Srgb } else { ColorSpace::Linear },
            treatment: Treatment::None,
            channel: None,
            factor: Vec3::ONE,
            uv_name: String::new(),
            transform: Affine2::IDENTITY,
            wrap: [Wrap::Repeat; 2],
            filter: Filter::Linear,
        }
    }

    fn map(&self, texture: Texture, uv_names: &[String]) -> Map {
        const FLIP: Affine2 = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
        let usual = if self.slot == Slot::Opacity && !texture.is_opaque() { 3 } else { 0 };
        let mut map = Map::from(texture);
        map.channel = self.channel.unwrap_or(usual);
        map.uv_set = uv_names.iter().position(|name| *name == self.uv_name).unwrap_or(0) as u8;
        map.transform = Some(FLIP * self.transform * FLIP).filter(Affine2::is_finite).unwrap_or_default();
        (map.wrap, map.filter) = (self.wrap, self.filter);
        map
    }
}

#[derive(Clone, PartialEq)]
pub struct Draft {
    pub material: Material,
    maps: Vec<MapDraft>,
    /// The UV sets that its maps name; two at most.
    pub uv_names: Vec<String>,
    pub takes_vertex_colors: bool,
    /// Whether its format leaves open what a picture's alpha means. If not, the material's `alpha_mode` stands.
    pub guesses_alpha: bool,
}

impl Draft {
    pub fn new(name: &str, mut material: Material) -> Self {
        material.name = name.into();
        material.double_sided = true;
        Self { material, maps: Vec::new(), uv_names: Vec::new(), takes_vertex_colors: true, guesses_alpha: true }
    }

    pub fn add_map(&mut self, map: MapDraft) {
        if self.uv_names.len() < 2 && !self.uv_names.contains(&map.uv_name) {
            self.uv_names.push(map.uv_name.clone());
        }
        self.maps.push(map);
    }

    pub fn map(&self, slot: Slot) -> Option<&MapDraft> {
        self.maps.iter().find(|map| map.slot == slot)
    }

    pub fn map_mut(&mut self, slot: Slot) -> Option<&mut MapDraft> {
        self.maps.iter_mut().find(|map| map.slot == slot)
    }

    /// Sets the value that a slot's map would multiply, within its range. One-channel slots take `value.x`.
    pub fn set(&mut self, slot: Slot, value: Vec3) {
        set(&mut self.material, slot, value);
    }

    fn finish(&self, textures: &[Option<Texture>], without_alpha: &mut HashMap<u64, Option<Texture>>) -> Material {
        let mut material = self.material.clone();
        for (map, texture) in self.maps.iter().zip(textures) {
            if let Some(texture) = texture {
                set(&mut material, map.slot, map.factor);
                material.set_map(map.slot, Some(map.map(texture.clone(), &self.uv_names)));
            } else if map.slot == Slot::Color && material.color == Vec3::ZERO {
                material.color = plain_model::material(&[]).color;
            }
        }
        if material.map(Slot::Opacity).is_some_and(|map| is_full(&map.texture, map.channel)) {
            material.set_map(Slot::Opacity, None);
        }
        let mode = if self.guesses_alpha { guessed_alpha_mode(&material, false) } else { material.alpha_mode };
        let is_solid = !self.guesses_alpha && material.opacity == 1.0 && material.map(Slot::Opacity).is_none();
        material.alpha_mode = if is_solid { AlphaMode::Opaque } else { mode };

        // The colour map's alpha multiplies the opacity. It must not count twice, nor unasked.
        let color = material.map(Slot::Color).filter(|map| !map.texture.is_opaque()).cloned();
        if let Some(mut color) = color.filter(|_| material.alpha_mode != AlphaMode::Opaque) {
            let picture = |slot| self.map(slot).map(|map| (&map.source, map.treatment));
            match material.map(Slot::Opacity) {
                Some(map)
                    if map.channel == 3 && map.lies_like(&color) && picture(Slot::Opacity) == picture(Slot::Color) =>
                {
                    material.set_map(Slot::Opacity, None);
                }
                None if self.guesses_alpha => {}
                _ => {
                    let solid = without_alpha.entry(color.texture.id());
                    let solid = solid.or_insert_with(|| Treatment::DROP_ALPHA.apply(&color.texture));
                    color.texture = solid.clone().unwrap_or(color.texture);
                    material.set_map(Slot::Color, Some(color));
                }
            }
        }
        material
    }
}

fn set(material: &mut Material, slot: Slot, value: Vec3) {
    if !value.is_finite() {
        return;
    }
    let (color, share) = (value.max(Vec3::ZERO), value.x.clamp(0.0, 1.0));
    match slot {
        Slot::Color => material.color = color,
        Slot::Emissive => material.emissive = color,
        Slot::SpecularColor => material.specular_color = color,
        Slot::SheenColor => material.sheen_color = color.min(Vec3::ONE),
        Slot::Normal => material.normal_scale = value.x,
        Slot::Occlusion => material.occlusion_strength = share,
        Slot::Metallic => material.metallic = share,
        Slot::Roughness => material.roughness = share,
        Slot::Opacity => material.opacity = share,
        Slot::Specular => material.specular = share,
        Slot::Clearcoat => material.clearcoat = share,
        Slot::ClearcoatRoughness => material.clearcoat_roughness = share,
        Slot::SheenRoughness => material.sheen_roughness = share,
        Slot::Transmission => material.transmission = share,
        // No reader has a value for the others.
        _ => {}
    }
}

pub fn finish(drafts: &[Draft], model: &Path, context: &Context) -> Result<Vec<Arc<Material>>, ImportError> {
    let maps = drafts.iter().flat_map(|draft| &draft.maps);
    let wanted: Vec<_> = maps.map(|map| (&map.source, map.space, map.treatment)).collect();
    let textures = pictures::read(&wanted, model, context)?;
    let (mut rest, mut without_alpha) = (&textures[..], HashMap::new());
    let finish = |draft: &Draft| {
        let own;
        (own, rest) = rest.split_at(draft.maps.len());
        Arc::new(draft.finish(own, &mut without_alpha))
    };
    Ok(drafts.iter().map(finish).collect())
}
