//! Fragments that are shaded together, and the surfaces that they show.

use rimlight_frame::{Plan, View};
use rimlight_simd::{outlined, prelude::*};
use rimlight_surface::{Beam, Fetches, Hit, Layers, MaterialMaps, OneDraw, Subject, Surface, Triangle, coverage};

/// What all passes of a frame draw from.
#[derive(Clone, Copy)]
pub struct Assets<'a> {
    pub plan: &'a Plan,
    /// For each of the plan's materials.
    pub maps: &'a [MaterialMaps<'a>],
}

impl<'a> Assets<'a> {
    #[inline(always)]
    pub fn subject(self, draw: u32) -> Subject<'a> {
        Subject::new(self.plan, self.maps, draw)
    }
}

/// Sixteen fragments of one draw. Lanes that are left over repeat another, so that nothing needs a mask.
#[derive(Clone, Copy)]
pub struct Batch<S: Simd> {
    pub draw: u32,
    pub triangle: I<S>,
    /// Where in the picture to shade, in pixels.
    pub x: F<S>,
    pub y: F<S>,
}

/// The direction through a pixel, in the world, that gains one metre of depth.
#[inline(always)]
pub fn pixel_ray<S: Simd>(view: &View, x: F<S>, y: F<S>) -> V3<S> {
    Beam::through_pixel(view, x, y).direction
}

impl<S: Simd> Batch<S> {
    #[inline(always)]
    fn hit<'a>(&self, subject: &Subject<'a>, view: &View) -> (OneDraw<'a>, Hit<S>) {
        let placement = OneDraw { draw: subject.draw, origin: view.eye };
        let triangle = Triangle::new(subject.mesh(), &placement, self.triangle);
        let hit = triangle.meet(&Beam::through_pixel(view, self.x, self.y), &placement);
        (placement, hit)
    }

    /// In the frame's view. `layers` is filled if the material has any.
    #[inline(always)]
    pub fn surface<'a>(
        &self,
        assets: Assets<'a>,
        fetches: &mut Fetches,
        layers: &mut Option<Layers<S>>,
    ) -> Surface<'a, S> {
        let subject = assets.subject(self.draw);
        let (placement, hit) = self.hit(&subject, &assets.plan.view);
        let side = if subject.planned.is_double_sided { hit.side } else { splat(self.x.simd, 1.0) };
        Surface::new(&subject, &placement, &hit, side, fetches, layers)
    }

    /// See [`Surface::plain`].
    #[inline(always)]
    pub fn plain_surface<'a>(&self, subject: &Subject<'a>, view: &View, fetches: &mut Fetches) -> Surface<'a, S> {
        let (placement, hit) = self.hit(subject, view);
        Surface::plain(subject, &placement, &hit, fetches)
    }
}

outlined! {
    /// The opacity of a masked or blended draw.
    pub fn opacity<S: Simd>(simd: S, subject: &Subject, view: &View, batch: &Batch<S>, fetches: &mut Fetches) -> F<S> {
        coverage(subject, &batch.hit(subject, view).1, fetches)
    }
}
