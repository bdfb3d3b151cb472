//! An inner crate of rimlight, with no stable interface: the window of `rimlight view`.
//!
//! `App` is all of the viewer's state, and `ui` shows and changes it; neither needs a window. Loading, importing,
//! baking and drawing each have a thread. `window` and `screen` tie it all to the system.

mod app;
mod arrange;
mod camera;
mod document;
mod drawing;
mod files;
mod guides;
mod imports;
mod input;
mod outline;
mod parts;
mod pick;
mod placement;
mod playback;
mod presets;
mod screen;
mod surroundings;
#[cfg(test)]
mod tests;
mod ui;
mod watch;
mod window;
mod worker;

use rimlight::{Choice, EnvironmentSource, LoadOptions, Loaded, RendererOptions};
use std::path::PathBuf;

pub use window::run;

/// Changes a scene that has just been loaded, or says why it cannot.
pub type Adjust = dyn Fn(&mut Loaded) -> Result<(), String> + Send;

#[derive(Default)]
pub struct Options {
    /// `None` is the built-in scene.
    pub input: Option<PathBuf>,
    pub renderer: RendererOptions,
    pub load: LoadOptions,
    /// Replaces the input's environment, and lights the bare models that are opened later.
    pub environment: Option<EnvironmentSource>,
    /// Applied each time that the input is loaded, until a save has put the result in a scene file.
    pub adjust: Option<Box<Adjust>>,
    /// The input's animation, and the second of it that `adjust` has posed.
    pub clip: Option<Choice>,
    pub time: Option<f32>,
    /// Whether the animation plays from the start.
    pub play: bool,
}
