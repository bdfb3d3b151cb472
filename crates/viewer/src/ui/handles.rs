//! What can be dragged in the view: the lights' markers, the selected light's aim and size, and the sky's sun.

use super::viewport::{Viewport, drag_delta};
use super::{ACCENT, Tab, click_node, marks};
use crate::app::App;
use crate::document::Document;
use crate::pick::Ray;
use crate::placement::{rounded, shortened};
use egui::{Color32, CursorIcon, Painter, PointerButton, Pos2, Response, Stroke};
use rimlight::glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use rimlight::internal::{LampShape, Marker, View};
use rimlight::{EnvironmentOrigin, Light, LightKind, Sky};

/// In points: how far a round light's knob is from its rim, so that it can be gripped at the size 0 too.
const KNOB_GAP: f32 = 24.0;
/// In points: the ring around a sun, and how much it widens for a degree of its diameter.
const SUN_RING: f32 = 36.0;
const POINTS_PER_DEGREE: f32 = 2.0;
/// That knob lies to the lower left, away from the gizmo's arrows.
const KNOB_WAY: Vec2 = Vec2::new(-0.8, 0.6);

#[derive(Clone, Copy, Debug)]
enum Handle {
    Light(Marker),
    Aim(Marker),
    /// A ball's radius, or a sun's diameter.
    Round(Marker),
    /// A rect's width (0) or height (1), which lies along this direction.
    Side(Marker, usize, Vec3),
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
            Self::Light(marker) if marker.light.kind == LightKind::Sun => SUN_RING,
            Self::Light(_) | Self::SkySun(..) => 15.0,
            Self::Aim(_) | Self::Round(_) | Self::Side(..) => 8.0,
        }
    }
}

/// Each handle at its place, the frontmost last.
fn handles(viewport: &Viewport, app: &App) -> Vec<Grip> {
    let (view, scene) = (&viewport.view, &app.document.scene);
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
    if !app.layout.hides_markers {
        let markers = Marker::all(&scene.placed_nodes(), view);
        found.extend(markers.iter().map(|&marker| Grip { handle: Handle::Light(marker), place: marker.place }));
        if let Some(&marker) = markers.iter().find(|marker| is_selected(marker, app)) {
            found.extend(knobs(marker, viewport));
        }
    }
    found
}

/// The handles that aim a light and set its size.
fn knobs(marker: Marker, viewport: &Viewport) -> Vec<Grip> {
    let (view, mut found) = (&viewport.view, Vec::new());
    if let LampShape::Rect { half_width, half_height } = marker.shape {
        for (side, half) in [(0, half_width), (0, -half_width), (1, half_height), (1, -half_height)] {
            let place = view.place_of(view.point_at(marker.place) + half);
            found.extend(
                (place.z > 0.0).then(|| Grip { handle: Handle::Side(marker, side, half.normalize_or_zero()), place }),
            );
        }
    } else {
        let offset = KNOB_WAY * (rim(&marker, viewport) + KNOB_GAP) * viewport.pixels_per_point();
        found.push(Grip { handle: Handle::Round(marker), place: marker.place + offset.extend(0.0) });
    }
    if marker.light.is_aimed() && marker.light.kind != LightKind::Sun {
        found.push(Grip { handle: Handle::Aim(marker), place: marker.toward(view, marker.axis * 1.4) });
    }
    found
}

/// How large a round light shows, in points.
fn rim(marker: &Marker, viewport: &Viewport) -> f32 {
    match marker.light.kind {
        LightKind::Sun => SUN_RING + marker.light.diameter * POINTS_PER_DEGREE,
        _ => marker.light.radius / viewport.view.pixel_size(marker.place.z) / viewport.pixels_per_point(),
    }
}

/// The view for directions.
fn from_origin(view: &View) -> View {
    View { eye: Vec3::ZERO, ..view.of_sky() }
}

fn is_selected(marker: &Marker, app: &App) -> bool {
    app.document.selection == Some(marker.node)
}

