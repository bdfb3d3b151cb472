//! What a back end needs of an environment. Directions are the environment's own, before its rotation.

use crate::CubeMap;
use glam::Vec3;
use rimlight_simd::prelude::*;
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
    whole: Lighting,
    split: Option<Split>,
}

fn next_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Baked {
    pub(crate) fn uniform(color: Vec3) -> Self {
        let map = |levels| CubeMap::uniform(color, levels);
        let whole = Lighting { irradiance: map(1), specular: map(SPECULAR_LEVELS), gradient: Vec3::ZERO };
        Self { id: next_id(), radiance: map(1), whole, split: None }
    }

    /// Never the same for two bakes, so that back ends can cache by it.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The picture itself, for the skybox and mirrors. Each level is half the size of the one before.
    pub fn radiance(&self) -> &CubeMap {
        &self.radiance
    }

    pub fn whole(&self) -> &Lighting {
        &self.whole
    }

    /// `None` where no part is bright enough to cast a shadow.
    pub fn split(&self) -> Option<&Split> {
        self.split.as_ref()
    }
}
