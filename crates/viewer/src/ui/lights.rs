//! The list of lights, and the selected one's keys.

use super::Layout;
use super::form::{Form, list, list_entry, rounded};
use crate::camera;
use crate::document::{Document, Selection};
use crate::files::file_name;
use egui::Ui;
use rimlight::glam::{Quat, Vec3};
use rimlight::internal::{Named, View};
use rimlight::{Fade, Light, LightKind, NodeId};

const KINDS: [(&str, LightKind); 5] = [
    ("Sun", LightKind::Sun),
    ("Point", LightKind::Point),
    ("Spot", LightKind::Spot),
    ("Rect", LightKind::Rect),
    ("Ambient", LightKind::Ambient),
];

pub fn show(ui: &mut Ui, document: &mut Document, layout: &mut Layout) {
    ui.horizontal(|ui| {
        ui.label("Add");
        for (name, kind) in KINDS {
            ui.button(name).clicked().then(|| add(document, kind));
        }
    });
    let lights = document.scene.nodes().filter(|(_, node)| node.light.is_some());
    let lights: Vec<Selection> = lights.map(|(id, _)| Selection::Light(id)).collect();
    list(ui, &lights, document.selection, &mut layout.scrolled_to, |ui, item| row(ui, document, item));
    ui.separator();
    match document.selection {
        Some(Selection::Light(id)) => editor(ui, document, id),
        _ if lights.is_empty() => drop(ui.weak("The scene has no lights of its own. Add one above.")),
        _ => drop(ui.weak("Select a light here, or click or drag its marker.")),
    }
}

fn row(ui: &mut Ui, document: &mut Document, item: Selection) {
    let Selection::Light(id) = item else { return };
    let node = &document.scene[id];
    let Some((light, mut is_on)) = node.light.map(|light| (light, node.visible)) else { return };
    let toggled = ui.checkbox(&mut is_on, "").on_hover_text("Mute or unmute").changed();
    let color = light.color / light.color.max_element().max(1e-9);
    let (dot, _) = ui.allocate_exact_size(egui::vec2(10.0, 10.0), egui::Sense::hover());
    ui.painter().circle_filled(dot.center(), 5.0, egui::Rgba::from_rgb(color.x, color.y, color.z));
    let (name, kind) = if node.name.is_empty() { (light.kind.name(), "") } else { (&*node.name, light.kind.name()) };
    if list_entry(ui, document.selection == Some(item), name, kind) {
        document.selection = Some(item);
    }
    if toggled {
        toggle(document, id);
    }
}

/// Adds a light that is in view and about as strong as daylight at the camera's target.
fn add(document: &mut Document, kind: LightKind) {
    let (camera, settings) = (document.camera(), document.scene.settings);
    let count = document.scene.nodes().filter(|(_, node)| node.light.is_some()).count();
    let view = View::new(&camera, settings.size);
    let pixel = view.extent() * rimlight::glam::Vec2::new([0.3, 0.7, 0.2, 0.8, 0.4, 0.6][count % 6], 0.16);
    let position = rounded(view.point_at(pixel.extend(camera::distance(&camera) * 0.8)), document.scale() * 10.0);
    let mut light = Light::new(kind);
    (light.position, light.angle) = (position, 30.0);
    light.direction = rounded((camera.target - position).normalize_or(Vec3::NEG_Y), 100.0);
    light.size = [rounded(Vec3::splat(document.scale() * 0.2), document.scale() * 1e3).x; 2];
    let strength = if kind == LightKind::Ambient { 0.2 } else { reach(kind, position.distance(camera.target)) };
    light.intensity =
        rounded(Vec3::splat(strength / settings.exposure.exp2()), 1e2 * strength / settings.exposure.exp2()).x;
    document.selection = Some(Selection::Light(document.scene.add(light)));
    document.edited();
}

/// The intensity that lights a surface to 1 from a distance.
fn reach(kind: LightKind, distance: f32) -> f32 {
    if has_position(kind) { distance * distance } else { 1.0 }
}

