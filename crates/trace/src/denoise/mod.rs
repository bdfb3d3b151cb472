//! Takes the noise out of the film.
//!
//! Each channel's light is divided by its guide, which leaves maps and highlights out of it, and is summed into ever
//! larger pixels within like surfaces, as in Dammertz et al. 2010. The coarsest level has almost no noise. From there
//! back down, each level corrects the estimate only where its evidence differs by more than its own noise would
//! explain. So flat light is averaged over hundreds of pixels, a crisp shadow over none, and a firefly, whose variance
//! is as large as itself, is spread until it cannot be seen.

mod level;
mod pyramid;
mod refine;

pub use level::Site;
pub use pyramid::{Pyramid, halvings};
pub use refine::Estimate;
pub(crate) use refine::wgsl_constants;
