//! From a picture to the light that it sheds on matte and glossy surfaces.
//!
//! Nothing here samples at random. The picture is summed into [`Patches`] that remember where in them the light is;
//! these are convolved with a ladder of round, compact kernels; and each GGX lobe is a positive mixture of that ladder.
//! So the cost does not depend on the picture, and a sun of any strength gives a smooth, round highlight.

mod convolve;
mod ggx;
mod patches;

pub use convolve::irradiance;
pub use ggx::Blurs;
pub use patches::{Grid, Patch, Patches};

use crate::cube::Cube;
use crate::{CubeMap, Lighting, SPECULAR_LEVELS, level_roughness};
use rayon::prelude::*;

/// The size of the picture that lighting is made from, and of the first specular level.
pub const SHARP_SIZE: u32 = 256;
/// What stands for [`SHARP_SIZE`] where the picture has no more detail. No picture is smaller.
pub const SOFT_SIZE: u32 = 128;

pub fn lighting(sharp: Cube, patches: &Patches, irradiance: CubeMap) -> Lighting {
    let blurs = Blurs::new(sharp, patches, &irradiance);
    let rough: Vec<_> = (1..SPECULAR_LEVELS).into_par_iter().map(|level| blurs.ggx(level_roughness(level))).collect();
    drop(blurs);
    let levels: Vec<_> = [sharp].into_iter().chain(rough.iter().map(|map| map.level(0))).collect();
    Lighting { irradiance, specular: CubeMap::from_levels(&levels), gradient: 3.0 * patches.total().centre }
}
