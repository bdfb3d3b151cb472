//! The view of the scene, and the pointer in it.

use super::{Layout, Picking, Tab, click_node, gizmo, handles, lens, marks};
use crate::app::App;
use crate::camera;
use crate::document::Document;
use crate::drawing::PICTURE;
use crate::guides::Guides;
use crate::pick::pick;
use egui::emath::GuiRounding;
use egui::{Align2, Color32, FontId, PointerButton, Pos2, Rect, Response, Sense, Stroke, StrokeKind, Ui};
use rimlight::glam::{Vec2, Vec3};
use rimlight::internal::View;
use rimlight::{Background, Camera, NodeId, Scene};

/// For each point that the pointer or the wheel moves: radians, and the logarithm of the zoom.
const ORBIT_RATE: f32 = 0.008;
const DRAG_ZOOM_RATE: f32 = 0.006;
const WHEEL_ZOOM_RATE: f32 = 0.003;
/// What the window shows where the picture is transparent.
const CLEAR: Vec3 = Vec3::splat(0.2);

/// The camera's view, and where it lies in the window.
pub struct Viewport {
    pub view: View,
    pub rect: Rect,
}

impl Viewport {
    pub fn pixel(&self, point: Pos2) -> Vec2 {
        Vec2::new(point.x - self.rect.min.x, point.y - self.rect.min.y) * self.pixels_per_point()
    }

    pub fn point(&self, place: Vec3) -> Pos2 {
        self.rect.min + egui::vec2(place.x, place.y) / self.pixels_per_point()
    }

    pub fn pixels_per_point(&self) -> f32 {
        self.view.extent().y / self.rect.height()
    }
}

fn extent(layout: &Layout) -> Vec2 {
    layout.size.map(|side| side as f32).into()
}

fn window_camera(document: &Document, layout: &Layout) -> Camera {
    camera::fitted(document.camera(), document.scene.settings.size, extent(layout))
}

pub fn guides(document: &Document) -> Guides {
    Guides::new(document.camera().target, crate::arrange::view_height(document))
}

pub fn scene_to_draw(document: &Document, layout: &Layout) -> Scene {
    let mut scene = document.scene.clone();
    scene.camera = window_camera(document, layout).into();
    (scene.settings.size, scene.settings.show_lights) = (layout.size, !layout.hides_markers);
    let guides = guides(document);
    scene.guides.extend(layout.grid.then(|| guides.grid()).into_iter().flatten());
    scene.guides.extend(layout.axes.then(|| guides.axes()).into_iter().flatten());
    if layout.wireframe && scene.settings.wireframe == 0.0 {
        scene.settings.wireframe = 1.0;
    }
    // A window that shows more above and below the picture must not shorten the lens, which would narrow its aperture.
    let widening = extent(layout).y / camera::fitted_size(document.scene.settings.size, extent(layout)).y;
    if !matches!(document.camera().projection, rimlight::Projection::Orthographic { .. }) {
        scene.settings.f_stop = scene.settings.f_stop.map(|f_stop| f_stop / widening);
    }
    if scene.background == Background::Transparent {
        scene.background = Background::Color(CLEAR);
    }
    scene
}

