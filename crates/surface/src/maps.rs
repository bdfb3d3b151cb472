//! Reads a material's maps at a batch's points.

use crate::bundle::MOST_WORDS;
use crate::hit::Hit;
use crate::packing::{Address, MaterialMaps};
use crate::texture::{Fetch, list_fetches, sample};
use rimlight_scene::{MeshData, Slot};
use rimlight_shading::sampling::covered_in_pixel;
use rimlight_simd::{outlined, prelude::*};

/// A thread's own memory for reading maps.
#[derive(Default)]
#[repr(align(64))]
pub struct Fetches {
    /// The channels of each word of the source that was sampled last.
    values: [[[f32; LANES]; 4]; MOST_WORDS],
    list: Vec<Fetch>,
}

/// Remembers the last list of fetches and the last source, which the next map mostly shares.
pub struct Reader<'a, S: Simd> {
    maps: &'a MaterialMaps<'a>,
    mesh: &'a MeshData,
    hit: &'a Hit<S>,
    fetches: &'a mut Fetches,
    /// Whether only colour and opacity are going to be read.
    is_plain: bool,
    listed: usize,
    sampled: usize,
    sampled_words: usize,
    /// What [`list_fetches`] gave for the list.
    footprint: [F<S>; 2],
}

outlined! {
    /// Lists the fetches of a source, and asks for the texels of all that share them.
    fn prepare<S: Simd>(simd: S, reader: &mut Reader<S>, source: usize) {
        let (sampled, first) = &reader.maps.sources[source];
        let uv = reader.hit.uv(&reader.mesh.uvs[usize::from(sampled.map.uv_set.min(1))]);
        reader.footprint = list_fetches(simd, sampled, &uv, &mut reader.fetches.list);
        reader.listed = *first;
        let wanted = if reader.is_plain { source..source + 1 } else { source..reader.maps.sources.len() };
        for (other, _) in reader.maps.sources[wanted].iter().filter(|(_, other)| other == first) {
            other.prefetch(&reader.fetches.list);
        }
    }
}

impl<'a, S: Simd> Reader<'a, S> {
    /// Starts on the first source at once, so that other work can go on while its texels come.
    #[inline(always)]
    pub fn new(
        maps: &'a MaterialMaps<'a>,
        mesh: &'a MeshData,
        hit: &'a Hit<S>,
        fetches: &'a mut Fetches,
        is_plain: bool,
    ) -> Self {
        let footprint = [splat(hit.side.simd, 1.0); 2];
        let mut reader = Self {
            maps,
            mesh,
            hit,
            fetches,
            is_plain,
            listed: usize::MAX,
            sampled: usize::MAX,
            sampled_words: 0,
            footprint,
        };
        if !is_plain && !maps.sources.is_empty() {
            prepare(hit.side.simd, &mut reader, 0);
        }
        reader
    }

    #[inline(never)]
    fn fetch(&mut self, Address { source, word, .. }: Address) {
        let (simd, (sampled, first)) = (self.hit.side.simd, &self.maps.sources[source]);
        if self.listed != *first {
            prepare(simd, self, source);
        }
        (self.sampled, self.sampled_words) = (source, if self.is_plain { word + 1 } else { sampled.layout.words });
        sample(simd, sampled, &self.fetches.list, &mut self.fetches.values[..self.sampled_words]);
    }

    #[inline(always)]
    fn channel(&mut self, address: Address) -> F<S> {
        if self.sampled != address.source || self.sampled_words <= address.word {
            self.fetch(address);
        }
        F::load_array_ref(self.hit.side.simd, &self.fetches.values[address.word % MOST_WORDS][address.channel % 4])
    }

    #[inline(always)]
    pub fn rgb(&mut self, slot: Slot) -> Option<V3<S>> {
        let address = self.maps.slots[slot as usize]?;
        let (simd, red) = (self.hit.side.simd, self.channel(address));
        let [_, green, blue, _] = &self.fetches.values[address.word % MOST_WORDS];
        Some(V3::new(red, F::load_array_ref(simd, green), F::load_array_ref(simd, blue)))
    }

    /// The colour map's alpha, if the material uses it.
    #[inline(always)]
    pub fn alpha(&mut self) -> Option<F<S>> {
        Some(self.channel(self.maps.alpha?))
    }

    /// What a mask covers of the beam, from the value of its map, which must be the last that was read.
    #[inline(always)]
    pub fn covered(&self, in_texels: F<S>) -> F<S> {
        covered_in_pixel(in_texels, self.footprint[0], self.footprint[1])
    }

    /// A factor times the slot's map, if it has one.
    #[inline(always)]
    pub fn color(&mut self, slot: Slot, factor: glam::Vec3) -> V3<S> {
        match if factor == glam::Vec3::ZERO { None } else { self.rgb(slot) } {
            Some(color) => color * factor,
            None => V3::splat(self.hit.side.simd, factor),
        }
    }

    /// A factor times the slot's channel, if it has a map.
    #[inline(always)]
    pub fn value(&mut self, slot: Slot, factor: f32) -> F<S> {
        match self.maps.slots[slot as usize] {
            Some(address) if factor != 0.0 => self.channel(address) * factor,
            _ => splat(self.hit.side.simd, factor),
        }
    }
}
