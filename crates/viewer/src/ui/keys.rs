//! The commands of the menus, and the keys.

use super::gizmo::Tool;
use super::{Purpose, Tab};
use crate::app::App;
use crate::document::Document;
use crate::placement::{lamp, own_bounds};
use crate::playback::Playback;
use crate::{arrange, camera};
use egui::{Event, InputState, Key, KeyboardShortcut, Modifiers};
use rimlight::NodeId;
use rimlight::glam::{Vec2, Vec3};

/// In a second: distances to the target, and radians.
const WALKING_SPEED: f32 = 0.6;
const TURNING_SPEED: f32 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Open,
    AddModel,
    Save,
    SaveAs,
    Snapshot,
    Export,
    Quit,
    Undo,
    Redo,
    Move,
    Turn,
    Scale,
    Hide,
    Duplicate,
    Remove,
    Deselect,
    Front,
    Home,
    Frame,
    FrameSelection,
    Grid,
    Axes,
    Wireframe,
    Markers,
    Panel,
    Play,
    Keys,
}

const fn key(modifiers: Modifiers, key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(modifiers, key))
}

pub const COMMANDS: [(Command, &str, Option<KeyboardShortcut>); 27] = {
    let (plain, control, both) = (Modifiers::NONE, Modifiers::COMMAND, Modifiers::COMMAND.plus(Modifiers::SHIFT));
    [
        (Command::Front, "Front view", key(plain, Key::Num1)),
        (Command::Home, "Default view", key(plain, Key::Num2)),
        (Command::Frame, "Frame the scene", key(plain, Key::Enter)),
        (Command::FrameSelection, "Frame the selection", key(plain, Key::F)),
        (Command::Grid, "Grid on or off", key(plain, Key::V)),
        (Command::Axes, "Axes on or off", key(plain, Key::X)),
        (Command::Wireframe, "Wireframe on or off", key(plain, Key::Z)),
        (Command::Markers, "Light markers on or off", key(plain, Key::L)),
        (Command::Panel, "Panels on or off", key(plain, Key::P)),
        (Command::Keys, "List the keys", key(plain, Key::H)),
        (Command::Play, "Play or pause", key(plain, Key::Space)),
        (Command::Undo, "Undo", key(control, Key::Z)),
        (Command::Redo, "Redo", key(both, Key::Z)),
        (Command::Move, "Move", key(plain, Key::G)),
        (Command::Turn, "Turn", key(plain, Key::R)),
        (Command::Scale, "Scale", key(plain, Key::T)),
        (Command::Hide, "Hide or show", key(plain, Key::M)),
        (Command::Duplicate, "Duplicate", key(control, Key::D)),
        (Command::Remove, "Delete", key(plain, Key::Delete)),
        (Command::Deselect, "Select nothing", key(plain, Key::Escape)),
        (Command::Open, "Open…", key(control, Key::O)),
        (Command::AddModel, "Add a model…", key(both, Key::O)),
        (Command::Save, "Save the scene", key(control, Key::S)),
        (Command::SaveAs, "Save the scene as…", key(both, Key::S)),
        (Command::Snapshot, "Save a picture", key(plain, Key::F12)),
        (Command::Export, "Save a picture as…", None),
        (Command::Quit, "Quit", key(control, Key::Q)),
    ]
};

impl Command {
    pub fn is_possible(self, app: &App) -> bool {
        match self {
            Self::Open | Self::Quit | Self::Keys | Self::Panel | Self::Deselect => true,
            Self::Undo => app.document.can_undo() || app.awaits_edit(),
            Self::Redo => app.document.can_redo(),
            Self::Hide | Self::Duplicate | Self::Remove | Self::FrameSelection => app.document.selection.is_some(),
            Self::Play => !app.document.scene.clips.is_empty(),
            _ => app.files.is_loaded(),
        }
    }

