//! An object's `material`.

use super::assets::Assets;
use super::field::{assign, field};
use super::kind::{AMOUNT, COLOR, FRACTION, Key, Keys, Kind, NUMBER, POSITIVE};
use super::map::{self, MAP_KEYS};
use super::plain::{ALPHA_MODE, Plain, SHADING};
use super::source::{Source, Table};
use crate::ImportError;
use rimlight_scene::{AlphaMode, Material, Shading, Slot};

type Target = Material;

pub static MATERIAL: Keys<Material> = Keys {
    title: "material",
    own: &[
        field!(name, Kind::Text, "For people."),
        field!(shading, SHADING, "The lighting model."),
        field!(color, COLOR, "The base colour."),
        field!(emissive, COLOR, "Light that it gives off."),
        field!(opacity, FRACTION, "Under 1, the surface is blended unless `alpha_mode` says otherwise."),
        field!(alpha_mode, ALPHA_MODE, "What opacity means."),
        field!(alpha_cutoff, FRACTION, "The least opacity that a mask keeps."),
        field!(double_sided, Kind::Bool, "Whether back faces are drawn."),
        field!(normal_scale, NUMBER, "Scales the normal map's slopes."),
        field!(occlusion_strength, FRACTION, "How much of the occlusion map applies."),
        field!(metallic, FRACTION, "From dielectric to metal."),
        field!(roughness, FRACTION, "Perceptual roughness."),
        field!(ior, AMOUNT, "The index of refraction."),
        <Key<Target>>::new(
            "specular",
            Kind::Either(&[AMOUNT, COLOR]),
            "A number is the strength of the reflection, and 0 is pure Lambert. A colour is `specular_color`.",
        )
        .with(
            |material| material.specular.to_toml(),
            |material, value| match f32::from_toml(value) {
                Some(strength) => material.specular = strength,
                None => assign(&mut material.specular_color, value),
            },
        ),
        field!(specular_color, COLOR, "PBR: tints a dielectric's reflection. Phong: the colour of the highlight."),
        field!(shininess, AMOUNT, "Phong's exponent."),
        field!(specular_tint, FRACTION, "How far Phong's highlight takes the base colour."),
        field!(blinn, Kind::Bool, "Phong's highlight from the half vector."),
        field!(clearcoat, FRACTION, "The strength of a clear layer on top."),
        field!(clearcoat_roughness, FRACTION, "The clear layer's roughness."),
        field!(clearcoat_normal_scale, NUMBER, "Scales the clear layer's normal map."),
        field!(sheen_color, COLOR, "The colour of cloth's sheen; black is none."),
        field!(sheen_roughness, FRACTION, "The sheen's roughness."),
        field!(transmission, FRACTION, "How much light passes through in place of being diffused."),
        field!(diffuse_transmission, FRACTION, "How much of the diffused light leaves on the far side."),
        field!(diffuse_transmission_color, COLOR, "The colour of that light, in place of the base colour."),
        field!(thickness, AMOUNT, "The depth of the volume under the surface; 0 is a thin wall."),
        field!(attenuation_color, COLOR, "What white light has become after `attenuation_distance` in the volume."),
        <Key<Target>>::new(
            "attenuation_distance",
            Kind::Either(&[POSITIVE, Kind::False]),
            "In metres; the volume is clear if it is left out.",
        )
        .with(
            |material| material.attenuation_distance.to_toml(),
            |material, value| material.attenuation_distance = f32::from_toml(value).unwrap_or(f32::INFINITY),
        ),
        field!(dispersion, AMOUNT, "20 over the Abbe number."),
        field!(anisotropy, FRACTION, "How far highlights stretch along the tangent."),
        field!(anisotropy_rotation, NUMBER, "Turns that direction, in degrees."),
        field!(iridescence, FRACTION, "The strength of a thin film's colours."),
        field!(iridescence_ior, POSITIVE, "The film's index of refraction."),
        field!(
            iridescence_thickness,
            Kind::Either(&[AMOUNT, Kind::List(&AMOUNT, 2, 2)]),
            "The film's least and greatest thickness in nanometres."
        ),
        Key::new("shader", Kind::Path, "The WGSL file of a custom material."),
        Key::new("params", Kind::Named(&PARAMETER), "The shader's parameters: numbers, vectors or colours."),
    ],
    shared: Some(&MAP_KEYS),
};

const PARAMETER: Kind = Kind::Either(&[NUMBER, Kind::List(&NUMBER, 1, 4), Kind::Hex]);

/// Overrides the keys that the table has.
pub fn apply(table: Table, material: &mut Material, assets: &Assets, source: &Source) -> Result<(), ImportError> {
    material.shading =
        table.get("shading").or(table.has("shader").then_some(Shading::Custom)).unwrap_or(material.shading);
    map::apply_all(table, material, assets);
    if table.has("alpha_cutoff") {
        material.alpha_mode = AlphaMode::Mask;
    } else if asks_for_blending(table, material) {
        material.alpha_mode = AlphaMode::Blend;
    }
    MATERIAL.apply(table.keys, material);
    apply_shader(table, material, assets, source)?;
    if material.shading == Shading::Pbr && !table.has("shading") {
        for key in ["shininess", "specular_tint", "blinn"].into_iter().filter(|key| table.has(key)) {
            source.warn(table.at(key), format!("`{key}` does nothing without shading = \"phong\""));
        }
    }
    if table.has("color")
        && material.color.max_element() > 2.0
        && matches!(material.shading, Shading::Pbr | Shading::Phong)
    {
        source.warn(
            table.at("color"),
            "a colour's numbers are linear and run from 0 to 1; for 0 to 255 write \"#rrggbb\"",
        );
    }
    Ok(())
}

fn asks_for_blending(table: Table, material: &Material) -> bool {
    let given = |key, slot| material.map(slot).filter(|_| table.has(key));
    table.get::<f32>("opacity").is_some_and(|opacity| opacity < 1.0)
        || given("opacity_map", Slot::Opacity).is_some()
        || given("color_map", Slot::Color).is_some_and(|map| !map.texture.is_opaque())
}

fn apply_shader(table: Table, material: &mut Material, assets: &Assets, source: &Source) -> Result<(), ImportError> {
    if let Some(name) = table.get::<String>("shader") {
        material.shader = Some(assets.shaders[&name].clone());
    }
    let Some(shader) = &mut material.shader else {
        let needy = [("shading", material.shading == Shading::Custom), ("params", table.has("params"))];
        return needy.iter().find(|(_, needs)| *needs).map_or(Ok(()), |(key, _)| {
            Err(source.error(table.at(key), "a custom material needs `shader`, the path of its WGSL file"))
        });
    };
    let Some(params) = table.table("params") else { return Ok(()) };
    for (name, _) in params.keys.iter() {
        let numbers = params.get(name).or_else(|| Some(params.get::<glam::Vec3>(name)?.to_array().to_vec()));
        match shader.params.iter_mut().find(|(held, _)| held == name) {
            Some((_, held)) => *held = numbers.unwrap_or_default(),
            None => shader.params.push((name.into(), numbers.unwrap_or_default())),
        }
    }
    Ok(())
}
