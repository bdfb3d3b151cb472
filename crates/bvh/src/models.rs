//! Finds the instances that are parts of one model, so that they can share a tree.
//!
//! A model has a mesh for each of its materials, and their boxes overlap. With a tree for each, a ray would enter them
//! all.

use crate::cache::ids;
use crate::mesh_tree::{MOST_PARTS, PART_SHIFT};
use glam::Mat4;
use rimlight_scene::Mesh;
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub mesh: &'a Mesh,
    pub world: Mat4,
    /// A ray meets it only if the two masks have a bit in common.
    pub mask: u32,
    /// Whether rays with [`SKIPS_BACKS`](crate::SKIPS_BACKS) meet its back faces all the same.
    pub is_double_sided: bool,
}

pub fn meshes_of<'a>(instances: &[Instance<'a>], model: &[u32]) -> Vec<&'a Mesh> {
    model.iter().map(|&part| instances[part as usize].mesh).collect()
}

/// The numbers of each model's parts: instances that stand alike and are met alike.
pub fn models(instances: &[Instance]) -> Vec<Vec<u32>> {
    let (mut models, mut open) = (Vec::<Vec<u32>>::new(), HashMap::new());
    for (instance, number) in instances.iter().zip(0..).filter(|(instance, _)| instance.mask != 0) {
        let is_alone = instance.mesh.triangles() >> PART_SHIFT > 0;
        let is_posed = instance.mesh.at_rest() != instance.mesh;
        // Figures all stand at the origin, however far apart their skins have taken them.
        if is_alone || is_posed {
            models.push(vec![number]);
            continue;
        }
        let key = (instance.world.to_cols_array().map(f32::to_bits), instance.mask, instance.is_double_sided);
        let model = open.entry(key).or_insert(models.len());
        if models.get(*model).is_none_or(|parts| parts.len() == MOST_PARTS) {
            *model = models.len();
            models.push(Vec::new());
        }
        models[*model].push(number);
    }

    // A mesh that keeps different company in different places has a tree of its own, or it would be copied into each.
    let mut company = HashMap::new();
    for key in models.iter().map(|model| ids(&meshes_of(instances, model))) {
        for (nth, &mesh) in key.iter().enumerate() {
            let (first, is_constant) = company.entry(mesh).or_insert_with(|| (key.clone(), true));
            *is_constant &= *first == key && !key[..nth].contains(&mesh);
        }
    }
    let split = |model: Vec<u32>| match meshes_of(instances, &model).iter().all(|mesh| company[&mesh.id()].1) {
        true => vec![model],
        false => model.into_iter().map(|part| vec![part]).collect(),
    };
    models.into_iter().flat_map(split).collect()
}
