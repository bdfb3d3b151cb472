//! Brings a frame's textures into host memory.

use crate::device::extent;
use crate::schedule::Outputs;
use crate::{Gpu, GpuError, Result};
use bytemuck::{cast_slice, cast_slice_mut};
use rimlight_frame::Pixels;
use wgpu::{Buffer, BufferUsages, TextureView};

/// A larger picture comes back in bands.
const MOST_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub struct Readback {
    buffer: Option<Buffer>,
}

/// A row of an array with `channels` words a pixel; empty if the array is.
fn row_of(words: &mut [u32], y: usize, width: usize, channels: usize) -> &mut [u32] {
    words.get_mut(y * width * channels..(y + 1) * width * channels).unwrap_or_default()
}

impl Readback {
    /// Waits for the frame, and fills the arrays that are not empty.
    pub fn read(&mut self, gpu: &Gpu, outputs: &Outputs, pixels: &mut Pixels) -> Result<()> {
        let width = pixels.size[0] as usize;
        let whole = [(&outputs.color, &mut pixels.color[..]), (&outputs.linear, cast_slice_mut(&mut pixels.linear))];
        for (view, bytes) in whole {
            let Some(view) = view else { continue };
            self.rows(gpu, view, |y, row| bytes[y * row.len()..][..row.len()].copy_from_slice(row))?;
        }
        let split: [(&mut [u32], &mut [u32]); 2] = [
            (cast_slice_mut(&mut pixels.normal), cast_slice_mut(&mut pixels.depth)),
            (cast_slice_mut(&mut pixels.albedo), &mut pixels.id),
        ];
        for (view, (vectors, scalars)) in outputs.passes.iter().flatten().zip(split) {
            if vectors.is_empty() && scalars.is_empty() {
                continue;
            }
            self.rows(gpu, view, |y, row| {
                let texels: &[[u32; 4]] = cast_slice(row);
                let vectors = row_of(vectors, y, width, 3).as_chunks_mut().0;
                vectors.iter_mut().zip(texels).for_each(|(to, &[x, y, z, _])| *to = [x, y, z]);
                row_of(scalars, y, width, 1).iter_mut().zip(texels).for_each(|(to, texel)| *to = texel[3]);
            })?;
        }
        Ok(())
    }

    fn rows(&mut self, gpu: &Gpu, view: &TextureView, mut take: impl FnMut(usize, &[u8])) -> Result<()> {
        let texture = view.texture();
        let row_bytes = texture.width() * texture.format().block_copy_size(None).unwrap_or_default();
        let stride = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let band = ((MOST_BYTES.min(gpu.limits.max_buffer_size) / u64::from(stride)) as u32).clamp(1, texture.height());
        let buffer = self.with_room(gpu, (band * stride).into());
        for top in (0..texture.height()).step_by(band as usize) {
            let height = band.min(texture.height() - top);
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
            encoder.copy_texture_to_buffer(
                wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x: 0, y: top, z: 0 }, ..texture.as_image_copy() },
                wgpu::TexelCopyBufferInfo { buffer, layout },
                extent([texture.width(), height]),
            );
            gpu.queue.submit([encoder.finish()]);
            gpu.map(buffer, wgpu::MapMode::Read, None)?;
            let bytes = buffer.get_mapped_range(..u64::from(height * stride)).map_err(GpuError::device)?;
            bytes.chunks(stride as usize).zip(top as usize..).for_each(|(row, y)| take(y, &row[..row_bytes as usize]));
            drop(bytes);
            buffer.unmap();
        }
        Ok(())
    }

    fn with_room(&mut self, gpu: &Gpu, size: u64) -> &Buffer {
        self.buffer.take_if(|buffer| buffer.size() < size);
        self.buffer.get_or_insert_with(|| {
            let (label, usage) = (Some("read-back"), BufferUsages::MAP_READ | BufferUsages::COPY_DST);
            gpu.device.create_buffer(&wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false })
        })
    }
}
