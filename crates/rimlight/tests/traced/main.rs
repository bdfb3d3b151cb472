//! Known answers for the traced qualities.

#[allow(dead_code)]
#[path = "../pictures/compare.rs"]
mod compare;
#[allow(dead_code)]
#[path = "../pictures/harness.rs"]
mod harness;

mod glass;
mod high;
mod lights;
mod materials;
mod on_gpu;
mod pictures;
mod rooms;
mod transport;
