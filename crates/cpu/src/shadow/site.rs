//! A batch of receivers in the pyramid of a shadow map, and what they find in the cells around them.

use super::filter::Shadows;
use super::lookup::{Lookup, Receiver};
use super::pyramid::Cells;
use rimlight_frame::{Pyramid, PyramidLevel, View};
use rimlight_shading::light::PackedLight;
use rimlight_shading::penumbra::{DISC_AS_SQUARE, PYRAMID_BORDER, Window, cell_weights, for_solid_casters};
use rimlight_simd::{gather_f32, gather4_f32, outlined, prelude::*};

/// A receiver in a pyramid. Normals are (right, down, toward the light), where the last runs along the receiver's ray.
pub struct Site<'a, S: Simd> {
    pub lookup: Lookup<'a, S>,
    pub pyramid: Pyramid,
    pub cells: &'a Cells,
    face: V3<S>,
    smooth: V3<S>,
    /// The half-width of a penumbra over the height of its caster.
    spread: F<S>,
    /// What a unit of stored depth is in texels of height, and in texels of a penumbra's half-width.
    texels_in_depth: F<S>,
    pub widening: F<S>,
    /// Over all lanes. The corners are the least and the greatest x and y.
    corners: [[f32; 2]; 2],
    pub least_stored: f32,
    pub most_widening: f32,
}

/// The windows of a batch, if they start no more than a cell apart.
#[derive(Clone, Copy)]
pub struct Span {
    /// The least column and row that one starts at, and 1 for each where others start at the next.
    first: [usize; 2],
    extra: [usize; 2],
}

impl Span {
    #[inline(always)]
    fn index(&self, level: &PyramidLevel) -> usize {
        level.first as usize + self.first[1] * level.size[0] as usize + self.first[0]
    }
}

impl<'a, S: Simd> Site<'a, S> {
    #[inline(always)]
    pub fn new(shadows: &Shadows<'a>, light: &PackedLight, map: u32, receiver: &Receiver<S>) -> Option<Self> {
        let (planned, depths) = (&shadows.plan.shadows[map as usize], shadows.depths[map as usize]);
        let (view, pyramid) = (&planned.view, planned.pyramid?);
        let lookup = Lookup::new(view, depths, &shadows.plan.view, receiver);
        let simd = lookup.stored.simd;
        let (mut face, mut smooth) = (lookup.face * glam::Vec3::new(1.0, -1.0, 1.0), lookup.smooth);
        let (texels_in_depth, widening);
        if view.perspective {
            let right = (lookup.x - view.center.x) * (1.0 / view.focal.x);
            let down = (lookup.y - view.center.y) * (1.0 / view.focal.x);
            face.z -= face.x.mul_add(right, face.y * down);
            smooth.z -= smooth.x.mul_add(right, smooth.y * down);
            texels_in_depth = view.focal.x / lookup.stored;
            widening = apparent_size(light, view, &pyramid, right, down) * (view.focal.x / view.near);
        } else {
            let sine = light.half_size.x;
            let tangent = sine / (1.0 - sine * sine).max(0.1).sqrt();
            texels_in_depth = splat(simd, lookup.height_scale);
            widening = texels_in_depth * (tangent * DISC_AS_SQUARE);
        }
        // A triangle that turns from the light before its normals do must still find what is over it.
        face.z = face.z.max(smooth.z.min(0.1));
        let spread = for_solid_casters(widening / texels_in_depth);
        let (x, y, widening) = (lookup.x, lookup.y, spread * texels_in_depth);
        Some(Self {
            corners: [[x.reduce_min(), y.reduce_min()], [x.reduce_max(), y.reduce_max()]],
            least_stored: lookup.stored.reduce_min(),
            most_widening: widening.reduce_max(),
            lookup,
            pyramid,
            cells: &depths.pyramid,
            face,
            smooth,
            spread,
            texels_in_depth,
            widening,
        })
    }

    /// 1 where the surface faces away from the lamp's middle, and the map's own filter cannot tell what light passes it.
    #[inline(always)]
    pub fn grazing(&self) -> F<S> {
        self.face.z.smoothstep(0.1, 0.03)
    }

    /// The column and the row of the first of the four by four cells around each receiver, and how far that is past the
    /// second's middle.
    #[inline(always)]
    fn window_at(&self, level: &PyramidLevel) -> ([F<S>; 2], [F<S>; 2]) {
        let (mut starts, mut parts) = ([self.lookup.x, self.lookup.y], [self.lookup.x; 2]);
        for axis in 0..2 {
            let place = starts[axis].mul_add(cells_in_texel(level, axis), FIRST_PLACE);
            parts[axis] = place - place.floor();
            starts[axis] = place.floor().max(0.0).min((level.size[axis] - 4) as f32);
        }
        (starts, parts)
    }

