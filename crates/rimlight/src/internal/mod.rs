//! What rimlight's own command line, viewer and Python module share. It is not part of the stable interface.

#[cfg(feature = "import")]
mod batch;
#[cfg(feature = "import")]
mod choose;
mod names;

pub use crate::frame::restore_frame;
#[cfg(feature = "import")]
pub use crate::load::{is_scene_file, surround};
pub use crate::look::backdrop;
pub use crate::output::write_file;
pub use crate::threads::{MOST_THREADS, with_own_threads};
#[cfg(feature = "import")]
pub use batch::{Input, find_inputs};
#[cfg(feature = "import")]
pub use choose::{cameras, clips_to_play, find_camera};
pub use names::{Named, Term, parse_background, parse_color};
pub use rimlight_frame::{Marker, Pixels, Shape as LampShape, View};
#[cfg(feature = "gpu")]
pub use rimlight_gpu::{device_descriptor, survive};
#[cfg(feature = "import")]
pub use rimlight_import::{
    EXTENSIONS, Editor, MAP_SLOTS, Model, driver_named, escaped, let_map_show, nearest, read_shader, real_path,
    usual_map,
};
pub use rimlight_scene::{Guide, PlacedPart, exhaustive, room_of, stored};
pub use rimlight_survey::Truth;
