//! Where the bright parts of an environment are.
//!
//! A surface's own sampling finds the even part of the light well, so only what exceeds the mean is aimed at
//! (Karlík et al. 2019). The cube's faces are cut into patches that are each about even, and a table names each patch as
//! often as it deserves, so a sample takes two reads and no search.

use glam::Vec3;
use rayon::prelude::*;
use rimlight_environment::Baked;
use std::f32::consts::PI;

/// Finer levels would take longer to survey than they save.
const MOST_TEXELS_ACROSS: u32 = 512;
/// With less of the light above the mean, aiming is not worth its shadow rays.
const LEAST_EXCESS: f32 = 0.1;
/// A patch is left whole if its root mean square is within this factor of its mean, or it has under this share of all.
const EVEN_ENOUGH: f32 = 1.004;
const NEGLIGIBLE: f32 = 1.0 / 32_768.0;
const LEAST_ENTRIES: usize = 1 << 15;

pub struct SkyTable {
    /// Of the bake.
    pub id: u64,
    /// The luminance that is left to the surfaces' own sampling.
    pub floor: f32,
    /// Of the luminance above `floor`, over the sphere.
    pub excess: f32,
    /// Empty if there is nothing to aim at.
    pub entries: Vec<u32>,
    pub patches: Vec<Patch>,
}

/// A square of a face, whose sides run from -1 to 1.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Patch {
    /// Its left edge, plus four times the face's number.
    left: f32,
    top: f32,
    side: f32,
    /// The chance of picking it, over its area on the face.
    density: f32,
}

/// The luminance of one face, with its border, and the solid angle of each texel.
struct Survey<'a> {
    face: usize,
    size: usize,
    luminance: &'a [f32],
    solid_angles: &'a [f32],
}

/// The integrals of the excess and of its square over a square, and its solid angle.
type Moments = Vec3;

impl Survey<'_> {
    fn row(&self, y: usize) -> &[f32] {
        &self.luminance[y * (self.size + 2)..][..self.size + 2]
    }

    /// The integral of what is above a floor.
    fn above(&self, floor: f32) -> f32 {
        let row = |y: usize| {
            let texels = self.row(y + 1)[1..].iter().zip(&self.solid_angles[y * self.size..][..self.size]);
            texels.map(|(luminance, angle)| (luminance - floor).max(0.0) * angle).sum::<f32>()
        };
        (0..self.size).map(row).sum()
    }

    /// The mean excess within each texel, into which the bilinear filter spreads an eighth of each neighbour.
    fn excess(&self, floor: f32) -> Vec<f32> {
        let mut excess = Vec::with_capacity(self.size * self.size);
        let mut blurred = vec![0.0; self.size + 2];
        let over = |luminance: f32| (luminance - floor).max(0.0);
        for y in 0..self.size {
            let rows = self.row(y).iter().zip(self.row(y + 1)).zip(self.row(y + 2));
            for (out, ((&above, &own), &below)) in blurred.iter_mut().zip(rows) {
                *out = 0.75 * over(own) + 0.125 * (over(above) + over(below));
            }
            excess.extend(blurred.windows(3).map(|three| 0.75 * three[1] + 0.125 * (three[0] + three[2])));
        }
        excess
    }

    /// Lists the patches of a square, with their weights in place of their densities. `excess` has a total of 1.
    fn cut(&self, excess: &[f32], [x, y]: [usize; 2], side: usize, patches: &mut Vec<Patch>) -> Moments {
        let (start, half) = (patches.len(), side / 2);
        let moments = if side == 1 {
            let (value, angle) = (excess[y * self.size + x], self.solid_angles[y * self.size + x]);
            Moments::new(value, value * value, 1.0) * angle
        } else if let Some(moments) = self.empty_block(excess, [x, y], side) {
            moments
        } else {
            [[0, 0], [0, half], [half, half], [half, 0]]
                .iter()
                .map(|[right, down]| self.cut(excess, [x + right, y + down], half, patches))
                .sum()
        };
        // This weight gives the least variance, where a patch is sampled evenly.
        let weight = (moments.y * moments.z).sqrt();
        if side == 1 || weight <= moments.x * EVEN_ENOUGH || weight < NEGLIGIBLE {
            let texel = 2.0 / self.size as f32;
            let (left, top) = (x as f32 * texel - 1.0 + 4.0 * self.face as f32, y as f32 * texel - 1.0);
            patches.truncate(start);
            patches.push(Patch { left, top, side: side as f32 * texel, density: weight });
        }
        moments
    }

    /// Most of a sky has no excess, and is not worth going through texel by texel.
    fn empty_block(&self, excess: &[f32], [x, y]: [usize; 2], side: usize) -> Option<Moments> {
        let is_empty = |row: usize| excess[row * self.size + x..][..side].iter().all(|&value| value == 0.0);
        let angle = self.solid_angles[(y + side / 2) * self.size + x + side / 2] * (side * side) as f32;
        (side >= 8 && (y..y + side).all(is_empty)).then_some(Moments::new(0.0, 0.0, angle))
    }
}

impl SkyTable {
    pub fn new(baked: &Baked) -> Self {
        let mut table = Self { id: baked.id(), floor: 0.0, excess: 0.0, entries: Vec::new(), patches: Vec::new() };
        let map = baked.radiance();
        let suits = |size: u32| size <= MOST_TEXELS_ACROSS && size.is_power_of_two();
        let Some(level) = map.levels().iter().position(|level| suits(level.size)) else { return table };
        let (size, area) = (map.levels()[level].size as usize, map.levels()[level].area as usize);
        let luminance: Vec<f32> = map.colors(level).map(|color| color.dot(Vec3::new(0.2126, 0.7152, 0.0722))).collect();
        let solid_angles = solid_angles(size);
        let survey = |(face, luminance)| Survey { face, size, luminance, solid_angles: &solid_angles };
        let faces: Vec<Survey> = luminance.chunks(area).enumerate().map(survey).collect();
        let above = |floor| faces.par_iter().map(|face| face.above(floor)).collect::<Vec<_>>().iter().sum::<f32>();

        let all = above(0.0);
        table.floor = all / (4.0 * PI);
        table.excess = above(table.floor);
        if table.excess > all * LEAST_EXCESS && all.is_finite() {
            let patches = faces.par_iter().flat_map_iter(|face| {
                let (mut excess, mut patches) = (face.excess(table.floor), Vec::new());
                excess.iter_mut().for_each(|value| *value /= table.excess);
                face.cut(&excess, [0, 0], size, &mut patches);
                patches
            });
            table.patches = patches.collect();
            table.share_out_entries();
        }
        table
    }

    /// Every patch gets at least one, so that no direction is out of reach.
    fn share_out_entries(&mut self) {
        let entries_in_weight = LEAST_ENTRIES.max(6 * self.patches.len()) as f32;
        for (patch, number) in self.patches.iter_mut().zip(0..) {
            patch.density = (patch.density * entries_in_weight).ceil().max(1.0);
            self.entries.extend(std::iter::repeat_n(number, patch.density as usize));
        }
        for patch in &mut self.patches {
            patch.density /= self.entries.len() as f32 * patch.side * patch.side;
        }
    }
}

fn solid_angles(size: usize) -> Vec<f32> {
    let texel = 2.0 / size as f32;
    let squares: Vec<f32> = (0..size).map(|at| ((at as f32 + 0.5) * texel - 1.0).powi(2)).collect();
    let mut angles = Vec::with_capacity(size * size);
    for down in &squares {
        angles.extend(squares.iter().map(|across| 1.0 + across + down).map(|far| texel * texel / (far * far.sqrt())));
    }
    angles
}
