//! The scene's tree. Only the rows in sight cost anything.

use super::form::ROW_HEIGHT;
use super::keys::Command;
use super::light::KINDS;
use super::{ACCENT, click_node};
use crate::app::App;
use crate::arrange;
use crate::outline::{Names, Row};
use egui::collapsing_header::paint_default_icon;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Button, Checkbox, Rect, Response, ScrollArea, Sense, StrokeKind, TextEdit, TextStyle, Ui, vec2};
use rimlight::{Mesh, NodeId};

const INDENT: f32 = 12.0;
const ICON: f32 = 16.0;

pub fn show(ui: &mut Ui, app: &mut App) {
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.menu_button("Add", |ui| add_menu(ui, app));
        for (name, command) in [("Duplicate", Command::Duplicate), ("Delete", Command::Remove)] {
            ui.add_enabled(command.is_possible(app), Button::new(name)).clicked().then(|| command.run(app));
        }
    });
    let search = TextEdit::singleline(&mut app.layout.outline.search).hint_text("Search");
    let is_new_search = ui.add(search.desired_width(f32::INFINITY)).changed();
    if is_new_search && app.layout.outline.search.is_empty() {
        app.layout.revealed = None;
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    top_row(ui, app);

    let (scene, selection, layout) = (&app.document.scene, app.document.selection, &mut app.layout);
    let fresh = selection.filter(|_| layout.revealed != selection);
    layout.revealed = selection;
    fresh.inspect(|&id| layout.outline.reveal(scene, id));
    let rows = layout.outline.rows(&app.document);
    if rows.is_empty() {
        ui.weak(if layout.outline.search.is_empty() { "It is empty." } else { "Nothing has that name." });
    }
    let wanted = fresh.and_then(|id| rows.iter().position(|row| row.id == id)).or(is_new_search.then_some(0));
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, seen| {
        if let Some(index) = wanted {
            let corner = ui.cursor().min + vec2(0.0, (index as f32 - seen.start as f32) * ROW_HEIGHT);
            let place = Rect::from_min_size(corner, vec2(1.0, ROW_HEIGHT)).expand2(vec2(0.0, ROW_HEIGHT));
            ui.scroll_to_rect_animation(place, None, egui::style::ScrollAnimation::none());
        }
        let names = Names::new(&app.document);
        let labelled = |&listed: &Row| (listed, names.name(listed.id).to_owned(), names.kind(listed.id));
        for (listed, name, kind) in Vec::from_iter(rows[seen].iter().map(labelled)) {
            row(ui, app, listed, &name, kind);
        }
    });
}

fn add_menu(ui: &mut Ui, app: &mut App) {
    let before = app.document.selection;
    ui.button("Model…").clicked().then(|| Command::AddModel.run(app));
    let shapes = [("Sphere", Mesh::sphere()), ("Cube", Mesh::cube()), ("Plane", Mesh::plane())];
    for (name, mesh) in shapes.into_iter().map(|(name, mesh)| (name, Some(mesh))).chain([("Group", None)]) {
        if ui.button(name).clicked() {
            arrange::add_shape(&mut app.document, &name.to_lowercase(), mesh);
        }
    }
    ui.separator();
    for (name, kind) in KINDS {
        ui.button(format!("{name} light")).clicked().then(|| arrange::add_light(&mut app.document, kind));
    }
    if app.document.selection != before {
        app.layout.outline.search.clear();
        app.layout.show_object();
    }
}

/// A node that is dropped on it, or that is waiting for a parent when it is clicked, goes to the top.
fn top_row(ui: &mut Ui, app: &mut App) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
    let (font, visuals) = (TextStyle::Body.resolve(ui.style()), ui.visuals());
    let count = format!("{} nodes", app.document.scene.nodes().count());
    ui.painter().text(rect.left_center(), Align2::LEFT_CENTER, "Scene", font.clone(), visuals.strong_text_color());
    ui.painter().text(rect.right_center(), Align2::RIGHT_CENTER, count, font, visuals.weak_text_color());
    let is_picked = response.clicked() && app.layout.picking.take() == Some(super::Picking::Parent);
    if let Some(id) = dropped_on(ui, &response).or(app.document.selection.filter(|_| is_picked)) {
        adopt(app, id, None);
    }
}

