//! Compares receivers with the texels of one shadow map.
//!
//! No bias needs tuning: a point is lifted a texel off its triangle, and a tap blocks it only if it is both nearer to
//! the light and above the triangle's plane.

use super::depths::{CELL, Depths};
use glam::Vec3;
use rimlight_frame::View;
use rimlight_shading::light::PackedLight;
use rimlight_shading::shadow::{
    FOOTPRINT_TAPS, LEAST_FOOT, LONGEST_FOOTPRINT, NARROWEST_PENUMBRA, STEEPEST, STEEPEST_AT_SEAM, seam_behind,
    terminator_lift,
};
use rimlight_simd::{gather_f32, gather2, gather4_f32, outlined, prelude::*, shared};
use rimlight_surface::Surface;

/// A surface, from the side that a light's shadow falls on.
pub struct Receiver<S: Simd> {
    /// From the eye.
    pub offset: V3<S>,
    view: V3<S>,
    face: V3<S>,
    smooth: V3<S>,
}

impl<S: Simd> Receiver<S> {
    #[inline(always)]
    pub fn new(surface: &Surface<S>, light: &PackedLight, eye: Vec3) -> Self {
        let Surface { offset, view, mut face, mut smooth, mut bulge, .. } = *surface;
        let simd = bulge.simd;
        let is_two_sided = surface.planned.is_lit_from_behind(light);
        if !is_two_sided && !bulge.simd_gt(0.0).any_true() {
            return Self { offset, view, face, smooth };
        }
        let to_light = if light.kind == PackedLight::KIND_SUN {
            V3::splat(simd, light.axis)
        } else {
            (V3::splat(simd, light.position - eye) - offset).normalize()
        };
        if is_two_sided {
            let side = splat(simd, 1.0).copysign(smooth.dot(to_light));
            (face, smooth, bulge) = (face * side, smooth * side, (bulge * side).max(0.0));
        }
        Self { offset: smooth.scale_add(terminator_lift(bulge, face.dot(to_light)), offset), view, face, smooth }
    }
}

/// The shadow on all the lanes of a batch.
#[derive(Clone, Copy)]
pub enum Shade {
    None,
    Umbra,
    /// Whatever casts it is too near for a penumbra.
    Sharp,
    Unknown,
}

/// A receiver in a map.
#[derive(Clone, Copy)]
pub struct Lookup<'a, S: Simd> {
    depths: &'a Depths,
    pub side: f32,
    pub x: F<S>,
    pub y: F<S>,
    /// Its stored depth, with half a texel of bias.
    pub stored: F<S>,
    /// What its plane's stored depth gains in a texel right, and in a texel down.
    slope: [F<S>; 2],
    /// Texels of height in a unit of stored depth, in a sun's map.
    pub height_scale: f32,
    /// Its interpolated normal as (right, down, toward the light).
    pub smooth: V3<S>,
    /// The long axis of the pixel, in texels. Without it, far shadows on a floor would break into dashes.
    footprint: [F<S>; 2],
    pub footprint_length: F<S>,
    map: &'a View,
    /// The point before it was lifted, and its triangle's normal, in the map's view space.
    on_plane: V3<S>,
    pub face: V3<S>,
}

impl<'a, S: Simd> Lookup<'a, S> {
    #[inline(always)]
    pub fn new(map: &'a View, depths: &'a Depths, view: &View, surface: &Receiver<S>) -> Self {
        let eye = view.eye;
        let (to_map, focal) = (map.axes.transpose(), map.focal.x);
        let (local, face) = ((surface.offset + (eye - map.eye)).transform(&to_map), surface.face.transform(&to_map));
        let smooth = surface.smooth.transform(&to_map) * Vec3::new(1.0, -1.0, 1.0);
        let facing = surface.face.dot(surface.view);
        let pixel =
            if view.perspective { surface.offset.length() } else { splat(facing.simd, 1.0) } * (focal / view.focal.y);
        let mut long =
            surface.face.scale_add(-facing, surface.view).transform(&to_map) * (pixel / facing.abs().max(0.01));
        let (x, y, stored, rise);
        if map.perspective {
            let local = face.scale_add(local.z * (-1.0 / focal), local);
            let inverse_depth = 1.0 / (-local.z).max(map.near);
            (x, y) = (local.x * inverse_depth, local.y * inverse_depth);
            long = local.scale_add(long.z * inverse_depth, long) * inverse_depth;
            stored = inverse_depth * (map.near * (1.0 + 0.5 / focal));
            rise = (map.near / focal) / (-face.dot(local)).max(local.length() * STEEPEST).max(1e-30);
        } else {
            let scale = 1.0 / (map.far - map.near);
            let local = face * (1.0 / focal) + local;
            (x, y) = (local.x, local.y);
            stored = local.z.mul_add(scale, (map.far + 0.5 / focal) * scale + 3e-7);
            // The neighbouring triangles of a curved surface that turns from the light are no blockers either.
            rise = (scale / focal) / face.z.max(smooth.z.min(0.1)).max(STEEPEST);
        }
        let length = long.x.mul_add(long.x, long.y.square()).sqrt();
        let shortening = LONGEST_FOOTPRINT / length.max(LONGEST_FOOTPRINT);
        Self {
            footprint: [long.x * shortening, -long.y * shortening],
            footprint_length: length * shortening,
            map,
            on_plane: local,
            face,
            depths,
            side: map.size[0] as f32,
            x: x.mul_add(focal, map.center.x),
            y: y.mul_add(-focal, map.center.y),
            stored,
            slope: [-face.x * rise, face.y * rise],
            height_scale: (map.far - map.near) * focal,
            smooth,
        }
    }

