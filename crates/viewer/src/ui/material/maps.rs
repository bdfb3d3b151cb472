//! The maps of a material, and how each lies on the mesh.

use super::Setting;
use crate::document::Document;
use crate::files::file_name;
use crate::ui::Purpose;
use crate::ui::form::Form;
use egui::{ComboBox, Ui};
use rimlight::glam::Affine2;
use rimlight::internal::MAP_SLOTS;
use rimlight::{ColorSpace, Filter, Map, Material, Shading, Slot, Texture, Wrap};

const WRAPS: [(&str, Wrap); 3] = [("Repeat", Wrap::Repeat), ("Clamp", Wrap::Clamp), ("Mirror", Wrap::Mirror)];
const FILTERS: [(&str, Filter); 2] = [("Linear", Filter::Linear), ("Nearest", Filter::Nearest)];

/// Returns whether the material has changed.
pub fn show(ui: &mut Ui, material: &mut Material, document: &mut Document, setting: &mut Setting) -> bool {
    let mut form = Form::new(ui);
    for &(key, slot) in MAP_SLOTS {
        let Some(mut map) = material.map(slot).cloned() else { continue };
        let mut is_removed = false;
        form.section(&title(key), |form| {
            let [width, height] = map.texture.size();
            let file = document.editor().named().picture(&map.texture).map(file_name);
            if form.button("Picture", "", &file.unwrap_or(format!("The model's, {width}×{height}"))) {
                setting.wanted_file = Some(Purpose::Map(slot));
            }
            strength(form, material, slot);
            color_space(form, &mut map, document);
            if !slot.is_vector() {
                form.choice("Channel", "", &mut map.channel, &[("Red", 0), ("Green", 1), ("Blue", 2), ("Alpha", 3)]);
            }
            lie(form, &mut map);
            is_removed = form.button("", "", "Remove the map");
        });
        form.changed |= is_removed;
        material.set_map(slot, (!is_removed).then_some(map));
    }
    form.row("Add a map", "A map multiplies the value of its name", |ui| {
        // Phong has only the map of the highlight's colour.
        let is_free =
            |slot| material.map(slot).is_none() && (slot, material.shading) != (Slot::Specular, Shading::Phong);
        ComboBox::from_id_salt("slots").selected_text("For…").width(122.0).height(400.0).show_ui(ui, |ui| {
            for &(key, slot) in MAP_SLOTS.iter().filter(|(_, slot)| is_free(*slot)) {
                if ui.selectable_label(false, title(key)).clicked() {
                    setting.wanted_file = Some(Purpose::Map(slot));
                }
            }
        });
        false
    });
    form.changed
}

/// "Sheen colour map" for `sheen_color_map`.
fn title(key: &str) -> String {
    let words = key.replace('_', " ").replace("color", "colour");
    words[..1].to_uppercase() + &words[1..]
}

/// The keys that mean something only with a map.
fn strength(form: &mut Form, material: &mut Material, slot: Slot) {
    match slot {
        Slot::Normal => form.number("Strength", "Scales its slopes", &mut material.normal_scale, -4.0..=4.0),
        Slot::ClearcoatNormal => {
            form.number("Strength", "Scales its slopes", &mut material.clearcoat_normal_scale, -4.0..=4.0)
        }
        Slot::Occlusion => form.fraction("Strength", "How much of it applies", &mut material.occlusion_strength),
        _ => false,
    };
}

fn color_space(form: &mut Form, map: &mut Map, document: &mut Document) {
    let (mut space, [width, height]) = (map.texture.color_space(), map.texture.size());
    let spaces = [("sRGB", ColorSpace::Srgb), ("Linear", ColorSpace::Linear)];
    if form.choice("Levels", "How its levels are read", &mut space, &spaces)
        && let Ok(texture) = Texture::from_rgba(width, height, map.texture.rgba(), space)
    {
        let file = document.editor().named().picture(&map.texture).map(ToOwned::to_owned);
        file.inspect(|file| document.edit(|editor, _| editor.named_mut().add_picture(&texture, file)));
        map.texture = texture;
    }
}

fn lie(form: &mut Form, map: &mut Map) {
    let (scale, angle, offset) = map.transform.to_scale_angle_translation();
    // v runs down the picture, hence the sign.
    let (mut scale, mut degrees, mut offset) = (scale.to_array(), 0.0 - angle.to_degrees(), offset.to_array());
    let has_moved = form.numbers("Tiles", "How many times it repeats along u and v", &mut scale, 0.02)
        | form.numbers("Offset", "", &mut offset, 0.005)
        | form.number("Rotation", "Degrees", &mut degrees, -180.0..=180.0);
    if has_moved && !scale.contains(&0.0) {
        map.transform = Affine2::from_scale_angle_translation(scale.into(), -degrees.to_radians(), offset.into());
    }
    form.choice("UV set", "", &mut map.uv_set, &[("0", 0), ("1", 1)]);
    form.choice("Wrap u", "", &mut map.wrap[0], &WRAPS);
    form.choice("Wrap v", "", &mut map.wrap[1], &WRAPS);
    form.choice("Magnified", "", &mut map.filter, &FILTERS);
    form.choice("Minified", "", &mut map.min_filter, &FILTERS);
    let mips = [("Linear", Some(Filter::Linear)), ("Nearest", Some(Filter::Nearest)), ("None", None)];
    form.choice("Mips", "How it is read between its smaller copies", &mut map.mip_filter, &mips);
}
