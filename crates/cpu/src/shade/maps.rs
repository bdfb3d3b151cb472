//! Reads a material's maps, sharing what work can be shared between them.

use super::hit::Hit;
use super::texture::{Footprint, Sampled, footprint, sample};
use rimlight_scene::{AlphaMode, Map, Material, MeshData, Slot};
use rimlight_simd::{outlined, prelude::*};

const SLOTS: usize = Slot::IridescenceThickness as usize + 1;

/// A material's maps, with each picture once.
pub struct MaterialMaps<'a> {
    /// With the first of them that has the same footprint.
    pictures: Vec<(Sampled<'a>, usize)>,
    /// A picture and a channel.
    slots: [Option<(u8, u8)>; SLOTS],
}

fn same_footprint(a: &Map, b: &Map) -> bool {
    (a.texture.size(), a.uv_set, a.transform) == (b.texture.size(), b.uv_set, b.transform)
}

impl<'a> MaterialMaps<'a> {
    pub fn new(material: &'a Material) -> Self {
        let mut maps = Self { pictures: Vec::new(), slots: [None; SLOTS] };
        for (slot, map) in material.maps() {
            let find = |same: &dyn Fn(&Map) -> bool| {
                let found = maps.pictures.iter().position(|(it, _)| same_footprint(it.map, map) && same(it.map));
                found.unwrap_or(maps.pictures.len())
            };
            let layout = find(&|_| true);
            let picture = find(&|it| (&it.texture, it.wrap, it.filter) == (&map.texture, map.wrap, map.filter));
            if picture == maps.pictures.len() {
                maps.pictures.push((Sampled::new(map), layout));
            }
            let reads_opacity = slot == Slot::Color && material.alpha_mode != AlphaMode::Opaque;
            maps.pictures[picture].0.needs_alpha |= reads_opacity || map.channel >= 3;
            maps.slots[slot as usize] = Some((picture as u8, map.channel.min(3)));
        }
        maps
    }
}

/// Remembers the last footprint and the last picture, which the next map mostly shares.
pub struct Reader<'a, S: Simd> {
    maps: &'a MaterialMaps<'a>,
    mesh: &'a MeshData,
    hit: &'a Hit<S>,
    footprint: Option<(usize, Footprint<S>)>,
    picture: usize,
    texel: [F<S>; 4],
}

outlined! {
    fn read<S: Simd>(simd: S, reader: &mut Reader<S>, picture: usize) {
        let (sampled, layout) = &reader.maps.pictures[picture];
        if !matches!(&reader.footprint, Some((held, _)) if held == layout) {
            let uv = reader.hit.uv(&reader.mesh.uvs[usize::from(sampled.map.uv_set.min(1))]);
            reader.footprint = Some((*layout, footprint(simd, sampled, &uv)));
        }
        if let Some((_, footprint)) = &reader.footprint {
            (reader.picture, reader.texel) = (picture, sample(simd, sampled, footprint));
        }
    }
}

impl<'a, S: Simd> Reader<'a, S> {
    #[inline(always)]
    pub fn new(maps: &'a MaterialMaps<'a>, mesh: &'a MeshData, hit: &'a Hit<S>) -> Self {
        Self { maps, mesh, hit, footprint: None, picture: usize::MAX, texel: [hit.side; 4] }
    }

    /// Fills `texel`, and gives the slot's channel.
    #[inline(always)]
    fn load(&mut self, slot: Slot) -> Option<usize> {
        let (picture, channel) = self.maps.slots[slot as usize]?;
        if self.picture != usize::from(picture) {
            read(self.hit.side.simd, self, picture.into());
        }
        Some(usize::from(channel & 3))
    }

    #[inline(always)]
    pub fn rgba(&mut self, slot: Slot) -> Option<(V3<S>, F<S>)> {
        self.load(slot)?;
        Some((V3::new(self.texel[0], self.texel[1], self.texel[2]), self.texel[3]))
    }

    /// A factor times the slot's map, if it has one.
    #[inline(always)]
    pub fn color(&mut self, slot: Slot, factor: glam::Vec3) -> V3<S> {
        let simd = self.hit.side.simd;
        if factor == glam::Vec3::ZERO {
            return V3::zero(simd);
        }
        match self.rgba(slot) {
            Some((color, _)) => color * factor,
            None => V3::splat(simd, factor),
        }
    }

    /// A factor times the slot's channel, if it has a map.
    #[inline(always)]
    pub fn value(&mut self, slot: Slot, factor: f32) -> F<S> {
        match if factor == 0.0 { None } else { self.load(slot) } {
            Some(channel) => self.texel[channel] * factor,
            None => splat(self.hit.side.simd, factor),
        }
    }
}
