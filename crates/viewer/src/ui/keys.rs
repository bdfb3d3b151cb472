//! The commands of the menus, and the keys.

use super::{Purpose, lights};
use crate::app::App;
use crate::camera;
use crate::document::Selection;
use crate::playback::Playback;
use egui::{Event, InputState, Key, KeyboardShortcut, Modifiers};
use rimlight::glam::{Vec2, Vec3};

/// In a second: distances to the target, and radians.
const WALKING_SPEED: f32 = 0.6;
const TURNING_SPEED: f32 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Open,
    Save,
    SaveAs,
    Snapshot,
    Export,
    Quit,
    Undo,
    Redo,
    Mute,
    Remove,
    Deselect,
    Front,
    Home,
    Frame,
    Markers,
    Panel,
    Play,
    Keys,
}

const fn key(modifiers: Modifiers, key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(modifiers, key))
}

pub const COMMANDS: [(Command, &str, Option<KeyboardShortcut>); 18] = {
    let (plain, control, both) = (Modifiers::NONE, Modifiers::COMMAND, Modifiers::COMMAND.plus(Modifiers::SHIFT));
    [
        (Command::Front, "Front view", key(plain, Key::Num1)),
        (Command::Home, "Default view", key(plain, Key::Num2)),
        (Command::Frame, "Frame the scene", key(plain, Key::Enter)),
        (Command::Markers, "Light markers on or off", key(plain, Key::L)),
        (Command::Panel, "Panel on or off", key(plain, Key::P)),
        (Command::Keys, "List the keys", key(plain, Key::H)),
        (Command::Play, "Play or pause", key(plain, Key::Space)),
        (Command::Undo, "Undo", key(control, Key::Z)),
        (Command::Redo, "Redo", key(both, Key::Z)),
        (Command::Mute, "Mute or unmute the light", key(plain, Key::M)),
        (Command::Remove, "Remove the light", key(plain, Key::Delete)),
        (Command::Deselect, "Select nothing", key(plain, Key::Escape)),
        (Command::Open, "Open…", key(control, Key::O)),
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
            Self::Undo => app.document.can_undo() || app.surroundings.is_baking(),
            Self::Redo => app.document.can_redo(),
            Self::Mute | Self::Remove => matches!(app.document.selection, Some(Selection::Light(_))),
            Self::Play => !app.document.scene.clips.is_empty(),
            _ => app.files.is_loaded(),
        }
    }

    pub fn run(self, app: &mut App) {
        let (document, layout) = (&mut app.document, &mut app.layout);
        let camera = document.camera();
        match (self, document.selection) {
            (Self::Open, _) => app.browse(Purpose::Open),
            (Self::Save, _) => app.save(),
            (Self::SaveAs, _) => app.browse(Purpose::SaveScene),
            (Self::Snapshot, _) => app.snapshot(),
            (Self::Export, _) => app.browse(Purpose::SavePicture),
            (Self::Quit, _) => app.quit(),
            (Self::Undo, _) => app.undo(),
            (Self::Redo, _) => document.redo(),
            (Self::Mute, Some(Selection::Light(id))) => lights::toggle(document, id),
            (Self::Remove, Some(Selection::Light(id))) => lights::remove(document, id),
            (Self::Mute | Self::Remove, _) => {}
            (Self::Deselect, _) if layout.keys || layout.warnings => (layout.keys, layout.warnings) = (false, false),
            (Self::Deselect, _) => document.selection = None,
            (Self::Front, _) => document.set_camera(camera::framing(&document.scene, Vec3::Z, camera)),
            (Self::Home, _) => document.set_camera(None),
            (Self::Frame, _) => {
                document.set_camera(camera::framing(&document.scene, camera.offset(), camera));
            }
            (Self::Markers, _) => (layout.markers, document.is_stale) = (!layout.markers, true),
            (Self::Panel, _) => layout.panel ^= true,
            (Self::Keys, _) => layout.keys ^= true,
            (Self::Play, _) => {
                let playback = document.playback();
                document.set_playback(Playback { is_playing: !playback.is_playing, is_used: true, ..playback });
            }
        }
    }
}

/// To be called before any widget, so that the Enter which ends typing is still the text field's.
pub fn handle(context: &egui::Context, app: &mut App) {
    if app.browser.is_some() || app.leaving.is_some() {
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
