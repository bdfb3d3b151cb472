//! The ways to aim at a scene's light.

mod glowing;
mod lamps;
mod sample;
mod sky;
mod sky_table;
#[cfg(test)]
mod tests;
mod tree;

pub use glowing::Glowing;
pub use lamps::{Lamps, light_along, sample_lamp};
pub use sample::LightSample;
pub use sky::Sky;
pub use sky_table::SkyTable;

pub(crate) fn wgsl_constants() -> String {
    sky::wgsl_constants() + &tree::wgsl_constants()
}
