//! What a material is, as the bits of a word, for shaders that meet all materials at once.

use crate::bsdf::has_microfacets;
use glam::Vec3;
use rimlight_frame::{Layer, Model, PlannedMaterial};
use rimlight_scene::Slot;
use rimlight_shading::constants::declare;

type Test = fn(&PlannedMaterial) -> bool;

/// From the lowest bit.
const TRAITS: [(&str, Test); 19] = [
    ("MICROFACETS", has_microfacets),
    ("PHONG", |planned| planned.model == Model::Phong),
    ("MIRROR", |planned| planned.model == Model::Mirror),
    ("UNLIT", |planned| planned.model == Model::Unlit),
    ("CUSTOM", |planned| planned.model == Model::Custom),
    ("GROUND", |planned| planned.model == Model::Ground),
    ("MASKED", |planned| planned.is_masked),
    ("BLENDED", |planned| planned.layer == Layer::Blended && planned.has_opacity()),
    ("DOUBLE_SIDED", |planned| planned.is_double_sided),
    ("EMISSIVE", |planned| planned.factors.emissive != Vec3::ZERO),
    ("NORMAL_MAP", |planned| planned.map(Slot::Normal).is_some()),
    ("CLEARCOAT", |planned| planned.features.clearcoat),
    ("SHEEN", |planned| planned.features.sheen),
    ("ANISOTROPY", |planned| planned.features.anisotropy),
    ("IRIDESCENCE", |planned| planned.features.iridescence),
    ("THIN_WALL", |planned| planned.features.transmission && !planned.features.volume),
    ("VOLUME", |planned| planned.features.volume),
    ("DISPERSION", |planned| planned.features.dispersion),
    ("DIFFUSE_TRANSMISSION", |planned| planned.features.diffuse_transmission),
];

pub fn of(planned: &PlannedMaterial) -> u32 {
    TRAITS.iter().zip(0..).map(|((_, holds), bit)| u32::from(holds(planned)) << bit).sum()
}

/// Their names, and all that any of these materials has.
pub(crate) fn wgsl(materials: &[PlannedMaterial]) -> String {
    let names = TRAITS.iter().zip(0..).map(|((name, _), bit)| declare(&format!("TRAIT_{name}"), 1_u32 << bit));
    names.collect::<String>() + &declare("ALL_TRAITS", materials.iter().fold(0, |all, planned| all | of(planned)))
}
