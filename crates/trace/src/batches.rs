//! Sorts hits into batches of one mesh and one material, so that sixteen lanes stay full.

use crate::stage::Stage;
use rimlight_bvh::Hit;
use rimlight_simd::{gather4, prelude::*};

#[derive(Default)]
pub struct Sorter {
    /// For each draw that leads a group, one further on; the first is for misses. All 0 between sorts.
    counts: Vec<u32>,
    met: Vec<u32>,
    keys: Vec<u32>,
    order: Vec<i32>,
    /// Each group's key, and where it ends in `order`.
    groups: Vec<(u32, usize)>,
}

/// Up to sixteen rays that all missed, or all met one group.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub group: Option<u32>,
    rays: &'a [i32],
}

/// A batch's hits. Spare lanes repeat the first.
pub struct Hits<S: Simd> {
    pub distance: F<S>,
    pub draw: I<S>,
    pub triangle: I<S>,
}

impl Sorter {
    /// A counting sort, which keeps the order within a group.
    pub fn sort(&mut self, stage: &Stage, hits: &[Hit]) {
        self.counts.resize(stage.groups.len() + 1, 0);
        self.keys.clear();
        self.keys.extend(hits.iter().map(|hit| stage.keys[hit.instance.wrapping_add(1) as usize]));
        for &key in &self.keys {
            let count = &mut self.counts[key as usize];
            if *count == 0 {
                self.met.push(key);
            }
            *count += 1;
        }
        self.met.sort_unstable();
        self.groups.clear();
        let mut end = 0;
        for &key in &self.met {
            end += std::mem::replace(&mut self.counts[key as usize], end);
            self.groups.push((key, end as usize));
        }
        self.order.resize(hits.len(), 0);
        for (&key, ray) in self.keys.iter().zip(0..) {
            let next = &mut self.counts[key as usize];
            self.order[*next as usize] = ray;
            *next += 1;
        }
        self.met.drain(..).for_each(|key| self.counts[key as usize] = 0);
    }

    pub fn batches(&self) -> impl Iterator<Item = Batch<'_>> {
        let starts = [0].into_iter().chain(self.groups.iter().map(|&(_, end)| end));
        self.groups.iter().zip(starts).flat_map(|(&(key, end), start)| {
            self.order[start..end].chunks(LANES).map(move |rays| Batch { group: key.checked_sub(1), rays })
        })
    }
}

impl Batch<'_> {
    pub fn rays(&self) -> impl Iterator<Item = usize> {
        self.rays.iter().map(|&ray| ray as usize)
    }

    /// Each lane's ray, and the lanes that have one of their own.
    #[inline(always)]
    pub fn lanes<S: Simd>(&self, simd: S) -> (I<S>, Mask<S>) {
        if self.rays.len() == LANES {
            return (I::from_slice(simd, self.rays), Mask::splat(simd, true));
        }
        let mut rays = [self.rays[0]; LANES];
        rays[..self.rays.len()].copy_from_slice(self.rays);
        (I::load_array(simd, rays), lane_numbers(simd).simd_lt(self.rays.len() as i32))
    }
}

impl<S: Simd> Hits<S> {
    /// `hits` must have a spare one at its end.
    #[inline(always)]
    pub fn load(hits: &[Hit], ray: I<S>) -> Self {
        let [distance, draw, triangle, _] = gather4(bytemuck::cast_slice(hits), ray * 3);
        Self { distance: distance.bitcast(), draw: draw.cast_signed(), triangle: triangle.cast_signed() }
    }
}
