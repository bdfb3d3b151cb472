//! The contact pass: occlusion, one bounce of light and the shadows of large sources, at a low resolution.

mod blur;
mod occlusion;
mod prepass;
mod rows;

use crate::pass::Rasterizer;
use crate::shade::Context;
use rimlight_environment::MAX_SOURCES;
use rimlight_frame::{CONTACT_PATTERN, ContactPass, View};
use rimlight_simd::{gather4, outlined, prelude::*};
use rimlight_surface::Surface;
use rows::Rows;

/// Depth, then the normal of the triangle and the interpolated one, both in view space, then the albedo.
const GUIDE_CHANNELS: usize = 8;
/// Occlusion, the bounce's red, green and blue, and the visibility of each source.
const RESULT_CHANNELS: usize = 4 + MAX_SOURCES;

/// What the surroundings of a point do to it.
#[derive(Clone, Copy)]
pub struct Nearby<S: Simd> {
    /// The share of ambient and environment light that is blocked.
    pub occlusion: F<S>,
    /// What the blockers send in its place.
    pub bounce: V3<S>,
    /// How much is seen of each of the environment's sources.
    pub sources: [F<S>; MAX_SOURCES],
}

impl<S: Simd> Nearby<S> {
    #[inline(always)]
    pub fn open(simd: S) -> Self {
        Self { occlusion: splat(simd, 0.0), bounce: V3::zero(simd), sources: [splat(simd, 1.0); MAX_SOURCES] }
    }

    /// Sources in 8 bits, occlusion in 16, and the bounce as the top halves of floats.
    #[inline(always)]
    fn pack(&self) -> [U<S>; 3] {
        let mut sources = U::splat(self.occlusion.simd, 0);
        for index in 0..MAX_SOURCES {
            sources |=
                self.sources[index].saturate().mul_add(255.0, 0.5).to_i32().cast_unsigned() << (8 * index as u32);
        }
        let occlusion = self.occlusion.saturate().mul_add(65_535.0, 0.5).to_i32().cast_unsigned();
        let V3 { x, y, z } = self.bounce;
        let [red, green, blue] = [x.to_bits() + 0x8000, y.to_bits() + 0x8000, z.to_bits() + 0x8000];
        [sources, (red & 0xffff_0000) | occlusion, (green & 0xffff_0000) | (blue >> 16)]
    }

    #[inline(always)]
    fn add_packed(&mut self, [sources, first, second]: [U<S>; 3], weight: F<S>) {
        for index in 0..MAX_SOURCES {
            let level: F<S> = ((sources >> (8 * index as u32)) & 255).cast_signed().to_float();
            self.sources[index] = level.mul_add(weight * (1.0 / 255.0), self.sources[index]);
        }
        let occlusion: F<S> = (first & 0xffff).cast_signed().to_float();
        self.occlusion = occlusion.mul_add(weight * (1.0 / 65_535.0), self.occlusion);
        let bounce =
            V3::new((first & 0xffff_0000).bitcast(), (second & 0xffff_0000).bitcast(), (second << 16).bitcast());
        self.bounce = bounce.scale_add(weight, self.bounce);
    }
}

#[derive(Default)]
pub struct Contact {
    view: Option<View>,
    /// Sources after the last soft one find their own shadows, and their channels are left alone.
    soft_sources: usize,
    guide: Rows<GUIDE_CHANNELS>,
    /// For each pixel, its depth (0 where there is nothing) and the light that it sends out.
    senders: Vec<[f32; 4]>,
    noisy: Rows<RESULT_CHANNELS>,
    half_blurred: Rows<RESULT_CHANNELS>,
    /// For each pixel, its depth and a packed [`Nearby`].
    result: Vec<[u32; 4]>,
}

/// A pixel's point in view space.
#[inline(always)]
fn unproject<S: Simd>(view: &View, x: F<S>, y: F<S>, depth: F<S>) -> V3<S> {
    let (x, y) = ((x - view.center.x) * (1.0 / view.focal.x), (y - view.center.y) * (-1.0 / view.focal.y));
    if view.perspective { V3::new(x * depth, y * depth, -depth) } else { V3::new(x, y, -depth) }
}

