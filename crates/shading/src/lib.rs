//! An inner crate of rimlight, with no stable interface: the lighting maths, free of any scene or device.
//!
//! Each file has a WGSL twin beside it. All directions point away from the surface and have unit length. Light is
//! in the scene's unit, in which a white matte surface that faces a light of 1 shows 1, so BRDFs here are times pi.

pub mod brdf;
pub mod contact;
pub mod iridescence;
pub mod layers;
pub mod light;
pub mod pbr;
pub mod phong;
pub mod table;
pub mod tone;

pub use table::brdf_table;

/// The WGSL twins, joined.
pub const WGSL: &str = concat!(
    include_str!("math.wgsl"),
    include_str!("brdf.wgsl"),
    include_str!("contact.wgsl"),
    include_str!("iridescence.wgsl"),
    include_str!("layers.wgsl"),
    include_str!("light.wgsl"),
    include_str!("pbr.wgsl"),
    include_str!("phong.wgsl"),
    include_str!("tone.wgsl"),
);
