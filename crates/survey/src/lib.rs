//! An inner crate of rimlight, with no stable interface: lenses that bend the view, and the ground truth of a picture.
//!
//! Back ends draw flat views only. A bent picture is made of one to six of those, the [`Faces`], whose colours `warp`
//! resamples. Data must not be resampled, so the [`Surveyor`] casts a ray through the centre of each pixel. A [`Census`]
//! of the scene then tells where each hit lies on its object and where it moves to.

mod annotation;
mod census;
mod faces;
mod rays;
mod surveyor;
mod warp;

pub use annotation::{Annotation, Mask};
pub use census::Census;
pub use faces::Faces;
pub use surveyor::{NO_TRIANGLE, Surveyor, Truth};
pub use warp::{Behind, warp};