    /// Texels from the middle of the map, along the farther axis.
    #[inline(always)]
    pub fn off_middle(&self) -> F<S> {
        (self.x - self.side * 0.5).abs().max((self.y - self.side * 0.5).abs())
    }

    /// The stored depth over which a tap at this offset blocks.
    #[inline(always)]
    fn threshold(&self, right: F<S>, down: F<S>) -> F<S> {
        self.slope[0].mul_add(right, self.slope[1] * down).max(0.0) + self.stored
    }

    /// The index of the first of `span` by `span` texels, moved onto the map.
    #[inline(always)]
    fn index(&self, left: F<S>, top: F<S>, span: f32) -> I<S> {
        let (left, top) = (left.max(0.0).min(self.side - span), top.max(0.0).min(self.side - span));
        top.to_i32() * self.depths.stride + left.to_i32()
    }

    /// Whether nothing is near enough, and high enough, to block any lane.
    #[inline(always)]
    pub fn is_clear(&self) -> bool {
        let cells = self.side / CELL as f32;
        let column = (self.x * (1.0 / CELL as f32)).max(0.0).min(cells - 1.0).floor();
        let row = (self.y * (1.0 / CELL as f32)).max(0.0).min(cells - 1.0).floor();
        let cell = row.mul_add(cells, column).to_i32();
        let top = match shared(cell).and_then(|cell| self.depths.clear_above.get(cell)) {
            Some(&top) => splat(cell.simd, top),
            None => gather_f32(&self.depths.clear_above, cell),
        };
        top.simd_le(self.stored.max(0.0)).all_true()
    }

    /// What a search for blockers would find, as far as the map's extremes tell.
    #[inline(always)]
    pub fn foresee(&self, light: &PackedLight, spread: f32) -> Shade {
        // A tap reads the texels around it too.
        let reach = self.footprint_length.mul_add(0.5, self.search_radius(light, spread)) + 2.5;
        let Some([least, greatest]) = self.depths.extremes.around(self.x, self.y, reach) else { return Shade::Unknown };
        let widest_penumbra = (greatest - self.stored) * (self.height_scale * spread);
        let highest_threshold = (self.slope[0].abs() + self.slope[1].abs()).mul_add(reach, self.stored);
        if widest_penumbra.simd_le(0.0).all_true() {
            Shade::None
        } else if (highest_threshold.simd_lt(least) & self.off_middle().simd_le(self.side * 0.5)).all_true() {
            Shade::Umbra
        } else if widest_penumbra.simd_le(NARROWEST_PENUMBRA).all_true() {
            Shade::Sharp
        } else {
            Shade::Unknown
        }
    }

    /// Four by four texels under a tent.
    #[inline(always)]
    fn hard(&self) -> F<S> {
        let (left, top) = ((self.x - 1.5).floor(), (self.y - 1.5).floor());
        let (across, down) = (self.x - 1.5 - left, self.y - 1.5 - top);
        let columns = [1.0 - across, 2.0 - across, 1.0 + across, across];
        let rows = [1.0 - down, 2.0 - down, 1.0 + down, down];
        let (first, zero) = (self.index(left, top, 4.0), splat(left.simd, 0.0));
        let mut blocked = zero;
        for row in 0..4 {
            let texels = gather4_f32(&self.depths.texels, first + row as i32 * self.depths.stride);
            let mut in_row = zero;
            for column in 0..4 {
                let threshold = self.threshold((column as f32 - 1.0) - across, (row as f32 - 1.0) - down);
                in_row += texels[column].simd_gt(threshold).select(columns[column], zero);
            }
            blocked = in_row.mul_add(rows[row], blocked);
        }
        blocked.mul_add(-1.0 / 16.0, 1.0).saturate()
    }

    /// The two by two texels around an offset, and the stored depth over which they block.
    #[inline(always)]
    fn quad(&self, right: F<S>, down: F<S>) -> ([F<S>; 4], F<S>) {
        let first = self.index(self.x + right - 0.5, self.y + down - 0.5, 2.0);
        let words = bytemuck::cast_slice(&self.depths.texels);
        let ([a, b], [c, d]) = (gather2(words, first), gather2(words, first + self.depths.stride));
        let threshold = self.threshold(right, down) + self.slope[0].abs() + self.slope[1].abs();
        ([a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()], threshold)
    }

