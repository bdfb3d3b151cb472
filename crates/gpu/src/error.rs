//! What can go wrong on a GPU.

/// Each prints as a whole message for people.
#[derive(Clone, Debug, thiserror::Error)]
pub enum GpuError {
    #[error("no GPU adapter was found: install a graphics driver (on Linux, mesa-vulkan-drivers needs no GPU)")]
    NoAdapter,
    #[error("{what} is over this GPU's limit of {limit}; the CPU back end has no such limit")]
    Limit { what: String, limit: u64 },
    /// The caller's texture cannot take the picture.
    #[error("cannot draw into the texture: {0}")]
    Target(String),
    /// A custom shader does not compile.
    #[error("{0}")]
    Shader(String),
    #[error("the GPU failed: {0}")]
    Device(String),
}

impl GpuError {
    pub(crate) fn device(cause: impl ToString) -> Self {
        Self::Device(cause.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
    }

    pub(crate) fn unless_within(amount: u64, limit: u64, what: impl FnOnce() -> String) -> Result<()> {
        if amount <= limit { Ok(()) } else { Err(Self::Limit { what: what(), limit }) }
    }
}

pub type Result<T> = std::result::Result<T, GpuError>;
