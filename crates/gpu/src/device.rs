//! Opens a device, and turns its errors into results.

use crate::{GpuError, Result};
use std::panic::{AssertUnwindSafe, catch_unwind};
use wgpu::{DeviceType, ErrorFilter};

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub limits: wgpu::Limits,
}

impl Gpu {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { limits: device.limits(), device, queue }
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
        match reported.into_iter().flatten().next() {
            None => result,
            Some(wgpu::Error::OutOfMemory { .. }) => Err(GpuError::device(
                "it is out of memory; a smaller picture, one sample a pixel or the CPU back end needs less",
            )),
            Some(error) => Err(GpuError::device(error)),
        }
    }

    /// Maps a buffer, after waiting for a submission or else for all of them.
    pub fn map(&self, buffer: &wgpu::Buffer, mode: wgpu::MapMode, after: Option<wgpu::SubmissionIndex>) -> Result<()> {
        let (sender, receiver) = std::sync::mpsc::channel();
        buffer.map_async(mode, .., move |result| drop(sender.send(result)));
        let wait = wgpu::PollType::Wait { submission_index: after, timeout: None };
        // wgpu has no other way to say that the device was lost during the wait.
        let polled = catch_unwind(AssertUnwindSafe(|| self.device.poll(wait)));
        polled.map_err(|_| GpuError::device("the device was lost"))?.map_err(GpuError::device)?;
        receiver.recv().map_err(GpuError::device)?.map_err(GpuError::device)
    }

    /// A group whose bindings count up from 0.
    pub fn bind<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries =
            resources.into_iter().zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource });
        let entries: Vec<_> = entries.collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    /// A buffer that never changes, with room for at least one vector.
    pub fn buffer(&self, label: &str, usage: wgpu::BufferUsages, bytes: &[u8]) -> wgpu::Buffer {
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: bytes.len().max(16) as u64,
            usage: usage | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        self.queue.write_buffer(&buffer, 0, bytes);
        self.send_if_large(bytes);
        buffer
    }

    /// Fills a rectangle of one mip and one layer with rows that have no gaps. `origin` ends with the layer.
    pub fn write(&self, texture: &wgpu::Texture, mip_level: u32, origin: [u32; 3], size: [u32; 2], bytes: &[u8]) {
        let [x, y, z] = origin;
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, origin: wgpu::Origin3d { x, y, z }, ..texture.as_image_copy() },
            bytes,
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(bytes.len() as u32 / size[1]), ..Default::default() },
            extent(size),
        );
        self.send_if_large(bytes);
    }

    /// wgpu holds a copy of all that is written until it has been submitted.
    fn send_if_large(&self, written: &[u8]) {
        if written.len() >= 8 << 20 {
            self.queue.submit([]);
        }
    }
}

pub fn extent([width, height]: [u32; 2]) -> wgpu::Extent3d {
    wgpu::Extent3d { width, height, depth_or_array_layers: 1 }
}

/// A plain 2D texture that shaders read and the host fills.
pub fn texture_descriptor(label: &str, size: [u32; 2], format: wgpu::TextureFormat) -> wgpu::TextureDescriptor<'_> {
    wgpu::TextureDescriptor {
        label: Some(label),
        size: extent(size),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    }
}
