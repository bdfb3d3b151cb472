//! Gives masked and blended materials maps that are filtered with regard to their opacity.

use crate::kept::Kept;
use crate::materials::{Model, PlannedMaterial};
use rimlight_scene::{Map, Slot, Texture, cut_out};

const ALPHA: u8 = 3;

/// The arguments of [`cut_out`], by their ids and bits.
type Recipe = (u64, Vec<(u64, u8)>, Option<u32>);

pub(crate) type Cutouts = Kept<Recipe, Texture>;

/// `has_vertex_alpha` says whether the mesh has an opacity of its own, which multiplies the maps'.
pub(crate) fn apply(cutouts: &mut Cutouts, planned: &mut PlannedMaterial, has_vertex_alpha: bool) {
    // A custom shader may mean anything by alpha.
    if !planned.has_opacity() || planned.model == Model::Custom {
        return;
    }
    let color = planned.map(Slot::Color).cloned();
    let opacity = planned.map(Slot::Opacity).cloned();
    let clear_color = color.as_ref().filter(|map| !map.texture.is_opaque());
    let joins_color = matches!((&color, &opacity), (Some(color), Some(opacity)) if color.lies_like(opacity));

    // All opacity that can be is gathered in the alpha of one map.
    let (slot, host) = match (&color, &opacity) {
        (Some(color), _) if joins_color || clear_color.is_some() => (Slot::Color, color),
        (_, Some(opacity)) if planned.is_masked && !has_vertex_alpha => (Slot::Opacity, opacity),
        _ => return,
    };
    let gathered = opacity.as_ref().filter(|_| joins_color || slot == Slot::Opacity);
    let of_color = clear_color.map(|map| (&map.texture, ALPHA));
    let opacities: Vec<_> =
        of_color.into_iter().chain(gathered.map(|map| (&map.texture, map.channel.min(ALPHA)))).collect();
    let is_all = !has_vertex_alpha && gathered.is_some() == opacity.is_some();
    let cutoff = (planned.is_masked && is_all).then(|| planned.factors.alpha_cutoff / planned.factors.opacity.max(0.0));

    let ids = opacities.iter().map(|&(texture, channel)| (texture.id(), channel)).collect();
    let recipe = (host.texture.id(), ids, cutoff.map(f32::to_bits));
    let mut map: Map = host.clone();
    map.texture = cutouts.get(recipe, || cut_out(&host.texture, &opacities, cutoff));
    map.channel = ALPHA;
    if gathered.is_some() {
        planned.set_map(Slot::Opacity, None);
    }
    planned.set_map(slot, Some(map));
    if cutoff.is_some() {
        planned.coverage_map = Some(slot);
        (planned.factors.opacity, planned.factors.alpha_cutoff) = (1.0, 0.5);
    }
}
