//! What can be dragged in the view: the lights' markers, a spot's or a rect's aim and the sky's sun.

use super::form::rounded;
use super::viewport::{Viewport, drag_delta};
use super::{ACCENT, Tab};
use crate::app::App;
use crate::document::{Document, Selection};
use egui::{Color32, CursorIcon, Painter, PointerButton, Pos2, Response, Stroke};
use rimlight::glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use rimlight::internal::{Marker, View};
use rimlight::{EnvironmentOrigin, LightKind, Show, Sky};

#[derive(Clone, Copy, Debug)]
enum Handle {
    Light(Marker),
    Aim(Marker),
    /// With the turn of the environment.
    SkySun(Sky, Quat),
}

/// A handle as it was when it was gripped, and where it has been dragged to.
#[derive(Clone, Copy, Debug)]
pub struct Grip {
    handle: Handle,
    place: Vec3,
}

impl Handle {
    /// In points.
    fn radius(&self) -> f32 {
        match self {
            Self::Light(marker) if marker.light.kind == LightKind::Sun => 36.0,
            Self::Light(_) | Self::SkySun(..) => 15.0,
            Self::Aim(_) => 8.0,
        }
    }
}

/// Each handle at its place, the frontmost last.
fn handles(view: &View, app: &App) -> Vec<Grip> {
    let scene = &app.document.scene;
    let mut found = Vec::new();
    if let Some(EnvironmentOrigin::Sky(sky)) =
        app.surroundings.origin(scene).filter(|_| app.layout.tab == Tab::Environment)
    {
        let turn = Quat::from_rotation_y(scene.environment.as_ref().map_or(0.0, |around| around.rotation).to_radians());
        let toward =
            Quat::from_rotation_y(sky.sun_azimuth.to_radians()) * Quat::from_rotation_z(sky.sun_elevation.to_radians());
        let place = from_origin(view).place_of(turn * toward * Vec3::X);
        found.extend((place.z > 0.0).then_some(Grip { handle: Handle::SkySun(sky, turn), place }));
    }
    if app.layout.markers {
        let markers = Marker::all(&scene.placed_nodes(), view);
        found.extend(markers.iter().map(|&marker| Grip { handle: Handle::Light(marker), place: marker.place }));
        let spot = markers.iter().filter(|marker| {
            matches!(marker.light.kind, LightKind::Spot | LightKind::Rect) && is_selected(marker, app)
        });
        found.extend(
            spot.map(|&marker| Grip { handle: Handle::Aim(marker), place: marker.toward(view, marker.axis * 1.4) }),
        );
    }
    found
}

/// The view for directions.
fn from_origin(view: &View) -> View {
    View { eye: Vec3::ZERO, ..view.of_sky() }
}

fn is_selected(marker: &Marker, app: &App) -> bool {
    app.document.selection == Some(Selection::Light(marker.node))
}

