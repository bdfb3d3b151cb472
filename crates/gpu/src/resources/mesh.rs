//! Meshes as vertex and index buffers.

use crate::Gpu;
use bytemuck::{Pod, cast_slice};
use rimlight_scene::MeshData;
use wgpu::{Buffer, BufferUsages, VertexFormat};

/// Positions, normals, tangents, two UV sets and colours: each has a buffer and the shader location of its place here.
pub const STREAMS: [VertexFormat; 6] = [
    VertexFormat::Float32x3,
    VertexFormat::Float32x3,
    VertexFormat::Float32x4,
    VertexFormat::Float32x2,
    VertexFormat::Float32x2,
    VertexFormat::Float32x4,
];
const WIDEST_STREAM: u64 = 16;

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
    /// The positions stand in for a missing stream, which its pipeline does not step through.
    pub streams: [Buffer; 6],
    pub indices: Buffer,
    pub index_count: u32,
    /// Whether its vertices are the mesh's own, so that the mesh's indices fit them.
    pub is_whole: bool,
    /// How often it covers a pixel that its box covers.
    pub layers: f32,
}

pub fn upload(gpu: &Gpu, data: &MeshData) -> Vec<Chunk> {
    let limit = gpu.limits.max_buffer_size.min(u32::MAX.into());
    let most_vertices = (limit / WIDEST_STREAM) as usize;
    if data.positions.len() <= most_vertices && size_of_val(&data.indices[..]) as u64 <= limit {
        return vec![Chunk::new(gpu, data, true)];
    }
    data.indices.chunks(most_vertices / 3 * 3).map(|indices| Chunk::new(gpu, &unshared(data, indices), false)).collect()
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
    fn new(gpu: &Gpu, data: &MeshData, is_whole: bool) -> Self {
        let buffers = stream_bytes(data)
            .map(|bytes| (!bytes.is_empty()).then(|| gpu.buffer("vertices", BufferUsages::VERTEX, bytes)));
        let positions = buffers[0].clone().unwrap_or_else(|| gpu.buffer("vertices", BufferUsages::VERTEX, &[]));
        Self {
            streams: buffers.map(|buffer| buffer.unwrap_or_else(|| positions.clone())),
            indices: gpu.buffer("indices", BufferUsages::INDEX, cast_slice(&data.indices)),
            index_count: data.indices.len() as u32,
            is_whole,
            layers: crate::cost::layers_of(data),
        }
    }
}
