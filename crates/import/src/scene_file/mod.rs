//! The scene file. Each table's keys are listed once, and checking, reading, saving and the schema follow the lists.

mod assets;
mod camera;
mod check;
mod environment;
mod keys;
mod kind;
mod light;
mod map;
mod material;
mod object;
mod overrides;
mod parents;
mod plain;
mod read;
mod save;
mod schema;
mod source;

pub use map::{SLOTS as MAP_SLOTS, let_map_show, usual_map};
pub(crate) use read::read;
pub use save::Editor;
pub(crate) use save::Origin;
pub use schema::scene_schema;
pub(crate) use source::Source;

pub(crate) const NOT_A_MODEL: &str = "it is a scene file, and one cannot be a model in another";
