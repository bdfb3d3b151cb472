//! Every key of a material but its maps.

use super::Setting;
use crate::files::file_name;
use crate::placement::shortened;
use crate::ui::Purpose;
use crate::ui::form::Form;
use egui::{DragValue, TextEdit};
use rimlight::glam::Vec3;
use rimlight::{AlphaMode, CustomShader, Material, Shading};

const SHADINGS: [(&str, Shading); 5] = [
    ("PBR", Shading::Pbr),
    ("Phong", Shading::Phong),
    ("Mirror", Shading::Mirror),
    ("Unlit", Shading::Unlit),
    ("Custom", Shading::Custom),
];

pub fn fields(form: &mut Form, material: &mut Material, setting: &mut Setting) {
    form.row("Name", "", |ui| ui.add(TextEdit::singleline(&mut material.name).desired_width(178.0)).changed());
    let mut shading = material.shading;
    if form.choice("Shading", "A custom shader needs the GPU back end", &mut shading, &SHADINGS) {
        if shading == Shading::Custom && material.shader.is_none() {
            (form.changed, setting.wanted_file) = (false, Some(Purpose::Shader));
        } else {
            convert(material, shading);
        }
    }
    form.color("Base colour", "", &mut material.color);
    match (material.shading, &mut material.shader) {
        (Shading::Pbr, _) => pbr(form, material, setting),
        (Shading::Phong, _) => phong(form, material),
        (Shading::Custom, Some(shader)) => {
            custom(form, shader, setting);
            pbr(form, material, setting);
        }
        _ => {}
    }
    form.section("Glow and opacity", |form| surface(form, material));
}

/// Gives the new model a highlight as wide as the old one's, unless the material has its own value for that.
fn convert(material: &mut Material, shading: Shading) {
    // A GGX lobe is about as wide as Blinn's with the exponent 2 / roughness⁴ - 2, and Phong's needs a quarter of that.
    let (usual, share) = (Material::default(), if material.blinn { 1.0 } else { 0.25 });
    match (material.shading, shading) {
        (Shading::Pbr, Shading::Phong)
            if material.shininess == usual.shininess && material.roughness != usual.roughness =>
        {
            material.shininess = ((2.0 / material.roughness.powi(4) - 2.0) * share).clamp(1.0, 1000.0).round();
        }
        (Shading::Phong, Shading::Pbr)
            if material.roughness == usual.roughness && material.shininess != usual.shininess =>
        {
            material.roughness = ((2.0 / (material.shininess / share + 2.0)).powf(0.25) * 100.0).round() / 100.0;
        }
        _ => {}
    }
    material.shading = shading;
}

fn pbr(form: &mut Form, material: &mut Material, setting: &Setting) {
    form.fraction("Metallic", "", &mut material.metallic);
    form.fraction("Roughness", "", &mut material.roughness);
    form.fraction("Reflection", "The strength of a dielectric's reflection; 0 is pure Lambert", &mut material.specular);
    form.color("Its colour", "Tints a dielectric's reflection", &mut material.specular_color);
    form.number("IOR", "The index of refraction", &mut material.ior, 1.0..=3.0);
    form.section("Glass and paper", |form| glass(form, material, setting));
    form.section("Coat and sheen", |form| {
        form.fraction("Clear coat", "A clear layer on top, as on a car", &mut material.clearcoat);
        form.fraction("Coat roughness", "", &mut material.clearcoat_roughness);
        form.color("Sheen", "The sheen of cloth; black is none", &mut material.sheen_color);
        form.fraction("Sheen spread", "The sheen's roughness", &mut material.sheen_roughness);
    });
    form.section("Grain and film", |form| {
        form.fraction("Anisotropy", "Stretches highlights, as on brushed metal", &mut material.anisotropy);
        form.number("Its angle", "Degrees from the tangent", &mut material.anisotropy_rotation, -180.0..=180.0);
        form.fraction("Iridescence", "The colours of a thin film", &mut material.iridescence);
        form.number("Film IOR", "", &mut material.iridescence_ior, 1.0..=3.0);
        let [least, most] = &mut material.iridescence_thickness;
        form.number("Thinnest film", "In nanometres, where its map is black", least, 0.0..=1200.0);
        form.number("Thickest film", "In nanometres, where its map is white or it has none", most, 0.0..=1200.0);
    });
}

