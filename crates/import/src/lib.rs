//! An inner crate of rimlight, with no stable interface of its own: readers of models, images and scene files.

// What the large readers share is partly idle in a build that lacks one of them.
#![cfg_attr(
    not(all(feature = "3mf", feature = "collada", feature = "fbx", feature = "usd")),
    allow(dead_code, unused_imports)
)]

#[cfg(any(feature = "3mf", feature = "usd"))]
mod archive;
mod assembly;
#[cfg(feature = "collada")]
mod collada;
mod context;
pub mod environment;
mod error;
#[cfg(feature = "fbx")]
mod fbx;
mod format;
mod gltf;
mod guard;
pub mod ies;
pub mod limits;
mod load;
mod lookup;
mod model;
mod obj;
mod off;
mod options;
pub mod picture;
mod plain_model;
mod ply;
mod polygon;
mod scene_file;
mod sides;
mod stl;
pub mod text;
#[cfg(feature = "3mf")]
mod threemf;
#[cfg(feature = "usd")]
mod usd;
mod windows_paths;
mod words;
#[cfg(any(feature = "3mf", feature = "collada"))]
mod xml;

pub use context::Context;
pub use error::{ImportError, escaped, nearest};
pub use format::{EXTENSIONS, is_supported};
pub use gltf::driver_named;
pub use load::{Loaded, load, load_bytes};
pub use options::{Choice, LoadOptions, UpAxis};
pub use scene_file::{Asset, Editor, Model, scene_schema};
pub use scene_file::{MAP_SLOTS, let_map_show, read_shader, usual_map};
pub use windows_paths::real_path;
