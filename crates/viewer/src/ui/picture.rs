//! Exposure, quality, the lens and the picture that is saved.

use super::form::Form;
use super::keys::Command;
use crate::app::App;
use crate::camera;
use crate::document::Document;
use egui::{DragValue, Ui};
use rimlight::{Projection, Settings, ToneMap};

const TONE_MAPS: [(&str, ToneMap); 4] =
    [("Neutral", ToneMap::Neutral), ("AgX", ToneMap::Agx), ("ACES", ToneMap::Aces), ("None", ToneMap::None)];

pub fn show(ui: &mut Ui, app: &mut App) {
    let (mut form, middle) = (Form::new(ui), (app.document.stored_exposure() / 6.0).round() * 6.0);
    let settings = &mut app.document.scene.settings;
    let stops = (middle - 8.0).max(-64.0)..=(middle + 8.0).min(64.0);
    form.number("Exposure", "In stops: one more doubles the light", &mut settings.exposure, stops);
    form.choice("Tone map", "How light is brought into the range of a screen", &mut settings.tone_map, &TONE_MAPS);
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
    if form.changed {
        app.document.edited();
    }
    form.switch("Show its edge", "Dims what the window shows beyond it", &mut app.layout.frame);
    form.ui.button("Save a picture as…").clicked().then(|| Command::Export.run(app));
    form.heading("Camera");
    lens(&mut form, &mut app.document);
}

fn lens(form: &mut Form, document: &mut Document) {
    let (mut camera, distance) = (document.camera(), camera::distance(&document.camera()));
    let mut is_parallel = matches!(camera.projection, Projection::Orthographic { .. });
    let mut changed = form.switch("Parallel", "An orthographic view", &mut is_parallel);
    if changed {
        // What is at the target keeps its size.
        let size = document.scene.settings.size;
        let height = rimlight::internal::View::new(&camera, size).pixel_size(distance) * size[1] as f32;
        let fov = (2.0 * (height * 0.5 / distance).atan().to_degrees()).clamp(1.0, 150.0);
        camera.projection =
            if is_parallel { Projection::Orthographic { height } } else { Projection::Perspective { fov } };
    }
    if let Projection::Perspective { fov } = &mut camera.projection {
        changed |= form.number("Field of view", "Vertical, in degrees", fov, 5.0..=120.0);
    }
    if changed {
        document.set_camera(camera);
    }
}