/// The height of a pixel in metres.
#[inline(always)]
fn pixel_size<S: Simd>(view: &View, depth: F<S>) -> F<S> {
    (if view.perspective { depth.max(1e-30) } else { splat(depth.simd, 1.0) }) * (1.0 / view.focal.y)
}

/// Each pixel's number in [`CONTACT_PATTERN`].
#[inline(always)]
fn pattern<S: Simd>(x: F<S>, y: F<S>) -> F<S> {
    let half = |from: usize| (0..8).fold(0, |word, at| word | CONTACT_PATTERN[from + at] << (4 * at));
    let (column, row) = (x.to_i32().cast_unsigned() & 3, y.to_i32().cast_unsigned());
    let word = (row & 2).simd_eq(0).select(U::splat(x.simd, half(0)), U::splat(x.simd, half(8)));
    ((word >> ((((row & 1) << 2) | column) << 2)) & 15).cast_signed().to_float()
}

impl Contact {
    pub fn draw(&mut self, rasterizer: &mut Rasterizer, context: &Context, pass: &ContactPass) {
        let (size, level) = (pass.view.size, rasterizer.level());
        self.view = Some(pass.view);
        self.soft_sources =
            context.plan.lights.sources().iter().rposition(|source| source.soft == 1).map_or(0, |last| last + 1);
        self.guide.fit(size);
        self.noisy.fit(size);
        self.half_blurred.fit(size);
        self.senders.resize((size[0] * size[1]) as usize, [0.0; 4]);
        self.result.resize((size[0] * size[1]) as usize, [0; 4]);
        prepass::draw(rasterizer, context, pass, self);
        occlusion::find(level, pass, self);
        blur::blur(level, &pass.view, self);
    }

    /// The result at the points of a finer view.
    #[inline(always)]
    pub fn at<S: Simd>(&self, view: &View, surface: &Surface<S>, pixel: &[F<S>; 2]) -> Nearby<S> {
        upsample(surface.offset.simd(), self, view, surface, pixel)
    }
}

outlined! {
    /// Bilinear, among the pixels that lie near the point's plane.
    fn upsample<S: Simd>(simd: S, contact: &Contact, fine: &View, surface: &Surface<S>, pixel: &[F<S>; 2]) -> Nearby<S> {
        let Some(view) = &contact.view else { return Nearby::open(simd) };
        let to_view = view.axes.transpose();
        let (point, face) = (surface.offset.transform(&to_view), surface.face.transform(&to_view));
        let (height, inverse_pixel) = (point.dot(face), 1.0 / pixel_size(view, -point.z));
        let scale = view.focal.y / fine.focal.y;
        let (x, y) = (pixel[0].mul_sub(scale, 0.5), pixel[1].mul_sub(scale, 0.5));
        let (across, down, last) = (x - x.floor(), y - y.floor(), view.extent() - 1.0);

        let zero = splat(simd, 0.0);
        let (mut taps, mut total) = ([([U::splat(simd, 0); 3], zero); 4], splat(simd, 1e-20));
        for (index, tap) in taps.iter_mut().enumerate() {
            let column = (x.floor() + (index & 1) as f32).max(0.0).min(last.x);
            let row = (y.floor() + (index >> 1) as f32).max(0.0).min(last.y);
            let pixel = row.mul_add(view.extent().x, column).to_i32();
            let [depth, sources, first, second] = gather4(contact.result.as_flattened(), pixel << 2);
            let depth: F<S> = depth.bitcast();
            let off_plane = (unproject(view, column + 0.5, row + 0.5, depth).dot(face) - height) * inverse_pixel;
            let bilinear = (if index & 1 == 1 { across } else { 1.0 - across }) * if index > 1 { down } else { 1.0 - down };
            let weight = (bilinear + 0.01) / off_plane.square().min(1e6).mul_add(16.0, 1.0);
            *tap = ([sources, first, second], depth.simd_gt(0.0).select(weight, weight * 1e-9));
            total += tap.1;
        }
        let mut nearby = Nearby { sources: [zero; MAX_SOURCES], ..Nearby::open(simd) };
        let inverse_total = 1.0 / total;
        for (packed, weight) in taps {
            nearby.add_packed(packed, weight * inverse_total);
        }
        nearby
    }
}
