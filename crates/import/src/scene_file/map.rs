//! The `_map` keys of a material.

use super::assets::Assets;
use super::kind::{Key, Keys, Kind, NUMBER};
use super::plain::{CHANNEL, COLOR_SPACE, Channel, FILTER, WRAP};
use super::source::Table;
use glam::{Affine2, Vec2, Vec3};
use rimlight_scene::{ColorSpace, Map, Material, Shading, Slot, Texture};

const PAIR: Kind = Kind::Either(&[NUMBER, Kind::List(&NUMBER, 2, 2)]);

static MAP: Keys<()> = Keys::new(
    "map",
    &[
        Key::new("file", Kind::Path, "The picture.").required(),
        Key::new("color_space", COLOR_SPACE, "How its levels are read. Left out, sRGB for a colour and else linear."),
        Key::new("channel", CHANNEL, "The channel that a one-channel map reads."),
        Key::new("uv_set", Kind::OneOf(&[0, 1]), "Which of the mesh's UV sets it uses."),
        Key::new("wrap", Kind::Either(&[WRAP, Kind::List(&WRAP, 2, 2)]), "What it does outside 0..1, along u and v."),
        Key::new("filter", FILTER, "How it is magnified."),
        Key::new("min_filter", FILTER, "How it is read within a mip when minified."),
        Key::new("mip_filter", Kind::Either(&[FILTER, Kind::False]), "How it is read between mips; false uses none."),
        Key::new("scale", PAIR, "Multiplies the UVs: 4 tiles it four times."),
        Key::new("rotation", NUMBER, "Turns the UVs counter-clockwise, in degrees."),
        Key::new("offset", PAIR, "Is added to the UVs."),
    ],
);

macro_rules! maps {
    ($($name:literal: $slot:ident, $doc:literal;)+) => {
        pub const SLOTS: &[(&str, Slot)] = &[$(($name, Slot::$slot)),+];
        pub static MAP_KEYS: Keys<Material> =
            Keys::new("maps", &[$(Key::new($name, Kind::Either(&[Kind::Path, Kind::Table(&MAP), Kind::False]), $doc)),+]);
    };
}

maps! {
    "color_map": Color, "Multiplies `color`, and its alpha multiplies `opacity`.";
    "normal_map": Normal, "Tangent-space normals, +Y up.";
    "occlusion_map": Occlusion, "Darkens ambient and environment light.";
    "emissive_map": Emissive, "Multiplies `emissive`.";
    "opacity_map": Opacity, "Multiplies `opacity`.";
    "metallic_map": Metallic, "Multiplies `metallic`.";
    "roughness_map": Roughness, "Multiplies `roughness`.";
    "specular_map": Specular, "Multiplies `specular`: PBR's strength or Phong's colour.";
    "specular_color_map": SpecularColor, "Multiplies `specular_color`.";
    "clearcoat_map": Clearcoat, "Multiplies `clearcoat`.";
    "clearcoat_roughness_map": ClearcoatRoughness, "Multiplies `clearcoat_roughness`.";
    "clearcoat_normal_map": ClearcoatNormal, "The clear layer's tangent-space normals.";
    "sheen_color_map": SheenColor, "Multiplies `sheen_color`.";
    "sheen_roughness_map": SheenRoughness, "Multiplies `sheen_roughness`.";
    "transmission_map": Transmission, "Multiplies `transmission`.";
    "diffuse_transmission_map": DiffuseTransmission, "Multiplies `diffuse_transmission`.";
    "diffuse_transmission_color_map": DiffuseTransmissionColor, "Multiplies `diffuse_transmission_color`.";
    "thickness_map": Thickness, "Multiplies `thickness`.";
    "anisotropy_map": Anisotropy, "A tangent-space direction in red and green, and strength in blue.";
    "iridescence_map": Iridescence, "Multiplies `iridescence`.";
    "iridescence_thickness_map": IridescenceThickness, "Picks between the film's least and greatest thickness.";
}

