//! An inner crate of rimlight, with no stable interface of its own: readers of models, images and scene files.

mod context;
pub mod environment;
mod error;
mod format;
mod gltf;
mod guard;
pub mod limits;
mod load;
mod lookup;
mod options;
pub mod picture;
pub mod text;

pub use context::Context;
pub use error::{ImportError, escaped, nearest};
pub use format::is_supported;
pub use load::{Loaded, load};
pub use options::{Choice, LoadOptions, UpAxis};
