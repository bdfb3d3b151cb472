//! GGX lobes, with the normal, the view and the reflection taken as one (Karis 2013), as mixtures of simpler blurs.

use super::Patches;
use super::convolve::Blur;
use crate::CubeMap;
use crate::border::Border;
use crate::cube::Cube;
use crate::paint::{Painter, Tile};
use rayon::prelude::*;
use rimlight_simd::prelude::*;
use std::f32::consts::SQRT_2;

/// A blur's radius, the size of the grid that it reads, and its own size.
const LADDER: [(f32, u32, u32); 9] = [
    (0.036, 128, 128),
    (0.068, 128, 128),
    (0.13, 64, 64),
    (0.235, 32, 64),
    (0.36, 32, 32),
    (0.52, 16, 32),
    (0.74, 16, 32),
    (1.03, 16, 32),
    (SQRT_2, 8, 32),
];
/// The radius that stands for [`Softened`], times the picture's size.
const SOFTENED_RADIUS: f32 = 3.7;
/// Bilinear fetches blur as a kernel of this radius over the map's size does.
const FETCH_RADIUS: f32 = 2.5;
const COARSEST: u32 = 32;
/// Chords at which a mixture is compared with its lobe.
const CHORDS: usize = 64;

/// The picture under one kernel, `(1 - (chord / radius)^2)^power`.
struct Rung {
    map: CubeMap,
    radius: f32,
    power: i32,
}

impl Rung {
    fn size(&self) -> u32 {
        self.map.levels()[0].size
    }
}

/// The picture under kernels of every width, from a texel to the cosine.
pub struct Blurs(Vec<Rung>);

impl Blurs {
    pub fn new(sharp: Cube, patches: &Patches, irradiance: &CubeMap) -> Self {
        let rung = |(radius, grid, size): (f32, u32, u32)| {
            let map = CubeMap::painted(size, &Blur { grid: patches.grid(grid), radius });
            Rung { map, radius: libm::hypotf(radius, FETCH_RADIUS / size as f32).min(SQRT_2), power: 3 }
        };
        let mut rungs: Vec<_> =
            LADDER.into_par_iter().filter(|step| step.1 <= patches.finest().size).map(rung).collect();
        let map = CubeMap::painted(sharp.layout.size, &Softened(sharp));
        rungs.push(Rung { map, radius: SOFTENED_RADIUS / sharp.layout.size as f32, power: 3 });
        let map = CubeMap::painted(COARSEST, &Mixture(vec![(irradiance.level_for(COARSEST), 1.0)]));
        rungs.push(Rung { map, radius: SQRT_2, power: 1 });
        Self(rungs)
    }

    /// One level, of the size that this roughness needs.
    pub fn ggx(&self, roughness: f32) -> CubeMap {
        let alpha = (roughness * roughness).max(1e-3);
        let largest = self.0.iter().map(Rung::size).fold(COARSEST, u32::max);
        let size = ((4.5 / alpha) as u32).next_power_of_two().clamp(COARSEST, largest);
        let rungs: Vec<_> = self.0.iter().filter(|rung| rung.size() <= size).collect();
        let shares = fit(alpha, &rungs);
        // Doubling the size step by step smooths out the facets that one bilinear fetch would show.
        let mix = |size: u32, coarser: Option<&CubeMap>| {
            let own = rungs.iter().zip(&shares).filter(|(rung, _)| rung.size() == size);
            let terms = own.map(|(rung, &share)| (rung.map.level(0), share));
            CubeMap::painted(size, &Mixture(terms.chain(coarser.map(|map| (map.level(0), 1.0))).collect()))
        };
        let finer = (COARSEST.ilog2() + 1..=size.ilog2()).map(|power| 1 << power);
        finer.fold(mix(COARSEST, None), |coarser, size| mix(size, Some(&coarser)))
    }
}

/// The shares, positive and summing to 1, in which the rungs' kernels come nearest to a lobe. They are found by
/// expectation-maximisation on the energy in rings of growing width.
fn fit(alpha: f32, rungs: &[&Rung]) -> Vec<f32> {
    let chords: [f32; CHORDS] = std::array::from_fn(|ring| SQRT_2 * libm::exp2f((ring as f32 + 0.5) * -0.16));
    let rings = |kernel: &dyn Fn(f32) -> f32| {
        let energies = chords.map(|chord| kernel(chord * chord) * chord * chord);
        let total: f32 = energies.iter().sum();
        energies.map(|energy| energy / total)
    };
    let squared = alpha * alpha;
    let lobe = rings(&|chord2| (1.0 - 0.5 * chord2) * raised(1.0 / (squared + 0.25 * (1.0 - squared) * chord2), 2));
    let kernel =
        |rung: &&Rung| rings(&|chord2| raised((1.0 - chord2 / (rung.radius * rung.radius)).max(0.0), rung.power));
    let kernels: Vec<_> = rungs.iter().map(kernel).collect();
    let mut shares = vec![1.0 / rungs.len() as f32; rungs.len()];
    for _ in 0..100 {
        let mut mixture = [1e-30; CHORDS];
        for (kernel, share) in kernels.iter().zip(&shares) {
            mixture.iter_mut().zip(kernel).for_each(|(sum, energy)| *sum += energy * share);
        }
        let lack: [f32; CHORDS] = std::array::from_fn(|ring| lobe[ring] / mixture[ring]);
        for (kernel, share) in kernels.iter().zip(&mut shares) {
            *share = (*share * kernel.iter().zip(&lack).map(|(energy, lack)| energy * lack).sum::<f32>()).max(1e-12);
        }
    }
    let total: f32 = shares.iter().sum();
    shares.iter().map(|share| share / total).collect()
}

/// `f32::powi` may round differently from one platform to the next.
fn raised(base: f32, power: i32) -> f32 {
    (1..power).fold(base, |product, _| product * base)
}

/// The 3x3 binomial filter.
struct Softened<'a>(Cube<'a>);

impl Painter for Softened<'_> {
    const BORDER: Border = Border::Copied;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        Tile { step: 2.0 * tile.step, ..tile }.mean(2, &self.0)
    }
}

struct Mixture<'a>(Vec<(Cube<'a>, f32)>);

impl Painter for Mixture<'_> {
    const BORDER: Border = Border::Continued;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let mut sum = V3::zero(tile.simd);
        for &(cube, share) in &self.0 {
            let is_same_size = cube.layout.size as f32 * tile.step == 2.0;
            sum += if is_same_size { cube.tile(tile) } else { cube.sample(tile.direction()) } * share;
        }
        sum
    }
}
