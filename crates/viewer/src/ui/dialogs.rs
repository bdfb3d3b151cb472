//! What lies over the window: errors, warnings, the keys and questions.

use super::Purpose;
use super::browser::Outcome;
use super::keys::COMMANDS;
use crate::app::{App, Leaving};
use crate::files::file_name;
use crate::imports::Use;
use egui::{Align2, Area, Color32, Context, Frame, Grid, Id, Modal, Rect, RichText, ScrollArea, Ui, Window};

const GESTURES: [(&str, &str); 11] = [
    ("Left drag", "Orbit"),
    ("Middle drag, Shift+left drag", "Pan"),
    ("Wheel, right drag", "Zoom"),
    ("Click", "Select; again, a part of a model"),
    ("Double click", "Orbit about that point"),
    ("Drag a marker", "Move the light"),
    ("Ctrl+drag the gizmo", "Move, turn or scale in steps"),
    ("W A S D", "Walk"),
    ("Q E, left and right arrows", "Turn"),
    ("Shift", "Walk and turn faster"),
    ("Drop a file", "Add or open a model; use a panorama"),
];

pub fn show(context: &Context, app: &mut App) {
    let centered =
        |title| Window::new(title).collapsible(false).resizable(false).anchor(Align2::CENTER_CENTER, [0.0; 2]);
    centered("Keys").open(&mut app.layout.keys).show(context, |ui| scrolling(ui, keys));
    let warnings: Vec<String> = warnings(app).cloned().collect();
    app.layout.warnings &= !warnings.is_empty();
    centered("Warnings").default_width(480.0).open(&mut app.layout.warnings).show(context, |ui| {
        scrolling(ui, |ui| warnings.iter().for_each(|warning| drop(ui.label(warning))));
    });
    if app.browser.is_some() {
        browse(context, app);
    } else if app.leaving.is_some() && app.saving.is_none() {
        ask_about_edits(context, app);
    } else if !app.dropped.is_empty() {
        ask_about_drop(context, app);
    }
}

pub fn warnings(app: &App) -> impl Iterator<Item = &String> {
    app.files.warnings().iter().chain(app.drawing.drawn.iter().flat_map(|drawn| &drawn.warnings))
}

fn scrolling(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let height = ui.ctx().content_rect().height() - 110.0;
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, contents);
}

fn keys(ui: &mut Ui) {
    let shortcuts = COMMANDS.iter().filter_map(|(_, name, keys)| Some((ui.ctx().format_shortcut(&(*keys)?), *name)));
    let rows: Vec<(String, &str)> = GESTURES.iter().map(|&(keys, name)| (keys.into(), name)).chain(shortcuts).collect();
    Grid::new("keys").striped(true).spacing([24.0, 2.0]).show(ui, |ui| {
        for (keys, name) in rows {
            ui.strong(keys);
            ui.label(name);
            ui.end_row();
        }
    });
}

/// Shows, over the top of the view, why the picture is not what the files or the user asked for.
pub fn errors(context: &Context, view: Rect, app: &mut App) {
    let lasting = app.files.error.as_ref().or(app.drawing.error.as_ref());
    if lasting.is_none() && app.problem.is_none() {
        return;
    }
    let frame = Frame::new().fill(Color32::from_rgb(74, 22, 22)).corner_radius(4).inner_margin(8);
    let message =
        |ui: &mut Ui, text: &str| ui.label(RichText::new(text).monospace().color(Color32::from_rgb(255, 226, 222)));
    Area::new(Id::unique("errors")).fixed_pos(view.min + egui::vec2(8.0, 8.0)).show(context, |ui| {
        frame.show(ui, |ui| {
            ui.set_width((view.width() - 32.0).max(100.0));
            let height = view.height() * 0.5;
            ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                if let Some(error) = lasting {
                    message(ui, error);
                    app.drawing.drawn.is_some().then(|| ui.label("This is the last picture that could be drawn."));
                }
                if let Some(problem) = &app.problem {
                    message(ui, problem);
                    app.problem.take_if(|_| ui.button("Dismiss").clicked());
                }
            });
        });
    });
}

fn browse(context: &Context, app: &mut App) {
    let Some(browser) = &mut app.browser else { return };
    let (purpose, outcome) = (browser.purpose, browser.show(context));
    app.browser.take_if(|_| outcome.is_some());
    let Some(Outcome::Chosen(path)) = outcome else { return };
    let parts = super::material::edited_parts(&app.document, &app.layout);
    match purpose {
        Purpose::Open | Purpose::Panorama => app.open(path),
        Purpose::AddModel => app.add_model(path),
        Purpose::Map(slot) => app.imports.ask_for(path, Use::Map(parts, slot)),
        Purpose::Shader => app.imports.ask_for(path, Use::Shader(parts)),
        Purpose::Profile => _ = app.document.selection.map(|id| app.imports.ask_for(path, Use::Profile(id))),
        Purpose::SaveScene => app.save_to(path),
        Purpose::SavePicture => app.export(path),
    }
}

fn ask_about_drop(context: &Context, app: &mut App) {
    let (text, answers) = match &app.dropped[..] {
        [path] => {
            (format!("Add {} to this scene, or open it by itself?", file_name(path)), &["Add", "Open", "Cancel"][..])
        }
        paths => (format!("Add these {} models to this scene?", paths.len()), &["Add", "Cancel"][..]),
    };
    let Some(answer) = ask(context, "Dropped", &text, answers) else { return };
    for path in std::mem::take(&mut app.dropped) {
        match answers[answer] {
            "Add" => app.add_model(path),
            "Open" => app.open(path),
            _ => {}
        }
    }
}

fn ask_about_edits(context: &Context, app: &mut App) {
    let (name, is_reload) = (app.files.source.name(), app.asks_to_reload());
    let text = match &app.leaving {
        _ if is_reload => format!("{name}, or a file that it uses, has changed on disk. Reloading drops your edits."),
        Some(Leaving::For(opened)) => format!("Save your edits of {name} before opening {}?", opened.source.name()),
        _ => format!("Save your edits of {name} before quitting?"),
    };
    let answers =
        if is_reload { ["Save mine as…", "Reload", "Keep my edits"] } else { ["Save", "Don't save", "Cancel"] };
    match ask(context, "Unsaved edits", &text, &answers) {
        Some(0) if is_reload => app.browse(Purpose::SaveScene),
        Some(0) => app.save(),
        Some(1) => app.go_ahead(),
        Some(_) => app.leaving = None,
        None => {}
    }
}

/// Returns the index of the answer, once there is one. Escape gives the last.
fn ask(context: &Context, title: &str, text: &str, answers: &[&str]) -> Option<usize> {
    let modal = Modal::new(Id::unique(title)).frame(modal_frame(context)).show(context, |ui| {
        ui.set_width(340.0);
        ui.heading(title);
        ui.label(text);
        ui.add_space(8.0);
        let clicks = ui.horizontal(|ui| Vec::from_iter(answers.iter().map(|&answer| ui.button(answer).clicked())));
        clicks.inner.iter().position(|&is_clicked| is_clicked)
    });
    modal.inner.or(modal.should_close().then_some(answers.len() - 1))
}

pub fn modal_frame(context: &Context) -> Frame {
    Frame::popup(&context.global_style()).inner_margin(14)
}
