//! Materials to start from.

use rimlight::glam::Vec3;
use rimlight::{Material, Slot};

/// Each changes a plain material that has the old one's colour. The number is how thick the mesh is.
type Recipe = fn(&mut Material, f32);

pub const PRESETS: [(&str, Recipe); 13] = [
    ("Glass", |material, thickness| glass(material, 0.0, thickness)),
    ("Frosted glass", |material, thickness| glass(material, 0.3, thickness)),
    ("Window pane", |material, _| glass(material, 0.0, 0.0)),
    ("Gold", |material, _| metal(material, [1.0, 0.77, 0.34], 0.2)),
    ("Copper", |material, _| metal(material, [0.95, 0.64, 0.54], 0.3)),
    ("Chrome", |material, _| metal(material, [0.55, 0.56, 0.55], 0.04)),
    ("Brushed steel", |material, _| {
        metal(material, [0.6; 3], 0.35);
        material.anisotropy = 0.8;
    }),
    ("Plastic", |material, _| material.roughness = 0.3),
    ("Rubber", |material, _| (material.color, material.roughness, material.specular) = (Vec3::splat(0.025), 0.8, 0.6)),
    ("Car paint", |material, _| (material.metallic, material.roughness, material.clearcoat) = (0.6, 0.45, 1.0)),
    ("Velvet", |material, _| {
        (material.roughness, material.sheen_roughness) = (1.0, 0.45);
        material.sheen_color = material.color.lerp(Vec3::ONE, 0.4);
    }),
    ("Clay", |material, _| (material.roughness, material.specular) = (1.0, 0.0)),
    ("Glowing", |material, _| material.emissive = material.color / material.color.max_element().max(1e-3) * 4.0),
];

/// The material keeps its name, and the maps that give its surface a shape.
pub fn apply(recipe: Recipe, old: &Material, thickness: f32) -> Material {
    let mut material = Material::new(rimlight::Shading::Pbr, old.color);
    (material.name, material.double_sided) = (old.name.clone(), old.double_sided);
    (material.normal_scale, material.occlusion_strength) = (old.normal_scale, old.occlusion_strength);
    recipe(&mut material, thickness);
    let color = (material.color == old.color && material.transmission == 0.0).then_some(Slot::Color);
    for slot in [Slot::Normal, Slot::Occlusion].into_iter().chain(color) {
        material.set_map(slot, old.map(slot).cloned());
    }
    material
}

fn glass(material: &mut Material, roughness: f32, thickness: f32) {
    (material.color, material.transmission) = (Vec3::ONE, 1.0);
    (material.roughness, material.thickness) = (roughness, thickness);
}

fn metal(material: &mut Material, color: [f32; 3], roughness: f32) {
    (material.color, material.metallic, material.roughness) = (color.into(), 1.0, roughness);
}
