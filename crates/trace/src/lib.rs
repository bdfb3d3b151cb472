//! An inner crate of rimlight, with no stable interface: follows light from surface to surface, on the CPU.
//!
//! Both traced qualities are made of the same parts. Each part uses only those above it:
//!
//! | Part | Its job |
//! | --- | --- |
//! | `random`, `directions`, `bsdf` | Random numbers, and how a surface scatters light |
//! | `media`, `stage`, `emitters` | The plan as rays see it, and the ways to aim at its light |
//! | `path`, `tally`, `queues`, `setting`, `batches` | What is known of a path, and where its light goes |
//! | `vertex`, `ground`, `guides`, `direct`, `onward`, `integrator` | The rendering equation, sixteen paths at a time |
//! | `shadows`, `wave`, `light_cache` | Thousands of paths at a time, and what spares following them far |
//! | `rows`, `film`, `band`, `denoise`, `develop` | Pixels, and the filter that shares light among them |
//! | `exact`, `high`, `scene_key`, `tracer` | Which paths to follow |
//!
//! A picture depends on its plan alone. Each path's numbers come from its pixel, and sums are made in a fixed order.

// Kernels index several arrays of vectors by one counter, and iterator adapters are not always inlined into them.
#![allow(clippy::needless_range_loop)]

mod band;
mod batches;
mod bsdf;
#[cfg(test)]
mod chi_square;
mod denoise;
mod develop;
mod direct;
mod directions;
mod emitters;
mod exact;
mod film;
mod ground;
mod guides;
mod high;
mod integrator;
mod light_cache;
mod media;
mod onward;
mod path;
mod queues;
mod random;
mod rows;
mod scene_key;
mod setting;
mod shadows;
mod stage;
mod tally;
mod tracer;
mod vertex;
mod wave;

pub use tracer::{Progress, Tracer};
