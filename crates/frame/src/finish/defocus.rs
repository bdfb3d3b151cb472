//! Depth of field from one sharp picture and its depths.
//!
//! 1. A pixel on a silhouette is parted: the depths of its samples tell the share of its front, and its neighbours
//!    the colour of what is behind. Only the front is kept, so no colour is blurred with another surface's radius.
//! 2. Pixels are sorted into layers, in each of which the radius of the blur doubles. Each is spread into its disc, in
//!    full and not by random taps. Wide layers are first made smaller, so that no disc has more than
//!    [`REACH`](Defocus::REACH) texels of radius.
//! 3. A layer's opacity is what it covers, against what farther layers cover. What nearer layers hide has no say, so
//!    nothing shines through around a sharp object.
//! 4. The layers go over each other from the front, down to the pixel's own. Where that is not opaque, the lens sees
//!    what the sharp picture does not have, and the nearest farther pixels stand in for it.

use super::Lens;
use crate::{Plan, Role};
use rimlight_scene::Background;

/// The greatest radius, as a share of the picture's height.
const WIDEST: f32 = 0.25;

#[derive(Clone, Debug)]
pub struct Defocus {
    pub lens: Lens,
    /// The draws that have a depth.
    pub draws: Vec<u32>,
    /// 1 or 4: the depths in a pixel.
    pub samples: u32,
    /// The radius where nothing is drawn, unless there is a dome.
    pub background: f32,
    /// No radius is greater.
    pub widest: f32,
}

impl Defocus {
    /// Layer 0 has the radii up to this, in pixels. Layers count up away from the eye.
    pub const SHARP: f32 = 1.5;
    /// The layers up to this many from 0 have the picture's size, and each further one half of the last's.
    pub const FINE_LAYERS: i32 = 2;
    pub const REACH: i32 = 6;
    /// A layer that covers this much of a texel is opaque there.
    pub const FULL: f32 = 0.995;
    /// How many pixels, on a spiral, are asked what is hidden.
    pub const SEARCH_TAPS: u32 = 48;

    pub(super) fn new(plan: &Plan, lens: Lens) -> Self {
        let view = &plan.view;
        // The unseen floor's depth would be given to the sky that shows through it.
        let floor = plan.ground_draw().filter(|_| plan.background != Background::Environment);
        let visible = plan.opaque.iter().chain(&plan.transmissive).chain(&plan.blended).copied();
        let draws = visible.filter(|&draw| plan.draws[draw as usize].role != Role::Marker).chain(floor);
        let at_infinity = view.of_sky().focal.y * lens.radius / lens.focus;
        Self {
            lens,
            draws: draws.collect(),
            samples: if plan.tracing.is_some() { 4 } else { plan.samples },
            background: at_infinity.max(lens.blur_at(view.far)),
            widest: (WIDEST * view.extent().y).max(Self::REACH as f32),
        }
    }

    /// The layer of a signed radius.
    #[inline]
    pub fn layer_of(blur: f32) -> i32 {
        let octave = ((blur.abs() / Self::SHARP).to_bits() >> 23) as i32 - 126;
        if blur < 0.0 { -octave.max(0) } else { octave.max(0) }
    }

    /// How many smaller layers there can be on each side of the focus.
    pub fn coarse_layers(&self) -> i32 {
        Self::layer_of(self.widest) - Self::FINE_LAYERS
    }
}
