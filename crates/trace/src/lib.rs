//! An inner crate of rimlight, with no stable interface: follows light from surface to surface.
//!
//! Both traced qualities are made of the same parts. Each part uses only those above it:
//!
//! | Part | Its job |
//! | --- | --- |
//! | `random`, `directions`, `bsdf` | Random numbers, and how a surface scatters light |
//! | `media`, `stage`, `emitters`, `world` | The plan as rays see it, and the ways to aim at its light |
//! | `path`, `tally`, `queues`, `setting`, `batches` | What is known of a path, and where its light goes |
//! | `vertex`, `ground`, `guides`, `direct`, `onward`, `integrator` | The rendering equation, sixteen paths at a time |
//! | `shadows`, `wave`, `light_cache` | Thousands of paths at a time, and what spares following them far |
//! | `rows`, `film`, `band`, `denoise`, `develop` | Pixels, and the filter that shares light among them |
//! | `exact`, `high`, `course`, `scene_key`, `tracer` | Which paths to follow |
//! | `traits`, `tables`, `wgsl` | The same world and the same steps, for the GPU back end |
//!
//! A WGSL file does for one path what the Rust file beside it does for sixteen, and that file gives the reasons.
//!
//! A picture depends on its plan alone. Each path's numbers come from its pixel, and sums are made in a fixed order.

// Kernels index several arrays of vectors by one counter, and iterator adapters are not always inlined into them.
#![allow(clippy::needless_range_loop)]

mod band;
mod batches;
pub mod bsdf;
#[cfg(test)]
mod chi_square;
mod course;
mod denoise;
mod develop;
mod direct;
pub mod directions;
pub mod emitters;
mod exact;
mod film;
mod ground;
mod guides;
mod high;
mod integrator;
mod light_cache;
pub mod media;
mod onward;
mod path;
mod queues;
pub mod random;
mod rows;
mod scene_key;
mod setting;
mod shadows;
pub mod stage;
mod tables;
pub mod tally;
mod tracer;
pub mod traits;
mod vertex;
mod wave;
pub mod wgsl;
mod world;

pub use band::EvenShare;
pub use course::{Course, Progress, STEP_TIME, Sharing};
pub use denoise::halvings;
pub use film::Planes;
pub use high::{BLOCK, MOST_RATE, Round};
pub use setting::Method;
pub use tables::{Contents, MeshStarts, Tables};
pub use tracer::Tracer;
pub use world::{World, WorldMaker, maps_of};
