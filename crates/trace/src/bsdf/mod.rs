//! How a surface scatters light.

mod glass;
mod lobes;
mod microfacets;
mod scatter;
#[cfg(test)]
pub mod tests;

pub use lobes::{Arrival, Bsdf};
pub use scatter::{Chances, Scattered, Toward};
