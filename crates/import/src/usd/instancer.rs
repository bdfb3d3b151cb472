//! The points of a point instancer.

use super::layer::Value;
use super::stage::{Attribute, Prim};
use crate::limits;
use glam::{DMat4, DVec3};
use std::collections::HashSet;

/// Each prototype that is used, with the transforms of its visible points.
pub fn points(prim: Prim<'_>) -> Result<Vec<(Prim<'_>, Vec<DMat4>)>, String> {
    let prototypes = prim.targets("prototypes");
    let (kinds, ids) = (prim.ints("protoIndices"), prim.ints("ids"));
    limits::INSTANCES.check(kinds.len())?;
    let (positions, scales) = (prim.vectors("positions"), prim.vectors("scales"));
    let rotations = prim.attribute("orientationsf").or(prim.attribute("orientations"));
    let rotations = rotations.map(Attribute::rotations).unwrap_or_default();
    if positions.len() != kinds.len() {
        return Err(format!("it has {} positions for {} instances", positions.len(), kinds.len()));
    }
    let inactive = prim.field("inactiveIds").map(Value::doubles).unwrap_or_default();
    let hidden: HashSet<i32> =
        prim.ints("invisibleIds").iter().copied().chain(inactive.iter().map(|&id| id as i32)).collect();
    let mut points = vec![Vec::new(); prototypes.len()];
    for (at, &kind) in
        kinds.iter().enumerate().filter(|(at, _)| !hidden.contains(ids.get(*at).unwrap_or(&(*at as i32))))
    {
        let scale = scales.get(at).map_or(DVec3::ONE, |scale| scale.as_dvec3());
        let rotation = rotations.get(at).copied().unwrap_or_default();
        let own = points.get_mut(kind as usize).ok_or_else(|| format!("it has no prototype {kind}"))?;
        own.push(DMat4::from_scale_rotation_translation(scale, rotation, positions[at].as_dvec3()));
    }
    let used = prototypes.iter().zip(points).filter(|(_, points)| !points.is_empty());
    Ok(used.filter_map(|(path, points)| Some((prim.stage.prim(path)?, points))).collect())
}
