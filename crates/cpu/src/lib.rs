//! An inner crate of rimlight, with no stable interface: the SIMD CPU back end.
//!
//! Each pass goes `geometry` -> `raster` -> `fragments` -> `shade`, on the threads of the current rayon pool.

// Kernels index several arrays of vectors by one counter, and iterator adapters are not always inlined into them.
#![allow(clippy::needless_range_loop)]

mod backend;
mod batch;
mod contact;
mod coverage;
mod data_passes;
mod fragments;
mod geometry;
mod output;
mod pass;
mod picture;
mod raster;
mod shade;
mod shadow_maps;
mod tiles;

pub use backend::CpuBackend;
