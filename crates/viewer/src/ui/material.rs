//! The list of objects, and the selected one's material.

use super::Layout;
use super::form::{Form, list, list_entry};
use crate::document::{Document, Selection};
use egui::Ui;
use rimlight::glam::Vec3;
use rimlight::{AlphaMode, CustomShader, Material, NodeId, Scene, Shading};
use std::sync::Arc;

const SHADINGS: [(&str, Shading); 5] = [
    ("PBR", Shading::Pbr),
    ("Phong", Shading::Phong),
    ("Mirror", Shading::Mirror),
    ("Unlit", Shading::Unlit),
    ("Custom", Shading::Custom),
];

pub fn show(ui: &mut Ui, document: &mut Document, layout: &mut Layout) {
    let parts: Vec<Selection> = parts(&document.scene).map(|(id, part)| Selection::Part(id, part)).collect();
    list(ui, &parts, document.selection, &mut layout.scrolled_to, |ui, item| {
        let Selection::Part(id, part) = item else { return };
        let (scene, is_selected) = (&document.scene, document.selection == Some(item));
        if list_entry(ui, is_selected, name(scene, id), &scene[id].parts[part].material.name) {
            document.selection = Some(item);
        }
    });
    ui.separator();
    match document.selection {
        Some(Selection::Part(id, part)) => editor(ui, document, (id, part), &mut layout.edits_shared),
        _ => drop(ui.weak("Click an object, here or in the view.")),
    }
}

fn parts(scene: &Scene) -> impl Iterator<Item = (NodeId, usize)> {
    scene.nodes().flat_map(|(id, node)| (0..node.parts.len()).map(move |part| (id, part)))
}

/// That of the node, or of the nearest above it that has one.
fn name(scene: &Scene, id: NodeId) -> &str {
    let mut names = std::iter::successors(Some(id), |&id| scene.parent(id)).map(|id| scene[id].name.as_str());
    names.find(|name| !name.is_empty()).unwrap_or("object")
}

fn editor(ui: &mut Ui, document: &mut Document, (id, part): (NodeId, usize), edits_shared: &mut bool) {
    let scene = &mut document.scene;
    let old = scene[id].parts[part].material.clone();
    let sharing: Vec<_> =
        parts(scene).filter(|&(id, part)| Arc::ptr_eq(&scene[id].parts[part].material, &old)).collect();
    if sharing.len() > 1 {
        ui.checkbox(edits_shared, format!("Change all {} objects with this material", sharing.len()));
    }
    let (mut material, mut form) = (Material::clone(&old), Form::new(ui));
    fields(&mut form, &mut material);
    if form.changed {
        let material = Arc::new(material);
        for (id, part) in if *edits_shared { sharing } else { vec![(id, part)] } {
            scene[id].parts[part].material = material.clone();
        }
        document.edited();
    }
}

fn fields(form: &mut Form, material: &mut Material) {
    let (mut shading, choices) = (material.shading, SHADINGS.len() - usize::from(material.shader.is_none()));
    if form.choice("Shading", "", &mut shading, &SHADINGS[..choices]) {
        convert(material, shading);
    }
    form.color("Base colour", "", &mut material.color);
    match (material.shading, &mut material.shader) {
        (Shading::Pbr, _) => pbr(form, material),
        (Shading::Phong, _) => phong(form, material),
        (Shading::Custom, Some(shader)) => parameters(form, shader),
        _ => {}
    }
    form.heading("Surface");
    form.color("Emissive", "Light that it gives off", &mut material.emissive);
    if form.fraction("Opacity", "", &mut material.opacity) && material.alpha_mode == AlphaMode::Opaque {
        material.alpha_mode = AlphaMode::Blend;
    }
    let modes = [("Opaque", AlphaMode::Opaque), ("Mask", AlphaMode::Mask), ("Blend", AlphaMode::Blend)];
    form.choice("Alpha mode", "What opacity means", &mut material.alpha_mode, &modes);
    if material.alpha_mode == AlphaMode::Mask {
        form.fraction("Cutoff", "The least opacity that is kept", &mut material.alpha_cutoff);
    }
    form.switch("Double-sided", "", &mut material.double_sided);
    let maps: Vec<String> = material.maps().map(|(slot, _)| format!("{slot:?}")).collect();
    if !maps.is_empty() {
        form.ui.weak(format!("Maps multiply these values: {}", maps.join(", ")));
    }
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

fn pbr(form: &mut Form, material: &mut Material) {
    form.fraction("Metallic", "", &mut material.metallic);
    form.fraction("Roughness", "", &mut material.roughness);
    form.fraction("Reflection", "The strength of a dielectric's reflection; 0 is pure Lambert", &mut material.specular);
    form.number("IOR", "The index of refraction", &mut material.ior, 1.0..=3.0);
    form.heading("Layers");
    form.fraction("Clear coat", "", &mut material.clearcoat);
    if material.clearcoat > 0.0 {
        form.fraction("Coat roughness", "", &mut material.clearcoat_roughness);
    }
    form.color("Sheen", "The sheen of cloth; black is none", &mut material.sheen_color);
    if material.sheen_color != Vec3::ZERO {
        form.fraction("Sheen spread", "The sheen's roughness", &mut material.sheen_roughness);
    }
    form.fraction("Transmission", "How much light passes through, as in glass", &mut material.transmission);
    form.fraction("Translucency", "Lets light through diffused, as paper does", &mut material.diffuse_transmission);
    form.fraction("Anisotropy", "Stretches highlights, as on brushed metal", &mut material.anisotropy);
    form.fraction("Iridescence", "The colours of a thin film", &mut material.iridescence);
}

fn phong(form: &mut Form, material: &mut Material) {
    form.amount("Shininess", "The exponent: higher is a smaller highlight", &mut material.shininess, 1000.0);
    form.color("Highlight", "", &mut material.specular_color);
    form.fraction("Reflection", "The strength of the highlight", &mut material.specular);
    form.fraction("Tint", "How far the highlight takes the base colour", &mut material.specular_tint);
    form.switch("Blinn", "The highlight from the half vector", &mut material.blinn);
}

fn parameters(form: &mut Form, shader: &mut CustomShader) {
    for (name, values) in &mut shader.params {
        form.row(name, "", |ui| {
            ui.spacing_mut().interact_size.x = 40.0;
            let mut field = |value| ui.add(egui::DragValue::new(value).speed(0.01)).changed();
            values.iter_mut().fold(false, |changed, value| field(value) | changed)
        });
    }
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
