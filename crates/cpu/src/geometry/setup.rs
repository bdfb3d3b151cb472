//! Transforms sixteen triangles at a time, and drops those that face away or cover no sample.

use super::bin::{Bin, SUBPIXELS};
use super::clip;
use super::placement::Placement;
use super::specks::Snapped;
use crate::bits::set_bits;
use crate::tiles::{TILE_HEIGHT, TILE_WIDTH};
use glam::{Mat4, Vec4};
use rimlight_scene::MeshData;
use rimlight_simd::{gather, outlined, prelude::*};
use rimlight_surface::vertices;
use std::ops::Range;

/// Not fused, nor is depth, so that processors without FMA see the same triangle at every sample.
#[inline(always)]
fn transform<S: Simd>(matrix: &Mat4, point: V3<S>) -> [F<S>; 4] {
    let mut out = [point.x; 4];
    for (index, out) in out.iter_mut().enumerate() {
        let row = matrix.row(index);
        *out = (point.x * row.x + point.y * row.y) + (point.z * row.z + row.w);
    }
    out
}

#[inline(always)]
fn least<S: Simd>([a, b, c]: [F<S>; 3]) -> F<S> {
    a.min(b).min(c)
}

#[inline(always)]
fn most<S: Simd>([a, b, c]: [F<S>; 3]) -> F<S> {
    a.max(b).max(c)
}

/// The first and last of the picture's pixels along an axis that have a sample between the coordinates.
#[inline(always)]
fn pixels<S: Simd>(along: [F<S>; 3], [first, last]: [i32; 2], side: u32) -> [I<S>; 2] {
    [((least(along).to_i32() + (255 - last)) >> 8).max(0), ((most(along).to_i32() - first) >> 8).min(side as i32 - 1)]
}

#[inline(always)]
fn add_specks<S: Simd>(batch: &Snapped<S>, mut lanes: Mask<S>, first_id: u32, bin: &mut Bin) {
    let tiles =
        (batch.rows[0] >> TILE_HEIGHT.ilog2()) * bin.tiles_across as i32 + (batch.columns[0] >> TILE_WIDTH.ilog2());
    while lanes.any_true() {
        let tile = tiles[lanes.to_bitmask().trailing_zeros() as usize % LANES];
        let span = bin.specks.add(batch, lanes & tiles.simd_eq(tile), bin.samples, first_id);
        if span.start < span.end {
            bin.spans.push(tile as u32, span);
        }
        lanes &= tiles.simd_ne(tile);
    }
}

/// Whether all three corners are outside one side of the view.
#[inline(always)]
fn is_outside<S: Simd>(corners: &[[F<S>; 4]; 3], size: [u32; 2]) -> Mask<S> {
    let mut outside = [Mask::splat(corners[0][0].simd, true); 5];
    for &[x, y, z, w] in corners {
        let beyond = [
            x.simd_lt(0.0),
            y.simd_lt(0.0),
            x.simd_gt(w * size[0] as f32),
            y.simd_gt(w * size[1] as f32),
            z.simd_gt(w),
        ];
        for (all, this) in outside.iter_mut().zip(beyond) {
            *all &= this;
        }
    }
    outside[0] | outside[1] | outside[2] | outside[3] | outside[4]
}

outlined! {
    /// `range` counts in `order`, or else in the mesh.
    pub fn add_triangles<S: Simd>(
        simd: S,
        mesh: &MeshData,
        placement: &Placement,
        order: Option<&[u32]>,
        range: Range<usize>,
        bin: &mut Bin,
    ) {
        let zero = splat(simd, 0.0);
        for first in range.clone().step_by(LANES) {
            let mut triangle = lane_numbers(simd) + first as i32;
            let exists = triangle.simd_lt(range.end as i32);
            if let Some(order) = order {
                triangle = gather(order, triangle).cast_signed();
            }
            let (mut corners, mut x, mut y, mut z) = ([[zero; 4]; 3], [zero; 3], [zero; 3], [zero; 3]);
            let mut fits = exists;
            for (index, vertex) in vertices::corners(&mesh.indices, triangle).into_iter().enumerate() {
                let corner = transform(&placement.pixel_from_object, vertices::vec3(&mesh.positions, vertex));
                let inverse_w = 1.0 / corner[3];
                let (column, row) = (corner[0] * inverse_w, corner[1] * inverse_w);
                let from_middle = (column - clip::GUARD_MIDDLE).abs().max((row - clip::GUARD_MIDDLE).abs());
                fits &= corner[2].simd_le(corner[3]) & from_middle.simd_le(clip::GUARD_HALF_WIDTH);
                (x[index], y[index]) = ((column * SUBPIXELS).round_ties_even(), (row * SUBPIXELS).round_ties_even());
                (z[index], corners[index]) = (corner[2] * inverse_w, corner);
            }
            let (columns, rows) = (pixels(x, bin.sample_span, bin.size[0]), pixels(y, bin.sample_span, bin.size[1]));
            let mut kept = fits & columns[0].simd_le(columns[1]) & rows[0].simd_le(rows[1]);
            if !placement.both_sides {
                // Rounding keeps the order of the two products, or makes them equal; the bin then decides exactly.
                let (left, right) = ((x[1] - x[0]) * (y[2] - y[0]), (x[2] - x[0]) * (y[1] - y[0]));
                kept &= if placement.mirrored { left.simd_ge(right) } else { left.simd_le(right) };
            }
            if placement.is_solid {
                let batch = Snapped { x, y, z, columns, rows };
                // A triangle that reaches off the picture may be large, with few pixels in it.
                let is_short = (most(x) - least(x)).max(most(y) - least(y)).simd_lt(6.0 * SUBPIXELS);
                let specks = kept & is_short & batch.are_specks();
                add_specks(&batch, specks, placement.first_id + first as u32, bin);
                kept &= !specks;
            }
            let crossing = exists & !fits;
            let crossing =
                if crossing.any_true() { (crossing & !is_outside(&corners, bin.size)).to_bitmask() } else { 0 };
            let (x, y) = ([x[0].to_i32(), x[1].to_i32(), x[2].to_i32()], [y[0].to_i32(), y[1].to_i32(), y[2].to_i32()]);
            for lane in set_bits(kept.to_bitmask() | crossing) {
                let (lane, index) = (lane % LANES, triangle[lane % LANES] as u32);
                if crossing >> lane & 1 == 1 {
                    let corner =
                        |at: usize| Vec4::from_array(std::array::from_fn(|part| corners[at][part].as_slice()[lane]));
                    clip::add_clipped([corner(0), corner(1), corner(2)], placement, index, bin);
                } else {
                    let (x, y) = ([x[0][lane], x[1][lane], x[2][lane]], [y[0][lane], y[1][lane], y[2][lane]]);
                    bin.add(placement, index, x, y, [z[0][lane], z[1][lane], z[2][lane]]);
                }
            }
        }
    }
}
