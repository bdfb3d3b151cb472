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
    #[error("the GPU is out of memory; a smaller picture, one sample a pixel or the CPU back end needs less")]
    OutOfMemory,
    /// The GPU could draw it, but only more coarsely.
    #[error("the GPU has no room for {0} in full")]
    Coarse(String),
    #[error("the GPU was lost, as happens when its driver is reset or it is unplugged")]
    Lost,
    #[error("the GPU failed: {0}")]
    Device(String),
}

impl GpuError {
    /// The message without its advice.
    pub fn cause(&self) -> String {
        let message = self.to_string();
        let has_advice = matches!(self, Self::Limit { .. } | Self::OutOfMemory);
        message.rsplit_once("; ").filter(|_| has_advice).map_or(&*message, |(cause, _)| cause).into()
    }

    pub(crate) fn device(cause: impl ToString) -> Self {
        Self::Device(cause.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
    }

    pub(crate) fn unless_within(amount: u64, limit: u64, what: impl FnOnce() -> String) -> Result<()> {
        if amount <= limit { Ok(()) } else { Err(Self::Limit { what: what(), limit }) }
    }
}

pub type Result<T> = std::result::Result<T, GpuError>;
