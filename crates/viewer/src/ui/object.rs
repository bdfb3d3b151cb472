//! The selected node: its name, its parent, its place and its model.

use super::form::Form;
use super::gizmo::Tool;
use super::{Picking, light};
use crate::app::App;
use crate::document::Document;
use crate::imports::Use;
use crate::outline::Names;
use crate::placement::{Placement, lamp, parent_matrix, rounded, shortened};
use egui::{TextEdit, Ui};
use rimlight::glam::{EulerRot, Quat, Vec3};
use rimlight::internal::Model;
use rimlight::{Choice, Node, NodeId, UpAxis};

pub fn show(ui: &mut Ui, app: &mut App) {
    let Some(id) = app.document.selection else {
        ui.weak("Click an object or a light, in the view or in the tree.");
        return;
    };
    // What is being typed must not go to the node that is selected next.
    ui.push_id(id, |ui| {
        let mut form = Form::new(ui);
        form.row("Gizmo", "G, R and T choose these. With Ctrl held, a drag goes in steps", |ui| {
            for tool in [Tool::Move, Tool::Turn, Tool::Scale] {
                ui.selectable_value(&mut app.layout.tool, tool, format!("{tool:?}"));
            }
            false
        });
        identity(&mut form, app, id);
        if lamp(&app.document.scene, id).is_none() {
            place(&mut form, &mut app.document, id);
            switches(&mut form, &mut app.document.scene[id]);
        } else {
            form.switch("Visible", "", &mut app.document.scene[id].visible);
        }
        light::fields(&mut form, app, id);
        if form.changed {
            app.document.edited();
        }
        model(&mut form, app, app.document.owner(id).unwrap_or(id));
    });
}

fn identity(form: &mut Form, app: &mut App, id: NodeId) {
    let is_own = app.document.owner(id).is_none();
    form.row("Name", "A node of a model keeps the name that its file gives it", |ui| {
        ui.add_enabled(is_own, TextEdit::singleline(&mut app.document.scene[id].name).desired_width(178.0)).changed()
    });
    let is_picking = app.layout.picking == Some(Picking::Parent);
    let parent = if is_picking {
        "Click it…"
    } else {
        app.document.scene.parent(id).map_or("Scene", |parent| Names::new(&app.document).name(parent))
    };
    if form.button("Parent", "Click here and then the new parent, or drag the node in the tree", parent) {
        app.layout.picking = (!is_picking).then_some(Picking::Parent);
    }
}

fn place(form: &mut Form, document: &mut Document, id: NodeId) {
    let step = document.scale() * 0.002 / parent_matrix(&document.scene, id).x_axis.length().max(1e-9);
    let scene = &mut document.scene;
    let old = Placement::of(&scene[id]);
    let mut new = old;
    form.heading("Place");
    form.vector("Position", "In its parent's space", &mut new.position, step.min(0.005));
    rotation(form, &mut new.rotation);
    let largest = old.scale.abs().max_element();
    form.vector("Scale", "Along its own axes", &mut new.scale, largest * 0.005);
    let mut size = [largest];
    if form.numbers("All axes", "Sets the largest of the three, and keeps its shape", &mut size, largest * 0.005) {
        new.scale = (old.scale * (size[0].max(0.0) / largest)).map(|factor| shortened(factor, 5));
    }
    if new != old && new.scale.is_finite() && new.scale.abs().min_element() > 0.0 {
        new.give_to(&mut scene[id]);
    }
    if scene.clips.iter().flat_map(|clip| &clip.channels).any(|channel| channel.node == id) {
        form.ui.weak("An animation moves it, and overrides these when it plays.");
    } else if scene[id].skin.is_some() {
        form.ui.weak("Its joints place it. Move those, or the whole model.");
    }
}

/// Many angles give the same rotation, so those that were last typed are kept for as long as they give it.
fn rotation(form: &mut Form, rotation: &mut Quat) {
    let from_degrees = |degrees: Vec3| Node::default().with_rotation(degrees).rotation;
    let key = form.ui.scope_id().with("degrees");
    let typed = form.ui.data(|data| data.get_temp(key)).filter(|&typed| from_degrees(typed) == *rotation);
    let (z, y, x) = rotation.to_euler(EulerRot::ZYX);
    let mut degrees = typed.unwrap_or(rounded(Vec3::new(x, y, z).map(f32::to_degrees), 10.0));
    if form.vector("Rotation", "Degrees about X, then Y, then Z", &mut degrees, 0.25) {
        *rotation = from_degrees(degrees);
        form.ui.data_mut(|data| data.insert_temp(key, degrees));
    }
}

fn switches(form: &mut Form, node: &mut Node) {
    const HINT: &str = "For it and all below it";
    form.ui.add_space(6.0);
    form.switch("Visible", HINT, &mut node.visible);
    form.switch("Casts shadows", HINT, &mut node.cast_shadows);
    form.switch("Takes shadows", HINT, &mut node.receive_shadows);
}

/// The options that an object's model is loaded with.
fn model(form: &mut Form, app: &mut App, id: NodeId) {
    let Some(model) = app.document.editor().model(id) else { return };
    form.heading(&crate::files::file_name(&model.path));
    let mut options = model.options.clone();
    let axes = [("X", UpAxis::X), ("Y", UpAxis::Y), ("Z", UpAxis::Z)];
    form.choice("Up axis", "The axis that is up in the file", &mut options.up, &axes);
    options.variant = variants(form, model).unwrap_or(options.variant);
    if options != model.options {
        app.imports.ask_for(model.path.clone(), Use::Reload(id, options));
    }
}

/// A list for each set of variants. Returns the choice if it has changed.
fn variants(form: &mut Form, model: &Model) -> Option<Option<Choice>> {
    // Only USD has sets, and only its choices are lists.
    let has_sets = model.variants.iter().all(|name| name.contains('='));
    let split = |index: usize| {
        model.variants[index].split_once('=').filter(|_| has_sets).unwrap_or(("", &model.variants[index]))
    };
    let all = 0..model.variants.len();
    let find = |wish: &str| {
        all.clone().find(|&index| model.variants[index] == wish || split(index).1 == wish).or(wish.parse().ok())
    };
    let mut chosen: Vec<usize> = match &model.options.variant {
        Some(Choice::Name(names)) if has_sets => names.split(',').filter_map(|wish| find(wish.trim())).collect(),
        Some(Choice::Name(name)) => Vec::from_iter(find(name)),
        Some(Choice::Index(index)) => vec![*index],
        _ => Vec::new(),
    };
    chosen.retain(|index| all.contains(index));
    let mut changed = false;
    for members in Vec::from_iter(all.clone()).chunk_by(|&a, &b| split(a).0 == split(b).0) {
        let mut value = chosen.iter().copied().find(|index| members.contains(index));
        let cases = members.iter().map(|&index| (split(index).1, Some(index)));
        let cases: Vec<_> = [("The file's own", None)].into_iter().chain(cases).collect();
        if form.choice(if has_sets { split(members[0]).0 } else { "Variant" }, "", &mut value, &cases) {
            chosen.retain(|index| !members.contains(index));
            chosen.extend(value);
            changed = true;
        }
    }
    let names: Vec<&str> = chosen.iter().map(|&index| model.variants[index].as_str()).collect();
    changed.then(|| (!names.is_empty()).then(|| names.join(",").into()))
}
