//! The solids that a path is inside of, one within another.

use glam::Vec3;
use rimlight_bvh::Quads;
use rimlight_frame::{Factors, PlannedMaterial};
use rimlight_shading::twinned;

twinned! {
    /// Bits for a medium's number. A [`Stack`] holds three.
    const MEDIUM_BITS: u32 = 10;
    const MEDIUM_MASK: u32 = (1 << MEDIUM_BITS) - 1;
}

#[derive(Clone, Copy, PartialEq)]
pub struct Medium {
    /// Of red, green and blue.
    pub iors: Vec3,
    /// Log2 of what is left of light after a metre.
    pub absorption: Vec3,
}

impl Medium {
    const AIR: Self = Self { iors: Vec3::ONE, absorption: Vec3::ZERO };

    fn of(factors: &Factors) -> Self {
        // An index of 0 stands for infinity.
        let iors = if factors.ior > 0.0 { factors.iors.max(Vec3::splat(0.1)) } else { Vec3::splat(1e3) };
        Self { iors, absorption: factors.absorption.min(Vec3::ZERO) }
    }
}

/// The different media of a plan. Number 0 is air.
pub struct Media {
    media: Vec<Medium>,
    /// For each of the plan's materials.
    numbers: Vec<u32>,
    pub absorbs: bool,
}

/// The numbers of media, the innermost in the lowest bits.
pub type Stack = u32;

/// What lies on the two sides of a solid's face.
pub struct Crossing {
    /// The index beyond it over the index before it.
    pub ratio: f32,
    pub beyond: Stack,
}

impl Media {
    pub fn new(materials: &[PlannedMaterial]) -> Self {
        let mut media = vec![Medium::AIR];
        let mut number_of = |medium: Medium| {
            let unlikeness = |&number: &usize| {
                let other: Medium = media[number];
                other.iors.distance(medium.iors) + other.absorption.distance(medium.absorption)
            };
            match (1..media.len()).min_by(|a, b| unlikeness(a).total_cmp(&unlikeness(b))) {
                // Once the numbers run out, the most alike stands in.
                Some(number) if unlikeness(&number) == 0.0 || media.len() > MEDIUM_MASK as usize => number as u32,
                _ => {
                    media.push(medium);
                    media.len() as u32 - 1
                }
            }
        };
        let number = |planned: &PlannedMaterial| {
            if planned.features.volume { number_of(Medium::of(&planned.factors)) } else { 0 }
        };
        let numbers = materials.iter().map(number).collect();
        Self { numbers, absorbs: media.iter().any(|medium| medium.absorption != Vec3::ZERO), media }
    }

    pub fn number_of(&self, material: usize) -> u32 {
        self.numbers[material]
    }

    /// Lists them for `media.wgsl`.
    pub fn flatten(&self, quads: &mut Quads) -> u32 {
        let padded = |medium: &Medium| [medium.iors.extend(0.0), medium.absorption.extend(0.0)];
        quads.push(&self.media.iter().map(padded).collect::<Vec<_>>())
    }

    pub fn innermost(&self, stack: Stack) -> &Medium {
        &self.media[(stack & MEDIUM_MASK) as usize]
    }

    /// Where solids overlap, as a drink does its glass, the one entered last fills the overlap.
    pub fn cross(&self, stack: Stack, material: u32, enters: bool, color: usize) -> Crossing {
        let own = self.numbers[material as usize];
        let depth = (0..3).find(|depth| stack >> (depth * MEDIUM_BITS) & MEDIUM_MASK == own);
        let (before, beyond) = match depth {
            _ if enters => (stack, (stack << MEDIUM_BITS | own) & ((1 << (3 * MEDIUM_BITS)) - 1)),
            Some(depth) => {
                let inner = (1 << (depth * MEDIUM_BITS)) - 1;
                (stack, stack & inner | stack >> MEDIUM_BITS & !inner)
            }
            // The path began inside, or the mesh is open.
            None => (own, stack),
        };
        Crossing { ratio: self.innermost(beyond).iors[color] / self.innermost(before).iors[color], beyond }
    }
}
