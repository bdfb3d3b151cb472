//! The environment and the background.

use super::Purpose;
use super::form::Form;
use crate::app::App;
use crate::files::file_name;
use egui::Ui;
use rimlight::EnvironmentOrigin as Origin;
use rimlight::glam::Vec3;
use rimlight::{Background, Preset, Scene, Sky, srgb};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    None,
    Sky,
    Preset(Preset),
    Color,
    Panorama,
}

const KINDS: [(&str, Kind); 8] = [
    ("None", Kind::None),
    ("Sky", Kind::Sky),
    ("Studio", Kind::Preset(Preset::Studio)),
    ("White tent", Kind::Preset(Preset::Tent)),
    ("Dark stage", Kind::Preset(Preset::Stage)),
    ("Window light", Kind::Preset(Preset::Window)),
    ("One colour", Kind::Color),
    ("Panorama", Kind::Panorama),
];

pub fn show(ui: &mut Ui, app: &mut App) {
    let mut origin = app.surroundings.origin(&app.document.scene);
    let mut form = Form::new(ui);
    source(&mut form, &mut origin, app);
    match origin.filter(|_| form.changed) {
        Some(origin) => {
            app.surroundings.ask_for(origin);
            app.document.is_stale = true;
        }
        None if form.changed => {
            app.surroundings.cancel();
            app.document.scene.environment = None;
            app.document.edited();
        }
        None => {}
    }
    let mut form = Form::new(ui);
    light(&mut form, &mut app.document.scene);
    background(&mut form, &mut app.document.scene);
    if form.changed {
        app.document.edited();
    }
}

/// All that needs a new bake.
fn source(form: &mut Form, origin: &mut Option<Origin>, app: &mut App) {
    let mut kind = match origin {
        None => Kind::None,
        Some(Origin::Sky(_)) => Kind::Sky,
        Some(Origin::Color(_)) => Kind::Color,
        Some(other) => other.preset().map_or(Kind::Panorama, Kind::Preset),
    };
    if form.choice("Source", "", &mut kind, &KINDS) {
        match kind {
            Kind::None => *origin = None,
            Kind::Sky => *origin = Some(Origin::Sky(Sky::default())),
            Kind::Preset(preset) => *origin = Some(preset.into()),
            Kind::Color => *origin = Some(Origin::Color(Vec3::splat(0.5))),
            Kind::Panorama => {
                form.changed = false;
                app.browse(Purpose::Panorama);
            }
        }
    }
    match origin {
        Some(Origin::Sky(values)) => sky(form, values),
        Some(Origin::Color(color)) => _ = form.color("Colour", "", color),
        Some(Origin::Studio | Origin::Preset(_)) | None => {}
        Some(other) => {
            let name = if let Origin::File(path) = other { file_name(path) } else { "Choose…".into() };
            form.button("File", "Or drop a panorama on the window", &name).then(|| app.browse(Purpose::Panorama));
        }
    }
}

fn sky(form: &mut Form, sky: &mut Sky) {
    form.number("Sun elevation", "Degrees above the horizon", &mut sky.sun_elevation, -12.0..=90.0);
    angle(form, "Sun azimuth", "The sun stands over +X at 0 and over -Z at 90", &mut sky.sun_azimuth);
    form.number("Turbidity", "Haze: 1 is pure air, 3 a clear day, 10 a hazy one", &mut sky.turbidity, 1.0..=32.0);
    form.fraction("High haze", "Haze in the stratosphere, which colours the twilight", &mut sky.upper_scattering);
    form.fraction("Ground albedo", "The share of light that the ground reflects", &mut sky.ground_albedo);
}

fn angle(form: &mut Form, label: &str, hint: &str, degrees: &mut f32) {
    let mut shown = if *degrees == 360.0 { *degrees } else { degrees.rem_euclid(360.0) };
    if form.number(label, hint, &mut shown, 0.0..=360.0) {
        *degrees = shown;
    }
}

fn light(form: &mut Form, scene: &mut Scene) {
    let most = 10_f32.powf((-scene.settings.exposure).exp2().log10().round().max(0.0) + 1.0);
    let Some(environment) = &mut scene.environment else { return };
    form.heading("Its light");
    form.amount("Intensity", "", &mut environment.intensity, most);
    angle(form, "Rotation", "Degrees about +Y", &mut environment.rotation);
    form.switch("Casts shadows", "From its bright sources, such as the sun", &mut environment.shadows);
}

fn background(form: &mut Form, scene: &mut Scene) {
    form.heading("Background");
    let color = if let Background::Color(color) = scene.background { color } else { srgb(228, 230, 233) };
    let choices = [
        ("The environment", Background::Environment),
        ("A colour", Background::Color(color)),
        ("Transparent", Background::Transparent),
    ];
    form.choice("Shows", "The window shows transparency as grey", &mut scene.background, &choices);
    match (&mut scene.background, &mut scene.environment) {
        (Background::Color(color), _) => _ = form.color("Backdrop", "", color),
        (Background::Environment, Some(environment)) => _ = form.fraction("Blur", "", &mut environment.blur),
        _ => {}
    }
    form.switch("Ground", "An unseen floor that shows only the objects' shadow", &mut scene.ground);
}
