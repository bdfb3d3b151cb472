//! Finds an environment's bright sources, and takes them out of it.
//!
//! What stands above the general level is cut into cells. Cells are then joined or given up, always the step that loses
//! least, until a few are left: a sun stays sharp and alone, and a ceiling of lamps becomes a few wide discs.

use crate::border::Border;
use crate::cube::Cube;
use crate::filter::{self, Grid, Patch, Patches};
use crate::paint::{Painter, Tile};
use crate::sky::SUN_RADIUS;
use crate::{CubeMap, MAX_SOURCES, Source, Split, luminance};
use glam::Vec3;
use rimlight_simd::prelude::*;
use std::f32::consts::PI;

/// Cells along a face's edge.
const CELLS: u32 = 16;
/// Only the brightest cells take part, which bounds the cost.
const MOST_CELLS: usize = 256;
/// The general level is this many times the mean of the picture clipped to it.
const CONTRAST: f32 = 1.5;
/// In radians. Past this a disc's shadow is no better than contact occlusion.
const WIDEST: f32 = 0.62;
/// A shadow map must be worth this share of the strongest irradiance.
const WORTH_A_MAP: f32 = 0.04;

pub fn split(sharp: Cube, irradiance: &CubeMap) -> Option<Split> {
    let level = general_level(sharp);
    let mut taken = vec![true; (6 * CELLS * CELLS) as usize];
    let bright =
        Patches::new(CubeMap::painted(sharp.layout.size, &Part { sharp, level, taken: &taken, bright: true }).level(0));
    let strongest = irradiance.colors(0).map(luminance).fold(0.0, f32::max) * PI;
    let clusters = cluster(bright.grid(CELLS), (WORTH_A_MAP * strongest).max(1e-12));
    if clusters.is_empty() {
        return None;
    }
    let mut sources: Vec<_> = clusters.iter().map(|cluster| cluster.source(bright.finest())).collect();
    sources.sort_by(|a, b| luminance(b.color).total_cmp(&luminance(a.color)));
    drop(bright);

    taken.fill(false);
    clusters.iter().flat_map(|cluster| &cluster.cells).for_each(|&cell| taken[cell as usize] = true);
    let rest = CubeMap::painted(sharp.layout.size, &Part { sharp, level, taken: &taken, bright: false });
    let whole = irradiance.level(0);
    let irradiance = CubeMap::painted(whole.layout.size, &WithoutDiscs { whole, sources: &sources });
    Some(Split { rest: filter::lighting(rest.level(0), &Patches::new(rest.level(0)), irradiance), sources })
}

/// The luminance above which light stands out.
fn general_level(sharp: Cube) -> f32 {
    const SAMPLES: u32 = 32;
    let spacing = sharp.layout.size / SAMPLES;
    let sample = |index| {
        let (face, x, y) = Grid::place(SAMPLES, index);
        luminance(sharp.texel(face, x * spacing + spacing / 2, y * spacing + spacing / 2))
    };
    let samples: Vec<f32> = (0..6 * SAMPLES * SAMPLES).map(sample).collect();
    let clipped_mean = |level: f32| samples.iter().map(|sample| sample.min(level)).sum::<f32>() / samples.len() as f32;
    (0..8).fold(f32::INFINITY, |level, _| CONTRAST * clipped_mean(level))
}

/// The light above `level` in the cells that are taken, or all the other light.
struct Part<'a> {
    sharp: Cube<'a>,
    level: f32,
    taken: &'a [bool],
    bright: bool,
}

impl Painter for Part<'_> {
    const BORDER: Border = Border::Copied;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let (cells, span) = (CELLS as usize, (self.sharp.layout.size / CELLS) as usize);
        let cell = (tile.face * cells + tile.y[0] as usize / span) * cells + tile.x[0] as usize / span;
        let color = self.sharp.tile(tile);
        let level = if self.taken[cell] { self.level } else { f32::INFINITY };
        let kept = (level / color.luminance().max(1e-30)).min(1.0);
        color * if self.bright { 1.0 - kept } else { kept }
    }
}

/// Subtracting the discs as they will be drawn, not the light that they stand for, makes the parts add up exactly.
struct WithoutDiscs<'a> {
    whole: Cube<'a>,
    sources: &'a [Source],
}

