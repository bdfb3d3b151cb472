//! One shadow map, as it is kept.

use super::extremes::Extremes;
use super::pyramid::Cells;

/// The side, in texels, of a cell of [`Depths::clear_above`].
pub const CELL: u32 = 32;

#[derive(Default)]
pub struct Depths {
    /// Stored depths, `stride` in a row.
    pub texels: Vec<f32>,
    pub stride: i32,
    /// For each cell, the stored depth above which no filter finds a blocker. Most of a floor is settled by it.
    pub clear_above: Vec<f32>,
    pub extremes: Extremes,
    /// Empty unless the map is of a lamp with a size.
    pub pyramid: Cells,
}
