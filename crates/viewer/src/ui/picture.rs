//! Exposure, the finish, quality and the picture that is saved.

use super::form::Form;
use super::keys::Command;
use crate::app::App;
use egui::{DragValue, Ui};
use rimlight::glam::Vec3;
use rimlight::{Settings, ToneMap, WhiteBalance};

const TONE_MAPS: [(&str, ToneMap); 4] =
    [("Neutral", ToneMap::Neutral), ("AgX", ToneMap::Agx), ("ACES", ToneMap::Aces), ("None", ToneMap::None)];

pub fn show(ui: &mut Ui, app: &mut App) {
    let (mut form, middle) = (Form::new(ui), (app.document.stored_exposure() / 6.0).round() * 6.0);
    let settings = &mut app.document.scene.settings;
    let stops = (middle - 8.0).max(-64.0)..=(middle + 8.0).min(64.0);
    form.number("Exposure", "In stops: one more doubles the light", &mut settings.exposure, stops);
    form.choice("Tone map", "How light is brought into the range of a screen", &mut settings.tone_map, &TONE_MAPS);
    white_balance(&mut form, &mut settings.white_balance);
    form.fraction("Bloom", "The share of all light that is spread into a glow", &mut settings.bloom);
    form.choice(
        "Coverage",
        "Coverage samples in a pixel, which smooth its edges",
        &mut settings.aa,
        &[("1", 1), ("4", 4), ("16", 16)],
    );
    form.switch("Contact shade", "Computed occlusion, with one bounce of light", &mut settings.ambient_occlusion);
    form.heading("Traced light");
    let mut whole = |label, hint, value: &mut u32, range| {
        form.row(label, hint, |ui| ui.add(DragValue::new(value).range(range).update_while_editing(false)).changed())
    };
    whole("Samples", "The paths in a pixel at which Exact stops", &mut settings.samples, 1..=Settings::MAX_SAMPLES);
    whole("Seed", "Picks the random numbers of High and Exact", &mut settings.seed, 0..=u32::MAX);
    form.switch("Denoise", "Filters the noise of Exact away", &mut settings.denoise);
    form.heading("The saved picture");
    form.row("Size", "In pixels", |ui| {
        let mut field = |side| ui.add(DragValue::new(side).range(1..=Settings::MAX_SIDE).update_while_editing(false));
        settings.size.iter_mut().fold(false, |changed, side| field(side).changed() | changed)
    });
    form.switch("With markers", "Draws the lights' markers in it", &mut settings.show_lights);
    form.number("Wireframe", "The width in pixels of lines over all edges", &mut settings.wireframe, 0.0..=8.0);
    form.number("Outline", "That of lines over silhouettes and creases", &mut settings.outline, 0.0..=8.0);
    if settings.wireframe > 0.0 || settings.outline > 0.0 {
        form.color("Line colour", "", &mut settings.wire_color);
    }
    if form.changed {
        app.document.edited();
    }
    form.switch("Show its edge", "Dims what the window shows beyond it", &mut app.layout.frame);
    form.ui.button("Save a picture as…").clicked().then(|| Command::Export.run(app));
}

fn white_balance(form: &mut Form, balance: &mut Option<WhiteBalance>) {
    let kelvin = if let Some(WhiteBalance::Kelvin(kelvin)) = *balance { kelvin } else { 6500.0 };
    let color = if let Some(WhiteBalance::Color(color)) = *balance { color } else { Vec3::ONE };
    let cases = [
        ("None", None),
        ("By temperature", Some(WhiteBalance::Kelvin(kelvin))),
        ("By colour", Some(WhiteBalance::Color(color))),
    ];
    form.choice("White balance", "The light that is to look white", balance, &cases);
    match balance {
        Some(WhiteBalance::Kelvin(kelvin)) => {
            let [least, most] = WhiteBalance::KELVIN;
            form.number("Kelvin", "Under 6500 makes the picture bluer", kelvin, least..=most);
        }
        Some(WhiteBalance::Color(color)) => {
            // A light that lacks a primary cannot be made white.
            form.color("White", "", color).then(|| *color = color.max(Vec3::splat(0.01)));
        }
        _ => {}
    }
}
