//! All meshes in one buffer, from which the rasteriser draws and rays read. Only what is over its limit takes another.

use super::mesh::{self, Chunk, bytes_of};
use crate::{Gpu, GpuError, Result};
use rimlight_frame::Draw;
use rimlight_scene::Mesh;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use wgpu::{Buffer, BufferUsages};

/// A buffer up to this size is kept however empty it is.
const SMALL: u64 = 4 << 20;

struct Page {
    buffer: Buffer,
    /// In order, and never adjoining.
    free: Vec<Range<u64>>,
}

impl Page {
    fn take(&mut self, bytes: u64) -> Option<(Buffer, u64)> {
        let gap = self.free.iter_mut().find(|gap| gap.end - gap.start >= bytes)?;
        gap.start += bytes;
        Some((self.buffer.clone(), gap.start - bytes))
    }

    fn give_back(&mut self, freed: impl Iterator<Item = Range<u64>>) {
        self.free.extend(freed);
        self.free.retain(|gap| !gap.is_empty());
        self.free.sort_by_key(|gap| gap.start);
        self.free.dedup_by(|later, earlier| {
            let adjoins = later.start == earlier.end;
            earlier.end = if adjoins { later.end } else { earlier.end };
            adjoins
        });
    }
}

#[derive(Default)]
pub struct Geometry {
    pages: Vec<Page>,
    /// By the meshes' ids, with the number of frames that have ended since each was used.
    held: HashMap<u64, (Arc<[Chunk]>, u32)>,
}

fn meshes_of(draws: &[Draw]) -> Vec<&Mesh> {
    let mut seen = std::collections::HashSet::new();
    draws.iter().map(|draw| &draw.mesh).filter(|mesh| seen.insert(mesh.id())).collect()
}

fn size_of_all<'a>(meshes: impl Iterator<Item = &'a &'a Mesh>) -> u64 {
    meshes.map(|mesh| bytes_of(mesh.data())).sum()
}

impl Geometry {
    /// Uploads the meshes that it lacks.
    pub fn place(&mut self, gpu: &Gpu, draws: &[Draw]) {
        self.place_within(gpu, &meshes_of(draws), gpu.limits.max_buffer_size.min(u32::MAX.into()));
    }

    /// The same for rays, which need all meshes in one binding. Gives that.
    pub fn place_for_rays(&mut self, gpu: &Gpu, draws: &[Draw]) -> Result<Buffer> {
        let most = gpu.limits.max_storage_buffer_binding_size.min(gpu.limits.max_buffer_size).min(u32::MAX.into());
        let meshes = meshes_of(draws);
        let bytes = size_of_all(meshes.iter());
        GpuError::unless_within(bytes, most, || format!("a traced scene with {bytes} bytes of meshes"))?;
        let is_one_binding = |it: &Self| matches!(&it.pages[..], [page] if page.buffer.size() <= most);
        self.place_within(gpu, &meshes, most);
        if !is_one_binding(self) {
            *self = Self::default();
            self.place_within(gpu, &meshes, most);
        }
        Ok(self.pages[0].buffer.clone())
    }

    /// Of a mesh that has been placed in this frame.
    pub fn chunks(&self, mesh: &Mesh) -> &Arc<[Chunk]> {
        &self.held[&mesh.id()].0
    }

    fn place_within(&mut self, gpu: &Gpu, meshes: &[&Mesh], most: u64) {
        let size: u64 = self.pages.iter().map(|page| page.buffer.size()).sum();
        let free = self.pages.iter().flat_map(|page| &page.free).map(|gap| gap.end - gap.start);
        let missing = size_of_all(meshes.iter().filter(|mesh| !self.held.contains_key(&mesh.id())));
        // With what other frames still use, and room for more, so that moving meshes and scenes that take turns settle.
        let wanted = (size - free.clone().sum::<u64>() + missing) * 5 / 4;
        let is_too_small = free.max().is_none_or(|gap| gap < missing) && size < most;
        if is_too_small || size > SMALL.max(4 * wanted) {
            *self = Self::default();
            self.add_page(gpu, wanted.clamp(256, most));
        }
        for mesh in meshes {
            if !self.held.contains_key(&mesh.id()) {
                let chunks = mesh::upload(gpu, mesh.data(), most, |bytes| self.find_room(gpu, bytes, most));
                self.held.insert(mesh.id(), (chunks.into(), 0));
            }
            self.held.entry(mesh.id()).and_modify(|(_, age)| *age = 0);
        }
    }

    fn find_room(&mut self, gpu: &Gpu, bytes: u64, most: u64) -> (Buffer, u64) {
        loop {
            match self.pages.iter_mut().find_map(|page| page.take(bytes)) {
                Some(room) => return room,
                None => self.add_page(gpu, bytes.max(most / 4)),
            }
        }
    }

    fn add_page(&mut self, gpu: &Gpu, bytes: u64) {
        let (size, usage) = (bytes / 4 * 4, BufferUsages::VERTEX | BufferUsages::INDEX | BufferUsages::STORAGE);
        self.pages
            .push(Page { buffer: gpu.blank_buffer("meshes", usage, size), free: std::iter::once(0..size).collect() });
    }

    /// Ends a frame, and frees what none of the last `frames` has used.
    pub fn evict(&mut self, frames: u32) {
        self.held.values_mut().for_each(|(_, age)| *age += 1);
        let dropped: Vec<_> =
            self.held.extract_if(|_, (_, age)| *age > frames).map(|(_, (chunks, _))| chunks).collect();
        for page in self.pages.iter_mut().filter(|_| !dropped.is_empty()) {
            let buffer = page.buffer.clone();
            page.give_back(dropped.iter().flat_map(|it| it.iter()).filter(|it| it.buffer == buffer).map(Chunk::bytes));
        }
    }
}
