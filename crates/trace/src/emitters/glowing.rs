//! Aims at triangles that give off light.
//!
//! A triangle that is left out, such as one whose map seemed black, is still found by the paths that hit it.

use super::sample::LightSample;
use super::tree::{Cluster, LightTree};
use crate::directions::Basis;
use crate::stage::{Placements, Stage, seen_by};
use glam::Vec3;
use rayon::prelude::*;
use rimlight_bvh::{Quad, Quads};
use rimlight_frame::{Model, Plan, Role};
use rimlight_scene::Slot;
use rimlight_simd::{SimdLevel, dispatch, gather, gather2, outlined, prelude::*};
use rimlight_surface::{Beam, Fetches, Hit, MaterialMaps, Subject, Triangle, coverage, emission};
use std::f32::consts::FRAC_1_PI;

/// Only the draws that glow the most are aimed at, up to this many triangles.
const MOST_TRIANGLES: usize = 1 << 19;
/// A triangle with less than this share of all the power is not worth a place in the tree.
const NEGLIGIBLE: f32 = 1e-7;
const NOT_LISTED: u32 = u32::MAX;

pub struct Glowing {
    tree: LightTree,
    /// The draw and the triangle of each of the tree's lights.
    triangles: Vec<[u32; 2]>,
    /// For each draw, the light that its first triangle is.
    firsts: Vec<u32>,
}

impl Glowing {
    pub fn new(level: SimdLevel, plan: &Plan, stage: &Stage, maps: &[MaterialMaps]) -> Option<Self> {
        let (mut triangles, mut lights, mut firsts) = (Vec::new(), Vec::new(), vec![NOT_LISTED; plan.draws.len()]);
        for draw in brightest_draws(plan) {
            let (subject, start) = (Subject::new(plan, maps, draw), lights.len());
            firsts[draw as usize] = start as u32;
            triangles.extend((0..subject.draw.mesh.triangles() as u32).map(|triangle| [draw, triangle]));
            lights.resize(triangles.len(), Cluster::default());
            let batches = lights[start..].par_chunks_mut(LANES).enumerate().with_min_len(16);
            batches.for_each_init(Fetches::default, |fetches, (batch, lights)| {
                dispatch!(level, simd => {
                    survey(simd, &subject, &stage.placement(draw), batch * LANES, fetches, lights);
                });
            });
        }
        let least = lights.iter().map(|light| light.power).sum::<f32>() * NEGLIGIBLE;
        lights.iter_mut().filter(|light| light.power < least).for_each(|light| light.power = 0.0);
        Some(Self { tree: LightTree::new(&lights)?, triangles, firsts })
    }

    /// The light that a draw's first triangle is, if it is aimed at.
    pub fn first_of(&self, draw: usize) -> Option<u32> {
        Some(self.firsts[draw]).filter(|&first| first != NOT_LISTED)
    }

    /// Lists the tree and the triangles for `glowing.wgsl`.
    pub fn flatten(&self, quads: &mut Quads) -> (Quad, u32) {
        (self.tree.flatten(quads), quads.push(&self.triangles))
    }

    /// A point on a glowing triangle for each of some points. `number` picks the triangle.
    #[inline(always)]
    pub fn sample<'a, S: Simd>(
        &self,
        stage: &Stage,
        subject_of: impl Fn(u32) -> Subject<'a>,
        point: V3<S>,
        (number, pair): (F<S>, [F<S>; 2]),
        fetches: &mut Fetches,
    ) -> LightSample<S> {
        let simd = number.simd;
        let (light, chance) = self.tree.pick(point, number);
        let [draw, triangle] = gather2(self.triangles.as_flattened(), light << 1);
        let group = gather(&stage.groups, draw.cast_signed());
        // The root spreads the points evenly over the triangle.
        let weights = [pair[0].sqrt() * (1.0 - pair[1]), pair[0].sqrt() * pair[1]];
        let (mut sample, mut left) = (LightSample::dark(simd), chance.simd_gt(0.0));
        while let Some(lane) = lanes_of(left).next() {
            let alike = left & group.simd_eq(group[lane]);
            let mut room = None;
            let placements = stage.placements(alike.select(draw, U::splat(simd, draw[lane])).cast_signed(), &mut room);
            let triangle = alike.select(triangle, U::splat(simd, triangle[lane])).cast_signed();
            let subject = subject_of(group[lane]);
            let (hit, radiance) = glow_at(simd, &subject, &placements, &triangle, &weights, 0.0, fetches);

            let (offset, front) = (hit.offset - point, hit.face * hit.side);
            let (distance, direction) = (offset.length(), offset.normalize());
            let cosine =
                if subject.planned.is_double_sided { direction.dot(front).abs() } else { -direction.dot(front) };
            let density = chance * density_of_place(&hit.triangle, distance, cosine);
            let color = (radiance * (FRAC_1_PI / density)).only(cosine.simd_gt(0.0) & density.simd_gt(0.0));
            // The shadow ray stops short of the triangle itself, by more where it grazes it.
            let distance = distance * 0.9999 - (hit.offset.abs().max_element() * 4e-6) / cosine.max(0.01);
            let casters = U::splat(simd, seen_by::SHADOW);
            sample.replace(
                alike,
                &LightSample { direction, distance, color, specular: color, density, casters, ..sample },
            );
            left &= !alike;
        }
        sample
    }

    /// The density with which [`sample`](Self::sample) goes from `origin` to a hit.
    #[inline(always)]
    pub fn density<S: Simd>(&self, origin: V3<S>, draw: I<S>, triangle: I<S>, hit: &Hit<S>) -> F<S> {
        let first = gather(&self.firsts, draw);
        let chance = self.tree.chance(origin, first.cast_signed() + triangle).only(first.simd_ne(NOT_LISTED));
        chance * density_of_place(&hit.triangle, (hit.offset - origin).length(), hit.face.dot(hit.view))
    }
}

