//! Reads the contact pass's result at the points of a finer view.

use super::buffers::{Buffers, add_packed};
use super::pixels::{pixel_size, unproject};
use crate::batch::Batch;
use crate::shade::Nearby;
use rimlight_environment::MAX_SOURCES;
use rimlight_frame::View;
use rimlight_simd::{gather4, outlined, prelude::*};
use rimlight_surface::Surface;

outlined! {
    /// Bilinear, among the pixels that lie near the point's plane.
    pub fn upsample<S: Simd>(
        simd: S,
        buffers: &Buffers,
        view: &View,
        fine: &View,
        batch: &Batch<S>,
        surface: &Surface<S>,
    ) -> Nearby<S> {
        let to_view = view.axes.transpose();
        let (point, face) = (surface.offset.transform(&to_view), surface.face.transform(&to_view));
        let (height, inverse_pixel) = (point.dot(face), 1.0 / pixel_size(view, -point.z));
        let scale = view.focal.y / fine.focal.y;
        let (x, y) = (batch.x.mul_sub(scale, 0.5), batch.y.mul_sub(scale, 0.5));
        let (across, down, last) = (x - x.floor(), y - y.floor(), view.extent() - 1.0);

        let zero = splat(simd, 0.0);
        let (mut taps, mut total) = ([([U::splat(simd, 0); 3], zero); 4], splat(simd, 1e-20));
        for (index, tap) in taps.iter_mut().enumerate() {
            let column = (x.floor() + (index & 1) as f32).max(0.0).min(last.x);
            let row = (y.floor() + (index >> 1) as f32).max(0.0).min(last.y);
            let pixel = row.mul_add(view.extent().x, column).to_i32();
            let [depth, sources, first, second] = gather4(buffers.result.as_flattened(), pixel << 2);
            let depth: F<S> = depth.bitcast();
            let off_plane = (unproject(view, column + 0.5, row + 0.5, depth).dot(face) - height) * inverse_pixel;
            let bilinear =
                (if index & 1 == 1 { across } else { 1.0 - across }) * if index > 1 { down } else { 1.0 - down };
            let weight = (bilinear + 0.01) / off_plane.square().min(1e6).mul_add(16.0, 1.0);
            *tap = ([sources, first, second], depth.simd_gt(0.0).select(weight, weight * 1e-9));
            total += tap.1;
        }
        let mut nearby = Nearby { sources: [zero; MAX_SOURCES], ..Nearby::open(simd) };
        let inverse_total = 1.0 / total;
        for (packed, weight) in taps {
            add_packed(&mut nearby, packed, weight * inverse_total);
        }
        nearby
    }
}
