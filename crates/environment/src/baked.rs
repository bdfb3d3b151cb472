//! What a back end needs of an environment. Directions are the environment's own, before its rotation.

use crate::filter::{self, Patches, SHARP_SIZE};
use crate::{CubeMap, sources};
use glam::Vec3;
use rayon::prelude::*;
use rimlight_simd::prelude::*;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

/// Levels of [`Lighting::specular`].
pub const SPECULAR_LEVELS: usize = 8;
/// The most sources that are taken out of an environment.
pub const MAX_SOURCES: usize = 4;

/// The level of [`Lighting::specular`] that holds a perceptual roughness.
#[inline(always)]
pub fn specular_level<S: Simd>(roughness: F<S>) -> F<S> {
    roughness * roughness.mul_add(-0.6, 1.6) * (SPECULAR_LEVELS - 1) as f32
}

/// The inverse of [`specular_level`].
pub fn level_roughness(level: usize) -> f32 {
    ((1.6 - (2.56 - 2.4 * level as f32 / (SPECULAR_LEVELS - 1) as f32).sqrt()) / 1.2).clamp(0.0, 1.0)
}

/// Light from all around, filtered for shading.
#[derive(Debug)]
pub struct Lighting {
    /// One level: irradiance over pi, which is the radiance of a white matte surface with this normal.
    pub irradiance: CubeMap,
    /// GGX-prefiltered radiance; see [`specular_level`].
    pub specular: CubeMap,
    /// The first moment of luminance: it is about `mean * (1 + gradient . direction)`.
    pub gradient: Vec3,
}

/// A bright part of the environment as a distant disc.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    /// Toward the source.
    pub direction: Vec3,
    /// The radiance of a white matte surface that faces it.
    pub color: Vec3,
    /// The angular radius, in radians, of the even disc with the same spread.
    pub radius: f32,
}

/// An environment as bright sources, which can cast shadows, and all the rest.
#[derive(Debug)]
pub struct Split {
    /// Brightest first; at least one and at most [`MAX_SOURCES`].
    pub sources: Vec<Source>,
    pub rest: Lighting,
}

#[derive(Debug)]
pub struct Baked {
    id: u64,
    radiance: CubeMap,
    whole: OnceLock<Lighting>,
    split: OnceLock<Option<Split>>,
}

fn next_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Baked {
    /// `radiance` has all its levels, and the first is at least [`filter::SOFT_SIZE`].
    pub(crate) fn new(radiance: CubeMap) -> Self {
        Self { id: next_id(), radiance, whole: OnceLock::new(), split: OnceLock::new() }
    }

    pub(crate) fn uniform(color: Vec3) -> Self {
        let map = |levels| CubeMap::uniform(color, levels);
        let whole = Lighting { irradiance: map(1), specular: map(SPECULAR_LEVELS), gradient: Vec3::ZERO };
        Self { id: next_id(), radiance: map(1), whole: whole.into(), split: OnceLock::from(None) }
    }

    /// Never the same for two bakes, so that back ends can cache by it.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The picture itself, for the skybox and mirrors. Each level is half the size of the one before.
    #[inline]
    pub fn radiance(&self) -> &CubeMap {
        &self.radiance
    }

    /// The first call does the work.
    #[inline]
    pub fn whole(&self) -> &Lighting {
        self.whole.get().unwrap_or_else(|| self.filter_whole())
    }

    #[cold]
    fn filter_whole(&self) -> &Lighting {
        let sharp = self.radiance.level_for(SHARP_SIZE);
        let patches = Patches::new(sharp);
        // Made outside the lock: while rayon waits for its tasks, this thread may steal one that calls here again.
        let whole = filter::lighting(sharp, &patches, filter::irradiance(&patches));
        self.whole.get_or_init(|| whole)
    }

    /// `None` where no part is bright enough to cast a shadow. The first call does the work.
    pub fn split(&self) -> Option<&Split> {
        if let Some(split) = self.split.get() {
            return split.as_ref();
        }
        // Outside the lock, as above.
        let split = sources::split(self.radiance.level_for(SHARP_SIZE), &self.whole().irradiance);
        self.split.get_or_init(|| split).as_ref()
    }

    /// The irradiance, and GGX-prefiltered levels of any sizes and roughnesses, for engines that space them otherwise.
    pub fn prefiltered(&self, levels: &[(u32, f32)]) -> (CubeMap, Vec<CubeMap>) {
        let sharp = self.radiance.resized(SHARP_SIZE);
        let patches = Patches::new(sharp.level(0));
        let irradiance = filter::irradiance(&patches);
        let blurs = filter::Blurs::new(sharp.level(0), &patches, &irradiance);
        let level = |&(size, roughness): &(u32, f32)| match roughness {
            0.0 => self.radiance.resized(size),
            _ => blurs.ggx(roughness).resized(size),
        };
        (irradiance, levels.par_iter().map(level).collect())
    }
}
