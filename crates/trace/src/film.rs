//! The sums of all pixels: one plane for each word of a tally that this scene has a use for.

use crate::rows::{Layout, Rows};
use crate::tally::{Channel, Tally, word};
use crate::world::World;
use rimlight_frame::{Model, Plan, Shape};
use rimlight_simd::{load_records, prelude::*};

/// Which words are kept, and where.
#[derive(Clone)]
pub struct Planes {
    pub layout: Layout,
    /// The plane of each word, and the word of each plane.
    of_word: [Option<u8>; word::ALL],
    words: Vec<usize>,
    /// The channels with noise that can hold anything.
    pub noisy: Vec<Channel>,
}

impl Planes {
    pub fn new(plan: &Plan, world: &World, denoises: bool) -> Self {
        let is_glossy = plan.materials.iter().any(|planned| {
            let shines = planned.factors.specular > 0.0 || planned.factors.metallic > 0.0 || planned.features.any();
            shines && matches!(planned.model, Model::Pbr | Model::Custom | Model::Phong)
        });
        let lamps = &world.lamps;
        let has_key = world.sky.as_ref().is_some_and(|sky| sky.is_aimed_at())
            || world.glowing.is_some()
            || lamps.tree.is_some()
            || lamps.few.iter().any(|lamp| lamp.shape != Shape::Point);
        let channels = [
            (Channel::Key, denoises && has_key),
            (Channel::Soft, denoises),
            (Channel::SkyGloss, denoises && is_glossy && world.sky.is_some()),
            (Channel::Gloss, denoises && is_glossy),
            (Channel::GroundKey, plan.ground.is_some()),
            (Channel::GroundSoft, plan.ground.is_some()),
        ];
        let noisy: Vec<Channel> =
            channels.iter().filter(|(_, is_used)| *is_used).map(|&(channel, _)| channel).collect();
        let mut words =
            vec![0..4, word::COUNTS..word::COUNTS + 4, word::of(Channel::Clear)..word::of(Channel::Clear) + 1];
        words.extend([
            word::of(Channel::Bright)..word::of(Channel::Bright) + 3,
            word::of(Channel::BrightShare)..word::of(Channel::BrightShare) + 1,
        ]);
        for &channel in &noisy {
            let (start, colors) = (word::of(channel), channel.colors());
            words.push(start..start + colors);
            if denoises {
                words.extend([start + 3..start + 4, channel.guide()..channel.guide() + colors]);
            }
        }
        if denoises {
            words.extend([word::PLACE..word::WEIGHT + 1, word::CRISPNESS..word::IDENTITY + 1]);
        }
        let words: Vec<usize> = (0..word::ALL).filter(|word| words.iter().any(|range| range.contains(word))).collect();
        let of_word = std::array::from_fn(|word| words.iter().position(|&kept| kept == word).map(|plane| plane as u8));
        Self { layout: Layout::new(plan.view.size[0] as usize, words.len()), of_word, words, noisy }
    }

    /// A bit for each four words of a tally of which any is kept.
    pub fn kept_quads(&self) -> u32 {
        self.words.iter().fold(0, |quads, word| quads | 1 << (word / 4))
    }

    /// 0 for a word that is not kept.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, row: &[f32], word: usize, x: usize) -> F<S> {
        match self.of_word[word] {
            Some(plane) => self.layout.load(simd, row, plane.into(), x),
            None => splat(simd, 0.0),
        }
    }

    #[inline(always)]
    pub fn load3<S: Simd>(&self, simd: S, row: &[f32], word: usize, x: usize) -> V3<S> {
        V3::new(self.load(simd, row, word, x), self.load(simd, row, word + 1, x), self.load(simd, row, word + 2, x))
    }

    /// The colour at a word, which is grey for the floor's channels.
    #[inline(always)]
    pub fn color<S: Simd>(&self, simd: S, row: &[f32], channel: Channel, word: usize, x: usize) -> V3<S> {
        if channel.colors() == 1 { V3::grey(self.load(simd, row, word, x)) } else { self.load3(simd, row, word, x) }
    }

    /// Adds one pixel's tally to a row.
    #[inline]
    pub fn add_one(&self, tally: &Tally, row: &mut [f32], x: usize) {
        let words: &[f32; word::ALL] = bytemuck::cast_ref(tally);
        for (plane, &word) in self.words.iter().enumerate() {
            row[self.layout.start(plane, x)] += words[word];
        }
    }

    /// Adds the tallies of sixteen pixels to a row, or replaces what it held.
    #[inline(always)]
    pub fn add<S: Simd>(&self, simd: S, tallies: &[Tally], row: &mut [f32], x: usize, replaces: bool) {
        for (part, planes) in self.of_word.as_chunks::<8>().0.iter().enumerate() {
            if planes == &[None; 8] {
                continue;
            }
            let words = load_records(tallies, lane_numbers(simd), 8 * part);
            for (values, plane) in words.into_iter().zip(planes) {
                let Some(plane) = plane.map(usize::from) else { continue };
                let sums = if replaces { values } else { values + self.layout.load(simd, row, plane, x) };
                self.layout.store(row, plane, x, sums);
            }
        }
    }
}

pub struct Film {
    pub planes: Planes,
    pub rows: Rows,
}
