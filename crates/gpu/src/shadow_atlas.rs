//! One depth texture that holds all shadow maps from frame to frame.

use crate::device::texture_descriptor;
use crate::pipelines::DEPTH;
use crate::{Gpu, GpuError, Result};
use rimlight_frame::ShadowMap;
use std::collections::HashSet;
use wgpu::{TextureUsages, TextureView};

#[derive(Default)]
pub struct ShadowAtlas {
    texture: Option<TextureView>,
    /// The key and the corner of each map in the texture.
    held: HashSet<(u64, [u32; 2])>,
}

/// Where a frame's maps are.
pub struct Placement {
    pub texture: TextureView,
    /// The top left texel of each map.
    pub corners: Vec<[u32; 2]>,
    /// The maps that have yet to be drawn.
    pub stale: Vec<usize>,
}

impl ShadowAtlas {
    /// From here on the stale maps count as drawn.
    pub fn place(&mut self, gpu: &Gpu, maps: &[ShadowMap]) -> Result<Placement> {
        let (corners, size) = pack(&maps.iter().map(|map| map.view.size[0]).collect::<Vec<_>>());
        GpuError::unless_within(size[0].into(), gpu.limits.max_texture_dimension_2d.into(), || {
            format!("a texture of shadow maps {} texels wide", size[0])
        })?;
        // It shrinks late, so that a cascade that comes and goes does not cost the other maps.
        let suits = |view: &TextureView| {
            let (width, height) = (view.texture().width(), view.texture().height());
            (size[0]..=4 * size[0]).contains(&width) && size[1] <= height
        };
        let texture = self.texture.take().filter(suits).unwrap_or_else(|| {
            self.held.clear();
            let descriptor = wgpu::TextureDescriptor {
                usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
                ..texture_descriptor("shadow maps", size, DEPTH)
            };
            gpu.device.create_texture(&descriptor).create_view(&Default::default())
        });
        let entry = |map: usize| (maps[map].key, corners[map]);
        let stale = (0..maps.len()).filter(|&map| !self.held.contains(&entry(map))).collect();
        self.held = (0..maps.len()).map(entry).collect();
        Ok(Placement { texture: self.texture.insert(texture).clone(), corners, stale })
    }
}

/// Lays squares whose sides are powers of two along a Z curve, largest first, which leaves no gap.
fn pack(sides: &[u32]) -> (Vec<[u32; 2]>, [u32; 2]) {
    let mut order: Vec<usize> = (0..sides.len()).collect();
    order.sort_by_key(|&square| std::cmp::Reverse(sides[square]));
    let (mut corners, mut size, mut used) = (vec![[0; 2]; sides.len()], [1; 2], 0_u32);
    for square in order {
        for axis in 0..2 {
            corners[square][axis] = (0..16).map(|bit| (used >> (2 * bit + axis) & 1) << bit).sum();
            size[axis] = size[axis].max(corners[square][axis] + sides[square]);
        }
        used += sides[square] * sides[square];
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
        let (corners, size) = pack(&sides);
        assert_eq!(size, [8192; 2]);
        for a in 0..sides.len() {
            for b in 0..a {
                let before = |a: usize, b: usize| (0..2).any(|axis| corners[a][axis] + sides[a] <= corners[b][axis]);
                assert!(before(a, b) || before(b, a), "{a} overlaps {b}");
            }
        }
    }
}
