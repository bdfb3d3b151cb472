//! Tells whether some draws would cast the same shadow as before.

use crate::PlannedMaterial;
use crate::draws::DrawList;
use rayon::prelude::*;
use rimlight_scene::Slot;
use std::hash::{DefaultHasher, Hash, Hasher};

const DRAWS_IN_TASK: usize = 512;

/// A hash of their meshes, their places, and all of their materials that lets light through.
pub(crate) fn casters_key(casters: &[u32], list: &DrawList) -> u64 {
    let of_some = |casters: &[u32]| {
        let mut hasher = DefaultHasher::new();
        for draw in casters.iter().map(|&draw| &list.draws[draw as usize]) {
            hasher.write_u64(draw.mesh.id());
            hasher.write(bytemuck::bytes_of(&draw.world));
            add_material(&mut hasher, list.material_of(draw));
        }
        hasher.finish()
    };
    let mut hasher = DefaultHasher::new();
    casters.par_chunks(DRAWS_IN_TASK).map(of_some).collect::<Vec<_>>().hash(&mut hasher);
    hasher.finish()
}

fn add_material(hasher: &mut DefaultHasher, planned: &PlannedMaterial) {
    (planned.is_masked, planned.has_opacity(), planned.factors.shadow_density.to_bits()).hash(hasher);
    if planned.has_opacity() {
        hasher.write(bytemuck::cast_slice(&[planned.factors.opacity, planned.factors.alpha_cutoff]));
        for map in [Slot::Color, Slot::Opacity].into_iter().filter_map(|slot| planned.map(slot)) {
            (map.texture.id(), map.channel, map.uv_set, map.sampler()).hash(hasher);
            hasher.write(bytemuck::cast_slice(&map.transform.to_cols_array()));
        }
    }
}
