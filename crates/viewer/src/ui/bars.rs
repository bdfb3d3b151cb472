//! The bars above and below the view.

use super::form::{combo, with_hint};
use super::keys::{COMMANDS, Command};
use crate::app::App;
use crate::document::Document;
use crate::files::Source;
use crate::playback::Playback;
use egui::{Align, Button, Label, Layout, RichText, Slider, SliderClamping, Ui};
use rimlight::{Progress, Quality, Settings, Show};

const QUALITIES: [(Quality, &str); 3] = [
    (Quality::Fast, "Light stops at the first surface"),
    (Quality::High, "Bounced light, reflections and glass, once the view rests"),
    (Quality::Exact, "Traces paths while the view rests, up to the samples in the Picture tab"),
];

const SHOWN: [(&str, Show); 6] = [
    ("Lit", Show::Lit),
    ("Normals", Show::Normals),
    ("Base colour", Show::BaseColor),
    ("Roughness", Show::Roughness),
    ("Metallic", Show::Metallic),
    ("N.L", Show::NDotL),
];

pub fn tools(ui: &mut Ui, app: &mut App) {
    use Command::*;
    ui.add_space(3.0);
    ui.horizontal_wrapped(|ui| {
        menu(ui, app, "File", &[Open, AddModel, Save, SaveAs, Snapshot, Export, Quit]);
        menu(ui, app, "Edit", &[Undo, Redo, Move, Turn, Scale, Hide, Duplicate, Remove]);
        menu(ui, app, "View", &[Front, Home, Frame, FrameSelection, Grid, Axes, Wireframe, Markers, Panel, Keys]);
        ui.separator();
        let settings = &mut app.document.scene.settings;
        let old = *settings;
        for (quality, hint) in QUALITIES {
            with_hint(ui.selectable_value(&mut settings.quality, quality, format!("{quality:?}")), hint);
        }
        ui.separator();
        combo(ui, "show", &mut settings.show, &SHOWN);
        app.layout.caption = super::terms::switches(ui, settings);
        app.document.is_stale |= *settings != old;
    });
    ui.add_space(1.0);
}

fn menu(ui: &mut Ui, app: &mut App, title: &str, commands: &[Command]) {
    let button = Button::new(title).frame_when_inactive(false);
    egui::containers::menu::MenuButton::from_button(button).ui(ui, |ui| {
        for (command, name, shortcut) in COMMANDS.iter().filter(|(command, ..)| commands.contains(command)) {
            let keys = shortcut.map(|shortcut| ui.ctx().format_shortcut(&shortcut)).unwrap_or_default();
            if ui.add_enabled(command.is_possible(app), Button::new(*name).shortcut_text(keys)).clicked() {
                command.run(app);
            }
        }
    });
}

pub fn status(ui: &mut Ui, app: &mut App) {
    ui.allocate_ui_with_layout(egui::vec2(ui.available_width(), 22.0), Layout::right_to_left(Align::Center), |ui| {
        if let Some(drawn) = &app.drawing.drawn {
            let ([width, height], millis) = (drawn.size, drawn.time.as_secs_f32() * 1e3);
            let short = drawn.backend.split(" (").next().unwrap_or_default();
            let time = if millis < 1e3 { format!("{millis:.1} ms") } else { format!("{:.1} s", millis / 1e3) };
            ui.label(format!("{short}  ·  {width}×{height}  ·  {time}")).on_hover_text(&drawn.backend);
        }
        if let Some(progress) = app.drawing.refined {
            ui.label(format!("{}  ·", refinement(progress, &app.document.scene.settings)));
        }
        if let Some(progress) = app.drawing.exported.filter(|progress| progress.done > 0.0) {
            ui.button("Cancel").clicked().then(|| app.drawing.cancel_export());
            ui.label(format!("Saving a picture: {:.0}%", progress.done * 100.0));
        }
        let count = super::dialogs::warnings(app).count();
        if count > 0 {
            let text = format!("{count} warning{}", if count == 1 { "" } else { "s" });
            ui.toggle_value(&mut app.layout.warnings, RichText::new(text).color(super::ACCENT));
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let file = app.files.loading().filter(|&source| *source != app.files.source || app.files.error.is_none());
            let text = match file.map(Source::name).or(app.imports.reading()) {
                Some(name) => format!("Loading {name}…"),
                None if app.surroundings.is_baking() => "Baking the environment…".into(),
                None => app.note.clone(),
            };
            ui.add(Label::new(text).truncate());
        });
    });
}

fn refinement(progress: Progress, settings: &Settings) -> String {
    match settings.quality {
        Quality::Exact => format!("{} of {} samples", progress.samples, settings.samples),
        _ if progress.is_finished() => "Refined".into(),
        _ => format!("Refining: {:.0}%", progress.done * 100.0),
    }
}

pub fn animation(ui: &mut Ui, document: &mut Document) {
    let (old, scene) = (document.playback(), &document.scene);
    let mut playback = old;
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        let button = Button::new(if playback.is_playing { "Pause" } else { "Play" });
        playback.is_playing ^= ui.add(button.min_size(egui::vec2(52.0, 0.0))).on_hover_text("Space").clicked();
        if scene.clips.len() > 1 {
            let names = scene.clips.iter().enumerate().map(|(index, clip)| format!("{index} {}", clip.name));
            let names: Vec<String> = names.collect();
            let clips = names.iter().zip(0..).map(|(name, index)| (name.as_str(), Some(index)));
            if combo(ui, "clip", &mut playback.clip, &[("Default", None)].into_iter().chain(clips).collect::<Vec<_>>())
            {
                playback.time = 0.0;
            }
        }
        ui.spacing_mut().slider_width = (ui.available_width() - 70.0).max(20.0);
        let range = 0.0..=playback.duration(scene);
        let slider = Slider::new(&mut playback.time, range).clamping(SliderClamping::Edits).smart_aim(false);
        playback.is_playing &= !ui.add(slider.fixed_decimals(2).suffix(" s")).changed();
    });
    if playback.is_playing {
        playback = playback.advanced(scene, ui.input(|input| input.stable_dt));
        ui.ctx().request_repaint();
    }
    if playback != old {
        document.set_playback(Playback { is_used: true, ..playback });
    }
}
