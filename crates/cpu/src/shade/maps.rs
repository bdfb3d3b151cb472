//! Reads a material's maps, sharing what work can be shared between them.

use super::hit::Hit;
use super::strips::StripCache;
use super::texture::{Fetches, Sampled, list_fetches, sample};
use rimlight_scene::{AlphaMode, Map, Material, MeshData, Slot};
use rimlight_simd::{outlined, prelude::*};

const SLOTS: usize = Slot::IridescenceThickness as usize + 1;

/// A material's maps, with each picture once.
pub struct MaterialMaps<'a> {
    /// With the first of them that has the same fetches.
    pictures: Vec<(Sampled<'a>, usize)>,
    /// A picture and a channel.
    slots: [Option<(u8, u8)>; SLOTS],
}

fn same_fetches(a: &Sampled, b: &Sampled) -> bool {
    let lie = |Sampled { map, layout, .. }: &Sampled| {
        (map.texture.size(), map.uv_set, map.transform, map.wrap, map.filter, *layout)
    };
    lie(a) == lie(b)
}

impl<'a> MaterialMaps<'a> {
    #[inline]
    pub fn has(&self, slot: Slot) -> bool {
        self.slots[slot as usize].is_some()
    }

    pub fn new(material: &'a Material, strips: &'a StripCache) -> Self {
        let mut maps = Self { pictures: Vec::new(), slots: [None; SLOTS] };
        for (slot, map) in material.maps() {
            let sampled = Sampled::new(map, strips);
            let find = |same: &dyn Fn(&Map) -> bool| {
                let found = maps.pictures.iter().position(|(it, _)| same_fetches(it, &sampled) && same(it.map));
                found.unwrap_or(maps.pictures.len())
            };
            let layout = find(&|_| true);
            let picture = find(&|it| it.texture == map.texture);
            if picture == maps.pictures.len() {
                maps.pictures.push((sampled, layout));
            }
            let reads_opacity = slot == Slot::Color && material.alpha_mode != AlphaMode::Opaque;
            maps.pictures[picture].0.needs_alpha |= reads_opacity || map.channel >= 3;
            maps.slots[slot as usize] = Some((picture as u8, map.channel.min(3)));
        }
        maps
    }
}

/// Remembers the last list of fetches and the last picture, which the next map mostly shares.
pub struct Reader<'a, S: Simd> {
    maps: &'a MaterialMaps<'a>,
    mesh: &'a MeshData,
    hit: &'a Hit<S>,
    fetches: &'a mut Fetches,
    layout: usize,
    /// Whether only the colour is going to be read.
    is_plain: bool,
    picture: usize,
    texel: [F<S>; 4],
}

outlined! {
    /// Lists the fetches of a picture, and asks for the texels of all that share them.
    fn prepare<S: Simd>(simd: S, reader: &mut Reader<S>, picture: usize) {
        let (sampled, layout) = &reader.maps.pictures[picture];
        let uv = reader.hit.uv(&reader.mesh.uvs[usize::from(sampled.map.uv_set.min(1))]);
        list_fetches(simd, sampled, &uv, reader.fetches);
        reader.layout = *layout;
        let wanted = if reader.is_plain { picture..picture + 1 } else { picture..reader.maps.pictures.len() };
        for (other, _) in reader.maps.pictures[wanted].iter().filter(|(_, other)| other == layout) {
            other.prefetch(reader.fetches);
        }
    }
}

impl<'a, S: Simd> Reader<'a, S> {
    /// Starts on the first picture at once, so that other work can go on while its texels come.
    #[inline(always)]
    pub fn new(
        maps: &'a MaterialMaps<'a>,
        mesh: &'a MeshData,
        hit: &'a Hit<S>,
        fetches: &'a mut Fetches,
        is_plain: bool,
    ) -> Self {
        let mut reader =
            Self { maps, mesh, hit, fetches, layout: usize::MAX, is_plain, picture: usize::MAX, texel: [hit.side; 4] };
        if !is_plain && !maps.pictures.is_empty() {
            prepare(hit.side.simd, &mut reader, 0);
        }
        reader
    }

    /// Fills `texel`, and gives the slot's channel.
    #[inline(always)]
    fn load(&mut self, slot: Slot) -> Option<usize> {
        let (picture, channel) = self.maps.slots[slot as usize]?;
        let (simd, picture) = (self.hit.side.simd, usize::from(picture));
        if self.picture != picture {
            let (sampled, layout) = &self.maps.pictures[picture];
            if self.layout != *layout {
                prepare(simd, self, picture);
            }
            (self.picture, self.texel) = (picture, sample(simd, sampled, self.fetches));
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
