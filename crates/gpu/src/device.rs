//! Opens a device, and turns its errors into results.

use crate::{GpuError, Result, survive};
use std::sync::atomic::{AtomicUsize, Ordering};
use wgpu::{DeviceType, ErrorFilter};

/// wgpu holds a copy of all that is written until the device has taken it. So writes are cut to this many bytes, and
/// no more than a few of them are under way.
const LARGEST_WRITE: usize = 4 << 20;
const MOST_STAGED: usize = 4 * LARGEST_WRITE;

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub limits: wgpu::Limits,
    /// The bytes that have been written since the last submission.
    staged: AtomicUsize,
}

impl Gpu {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { limits: device.limits(), device, queue, staged: AtomicUsize::new(0) }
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
            match pollster::block_on(adapter.request_device(&device_descriptor(&adapter))) {
                Ok((device, queue)) => return Ok(Self::new(device, queue)),
                Err(cause) => error = GpuError::device(format!("{}: {cause}", adapter.get_info().name)),
            }
        }
        Err(error)
    }

    /// Runs `work`, and returns what wgpu reports meanwhile in place of letting it panic.
    pub fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        match self.scoped(work) {
            Err(GpuError::Device(_)) if self.is_lost() => Err(GpuError::Lost),
            result => result,
        }
    }

    fn scoped<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let [invalid, internal, memory] = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory]
            .map(|filter| self.device.push_error_scope(filter));
        let result = survive(work).map_err(GpuError::device).flatten();
        // A lack of memory comes first, because it makes all that follows invalid.
        let reported = [memory, internal, invalid].map(|scope| pollster::block_on(scope.pop()));
        match reported.into_iter().flatten().next() {
            None => result,
            Some(wgpu::Error::OutOfMemory { .. }) => Err(GpuError::OutOfMemory),
            Some(error) => Err(GpuError::device(error)),
        }
    }

    /// A device has one callback for its loss, and that may be the caller's. But only a lost device fails to make a
    /// buffer and reports no error.
    pub fn is_lost(&self) -> bool {
        let usage = wgpu::BufferUsages::MAP_WRITE;
        let descriptor = wgpu::BufferDescriptor { label: Some("probe"), size: 16, usage, mapped_at_creation: true };
        let is_refused = || Ok(self.device.create_buffer(&descriptor).get_mapped_range_mut(..).is_err());
        self.scoped(is_refused).unwrap_or(false)
    }

    /// The share of a submission's budget that suits it. Software is so slow that a whole one would hold up the caller.
    pub fn pace(&self) -> f32 {
        if self.device.adapter_info().device_type == DeviceType::Cpu { 0.25 } else { 1.0 }
    }

    pub fn submit(&self, commands: Option<wgpu::CommandBuffer>) -> wgpu::SubmissionIndex {
        self.staged.store(0, Ordering::Relaxed);
        self.queue.submit(commands)
    }

    /// Waits for a submission, or else for all of them.
    pub fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        let polled = survive(|| self.device.poll(wgpu::PollType::Wait { submission_index, timeout: None }));
        polled.map_err(GpuError::device)?.map(drop).map_err(GpuError::device)
    }

    /// Maps a buffer, after waiting for a submission or else for all of them.
    pub fn map(&self, buffer: &wgpu::Buffer, mode: wgpu::MapMode, after: Option<wgpu::SubmissionIndex>) -> Result<()> {
        let (sender, receiver) = std::sync::mpsc::channel();
        buffer.map_async(mode, .., move |result| drop(sender.send(result)));
        self.wait(after)?;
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
        let buffer = self.blank_buffer(label, usage, bytes.len().max(16) as u64);
        self.fill(&buffer, 0, bytes);
        buffer
    }

    /// One of zeros, which the host may fill.
    pub fn blank_buffer(&self, label: &str, usage: wgpu::BufferUsages, size: u64) -> wgpu::Buffer {
        let (label, usage) = (Some(label), usage | wgpu::BufferUsages::COPY_DST);
        self.device.create_buffer(&wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false })
    }

    pub fn fill(&self, buffer: &wgpu::Buffer, offset: u64, bytes: &[u8]) {
        for (part, start) in bytes.chunks(LARGEST_WRITE).zip((offset..).step_by(LARGEST_WRITE)) {
            self.queue.write_buffer(buffer, start, part);
            self.note_staged(part);
        }
    }

    /// Fills texels from the `first` on, counted row by row and layer by layer.
    pub fn write_run<T: bytemuck::Pod>(&self, texture: &wgpu::Texture, first: u32, mut texels: &[T]) {
        let (width, height, mut at) = (texture.width(), texture.height(), first);
        // The rest of a row, or as many whole rows as are left in the layer.
        while !texels.is_empty() {
            let (left, x, row) = (texels.len() as u32, at % width, at / width);
            let whole_rows = if x == 0 { (left / width).min(height - row % height) } else { 0 };
            let size = if whole_rows > 0 { [width, whole_rows] } else { [left.min(width - x), 1] };
            let (written, rest) = texels.split_at((size[0] * size[1]) as usize);
            self.write(texture, 0, [x, row % height, row / height], size, bytemuck::cast_slice(written));
            (texels, at) = (rest, at + written.len() as u32);
        }
    }

    /// Fills a rectangle of one mip and one layer with rows that have no gaps. `origin` ends with the layer.
    pub fn write(&self, texture: &wgpu::Texture, mip_level: u32, origin: [u32; 3], size: [u32; 2], bytes: &[u8]) {
        let [x, y, z] = origin;
        let row_bytes = bytes.len() / size[1] as usize;
        let band = (LARGEST_WRITE / row_bytes).max(1);
        for (rows, y) in bytes.chunks(band * row_bytes).zip((y..).step_by(band)) {
            self.queue.write_texture(
                wgpu::TexelCopyTextureInfo { mip_level, origin: wgpu::Origin3d { x, y, z }, ..texture.as_image_copy() },
                rows,
                wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes as u32), ..Default::default() },
                extent([size[0], (rows.len() / row_bytes) as u32]),
            );
            self.note_staged(rows);
        }
    }

    fn note_staged(&self, written: &[u8]) {
        if self.staged.fetch_add(written.len(), Ordering::Relaxed) + written.len() >= MOST_STAGED {
            // A failure shows again when the frame is submitted.
            let _ = self.wait(Some(self.submit(None)));
        }
    }
}

/// How rimlight asks an adapter for a device.
pub fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
    wgpu::DeviceDescriptor {
        // WebGPU's default limits are enough; the adapter's own let larger pictures and textures through.
        required_limits: adapter.limits(),
        // Otherwise wgpu takes 192 MiB for the first triangle.
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    }
}

pub fn part_of<'a>(buffer: &'a wgpu::Buffer, bytes: &std::ops::Range<u64>) -> wgpu::BindingResource<'a> {
    let size = wgpu::BufferSize::new(bytes.end - bytes.start);
    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: bytes.start, size })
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

/// All layers of a texture, even if it has only one.
pub fn as_array(texture: &wgpu::Texture) -> wgpu::TextureView {
    let dimension = Some(wgpu::TextureViewDimension::D2Array);
    texture.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() })
}
