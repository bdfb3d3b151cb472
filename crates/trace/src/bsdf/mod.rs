//! How a surface scatters light.

mod glass;
mod lobes;
mod microfacets;
mod scatter;
#[cfg(test)]
pub mod tests;

pub(crate) use lobes::wgsl_constants;
pub use lobes::{Arrival, Bsdf, has_microfacets};
pub use scatter::{Chances, Scattered, Toward};
