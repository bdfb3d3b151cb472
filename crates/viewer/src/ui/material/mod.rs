//! The material of the selected part.

mod keys;
mod maps;

use super::form::Form;
use super::{Layout, Purpose};
use crate::app::App;
use crate::document::{Document, PartId};
use crate::outline::Names;
use crate::presets::{self, PRESETS};
use egui::{Button, ComboBox, ScrollArea, Ui};
use rimlight::Material;
use std::collections::HashSet;
use std::sync::Arc;

/// What the fields need besides the material, and what they ask for.
struct Setting {
    /// How thick the mesh would be as a solid, in its own units and in metres.
    thickness: f32,
    thickness_in_world: f32,
    wanted_file: Option<Purpose>,
}

pub fn show(ui: &mut Ui, app: &mut App) {
    choose_part(ui, &mut app.document);
    let document = &mut app.document;
    let Some((id, part)) = document.selected_part() else {
        ui.weak("Click an object, in the view or in the tree.");
        return;
    };
    let count = sharing(document, (id, part)).len();
    if count > 1 {
        let mut edits_all = !app.layout.edits_one_part;
        ui.checkbox(&mut edits_all, format!("Change all {count} parts with this material"));
        app.layout.edits_one_part = !edits_all;
    }
    let (held, world) = (&document.scene[id].parts[part], document.scene.world_matrix(id).unwrap_or_default());
    let size = held.mesh.bounds().size();
    let thickness = crate::placement::shortened(size.min_element().max(size.max_element() * 0.02).max(1e-6), 2);
    let thickness_in_world = (thickness * world.determinant().abs().cbrt()).max(1e-6);
    let mut setting = Setting { thickness, thickness_in_world, wanted_file: None };
    let mut material = Material::clone(&held.material);
    let mut form = Form::new(ui);
    preset(&mut form, &mut material, thickness);
    keys::fields(&mut form, &mut material, &mut setting);
    let changed = form.changed | maps::show(ui, &mut material, document, &mut setting);
    if changed {
        document.repaint(&edited_parts(document, &app.layout), material);
    }
    setting.wanted_file.inspect(|&purpose| app.browse(purpose));
}

/// The parts that an edit of the material goes to.
pub fn edited_parts(document: &Document, layout: &Layout) -> Vec<PartId> {
    let parts = |part| if layout.edits_one_part { vec![part] } else { sharing(document, part) };
    document.selected_part().map(parts).unwrap_or_default()
}

fn sharing(document: &Document, part: PartId) -> Vec<PartId> {
    let shared = document.material(part).map(Arc::as_ptr);
    let all = document.scene.nodes().flat_map(|(id, node)| (0..node.parts.len()).map(move |part| (id, part)));
    all.filter(|&part| document.material(part).map(Arc::as_ptr) == shared).collect()
}

/// Lists the selection's materials, if it has several.
fn choose_part(ui: &mut Ui, document: &mut Document) {
    let (mut parts, mut seen) = (document.selected_parts(), HashSet::new());
    parts.retain(|&part| seen.insert(document.material(part).map(Arc::as_ptr)));
    if parts.len() < 2 {
        return;
    }
    let shown = document.selected_part().and_then(|part| document.material(part)).map(Arc::as_ptr);
    let area = ScrollArea::vertical().id_salt("materials").max_height(100.0).min_scrolled_height(100.0);
    area.auto_shrink([false, true]).show_rows(ui, super::form::ROW_HEIGHT, parts.len(), |ui, rows| {
        for &(id, part) in &parts[rows] {
            let material = &document.scene[id].parts[part].material;
            let name = if material.name.is_empty() { Names::new(document).name(id) } else { &material.name };
            let button = Button::selectable(shown == Some(Arc::as_ptr(material)), name).right_text("").truncate();
            if ui.add(button.min_size(egui::vec2(ui.available_width(), super::form::ROW_HEIGHT))).clicked() {
                document.part = Some((id, part));
            }
        }
    });
    ui.separator();
}

fn preset(form: &mut Form, material: &mut Material, thickness: f32) {
    form.row("Preset", "Sets all keys. The normal and occlusion maps stay", |ui| {
        let list = ComboBox::from_id_salt("presets").selected_text("Choose…").width(122.0).height(400.0);
        let chosen = list.show_ui(ui, |ui| {
            PRESETS.iter().fold(None, |chosen, (name, recipe)| {
                ui.selectable_label(false, *name).clicked().then_some(*recipe).or(chosen)
            })
        });
        chosen.inner.flatten().map(|recipe| *material = presets::apply(recipe, material, thickness)).is_some()
    });
}
