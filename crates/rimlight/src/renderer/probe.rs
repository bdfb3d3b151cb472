//! Finds the GPU that a choice of back end asks for.

use super::fork;
use crate::gpu::Gpu;
use crate::{Backend, Result};

/// `None` leaves the drawing to the CPU.
pub fn gpu_for(backend: Backend) -> Result<Option<Gpu>> {
    Ok(match backend {
        Backend::Gpu => Some(any_gpu()?),
        Backend::Auto if may_have_hardware_gpu() && !fork::is_child_of_gpu_user() => open(false).ok(),
        Backend::Auto | Backend::Cpu => None,
    })
}

/// A software adapter if there is no other.
pub fn any_gpu() -> Result<Gpu> {
    open(true)
}

fn open(allow_software: bool) -> Result<Gpu> {
    Gpu::open(allow_software).inspect(|_| fork::note_gpu_use())
}

/// Asking Vulkan loads every installed driver, which takes longer than a small picture. On Linux no hardware driver
/// works without its device file. But an adapter that is asked for by name is always looked for.
fn may_have_hardware_gpu() -> bool {
    let devices = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvmap"];
    let is_named = std::env::var_os("WGPU_ADAPTER_NAME").is_some_and(|name| !name.is_empty());
    is_named || !cfg!(target_os = "linux") || devices.iter().any(|device| std::path::Path::new(device).exists())
}
