//! Where the light of paths is added up, apart by how it came.

use crate::path::{Paths, flag};
use glam::Vec4;
use rimlight_scene::Terms;
use rimlight_simd::prelude::*;

/// Light that is alike in its noise, and so is filtered together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    /// What has no noise: the sky and the glow that are seen, and the light of lamps with no size.
    Sharp,
    /// Diffuse light that was aimed at, whose shadows may be crisp.
    Key,
    /// All other diffuse light.
    Soft,
    /// The environment in glossy lobes.
    SkyGloss,
    /// Lamps and other surfaces in glossy lobes.
    Gloss,
    /// The share of the unseen floor's light that objects take away, of what is aimed at and of the rest.
    GroundKey,
    GroundSoft,
    /// The share of the pixel that shows what lies behind the picture.
    Clear,
    /// The part of the sharp light that is so bright that it is tone mapped apart, and its share of the pixel.
    Bright,
    BrightShare,
}

const CHANNELS: usize = 10;

/// The ways by which light reaches a pixel. Each goes to a channel, and belongs to a term of the lighting.
#[derive(Clone, Copy, Debug)]
pub enum Route {
    Seen,
    Clear,
    Bright,
    BrightShare,
    SharpDiffuse,
    SharpSpecular,
    AimedDiffuse,
    FoundDiffuse,
    Bounce,
    SkyGloss,
    LampGloss,
    Reflection,
    GroundAimed,
    GroundFound,
}

/// A table of sixteen words for each [`Route`].
pub struct Routes {
    pub channels: [u32; LANES],
    /// The bits of 1 or 0, for what the camera sees directly and for what it sees in a mirror.
    pub gains: [[u32; LANES]; 2],
}

impl Routes {
    /// With no denoiser, only what is not light is kept apart. Without `bounces`, paths end at their first rough surface.
    pub fn new(terms: &Terms, denoises: bool, bounces: bool) -> Self {
        let table = [
            (Route::Seen, Channel::Sharp, true),
            (Route::Clear, Channel::Clear, true),
            (Route::Bright, Channel::Bright, true),
            (Route::BrightShare, Channel::BrightShare, true),
            (Route::SharpDiffuse, Channel::Sharp, terms.diffuse),
            (Route::SharpSpecular, Channel::Sharp, terms.specular),
            (Route::AimedDiffuse, Channel::Key, terms.diffuse),
            (Route::FoundDiffuse, Channel::Soft, terms.diffuse),
            (Route::Bounce, Channel::Soft, terms.bounce),
            (Route::SkyGloss, Channel::SkyGloss, terms.specular),
            (Route::LampGloss, Channel::Gloss, terms.specular),
            (Route::Reflection, Channel::Gloss, terms.reflections),
            (Route::GroundAimed, Channel::GroundKey, true),
            (Route::GroundFound, Channel::GroundSoft, true),
        ];
        let mut routes = Self { channels: [0; LANES], gains: [[0; LANES]; 2] };
        for (route, channel, is_on) in table {
            let is_wanted = bounces || !channel.needs_bounces();
            let is_merged = !denoises && (channel as usize) < Channel::GroundKey as usize;
            routes.channels[route as usize] = if is_merged { Channel::Sharp } else { channel } as u32;
            routes.gains[0][route as usize] = f32::from(is_wanted && is_on).to_bits();
            routes.gains[1][route as usize] = f32::from(is_wanted).to_bits();
        }
        routes
    }

    /// The channel of each route in four bits, and for each of the gains a bit for each route.
    pub fn packed(&self) -> ([u32; 2], [u32; 2]) {
        let pack = |words: &[u32], bits: u32| words.iter().rev().fold(0, |packed, word| packed << bits | word);
        let channels = [pack(&self.channels[..8], 4), pack(&self.channels[8..], 4)];
        (channels, self.gains.map(|gains| pack(&gains.map(|gain| u32::from(gain != 0)), 1)))
    }
}

impl Channel {
    /// The floor's shadow is grey.
    #[inline(always)]
    pub fn colors(self) -> usize {
        if matches!(self, Self::GroundKey | Self::GroundSoft) { 1 } else { 3 }
    }

    /// The first word of what its light is foreseen to be.
    #[inline(always)]
    pub fn guide(self) -> usize {
        match self {
            Self::Key | Self::Soft => word::DIFFUSE,
            Self::Sharp | Self::Clear | Self::Bright | Self::BrightShare => unreachable!("it has no noise to filter"),
            Self::SkyGloss => word::SKY_GLOSS,
            Self::Gloss => word::GLOSS,
            Self::GroundKey | Self::GroundSoft => word::GROUND,
        }
    }

    #[inline(always)]
    pub fn needs_bounces(self) -> bool {
        matches!(self, Self::Soft | Self::SkyGloss | Self::Gloss | Self::GroundSoft)
    }
}

impl Route {
    #[inline(always)]
    pub fn lanes<S: Simd>(self, simd: S) -> I<S> {
        I::splat(simd, self as i32)
    }
}

impl<S: Simd> Paths<S> {
    /// The route of light that these paths run into. `glossy` is for those that come straight from a glossy lobe.
    #[inline(always)]
    pub fn route(&self, glossy: Route) -> I<S> {
        let (simd, is_indirect) = (self.density.simd, self.has(flag::INDIRECT));
        let seen = self.has(flag::MIRRORED).select(Route::SharpSpecular.lanes(simd), Route::Seen.lanes(simd));
        let diffuse = is_indirect.select(Route::Bounce.lanes(simd), Route::FoundDiffuse.lanes(simd));
        let glossy = is_indirect.select(Route::Reflection.lanes(simd), glossy.lanes(simd));
        let route = self.has(flag::DIFFUSE).select(diffuse, self.has(flag::GLOSSY).select(glossy, seen));
        self.has(flag::FROM_GROUND).select(Route::GroundFound.lanes(simd), route)
    }
}

/// The sums of one pixel's paths.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(32))]
pub struct Tally {
    /// For each [`Channel`], its colour, and the luminance of the first half of the paths less that of the second.
    /// The sharp channel counts its shadow rays that arrived instead.
    pub light: [Vec4; CHANNELS],
    /// What the first rough surface is like; see [`word`].
    pub guides: [[f32; 8]; 3],
}

/// Where things are among the words of a [`Tally`].
pub mod word {
    use super::{CHANNELS, Channel};

    pub const fn of(channel: Channel) -> usize {
        4 * channel as usize
    }

    /// The surface's place, its smooth normal and the width of a pixel on it, each times `WEIGHT`.
    pub const PLACE: usize = 4 * CHANNELS;
    pub const NORMAL: usize = PLACE + 3;
    pub const WIDTH: usize = PLACE + 6;
    pub const WEIGHT: usize = PLACE + 7;
    /// What the diffuse channels would hold under even light, and how much of the pixel is the unseen floor.
    pub const DIFFUSE: usize = PLACE + 8;
    pub const GROUND: usize = PLACE + 11;
    /// How many paths there were, and how many more in the first half than in the second; then the same for those
    /// that went on from the first rough surface.
    pub const COUNTS: usize = PLACE + 12;
    /// What the two glossy channels would hold with nothing in the way, and under even light.
    pub const SKY_GLOSS: usize = PLACE + 16;
    pub const GLOSS: usize = PLACE + 19;
    /// How much of the surface's light is a reflection so crisp that neighbours cannot stand in for it.
    pub const CRISPNESS: usize = PLACE + 22;
    /// A number that differs between objects.
    pub const IDENTITY: usize = PLACE + 23;
    pub const ALL: usize = PLACE + 24;
}
