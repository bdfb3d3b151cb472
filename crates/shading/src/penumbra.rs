//! The shadows of lamps with a size, from a pyramid of their shadow map.
//!
//! A cell of the pyramid knows how much of it is covered, and at what depths, so four by four cells give the smooth
//! shadow of one width with no noise. A receiver goes down the levels until the width suits the height of the blockers
//! that it finds there, as in percentage-closer soft shadows (Fernando 2005).

use crate::twinned;
use rimlight_simd::prelude::*;

twinned! {
    /// The cells around each level, so that any window can be read with no test.
    pub const PYRAMID_BORDER: u32 = 4;
    /// In cells, the half-width of the box that blurs as much as [`cell_weights`] do.
    pub const KERNEL_RADIUS: f32 = 1.32;
    /// The half side of the square that blurs as much as a disc of radius 1.
    pub const DISC_AS_SQUARE: f32 = 0.866;
    /// A cascade leaves cells that are smaller than its side, halved this often, to the next finer one.
    pub const CASCADE_LEVELS: u32 = 7;
    /// The shares of a cascade's side, from its middle, between which it leaves even those to the next coarser one.
    pub const CASCADE_HANDOVER: [f32; 2] = [0.36, 0.43];
    /// The tangents off a cube face's axis between which it hands over to its neighbours.
    pub const FACE_HANDOVER: [f32; 2] = [0.88, 1.12];
    /// The most that a penumbra's half-width gains in a unit of height.
    const MOST_SPREAD: f32 = 0.45;
    /// What deep shade is deepened by.
    const UMBRA_GAIN: f32 = 0.08;
}

/// Of four cells in a row, for a point `part` of the way from the second's middle to the third's: a box two cells wide,
/// over coverage that is interpolated. They add up to 1.
#[inline(always)]
pub fn cell_weights<S: Simd>(part: F<S>) -> [F<S>; 4] {
    let (first, last) = ((1.0 - part).square() * 0.25, part.square() * 0.25);
    [first, 0.5 - last, 0.5 - first, last]
}

/// The spread of a penumbra, for a lamp of this apparent half-width.
///
/// A map shows a caster as a sheet at the height of its top. Most casters are solid, and their sides hide much of a
/// very wide lamp that a sheet would let by. So the spread is held back as it grows.
#[inline(always)]
pub fn for_solid_casters<S: Simd>(spread: F<S>) -> F<S> {
    (spread / (1.0 + (spread * (1.0 / MOST_SPREAD)).square().square()).sqrt().sqrt()).max(1e-6)
}

/// What a window of cells holds. Heights are in units of the height whose penumbra is as wide as the window's kernel.
#[derive(Clone, Copy)]
pub struct Window<S: Simd> {
    /// The weight of all cells, less that of what is high and yet under the receiver's horizon.
    pub known: F<S>,
    pub blocked: F<S>,
    /// `blocked`, with each blocker times its height.
    pub heights: F<S>,
    /// The part of `blocked` whose height suits this level.
    pub suited: F<S>,
}

impl<S: Simd> Window<S> {
    /// With cells of this weight and no layers yet.
    #[inline(always)]
    pub fn new(known: F<S>) -> Self {
        let zero = splat(known.simd, 0.0);
        Self { known, blocked: zero, heights: zero, suited: zero }
    }

    /// Adds one of a cell's two layers. `blocks` says how surely it is over the receiver, from 0 to 1.
    #[inline(always)]
    pub fn add(&mut self, weight: F<S>, height: F<S>, blocks: F<S>) {
        let blocked = weight * blocks;
        self.known = (blocked - weight).mul_add(height.mul_sub(2.5, 1.0).saturate(), self.known);
        self.blocked += blocked;
        self.heights = blocked.mul_add(height, self.heights);
        self.suited = blocked.mul_add(height.mul_sub(2.0, 1.0).min(2.0 - height).max(0.0), self.suited);
    }
}

/// A receiver on its way down the levels.
#[derive(Clone, Copy)]
pub struct Descent<S: Simd> {
    /// The share of the result that is still to be found at finer levels.
    pub left: F<S>,
    /// The shade of the share that has been found.
    pub shade: F<S>,
    /// The shade of things that are lower than those that set the width. Blurred with them, it would vanish.
    pub low_shade: F<S>,
    /// What the last level saw, which stands in where a level sees nothing above the horizon. It starts as full
    /// shade: a light that is under the horizon is hidden, whatever a normal map says.
    pub last: F<S>,
}

impl<S: Simd> Descent<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = splat(simd, 0.0);
        Self { left: splat(simd, 1.0), shade: zero, low_shade: zero, last: splat(simd, 1.0) }
    }

    /// Takes in a level, which settles at least `least` and at most `most` of what is left.
    #[inline(always)]
    pub fn step(&mut self, window: &Window<S>, least: F<S>, most: F<S>) {
        let inverse_known = 1.0 / (window.known.max(0.0) + 1e-4);
        let height = window.heights / window.blocked.max(1e-12);
        // This level and the next are mixed so that the blur has the variance that the height asks for.
        let settled = height.square().mul_sub(4.0 / 3.0, 1.0 / 3.0).saturate().min(most).max(least) * self.left;
        let is_under_way = ((1.0 - self.left) * 3.0).min(1.0);
        self.low_shade += window.suited * inverse_known * is_under_way;
        self.last = (self.last.mul_add(1e-4, window.blocked) * inverse_known).min(1.0);
        self.shade = self.last.mul_add(settled, self.shade);
        self.left -= settled;
    }

    /// Where the levels so far may leave some light.
    #[inline(always)]
    pub fn is_lit(&self) -> Mask<S> {
        self.shade.max(self.low_shade).simd_lt(1.0 - 0.75 * UMBRA_GAIN)
    }

    /// How much of the light is seen. The kernel has tails that a light does not, and they are cut from the umbra.
    #[inline(always)]
    pub fn seen(&self) -> F<S> {
        // The two are partly of the same casters, so this is a maximum, with no crease.
        let shade = (self.shade.square().square() + self.low_shade.square().square()).sqrt().sqrt();
        (1.0 - shade.square().mul_add(UMBRA_GAIN, 1.0) * shade).max(0.0)
    }
}