fn has_position(kind: LightKind) -> bool {
    matches!(kind, LightKind::Point | LightKind::Spot | LightKind::Rect)
}

pub fn toggle(document: &mut Document, id: NodeId) {
    document.scene[id].visible ^= true;
    document.edited();
}

pub fn remove(document: &mut Document, id: NodeId) {
    let scene = &mut document.scene;
    scene[id].light = None;
    if scene[id].parts.is_empty() && scene[id].camera.is_none() && scene.children(id).is_empty() {
        scene.remove(id);
    }
    document.selection = None;
    document.edited();
}

fn editor(ui: &mut Ui, document: &mut Document, id: NodeId) {
    let (scale, exposure) = (document.scale(), document.scene.settings.exposure);
    let node = &mut document.scene[id];
    let Some(light) = &mut node.light else { return };
    let mut form = Form::new(ui);
    form.row("Name", "", |ui| ui.add(egui::TextEdit::singleline(&mut node.name).desired_width(178.0)).changed());
    form.choice("Type", "", &mut light.kind, &KINDS);
    form.color("Colour", "", &mut light.color);
    let most = 10_f32.powf((reach(light.kind, scale * 0.5) / exposure.exp2()).log10().round() + 1.0);
    form.amount(
        "Intensity",
        "1 lights a white surface that faces it to 1, from 1 m if it has a position",
        &mut light.intensity,
        most,
    );
    if light.kind != LightKind::Ambient {
        form.switch("Casts shadows", "", &mut light.shadows);
        form.amount("Ambient", "Adds this much of its colour from all sides", &mut light.ambient, most * 0.1);
        highlights(&mut form, light);
        size(&mut form, light, scale);
    }
    if let Some(profile) = light.used_profile() {
        let name = profile.file().map_or("Made in memory".into(), file_name);
        form.row("Profile", "The IES file that shapes its beam. A click takes it away", |ui| {
            light.profile.take_if(|_| ui.add(egui::Button::new(name).truncate()).clicked()).is_some()
        });
    }
    if light.is_aimed() {
        direction(&mut form, light);
    }
    if light.kind == LightKind::Spot {
        cone(&mut form, light);
    }
    if has_position(light.kind) {
        place(&mut form, light, scale);
    }
    if form.changed {
        document.edited();
    }
    ui.add_space(6.0);
    ui.button("Remove the light").clicked().then(|| remove(document, id));
}

fn highlights(form: &mut Form, light: &mut Light) {
    let mut is_own = light.specular.is_some();
    if form.switch("Own highlight", "Gives its highlights a colour that does not follow the light's", &mut is_own) {
        light.specular = is_own.then_some(light.color * light.intensity);
    }
    light.specular.iter_mut().for_each(|color| _ = form.color("Highlight", "", color));
}

fn size(form: &mut Form, light: &mut Light, scale: f32) {
    const HINT: &str = "A larger light is softer, and no brighter";
    if light.kind == LightKind::Sun {
        form.number("Diameter", "Of its disc, in degrees. A larger one is softer", &mut light.diameter, 0.0..=90.0);
    } else if light.kind == LightKind::Rect {
        for (label, side) in ["Width", "Height"].into_iter().zip(&mut light.size) {
            if form.amount(label, HINT, side, scale * 2.0) {
                *side = side.max(scale * 1e-4);
            }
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
    let mut is_limited = light.range.is_some();
    if form.switch("Has a range", "No light reaches beyond its range", &mut is_limited) {
        light.range = is_limited.then_some(rounded(Vec3::splat(scale), scale * 1e3).x);
    }
    if let Some(range) = &mut light.range {
        if form.amount("Range", "In metres", range, scale * 10.0) {
            *range = range.max(scale * 1e-3);
        }
        form.choice(
            "Fade",
            "How it dies away toward its range",
            &mut light.fade,
            &[("Smooth", Fade::Smooth), ("Linear", Fade::Linear)],
        );
    }
}
