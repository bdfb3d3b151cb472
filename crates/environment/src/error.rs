//! What can be wrong with an environment's data.

/// Data that cannot be an environment.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EnvironmentError {
    /// A panorama's size and values do not fit together.
    #[error("bad panorama: {0}")]
    Panorama(String),
    /// A cube map's faces do not fit together.
    #[error("bad cube map: {0}")]
    Cube(String),
}
