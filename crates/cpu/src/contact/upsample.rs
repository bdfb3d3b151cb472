//! Reads the contact pass's result at the points of a finer view.

use super::buffers::{Buffers, PACKED_OPEN, add_packed};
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
        let scale = view.focal.y / fine.focal.y;
        let (x, y) = (batch.x.mul_sub(scale, 0.5), batch.y.mul_sub(scale, 0.5));
        let (zero, last) = (splat(simd, 0.0), view.extent() - 1.0);
        let columns = [x.floor().max(0.0).min(last.x), (x.floor() + 1.0).min(last.x)];
        let rows = [y.floor().max(0.0).min(last.y), (y.floor() + 1.0).min(last.y)];
        let (mut taps, mut differences) = ([[U::splat(simd, 0); 4]; 4], U::splat(simd, 0));
        for (index, tap) in taps.iter_mut().enumerate() {
            let pixel = rows[index >> 1].mul_add(view.extent().x, columns[index & 1]).to_i32();
            *tap = gather4(buffers.result.as_flattened(), pixel << 2);
            differences |= (tap[1] ^ PACKED_OPEN[0]) | (tap[2] ^ PACKED_OPEN[1]) | (tap[3] ^ PACKED_OPEN[2]);
        }
        if differences.simd_eq(0).all_true() {
            return Nearby::open(simd);
        }

        let to_view = view.axes.transpose();
        let point = surface.offset.transform(&to_view);
        let face = surface.face.transform(&to_view) * (1.0 / pixel_size(view, -point.z));
        let (height, across, down) = (point.dot(face), x - x.floor(), y - y.floor());
        let (mut weights, mut total) = ([zero; 4], splat(simd, 1e-20));
        for (index, weight) in weights.iter_mut().enumerate() {
            let depth: F<S> = taps[index][0].bitcast();
            let off_plane = unproject(view, columns[index & 1] + 0.5, rows[index >> 1] + 0.5, depth).dot(face) - height;
            let bilinear =
                (if index & 1 == 1 { across } else { 1.0 - across }) * if index > 1 { down } else { 1.0 - down };
            let fit = (bilinear + 0.01) / off_plane.square().min(1e6).mul_add(16.0, 1.0);
            *weight = depth.simd_gt(0.0).select(fit, fit * 1e-9);
            total += *weight;
        }
        let mut nearby = Nearby { sources: [zero; MAX_SOURCES], ..Nearby::open(simd) };
        let inverse_total = 1.0 / total;
        for (&[_, sources, first, second], &weight) in taps.iter().zip(&weights) {
            add_packed(&mut nearby, [sources, first, second], weight * inverse_total, buffers.soft_sources);
        }
        nearby
    }
}
