//! An inner crate of rimlight, with no stable interface: panoramas, cube maps, the sky, the studio and their bake.

mod baked;
mod cube;
mod environment;
mod error;
mod sky;

pub use baked::{Baked, Lighting, MAX_SOURCES, SPECULAR_LEVELS, Source, Split, specular_level};
pub use cube::{CubeLevel, CubeMap, face_direction};
pub use environment::{Environment, EnvironmentOrigin};
pub use error::EnvironmentError;
pub use sky::Sky;
