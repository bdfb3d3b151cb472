//! The one error type.

use crate::SceneError;
use std::path::{Path, PathBuf};

/// A result with [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// All that can go wrong. It prints as a whole message for people.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read or used.
    #[cfg(feature = "import")]
    #[error(transparent)]
    Import(#[from] crate::ImportError),
    /// The scene holds something that cannot be drawn.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// Pixels cannot be made into an environment.
    #[error(transparent)]
    Environment(#[from] crate::EnvironmentError),
    /// The back end, the SIMD level or the threads that were asked for are not to be had, or the GPU failed.
    #[error("{0}")]
    Backend(String),
    /// A frame cannot be put in a format: it lacks the pass, or the format cannot hold it.
    #[error("{0}")]
    Encode(String),
    /// A file cannot be written.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What stopped it.
        cause: std::io::Error,
    },
}

impl Error {
    pub(crate) fn encode(cause: impl ToString) -> Self {
        Self::Encode(cause.to_string())
    }

    pub(crate) fn write(path: &Path, cause: std::io::Error) -> Self {
        Self::Write { path: path.into(), cause }
    }
}
