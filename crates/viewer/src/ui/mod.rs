//! The interface: one function for each part of the window, all called anew for every frame.

mod bars;
mod browser;
mod color;
mod dialogs;
mod environment;
mod form;
mod handles;
mod keys;
mod lights;
mod material;
mod picture;
mod viewport;

use crate::app::App;
use crate::document::Selection;
use egui::{CentralPanel, Color32, Panel, ScrollArea, Ui};

pub use browser::{Browser, Purpose};

const ACCENT: Color32 = Color32::from_rgb(255, 184, 77);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tab {
    Lights,
    Material,
    Environment,
    Picture,
}

/// What the window shows, apart from the scene.
pub struct Layout {
    tab: Tab,
    panel: bool,
    markers: bool,
    /// Dims what lies outside the saved picture.
    frame: bool,
    keys: bool,
    warnings: bool,
    /// Whether an edit of a material goes to all the parts that share it.
    edits_shared: bool,
    /// The selection that the lists last scrolled to.
    scrolled_to: Option<Selection>,
    grip: Option<handles::Grip>,
    /// The size of the view in pixels.
    size: [u32; 2],
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            tab: Tab::Lights,
            panel: true,
            markers: true,
            frame: false,
            keys: false,
            warnings: false,
            edits_shared: true,
            scrolled_to: None,
            grip: None,
            size: [1, 1],
        }
    }
}

impl Layout {
    pub fn show_environment(&mut self) {
        self.tab = Tab::Environment;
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
    let dropped = context.input_mut(|input| std::mem::take(&mut input.raw.dropped_files));
    dropped.iter().for_each(|file| app.open(file.path().into()));

    Panel::top("tools").show(ui, |ui| bars::tools(ui, app));
    Panel::bottom("status").show(ui, |ui| bars::status(ui, app));
    if app.layout.panel {
        let panel = Panel::right("panel").resizable(false).exact_size(316.0);
        panel.show(ui, |ui| ui.add_enabled_ui(app.files.is_loaded(), |ui| side_panel(ui, app)));
    }
    if !app.document.scene.clips.is_empty() {
        Panel::bottom("animation").show(ui, |ui| bars::animation(ui, &mut app.document));
    }
    CentralPanel::no_frame().show(ui, |ui| viewport::show(ui, app));
    dialogs::show(&context, app);

    if !context.input(|input| input.pointer.any_down()) && !app.surroundings.is_baking() {
        app.document.end_step();
    }
    if std::mem::take(&mut app.document.is_stale) && app.files.is_loaded() {
        app.drawing.invalidate();
    }
    app.files.retry_in().into_iter().for_each(|wait| context.request_repaint_after(wait));
}

/// Starts the scene's next picture. It comes after the panels are painted, or on a GPU they would queue behind it.
pub fn draw_scene(context: &egui::Context, app: &mut App) {
    app.drawing.proceed(context, || viewport::scene_to_draw(&app.document, &app.layout));
}

fn side_panel(ui: &mut Ui, app: &mut App) {
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        for tab in [Tab::Lights, Tab::Material, Tab::Environment, Tab::Picture] {
            ui.selectable_value(&mut app.layout.tab, tab, format!("{tab:?}"));
        }
    });
    ui.separator();
    ScrollArea::vertical().id_salt(app.layout.tab as u8).auto_shrink(false).show(ui, |ui| match app.layout.tab {
        Tab::Lights => lights::show(ui, &mut app.document, &mut app.layout),
        Tab::Material => material::show(ui, &mut app.document, &mut app.layout),
        Tab::Environment => environment::show(ui, app),
        Tab::Picture => picture::show(ui, app),
    });
}
