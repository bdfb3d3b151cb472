//! A mesh as streams of vertices and indices, one after another in a buffer.

use crate::Gpu;
use bytemuck::{Pod, cast_slice};
use rimlight_scene::MeshData;
use rimlight_trace::MeshStarts;
use std::ops::Range;
use wgpu::{Buffer, VertexFormat};

/// Positions, normals, tangents, two UV sets and colours: each has the shader location of its place here.
pub const STREAMS: [VertexFormat; 6] = [
    VertexFormat::Float32x3,
    VertexFormat::Float32x3,
    VertexFormat::Float32x4,
    VertexFormat::Float32x2,
    VertexFormat::Float32x2,
    VertexFormat::Float32x4,
];
/// The most that a vertex of its own takes, with its index.
const LARGEST_CORNER: u64 = 76;
/// Even an empty stream is bound as a vector.
const SPARE_BYTES: u64 = 16;

/// A bit for each of [`STREAMS`] that a mesh has.
pub fn streams_of(data: &MeshData) -> u32 {
    stream_bytes(data).iter().enumerate().map(|(stream, bytes)| u32::from(!bytes.is_empty()) << stream).sum()
}

fn stream_bytes(data: &MeshData) -> [&[u8]; 6] {
    let MeshData { positions, normals, tangents, uvs: [first, second], colors, .. } = data;
    [
        cast_slice(positions),
        cast_slice(normals),
        cast_slice(tangents),
        cast_slice(first),
        cast_slice(second),
        cast_slice(colors),
    ]
}

/// As much of a mesh as the device's buffers hold; nearly always all of it.
pub struct Chunk {
    pub buffer: Buffer,
    /// In bytes. A missing stream is empty.
    pub indices: Range<u64>,
    pub streams: [Range<u64>; 6],
    /// Whether its vertices are the mesh's own, so that the mesh's indices fit them.
    pub is_whole: bool,
    /// How often it covers a pixel that its box covers.
    pub layers: f32,
}

/// What a mesh takes as one chunk.
pub fn bytes_of(data: &MeshData) -> u64 {
    (size_of_val(&data.indices[..]) + stream_bytes(data).map(<[u8]>::len).iter().sum::<usize>()) as u64 + SPARE_BYTES
}

/// No chunk takes more bytes than `most`. `find_room` gives a buffer and a place in it for so many.
pub fn upload(gpu: &Gpu, data: &MeshData, most: u64, mut find_room: impl FnMut(u64) -> (Buffer, u64)) -> Vec<Chunk> {
    let mut chunk = |data: &MeshData, is_whole| Chunk::new(gpu, data, is_whole, find_room(bytes_of(data)));
    if bytes_of(data) <= most {
        return vec![chunk(data, true)];
    }
    let corners = ((most - SPARE_BYTES) / LARGEST_CORNER) as usize / 3 * 3;
    data.indices.chunks(corners).map(|indices| chunk(&unshared(data, indices), false)).collect()
}

/// Some of a mesh's triangles, each with vertices of its own.
fn unshared(data: &MeshData, indices: &[u32]) -> MeshData {
    fn pick<T: Pod>(values: &[T], indices: &[u32]) -> Vec<T> {
        indices.iter().map_while(|&index| values.get(index as usize).copied()).collect()
    }
    let mut part = MeshData::new(pick(&data.positions, indices), (0..indices.len() as u32).collect());
    part.normals = pick(&data.normals, indices);
    part.tangents = pick(&data.tangents, indices);
    part.uvs = [pick(&data.uvs[0], indices), pick(&data.uvs[1], indices)];
    part.colors = pick(&data.colors, indices);
    part
}

impl Chunk {
    fn new(gpu: &Gpu, data: &MeshData, is_whole: bool, (buffer, mut end): (Buffer, u64)) -> Self {
        let mut append = |bytes: &[u8]| {
            gpu.fill(&buffer, end, bytes);
            end += bytes.len() as u64;
            end - bytes.len() as u64..end
        };
        let indices = append(cast_slice(&data.indices));
        let streams = stream_bytes(data).map(append);
        Self { buffer, indices, streams, is_whole, layers: crate::cost::layers_of(data) }
    }

    /// All that it takes of its buffer.
    pub fn bytes(&self) -> Range<u64> {
        self.indices.start..self.streams[5].end + SPARE_BYTES
    }

    /// For shaders that read the buffer word by word.
    pub fn starts(&self) -> MeshStarts {
        let start = |bytes: &Range<u64>| (!bytes.is_empty()).then_some((bytes.start / 4) as u32);
        std::array::from_fn(|list| start(if list == 0 { &self.indices } else { &self.streams[list - 1] }))
    }
}
