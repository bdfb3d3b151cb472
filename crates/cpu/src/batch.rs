//! Fragments that are shaded together, and the surfaces that they show.

use crate::merging::Curvatures;
use glam::{Mat3A, Vec3, Vec3A};
use rimlight_frame::{Plan, View};
use rimlight_simd::{outlined, prelude::*, shared};
use rimlight_surface::{Beam, Fetches, Hit, Layers, MaterialMaps, OneDraw, Subject, Surface, Triangle, coverage};

/// What all passes of a frame draw from.
#[derive(Clone, Copy)]
pub struct Assets<'a> {
    pub plan: &'a Plan,
    /// For each of the plan's materials.
    pub maps: &'a [MaterialMaps<'a>],
    pub curvatures: &'a Curvatures,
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
    /// The way from there to a place in the triangle, if fragments stand for their neighbours too.
    pub inward: Option<[F<S>; 2]>,
}

/// The direction through a pixel, in the world, that gains one metre of depth.
#[inline(always)]
pub fn pixel_ray<S: Simd>(view: &View, x: F<S>, y: F<S>) -> V3<S> {
    Beam::through_pixel(view, x, y).direction
}

/// The triangle that a whole batch last lay on, with its draw. On a floor, the next hundreds mostly do too.
#[derive(Default)]
pub struct LastTriangle(Option<((u32, usize), Option<FlatTriangle>)>);

/// A triangle whose corners have the same normal.
#[derive(Clone, Copy)]
struct FlatTriangle {
    /// Its own normal, on the eye's side, and how far along that its plane lies from the eye.
    face: Vec3,
    height: f32,
    /// The normal that it is shaded with.
    normal: Vec3,
}

impl FlatTriangle {
    #[inline(always)]
    fn new(subject: &Subject, number: usize, view: &View) -> Option<Self> {
        let (mesh, draw) = (subject.mesh(), subject.draw);
        let &[a, b, c] = mesh.indices.as_chunks::<3>().0.get(number)?;
        let normal = mesh.normals[a as usize];
        if normal != mesh.normals[b as usize] || normal != mesh.normals[c as usize] {
            return None;
        }
        let (first, linear) = (mesh.positions[a as usize], Mat3A::from_mat4(draw.world));
        let edge = |corner: u32| linear * Vec3A::from(mesh.positions[corner as usize] - first);
        let face = Vec3::from(edge(b).cross(edge(c)).try_normalize()?);
        let height = face.dot(linear * first + (draw.world.w_axis.truncate() - view.eye));
        let facing = if view.perspective { -height } else { face.dot(view.axes.z_axis) }.signum();
        let is_back = subject.planned.is_double_sided && (facing < 0.0) != draw.mirrored;
        let normal = (draw.normal_matrix * if is_back { -normal } else { normal }).try_normalize()?;
        Some(Self { face: face * facing, height: height * facing, normal })
    }
}

impl<S: Simd> Batch<S> {
    #[inline(always)]
    fn hit<'a>(&self, subject: &Subject<'a>, view: &View) -> (OneDraw<'a>, Hit<S>) {
        let placement = OneDraw { draw: subject.draw, origin: view.eye };
        let triangle = Triangle::new(subject.mesh(), &placement, self.triangle);
        let hit = triangle.meet_near(&Beam::through_pixel(view, self.x, self.y), &placement, self.inward.as_ref());
        (placement, hit)
    }

    /// The surface, if all lanes are on one flat triangle with a bare material, as on most floors and walls.
    /// What they share is then worked out once.
    #[inline(always)]
    pub fn flat_surface<'a>(
        &self,
        subject: &Subject<'a>,
        view: &View,
        last: &mut LastTriangle,
    ) -> Option<Surface<'a, S>> {
        let number = shared(self.triangle).filter(|_| subject.is_bare())?;
        let plane = match last.0 {
            Some((known, plane)) if known == (self.draw, number) => plane?,
            _ => last.0.insert(((self.draw, number), FlatTriangle::new(subject, number, view))).1?,
        };
        let beam = Beam::through_pixel(view, self.x, self.y);
        let travelled = (plane.height - beam.origin.along(plane.face)) / beam.direction.along(plane.face).min(-1e-6);
        let offset = beam.direction.scale_add(travelled, beam.origin);
        Some(Surface::flat(subject, offset, -beam.direction.normalize(), plane.face, plane.normal))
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
    pub fn plain_surface<'a>(
        &self,
        subject: &Subject<'a>,
        view: &View,
        last: &mut LastTriangle,
        fetches: &mut Fetches,
    ) -> Surface<'a, S> {
        if let Some(surface) = self.flat_surface(subject, view, last) {
            return surface;
        }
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
