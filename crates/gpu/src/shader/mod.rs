//! The text of every shader: a fixed list of files, after a few constants and functions that make the variant.

mod custom;
mod finish;
mod mesh;
mod screen;
pub mod trace;
mod wiring;

use custom::CustomCode;
#[cfg(test)]
pub use custom::declared_names;
pub use finish::FinishProgram;
pub use mesh::{Lighting, Look, MeshProgram, Stage};
pub use screen::ScreenProgram;
pub use wiring::{Bindings, MATERIAL_UNIFORMS, Wiring};

use crate::resources::{RADIANCE_LEVELS, SLOTS, TABLE_LEVELS};
use rimlight_environment::{SPECULAR_LEVELS, SUN_RADIUS};
use rimlight_frame::{CONTACT_PATTERN, SUN_SMEAR};
use rimlight_shading::constants::declare;

const COMMON: &str = concat!(
    include_str!("../wgsl/frame.wgsl"),
    include_str!("../wgsl/cube.wgsl"),
    include_str!("../wgsl/contact/nearby.wgsl"),
);

/// What the rasteriser and the tracer both read materials and lights through.
const MATERIALS: &str = concat!(
    include_str!("../wgsl/shade/maps.wgsl"),
    include_str!("../wgsl/pool.wgsl"),
    include_str!("../wgsl/shade/material.wgsl"),
    include_str!("../wgsl/shade/profile.wgsl"),
);

/// What every shader starts with.
fn common() -> String {
    let nibbles = |orders: &[u32]| orders.iter().rev().fold(0, |word, order| word << 4 | order);
    let numbers = numbers(&[
        ("RADIANCE_LEVELS", RADIANCE_LEVELS as u32),
        ("SPECULAR_LEVELS", SPECULAR_LEVELS as u32),
        ("TABLE_LEVELS", TABLE_LEVELS as u32),
        ("SLOTS", SLOTS as u32),
        ("PATTERN_TOP", nibbles(&CONTACT_PATTERN[..8])),
        ("PATTERN_BOTTOM", nibbles(&CONTACT_PATTERN[8..])),
    ]);
    rimlight_shading::wgsl() + &numbers + COMMON
}

fn skybox(is_blurred: bool, is_plain: bool) -> String {
    let switches = switches(&[("IS_BLURRED", is_blurred), ("IS_PLAIN_SKY", is_plain)]);
    switches
        + &declare("SUN_RADIUS", SUN_RADIUS)
        + &declare("SUN_SMEAR", SUN_SMEAR)
        + include_str!("../wgsl/skybox.wgsl")
}

fn numbers(constants: &[(&str, u32)]) -> String {
    constants.iter().map(|&(name, value)| declare(name, value)).collect()
}

fn switches(constants: &[(&str, bool)]) -> String {
    constants.iter().map(|&(name, value)| declare(name, value)).collect()
}
