//! The keys of the selected light.

use super::Purpose;
use super::form::Form;
use crate::app::App;
use crate::arrange::full_intensity;
use crate::files::file_name;
use crate::placement::{has_position, rounded, shortened};
use rimlight::glam::{Quat, Vec3};
use rimlight::{Fade, Light, LightKind, NodeId};

pub const KINDS: [(&str, LightKind); 5] = [
    ("Sun", LightKind::Sun),
    ("Point", LightKind::Point),
    ("Spot", LightKind::Spot),
    ("Rect", LightKind::Rect),
    ("Ambient", LightKind::Ambient),
];

pub fn fields(form: &mut Form, app: &mut App, id: NodeId) {
    let (scale, exposure) = (app.document.scale(), app.document.scene.settings.exposure);
    let Some(light) = &mut app.document.scene[id].light else { return };
    form.heading("Light");
    form.choice("Type", "", &mut light.kind, &KINDS);
    form.color("Colour", "", &mut light.color);
    let most = 10_f32.powf((full_intensity(light.kind, scale * 0.5) / exposure.exp2()).log10().round() + 1.0);
    form.amount(
        "Intensity",
        "1 lights a white surface that faces it to 1, from 1 m if it has a position",
        &mut light.intensity,
        most,
    );
    if light.kind != LightKind::Ambient {
        form.switch("Casts shadows", "", &mut light.shadows);
        form.amount("Ambient", "Adds this much of its colour from all sides", &mut light.ambient, most * 0.1);
        highlights(form, light);
        size(form, light, scale);
    }
    let wants_profile = matches!(light.kind, LightKind::Point | LightKind::Spot) && profile(form, light);
    if light.is_aimed() {
        direction(form, light);
    }
    if light.kind == LightKind::Spot {
        cone(form, light);
    }
    if has_position(light.kind) {
        place(form, light, scale);
    }
    if wants_profile {
        app.browse(Purpose::Profile);
    }
}

/// Returns whether the user wants to choose one.
fn profile(form: &mut Form, light: &mut Light) -> bool {
    let name =
        light.profile.map_or("Choose…".into(), |profile| profile.file().map_or("Made in memory".into(), file_name));
    let mut is_wanted = false;
    form.row("Profile", "An IES file that shapes its beam", |ui| {
        let is_removed = light.profile.take_if(|_| ui.button("Remove").clicked()).is_some();
        is_wanted = ui.add(egui::Button::new(name).truncate()).clicked();
        is_removed
    });
    is_wanted
}

fn highlights(form: &mut Form, light: &mut Light) {
    let hint = "Gives its highlights a colour that does not follow the light's";
    form.optional("Own highlight", hint, &mut light.specular, light.color * light.intensity);
    light.specular.iter_mut().for_each(|color| _ = form.color("Highlight", "", color));
}

fn size(form: &mut Form, light: &mut Light, scale: f32) {
    const HINT: &str = "A larger light is softer, and no brighter";
    if light.kind == LightKind::Sun {
        form.number("Diameter", "Of its disc, in degrees. A larger one is softer", &mut light.diameter, 0.0..=90.0);
    } else if light.kind == LightKind::Rect {
        for (label, side) in ["Width", "Height"].into_iter().zip(&mut light.size) {
            form.positive(label, HINT, side, scale * 2.0);
        }
        let mut up = light.up;
        if form.vector("Up", "Its height lies along this", &mut up, 0.01) && up != Vec3::ZERO {
            light.up = up;
        }
    } else {
        form.amount("Radius", HINT, &mut light.radius, scale * 0.5);
    }
}

/// As for the sky, the angles say where the light comes from.
fn direction(form: &mut Form, light: &mut Light) {
    form.heading("Direction");
    let from = -light.direction.normalize_or(Vec3::NEG_Y);
    let mut elevation = from.y.atan2(from.with_y(0.0).length()).to_degrees();
    let mut azimuth = (-from.z).atan2(from.x).to_degrees().rem_euclid(360.0);
    // At a pole the azimuth would be lost.
    let raised =
        form.number("Elevation", "Degrees above the horizon that it shines from", &mut elevation, -89.9..=89.9);
    if raised | form.number("Azimuth", "It shines from +X at 0 and from -Z at 90", &mut azimuth, 0.0..=359.9) {
        let [azimuth, elevation] = [azimuth, elevation.clamp(-89.9, 89.9)].map(f32::to_radians);
        light.direction = rounded(Quat::from_rotation_y(azimuth) * Quat::from_rotation_z(elevation) * Vec3::NEG_X, 0.1);
    }
}

fn cone(form: &mut Form, light: &mut Light) {
    form.heading("Cone");
    let full = light.inner_angle.map(|inner| inner / light.angle);
    if form.number("Angle", "Degrees from its axis to its edge", &mut light.angle, 1.0..=90.0) {
        light.inner_angle = full.map(|full| (full * light.angle).min(light.angle));
    }
    let mut inner = light.inner_angle.unwrap_or(0.8 * light.angle);
    if form.number("Inner angle", "It has its full strength inside this", &mut inner, 0.0..=light.angle) {
        light.inner_angle = Some(inner);
    }
    form.amount("Exponent", "Dims it by this power of the cosine off its axis", &mut light.exponent, 200.0);
}

fn place(form: &mut Form, light: &mut Light, scale: f32) {
    form.heading("Place and reach");
    form.vector("Position", "", &mut light.position, scale * 0.002);
    let mut terms = Vec3::from(light.attenuation);
    if form.vector("Attenuation", "a, b and c of 1 / (a + b d + c d²)", &mut terms, 0.01) && terms.max_element() > 0.0
    {
        light.attenuation = terms.max(Vec3::ZERO).into();
    }
    form.optional("Has a range", "No light reaches beyond its range", &mut light.range, shortened(scale, 2));
    if let Some(range) = &mut light.range {
        form.positive("Range", "In metres", range, scale * 10.0);
        form.choice(
            "Fade",
            "How it dies away toward its range",
            &mut light.fade,
            &[("Smooth", Fade::Smooth), ("Linear", Fade::Linear)],
        );
    }
}