fn under(pointer: Pos2, viewport: &Viewport, app: &App) -> Option<Grip> {
    let distance = |grip: &Grip| viewport.point(grip.place).distance(pointer);
    let near = handles(viewport, app).into_iter().rev().filter(|grip| distance(grip) <= grip.handle.radius() + 2.0);
    near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// Returns whether a handle has taken the pointer.
pub fn interact(response: &Response, viewport: &Viewport, app: &mut App) -> bool {
    let (pressed, shift) = response.ctx.input(|input| (input.pointer.press_origin(), input.modifiers.shift));
    if response.clicked() || (response.drag_started_by(PointerButton::Primary) && !shift) {
        app.layout.grip = pressed.or(response.interact_pointer_pos()).and_then(|pointer| under(pointer, viewport, app));
        if let Some(Grip { handle: Handle::Light(marker), .. }) = app.layout.grip {
            click_node(app, marker.node);
        }
    }
    let Some(mut grip) = app.layout.grip else { return false };
    if drag_delta(response) != Vec2::ZERO {
        grip.place += (drag_delta(response) * response.ctx.pixels_per_point()).extend(0.0);
        drag(grip, viewport, app);
    }
    app.layout.grip = response.dragged().then_some(grip);
    true
}

fn drag(Grip { handle, place }: Grip, viewport: &Viewport, app: &mut App) {
    let (view, document) = (&viewport.view, &mut app.document);
    match handle {
        Handle::Light(marker) if marker.light.kind == LightKind::Sun => {
            place_light(document, &marker, None, Some(marker.sun_axis_at(view, place.xy())));
        }
        Handle::Light(marker) => place_light(document, &marker, Some(view.point_at(place)), None),
        Handle::Aim(marker) => {
            place_light(document, &marker, None, (view.point_at(place) - view.point_at(marker.place)).try_normalize());
        }
        Handle::Round(marker) => {
            let points = ((place - marker.place).xy().dot(KNOB_WAY) / viewport.pixels_per_point() - KNOB_GAP).max(0.0);
            let radius = points * viewport.pixels_per_point() * view.pixel_size(marker.place.z);
            change_light(document, &marker, |light| match light.kind {
                LightKind::Sun => {
                    light.diameter = shortened(((points - SUN_RING) / POINTS_PER_DEGREE).clamp(0.0, 180.0), 3)
                }
                _ => light.radius = shortened(radius, 3),
            });
        }
        Handle::Side(marker, side, way) => {
            let Some(half) = Ray::through(view, place.xy()).along_line(view.point_at(marker.place), way) else {
                return;
            };
            let length = shortened(2.0 * half.max(view.pixel_size(marker.place.z)), 3);
            change_light(document, &marker, |light| light.size[side] = length);
        }
        Handle::SkySun(mut sky, turn) => {
            let toward = turn.inverse() * from_origin(view).point_at(place).normalize();
            let degrees = |radians: f32| (radians.to_degrees() * 10.0).round() / 10.0;
            sky.sun_elevation = degrees(toward.y.clamp(-1.0, 1.0).asin());
            sky.sun_azimuth = degrees((-toward.z).atan2(toward.x).rem_euclid(std::f32::consts::TAU));
            app.surroundings.ask_for(EnvironmentOrigin::Sky(sky));
            document.is_stale = true;
        }
    }
}

/// Both are in the world, whatever the light's parents.
fn place_light(document: &mut Document, marker: &Marker, position: Option<Vec3>, direction: Option<Vec3>) {
    let local = document.scene.world_matrix(marker.node).map(|world| world.inverse()).filter(|local| local.is_finite());
    let (Some(local), scale) = (local, document.scale()) else { return };
    let scale = local.transform_vector3(Vec3::X * scale).length();
    change_light(document, marker, |light| {
        light.position = position.map_or(light.position, |position| rounded(local.transform_point3(position), scale));
        light.direction =
            direction.map_or(light.direction, |way| rounded(local.transform_vector3(way).normalize(), 10.0));
    });
}

fn change_light(document: &mut Document, marker: &Marker, change: impl FnOnce(&mut Light)) {
    if let Some(light) = document.scene.node_mut(marker.node).and_then(|node| node.light.as_mut()) {
        change(light);
        document.edited();
    }
}

pub fn paint(painter: &Painter, response: &Response, viewport: &Viewport, app: &App) {
    let hovered =
        response.hover_pos().filter(|_| !response.dragged()).and_then(|pointer| under(pointer, viewport, app));
    let ring = |center: Pos2, radius: f32, color: Color32| {
        painter.circle_stroke(center, radius - 1.0, Stroke::new(3.5, Color32::from_black_alpha(color.a() / 2)));
        painter.circle_stroke(center, radius, Stroke::new(1.5, color));
    };
    let knob = |center: Pos2| {
        let square = egui::Rect::from_center_size(center, egui::Vec2::splat(9.0));
        painter.rect(square, 1.0, ACCENT, Stroke::new(1.0, Color32::BLACK), egui::StrokeKind::Outside);
    };
    for Grip { handle, place } in handles(viewport, app) {
        let center = viewport.point(place);
        match handle {
            Handle::Light(marker) if is_selected(&marker, app) => ring(center, handle.radius(), ACCENT),
            // The marker itself may be muted, under the floor, or as black as its background.
            Handle::Light(_) => ring(center, 10.0, Color32::from_white_alpha(130)),
            Handle::Round(marker) => {
                let (middle, rim) = (viewport.point(marker.place), rim(&marker, viewport));
                ring(middle, rim.max(1.0), ACCENT.gamma_multiply(0.7));
                marks::line(painter, &[middle + (center - middle).normalized() * rim, center], 1.0, ACCENT);
                knob(center);
            }
            Handle::Side(..) => knob(center),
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
}
