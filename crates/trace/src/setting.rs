//! All that paths read.

use crate::path::{Paths, SLOT_MASK, flag};
use crate::queues::{CHANNEL_SHIFTS, Gift};
use crate::tally::{Channel, Route, Routes};
use crate::world::World;
use rimlight_frame::Plan;
use rimlight_shading::twinned;
use rimlight_simd::{lookup, prelude::*};
use rimlight_surface::{MaterialMaps, Subject};

twinned! {
    /// Where the environment is aimed at with a greater density than this, it is taken for a sun.
    const SUN_DENSITY: f32 = 10.0;
}

/// How paths are followed.
#[derive(Clone, Copy)]
pub struct Method {
    pub seed: u32,
    /// Whether the first rough surface is described, and its light kept apart, for the denoiser.
    pub denoises: bool,
    /// Whether paths go on from there.
    pub bounces: bool,
    /// A line of sight that carries less than this goes on only by luck, and then carries more (Russian roulette).
    pub faintest_sight: f32,
    /// The same for a scattered path.
    pub faintest_bounce: f32,
    /// Whether a little bias is taken for much less noise: caustics are blurred, and a sun's are left out.
    pub takes_shortcuts: bool,
    /// That of the light cache's own paths, if it is asked.
    pub cache_seed: Option<u32>,
}

pub struct Setting<'a> {
    pub plan: &'a Plan,
    pub maps: &'a [MaterialMaps<'a>],
    pub world: &'a World,
    pub method: Method,
    routes: Routes,
}

impl<'a> Setting<'a> {
    pub fn new(plan: &'a Plan, maps: &'a [MaterialMaps<'a>], world: &'a World, method: Method) -> Self {
        Self { plan, maps, world, method, routes: Routes::new(&plan.terms, method.denoises, method.bounces) }
    }

    pub fn with(&self, method: Method) -> Self {
        Self::new(self.plan, self.maps, self.world, method)
    }

    #[inline(always)]
    pub fn subject(&self, draw: u32) -> Subject<'a> {
        Subject::new(self.plan, self.maps, draw)
    }

    /// Where the environment, of this density, goes straight through glass as a lamp's light does. It is a shortcut for
    /// a panorama's sun, whose true caustic would take thousands of paths.
    #[inline(always)]
    pub fn sky_passes_glass<S: Simd>(&self, density: F<S>) -> Mask<S> {
        density.simd_gt(if self.method.takes_shortcuts { SUN_DENSITY } else { f32::INFINITY })
    }

    /// Two colours that reach these paths' pixels, each by its route.
    #[inline(always)]
    pub fn gift<S: Simd>(&self, paths: &Paths<S>, parts: [(V3<S>, I<S>); 2]) -> Gift<S> {
        let one = splat(paths.density.simd, 1.0);
        let half = paths.has(flag::SECOND_HALF).select(-one, one);
        let mut gift = Gift { words: [one; 8], address: paths.status & SLOT_MASK };
        for part in 0..2 {
            let (color, route) = parts[part];
            let channel = lookup(&self.routes.channels, route);
            let mut gain = lookup(&self.routes.gains[0], route);
            if self.routes.gains[0] != self.routes.gains[1] {
                gain = paths.has(flag::IN_MIRROR).select(lookup(&self.routes.gains[1], route), gain);
            }
            let mut color = color * F::from_bits(gain);
            let mut luminance = color.luminance();
            if self.plan.ground.is_some() {
                // The floor's shadow is grey, and is what it would get less what it does.
                let is_ground = route.simd_ge(Route::GroundAimed as i32);
                luminance = is_ground.select(-luminance, luminance);
                color.x = is_ground.select(luminance, color.x);
            }
            let is_sharp = channel.simd_eq(Channel::Sharp as u32);
            let arrived = one.only(route.simd_eq(Route::SharpDiffuse as i32));
            gift.words[4 * part..][..4].copy_from_slice(&[
                color.x,
                color.y,
                color.z,
                is_sharp.select(arrived, luminance * half),
            ]);
            gift.address |= channel << CHANNEL_SHIFTS[part];
        }
        gift
    }

    /// One colour.
    #[inline(always)]
    pub fn plain_gift<S: Simd>(&self, paths: &Paths<S>, color: V3<S>, route: I<S>) -> Gift<S> {
        self.gift(paths, [(color, route), (V3::zero(route.simd), Route::Seen.lanes(route.simd))])
    }
}
