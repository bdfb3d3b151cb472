//! Sixteen paths where they meet a surface.

use crate::batches::Hits;
use crate::bsdf::{Arrival, Bsdf, Chances};
use crate::directions::Basis;
use crate::path::{Paths, Rays, flag};
use crate::random::Random;
use crate::setting::Setting;
use crate::stage::Placements;
use rimlight_shading::twinned;
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::{Beam, Fetches, Hit, Layers, Subject, Surface, Triangle, coverage};

twinned! {
    /// After a diffuse bounce, a caustic is as good as its blur, and has far less noise.
    const CAUSTIC_ALPHA: f32 = 0.2;
}

pub struct Vertex<'a, S: Simd> {
    pub paths: &'a Paths<S>,
    /// The lanes that are lit here.
    pub live: Mask<S>,
    pub random: Random<S>,
    pub surface: &'a Surface<'a, S>,
    pub bsdf: &'a Bsdf<S>,
    pub chances: Chances<S>,
    /// How far rounding may have left the point off its triangle.
    pub margin: F<S>,
    /// How far back along its ray a path starts again. Rounding may also have left it just beyond a wall that stands
    /// on the triangle, and the way that it came is known to be free.
    pub retreat: F<S>,
    /// The width of the ray cone here.
    pub width: F<S>,
    /// Lines of sight, and those of them that end here because the surface is rough.
    pub is_sight: Mask<S>,
    pub is_first_rough: Mask<S>,
    /// Where the surface is the unseen floor, as a line of sight has it.
    pub catches_shadow: Mask<S>,
    /// The media on the far side, if it is a solid's face.
    pub media_beyond: U<S>,
}

impl<S: Simd> Vertex<'_, S> {
    /// Where a ray along `direction` starts: just off the triangle, on the side that it leaves by.
    #[inline(always)]
    pub fn start_of(&self, direction: V3<S>, is_through: Mask<S>) -> V3<S> {
        let surface = self.surface;
        let start = surface.face.scale_add(is_through.select(-self.margin, self.margin), surface.offset);
        let start = surface.view.scale_add(self.retreat.only(!is_through), start);
        // A triangle that faces away from the light would shade its own smooth surface, unless the ray leaves from
        // where that surface really is (Hanika 2021).
        let grazing = surface.face.dot(direction).mul_add(-8.0, 1.0).saturate();
        surface.smooth.scale_add((surface.bulge * grazing).only(!is_through), start)
    }
}

outlined! {
    /// Where rays meet their triangles. `is_round` takes the cone's mark on the surface for a disc, which is quicker to
    /// filter than its true ellipse.
    pub fn meet<S: Simd>(
        simd: S,
        subject: &Subject,
        placements: &Placements<S>,
        rays: &Rays<S>,
        hits: &Hits<S>,
        width: &F<S>,
        is_round: &Mask<S>,
    ) -> Hit<S> {
        let triangle = Triangle::new(subject.mesh(), placements, hits.triangle);
        let Basis([along, across, _]) = Basis::around(V3::select(*is_round, triangle.normal, rays.direction));
        let (origin, direction) = (rays.origin, rays.direction);
        triangle.meet(&Beam { origin, direction, axes: [along, across], width: *width, spread: splat(simd, 0.0) }, placements)
    }
}

/// Rays shade whichever side they come to.
#[inline(never)]
pub fn read_surface<'a, S: Simd>(
    simd: S,
    subject: &Subject<'a>,
    placements: &Placements<S>,
    hit: &Hit<S>,
    fetches: &mut Fetches,
    layers: &mut Option<Layers<S>>,
) -> Surface<'a, S> {
    simd.vectorize(
        #[inline(always)]
        || Surface::new(subject, placements, hit, hit.side, fetches, layers),
    )
}

outlined! {
    pub fn opacity<S: Simd>(simd: S, subject: &Subject, hit: &Hit<S>, fetches: &mut Fetches) -> F<S> {
        coverage(subject, hit, fetches)
    }
}

/// A few roundings of the largest number that went into the point or will go into a ray's test, whatever the scale.
#[inline(always)]
pub fn margin<S: Simd>(hit: &Hit<S>, placements: &Placements<S>) -> F<S> {
    let Triangle { first, edges: [a, b], .. } = hit.triangle;
    (first.abs() + a.abs() + b.abs() + placements.translation(first.simd()).abs()).max_element() * 1e-6
}

/// What paths bring to a surface, and the media beyond it.
#[inline(always)]
pub fn arrive<S: Simd>(setting: &Setting, subject: &Subject, paths: &Paths<S>, side: F<S>) -> (Arrival<S>, U<S>) {
    let simd = side.simd;
    let is_blurred = setting.method.takes_shortcuts && !subject.planned.features.transmission;
    let least_alpha =
        splat(simd, if is_blurred { CAUSTIC_ALPHA } else { 0.0 }).only(paths.has(flag::DIFFUSE | flag::FROM_GROUND));
    let (mut ratio, mut beyond) = (splat(simd, 1.0), paths.media);
    if subject.planned.features.volume {
        for lane in 0..LANES {
            // White light goes as green does.
            let color = [1, 0, 1, 2][((paths.status[lane] & flag::COLOR) >> flag::COLOR_SHIFT) as usize];
            let crossing =
                setting.world.stage.media.cross(paths.media[lane], subject.draw.material, side[lane] > 0.0, color);
            (ratio[lane], beyond[lane]) = (crossing.ratio, crossing.beyond);
        }
    }
    (Arrival { ratio, least_alpha }, beyond)
}
