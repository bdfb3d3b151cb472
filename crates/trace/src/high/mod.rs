//! The paths of `high`: few, and spent where neighbours cannot stand in for each other.
//!
//! | Round | Paths | What it tells the next |
//! | --- | --- | --- |
//! | The look | One through each pixel's middle, as far as its first rough surface and the light aimed at there | Edges, curves, crisp reflections and penumbras |
//! | The sketch | Whole ones, over the whole picture | Where the light changes quickly, as it does at an object's foot |
//! | The finish | Whole ones, mostly there | |

mod budget;
mod enclosure;
mod survey;

pub use budget::{Budget, MOST_RATE, Round, look_share};
pub use enclosure::enclosure;
pub use survey::BLOCK;

pub(crate) fn wgsl_constants() -> String {
    budget::wgsl_constants() + &survey::wgsl_constants()
}