fn glass(form: &mut Form, material: &mut Material, setting: &Setting) {
    form.fraction("Transmission", "How much light passes through, as in glass", &mut material.transmission);
    let mut is_solid = material.thickness > 0.0;
    if form.switch("Solid", "Light bends in a solid, and goes straight through a thin wall", &mut is_solid) {
        material.thickness = if is_solid { setting.thickness } else { 0.0 };
    }
    if is_solid {
        form.positive(
            "Thickness",
            "In the mesh's units. High and Exact measure it",
            &mut material.thickness,
            setting.thickness * 5.0,
        );
        let depth = shortened(setting.thickness_in_world, 2);
        let hint = "What white light has become at the tint's depth";
        if form.color("Inner tint", hint, &mut material.attenuation_color)
            && material.attenuation_distance.is_infinite()
        {
            material.attenuation_distance = depth;
        }
        let mut distance = Some(material.attenuation_distance).filter(|distance| distance.is_finite());
        form.optional("Absorbs", "Off, the inside is clear", &mut distance, depth);
        distance.iter_mut().for_each(|distance| _ = form.positive("Tint's depth", "In metres", distance, depth * 20.0));
        material.attenuation_distance = distance.unwrap_or(f32::INFINITY);
        form.amount("Dispersion", "Splits colours: 20 over the Abbe number", &mut material.dispersion, 20.0);
    }
    form.fraction("Translucency", "Lets light through diffused, as paper does", &mut material.diffuse_transmission);
    form.color("Far side", "The colour of that light", &mut material.diffuse_transmission_color);
}

fn phong(form: &mut Form, material: &mut Material) {
    form.amount("Shininess", "The exponent: higher is a smaller highlight", &mut material.shininess, 1000.0);
    form.color("Highlight", "", &mut material.specular_color);
    form.fraction("Reflection", "The strength of the highlight", &mut material.specular);
    form.fraction("Tint", "How far the highlight takes the base colour", &mut material.specular_tint);
    form.switch("Blinn", "The highlight from the half vector", &mut material.blinn);
}

fn surface(form: &mut Form, material: &mut Material) {
    form.color("Emissive", "Light that it gives off", &mut material.emissive);
    let (color, mut strength) = (material.emissive, material.emissive.max_element());
    if form.amount("Glow", "The strength of that light", &mut strength, 100.0) {
        material.emissive = if color == Vec3::ZERO { Vec3::ONE } else { color / color.max_element() } * strength;
    }
    if form.fraction("Opacity", "", &mut material.opacity) && material.alpha_mode == AlphaMode::Opaque {
        material.alpha_mode = AlphaMode::Blend;
    }
    let modes = [("Opaque", AlphaMode::Opaque), ("Mask", AlphaMode::Mask), ("Blend", AlphaMode::Blend)];
    form.choice("Alpha mode", "What opacity means", &mut material.alpha_mode, &modes);
    if material.alpha_mode == AlphaMode::Mask {
        form.fraction("Cutoff", "The least opacity that is kept", &mut material.alpha_cutoff);
    }
    form.switch("Double-sided", "", &mut material.double_sided);
}

fn custom(form: &mut Form, shader: &mut CustomShader, setting: &mut Setting) {
    if form.button("Shader", "", &file_name(shader.name.as_ref())) {
        setting.wanted_file = Some(Purpose::Shader);
    }
    shader.params.retain_mut(|(name, values)| {
        let mut is_removed = false;
        form.row(name, "", |ui| {
            (ui.spacing_mut().interact_size.x, ui.spacing_mut().item_spacing.x) = (36.0, 3.0);
            let mut field = |value| ui.add(DragValue::new(value).speed(0.01).range(-1e9..=1e9)).changed();
            let changed = values.iter_mut().fold(false, |changed, value| field(value) | changed);
            is_removed = ui.button("×").on_hover_text("Remove the parameter").clicked();
            changed || is_removed
        });
        !is_removed
    });
    form.row("New parameter", "Type its name, and click how many numbers it has", |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let key = ui.scope_id().with("name");
        let mut name: String = ui.data(|data| data.get_temp(key)).unwrap_or_default();
        ui.add(TextEdit::singleline(&mut name).desired_width(80.0));
        let is_new = !name.is_empty() && shader.params.iter().all(|(held, _)| *held != name);
        let clicks = [1, 2, 3, 4].map(|count| ui.add_enabled(is_new, egui::Button::new(count.to_string())).clicked());
        let chosen = clicks.iter().position(|&is_clicked| is_clicked);
        shader.params.extend(chosen.map(|index| (std::mem::take(&mut name), vec![0.0; index + 1])));
        ui.data_mut(|data| data.insert_temp(key, name));
        chosen.is_some()
    });
}

#[test]
fn a_highlight_keeps_its_width_between_the_models() {
    let mut material = Material::pbr(Vec3::ONE, 0.0, 0.3);
    convert(&mut material, Shading::Phong);
    assert_eq!(material.shininess, 61.0);
    material.roughness = Material::default().roughness;
    convert(&mut material, Shading::Pbr);
    assert_eq!(material.roughness, 0.3);
}