/// The slot that a key of this table fills, given the slot that it fills under PBR.
fn slot_in(table: Table, slot: Slot) -> Slot {
    if slot == Slot::Specular && table.get("shading") == Some(Shading::Phong) { Slot::SpecularColor } else { slot }
}

/// The picture under a key of a material's table.
pub fn picture(table: Table, key: &str, slot: Slot) -> Option<(String, ColorSpace)> {
    let name = table.get(key).or_else(|| table.table(key)?.get("file"))?;
    let given = table.table(key).and_then(|options| options.get("color_space"));
    Some((name, given.unwrap_or(usual_space(slot_in(table, slot)))))
}

pub fn usual_space(slot: Slot) -> ColorSpace {
    if slot.is_color() { ColorSpace::Srgb } else { ColorSpace::Linear }
}

pub fn apply_all(table: Table, material: &mut Material, assets: &Assets) {
    for &(key, slot) in SLOTS.iter().filter(|(key, _)| table.has(key)) {
        let map = picture(table, key, slot).map(|picture| {
            let mut map = usual_map(slot, assets.textures[&picture].clone());
            table.table(key).inspect(|options| apply_options(*options, &mut map));
            let_map_show(material, slot);
            map
        });
        material.set_map(slot_in(table, slot), map);
    }
}

/// A map that reads glTF's channel for its slot, which suits a grey picture and a packed one alike.
pub fn usual_map(slot: Slot, texture: Texture) -> Map {
    let mut map = Map::from(texture);
    map.channel = match slot {
        Slot::Roughness | Slot::ClearcoatRoughness | Slot::Thickness | Slot::IridescenceThickness => Channel::G,
        Slot::Metallic => Channel::B,
        Slot::Opacity | Slot::Specular | Slot::SheenRoughness | Slot::DiffuseTransmission
            if !map.texture.is_opaque() =>
        {
            Channel::A
        }
        _ => Channel::R,
    } as u8;
    map
}

fn apply_options(table: Table, map: &mut Map) {
    map.channel = table.get::<Channel>("channel").map_or(map.channel, |channel| channel as u8);
    map.uv_set = table.get::<u32>("uv_set").unwrap_or(0) as u8;
    map.wrap = table.get("wrap").unwrap_or(map.wrap);
    map.filter = table.get("filter").unwrap_or(map.filter);
    map.min_filter = table.get("min_filter").unwrap_or(map.min_filter);
    map.mip_filter = table.get("mip_filter").unwrap_or(map.mip_filter);
    // v runs down the picture, hence the sign.
    let angle = -table.get::<f32>("rotation").unwrap_or(0.0).to_radians();
    let (scale, offset) = (table.get("scale").unwrap_or(Vec2::ONE), table.get("offset").unwrap_or(Vec2::ZERO));
    map.transform = Affine2::from_scale_angle_translation(scale, angle, offset);
}

/// A map that is given without its factor is meant as it is, so the factor becomes 1.
pub fn let_map_show(material: &mut Material, slot: Slot) {
    match slot {
        Slot::Emissive => material.emissive = Vec3::ONE,
        Slot::SheenColor => material.sheen_color = Vec3::ONE,
        Slot::Metallic => material.metallic = 1.0,
        Slot::Roughness => material.roughness = 1.0,
        Slot::Clearcoat => material.clearcoat = 1.0,
        Slot::ClearcoatRoughness => material.clearcoat_roughness = 1.0,
        Slot::SheenRoughness => material.sheen_roughness = 1.0,
        Slot::Transmission => material.transmission = 1.0,
        Slot::DiffuseTransmission => material.diffuse_transmission = 1.0,
        Slot::DiffuseTransmissionColor => material.diffuse_transmission_color = Vec3::ONE,
        Slot::Thickness => material.thickness = 1.0,
        Slot::Anisotropy => material.anisotropy = 1.0,
        Slot::Iridescence => material.iridescence = 1.0,
        _ => {}
    }
}
