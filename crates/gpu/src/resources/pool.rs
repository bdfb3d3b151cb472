//! Any number of textures, of any sizes, behind one binding. `pool.wgsl` filters them.
//!
//! The pool is one long run of texels, folded into the rows and layers of a texture, since that may be much larger than
//! a storage buffer. Each texture lies in it as it does in host memory: mip after mip, row after row, with no gap.

use super::first_mip_within;
use crate::device::{as_array, texture_descriptor};
use crate::{Gpu, GpuError, Result};
use rimlight_scene::{ColorSpace, Filter, Map, Texture, exhaustive::Wrap};

/// The most texels in a row, and the most rows in a layer. Every device has room for them.
const WIDEST: u32 = 2048;

/// The id and the size of each texture: the same for pools that hold the same.
pub type Key = std::sync::Arc<[(u64, [u32; 2])]>;

/// Where a texture is in a pool.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    first_texel: u32,
    size: [u32; 2],
}

impl Entry {
    /// A `PooledMap` of pool.wgsl: all that a shader needs to read a map of this texture.
    pub fn words(&self, map: &Map) -> [u32; 4] {
        let (wrap, magnified, minified, mips) = map.sampler();
        let [across, down] = wrap.map(|wrap| match wrap.case() {
            Wrap::Repeat => 0,
            Wrap::Clamp => 1,
            Wrap::Mirror => 2,
        });
        let switches = [
            magnified == Filter::Linear,
            minified == Filter::Linear,
            mips == Some(Filter::Linear),
            map.texture.color_space() == ColorSpace::Srgb,
        ];
        let switches: u32 = switches.into_iter().zip(4..).map(|(is_on, bit)| u32::from(is_on) << bit).sum();
        [self.size[0], self.size[1], self.first_texel, across | down << 2 | switches]
    }
}

/// The textures of a pool, in their order there.
pub struct Pool<'a> {
    /// Mips with a longer side are left out.
    most: u32,
    textures: Vec<(&'a Texture, Entry)>,
    texels: u64,
}

impl<'a> Pool<'a> {
    pub fn new(most: u32) -> Self {
        Self { most, textures: Vec::new(), texels: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.textures.is_empty()
    }

    /// Where a texture is, which is added if it is new.
    pub fn entry(&mut self, texture: &'a Texture) -> Entry {
        if let Some(&(_, entry)) = self.textures.iter().find(|&&(held, _)| held == texture) {
            return entry;
        }
        let first = texture.mips().levels[first_mip_within(texture, self.most)];
        let entry = Entry { first_texel: self.texels as u32, size: [first.width, first.height] };
        self.texels += self.texels_of(texture).len() as u64;
        self.textures.push((texture, entry));
        entry
    }

    fn texels_of(&self, texture: &'a Texture) -> &'a [u32] {
        let mips = texture.mips();
        &mips.texels[mips.levels[first_mip_within(texture, self.most)].offset as usize..]
    }

    pub fn key(&self) -> Key {
        self.textures.iter().map(|(texture, entry)| (texture.id(), entry.size)).collect()
    }

    pub fn upload(&self, gpu: &Gpu) -> Result<wgpu::TextureView> {
        let width = WIDEST.min(1 << gpu.limits.max_texture_dimension_2d.ilog2());
        let room = (u64::from(width * width) * u64::from(gpu.limits.max_texture_array_layers)).min(u32::MAX.into());
        GpuError::unless_within(self.texels, room, || format!("a pool of maps with {} texels", self.texels))?;
        let rows = (self.texels as u32).div_ceil(width).max(1);
        let height = rows.next_power_of_two().min(width);
        let mut descriptor = texture_descriptor("pooled maps", [width, height], wgpu::TextureFormat::Rgba8Unorm);
        descriptor.size.depth_or_array_layers = rows.div_ceil(height);
        let uploaded = gpu.device.create_texture(&descriptor);
        for &(texture, entry) in &self.textures {
            gpu.write_run(&uploaded, entry.first_texel, self.texels_of(texture));
        }
        Ok(as_array(&uploaded))
    }
}
