//! The shape of the pyramid that gives the map of a lamp with a size its soft shadows.

use rimlight_shading::penumbra::PYRAMID_BORDER;

/// All pyramids of a frame have at most this many cells, which is the 128 MiB that WebGPU lets a shader bind.
pub const PYRAMID_BUDGET_CELLS: u32 = 8 << 20;
/// The finest level has at most two to this power of cells along a side.
const MOST_CELLS_POWER: u32 = 9;

/// At level `n`, a cell is `2^n` texels wide and high, unless an axis lags.
///
/// A cell sums up its texels as two layers, an upper and a lower one, each with a mean depth and the share of the cell
/// that it covers. The layers are parted halfway between the highest and the lowest of what the cell holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pyramid {
    pub finest: u32,
    pub coarsest: u32,
    /// The levels by which cells stay smaller along x and y, so that they have the proportions of a long light.
    pub lag: [u32; 2],
    /// Whether nothing casts a shadow outside the map. If something may, the border repeats the cells at the edge.
    pub is_whole: bool,
}

/// Where a level is among the cells of its pyramid, which has the finest first.
#[derive(Clone, Copy, Debug, Default)]
pub struct PyramidLevel {
    pub first: u32,
    /// A cell's width and height are two to these powers.
    pub powers: [u32; 2],
    /// Its columns and rows, with the border.
    pub size: [u32; 2],
}

impl PyramidLevel {
    pub fn end(&self) -> u32 {
        self.first + self.size[0] * self.size[1]
    }
}

impl Pyramid {
    /// The finest one that has no more than `most_cells`, as far as that can be had.
    pub(super) fn new(side: u32, coarsest: u32, lag: [u32; 2], is_whole: bool, most_cells: u32) -> Self {
        let finest = side.ilog2().saturating_sub(MOST_CELLS_POWER).max(1);
        let mut pyramid = Self { finest, coarsest: coarsest.max(finest), lag, is_whole };
        while pyramid.cells(side) > most_cells && pyramid.finest < pyramid.coarsest {
            pyramid.finest += 1;
        }
        pyramid
    }

    /// The same for a map whose side has been halved this often.
    pub(super) fn of_smaller_map(self, halvings: u32) -> Self {
        let [finest, coarsest] = [self.finest, self.coarsest].map(|level| level.saturating_sub(halvings).max(1));
        Self { finest, coarsest, ..self }
    }

    /// From the finest to the coarsest, for a map of this side.
    pub fn levels(&self, side: u32) -> impl Iterator<Item = PyramidLevel> {
        (self.finest..=self.coarsest).scan(0, move |first, level| {
            let powers = self.lag.map(|lag| level.saturating_sub(lag).max(self.finest));
            let size = powers.map(|power| (side >> power) + 2 * PYRAMID_BORDER);
            let level = PyramidLevel { first: *first, powers, size };
            *first = level.end();
            Some(level)
        })
    }

    pub fn cells(&self, side: u32) -> u32 {
        self.levels(side).last().map_or(0, |level| level.end())
    }
}