/// In solid angle, of a place picked evenly on a triangle.
#[inline(always)]
fn density_of_place<S: Simd>(triangle: &Triangle<S>, distance: F<S>, cosine: F<S>) -> F<S> {
    (triangle.inverse_area * 2.0 * distance.square() / cosine.max(1e-9)).min(1e30)
}

fn brightest_draws(plan: &Plan) -> Vec<u32> {
    let glow = |&draw: &u32| {
        let (placed, planned) = (&plan.draws[draw as usize], plan.material_of(draw));
        let counts = placed.role == Role::Object && planned.model != Model::Unlit;
        if counts { planned.factors.emissive.max_element() * placed.bounds.size().length_squared() } else { 0.0 }
    };
    let mut draws: Vec<u32> = (0..plan.draws.len() as u32).filter(|draw| glow(draw) > 0.0).collect();
    draws.sort_by(|a, b| glow(b).total_cmp(&glow(a)));
    let mut room = MOST_TRIANGLES;
    draws
        .retain(|&draw| room.checked_sub(plan.draws[draw as usize].mesh.triangles()).map(|left| room = left).is_some());
    draws
}

outlined! {
    /// The light of a place on some triangles. `blur` is the part of a triangle's width that its map is averaged over.
    fn glow_at<S: Simd>(
        simd: S,
        subject: &Subject,
        placements: &Placements<S>,
        triangle: &I<S>,
        weights: &[F<S>; 2],
        blur: f32,
        fetches: &mut Fetches,
    ) -> (Hit<S>, V3<S>) {
        let triangle = Triangle::new(subject.mesh(), placements, *triangle);
        let Basis([along, across, normal]) = Basis::around(triangle.normal);
        let (origin, width) = (triangle.point(*weights), triangle.inverse_area.inverse_sqrt() * blur);
        let beam = Beam { origin, direction: normal, axes: [along, across], width, spread: splat(simd, 0.0) };
        let hit = triangle.meet(&beam, placements);
        let mut radiance = emission(subject, &hit, fetches).max(0.0);
        if subject.planned.has_opacity() {
            radiance *= crate::stage::presence(subject.planned, coverage(subject, &hit, fetches));
        }
        (hit, radiance)
    }
}

outlined! {
    /// Describes up to sixteen triangles, from `first` on.
    fn survey<S: Simd>(
        simd: S,
        subject: &Subject,
        placements: &Placements<S>,
        first: usize,
        fetches: &mut Fetches,
        lights: &mut [Cluster],
    ) {
        const PLACES: [[f32; 2]; 4] = [[0.333, 0.333], [0.167, 0.167], [0.667, 0.167], [0.167, 0.667]];
        let numbers = (lane_numbers(simd) + first as i32).min((first + lights.len() - 1) as i32);
        let places = if subject.planned.map(Slot::Emissive).is_some() { &PLACES[..] } else { &PLACES[..1] };
        let mut brightness = splat(simd, 0.0);
        for &[u, v] in places {
            let radiance = glow_at(simd, subject, placements, &numbers, &[splat(simd, u), splat(simd, v)], 0.5, fetches).1;
            brightness += (radiance.x + radiance.y + radiance.z) / places.len() as f32;
        }
        let triangle = Triangle::new(subject.mesh(), placements, numbers);
        let power = brightness * 0.5 / triangle.inverse_area;
        let front = if subject.draw.mirrored { -triangle.normal } else { triangle.normal };
        for (lane, light) in lights.iter_mut().enumerate() {
            let (corner, edges) = (triangle.first.lane(lane), [triangle.edges[0].lane(lane), triangle.edges[1].lane(lane)]);
            light.min = corner + edges[0].min(edges[1]).min(Vec3::ZERO);
            light.max = corner + edges[0].max(edges[1]).max(Vec3::ZERO);
            light.power = if power[lane].is_finite() { power[lane] } else { 0.0 };
            light.range = 1e18;
            light.facing = if subject.planned.is_double_sided { Vec3::ZERO } else { front.lane(lane) };
        }
    }
}