fn row(ui: &mut Ui, app: &mut App, Row { id, depth, is_open }: Row, name: &str, kind: &str) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width() - 6.0, ROW_HEIGHT));
    let response = ui.interact(rect, ui.scope_id().with(id), Sense::CLICK | Sense::DRAG);
    let (scene, is_selected) = (&app.document.scene, app.document.selection == Some(id));
    let visuals = ui.style().interact_selectable(&response, is_selected);
    if is_selected || response.hovered() {
        ui.painter().rect_filled(rect, 2.0, visuals.weak_bg_fill);
    }
    let indent = (depth as f32 * INDENT).min(rect.width() * 0.45);
    let icon = Rect::from_min_size(rect.min + vec2(indent, 2.0), vec2(ICON, ICON));
    if !scene.children(id).is_empty() {
        let arrow = ui.interact(icon, response.id.with("arrow"), Sense::CLICK);
        paint_default_icon(ui, f32::from(is_open), &arrow.clone().with_new_rect(icon.shrink(2.0)));
        arrow.clicked().then(|| app.layout.outline.toggle(id));
    } else if let Some(light) = scene[id].light {
        let color = light.color / light.color.max_element().max(1e-9);
        ui.painter().circle_filled(icon.center(), 4.0, egui::Rgba::from_rgb(color.x, color.y, color.z));
    }

    let switch = Rect::from_min_max(rect.right_top() - vec2(ICON + 2.0, 0.0), rect.max);
    let is_shown = std::iter::successors(Some(id), |&id| scene.parent(id)).all(|id| scene[id].visible);
    let (font, weak) = (TextStyle::Body.resolve(ui.style()), ui.visuals().weak_text_color());
    let mut text =
        LayoutJob { wrap: TextWrapping::truncate_at_width(switch.left() - icon.right() - 4.0), ..Default::default() };
    let color = if is_shown { visuals.text_color() } else { weak };
    text.append(name, 0.0, egui::TextFormat::simple(font.clone(), color));
    let galley = ui.painter().layout_job(text);
    let is_news = kind != name;
    let kind = ui.painter().layout_no_wrap(kind.into(), font, weak);
    let kind_place = switch.left_center() - vec2(kind.size().x + 4.0, kind.size().y * 0.5);
    if icon.right() + galley.size().x + 8.0 < kind_place.x && is_news {
        ui.painter().galley(kind_place, kind, weak);
    }
    ui.painter().galley(icon.right_center() + vec2(2.0, -0.5 * galley.size().y), galley, color);

    let mut is_visible = scene[id].visible;
    if ui.place(switch, Checkbox::without_text(&mut is_visible)).on_hover_text("Show or hide").changed() {
        arrange::toggle(&mut app.document, id);
    }
    response.dnd_set_drag_payload(id);
    if let Some(dropped) = dropped_on(ui, &response).filter(|&dropped| dropped != id) {
        adopt(app, dropped, Some(id));
    } else if response.clicked() {
        click_node(app, id);
        response.double_clicked().then(|| Command::FrameSelection.run(app));
    }
}

/// Outlines a row while a node is held over it.
fn dropped_on(ui: &Ui, response: &Response) -> Option<NodeId> {
    if response.dnd_hover_payload::<NodeId>().is_some() {
        ui.painter().rect_stroke(response.rect, 2.0, (1.0, ACCENT), StrokeKind::Inside);
    }
    response.dnd_release_payload().map(|id| *id)
}

fn adopt(app: &mut App, id: NodeId, parent: Option<NodeId>) {
    let moved = arrange::set_parent(&mut app.document, id, parent);
    app.report(moved);
    app.document.selection = app.document.scene.node(id).map(|_| id);
    app.layout.revealed = None;
}