pub fn show(ui: &mut Ui, app: &mut App) {
    let rect = ui.max_rect().round_to_pixels(ui.pixels_per_point());
    let response = ui.allocate_rect(rect, Sense::CLICK | Sense::DRAG);
    let size = [rect.width(), rect.height()].map(|side| ((side * ui.pixels_per_point()).round() as u32).max(1));
    app.document.is_stale |= std::mem::replace(&mut app.layout.size, size) != size;
    let viewport = |app: &App| Viewport { view: View::new(&window_camera(&app.document, &app.layout), size), rect };

    let painter = ui.painter_at(rect);
    if let Some(drawn) = &app.drawing.drawn {
        // While the window is resized, the last picture is cropped to fit rather than squeezed.
        let seen = camera::fitted_size(size, drawn.size.map(|side| side as f32).into());
        let seen = egui::vec2(seen.x / drawn.size[0] as f32, seen.y / drawn.size[1] as f32);
        painter.image(PICTURE, rect, Rect::from_center_size(Pos2::new(0.5, 0.5), seen), Color32::WHITE);
    } else {
        painter.rect_filled(rect, 0.0, Color32::from_gray(16));
        if app.files.error.is_none() && app.drawing.error.is_none() {
            let text = format!("Loading {}…", app.files.source.name());
            painter.text(rect.center(), Align2::CENTER_CENTER, text, FontId::proportional(18.0), Color32::GRAY);
        }
    }
    if app.files.is_loaded() {
        let is_free = app.layout.picking.is_none();
        if !(is_free
            && (handles::interact(&response, &viewport(app), app) || gizmo::interact(&response, &viewport(app), app)))
        {
            select(&response, &viewport(app), app);
            navigate(ui, &response, &viewport(app), &mut app.document);
        }
        if app.layout.frame {
            dim_outside_picture(&painter, rect, app.document.scene.settings.size);
        }
        marks::paint(&painter, &viewport(app), app);
        gizmo::paint(&painter, &response, &viewport(app), app);
        handles::paint(&painter, &response, &viewport(app), app);
        if app.layout.picking.is_some() {
            response.on_hover_cursor(egui::CursorIcon::Crosshair);
        }
    }
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        painter.rect_filled(rect, 0.0, Color32::from_black_alpha(170));
        let text = "Drop a model, a scene file or a panorama";
        painter.text(rect.center(), Align2::CENTER_CENTER, text, FontId::proportional(18.0), Color32::WHITE);
    }
    super::dialogs::errors(ui.ctx(), rect, app);
}

/// A click selects an object, and the next the node of its model that is under the pointer. A double click also makes
/// that point the centre of the orbit.
fn select(response: &Response, viewport: &Viewport, app: &mut App) {
    let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) else { return };
    let (document, pixel) = (&mut app.document, viewport.pixel(pointer));
    let Some(hit) = pick(&document.scene, &viewport.view, pixel) else {
        document.selection.take_if(|_| app.layout.picking.is_none());
        return;
    };
    let point = viewport.view.point_at(pixel.extend(hit.depth));
    if app.layout.picking.take_if(|picking| *picking == Picking::Focus).is_some() {
        return lens::focus_on(document, point);
    }
    if response.double_clicked() {
        let mut camera = document.camera();
        camera.target = point;
        return document.set_camera(camera);
    }
    let is_above = |&object: &NodeId| document.scene.subtree(object).contains(&hit.node);
    let object = document.owner(hit.node).filter(is_above);
    let is_inside = document.selection.is_some_and(|id| Some(document.owner(id).unwrap_or(id)) == object);
    let wants_part = is_inside || app.layout.tab == Tab::Material;
    document.part = Some((hit.node, hit.part));
    click_node(app, object.filter(|_| !wants_part).unwrap_or(hit.node));
}

/// How far the pointer has moved in this frame of a drag, with what it took to tell the drag from a click.
pub fn drag_delta(response: &Response) -> Vec2 {
    let delta = response.total_drag_delta().filter(|_| response.drag_started()).unwrap_or(response.drag_delta());

    Vec2::new(delta.x, delta.y)
}

fn navigate(ui: &Ui, response: &Response, viewport: &Viewport, document: &mut Document) {
    let (camera, delta) = (document.camera(), drag_delta(response));

    let (shift, wheel, pinch) =
        ui.input(|input| (input.modifiers.shift, input.smooth_scroll_delta().y, input.zoom_delta()));
    if delta != Vec2::ZERO {
        document.set_camera(if response.dragged_by(PointerButton::Secondary) {
            camera::zoom(camera, (-delta.y * DRAG_ZOOM_RATE).exp())
        } else if response.dragged_by(PointerButton::Middle) || shift {
            camera::pan(camera, &viewport.view, delta * viewport.pixels_per_point())
        } else {
            camera::orbit(camera, delta * ORBIT_RATE)
        });
    } else if response.hovered() && (wheel != 0.0 || pinch != 1.0) {
        document.set_camera(camera::zoom(camera, (wheel * WHEEL_ZOOM_RATE).exp() * pinch));
    }
}

fn dim_outside_picture(painter: &egui::Painter, rect: Rect, size: [u32; 2]) {
    let inner = camera::fitted_size(size, Vec2::new(rect.width(), rect.height()));
    let inner = Rect::from_center_size(rect.center(), egui::vec2(inner.x, inner.y));
    let shade = Stroke::new((rect.size() - inner.size()).max_elem(), Color32::from_black_alpha(170));
    painter.rect_stroke(inner, 0.0, shade, StrokeKind::Outside);
}
