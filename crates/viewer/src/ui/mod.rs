//! The interface: one function for each part of the window, all called anew for every frame.

mod bars;
mod browser;
mod color;
mod dialogs;
mod environment;
mod form;
mod gizmo;
mod handles;
mod keys;
mod lens;
mod light;
mod marks;
mod material;
mod object;
mod picture;
mod terms;
mod tree;
mod viewport;

use crate::app::App;
use crate::outline::Outline;
use egui::{CentralPanel, Color32, Panel, ScrollArea, Ui};
use rimlight::NodeId;

pub use browser::{Browser, Purpose};

const ACCENT: Color32 = Color32::from_rgb(255, 184, 77);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Tab {
    #[default]
    Object,
    Material,
    Environment,
    Camera,
    Picture,
}

/// What the next click on an object is for, if not to select it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Picking {
    Focus,
    Parent,
}

/// What the window shows, apart from the scene.
#[derive(Default)]
pub struct Layout {
    tab: Tab,
    hides_panels: bool,
    hides_markers: bool,
    grid: bool,
    axes: bool,
    wireframe: bool,
    /// Dims what lies outside the saved picture.
    frame: bool,
    keys: bool,
    warnings: bool,
    /// Whether an edit of a material leaves the other parts that share it alone.
    edits_one_part: bool,
    outline: Outline,
    /// The selection that the tree last scrolled to.
    revealed: Option<NodeId>,
    picking: Option<Picking>,
    /// The line about the term whose button is under the pointer.
    caption: Option<String>,
    tool: gizmo::Tool,
    gizmo_grip: Option<gizmo::Grip>,
    grip: Option<handles::Grip>,
    /// The size of the view in pixels.
    size: [u32; 2],
}

impl Layout {
    pub fn show_environment(&mut self) {
        self.tab = Tab::Environment;
    }

    pub fn show_object(&mut self) {
        self.tab = Tab::Object;
    }
}

/// Does what a click on a node does, in the tree or in the view.
fn click_node(app: &mut App, id: NodeId) {
    if let (Some(_), Some(child)) = (app.layout.picking.take_if(|it| *it == Picking::Parent), app.document.selection) {
        let moved = crate::arrange::set_parent(&mut app.document, child, Some(id));
        app.layout.revealed = None;
        return app.report(moved);
    }
    app.document.selection = Some(id);
    if app.layout.tab != Tab::Material || app.document.selected_part().is_none() {
        app.layout.tab = Tab::Object;
    }
}

pub fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = egui::vec2(8.0, 5.0);
        style.spacing.button_padding = egui::vec2(6.0, 2.0);
        style.spacing.scroll = egui::style::ScrollStyle::thin();
        let visuals = &mut style.visuals;
        visuals.slider_trailing_fill = true;
        visuals.selection.bg_fill = Color32::from_rgb(112, 78, 30);
        visuals.selection.stroke.color = Color32::from_rgb(255, 232, 196);
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(185);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(210);
    });
}

pub fn show(ui: &mut Ui, app: &mut App) {
    let context = ui.ctx().clone();
    keys::handle(&context, app);
    if context.input(|input| input.pointer.any_pressed()) && !app.awaits_edit() {
        app.document.end_step();
    }
    let dropped = context.input_mut(|input| std::mem::take(&mut input.raw.dropped_files));
    dropped.iter().for_each(|file| app.take_drop(file.path().into()));

    Panel::top("tools").show(ui, |ui| bars::tools(ui, app));
    Panel::bottom("status").show(ui, |ui| bars::status(ui, app));
    if !app.layout.hides_panels {
        let tree = Panel::left("tree").default_size(220.0).size_range(170.0..=(ui.available_width() * 0.3).max(170.0));
        tree.show(ui, |ui| ui.add_enabled_ui(app.files.is_loaded(), |ui| tree::show(ui, app)));
        let panel = Panel::right("panel").resizable(false).exact_size(324.0);
        panel.show(ui, |ui| ui.add_enabled_ui(app.files.is_loaded(), |ui| side_panel(ui, app)));
    }
    if !app.document.scene.clips.is_empty() {
        Panel::bottom("animation").show(ui, |ui| bars::animation(ui, &mut app.document));
    }
    CentralPanel::no_frame().show(ui, |ui| viewport::show(ui, app));
    dialogs::show(&context, app);

    let is_dragging = context.input(|input| input.pointer.any_down());
    app.surroundings.proceed(&context, is_dragging);
    // All the letters of a name are one step.
    if !is_dragging && !app.awaits_edit() && !context.egui_wants_keyboard_input() {
        app.document.end_step();
    }
    if std::mem::take(&mut app.document.is_stale) && app.files.is_loaded() {
        app.drawing.invalidate();
    }
    app.files.retry_in().into_iter().for_each(|wait| context.request_repaint_after(wait));
}

/// Starts the scene's next picture. It comes after the panels are painted, or on a GPU they would queue behind it.
pub fn draw_scene(context: &egui::Context, app: &mut App) {
    app.drawing.proceed(context, || {
        let mut scene = viewport::scene_to_draw(&app.document, &app.layout);
        app.surroundings.anticipate(&mut scene);
        scene
    });
}

fn side_panel(ui: &mut Ui, app: &mut App) {
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.spacing_mut().button_padding.x = 5.0;
        for tab in [Tab::Object, Tab::Material, Tab::Environment, Tab::Camera, Tab::Picture] {
            ui.selectable_value(&mut app.layout.tab, tab, format!("{tab:?}"));
        }
    });
    ui.separator();
    ScrollArea::vertical().id_salt(app.layout.tab as u8).auto_shrink(false).show(ui, |ui| match app.layout.tab {
        Tab::Object => object::show(ui, app),
        Tab::Material => material::show(ui, app),
        Tab::Environment => environment::show(ui, app),
        Tab::Camera => lens::show(ui, app),
        Tab::Picture => picture::show(ui, app),
    });
}
