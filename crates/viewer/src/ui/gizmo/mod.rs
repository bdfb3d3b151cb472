//! The gizmo that moves, turns and scales the selected node.

mod drag;
mod shape;

use super::Tab;
use super::viewport::Viewport;
use crate::app::App;
use egui::{CursorIcon, Painter, PointerButton, Response};
use shape::Gizmo;

pub use drag::Grip;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tool {
    #[default]
    Move,
    Turn,
    Scale,
}

fn gizmo(viewport: &Viewport, app: &App) -> Option<Gizmo> {
    let id = app.document.selection.filter(|_| app.layout.tab == Tab::Object && app.layout.picking.is_none())?;
    Gizmo::new(&app.document.scene, id, app.layout.tool, viewport)
}

/// Returns whether it has taken the pointer. A click goes through it.
pub fn interact(response: &Response, viewport: &Viewport, app: &mut App) -> bool {
    let (pressed, modifiers) = response.ctx.input(|input| (input.pointer.press_origin(), input.modifiers));
    if response.drag_started_by(PointerButton::Primary) && !modifiers.shift {
        app.layout.gizmo_grip = gizmo(viewport, app).zip(pressed).and_then(|(gizmo, pointer)| {
            Some(Grip::new(gizmo, gizmo.handle_under(pointer, viewport)?, pointer, &app.document.scene))
        });
    }
    let Some(grip) = app.layout.gizmo_grip.take().filter(|grip| Some(grip.gizmo.node) == app.document.selection) else {
        return false;
    };
    if let Some(pointer) = response.interact_pointer_pos() {
        app.note = grip.drag_to(pointer, modifiers.command, viewport, &mut app.document).unwrap_or(app.note.clone());
    }
    app.layout.gizmo_grip = response.dragged().then_some(grip);
    true
}

pub fn paint(painter: &Painter, response: &Response, viewport: &Viewport, app: &App) {
    let Some(gizmo) = gizmo(viewport, app).filter(|_| app.layout.grip.is_none()) else { return };
    let held = app.layout.gizmo_grip.as_ref().map(|grip| grip.handle);
    let hovered = response.hover_pos().filter(|_| !response.dragged()).and_then(|at| gizmo.handle_under(at, viewport));
    gizmo.paint(painter, viewport, held.or(hovered));
    if held.or(hovered).is_some() {
        response.ctx.set_cursor_icon(if held.is_some() { CursorIcon::Grabbing } else { CursorIcon::Grab });
    }
}
