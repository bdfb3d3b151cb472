//! One material of an MTL file.

use super::maps::{MapStatement, PictureKey, Pictures};
use super::statement::Statement;
use crate::picture::content::guessed_alpha_mode;
use crate::words::Text;
use crate::{Context, ImportError, plain_model};
use glam::Vec3;
use rimlight_scene::{Material, Shading, Slot};

/// The keys that only a physically based material has.
const PBR_KEYS: [&str; 12] =
    ["Pr", "Pm", "Ps", "Pc", "Pcr", "aniso", "map_Pr", "map_Pm", "map_Ps", "map_Pc", "map_Pcr", "map_ORM"];
/// Of two keys for one slot, the first counts.
const MAPS: [(Slot, &[&str]); 11] = [
    (Slot::Color, &["map_Kd"]),
    (Slot::Normal, &["norm", "map_Kn", "map_norm", "map_normal", "map_bump", "bump"]),
    (Slot::Occlusion, &["map_ao", "map_ORM"]),
    (Slot::Emissive, &["map_Ke", "map_emissive"]),
    (Slot::Opacity, &["map_d", "map_opacity"]),
    (Slot::SpecularColor, &["map_Ks"]),
    (Slot::Roughness, &["map_Pr", "map_ORM"]),
    (Slot::Metallic, &["map_Pm", "map_ORM"]),
    (Slot::SheenColor, &["map_Ps"]),
    (Slot::Clearcoat, &["map_Pc"]),
    (Slot::ClearcoatRoughness, &["map_Pcr"]),
];

/// A `newmtl` and the statements under it.
pub struct Definition<'a> {
    pub name: &'a str,
    pub text: Text<'a>,
    pub statements: Vec<Statement<'a>>,
}

impl<'a> Definition<'a> {
    pub fn pictures(&self, context: &Context) -> Vec<PictureKey> {
        self.maps().map(|(slot, map)| map.picture(slot, self.text.path, context)).collect()
    }

    pub fn material(&self, pictures: &Pictures, context: &Context) -> Material {
        let values = Values { definition: self, context };
        let mut material = Material::new(Shading::Phong, values.color("Kd").unwrap_or(Vec3::splat(0.8)));
        (material.name, material.double_sided) = (self.name.into(), true);
        material.emissive = values.color("Ke").unwrap_or_default();
        if PBR_KEYS.iter().any(|key| self.get(key).is_some()) {
            values.read_pbr(&mut material);
        } else {
            material.specular_color = values.color("Ks").unwrap_or_default();
            material.shininess = values.number("Ns").unwrap_or(material.shininess);
            // An exponent of 0 is how exporters say "no highlight"; taken as it is, it would whiten all that is lit.
            if material.shininess == 0.0 || values.number("illum").is_some_and(|model| model < 2.0) {
                material.specular = 0.0;
            }
        }
        material.opacity = values.opacity();
        for (slot, statement) in self.maps() {
            if let Some(map) = pictures
                .get(&statement.picture(slot, self.text.path, context))
                .map(|texture| statement.map(slot, texture))
            {
                self.let_map_show(slot, &statement, &mut material);
                material.set_map(slot, Some(map));
            } else if slot == Slot::Color && material.color == Vec3::ZERO {
                material.color = plain_model::material(&[]).color;
            }
        }
        material.alpha_mode = guessed_alpha_mode(&material, self.get("map_d").is_some());
        material
    }

