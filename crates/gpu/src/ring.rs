//! The data of one frame, in buffers that are used again three frames later.

use crate::{Gpu, GpuError, Result};
use bytemuck::Pod;
use std::ops::Range;
use wgpu::{Buffer, BufferUsages, MapMode, SubmissionIndex};

const FRAMES_IN_FLIGHT: usize = 3;
/// The coarsest alignment that a device may ask of a binding.
const ALIGNMENT: usize = 256;

/// All uniforms, lights, instances and sorted indices of a frame, gathered for one copy.
#[derive(Default)]
pub struct FrameData(Vec<u8>);

impl FrameData {
    /// Appends values, and says where they are. An empty list takes the room of one value, so that it can be bound.
    pub fn push<T: Pod>(&mut self, values: &[T]) -> Range<u64> {
        self.push_joined(&[values])
    }

    /// The same for several lists with no gap between them.
    pub fn push_joined<T: Pod>(&mut self, lists: &[&[T]]) -> Range<u64> {
        let start = self.0.len();
        lists.iter().for_each(|values| self.0.extend_from_slice(bytemuck::cast_slice(values)));
        let end = self.0.len().max(start + size_of::<T>());
        self.0.resize(end.next_multiple_of(ALIGNMENT), 0);
        start as u64..end as u64
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

struct Slot {
    upload: Buffer,
    buffer: Buffer,
    last_use: Option<SubmissionIndex>,
}

#[derive(Default)]
pub struct Ring {
    slots: [Option<Slot>; FRAMES_IN_FLIGHT],
    current: usize,
}

impl Ring {
    /// Puts a frame's data in the next buffer, after waiting for the frame that used it last.
    pub fn upload(&mut self, gpu: &Gpu, data: &FrameData, encoder: &mut wgpu::CommandEncoder) -> Result<Buffer> {
        let size = data.0.len() as u64;
        GpuError::unless_within(size, gpu.limits.max_buffer_size, || {
            format!("a frame with {size} bytes of instances, lights and blended triangles")
        })?;
        self.current = (self.current + 1) % FRAMES_IN_FLIGHT;
        let mut slot = self.slots[self.current].take();
        if let Some(Slot { upload, last_use, .. }) = &mut slot {
            gpu.map(upload, MapMode::Write, last_use.take())?;
        }
        let slot = slot.filter(|slot| slot.buffer.size() >= size).unwrap_or_else(|| Slot::new(gpu, size));
        slot.upload.get_mapped_range_mut(..size).map_err(GpuError::device)?.copy_from_slice(&data.0);
        slot.upload.unmap();
        encoder.copy_buffer_to_buffer(&slot.upload, 0, &slot.buffer, 0, size);
        Ok(self.slots[self.current].insert(slot).buffer.clone())
    }

    /// Notes a submission that reads the data that was uploaded last.
    pub fn note_use(&mut self, submission: SubmissionIndex) {
        if let Some(slot) = &mut self.slots[self.current] {
            slot.last_use = Some(submission);
        }
    }
}

impl Slot {
    fn new(gpu: &Gpu, least_size: u64) -> Self {
        let size = least_size.next_power_of_two().min(gpu.limits.max_buffer_size);
        let buffer = |usage, mapped_at_creation| {
            gpu.device.create_buffer(&wgpu::BufferDescriptor { label: Some("frame"), size, usage, mapped_at_creation })
        };
        let read_as = BufferUsages::UNIFORM | BufferUsages::STORAGE | BufferUsages::VERTEX | BufferUsages::INDEX;
        Self {
            upload: buffer(BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC, true),
            buffer: buffer(read_as | BufferUsages::COPY_DST, false),
            last_use: None,
        }
    }
}
