//! Transforms sixteen triangles at a time, and drops those that face away or cover no sample.

use super::bin::{Bin, SUBPIXELS};
use super::clip;
use super::placement::{MESHLET_TRIANGLES, Placement};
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

/// One corner of sixteen triangles on the screen.
#[derive(Clone, Copy)]
struct Projected<S: Simd> {
    x: F<S>,
    y: F<S>,
    z: F<S>,
    /// Whether it needs no clipping.
    fits: Mask<S>,
}

#[inline(always)]
fn project<S: Simd>([x, y, z, w]: [F<S>; 4]) -> Projected<S> {
    let inverse_w = 1.0 / w;
    let (column, row) = (x * inverse_w, y * inverse_w);
    let from_middle = (column - clip::GUARD_MIDDLE).abs().max((row - clip::GUARD_MIDDLE).abs());
    Projected {
        x: (column * SUBPIXELS).round_ties_even(),
        y: (row * SUBPIXELS).round_ties_even(),
        z: z * inverse_w,
        fits: z.simd_le(w) & from_middle.simd_le(clip::GUARD_HALF_WIDTH),
    }
}

outlined! {
    /// Clips the triangles in `lanes`, which are few, so their corners are found again.
    fn add_crossing<S: Simd>(simd: S, mesh: &MeshData, placement: &Placement, triangle: &I<S>, lanes: u64, bin: &mut Bin) {
        let mut corners = [[splat(simd, 0.0); 4]; 3];
        for (corner, vertex) in corners.iter_mut().zip(vertices::corners(&mesh.indices, *triangle)) {
            *corner = transform(&placement.pixel_from_object, vertices::vec3(&mesh.positions, vertex));
        }
        for lane in set_bits(lanes & !is_outside(&corners, bin.size).to_bitmask()) {
            let corner = |at: usize| Vec4::from_array(std::array::from_fn(|part| corners[at][part].as_slice()[lane]));
            clip::add_clipped([corner(0), corner(1), corner(2)], placement, triangle[lane] as u32, bin);
        }
    }
}

outlined! {
    /// `range` counts in `order`, or else in the mesh, and is at most a meshlet.
    pub fn add_triangles<S: Simd>(
        simd: S,
        mesh: &MeshData,
        placement: &Placement,
        order: Option<&[u32]>,
        range: Range<usize>,
        bin: &mut Bin,
    ) {
        const BATCHES: usize = MESHLET_TRIANGLES / LANES;
        // Three short loops let the processor overlap their batches, where one long one would wait on each division.
        let (count, none) = (range.len().div_ceil(LANES).min(BATCHES), I::splat(simd, 0));
        let (mut triangles, mut corners) = ([none; BATCHES], [[none; 3]; BATCHES]);
        for batch in 0..count {
            let number = lane_numbers(simd) + (range.start + batch * LANES) as i32;
            triangles[batch] = match order {
                Some(order) => gather(order, number).cast_signed(),
                None => number,
            };
            corners[batch] = vertices::corners(&mesh.indices, triangles[batch]);
        }
        let mut projected = [const { None }; 3 * BATCHES];
        for (out, &vertex) in projected.iter_mut().zip(corners[..count].as_flattened()) {
            *out = Some(project(transform(&placement.pixel_from_object, vertices::vec3(&mesh.positions, vertex))));
        }
        for batch in 0..count {
            let [Some(a), Some(b), Some(c)] = &projected[3 * batch..3 * batch + 3] else { return };
            let (first, triangle) = (range.start + batch * LANES, triangles[batch]);
            let exists = lane_numbers(simd).simd_lt((range.end - first) as i32);
            let (x, y, z, fits) = ([a.x, b.x, c.x], [a.y, b.y, c.y], [a.z, b.z, c.z], exists & a.fits & b.fits & c.fits);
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
            let crossing = (exists & !fits).to_bitmask();
            let lanes = kept.to_bitmask() | crossing;
            if lanes == 0 {
                continue;
            }
            if lanes == crossing {
                add_crossing(simd, mesh, placement, &triangle, crossing, bin);
                continue;
            }
            let (x, y) = ([x[0].to_i32(), x[1].to_i32(), x[2].to_i32()], [y[0].to_i32(), y[1].to_i32(), y[2].to_i32()]);
            // In their order, which blending depends on.
            for lane in set_bits(lanes) {
                let lane = lane % LANES;
                if crossing >> lane & 1 == 1 {
                    add_crossing(simd, mesh, placement, &triangle, 1 << lane, bin);
                } else {
                    let (x, y) = ([x[0][lane], x[1][lane], x[2][lane]], [y[0][lane], y[1][lane], y[2][lane]]);
                    bin.add(placement, triangle[lane] as u32, x, y, [z[0][lane], z[1][lane], z[2][lane]]);
                }
            }
        }
    }
}
