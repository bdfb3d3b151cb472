//! The part of a picture that is drawn at once.
//!
//! A tile is a window on the whole view. Shaders know the whole view and their place in it, so what they read from the
//! passes that cover it all, and every pattern that they dither with, runs on across the tile's edges.

use glam::{Mat4, Vec2};
use rimlight_frame::View;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    /// Its first pixel in the picture.
    pub origin: [u32; 2],
    /// The last tiles of a picture may reach past it.
    pub size: [u32; 2],
}

impl Tile {
    pub fn whole(size: [u32; 2]) -> Self {
        Self { origin: [0; 2], size }
    }

    /// The size of the fewest equal tiles that cover a picture with no side over `most`.
    pub fn size_for(picture: [u32; 2], most: u32) -> [u32; 2] {
        // Derivatives are taken in blocks of two by two pixels, which must be the same in every tile.
        let even = most & !1;
        picture.map(|side| if side <= most { side } else { side.div_ceil(side.div_ceil(even)).next_multiple_of(2) })
    }

    /// Those of a picture, row by row.
    pub fn all(picture: [u32; 2], size: [u32; 2]) -> impl Iterator<Item = Self> {
        let starts = move |axis: usize| (0..picture[axis]).step_by(size[axis] as usize);
        starts(1).flat_map(move |y| starts(0).map(move |x| Self { origin: [x, y], size }))
    }

    /// The same part of a picture with `factor` pixels along each one.
    pub fn enlarged(&self, factor: u32) -> Self {
        Self { origin: self.origin.map(|pixel| pixel * factor), size: self.size.map(|side| side * factor) }
    }

    pub fn is_first(&self) -> bool {
        self.origin == [0; 2]
    }

    pub fn corner(&self) -> Vec2 {
        self.origin.map(|pixel| pixel as f32).into()
    }

    /// What the tile sees of a view, as if it were a picture of its own.
    pub fn of(&self, view: &View) -> View {
        View { size: self.size, center: view.center - self.corner(), ..*view }
    }

    /// From an offset from the eye, in the world's axes.
    pub fn clip_from_offset(&self, view: &View) -> Mat4 {
        self.of(view).clip_from_view() * Mat4::from_mat3(view.axes.transpose())
    }
}