impl Painter for WithoutDiscs<'_> {
    const BORDER: Border = Border::Continued;

    #[inline(always)]
    fn paint<S: Simd>(&self, tile: Tile<S>) -> V3<S> {
        let (normal, mut rest) = (tile.direction().normalize(), self.whole.tile(tile));
        for source in self.sources {
            let (cosine, sine) = (normal.along(source.direction), libm::sinf(source.radius));
            let on_horizon = (cosine + sine).max(0.0).square() * (0.25 / sine);
            rest = rest - V3::splat(tile.simd, source.color) * cosine.simd_gt(sine).select(cosine, on_horizon);
        }
        rest.max(0.0)
    }
}

struct Cluster {
    light: Patch,
    cells: Vec<u32>,
}

/// What a light adds to the picture's shadows: its energy, and less the more its edge is blurred.
fn worth(light: Patch) -> f32 {
    // The mean direction of an even disc is shorter than 1 by a quarter of its radius squared.
    let radius = 2.0 * (1.0 - light.centre.length()).max(0.0).sqrt();
    if radius > WIDEST { f32::NEG_INFINITY } else { light.weight * (1.0 - 0.6 * (radius / WIDEST).sqrt()) }
}

fn cluster(cells: &Grid, least_worth: f32) -> Vec<Cluster> {
    let lit = (0..).zip(&cells.patches).filter(|(_, light)| light.weight > 1e-3 * least_worth);
    let mut clusters: Vec<_> = lit.map(|(cell, &light)| Cluster { light, cells: vec![cell] }).collect();
    clusters.sort_by(|a, b| b.light.weight.total_cmp(&a.light.weight));
    clusters.truncate(MOST_CELLS);

    // The loss from joining two clusters; from giving one up, where they are the same.
    let loss = |clusters: &[Cluster], a: usize, b: usize| {
        let (first, second) = (clusters[a].light, clusters[b].light);
        if a == b { worth(first) } else { worth(first) + worth(second) - worth(Patch::sum([first, second])) }
    };
    let mut alive: Vec<usize> = (0..clusters.len()).collect();
    let cheapest = |clusters: &[Cluster], alive: &[usize], a: usize| {
        alive.iter().map(|&b| (loss(clusters, a, b), b)).min_by(|x, y| x.0.total_cmp(&y.0)).unwrap_or((0.0, a))
    };
    // Each cluster's best step when it was last looked at. A step is checked again before it is taken.
    let mut steps: Vec<_> = alive.iter().map(|&a| cheapest(&clusters, &alive, a)).collect();
    while let Some(&a) = alive.iter().min_by(|&&a, &&b| steps[a].0.total_cmp(&steps[b].0)) {
        let (cost, b) = steps[a];
        if alive.contains(&b) && loss(&clusters, a, b).to_bits() == cost.to_bits() {
            if alive.len() <= MAX_SOURCES && cost >= least_worth {
                break;
            }
            alive.retain(|&other| other != b);
            if a != b {
                let cells = std::mem::take(&mut clusters[b].cells);
                clusters[a].cells.extend(cells);
                clusters[a].light = Patch::sum([clusters[a].light, clusters[b].light]);
            }
        }
        steps[a] = cheapest(&clusters, &alive, a);
    }
    clusters.into_iter().enumerate().filter(|(index, _)| alive.contains(index)).map(|(_, cluster)| cluster).collect()
}

impl Cluster {
    fn source(&self, fine: &Grid) -> Source {
        let (direction, span) = (self.light.centre.normalize_or(Vec3::Y), fine.size / CELLS);
        // The mean distance, two thirds of a disc's radius, is less swayed by a sun's halo than the variance is.
        let mut distance = 0.0;
        for (face, x, y) in self.cells.iter().map(|&cell| Grid::place(CELLS, cell)) {
            let rows = (0..span).map(|row| &fine.row(face, y * span + row)[(x * span) as usize..][..span as usize]);
            for patch in rows.flatten() {
                distance += patch.weight * (2.0 - 2.0 * patch.centre.dot(direction)).max(0.0).sqrt();
            }
        }
        let radius = (1.5 * distance / self.light.weight).clamp(SUN_RADIUS, WIDEST);
        Source { direction, color: self.light.energy * (self.light.centre.length() / PI), radius }
    }
}
