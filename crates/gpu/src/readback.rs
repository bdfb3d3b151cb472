//! Brings a frame's textures into host memory.

use crate::device::extent;
use crate::schedule::Outputs;
use crate::tile::Tile;
use crate::{Gpu, GpuError, Result};
use bytemuck::{cast_slice, cast_slice_mut};
use rimlight_frame::Pixels;
use wgpu::{Buffer, BufferUsages, TextureView};

/// A larger picture comes back in bands.
const MOST_BYTES: u64 = 16 << 20;

#[derive(Default)]
pub struct Readback {
    buffer: Option<Buffer>,
}

/// Some pixels of an array with `channels` values a pixel; none if the array is empty.
fn part_of<T>(values: &mut [T], first: usize, count: usize, channels: usize) -> &mut [T] {
    values.get_mut(first * channels..(first + count) * channels).unwrap_or_default()
}

impl Readback {
    /// Waits for a tile, and fills its part of the arrays that are not empty.
    pub fn read(&mut self, gpu: &Gpu, outputs: &Outputs, tile: Tile, pixels: &mut Pixels) -> Result<()> {
        let size = [0, 1].map(|axis| tile.size[axis].min(pixels.size[axis] - tile.origin[axis]));
        let ([left, top], stride) = (tile.origin.map(|pixel| pixel as usize), pixels.size[0] as usize);
        let (start_of, width) = (|y: usize| (top + y) * stride + left, size[0] as usize);
        let whole = [(&outputs.color, &mut pixels.color[..]), (&outputs.linear, cast_slice_mut(&mut pixels.linear))];
        for (view, bytes) in whole {
            let Some(view) = view else { continue };
            self.rows(gpu, view, size, |y, row| {
                part_of(bytes, start_of(y), width, row.len() / width).copy_from_slice(row)
            })?;
        }
        let split: [(&mut [u32], &mut [u32]); 2] = [
            (cast_slice_mut(&mut pixels.normal), cast_slice_mut(&mut pixels.depth)),
            (cast_slice_mut(&mut pixels.albedo), &mut pixels.id),
        ];
        for (view, (vectors, scalars)) in outputs.passes.iter().flatten().zip(split) {
            if vectors.is_empty() && scalars.is_empty() {
                continue;
            }
            self.rows(gpu, view, size, |y, row| {
                let texels: &[[u32; 4]] = cast_slice(row);
                let vectors = part_of(vectors, start_of(y), width, 3).as_chunks_mut().0;
                vectors.iter_mut().zip(texels).for_each(|(to, &[x, y, z, _])| *to = [x, y, z]);
                part_of(scalars, start_of(y), width, 1).iter_mut().zip(texels).for_each(|(to, texel)| *to = texel[3]);
            })?;
        }
        Ok(())
    }

    fn rows(
        &mut self,
        gpu: &Gpu,
        view: &TextureView,
        size: [u32; 2],
        mut take: impl FnMut(usize, &[u8]),
    ) -> Result<()> {
        let texture = view.texture();
        let row_bytes = size[0] * texture.format().block_copy_size(None).unwrap_or_default();
        let stride = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let band = ((MOST_BYTES.min(gpu.limits.max_buffer_size) / u64::from(stride)) as u32).clamp(1, size[1]);
        let buffer = self.with_room(gpu, (band * stride).into());
        for top in (0..size[1]).step_by(band as usize) {
            let height = band.min(size[1] - top);
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
            encoder.copy_texture_to_buffer(
                wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x: 0, y: top, z: 0 }, ..texture.as_image_copy() },
                wgpu::TexelCopyBufferInfo { buffer, layout },
                extent([size[0], height]),
            );
            gpu.submit(Some(encoder.finish()));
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
