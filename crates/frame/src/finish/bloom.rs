//! Bloom: a lens scatters a share of all light around where it belongs.
//!
//! The picture is halved again and again, and the glow is the mean of the smallest copies. Each has the picture's
//! energy and is twice as wide as the last, so the glow falls with the square of the distance. There is no threshold:
//! only what is far brighter than its surroundings shows it.

/// How many copies the glow is made of.
const OCTAVES: u32 = 6;

#[derive(Clone, Copy, Debug)]
pub struct Bloom {
    pub share: f32,
    /// How often the picture has been halved in the first and in the last of those copies; 1 or more.
    pub first: u32,
    pub last: u32,
}

impl Bloom {
    /// The widest copy has 4 to 8 pixels across, so the glow keeps its look at any size.
    pub(super) fn new(share: f32, [width, height]: [u32; 2]) -> Self {
        let last = width.min(height).ilog2().saturating_sub(2).max(1);
        Self { share, first: last.saturating_sub(OCTAVES - 1).max(1), last }
    }

    /// What each copy adds of itself to the picture.
    pub fn weight(&self) -> f32 {
        self.share / (self.last - self.first + 1) as f32
    }
}
