//! The ways to aim at a scene's light.

mod glowing;
mod lamps;
mod sample;
mod sky;
#[cfg(test)]
mod tests;
mod tree;

pub use glowing::Glowing;
pub use lamps::{Lamps, light_along, sample_lamp};
pub use sample::LightSample;
pub use sky::{Sky, SkyTable};
