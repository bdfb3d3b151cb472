//! Counts the directions that are hidden from each point of one row of the floor.
//!
//! Lines in one direction pass through the same voxels, counted from where they start. So each step of such a line
//! is one row of voxels, shifted along X, for all points of the floor's row at once.

use super::voxels::{Grid, Voxels};
use glam::{IVec3, Vec3};
use rimlight_simd::{outlined, prelude::*};

/// The binary digits of a count.
const DIGITS: usize = 6;
pub const MOST_PATHS: usize = (1 << DIGITS) - 1;

#[derive(Clone, Copy)]
struct Step {
    /// What it adds to the number of a row.
    row: i32,
    /// How far that row is moved toward the higher bits.
    shift: u32,
}

/// The voxels that a line passes through, from face to face: Amanatides and Woo 1987.
pub struct Path {
    steps: Vec<Step>,
    /// The first step that has gone 0, 1, 2... voxels along Z.
    firsts: Vec<usize>,
    goes_back: bool,
}

impl Path {
    /// It ends above the grid, or when it has gone `reach` voxels aside.
    pub fn new(direction: Vec3, grid: &Grid, reach: i32) -> Self {
        let (between_faces, way) = (direction.abs().recip(), direction.signum().as_ivec3());
        let (mut next_face, mut at) = (between_faces * 0.5, IVec3::ZERO);
        let mut path = Self { steps: Vec::new(), firsts: vec![0], goes_back: way.z < 0 };
        while at.y < grid.size.y && at.x.abs().max(at.z.abs()) <= reach {
            path.steps.push(Step { row: at.y * grid.size.z + at.z, shift: (reach - at.x) as u32 });
            let axis = next_face.min_position();
            at[axis] += way[axis];
            next_face[axis] += between_faces[axis];
            if axis == 2 {
                path.firsts.push(path.steps.len());
            }
        }
        path
    }

    /// The steps that are over the grid, from a row of the floor.
    #[inline]
    fn over_grid(&self, z: i32, depth: i32) -> &[Step] {
        let to_grid = if self.goes_back { z - (depth - 1) } else { -z };
        let first_after = |gone: i32| self.firsts.get(gone.max(0) as usize).copied().unwrap_or(self.steps.len());
        &self.steps[first_after(to_grid)..first_after(to_grid + depth)]
    }
}

/// A count for each point of a row of the floor, with a row of bits for each binary digit.
pub struct Counts {
    reach: i32,
    digits: Vec<[[u32; LANES]; DIGITS]>,
    /// The points that one direction is hidden from.
    hidden: Vec<u32>,
}

impl Counts {
    pub fn new(reach: i32) -> Self {
        let vectors = (2 * reach as usize).div_ceil(32 * LANES) + 2;
        Self { reach, digits: vec![Default::default(); vectors], hidden: vec![0; vectors * LANES] }
    }

    /// `x` is counted from the grid's first voxel.
    #[inline]
    pub fn at(&self, x: i32) -> u32 {
        let bit = (x + self.reach) as usize;
        let digits = &self.digits[bit / (32 * LANES)];
        (0..DIGITS).map(|digit| (digits[digit][bit / 32 % LANES] >> (bit % 32) & 1) << digit).sum()
    }

    /// Adds 1 where a bit of `hidden` is set, as one adds by hand, and clears those bits.
    #[inline(always)]
    fn add_hidden<S: Simd>(&mut self, simd: S, words: [usize; 2]) {
        for vector in words[0].min(words[1]) / LANES..words[0].max(words[1]) / LANES + 2 {
            let hidden = &mut self.hidden[vector * LANES..][..LANES];
            let mut carry = U::from_slice(simd, hidden);
            hidden.fill(0);
            for digit in &mut self.digits[vector] {
                let before = U::load_array_ref(simd, digit);
                (before ^ carry).store_array(digit);
                carry &= before;
            }
        }
    }
}

#[inline(always)]
fn merge<S: Simd>(words: &mut [u32], bits: U<S>) {
    (U::from_slice(bits.simd, &words[..LANES]) | bits).store_slice(&mut words[..LANES]);
}

outlined! {
    /// Counts anew, for the floor's row at `z`.
    pub fn count<S: Simd>(simd: S, voxels: &Voxels, paths: &[&Path], z: i32, counts: &mut Counts) {
        counts.digits.fill(Default::default());
        for path in paths {
            let steps = path.over_grid(z, voxels.grid.size.z);
            let (Some(first), Some(last)) = (steps.first(), steps.last()) else { continue };
            // Rows that are moved by as many whole words gather in registers.
            let none = U::splat(simd, 0);
            let (mut word, mut staying, mut spilling) = (first.shift / 32, none, none);
            for step in steps {
                if step.shift / 32 != word {
                    merge(&mut counts.hidden[word as usize..], staying);
                    merge(&mut counts.hidden[word as usize + 1..], spilling >> 1);
                    (word, staying, spilling) = (step.shift / 32, none, none);
                }
                let row = U::load_array_ref(simd, &voxels.rows[(step.row + z) as usize]);
                let bits = step.shift % 32;
                staying |= row << bits;
                // The last bit of this shift comes later, since no shift may be by 32.
                spilling |= row >> (31 - bits);
            }
            merge(&mut counts.hidden[word as usize..], staying);
            merge(&mut counts.hidden[word as usize + 1..], spilling >> 1);
            counts.add_hidden(simd, [first.shift as usize / 32, last.shift as usize / 32]);
        }
    }
}
