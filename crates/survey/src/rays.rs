//! Finds what the centres of pixels see, by the rules of the rasterised data passes.

use glam::{Mat4, Vec2, Vec3};
use rimlight_bvh::{Caster, Hierarchy, Hit, Instance, Query, Ray, SKIPS_BACKS, TreeCache};
use rimlight_frame::{Plan, View};
use rimlight_shading::sampling::LEAST_OPACITY_IN_PASSES;
use rimlight_simd::{SimdLevel, dispatch, outlined, prelude::*};
use rimlight_surface::{Beam, Fetches, MaterialMaps, OneDraw, Subject, Surface, Triangle, coverage};

/// Things take turns at the bits of a ray's mask. So a ray can pass one thing and still meet another in the same plane.
const CLASSES: u32 = 31;

/// What a pixel sees.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    pub draw: u32,
    pub triangle: u32,
    /// From the eye.
    pub offset: Vec3,
    /// Of the triangle's second and third corner.
    pub weights: Vec2,
    pub normal: Vec3,
    pub albedo: Vec3,
}

/// One flat view as rays see it.
pub struct Sight<'a> {
    level: SimdLevel,
    plan: &'a Plan,
    maps: &'a [MaterialMaps<'a>],
    hierarchy: Hierarchy,
    /// Of each of the scene's own draws.
    things: &'a [u32],
    shares_classes: bool,
}

/// A thread's own memory.
#[derive(Default)]
pub struct Scratch {
    caster: Caster,
    fetches: Fetches,
}

/// A hit, with the number of the place whose ray made it.
type Found = (usize, Hit);

impl<'a> Sight<'a> {
    pub fn new(
        level: SimdLevel,
        plan: &'a Plan,
        maps: &'a [MaterialMaps<'a>],
        things: &'a [u32],
        trees: &mut TreeCache,
    ) -> Self {
        let instances = plan.draws.iter().zip(things).map(|(draw, thing)| Instance {
            mesh: &draw.mesh,
            world: Mat4 { w_axis: draw.world.w_axis - plan.view.eye.extend(0.0), ..draw.world },
            mask: 1 << (thing % CLASSES),
            is_double_sided: plan.materials[draw.material as usize].is_double_sided,
        });
        let hierarchy = Hierarchy::new(&instances.collect::<Vec<_>>(), trees);
        Self { level, plan, maps, hierarchy, things, shares_classes: things.iter().any(|&thing| thing >= CLASSES) }
    }

    /// The nearest surface at each place of the view. `hidden` is told of each thing that a ray meets, behind that too.
    pub fn nearest(
        &self,
        places: &[Vec2],
        scratch: &mut Scratch,
        mut hidden: Option<&mut dyn FnMut(usize, u32)>,
    ) -> Vec<Found> {
        let mut nearest = vec![Hit::MISS; places.len()];
        let mut owners: Vec<usize> = (0..places.len()).collect();
        let mut rays: Vec<Ray> = places.iter().map(|&place| ray_through(&self.plan.view, place)).collect();
        let mut masks = vec![u32::MAX; places.len()];
        let mut is_coherent = true;
        while !rays.is_empty() {
            let mut hits = vec![Hit::MISS; rays.len()];
            let query = Query { rays: &rays, masks: &masks, is_coherent: std::mem::take(&mut is_coherent) };
            dispatch!(self.level, simd => scratch.caster.nearest(simd, &self.hierarchy, query, &mut hits));
            let are_solid = self.are_solid(&hits, |ray| places[owners[ray]], &mut scratch.fetches);

            let mut onward = Vec::new();
            for (ray, hit) in hits.iter().enumerate().filter(|(_, hit)| !hit.is_miss()) {
                let (owner, thing, is_solid) = (owners[ray], self.things[hit.instance as usize], are_solid[ray]);
                if is_solid && hit.distance < nearest[owner].distance {
                    nearest[owner] = *hit;
                }
                match &mut hidden {
                    Some(tell) if is_solid => tell(owner, thing),
                    None if is_solid => continue,
                    _ => {}
                }
                // One ray looks for the other classes, and one goes on in this class alone.
                let class = 1 << (thing % CLASSES);
                if masks[ray] & !class != SKIPS_BACKS {
                    onward.push((owner, rays[ray], masks[ray] & !class));
                }
                if !is_solid || self.shares_classes {
                    let near = hit.distance.max(rays[ray].near.next_up());
                    onward.push((owner, Ray { near, ..rays[ray] }, class | SKIPS_BACKS));
                }
            }
            (owners, rays, masks) = onward.into_iter().collect();
        }
        nearest.into_iter().enumerate().filter(|(_, hit)| !hit.is_miss()).collect()
    }

    /// Masks are cut sharply, and blended materials at a half.
    fn are_solid(&self, hits: &[Hit], place_of: impl Fn(usize) -> Vec2, fetches: &mut Fetches) -> Vec<bool> {
        let least_opacity = |draw: u32| match self.plan.material_of(draw) {
            planned if planned.is_masked => Some(planned.factors.alpha_cutoff),
            planned => planned.has_opacity().then_some(LEAST_OPACITY_IN_PASSES),
        };
        let is_doubtful = |(_, hit): &Found| !hit.is_miss() && least_opacity(hit.instance).is_some();
        let mut doubtful: Vec<Found> = hits.iter().copied().enumerate().filter(is_doubtful).collect();
        let mut are_solid = vec![true; hits.len()];
        for batch in batches(&mut doubtful) {
            let lanes = Lanes::new(batch, &place_of);
            let opacities = dispatch!(self.level, simd => opacities(simd, self, &lanes, fetches));
            for ((ray, _), opacity) in batch.iter().zip(opacities) {
                are_solid[*ray] = Some(opacity) >= least_opacity(lanes.draw);
            }
        }
        are_solid
    }

    /// Tells each hit's place what it sees. Normals and albedos are found only with `reads_materials`.
    pub fn describe(
        &self,
        hits: &mut [Found],
        places: &[Vec2],
        reads_materials: bool,
        scratch: &mut Scratch,
        mut tell: impl FnMut(usize, Sample),
    ) {
        for batch in batches(hits) {
            let lanes = Lanes::new(batch, |place| places[place]);
            let fetches = reads_materials.then_some(&mut scratch.fetches);
            let samples = dispatch!(self.level, simd => samples(simd, self, &lanes, fetches));
            batch.iter().zip(samples).for_each(|((place, _), sample)| tell(*place, sample));
        }
    }
}

