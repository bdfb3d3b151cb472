//! Saves the changed maps of a material.

use super::edit::{self, Saved};
use super::paths::Paths;
use crate::scene_file::map::{SLOTS, usual_map, usual_space};
use crate::scene_file::material::MATERIAL;
use crate::scene_file::plain::{Channel, Plain};
use glam::Vec2;
use rimlight_scene::{Map, Material, Shading, Slot};
use toml_edit::{InlineTable, TableLike, Value};

pub fn write_all(table: &mut dyn TableLike, old: &Material, new: &Material, paths: &Paths) -> Saved {
    // Only under Phong is `specular_map` the map of the colour.
    if old.shading == Shading::Phong
        && new.shading != Shading::Phong
        && let Some(map) = table.remove("specular_map")
    {
        table.insert("specular_color_map", map);
    }
    for &(key, slot) in SLOTS.iter().filter(|(_, slot)| old.map(*slot) != new.map(*slot)) {
        // A map that is given alone sets its factor and may ask for blending, so those must stand by themselves.
        let factor = MATERIAL.all().find(|factor| factor.spec.name == key.trim_end_matches("_map"));
        let value_in = |material: &Material| factor.and_then(|factor| (factor.access.as_ref()?.get)(material));
        let is_usual = value_in(new).map(|value| value.to_string())
            == value_in(&Material::default()).map(|value| value.to_string());
        match new.map(slot) {
            Some(_) if slot == Slot::Specular && new.shading == Shading::Phong => continue,
            Some(map) => {
                let refusal = format!("the `{key}` of the material {:?} is in no file", new.name);
                edit::put(table, key, Some(described(map, slot, paths.picture(&map.texture, refusal)?)));
                if matches!(slot, Slot::Color | Slot::Opacity) {
                    edit::set(table, "alpha_mode", &new.alpha_mode);
                }
            }
            None => edit::set(table, key, &false),
        }
        if let Some(factor) = factor.filter(|_| slot != Slot::Specular && (new.map(slot).is_some() || !is_usual)) {
            edit::put(table, factor.spec.name, value_in(new));
        }
    }
    Ok(())
}

/// The path alone, or a table if the map has options that are not the usual ones.
fn described(map: &Map, slot: Slot, file: String) -> Value {
    fn unless<T: Plain + PartialEq>(value: T, usual: T) -> Option<Value> {
        (value != usual).then(|| value.to_toml().unwrap_or(false.into()))
    }
    let usual = usual_map(slot, map.texture.clone());
    let channel = |map: &Map| [Channel::R, Channel::G, Channel::B, Channel::A][usize::from(map.channel.min(3))];
    let (scale, angle, offset) = map.transform.to_scale_angle_translation();
    let options = [
        ("color_space", unless(map.texture.color_space(), usual_space(slot))),
        ("channel", unless(channel(map), channel(&usual)).filter(|_| !slot.is_vector())),
        ("uv_set", unless(u32::from(map.uv_set.min(1)), 0)),
        ("wrap", unless(map.wrap, usual.wrap)),
        ("filter", unless(map.filter, usual.filter)),
        ("min_filter", unless(map.min_filter, usual.min_filter)),
        ("mip_filter", unless(map.mip_filter, usual.mip_filter)),
        ("scale", unless(scale, Vec2::ONE)),
        // v runs down the picture, hence the sign.
        ("rotation", unless(-angle.to_degrees(), 0.0)),
        ("offset", unless(offset, Vec2::ZERO)),
    ];
    let given: Vec<_> = options.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
    if given.is_empty() {
        return file.into();
    }
    InlineTable::from_iter([("file", file.into())].into_iter().chain(given)).into()
}
