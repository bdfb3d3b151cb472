//! An inner crate of rimlight, with no stable interface of its own: readers of models, images and scene files.

mod context;
pub mod environment;
mod error;
mod format;
mod gltf;
mod guard;
pub mod ies;
pub mod limits;
mod load;
mod lookup;
mod model;
mod obj;
mod options;
pub mod picture;
mod plain_model;
mod ply;
mod polygon;
mod scene_file;
mod sides;
mod stl;
pub mod text;
mod windows_paths;
mod words;

pub use context::Context;
pub use error::{ImportError, escaped, nearest};
pub use format::is_supported;
pub use load::{Loaded, load, load_bytes};
pub use options::{Choice, LoadOptions, UpAxis};
pub use scene_file::{Editor, scene_schema};
pub use scene_file::{MAP_SLOTS, let_map_show, usual_map};
pub use windows_paths::real_path;
