//! An inner crate of rimlight, with no stable interface: the wgpu back end.
//!
//! It is a clustered forward renderer and a path tracer, which need no optional feature and only WebGPU's default
//! limits. The files in `wgsl/shade` and `wgsl/contact` follow those of the CPU back end, which give the reasons for what both do.

mod backend;
mod cache;
mod compute;
mod cost;
mod device;
mod error;
mod fit;
mod panics;
mod pass;
mod pipelines;
mod pyramids;
mod readback;
mod resources;
mod ring;
mod schedule;
mod shader;
mod shadow_atlas;
mod state;
mod steps;
mod submissions;
#[cfg(test)]
mod tests;
mod tile;
mod trace;
mod uniforms;

pub use backend::{GpuBackend, check_target};
pub use device::device_descriptor;
pub use error::{GpuError, Result};
pub use fit::Detail;
pub use panics::survive;
pub use wgpu;

use device::Gpu;
