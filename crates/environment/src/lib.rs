//! An inner crate of rimlight, with no stable interface: panoramas, cube maps, the sky, the presets and their bake.

mod baked;
mod border;
mod clean;
mod cube;
mod environment;
mod error;
mod faces;
mod filter;
mod paint;
mod panorama;
mod preset;
mod resample;
mod sampling;
mod sky;
mod sources;

pub use baked::{Baked, Lighting, MAX_SOURCES, SPECULAR_LEVELS, Source, Split, level_roughness, specular_level};
pub use clean::clean;
pub use cube::{CubeLevel, CubeMap, face_direction};
pub use environment::{Environment, EnvironmentOrigin};
pub use error::EnvironmentError;
pub use faces::{FACE_NAMES, FaceLayout, FacePixel, MAX_FACE_SIZE};
pub use preset::Preset;
pub use sampling::Aim;
pub use sky::{SUN_RADIUS, Sky, SunDisc};

/// Rec. 709 luminance.
fn luminance(color: glam::Vec3) -> f32 {
    color.dot(glam::Vec3::new(0.2126, 0.7152, 0.0722))
}
