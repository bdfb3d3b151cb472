//! The scene file. Each table's keys are listed once, and checking, reading, saving and the schema follow the lists.
//!
//! Each stage uses only earlier ones: values (`kind`, `plain`, `field`, `source`, `assets`), the tables from `map` up to
//! `object` and `keys`, then `check`, `wanted` and `read`, and last `save`.

mod assets;
mod camera;
mod check;
mod environment;
mod field;
mod keys;
mod kind;
mod light;
mod map;
mod material;
mod object;
mod overrides;
mod parents;
mod placement;
mod plain;
mod read;
mod save;
mod schema;
mod source;
mod wanted;

pub use assets::Model;
pub use map::{SLOTS as MAP_SLOTS, let_map_show, usual_map};
pub(crate) use read::{Origin, read};
pub use save::{Asset, Editor};
pub use schema::scene_schema;
pub(crate) use source::Source;
pub use wanted::read_shader;
