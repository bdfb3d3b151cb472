//! What is painted over the picture and cannot be dragged: the selection's corners, the compass and the caption.

use super::viewport::{Viewport, guides};
use super::{ACCENT, Picking, Tab};
use crate::app::App;
use crate::guides::AXIS_COLORS;
use crate::placement::{has_position, lamp, own_bounds};
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use rimlight::glam::Vec3;
use rimlight::{Focus, NodeId};

pub fn axis_color(axis: usize) -> Color32 {
    let [red, green, blue] = AXIS_COLORS[axis];
    Color32::from_rgb(red, green, blue)
}

/// A line with a dark edge, which shows on any picture.
pub fn line(painter: &Painter, points: &[Pos2], width: f32, color: Color32) {
    for (width, color) in [(width + 1.5, Color32::from_black_alpha(color.a() / 2)), (width, color)] {
        painter.line(points.to_vec(), Stroke::new(width, color));
    }
}

pub fn paint(painter: &Painter, viewport: &Viewport, app: &App) {
    let (document, layout) = (&app.document, &app.layout);
    if let Some(id) = document.selection {
        selection(painter, viewport, app, id);
    }
    if let (Tab::Camera, Some(Focus::Point(point))) = (layout.tab, document.scene.settings.focus) {
        let place = viewport.view.place_of(point);
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)];
        if place.z > 0.0 {
            line(painter, &corners.map(|(x, y)| viewport.point(place) + vec2(x, y) * 10.0), 1.5, ACCENT);
        }
    }
    if layout.axes {
        compass(painter, viewport);
    }
    if layout.grid {
        let step = crate::placement::shortened(guides(document).step, 1);
        let place = viewport.rect.right_bottom() - vec2(12.0, 10.0);
        caption(painter, place, Align2::RIGHT_BOTTOM, &format!("Grid: {step} m"));
    }
    let advice = layout.picking.map(|picking| match picking {
        Picking::Focus => "Click what is to be sharp. Escape cancels.",
        Picking::Parent => "Click the new parent, here or in the tree. Escape cancels.",
    });
    if let Some(text) = layout.caption.as_deref().or(advice) {
        caption(painter, viewport.rect.center_top() + vec2(0.0, 12.0), Align2::CENTER_TOP, text);
    }
}

fn caption(painter: &Painter, place: Pos2, anchor: Align2, text: &str) {
    let width = painter.clip_rect().width() - 40.0;
    let galley = painter.layout(text.into(), FontId::proportional(14.0), Color32::WHITE, width);
    let rect = anchor.anchor_size(place, galley.size());
    painter.rect_filled(rect.expand2(vec2(8.0, 4.0)), 4.0, Color32::from_black_alpha(190));
    painter.galley(rect.min, galley, Color32::WHITE);
}

fn selection(painter: &Painter, viewport: &Viewport, app: &App, id: NodeId) {
    let scene = &app.document.scene;
    let (bounds, world) = (own_bounds(scene, id), scene.world_matrix(id).unwrap_or_default());
    if !bounds.is_empty() {
        brackets(painter, viewport, bounds.corners().map(|corner| world.transform_point3(corner)));
    } else if let Some(light) = lamp(scene, id).filter(|light| has_position(light.kind)) {
        pointer(painter, viewport, world.transform_point3(light.position));
    }
}

/// An arrow at the edge of the view, toward a point that is out of it.
fn pointer(painter: &Painter, viewport: &Viewport, point: Vec3) {
    let (view, place) = (&viewport.view, viewport.view.place_of(point));
    if place.z > 0.0 && viewport.rect.contains(viewport.point(place)) {
        return;
    }
    let seen = view.axes.transpose() * (point - view.eye);
    let way = Some(vec2(seen.x, -seen.y).normalized()).filter(|way| way.length() > 0.5).unwrap_or(vec2(0.0, 1.0));
    let room = Rect::shrink(viewport.rect, 12.0);
    let tip = room.center() + way * (room.size() * 0.5 / way.abs()).min_elem();
    line(painter, &[tip - way * 14.0 + way.rot90() * 9.0, tip, tip - way * 14.0 - way.rot90() * 9.0], 2.5, ACCENT);
}

/// Marks the corners of a box.
fn brackets(painter: &Painter, viewport: &Viewport, corners: [Vec3; 8]) {
    for (index, &corner) in corners.iter().enumerate() {
        for neighbor in [1, 2, 4].map(|bit| corners[index ^ bit]) {
            let ends = [corner, corner.lerp(neighbor, 0.15)].map(|end| viewport.view.place_of(end));
            if ends.iter().all(|end| end.z > 0.0) {
                line(painter, &ends.map(|end| viewport.point(end)), 1.5, ACCENT);
            }
        }
    }
}

/// Shows in a corner which way the axes run.
fn compass(painter: &Painter, viewport: &Viewport) {
    let (center, seen) = (viewport.rect.left_bottom() + vec2(48.0, -48.0), viewport.view.axes.transpose());
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| seen.col(a).z.total_cmp(&seen.col(b).z));
    for axis in axes {
        let tip = center + vec2(seen.col(axis).x, -seen.col(axis).y) * 30.0;
        line(painter, &[center, tip], 2.0, axis_color(axis));
        painter.circle_filled(tip, 8.0, axis_color(axis));
        painter.text(tip, Align2::CENTER_CENTER, ["X", "Y", "Z"][axis], FontId::proportional(11.0), Color32::BLACK);
    }
}
