//! Decides which lights get shadow maps, and fits the maps.

mod casters;
mod local;
mod pyramid;
mod shrink;
mod sized;
mod sun;

pub use pyramid::{PYRAMID_BUDGET_CELLS, Pyramid, PyramidLevel};

use crate::casters_key::casters_key;
use crate::draws::DrawList;
use crate::{Lights, View};
use casters::Casters;
use rimlight_shading::light::PackedLight;
use std::cmp::Reverse;
use std::hash::{DefaultHasher, Hash, Hasher};

/// All maps of a frame fit in a square of 8192, which is 256 MiB of depth.
pub const SHADOW_BUDGET_TEXELS: u64 = 8192 * 8192;
/// Under pressure, maps shrink to this side before any light goes without.
const SMALLEST_MAP: u32 = 256;
/// The side of each of a cube's maps, while there is room.
const CUBE_FACE: u32 = 1024;
/// The side of a face with no casters, if it needs a pyramid.
const EMPTY_FACE: u32 = 128;

/// Casters are drawn with both faces, into a map cleared to 0. The map is square, and its side a power of two.
#[derive(Clone, Debug)]
pub struct ShadowMap {
    pub view: View,
    pub casters: Vec<u32>,
    /// For a lamp with a size.
    pub pyramid: Option<Pyramid>,
    /// The same for as long as the map would come out the same.
    pub key: u64,
}

pub(crate) fn plan(
    lights: &mut Lights,
    list: &DrawList,
    visible: &[u32],
    view: &View,
    is_draft: bool,
    warnings: &mut Vec<String>,
) -> Vec<ShadowMap> {
    let mut wanting: Vec<usize> = (0..lights.packed.len()).filter(|&light| lights.wants_shadows[light]).collect();
    let receivers = || visible.iter().map(|&draw| &list.draws[draw as usize]).filter(|draw| draw.receive_shadows);
    if wanting.is_empty() || receivers().next().is_none() {
        return Vec::new();
    }
    let nearest = receivers().map(|draw| draw.distance_to(view.eye)).fold(f32::INFINITY, f32::min).max(view.near);
    // Numbers from 0 up sort as their bits do.
    wanting.sort_by_cached_key(|&light| Reverse(importance(&lights.packed[light], view).to_bits()));

    let casters = Casters::new(list);
    let full_side = view.size[0].max(view.size[1]).next_power_of_two().clamp(1024, 4096);
    let locals = wanting.iter().map(|&light| &lights.packed[light]).filter(|light| light.kind != PackedLight::KIND_SUN);
    let mut local_maps_left: u64 = locals.map(local::map_count).sum();
    let (mut maps, mut room, mut left_out) = (Vec::new(), SHADOW_BUDGET_TEXELS, 0);
    let mut sized_left = wanting.iter().filter(|&&light| lights.packed[light].is_sized()).count() as u32;
    let mut cells_left = PYRAMID_BUDGET_CELLS;
    for &index in &wanting {
        let light = &mut lights.packed[index];
        // No more lights than this can have maps.
        let cells_share = cells_left / sized_left.clamp(1, (room / u64::from(SMALLEST_MAP.pow(2))).max(1) as u32);
        sized_left -= u32::from(light.is_sized());
        let is_sun = light.kind == PackedLight::KIND_SUN;
        // A sun may take half of what is left; other lights share it evenly.
        let (count, wish, share) = if is_sun {
            (sun::MOST_MAPS, full_side >> light.soft, room / (2 * sun::MOST_MAPS))
        } else {
            let count = local::map_count(light);
            let share = room / local_maps_left.max(1);
            local_maps_left -= count;
            (count, if count == 1 { full_side } else { CUBE_FACE }, share)
        };
        let side = (wish >> u32::from(is_draft)).min(1 << share.isqrt().max(1).ilog2()).max(SMALLEST_MAP);
        if count * u64::from(side * side) > room {
            left_out += 1;
            continue;
        }
        let (draws, bounds) = casters.of(light);
        if draws.is_empty() {
            continue;
        }
        let (views, is_whole) = if is_sun {
            (sun::cascades(light, &bounds, &casters.scene, view, nearest, side), true)
        } else if light.is_sized() {
            sized::views(light, &bounds, side)
        } else {
            (local::views(light, &bounds, side), false)
        };
        let most_cells = cells_share / views.len() as u32;
        let pyramid = |nth| light.is_sized().then(|| sized::pyramid(light, &views, nth, is_whole, most_cells));
        let own: Vec<_> = (0..views.len()).map(|nth| ShadowMap::new(views[nth], pyramid(nth), &draws, list)).collect();
        let cells: u32 = own.iter().filter_map(|map| Some(map.pyramid?.cells(map.view.size[0]))).sum();
        if cells > cells_left {
            left_out += 1;
            continue;
        }
        cells_left -= cells;
        (light.first_shadow, light.shadow_count) = (maps.len() as u32, views.len() as u32);
        room -= views.len() as u64 * u64::from(side * side);
        maps.extend(own);
    }
    if left_out > 0 {
        warnings.push(format!(
            "{left_out} of the {} lights that ask for shadows get none: the maps of the others fill the budget of {} MiB",
            wanting.len(),
            (SHADOW_BUDGET_TEXELS * 4) >> 20,
        ));
    }
    maps
}

/// Suns first; then by the light that falls on the picture, as far as distance from the eye tells.
fn importance(light: &PackedLight, view: &View) -> f32 {
    let strength = light.color.element_sum();
    if light.kind == PackedLight::KIND_SUN {
        return 1e20 * (1.0 + strength);
    }
    // A light whose range ends before the eye still shows in the picture, so its range only counts against it.
    let fall = PackedLight { inverse_range: 0.0, ..*light }.fall_at_point(view.eye);
    strength * fall / (light.position.distance(view.eye) * light.inverse_range).max(1.0)
}

impl ShadowMap {
    fn new(mut view: View, mut pyramid: Option<Pyramid>, draws: &[u32], list: &DrawList) -> Self {
        let frustum = view.frustum();
        let casters: Vec<u32> =
            draws.iter().copied().filter(|&draw| frustum.touches(&list.draws[draw as usize].bounds)).collect();
        if casters.is_empty() && pyramid.is_some() && view.perspective {
            view = view.reduced(view.size[0] / EMPTY_FACE);
            pyramid = Some(Pyramid::new(EMPTY_FACE, EMPTY_FACE.ilog2(), [0; 2], true, 0));
        }
        let mut hasher = DefaultHasher::new();
        let floats = |hasher: &mut DefaultHasher, values: &[f32]| hasher.write(bytemuck::cast_slice(values));
        (view.size, pyramid).hash(&mut hasher);
        floats(&mut hasher, &(view.pixel_from_view() * view.view_from_world()).to_cols_array());
        casters_key(&casters, list).hash(&mut hasher);
        Self { view, casters, pyramid, key: hasher.finish() }
    }
}