    #[inline(always)]
    pub fn span(&self, level: &PyramidLevel) -> Option<Span> {
        let mut span = Span { first: [0; 2], extra: [0; 2] };
        for axis in 0..2 {
            let start = |corner: usize| {
                let place = self.corners[corner][axis] * cells_in_texel(level, axis) + FIRST_PLACE;
                (place as i32).clamp(0, level.size[axis] as i32 - 4) as usize
            };
            (span.first[axis], span.extra[axis]) = (start(0), start(1).wrapping_sub(start(0)));
        }
        (span.extra[0] <= 1 && span.extra[1] <= 1).then_some(span)
    }

    /// The greatest depth in each receiver's window.
    #[inline(always)]
    pub fn tops(&self, level: &PyramidLevel) -> F<S> {
        gather_f32(&self.cells.tops, index_of(level, self.window_at(level).0))
    }

    /// The greatest depth in any of the windows.
    #[inline(always)]
    pub fn top_of(&self, level: &PyramidLevel, span: Span) -> f32 {
        let upper = span.index(level);
        let (lower, tops) = (upper + span.extra[1] * level.size[0] as usize, &self.cells.tops);
        // Depths are not negative, so they sort as their bits do.
        let in_row = |first: usize| tops[first].to_bits().max(tops[first + span.extra[0]].to_bits());
        f32::from_bits(in_row(upper).max(in_row(lower)))
    }
}

/// Where the window of a receiver in the map's corner starts, in cells.
const FIRST_PLACE: f32 = PYRAMID_BORDER as f32 - 1.5;

/// A power of two, made from its exponent.
#[inline(always)]
fn cells_in_texel(level: &PyramidLevel, axis: usize) -> f32 {
    f32::from_bits((127 - level.powers[axis]) << 23)
}

#[inline(always)]
fn index_of<S: Simd>(level: &PyramidLevel, [column, row]: [F<S>; 2]) -> I<S> {
    row.mul_add(level.size[0] as f32, column).to_i32() + level.first as i32
}

/// Half the lamp's side in metres, as a point of a map sees it, if it were a square and the cells were too.
#[inline(always)]
fn apparent_size<S: Simd>(light: &PackedLight, view: &View, pyramid: &Pyramid, right: F<S>, down: F<S>) -> F<S> {
    if light.shape != PackedLight::SHAPE_RECT {
        let slant = right.mul_add(right, splat(right.simd, 1.0)) * down.mul_add(down, splat(right.simd, 1.0));
        return slant.sqrt().sqrt() * (light.half_size.x * DISC_AS_SQUARE);
    }
    let to_map = view.axes.transpose();
    let wide = to_map * light.across * light.half_size.x;
    let high = to_map * light.axis.cross(light.across) * light.half_size.y;
    let across = right.mul_add(wide.z, wide.x).square() + right.mul_add(high.z, high.x).square();
    let upright = down.mul_add(-wide.z, wide.y).square() + down.mul_add(-high.z, high.y).square();
    let across = across.sqrt() * (1 << pyramid.lag[0]) as f32;
    let upright = upright.sqrt() * (1 << pyramid.lag[1]) as f32;
    (across * upright).sqrt().max(across.max(upright) * 0.35)
}

/// How the cells of a level lie to the receivers. Columns and rows count from a first cell.
struct Reader<S: Simd> {
    stored: F<S>,
    facing: F<S>,
    /// What a unit of stored depth is in the units in which a layer blocks fully at 1, and those as a `Window`'s height.
    rise: F<S>,
    to_height: F<S>,
    /// In the first cell, then what each gains in a column and in a row: how far the receiver is over its own plane's
    /// highest point there, and the cosine to that part of the lamp.
    over_plane: [F<S>; 3],
    cosine: [F<S>; 3],
}

impl<S: Simd> Reader<S> {
    /// The receivers are `parts` past the middle of the second cell.
    #[inline(always)]
    fn new(site: &Site<S>, level: &PyramidLevel, radius: f32, parts: [F<S>; 2]) -> Self {
        let size = [(1 << level.powers[0]) as f32, (1 << level.powers[1]) as f32];
        // A layer blocks fully once it is a quarter of a cell over the receiver and over all of its plane in the cell.
        let sharpness = 4.0 / size[0].min(size[1]);
        let tilts = [site.face.x * (size[0] * sharpness), site.face.y * (size[1] * sharpness)];
        let margin = (tilts[0].abs() + tilts[1].abs()) * 0.5;
        let plane = -tilts[0].mul_add(parts[0] + 1.0, tilts[1].mul_add(parts[1] + 1.0, margin));
        // The part of the lamp that is higher over the surface gives it more light.
        let spread = site.spread * (1.0 / radius);
        let leans = [site.smooth.x * spread * size[0], site.smooth.y * spread * size[1]];
        let cosine = site.smooth.z - leans[0].mul_add(parts[0] + 1.0, leans[1] * (parts[1] + 1.0));
        Self {
            stored: site.lookup.stored,
            facing: site.face.z,
            rise: site.texels_in_depth * sharpness,
            to_height: spread * (1.0 / sharpness),
            over_plane: [plane, tilts[0], tilts[1]],
            cosine: [cosine, leans[0], leans[1]],
        }
    }

