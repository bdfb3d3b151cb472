//! The camera: which one, where it is, its lens and its depth of field.

use super::Picking;
use super::form::Form;
use crate::app::App;
use crate::camera;
use crate::document::Document;
use crate::placement::{rounded, shortened};
use egui::Ui;
use rimlight::glam::Vec3;
use rimlight::internal::cameras;
use rimlight::{Focus, Projection, Viewpoint};

/// Of the picture that an f-stop is meant for, in metres.
const SENSOR_HEIGHT: f32 = 0.024;

pub fn show(ui: &mut Ui, app: &mut App) {
    let mut form = Form::new(ui);
    choose_camera(&mut form, &mut app.document);
    place_and_lens(&mut form, &mut app.document);
    let mut form = Form::new(ui);
    depth_of_field(&mut form, &mut app.document);
    if form.changed {
        app.document.edited();
    }
    let is_picking = app.layout.picking == Some(Picking::Focus);
    if form.button("", "", if is_picking { "Click it in the view…" } else { "Click to focus" }) {
        app.layout.picking = (!is_picking).then_some(Picking::Focus);
    }
}

fn choose_camera(form: &mut Form, document: &mut Document) {
    let scene = &document.scene;
    let name = |(index, (id, name)): (usize, (_, &str))| {
        (if name.is_empty() { format!("Camera {index}") } else { name.into() }, id)
    };
    let named: Vec<_> = cameras(scene).enumerate().map(name).collect();
    let mut chosen = match scene.camera {
        Viewpoint::Node(id) if document.is_at_home() => Some(id),
        _ => None,
    };
    let free = chosen.is_none().then_some(("Free", None));
    let cases: Vec<_> = free.into_iter().chain(named.iter().map(|(name, id)| (name.as_str(), Some(*id)))).collect();
    if !named.is_empty() && form.choice("Look through", "The cameras of the scene's models", &mut chosen, &cases) {
        chosen.inspect(|&id| document.look_through(id));
    }
}

fn place_and_lens(form: &mut Form, document: &mut Document) {
    let (mut camera, step) = (document.camera(), document.scale() * 0.002);
    let mut changed = form.vector("Position", "", &mut camera.position, step);
    changed |= form.vector("Target", "The point that it looks at, and orbits", &mut camera.target, step);
    let mut is_parallel = matches!(camera.projection, Projection::Orthographic { .. });
    if form.switch("Parallel", "An orthographic view", &mut is_parallel) {
        // What is at the target keeps its size.
        let height = camera::height_at_target(&camera, document.scene.settings.size);
        let fov = (2.0 * (height * 0.5 / camera::distance(&camera)).atan().to_degrees()).clamp(1.0, 150.0);
        camera.projection =
            if is_parallel { Projection::Orthographic { height } } else { Projection::Perspective { fov } };
        changed = true;
    }
    if let Projection::Perspective { fov } = &mut camera.projection {
        changed |= form.number("Field of view", "Vertical, in degrees", fov, 5.0..=120.0);
    }
    if changed && camera::distance(&camera).is_normal() {
        document.set_camera(camera);
    }
}

fn depth_of_field(form: &mut Form, document: &mut Document) {
    let (camera, scale, f_stop) = (document.camera(), document.scale(), visible_f_stop(document));
    let settings = &mut document.scene.settings;
    form.heading("Depth of field");
    if form.optional("Blurs", "Off, all is sharp", &mut settings.f_stop, f_stop) {
        settings.focus = None;
    }
    let Some(f_stop) = &mut settings.f_stop else { return };
    form.positive("f-stop", "A smaller number blurs more", f_stop, 32.0);
    let distance = if let Some(Focus::Distance(distance)) = settings.focus {
        distance
    } else {
        shortened(camera::distance(&camera), 3)
    };
    let point = if let Some(Focus::Point(point)) = settings.focus { point } else { camera.target };
    let cases =
        [("The target", None), ("A distance", Some(Focus::Distance(distance))), ("A point", Some(Focus::Point(point)))];
    form.choice("Sharp at", "", &mut settings.focus, &cases);
    match &mut settings.focus {
        Some(Focus::Distance(distance)) => {
            _ = form.positive("Distance", "Metres along the view axis", distance, scale * 10.0)
        }
        Some(Focus::Point(point)) => {
            _ = form.vector("Point", "It stays sharp wherever the camera goes", point, scale * 0.002)
        }
        _ => {}
    }
}

/// The f-stop that blurs a far background by a fiftieth of the picture's height, whatever the size of the scene.
fn visible_f_stop(document: &Document) -> f32 {
    let (camera, size) = (document.camera(), document.scene.settings.size);
    let height = camera::height_at_target(&camera, size);
    let focal_length = SENSOR_HEIGHT * camera::distance(&camera) / height;
    shortened((focal_length / (height * 0.02)).clamp(1e-6, 22.0), 2)
}

/// Makes a point sharp, and the rest blurred if it was not.
pub fn focus_on(document: &mut Document, point: Vec3) {
    let (f_stop, point) = (visible_f_stop(document), rounded(point, document.scale()));
    let settings = &mut document.scene.settings;
    (settings.f_stop, settings.focus) = (settings.f_stop.or(Some(f_stop)), Some(Focus::Point(point)));
    document.edited();
}
