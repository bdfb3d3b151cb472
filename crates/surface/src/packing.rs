//! Decides which of a material's maps are fetched together, and where each slot then finds its values.

use crate::bundle::{BundleCache, MOST_WORDS, Word};
use crate::texture::Sampled;
use rimlight_frame::{Plan, PlannedMaterial};
use rimlight_scene::{ColorSpace, Map, Slot};

/// One channel among a material's sources.
#[derive(Clone, Copy)]
pub struct Address {
    pub source: usize,
    pub word: usize,
    pub channel: usize,
}

pub struct MaterialMaps<'a> {
    /// With the first of them that has the same fetches.
    pub sources: Vec<(Sampled<'a>, usize)>,
    /// The red of a slot's colour, or its one channel.
    pub slots: [Option<Address>; Slot::COUNT],
    /// The colour map's alpha, if it is used.
    pub alpha: Option<Address>,
}

/// A slot, or `None` for the colour map's alpha; its map; and its channel, or `None` for RGB.
type Need<'a> = (Option<Slot>, &'a Map, Option<u8>);

fn needs(planned: &PlannedMaterial) -> Vec<Need<'_>> {
    let alpha = planned.map(Slot::Color).filter(|_| planned.has_opacity()).map(|map| (None, map, Some(3)));
    let slots = planned.maps().map(|(slot, map)| (Some(slot), map, (!slot.is_vector()).then_some(map.channel.min(3))));
    let mut needs: Vec<_> = alpha.into_iter().chain(slots).collect();
    // Colours first, so that single channels can fill the gaps that they leave.
    needs.sort_by_key(|(_, _, channel)| channel.is_some());
    needs
}

/// Finds a channel among some words or adds it, and gives its word and its place there.
fn pack<'a>(words: &mut Vec<Word<'a>>, map: &'a Map, channel: Option<u8>) -> (usize, usize) {
    let texture = &map.texture;
    let own = words.iter().position(|word| word.rgb == texture);
    if let Some(channel) =
        channel.filter(|&it| it == 3 || (own.is_none() && texture.color_space() == ColorSpace::Linear))
    {
        let top = Some((texture, channel));
        let fits = |word: &Word| word.top == top || word.top.is_none();
        if let Some(word) = own.filter(|&own| fits(&words[own])).or_else(|| words.iter().position(fits)) {
            words[word].top = top;
            return (word, 3);
        }
    }
    let word = own.filter(|_| channel != Some(3)).unwrap_or_else(|| {
        words.push(Word { rgb: texture, top: (channel == Some(3)).then_some((texture, 3)) });
        words.len() - 1
    });
    (word, channel.unwrap_or(0).into())
}

impl<'a> MaterialMaps<'a> {
    /// For each of a plan's materials. The cache keeps what they use, and drops the rest.
    pub fn of(plan: &'a Plan, bundles: &mut BundleCache) -> Vec<Self> {
        bundles.begin_frame(plan.view.size[0] as usize * plan.view.size[1] as usize);
        let maps = plan.materials.iter().map(|planned| Self::new(planned, bundles)).collect();
        bundles.end_frame();
        maps
    }

    fn new(planned: &'a PlannedMaterial, bundles: &mut BundleCache) -> Self {
        let mut maps = Self { sources: Vec::new(), slots: [None; Slot::COUNT], alpha: None };
        let mut left = needs(planned);
        while let Some(&(_, first, _)) = left.first() {
            let (mut words, mut group) = (Vec::new(), Vec::new());
            left.retain(|&need @ (_, map, channel)| {
                let joins = map.lies_like(first) && words.len() < MOST_WORDS;
                if joins {
                    group.push((need, pack(&mut words, map, channel)));
                }
                !joins
            });
            match bundles.get(&words) {
                Some(bundle) => {
                    let source = maps.add(Sampled::bundled(first, &words, bundle));
                    group
                        .iter()
                        .for_each(|&((slot, ..), (word, channel))| maps.set(slot, Address { source, word, channel }));
                }
                None => group.iter().for_each(|&(need, _)| maps.add_alone(need)),
            }
        }
        maps
    }

    #[inline]
    pub fn has(&self, slot: Slot) -> bool {
        self.slots[slot as usize].is_some()
    }

    fn set(&mut self, slot: Option<Slot>, address: Address) {
        *slot.map_or(&mut self.alpha, |slot| &mut self.slots[slot as usize]) = Some(address);
    }

    fn add(&mut self, sampled: Sampled<'a>) -> usize {
        let is_alike = |(it, _): &(Sampled, usize)| it.layout == sampled.layout && it.map.lies_like(sampled.map);
        let first = self.sources.iter().position(is_alike).unwrap_or(self.sources.len());
        self.sources.push((sampled, first));
        self.sources.len() - 1
    }

    /// Reads a map where the scene has it.
    fn add_alone(&mut self, (slot, map, channel): Need<'a>) {
        let is_same =
            |(it, _): &(Sampled, usize)| it.is_alone() && it.map.texture == map.texture && it.map.lies_like(map);
        let source = self.sources.iter().position(is_same).unwrap_or_else(|| self.add(Sampled::alone(map)));
        self.sources[source].0.uses_top[0] |= channel == Some(3);
        self.set(slot, Address { source, word: 0, channel: channel.unwrap_or(0).into() });
    }
}