    /// The weight of all sixteen cells. Under a kernel that is centred, it is the cosine in the middle, unless the
    /// horizon cuts some off.
    #[inline(always)]
    fn whole_weight(&self, middle: F<S>, weights: &[[F<S>; 5]; 2]) -> F<S> {
        if middle.simd_ge((self.cosine[1].abs() + self.cosine[2].abs()) * 2.0).all_true() {
            return middle;
        }
        let mut sum = splat(middle.simd, 0.0);
        for row in 0..5 {
            for column in 0..5 {
                sum += self.weight(weights, column, row);
            }
        }
        sum
    }

    #[inline(always)]
    fn weight(&self, [columns, rows]: &[[F<S>; 5]; 2], column: usize, row: usize) -> F<S> {
        columns[column] * rows[row] * in_cell(&self.cosine, column, row).max(0.0)
    }

    #[inline(always)]
    fn add_layer(&self, window: &mut Window<S>, depth: F<S>, weight: F<S>, over_plane: F<S>) {
        let over = (depth - self.stored) * self.rise;
        window.add(weight, over * self.to_height, over.min(over.mul_add(self.facing, over_plane)).saturate());
    }
}

#[inline(always)]
fn in_cell<S: Simd>([first, across, down]: &[F<S>; 3], column: usize, row: usize) -> F<S> {
    down.mul_add(row as f32, across.mul_add(column as f32, *first))
}

/// The weights of five cells, for a window that starts at the first or, in the `shifted` lanes, at the second.
#[inline(always)]
fn five_weights<S: Simd>(part: F<S>, shifted: Mask<S>) -> [F<S>; 5] {
    let [a, b, c, d] = cell_weights(part);
    [a.only(!shifted), shifted.select(a, b), shifted.select(b, c), shifted.select(c, d), d.only(shifted)]
}

/// The bits of the least depth, less 1. An empty layer has a depth of 0, which wraps round.
const NO_DEPTH: u32 = 1_f32.to_bits();

outlined! {
    /// Receivers whose windows are nearly the same share each cell, and most cells can be passed over at a glance.
    /// Gives the least depth too.
    pub fn read_shared<S: Simd>(
        simd: S,
        site: &Site<S>,
        level: &PyramidLevel,
        radius: f32,
        span: Span,
    ) -> (Window<S>, F<S>) {
        let (starts, parts) = site.window_at(level);
        let shifts = [starts[0] - span.first[0] as f32, starts[1] - span.first[1] as f32];
        let weights = [five_weights(parts[0], shifts[0].simd_gt(0.0)), five_weights(parts[1], shifts[1].simd_gt(0.0))];
        let reader = Reader::new(site, level, radius, [parts[0] + shifts[0], parts[1] + shifts[1]]);
        let (mut window, mut lowest) = (Window::new(reader.whole_weight(site.smooth.z, &weights)), NO_DEPTH);
        for row in 0..(4 + span.extra[1]).min(5) {
            let first = span.index(level) + row * level.size[0] as usize;
            for (column, cell) in site.cells.cells[first..][..(4 + span.extra[0]).min(5)].iter().enumerate() {
                lowest = lowest.min(cell[0].to_bits().wrapping_sub(1)).min(cell[1].to_bits().wrapping_sub(1));
                if cell[0] <= site.least_stored {
                    continue;
                }
                let (weight, over_plane) = (reader.weight(&weights, column, row), in_cell(&reader.over_plane, column, row));
                reader.add_layer(&mut window, splat(simd, cell[0]), weight * cell[2], over_plane);
                if cell[1] > site.least_stored {
                    reader.add_layer(&mut window, splat(simd, cell[1]), weight * cell[3], over_plane);
                }
            }
        }
        (window, splat(simd, f32::from_bits(lowest)))
    }
}

outlined! {
    /// The same for receivers that each have cells of their own.
    pub fn read_apart<S: Simd>(simd: S, site: &Site<S>, level: &PyramidLevel, radius: f32) -> (Window<S>, F<S>) {
        let ((starts, parts), none) = (site.window_at(level), Mask::splat(simd, false));
        let (first, weights) = (index_of(level, starts), [five_weights(parts[0], none), five_weights(parts[1], none)]);
        let reader = Reader::new(site, level, radius, parts);
        let (mut window, mut lowest) = (Window::new(splat(simd, 0.0)), U::splat(simd, NO_DEPTH));
        for row in 0..4 {
            for column in 0..4 {
                let apart = (row * level.size[0] as usize + column) as i32;
                let cell = gather4_f32(site.cells.cells.as_flattened(), (first + apart) << 2);
                lowest = lowest.min(cell[0].bitcast::<U<S>>() - 1).min(cell[1].bitcast::<U<S>>() - 1);
                let weight = reader.weight(&weights, column, row);
                window.known += weight;
                for layer in 0..2 {
                    if cell[layer].simd_gt(reader.stored).any_true() {
                        let over_plane = in_cell(&reader.over_plane, column, row);
                        reader.add_layer(&mut window, cell[layer], weight * cell[2 + layer], over_plane);
                    }
                }
            }
        }
        (window, F::from_bits(lowest))
    }
}