fn under(pointer: Pos2, viewport: &Viewport, app: &App) -> Option<Grip> {
    let distance = |grip: &Grip| viewport.point(grip.place).distance(pointer);
    let near =
        handles(&viewport.view, app).into_iter().rev().filter(|grip| distance(grip) <= grip.handle.radius() + 2.0);
    near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// Returns whether a handle has taken the pointer.
pub fn interact(response: &Response, viewport: &Viewport, app: &mut App) -> bool {
    let (pressed, shift) = response.ctx.input(|input| (input.pointer.press_origin(), input.modifiers.shift));
    if response.clicked() || (response.drag_started_by(PointerButton::Primary) && !shift) {
        app.layout.grip = pressed.or(response.interact_pointer_pos()).and_then(|pointer| under(pointer, viewport, app));
        if let Some(Grip { handle: Handle::Light(marker), .. }) = app.layout.grip {
            (app.document.selection, app.layout.tab) = (Some(Selection::Light(marker.node)), Tab::Lights);
        }
    }
    let Some(mut grip) = app.layout.grip else { return false };
    if drag_delta(response) != Vec2::ZERO {
        grip.place += (drag_delta(response) * response.ctx.pixels_per_point()).extend(0.0);
        drag(grip, &viewport.view, app);
    }
    app.layout.grip = response.dragged().then_some(grip);
    true
}

fn drag(Grip { handle, place }: Grip, view: &View, app: &mut App) {
    let document = &mut app.document;
    match handle {
        Handle::Light(marker) if marker.light.kind == LightKind::Sun => {
            place_light(document, &marker, None, Some(marker.sun_axis_at(view, place.xy())));
        }
        Handle::Light(marker) => place_light(document, &marker, Some(view.point_at(place)), None),
        Handle::Aim(marker) => {
            place_light(document, &marker, None, (view.point_at(place) - view.point_at(marker.place)).try_normalize());
        }
        Handle::SkySun(mut sky, turn) => {
            let toward = turn.inverse() * from_origin(view).point_at(place).normalize();
            let degrees = |radians: f32| (radians.to_degrees() * 10.0).round() / 10.0;
            sky.sun_elevation = degrees(toward.y.clamp(-1.0, 1.0).asin());
            sky.sun_azimuth = degrees((-toward.z).atan2(toward.x).rem_euclid(std::f32::consts::TAU));
            app.surroundings.ask_for(EnvironmentOrigin::Sky(sky));
        }
    }
}

/// Both are in the world, whatever the light's parents.
fn place_light(document: &mut Document, marker: &Marker, position: Option<Vec3>, direction: Option<Vec3>) {
    let local = document.scene.world_matrix(marker.node).map(|world| world.inverse()).filter(|local| local.is_finite());
    let (Some(local), scale) = (local, document.scale()) else { return };
    let Some(light) = document.scene.node_mut(marker.node).and_then(|node| node.light.as_mut()) else { return };
    let scale = local.transform_vector3(Vec3::X * scale).length();
    light.position = position.map_or(light.position, |position| rounded(local.transform_point3(position), scale));
    light.direction = direction.map_or(light.direction, |way| rounded(local.transform_vector3(way).normalize(), 10.0));
    document.edited();
}

pub fn paint(painter: &Painter, response: &Response, viewport: &Viewport, app: &App) {
    let hovered =
        response.hover_pos().filter(|_| !response.dragged()).and_then(|pointer| under(pointer, viewport, app));
    let ring = |center: Pos2, radius: f32, color: Color32| {
        painter.circle_stroke(center, radius - 1.0, Stroke::new(3.5, Color32::from_black_alpha(color.a() / 2)));
        painter.circle_stroke(center, radius, Stroke::new(1.5, color));
    };
    for Grip { handle, place } in handles(&viewport.view, app) {
        let center = viewport.point(place);
        match handle {
            Handle::Light(marker) if is_selected(&marker, app) => ring(center, handle.radius(), ACCENT),
            // With one input shown alone, a marker may be as black as its background.
            Handle::Light(marker) if marker.muted || app.document.scene.settings.show != Show::Lit => {
                ring(center, 6.0, Color32::from_white_alpha(150))
            }
            Handle::Light(_) => {}
            Handle::Aim(marker) => {
                painter.line_segment([viewport.point(marker.place), center], Stroke::new(1.0, ACCENT));
                painter.circle(center, 5.0, ACCENT, Stroke::new(1.0, Color32::BLACK));
            }
            Handle::SkySun(..) => ring(center, handle.radius(), ACCENT),
        }
    }
    if let Some(Grip { handle, place }) = hovered {
        ring(viewport.point(place), handle.radius(), Color32::WHITE);
        response.ctx.set_cursor_icon(CursorIcon::Grab);
    } else if app.layout.grip.is_some() {
        response.ctx.set_cursor_icon(CursorIcon::Grabbing);
    }
    if let (Some(Selection::Part(node, part)), Tab::Material) = (app.document.selection, app.layout.tab) {
        let parts = app.document.scene.placed_parts();
        let selected = parts.iter().filter(|placed| (placed.node.id, placed.part) == (node, part));
        for placed in selected.take(100) {
            brackets(painter, viewport, placed.mesh.bounds().corners().map(|at| placed.world.transform_point3(at)));
        }
    }
}

/// Marks the corners of a box.
fn brackets(painter: &Painter, viewport: &Viewport, corners: [Vec3; 8]) {
    for (index, &corner) in corners.iter().enumerate() {
        for neighbor in [1, 2, 4].map(|bit| corners[index ^ bit]) {
            let ends = [corner, corner.lerp(neighbor, 0.15)].map(|end| viewport.view.place_of(end));
            if ends.iter().all(|end| end.z > 0.0) {
                for (width, color) in [(3.0, Color32::from_black_alpha(110)), (1.5, ACCENT)] {
                    painter.line_segment(ends.map(|end| viewport.point(end)), Stroke::new(width, color));
                }
            }
        }
    }
}