    /// The last statement with this keyword, in any letter case.
    fn get(&self, keyword: &str) -> Option<Statement<'a>> {
        self.statements.iter().rev().find(|statement| statement.keyword.eq_ignore_ascii_case(keyword)).copied()
    }

    fn map(&self, keys: &[&str]) -> Option<MapStatement<'a>> {
        keys.iter().find_map(|key| MapStatement::parse(self.get(key)?))
    }

    fn maps(&self) -> impl Iterator<Item = (Slot, MapStatement<'a>)> {
        let maps = MAPS.iter().filter_map(|&(slot, keys)| Some((slot, self.map(keys)?)));
        // The colour map's alpha counts already.
        let color = self.map(&["map_Kd"]).map(|map| map.name);
        maps.filter(move |(slot, map)| *slot != Slot::Opacity || color != Some(map.name))
    }

    /// A map multiplies its factor, but exporters leave the factor out or write 0 where they mean the map alone.
    fn let_map_show(&self, slot: Slot, statement: &MapStatement, material: &mut Material) {
        let or_white = |color: &mut Vec3, key| {
            if *color == Vec3::ZERO || self.get(key).is_none() {
                *color = Vec3::ONE;
            }
        };
        match slot {
            Slot::Color => or_white(&mut material.color, "Kd"),
            Slot::Emissive => or_white(&mut material.emissive, "Ke"),
            Slot::SpecularColor => or_white(&mut material.specular_color, "Ks"),
            Slot::SheenColor => or_white(&mut material.sheen_color, "Ps"),
            Slot::Roughness => material.roughness = 1.0,
            Slot::Metallic => material.metallic = 1.0,
            Slot::Clearcoat => material.clearcoat = 1.0,
            Slot::ClearcoatRoughness => material.clearcoat_roughness = 1.0,
            Slot::Normal => material.normal_scale = statement.bump_scale,
            _ => {}
        }
    }
}

/// Reads numbers, with a warning for those that are not.
struct Values<'a> {
    definition: &'a Definition<'a>,
    context: &'a Context,
}

impl Values<'_> {
    fn color(&self, key: &str) -> Option<Vec3> {
        let (statement, text) = (self.definition.get(key)?, self.definition.text);
        let mut words = statement.words().filter(|word| !matches!(*word, "xyz" | "-halo"));
        let mut read = || -> Result<Vec3, ImportError> {
            // One number is a grey.
            let [red, green, blue] = [(); 3].map(|()| words.next());
            let [red, green, blue] = [red, green.or(red), blue.or(red)].map(|word| text.finite(word, statement.rest));
            Ok(Vec3::new(red? as f32, green? as f32, blue? as f32).max(Vec3::ZERO))
        };
        let color = read().map_err(|error| self.context.warn_of(error)).ok()?;
        let is_levels = matches!(key, "Kd" | "Ks") && color.max_element() > 10.0;
        Some(if is_levels { (color / 255.0).map(rimlight_scene::srgb_to_linear).min(Vec3::ONE) } else { color })
    }

    fn number(&self, key: &str) -> Option<f32> {
        self.color(key).map(|numbers| numbers.x)
    }

    fn fraction(&self, key: &str) -> Option<f32> {
        self.number(key).map(|number| number.min(1.0))
    }

    /// `Tr` is `1 - d` to some exporters and `d` to others, and none means a surface that cannot be seen.
    fn opacity(&self) -> f32 {
        if self.fraction("d") == Some(0.0) && self.definition.get("map_d").is_none() {
            let Definition { name, text, .. } = self.definition;
            self.context
                .warn(text.path, format!("the material {name:?} has `d 0`, which would hide it; it is drawn opaque"));
        }
        self.fraction("d").or_else(|| Some(1.0 - self.fraction("Tr")?)).filter(|&opacity| opacity > 0.0).unwrap_or(1.0)
    }

    fn read_pbr(&self, material: &mut Material) {
        material.shading = Shading::Pbr;
        let from_exponent = || Some((2.0 / (self.number("Ns")? + 2.0)).sqrt().sqrt());
        material.roughness = self.fraction("Pr").or_else(from_exponent).unwrap_or(material.roughness);
        material.metallic = self.fraction("Pm").unwrap_or(0.0);
        material.ior = self.number("Ni").filter(|&ior| ior > 1.0).unwrap_or(material.ior);
        material.sheen_color = self.color("Ps").unwrap_or_default().min(Vec3::ONE);
        material.sheen_roughness = material.roughness;
        material.clearcoat = self.fraction("Pc").unwrap_or(0.0);
        material.clearcoat_roughness = self.fraction("Pcr").unwrap_or(0.0);
        material.anisotropy = self.fraction("aniso").unwrap_or(0.0);
        material.anisotropy_rotation = self.fraction("anisor").unwrap_or(0.0) * 360.0;
    }
}