    /// As [`quad`](Self::quad), moved along the footprint by an amount that `tap` spreads evenly.
    #[inline(always)]
    pub fn spread_quad(&self, tap: u32, right: F<S>, down: F<S>) -> ([F<S>; 4], F<S>) {
        let along = ((tap * 13 + 16) % 32) as f32 / 32.0 - 0.5;
        self.quad(self.footprint[0].mul_add(along, right), self.footprint[1].mul_add(along, down))
    }

    /// [`hard`](Self::hard), or where the footprint is longer than that filter, taps along it.
    #[inline(always)]
    pub fn sharp(&self) -> F<S> {
        let (stretch, zero) = (self.footprint_length.mul_sub(0.25, 1.0).saturate(), splat(self.x.simd, 0.0));
        let hard = if stretch.simd_lt(1.0).any_true() { self.hard() } else { zero };
        if !stretch.simd_gt(0.0).any_true() {
            return hard;
        }
        let mut seen = zero;
        for tap in 0..FOOTPRINT_TAPS {
            let along = (tap as f32 + 0.5) / FOOTPRINT_TAPS as f32 - 0.5;
            let (texels, threshold) = self.quad(self.footprint[0] * along, self.footprint[1] * along);
            for texel in texels {
                seen += texel.simd_gt(threshold).select(zero, zero + 0.25 / FOOTPRINT_TAPS as f32);
            }
        }
        stretch.simd_lt(1.0).select(hard.mix(seen, stretch), seen)
    }

    /// The radius, in texels, within which blockers can be.
    #[inline(always)]
    pub fn search_radius(&self, light: &PackedLight, spread: f32) -> F<S> {
        let widest = self.side * light.widest_kernel();
        ((1.0 - self.stored) * (self.height_scale * spread)).max(2.0).min(widest)
    }
}

outlined! {
    /// Whether any quarter of the four by four texels around a receiver is of a wall that it lies just behind.
    pub fn behind_seam<S: Simd>(simd: S, lookup: &Lookup<S>) -> Mask<S> {
        let Lookup { map, on_plane: point, face, depths, .. } = *lookup;
        let focal = map.focal.x;
        // Texels across in a metre, the stored depth, texels of height in a unit of that, and the way to the light.
        let (scale, stored, texels_in_depth, to_light) = if map.perspective {
            let inverse_depth = 1.0 / (-point.z).max(map.near);
            (inverse_depth * focal, inverse_depth * map.near, point.z * (-focal / map.near), point * -inverse_depth)
        } else {
            let span = map.far - map.near;
            (
                splat(simd, focal),
                (point.z + map.far) * (1.0 / span),
                splat(simd, focal * span),
                V3::splat(simd, Vec3::Z),
            )
        };
        // Rounding must not raise the receiver's own texels over its plane.
        let stored = if map.perspective { stored * (1.0 + 5e-7) } else { stored + 3e-7 };
        let facing = face.dot(to_light);
        let inverse_facing = 1.0 / facing.max(STEEPEST_AT_SEAM);
        let (right, down) = (-face.x * inverse_facing, face.y * inverse_facing);

        let (left, top) = ((lookup.x - 1.5).floor(), (lookup.y - 1.5).floor());
        let (x, y) = (point.x.mul_add(scale, map.center.x), point.y.mul_add(-scale, map.center.y));
        let (to_first, mut to_foot) = ([left + 0.5 - x, top + 0.5 - y], [splat(simd, 0.0); 2]);
        let (first, mut is_behind) = (lookup.index(left, top, 4.0), Mask::splat(simd, false));
        for row in [0, 2] {
            let upper = gather4_f32(&depths.texels, first + row * depths.stride);
            let lower = gather4_f32(&depths.texels, first + (row + 1) * depths.stride);
            for column in [0, 2] {
                let apart = [to_first[0] + column as f32, to_first[1] + row as f32];
                let plane = right.mul_add(apart[0], down * apart[1]);
                let mut heights = [upper[column], upper[column + 1], lower[column], lower[column + 1]];
                for (height, plane) in
                    heights.iter_mut().zip([plane, plane + right, plane + down, plane + right + down])
                {
                    *height = (*height - stored).mul_sub(texels_in_depth, plane);
                }
                let (is_found, way) = seam_behind(heights, apart, lookup.footprint_length);
                is_behind |= is_found;
                to_foot = [is_found.select(way[0], to_foot[0]), is_found.select(way[1], to_foot[1])];
            }
        }
        is_behind &= facing.simd_gt(STEEPEST_AT_SEAM);
        if !is_behind.any_true() {
            return is_behind;
        }
        let (column, row) = ((x + to_foot[0]).floor(), (y + to_foot[1]).floor());
        let plane = right.mul_add(column + 0.5 - x, down * (row + 0.5 - y));
        let foot = gather_f32(&depths.texels, lookup.index(column, row, 1.0));
        is_behind & (foot - stored).mul_sub(texels_in_depth, plane).simd_gt(LEAST_FOOT)
    }
}
