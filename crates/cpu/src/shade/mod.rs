//! The lighting models: from a surface and the light that arrives at it to the light that it sends to the eye.
//!
//! They do not know where in a picture the surface is, or how shadows and indirect light were found.

mod backdrop;
mod environment;
mod inputs;
pub mod models;
pub mod pbr;
pub mod sized;

pub use backdrop::{Backdrop, behind};
pub use environment::sky_at;
pub use inputs::{Arriving, Nearby, Rgba, Shaded};
