//! An inner crate of rimlight, with no stable interface: what a mesh and its material say where a ray meets them.
//!
//! A [`Triangle`] and a [`Beam`] give a [`Hit`], and a hit gives a [`Surface`], sixteen at a time. It does not matter
//! who found the triangle: the CPU's rasteriser and the path tracer both come through here.

// Kernels index several arrays of vectors by one counter, and iterator adapters are not always inlined into them.
#![allow(clippy::needless_range_loop)]

mod bundle;
mod hit;
mod maps;
mod packing;
mod placement;
mod surface;
mod texture;
pub mod vertices;

pub use bundle::BundleCache;
pub use hit::{Beam, Hit, Triangle};
pub use maps::Fetches;
pub use packing::MaterialMaps;
pub use placement::{OneDraw, Placement};
pub use surface::{Layers, Subject, Surface, coverage, emission};