    pub fn run(self, app: &mut App) {
        let (document, layout) = (&mut app.document, &mut app.layout);
        let camera = document.camera();
        match (self, document.selection) {
            (Self::Open, _) => app.browse(Purpose::Open),
            (Self::AddModel, _) => app.browse(Purpose::AddModel),
            (Self::Save, _) => app.save(),
            (Self::SaveAs, _) => app.browse(Purpose::SaveScene),
            (Self::Snapshot, _) => app.snapshot(),
            (Self::Export, _) => app.browse(Purpose::SavePicture),
            (Self::Quit, _) => app.quit(),
            (Self::Undo, _) => app.undo(),
            (Self::Redo, _) => document.redo(),
            (Self::Move, _) => (layout.tool, layout.tab) = (Tool::Move, Tab::Object),
            (Self::Turn, _) => (layout.tool, layout.tab) = (Tool::Turn, Tab::Object),
            (Self::Scale, _) => (layout.tool, layout.tab) = (Tool::Scale, Tab::Object),
            (Self::Hide, Some(id)) => arrange::toggle(document, id),
            (Self::Duplicate, Some(id)) => {
                arrange::duplicate(document, id);
                (layout.tool, layout.tab) = (Tool::Move, Tab::Object);
                app.note = "The copy is selected, in the place of the original.".into();
            }
            (Self::Remove, Some(id)) => {
                let removed = arrange::remove(document, id);
                app.report(removed);
            }
            (Self::FrameSelection, Some(id)) => frame(document, id),
            (Self::Hide | Self::Duplicate | Self::Remove | Self::FrameSelection, None) => {}
            (Self::Deselect, _) if layout.picking.is_some() => layout.picking = None,
            (Self::Deselect, _) if layout.keys || layout.warnings => (layout.keys, layout.warnings) = (false, false),
            (Self::Deselect, _) => document.selection = None,
            (Self::Front, _) => document.set_camera(camera::framing(&document.scene, Vec3::Z, camera)),
            (Self::Home, _) => document.set_camera(None),
            (Self::Frame, _) => {
                document.set_camera(camera::framing(&document.scene, camera.offset(), camera));
            }
            (Self::Grid, _) => (layout.grid, document.is_stale) = (!layout.grid, true),
            (Self::Axes, _) => (layout.axes, document.is_stale) = (!layout.axes, true),
            (Self::Wireframe, _) => (layout.wireframe, document.is_stale) = (!layout.wireframe, true),
            (Self::Markers, _) => (layout.hides_markers, document.is_stale) = (!layout.hides_markers, true),
            (Self::Panel, _) => layout.hides_panels ^= true,
            (Self::Keys, _) => layout.keys ^= true,
            (Self::Play, _) => {
                let playback = document.playback();
                document.set_playback(Playback { is_playing: !playback.is_playing, is_used: true, ..playback });
            }
        }
    }
}

/// Fills the picture with a node, or turns to one that has no meshes.
fn frame(document: &mut Document, id: NodeId) {
    let (scene, mut camera) = (&document.scene, document.camera());
    let (bounds, world) = (own_bounds(scene, id), scene.world_matrix(id).unwrap_or_default());
    if bounds.is_empty() {
        let place = world.transform_point3(lamp(scene, id).map_or(Vec3::ZERO, |light| light.position));
        camera.target = if place.distance(camera.position) > document.scale() * 1e-3 { place } else { camera.target };
    } else {
        let corners = bounds.corners().map(|corner| world.transform_point3(corner));
        camera = camera::framing_points(&corners, scene.settings.size, camera);
    }
    document.set_camera(camera);
}

/// To be called before any widget, so that the Enter which ends typing is still the text field's.
pub fn handle(context: &egui::Context, app: &mut App) {
    if app.browser.is_some() || app.leaving.is_some() || !app.dropped.is_empty() {
        return;
    }
    let is_taken = context.egui_wants_keyboard_input() || egui::Popup::is_any_open(context);
    // A shortcut also matches with Shift held, so those that need Shift, which are listed later, go first.
    for (command, _, shortcut) in COMMANDS.iter().rev() {
        let is_global = matches!(command, Command::Save | Command::SaveAs | Command::Snapshot | Command::Quit);
        if let Some(shortcut) = shortcut.filter(|_| is_global || !is_taken)
            && context.input_mut(|input| take(input, *command, shortcut))
            && command.is_possible(app)
        {
            command.run(app);
        }
    }
    if !is_taken {
        walk(context, app);
    }
}

/// Whether a shortcut was pressed. It is then no longer there for widgets or for walking.
fn take(input: &mut InputState, command: Command, shortcut: KeyboardShortcut) -> bool {
    let is_new = |event: &Event| matches!(event, Event::Key { key, pressed: true, repeat: false, .. } if *key == shortcut.logical_key);
    let counts = input.events.iter().any(is_new) || matches!(command, Command::Undo | Command::Redo);
    let is_pressed = input.consume_shortcut(&shortcut);
    if is_pressed {
        input.keys_down.remove(&shortcut.logical_key);
    }
    is_pressed && counts
}

fn walk(context: &egui::Context, app: &mut App) {
    let (step, turn) = context.input(|input| {
        // A tap may begin and end within one frame.
        let held = |keys: &[Key]| f32::from(keys.iter().any(|&key| input.key_down(key) || input.key_pressed(key)));
        let haste = if input.modifiers.shift { 3.0 } else { 1.0 };
        let seconds = if input.modifiers.command { 0.0 } else { input.stable_dt.min(0.1) * haste };
        let forward = held(&[Key::W, Key::ArrowUp]) - held(&[Key::S, Key::ArrowDown]);
        let turn = held(&[Key::E, Key::ArrowRight]) - held(&[Key::Q, Key::ArrowLeft]);
        (Vec2::new(held(&[Key::D]) - held(&[Key::A]), forward) * seconds, turn * seconds)
    });
    if step != Vec2::ZERO || turn != 0.0 {
        let turned = camera::turn(app.document.camera(), turn * TURNING_SPEED);
        app.document.set_camera(camera::walk(turned, step * WALKING_SPEED));
        context.request_repaint();
    }
}