/// It gains one metre of depth, as the beam through that place does.
fn ray_through(view: &View, place: Vec2) -> Ray {
    let across = view.axes * ((place - view.center) / view.focal * Vec2::new(1.0, -1.0)).extend(0.0);
    let (forward, [near, far]) = (-view.axes.z_axis, view.clip);
    let (origin, direction) = if view.perspective { (Vec3::ZERO, across + forward) } else { (across, forward) };
    Ray { origin, near, direction, far: far.min(f32::MAX) }
}

/// Up to sixteen hits of one draw at a time.
fn batches(hits: &mut [Found]) -> impl Iterator<Item = &[Found]> {
    hits.sort_by_key(|(_, hit)| hit.instance);
    hits.chunk_by(|a, b| a.1.instance == b.1.instance).flat_map(|of_draw| of_draw.chunks(LANES))
}

/// Lanes that are left over repeat the last hit.
struct Lanes {
    draw: u32,
    triangle: [i32; LANES],
    x: [f32; LANES],
    y: [f32; LANES],
}

impl Lanes {
    fn new(batch: &[Found], place_of: impl Fn(usize) -> Vec2) -> Self {
        let lanes: [Found; LANES] = std::array::from_fn(|lane| batch[lane.min(batch.len() - 1)]);
        let places = lanes.map(|(number, _)| place_of(number));
        let triangle = lanes.map(|(_, hit)| hit.triangle as i32);
        Self { draw: batch[0].1.instance, triangle, x: places.map(|place| place.x), y: places.map(|place| place.y) }
    }

    #[inline(always)]
    fn meet<S: Simd>(&self, simd: S, subject: &Subject, placement: &OneDraw, view: &View) -> rimlight_surface::Hit<S> {
        let beam = Beam::through_pixel(view, F::load_array_ref(simd, &self.x), F::load_array_ref(simd, &self.y));
        Triangle::new(subject.mesh(), placement, I::load_array_ref(simd, &self.triangle)).meet(&beam, placement)
    }
}

outlined! {
    fn opacities<S: Simd>(simd: S, sight: &Sight, lanes: &Lanes, fetches: &mut Fetches) -> [f32; LANES] {
        let (subject, view) = (Subject::new(sight.plan, sight.maps, lanes.draw), &sight.plan.view);
        let hit = lanes.meet(simd, &subject, &OneDraw { draw: subject.draw, origin: view.eye }, view);
        coverage(&subject, &hit, fetches).into()
    }
}

outlined! {
    fn samples<S: Simd>(simd: S, sight: &Sight, lanes: &Lanes, fetches: Option<&mut Fetches>) -> [Sample; LANES] {
        let (subject, view) = (Subject::new(sight.plan, sight.maps, lanes.draw), &sight.plan.view);
        let placement = OneDraw { draw: subject.draw, origin: view.eye };
        let hit = lanes.meet(simd, &subject, &placement, view);
        let (mut normal, mut albedo) = (V3::zero(simd), V3::zero(simd));
        if let Some(fetches) = fetches {
            let side = if subject.planned.is_double_sided { hit.side } else { splat(simd, 1.0) };
            let surface = Surface::new(&subject, &placement, &hit, side, fetches, &mut None);
            (normal, albedo) = (surface.normal, surface.albedo());
        }
        let of_lane = |vectors: &V3<S>, lane: usize| Vec3::new(vectors.x[lane], vectors.y[lane], vectors.z[lane]);
        std::array::from_fn(|lane| Sample {
            draw: lanes.draw,
            triangle: lanes.triangle[lane] as u32,
            offset: of_lane(&hit.offset, lane),
            weights: Vec2::new(hit.weights[0][lane], hit.weights[1][lane]),
            normal: of_lane(&normal, lane),
            albedo: of_lane(&albedo, lane),
        })
    }
}
