//! An inner crate of rimlight, with no stable interface: the SIMD CPU back end.
//!
//! Each pass runs on the threads of the current rayon pool. A module uses only those before it in this list:
//!
//! 1. `bits`, `tiles`, `tile_lights`, `bright`, `cut`, `ground`, `merging` and `batch`: what the stages share;
//! 2. `geometry`, `coverage`, `raster` and `fragments`: from draws to batches of what is visible, which `pass` runs;
//! 3. `shade`: from a surface and the light that arrives at it to the light that it sends to the eye;
//! 4. `shadow` and `contact`: the passes that find what arrives, which `lighting` gathers for a batch;
//! 5. `sums`, `background`, `picture`, `glass`, `kept_light`, `output`, `finish`, `present` and `data_passes`: from
//!    batches to pixels, which `backend` runs.

// Kernels index several arrays of vectors by one counter, and iterator adapters are not always inlined into them.
#![allow(clippy::needless_range_loop)]

mod backend;
mod background;
mod batch;
mod bits;
mod bright;
mod contact;
mod coverage;
mod cut;
mod data_passes;
mod finish;
mod fragments;
mod geometry;
mod glass;
mod ground;
mod kept_light;
mod lighting;
mod merging;
mod output;
mod pass;
mod picture;
mod present;
mod raster;
mod shade;
mod shadow;
mod sums;
mod tile_lights;
mod tiles;

pub use backend::CpuBackend;
