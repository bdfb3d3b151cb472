//! An inner crate of rimlight, with no stable interface: the lighting maths, free of any scene or device.
//!
//! Each function has a WGSL twin in the file beside it, which takes its constants from here. All directions point
//! away from the surface and have unit length. Light is in the scene's unit, in which a white matte surface that faces
//! a light of 1 shows 1, so BRDFs here are times pi.

pub mod area;
pub mod brdf;
pub mod constants;
pub mod contact;
pub mod ground;
pub mod iridescence;
pub mod layers;
pub mod light;
pub mod pbr;
pub mod penumbra;
pub mod phong;
pub mod profile;
pub mod sampling;
pub mod shadow;
pub mod table;
pub mod tone;

pub use table::brdf_table;

/// The WGSL twins with their constants, joined.
pub fn wgsl() -> String {
    let constants = [
        area::wgsl_constants,
        brdf::wgsl_constants,
        contact::wgsl_constants,
        ground::wgsl_constants,
        iridescence::wgsl_constants,
        light::wgsl_constants,
        penumbra::wgsl_constants,
        sampling::wgsl_constants,
        shadow::wgsl_constants,
        tone::wgsl_constants,
    ];
    constants.map(|declare| declare()).concat() + FUNCTIONS
}

const FUNCTIONS: &str = concat!(
    include_str!("math.wgsl"),
    include_str!("area.wgsl"),
    include_str!("brdf.wgsl"),
    include_str!("contact.wgsl"),
    include_str!("ground.wgsl"),
    include_str!("iridescence.wgsl"),
    include_str!("layers.wgsl"),
    include_str!("light.wgsl"),
    include_str!("pbr.wgsl"),
    include_str!("penumbra.wgsl"),
    include_str!("phong.wgsl"),
    include_str!("sampling.wgsl"),
    include_str!("shadow.wgsl"),
    include_str!("tone.wgsl"),
);
