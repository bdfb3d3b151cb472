//! One depth texture that holds all shadow maps from frame to frame. It has more layers where one cannot be
//! large enough.

use crate::device::{as_array, texture_descriptor};
use crate::pipelines::DEPTH;
use crate::pyramids::{PlacedPyramids, Pyramids};
use crate::{Gpu, GpuError, Result};
use rimlight_frame::ShadowMap;
use std::collections::HashSet;
use wgpu::{TextureUsages, TextureView};

#[derive(Default)]
pub struct ShadowAtlas {
    texture: Option<TextureView>,
    /// The key and the corner of each map in the texture.
    held: HashSet<(u64, [u32; 3])>,
    pyramids: Pyramids,
}

/// Where a frame's maps are.
pub struct Placement {
    pub texture: TextureView,
    /// The top left texel of each map, and its layer.
    pub corners: Vec<[u32; 3]>,
    /// The maps that have yet to be drawn.
    pub stale: Vec<usize>,
    pub pyramids: PlacedPyramids,
}

/// The side of a layer, on a device whose textures have a side of at most `limit`.
pub fn page_side(limit: u32) -> u32 {
    1 << limit.ilog2()
}

impl Placement {
    pub fn layer(&self, base_array_layer: u32) -> TextureView {
        self.texture.texture().create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            base_array_layer,
            array_layer_count: Some(1),
            ..Default::default()
        })
    }
}

impl ShadowAtlas {
    /// From here on the stale maps count as drawn.
    pub fn place(&mut self, gpu: &Gpu, maps: &[ShadowMap]) -> Result<Placement> {
        let sides: Vec<u32> = maps.iter().map(|map| map.view.size[0]).collect();
        let (corners, size) = pack(&sides, page_side(gpu.limits.max_texture_dimension_2d));
        GpuError::unless_within(size[2].into(), gpu.limits.max_texture_array_layers.into(), || {
            format!("a texture of shadow maps with {} layers", size[2])
        })?;
        // It shrinks late, so that a cascade that comes and goes does not cost the other maps.
        let suits = |view: &TextureView| {
            let wgpu::Extent3d { width, height, depth_or_array_layers: layers } = view.texture().size();
            (size[0]..=4 * size[0]).contains(&width) && size[1] <= height && size[2] <= layers
        };
        let texture = self.texture.take().filter(suits).unwrap_or_else(|| {
            self.held.clear();
            let descriptor = wgpu::TextureDescriptor {
                usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
                size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: size[2] },
                ..texture_descriptor("shadow maps", [1; 2], DEPTH)
            };
            as_array(&gpu.device.create_texture(&descriptor))
        });
        let entry = |map: usize| (maps[map].key, corners[map]);
        let stale = (0..maps.len()).filter(|&map| !self.held.contains(&entry(map))).collect();
        self.held = (0..maps.len()).map(entry).collect();
        Ok(Placement {
            texture: self.texture.insert(texture).clone(),
            corners,
            stale,
            pyramids: self.pyramids.place(gpu, maps)?,
        })
    }
}

/// Lays squares whose sides are powers of two along a Z curve, largest first, which leaves no gap.
///
/// The curve fills one layer of side `page` after another. Returns the corners and the size of the whole.
fn pack(sides: &[u32], page: u32) -> (Vec<[u32; 3]>, [u32; 3]) {
    let mut order: Vec<usize> = (0..sides.len()).collect();
    order.sort_by_key(|&square| std::cmp::Reverse(sides[square]));
    let (mut corners, mut size, mut used) = (vec![[0; 3]; sides.len()], [1; 3], 0_u64);
    let page_area = u64::from(page).pow(2);
    for square in order {
        let (layer, on_curve) = ((used / page_area) as u32, (used % page_area) as u32);
        for axis in 0..2 {
            corners[square][axis] = (0..16).map(|bit| (on_curve >> (2 * bit + axis) & 1) << bit).sum();
            size[axis] = size[axis].max(corners[square][axis] + sides[square]);
        }
        (corners[square][2], size[2]) = (layer, layer + 1);
        used += u64::from(sides[square]).pow(2);
    }
    (corners, size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_budget_fits_with_no_overlap() {
        let sides = [[256; 16].as_slice(), &[4096, 1024, 2048, 4096, 1024, 2048, 2048, 1024, 4096]].concat();
        assert_eq!(sides.iter().map(|&side| u64::from(side * side)).sum::<u64>(), rimlight_frame::SHADOW_BUDGET_TEXELS);
        for (page, whole) in [(16_384, [8192, 8192, 1]), (4096, [4096, 4096, 4])] {
            let (corners, size) = pack(&sides, page);
            assert_eq!(size, whole);
            let before = |a: usize, b: usize| (0..2).any(|axis| corners[a][axis] + sides[a] <= corners[b][axis]);
            for a in 0..sides.len() {
                for b in 0..a {
                    assert!(corners[a][2] != corners[b][2] || before(a, b) || before(b, a), "{a} overlaps {b}");
                }
            }
        }
    }
}
