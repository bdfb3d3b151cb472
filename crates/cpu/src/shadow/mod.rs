//! Shadow maps: how they are drawn and kept, and how much of a light they let a surface see.

mod depths;
mod extremes;
mod filter;
mod floor;
mod lookup;
mod maps;
mod pyramid;
mod site;
mod soft;

pub use filter::{Shadows, Taps};
pub use maps::ShadowMaps;
