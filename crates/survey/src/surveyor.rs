//! From what each pixel sees to the passes and the annotations.

use crate::rays::{Sample, Scratch, Sight};
use crate::{Annotation, Census, Faces, Mask};
use glam::{Vec2, Vec3};
use rayon::prelude::*;
use rimlight_bvh::TreeCache;
use rimlight_frame::{Pixels, Plan, Role};
use rimlight_scene::{LensKind, Passes};
use rimlight_simd::SimdLevel;
use rimlight_surface::{BundleCache, MaterialMaps};
use std::ops::Range;
use std::sync::Arc;

/// The triangle pass where there is none: on the background, points and lines.
pub const NO_TRIANGLE: u32 = u32::MAX;
/// The pixels whose rays are cast together.
const BAND: usize = 2048;

/// What a frame holds besides a back end's [`Pixels`]. What was not asked for is empty.
#[derive(Clone, Debug, Default)]
pub struct Truth {
    pub label: Vec<u32>,
    pub position: Vec<f32>,
    pub object_position: Vec<f32>,
    pub triangle: Vec<u32>,
    pub flow: Vec<f32>,
    pub annotations: Option<Vec<Annotation>>,
}

#[derive(Default)]
pub struct Surveyor {
    trees: TreeCache,
    bundles: BundleCache,
}

/// Pixels in a row that show one thing, or would.
type Run = (u32, Range<u32>);

impl Surveyor {
    /// Fills all data passes but the labels. There is a plan for each of the `faces`, or else just one.
    pub fn survey(
        &mut self,
        level: SimdLevel,
        (plans, faces): (&[Arc<Plan>], Option<&Faces>),
        (census, passes): (&Census, Passes),
        pixels: &mut Pixels,
    ) -> Truth {
        let (size, things) = (pixels.size, Vec::from_iter(census.sources.iter().map(|source| source.thing)));
        let mut samples = vec![None; size[0] as usize * size[1] as usize];
        let mut whole_runs = Vec::new();
        for (face, plan) in plans.iter().enumerate() {
            let maps = MaterialMaps::of(plan, &mut self.bundles);
            let sight = Sight::new(level, plan, &maps, &things, &mut self.trees);
            let place_of = |pixel: usize| match faces {
                Some(faces) => faces.owner(pixel).filter(|(owner, _)| *owner == face).map(|(_, place)| place),
                None => Some(column_and_row(pixel, size) + 0.5),
            };
            let bands =
                samples.par_chunks_mut(BAND).enumerate().map_init(Scratch::default, |scratch, (band, samples)| {
                    look(&sight, passes, band * BAND, &place_of, samples, scratch)
                });
            whole_runs.par_extend(bands.flatten_iter());
        }
        let survey = Survey { samples, census, plan: &plans[0], faces, size };
        survey.fill(passes, pixels);
        survey.truth(passes, whole_runs)
    }
}

fn column_and_row(pixel: usize, [width, _]: [u32; 2]) -> Vec2 {
    Vec2::new((pixel % width as usize) as f32, (pixel / width as usize) as f32)
}

/// Fills the samples of a band that starts at the pixel `first`, and returns the runs of whole masks.
fn look(
    sight: &Sight,
    passes: Passes,
    first: usize,
    place_of: &(impl Fn(usize) -> Option<Vec2> + Sync),
    samples: &mut [Option<Sample>],
    scratch: &mut Scratch,
) -> Vec<Run> {
    let (own, places): (Vec<usize>, Vec<Vec2>) =
        (0..samples.len()).filter_map(|nth| Some((nth, place_of(first + nth)?))).unzip();
    let mut met = Vec::new();
    let mut note = |place: usize, thing: u32| met.push((thing, (first + own[place]) as u32));
    let mut hits = sight.nearest(&places, scratch, if passes.annotations { Some(&mut note) } else { None });
    let reads_materials = passes.normal || passes.albedo;
    sight.describe(&mut hits, &places, reads_materials, scratch, |place, sample| samples[own[place]] = Some(sample));
    met.sort_unstable();
    runs(met)
}

/// Of things and their pixels.
fn runs(met: impl IntoIterator<Item = (u32, u32)>) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (thing, pixel) in met {
        match runs.last_mut() {
            Some((last, run)) if *last == thing && pixel <= run.end => run.end = pixel + 1,
            _ => runs.push((thing, pixel..pixel + 1)),
        }
    }
    runs
}

struct Survey<'a> {
    samples: Vec<Option<Sample>>,
    census: &'a Census,
    /// Of any face: all have the same eye, and the same draws in the same order.
    plan: &'a Plan,
    faces: Option<&'a Faces>,
    size: [u32; 2],
}

