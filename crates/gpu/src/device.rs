//! Opens a device, and turns its errors into results.

use crate::{GpuError, Result};
use wgpu::{DeviceType, ErrorFilter};

#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub limits: wgpu::Limits,
    pub is_software: bool,
}

impl Gpu {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let is_software = device.adapter_info().device_type == DeviceType::Cpu;
        Self { limits: device.limits(), is_software, device, queue }
    }

    /// Opens the best adapter that works. `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` narrow the choice.
    pub fn open(allow_software: bool) -> Result<Self> {
        let flags = wgpu::InstanceFlags::empty();
        let descriptor = wgpu::InstanceDescriptor { flags, ..wgpu::InstanceDescriptor::new_without_display_handle() };
        let instance = wgpu::Instance::new(descriptor.with_env());
        let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
        let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        adapters.retain(|adapter| {
            let info = adapter.get_info();
            (allow_software || info.device_type != DeviceType::Cpu) && info.name.to_lowercase().contains(&wanted)
        });
        adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::VirtualGpu | DeviceType::Other => 2,
            DeviceType::Cpu => 3,
        });
        let mut error = GpuError::NoAdapter;
        for adapter in adapters {
            // WebGPU's default limits are enough; the adapter's own let larger pictures and textures through.
            let descriptor = wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
            match pollster::block_on(adapter.request_device(&descriptor)) {
                Ok((device, queue)) => return Ok(Self::new(device, queue)),
                Err(cause) => error = GpuError::device(format!("{}: {cause}", adapter.get_info().name)),
            }
        }
        Err(error)
    }

    /// Runs `work`, and returns what wgpu reports meanwhile in place of letting it panic.
    pub fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let [invalid, internal, memory] = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory]
            .map(|filter| self.device.push_error_scope(filter));
        let result = work();
        // A lack of memory comes first, because it makes all that follows invalid.
        let reported = [memory, internal, invalid].map(|scope| pollster::block_on(scope.pop()));
        reported.into_iter().flatten().next().map_or(result, |error| Err(GpuError::device(error)))
    }
}