impl Survey<'_> {
    fn pass<T: Copy + Send + Sync, const N: usize>(
        &self,
        is_wanted: bool,
        background: T,
        value: impl Fn(&Sample) -> [T; N] + Sync,
    ) -> Vec<T> {
        let samples = if is_wanted { &self.samples[..] } else { &[] };
        let values = samples.par_iter().with_min_len(BAND).map(|seen| seen.as_ref().map_or([background; N], &value));
        values.collect::<Vec<_>>().into_flattened()
    }

    fn fill(&self, passes: Passes, pixels: &mut Pixels) {
        // A fisheye or a panorama sees behind itself too, where there is no depth along its axis.
        let is_round = self.faces.is_some_and(|faces| faces.optics.lens != LensKind::Pinhole);
        let forward = self.census.axes.z_axis;
        let depth = |offset: Vec3| if is_round { offset.length() } else { offset.dot(forward) };
        pixels.depth = self.pass(passes.depth, 0.0, |seen| [depth(seen.offset)]);
        pixels.normal = self.pass(passes.normal, 0.0, |seen| seen.normal.to_array());
        pixels.albedo = self.pass(passes.albedo, 0.0, |seen| seen.albedo.to_array());
        pixels.id = self.pass(passes.id || passes.label, 0, |seen| [self.plan.draws[seen.draw as usize].id]);
    }

    fn truth(&self, passes: Passes, whole_runs: Vec<Run>) -> Truth {
        let source = |seen: &Sample| &self.census.sources[seen.draw as usize];
        let on_object = |seen: &Sample| {
            let (_, from_world) = &self.census.things[source(seen).thing as usize];
            from_world.transform_point3(self.plan.view.eye + seen.offset).to_array()
        };
        let triangle = |seen: &Sample| match self.plan.draws[seen.draw as usize].role {
            Role::Object => [source(seen).first_triangle + seen.triangle],
            Role::Stroke | Role::Ground | Role::Marker | Role::Piece => [NO_TRIANGLE],
        };
        Truth {
            label: Vec::new(),
            position: self.pass(passes.position, 0.0, |seen| (self.plan.camera.position + seen.offset).to_array()),
            object_position: self.pass(passes.object_position, 0.0, on_object),
            triangle: self.pass(passes.triangle, NO_TRIANGLE, triangle),
            flow: self.flow(),
            annotations: passes.annotations.then(|| self.annotations(whole_runs)),
        }
    }

    fn flow(&self) -> Vec<f32> {
        let Some(later) = &self.census.later else { return Vec::new() };
        let (view, width) = (&self.plan.view, self.size[0] as f32);
        let flow_of = |(pixel, seen): (usize, &Option<Sample>)| {
            let from = column_and_row(pixel, self.size);
            let way = match (seen, self.faces) {
                (Some(seen), _) => {
                    let motion = &self.census.sources[seen.draw as usize].motion;
                    motion.moved(view.eye + seen.offset, seen.triangle, seen.weights)? - later.eye
                }
                (None, _) if !view.perspective || later.optics.is_parallel() => return Some(Vec2::ZERO),
                // The background is infinitely far, so only a turn of the camera moves it.
                (None, Some(faces)) => self.census.axes * faces.centers[pixel].try_normalize()?,
                (None, None) => self.census.axes * ((from + 0.5 - view.center) / view.focal).extend(1.0),
            };
            let mut flow = later.optics.project(later.from_world * way)? - from;
            // The short way round.
            if later.optics.lens == LensKind::Panorama {
                flow.x -= (flow.x / width).round() * width;
            }
            Some(flow)
        };
        let flows = self.samples.par_iter().enumerate().with_min_len(BAND);
        flows.map(|seen| flow_of(seen).unwrap_or(Vec2::NAN).to_array()).collect::<Vec<_>>().into_flattened()
    }

    /// Of the things that are in the picture, hidden or not.
    fn annotations(&self, whole_runs: Vec<Run>) -> Vec<Annotation> {
        let by_thing = |runs: Vec<Run>| {
            let mut lists = vec![Vec::new(); self.census.things.len()];
            runs.into_iter().for_each(|(thing, run)| lists[thing as usize].push(run));
            lists.into_iter().map(|runs| Mask::new(self.size, runs))
        };
        let thing_of = |seen: &Sample| self.census.sources[seen.draw as usize].thing;
        let seen = self.samples.iter().zip(0..).filter_map(|(seen, pixel)| Some((thing_of(seen.as_ref()?), pixel)));
        let masks = by_thing(runs(seen)).zip(by_thing(whole_runs));
        let in_picture = self.census.things.iter().zip(masks).filter(|(_, (_, whole))| whole.area() > 0);
        in_picture.map(|((blank, _), (mask, whole_mask))| Annotation { mask, whole_mask, ..blank.clone() }).collect()
    }
}
